//! A gene tree reduced to the splits that a species tree can match.
//!
//! An edge is *clean* if no species has copies on both of its sides. Only clean edges can match
//! the extended species tree, and those with one species on a side always do.

use serde::{Deserialize, Serialize};

use crate::trees::tree::{NONE, Tree, scrambled};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Leaf {
    pub species: u32,
    pub parent: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Node {
    pub parent: u32,
    /// What the split above this node is worth, per unit of the gene's weight.
    pub level: u32,
}

/// A single-copy tree whose internal edges are the *informative* splits of a gene tree: the clean
/// ones with two or more species on each side. Both lists are in preorder; node 0 is the root.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gene {
    pub leaves: Vec<Leaf>,
    pub nodes: Vec<Node>,
}

/// The part of a gene tree's distance that no species tree changes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Constant {
    /// Levels of the gene tree's internal edges, less twice those that always match.
    pub levels: i64,
    /// The gene tree's internal edges.
    pub edges: u32,
    /// Those that are not clean.
    pub unclean: u32,
    /// Internal edges that extending the species tree adds.
    pub stars: u32,
}

impl Gene {
    /// For an unrooted tree that repeats no species, such as a constraint.
    pub fn of_single_copy(tree: &Tree, n_species: usize) -> Self {
        Reducer::new(n_species).reduce(tree, |_| 1).0
    }

    pub fn n_splits(&self) -> usize {
        self.nodes.len() - 1
    }

    pub fn total_level(&self) -> i64 {
        self.nodes.iter().map(|node| i64::from(node.level)).sum()
    }

    pub fn to_tree(&self) -> Tree {
        let mut tree = Tree::with_capacity(self.leaves.len() + self.nodes.len());
        let mut image: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for leaf in &self.leaves {
            while image.len() <= leaf.parent as usize {
                let above = image.get(self.nodes[image.len()].parent as usize);
                image.push(tree.push(above.copied().unwrap_or(NONE), NONE));
            }
            tree.push(image[leaf.parent as usize], leaf.species);
        }
        tree
    }

    /// A number shared by the genes with the same species, splits and levels. Among a million others,
    /// the chance that any two share one is 3e-8. Genes of over 64 species hardly recur, and have none.
    pub fn identity(&self) -> Option<u64> {
        if self.leaves.len() > 64 {
            return None;
        }
        let mut sides = [0u64; 64];
        for leaf in &self.leaves {
            sides[leaf.parent as usize] ^= scrambled(leaf.species.into());
        }
        let all = sides[..self.nodes.len()].iter().fold(0, |all, side| all ^ side);
        let mut identity = all;
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let side = sides[index];
            sides[node.parent as usize] ^= side;
            let split = side.min(side ^ all).wrapping_add(node.level.into());
            identity = identity.wrapping_add(scrambled(split));
        }
        Some(identity)
    }
}

/// What lies below a node: its last node, and the extent of all copies of its species.
#[derive(Clone, Copy)]
struct Below {
    last_node: u32,
    first_copy: u32,
    last_copy: u32,
    species: u32,
}

impl Below {
    fn is_clean(self, node: usize) -> bool {
        self.first_copy as usize > node && self.last_copy <= self.last_node
    }
}

/// Reduces gene trees in linear time, reusing its buffers.
pub struct Reducer {
    /// Each species' first and last leaf in the current tree. Internal nodes share a spare place at the
    /// end, which is quicker than passing over them.
    copies: Vec<(u32, u32)>,
    below: Vec<Below>,
    image: Vec<u32>,
}

impl Reducer {
    pub fn new(n_species: usize) -> Self {
        Self { copies: vec![(NONE, 0); n_species + 1], below: Vec::new(), image: Vec::new() }
    }

    /// `tree` must be [`Tree::unrooted`]; `level` says what the edge above a node is worth.
    pub fn reduce(&mut self, tree: &Tree, level: impl Fn(usize) -> u32) -> (Gene, Constant) {
        // In a single-copy tree every internal edge is clean and informative.
        let n_species = tree.n_distinct_labels() as u32;
        let is_single_copy = n_species as usize == tree.leaf_labels().count();
        let multi_copy = if is_single_copy { 0 } else { self.survey(tree) };
        let stars = match n_species {
            1 => 0,
            // Both stars hang on one edge, which is internal only if both exist.
            2 => multi_copy / 2,
            _ => multi_copy,
        };
        let mut constant = Constant { stars, ..Constant::default() };
        let mut gene = Gene {
            leaves: Vec::with_capacity(n_species as usize),
            nodes: Vec::with_capacity(n_species as usize),
        };
        gene.nodes.push(Node { parent: NONE, level: 0 });
        self.image.clear();
        self.image.resize(tree.n_nodes(), 0);
        for (node, &species) in tree.label.iter().enumerate() {
            let parent = if node == 0 { 0 } else { self.image[tree.parent[node] as usize] };
            if species != NONE {
                let first = &mut self.copies[species as usize].0;
                if is_single_copy || std::mem::replace(first, NONE) != NONE {
                    gene.leaves.push(Leaf { species, parent });
                }
            } else if node > 0 {
                let (level, below) = (level(node), (!is_single_copy).then(|| self.below[node]));
                let clean = below.is_none_or(|clade| clade.is_clean(node));
                let informative =
                    below.is_none_or(|clade| clade.species > 1 && clade.species + 1 < n_species);
                constant.edges += 1;
                constant.unclean += u32::from(!clean);
                constant.levels += i64::from(level) * if clean && !informative { -1 } else { 1 };
                self.image[node] = parent;
                if clean && informative {
                    self.image[node] = gene.nodes.len() as u32;
                    gene.nodes.push(Node { parent, level });
                }
            }
        }
        (gene, constant)
    }

    /// Fills `copies` and `below`; returns how many species repeat.
    fn survey(&mut self, tree: &Tree) -> u32 {
        let (mut multi_copy, spare) = (0, self.copies.len() - 1);
        for (node, &species) in (0..).zip(&tree.label) {
            let (first, last) = &mut self.copies[spare.min(species as usize)];
            multi_copy += u32::from((first == last) & (species != NONE));
            (*first, *last) = (node.min(*first), node);
        }
        self.copies[spare] = (NONE, 0);
        self.below.clear();
        self.below.extend((0..).zip(&tree.label).map(|(node, &species)| {
            let (first, last) = self.copies[spare.min(species as usize)];
            let species = u32::from(first == node);
            Below { last_node: node, first_copy: first, last_copy: last, species }
        }));
        for node in (1..tree.n_nodes()).rev() {
            let child = self.below[node];
            let parent = &mut self.below[tree.parent[node] as usize];
            parent.last_node = parent.last_node.max(child.last_node);
            parent.first_copy = parent.first_copy.min(child.first_copy);
            parent.last_copy = parent.last_copy.max(child.last_copy);
            parent.species += child.species;
        }
        multi_copy
    }
}
