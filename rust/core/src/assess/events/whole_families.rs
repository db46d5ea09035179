//! Families rooted but not cut. Cutting would part an allopolyploid from its second parent.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::working_tree::WorkingTree;
use crate::reduce::cut::Cut;
use crate::reduce::drawn::{FAMILIES_A_SPECIES, draw, is_lucky};
use crate::reduce::evidence::{Edges, Lengths, Trust};
use crate::reduce::families::{Families, informs};
use crate::reduce::individuals::Individuals;
use crate::search::quartets::votes::Voters;
use crate::trees::range_min::CompactAncestors;
use crate::trees::tree::{NONE, Tree};

/// Each family is tested with this many individuals of a species in turn. Two diploids have as many.
const TURNS: usize = 4;
const TREES_TO_TELL_UNIT: usize = 51;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GeneCopy {
    /// The species, by its node in the species tree.
    pub species: u32,
    pub leaf: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct GeneNode {
    /// The sum of [`Edges::evidence`] from the root down to here.
    pub evidence: f32,
    /// The length of that path, in the tree's own unit; 0 without lengths.
    pub depth: f32,
    /// Its number among the tree's duplications, or `NONE`.
    pub duplication: u32,
}

/// A node whose children share species.
pub struct Duplication {
    pub node: u32,
    /// Those species, in order.
    pub shared: Box<[u32]>,
    /// How many species the smaller child has.
    pub smaller_copy: u32,
}

pub struct WholeTree {
    pub weight: f64,
    /// See [`is_lucky`].
    pub counts_in_medians: bool,
    /// Lengths that are all alike are placeholders, and do not count.
    pub mean_length: Option<f64>,
    pub parent: Vec<u32>,
    pub ancestors: CompactAncestors,
    pub nodes: Vec<GeneNode>,
    /// In order of species, and then of leaves.
    pub copies: Vec<GeneCopy>,
    /// For each node of the species tree, where its copies start. Empty if the tree has few species.
    first_copies: Vec<u32>,
    /// In order of their nodes.
    pub duplications: Vec<Duplication>,
    mean_path: OnceLock<f32>,
}

fn duplications(
    rooted: &Tree,
    ancestors: &CompactAncestors,
    copies: &[GeneCopy],
) -> Vec<Duplication> {
    let pairs = copies.windows(2).filter(|pair| pair[0].species == pair[1].species);
    let mut shared: Vec<(u32, u32)> =
        pairs.map(|pair| (ancestors.lca(pair[0].leaf, pair[1].leaf), pair[0].species)).collect();
    if shared.is_empty() {
        return Vec::new();
    }
    shared.sort_unstable();
    let mut n_species: Vec<i32> =
        rooted.label.iter().map(|&label| i32::from(label != NONE)).collect();
    shared.iter().for_each(|&(node, _)| n_species[node as usize] -= 1);
    let mut largest_child = vec![0; rooted.n_nodes()];
    for node in (1..rooted.n_nodes()).rev() {
        let parent = rooted.parent[node] as usize;
        n_species[parent] += n_species[node];
        largest_child[parent] = n_species[node].max(largest_child[parent]);
    }
    let duplication = |run: &[(u32, u32)]| {
        let (node, mut shared) = (run[0].0, Vec::from_iter(run.iter().map(|pair| pair.1)));
        shared.dedup();
        let only_in_smaller = n_species[node as usize] - largest_child[node as usize];
        Duplication {
            node,
            smaller_copy: only_in_smaller as u32 + shared.len() as u32,
            shared: shared.into(),
        }
    };
    let mut found: Vec<_> = shared.chunk_by(|a, b| a.0 == b.0).map(duplication).collect();
    found.shrink_to_fit();
    found
}

fn first_copies(copies: &[GeneCopy], n_nodes: usize) -> Vec<u32> {
    if n_nodes > 16 * copies.len() {
        return Vec::new();
    }
    let mut starts = vec![0; n_nodes + 1];
    copies.iter().for_each(|copy| starts[copy.species as usize + 1] += 1);
    (0..n_nodes).for_each(|node| starts[node + 1] += starts[node]);
    starts
}

impl WholeTree {
    /// The tree of the `edges` is unrooted, and its root goes above the node `root`. `node_of` has each species' node in the
    /// species tree.
    pub fn new(root: usize, edges: &Edges, weight: f64, node_of: &[u32]) -> Self {
        let tree = edges.lengths.tree;
        let (rooted, old_edges) = tree.traced_rerooted_topology(root);
        let terminal = (1..tree.n_nodes()).filter(|&node| tree.is_leaf(node));
        let mut lengths = terminal.chain(1..tree.n_nodes()).map(|node| tree.length(node));
        let first = lengths.next().flatten();
        let unit = edges.lengths.mean.filter(|_| lengths.any(|length| length != first));
        let mut nodes =
            vec![GeneNode { evidence: 0.0, depth: 0.0, duplication: NONE }; rooted.n_nodes()];
        let mut copies = Vec::with_capacity(rooted.n_nodes() / 2 + 1);
        for node in 1..rooted.n_nodes() {
            let (old, parent) = (old_edges[node].node as usize, rooted.parent[node] as usize);
            let part = if parent == 0 { 0.5 } else { 1.0 };
            nodes[node] = nodes[parent];
            nodes[node].depth += (part * unit.unwrap_or(0.0) * edges.lengths.relative(old)) as f32;
            match rooted.label[node] {
                NONE => nodes[node].evidence += (part * edges.evidence(old).unwrap_or(0.0)) as f32,
                label => {
                    copies.push(GeneCopy { species: node_of[label as usize], leaf: node as u32 })
                }
            }
        }
        copies.sort_unstable_by_key(|copy| u64::from(copy.species) << 32 | u64::from(copy.leaf));
        let ancestors = CompactAncestors::new(&rooted.parent);
        let duplications = duplications(&rooted, &ancestors, &copies);
        for (number, duplication) in (0..).zip(&duplications) {
            nodes[duplication.node as usize].duplication = number;
        }
        Self {
            weight,
            counts_in_medians: true,
            mean_length: unit,
            parent: rooted.parent,
            ancestors,
            nodes,
            first_copies: first_copies(&copies, 2 * node_of.len()),
            mean_path: OnceLock::new(),
            copies,
            duplications,
        }
    }

    #[inline(always)]
    pub fn copies_of(&self, species: u32) -> &[GeneCopy] {
        if let Some(&[start, end, ..]) = self.first_copies.get(species as usize..) {
            return &self.copies[start as usize..end as usize];
        }
        let later = &self.copies[self.copies.partition_point(|copy| copy.species < species)..];
        &later[..later.iter().take_while(|copy| copy.species == species).count()]
    }

    pub fn path(&self, a: u32, b: u32) -> f32 {
        let depth = |node: u32| self.nodes[node as usize].depth;
        depth(a) + depth(b) - 2.0 * depth(self.ancestors.lca(a, b))
    }

    /// The mean over all pairs of leaves. It stands for the family's rate, since one lineage's other
    /// history changes few of the pairs.
    pub fn mean_path(&self) -> f32 {
        *self.mean_path.get_or_init(|| self.measure_mean_path())
    }

    fn measure_mean_path(&self) -> f32 {
        let (n_leaves, mut below) = (self.copies.len() as f32, vec![0.0; self.nodes.len()]);
        self.copies.iter().for_each(|copy| below[copy.leaf as usize] = 1.0);
        let mut total = 0.0;
        for node in (1..below.len()).rev() {
            let parent = self.parent[node] as usize;
            below[parent] += below[node];
            let length = self.nodes[node].depth - self.nodes[parent].depth;
            total += length * below[node] * (n_leaves - below[node]);
        }
        2.0 * total / (n_leaves * (n_leaves - 1.0))
    }

    /// Whether some root would put all the leaves at one depth.
    fn is_ultrametric(&self) -> bool {
        let leaves = || self.copies.iter().map(|copy| copy.leaf);
        let furthest = |from: u32| {
            leaves()
                .max_by(|&a, &b| self.path(from, a).total_cmp(&self.path(from, b)))
                .unwrap_or(from)
        };
        let a = furthest(self.copies[0].leaf);
        let b = furthest(a);
        leaves().all(|leaf| self.path(leaf, a).max(self.path(leaf, b)) > 0.99 * self.path(a, b))
    }

    /// Times make an ultrametric tree, and counts of changes make long edges.
    fn is_in_substitutions(&self) -> bool {
        self.mean_length.is_some_and(|mean| mean < 1.0) && !self.is_ultrametric()
    }

    /// Of one species' `copies`, one that shares the most recent ancestor with `leaf`.
    #[inline(always)]
    pub fn nearest(&self, copies: &[GeneCopy], leaf: u32) -> u32 {
        if let [only] = copies {
            return only.leaf;
        }
        let after = copies.partition_point(|copy| copy.leaf < leaf).clamp(1, copies.len() - 1);
        let (before, after) = (copies[after - 1].leaf, copies[after].leaf);
        let mrca = |other| self.ancestors.lca(leaf, other);
        if mrca(after) > mrca(before) { after } else { before }
    }
}

/// One tree, or the samples of one family.
pub struct WholeFamily {
    pub number: usize,
    pub trees: Vec<WholeTree>,
}

impl WholeFamily {
    pub fn weight(&self) -> f64 {
        self.trees.iter().map(|tree| tree.weight).sum()
    }
}

/// The gene trees that the tests read.
#[derive(Clone, Copy)]
pub struct Genes<'a> {
    pub families: &'a Families,
    /// The same trees, if their leaves are individuals, and whether each of those is left out.
    pub individuals: Option<(&'a Individuals, &'a [bool])>,
    pub trust: Trust,
}

impl Genes<'_> {
    /// One tree as the tests see it: without what is left out, and with its individuals in turn.
    fn trees_for(&self, number: usize, voters: &Voters, node_of: &[u32]) -> Vec<WholeTree> {
        let (tree, weight) = (&self.families.trees[number], voters.weights[number]);
        let stays = |species: u32| node_of[species as usize] != NONE;
        let whole = |lengths: Lengths, root: Option<u32>, weight: f64| {
            let root = root.filter(|_| informs(lengths.tree, weight, None, node_of.len()))?;
            Some(WholeTree::new(root as usize, &Edges::new(lengths, self.trust), weight, node_of))
        };
        let rooted_anew = |tree: Tree, weight: f64| {
            let lengths = Lengths::of(&tree);
            whole(lengths, Cut::root_of(lengths), weight)
        };
        if let Some((individuals, is_left_out)) = self.individuals {
            let is_kept = |label: u32| {
                !is_left_out[label as usize] && stays(individuals.species_of[label as usize])
            };
            let turns = individuals.in_turns(number, is_kept).take(TURNS);
            return turns.filter_map(|tree| rooted_anew(tree, weight / TURNS as f64)).collect();
        }
        let family = &voters.families[number];
        Vec::from_iter(match tree.leaf_labels().all(stays) {
            true => whole(Lengths { tree, mean: family.mean_length }, family.root, weight),
            false => rooted_anew(tree.restricted(|leaf| stays(tree.label[leaf])), weight),
        })
    }
}

pub struct WholeFamilies {
    pub families: Vec<WholeFamily>,
    /// Whether most of the trees' lengths seem to be substitutions a site.
    pub are_in_substitutions: bool,
    /// For each leaf of the species tree, the places of the families that were drawn for it.
    with_species: Vec<Vec<u32>>,
}

impl WholeFamilies {
    pub fn new(genes: Genes, voters: &Voters, working: &WorkingTree) -> Self {
        let mut with_species = vec![Vec::new(); working.tree.n_nodes()];
        let species_of = |number| {
            let trees = voters.trees_of(number).map(|tree| &genes.families.trees[tree.0]);
            let nodes =
                trees.flat_map(Tree::leaf_labels).map(|label| working.node_of[label as usize]);
            nodes.filter(|&node| node != NONE).map(|node| working.tree.tree.label[node as usize])
        };
        let drawn = draw(
            voters.family_weights(),
            (working.tree.n_nodes().div_ceil(2), FAMILIES_A_SPECIES),
            species_of,
            |number, place| with_species[working.tree.node_of(number) as usize].push(place),
        );
        let whole = |number: usize| {
            let trees = voters.trees_of(number).map(|tree| tree.0);
            let trees = trees.flat_map(|tree| genes.trees_for(tree, voters, &working.node_of));
            let mut family = WholeFamily { number, trees: trees.collect() };
            let counts = is_lucky(number, family.weight());
            family.trees.iter_mut().for_each(|tree| tree.counts_in_medians = counts);
            family
        };
        let families: Vec<WholeFamily> = drawn.into_par_iter().map(whole).collect();
        let some =
            families.iter().filter_map(|family| family.trees.first()).take(TREES_TO_TELL_UNIT);
        let balance: i32 = some.map(|tree| if tree.is_in_substitutions() { 1 } else { -1 }).sum();
        Self { families, are_in_substitutions: balance > 0, with_species }
    }

    /// How many of the first families it takes until one of the species has its fill.
    pub fn n_drawn_for(&self, species: impl Iterator<Item = u32>) -> usize {
        let lists = species.map(|number| &self.with_species[number as usize]);
        let ends =
            lists.filter(|list| list.len() >= FAMILIES_A_SPECIES).filter_map(|list| list.last());
        ends.min().map_or(self.families.len(), |&last| last as usize + 1)
    }

    /// For each family, whether it was drawn for any of the species.
    pub fn are_drawn_for(&self, species: impl Iterator<Item = u32>) -> Vec<bool> {
        let mut species: Vec<u32> = species.collect();
        species.sort_unstable();
        species.dedup();
        let mut is_drawn = vec![false; self.families.len()];
        for &index in species.iter().flat_map(|&number| &self.with_species[number as usize]) {
            is_drawn[index as usize] = true;
        }
        is_drawn
    }
}
