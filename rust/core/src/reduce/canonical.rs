//! One form for one set of data: the families as they are whatever their order, their roots, the order
//! of their nodes' children and their species' names.
//!
//! Later steps break ties by position and by number. In this form both follow from the trees' content.
//! The families come in an order that looks random, so the first ones are a fair sample.
//!
//! The manual: `docs/method.md#the-method`.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::families::{Families, informs};
use super::samples::Samples;
use super::species_order::by_content;
use crate::trees::tree::{NONE, Tree, scrambled};

/// Between the numbers that the user's files gave and those of the canonical form.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Numbering {
    /// The canonical number of each given species, and the given number of each canonical one.
    pub to_canonical: Vec<u32>,
    pub to_given: Vec<u32>,
    /// The given number of each canonical tree.
    pub given_trees: Vec<u32>,
}

/// For a list that has each of `0..n` once, where each is.
pub fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    (0..).zip(order).for_each(|(place, &number)| places[number as usize] = place);
    places
}

impl Numbering {
    pub fn as_given(families: &Families) -> Self {
        let species = Vec::from_iter(0..families.n_species as u32);
        let given_trees = (0..families.trees.len() as u32).collect();
        Self { to_canonical: species.clone(), to_given: species, given_trees }
    }

    /// A species tree with the canonical numbers at its leaves. Its nodes stay where they are.
    pub fn canonical_tree(&self, given: &Tree) -> Tree {
        let mut tree = given.clone();
        tree.relabel(&self.to_canonical);
        tree
    }

    /// In order.
    pub fn given_species(&self, canonical: &[u32]) -> Vec<u32> {
        let mut species: Vec<u32> = canonical.iter().map(|&s| self.to_given[s as usize]).collect();
        species.sort_unstable();
        species
    }

    pub fn by_given_species<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.to_canonical.iter().map(|&species| values[species as usize]).collect()
    }

    pub fn by_given_tree<T: Copy>(&self, values: &[T]) -> Vec<T> {
        inverse(&self.given_trees).into_iter().map(|tree| values[tree as usize]).collect()
    }
}

/// What lies beyond an edge.
#[derive(Clone, Copy, Default)]
struct Side {
    n_leaves: u32,
    n_nodes: u32,
    /// Of its topology and labels.
    hash: u64,
    /// Sums of its lengths and of its supports, each times a number that follows from the edge's place.
    /// Rerooting rounds lengths, so they are compared and not hashed.
    length: f64,
    support: f64,
}

impl Side {
    /// As its parent sees it, across the edge above the tree's node `edge`.
    #[inline(always)]
    fn across(self, tree: &Tree, edge: usize) -> Self {
        let hash = scrambled(self.hash);
        let factor = f64::from((hash >> 40) as u32);
        Self {
            n_nodes: self.n_nodes + 1,
            hash,
            length: self.length + factor * f64::from(tree.length(edge).unwrap_or(0.0)),
            support: self.support + factor * f64::from(tree.support(edge).unwrap_or(0.0)),
            ..self
        }
    }

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self {
            n_leaves: self.n_leaves + other.n_leaves,
            n_nodes: self.n_nodes + other.n_nodes,
            hash: self.hash.wrapping_add(other.hash),
            length: self.length + other.length,
            support: self.support + other.support,
        }
    }

    fn without(self, part: Self) -> Self {
        Self {
            n_leaves: self.n_leaves - part.n_leaves,
            n_nodes: self.n_nodes - part.n_nodes,
            hash: self.hash.wrapping_sub(part.hash),
            length: self.length - part.length,
            support: self.support - part.support,
        }
    }

    /// The larger first; of two alike, the shorter.
    #[inline(always)]
    fn order(&self, other: &Self) -> Ordering {
        ((other.n_leaves, other.hash).cmp(&(self.n_leaves, self.hash)))
            .then_with(|| self.length.total_cmp(&other.length))
            .then_with(|| self.support.total_cmp(&other.support))
    }
}

#[derive(Default)]
struct CanonicalTree {
    tree: Tree,
    /// For each node, the node that it was.
    origins: Vec<u32>,
    /// A hash of its shape alone, which other families and the species' numbers cannot change.
    shape: u64,
    content: Side,
}

/// Hangs trees from their centres, with each node's children in order. Its buffers serve one tree after
/// another.
#[derive(Default)]
struct Arranger {
    below: Vec<Side>,
    /// Each node's parent, and the node that had the edge between the two above it.
    above: Vec<(u32, u32)>,
    /// The children of all the nodes, and where each node's run of them starts.
    children: Vec<u32>,
    starts: Vec<u32>,
    /// Each node with its new number.
    pending: Vec<(u32, u32)>,
}

impl Arranger {
    /// Fills `below` and `above` for the tree as it hangs from its centre, which is returned.
    fn hang(&mut self, tree: &Tree, labels: &[u32]) -> usize {
        let Self { below, above, .. } = self;
        let leaf = |&label: &u32| match labels.get(label as usize) {
            Some(&label) => Side { n_leaves: 1, hash: u64::from(label) << 32, ..Side::default() },
            None => Side::default(),
        };
        below.clear();
        below.extend(tree.label.iter().map(leaf));
        for node in (1..tree.n_nodes()).rev() {
            let parent = tree.parent[node] as usize;
            below[parent] = below[parent].with(below[node].across(tree, node));
        }
        above.clear();
        above.extend(tree.parent.iter().copied().zip(0..));
        let (n_leaves, mut centre) = (below[0].n_leaves, 0);
        for node in 1..tree.n_nodes() {
            if 2 * below[node].n_leaves < n_leaves || tree.parent[node] as usize != centre {
                continue;
            }
            let rest = below[centre].without(below[node].across(tree, node));
            if below[node].order(&rest).is_lt() && !tree.is_leaf(node) {
                (below[centre], below[node]) = (rest, below[node].with(rest.across(tree, node)));
                (above[centre], above[node].0) = ((node as u32, node as u32), NONE);
                centre = node;
            }
        }
        centre
    }

    fn group_children(&mut self) {
        let Self { above, children, starts, .. } = self;
        let parents = || (0..).zip(above.iter()).filter(|entry| entry.1.0 != NONE);
        starts.clear();
        starts.resize(above.len() + 1, 0);
        parents().for_each(|(_, &(parent, _))| starts[parent as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        children.resize(above.len(), 0);
        for (node, &(parent, _)) in parents() {
            starts[parent as usize] -= 1;
            children[starts[parent as usize] as usize] = node;
        }
    }

    /// `tree` must be [`Tree::unrooted`]. `labels` has the new number of each of its labels.
    fn arrange(&mut self, tree: &Tree, labels: &[u32]) -> CanonicalTree {
        let nodes = tree.n_nodes();
        if nodes == 0 {
            return CanonicalTree::default();
        }
        let centre = self.hang(tree, labels);
        self.group_children();
        let Self { below, above, children, starts, pending } = self;
        let blank = |values: &[f32]| vec![f32::NAN; if values.is_empty() { 0 } else { nodes }];
        let (support, length) = (blank(&tree.support), blank(&tree.length));
        let mut new = Tree { parent: vec![NONE; nodes], label: vec![NONE; nodes], support, length };
        let (content, mut shape, mut origins) = (below[centre], 0u64, vec![centre as u32; nodes]);
        new.label[0] = labels.get(tree.label[centre] as usize).copied().unwrap_or(NONE);
        pending.push((centre as u32, 0));
        while let Some((node, number)) = pending.pop() {
            let range = starts[node as usize] as usize..starts[node as usize + 1] as usize;
            let seen =
                |child: u32| below[child as usize].across(tree, above[child as usize].1 as usize);
            children[range.clone()].sort_unstable_by(|&a, &b| {
                let key = |child: u32| (below[child as usize].n_leaves, below[child as usize].hash);
                key(b).cmp(&key(a)).then_with(|| seen(a).order(&seen(b)))
            });
            let mut next = number as usize + 1;
            for &child in &children[range] {
                let (side, edge) = (below[child as usize], above[child as usize].1 as usize);
                (new.parent[next], origins[next]) = (number, child);
                new.copy_edge(next, tree, edge);
                match tree.label[child as usize] {
                    NONE => pending.push((child, next as u32)),
                    label => new.label[next] = labels[label as usize],
                }
                shape = shape.wrapping_add(scrambled(side.n_leaves.into()));
                next += 1 + side.n_nodes as usize;
            }
        }
        CanonicalTree { tree: new, origins, shape, content }
    }
}

pub struct Canonical {
    /// Those that can inform come first.
    pub families: Families,
    pub samples: Samples,
    pub numbering: Numbering,
    /// The given number of each label. Individuals are in the order of their species.
    pub given_labels: Vec<u32>,
    /// For each tree and node, that node's number in the given tree.
    pub given_nodes: Vec<Vec<u32>>,
}

impl Canonical {
    pub fn new(families: &Families, samples: &Samples) -> Self {
        let species = Vec::from_iter(0..families.n_species as u32);
        Self::of_individuals(families, samples, &species, species.len())
    }

    /// For families whose labels each belong to one of `n_species`.
    pub fn of_individuals(
        families: &Families,
        samples: &Samples,
        species_of: &[u32],
        n_species: usize,
    ) -> Self {
        let Families { trees, weights, .. } = families;
        let tells = |(tree, &weight)| informs(tree, weight, Some(species_of), n_species);
        let is_telling: Vec<bool> = trees.par_iter().zip(weights).map(tells).collect();
        let telling = trees.iter().zip(&is_telling).filter_map(|(tree, is)| is.then_some(tree));
        let (to_given, given_labels) = by_content(&Vec::from_iter(telling), species_of, n_species);
        let labels = inverse(&given_labels);
        let arrange = |arranger: &mut Arranger, tree: &Tree| arranger.arrange(tree, &labels);
        let mut arranged: Vec<_> = trees.par_iter().map_init(Arranger::default, arrange).collect();

        let (given_trees, ends) = family_order(&arranged, weights, &is_telling, samples);
        let origins = |&tree: &u32| std::mem::take(&mut arranged[tree as usize].origins);
        let given_nodes = given_trees.iter().map(origins).collect();
        // Copies lie in memory in the new order, which speeds up every later pass.
        let trees =
            given_trees.par_iter().map(|&tree| arranged[tree as usize].tree.clone()).collect();
        arranged.into_par_iter().for_each(drop);
        Self {
            families: Families {
                n_species: families.n_species,
                trees,
                weights: given_trees.iter().map(|&tree| weights[tree as usize]).collect(),
            },
            samples: Samples(samples.0.as_ref().map(|_| ends)),
            numbering: Numbering { to_canonical: inverse(&to_given), to_given, given_trees },
            given_labels,
            given_nodes,
        }
    }
}

/// The trees' numbers in their new order, and where each family's run of them ends.
///
/// Each family draws a ticket by its shape, and by its rank among the families of that shape.
fn family_order(
    trees: &[CanonicalTree],
    weights: &[f64],
    is_telling: &[bool],
    samples: &Samples,
) -> (Vec<u32>, Vec<u32>) {
    let by_content = |a: &u32, b: &u32| {
        let (a, b) = (*a as usize, *b as usize);
        ((is_telling[b], trees[a].shape).cmp(&(is_telling[a], trees[b].shape)))
            .then_with(|| trees[a].content.order(&trees[b].content))
            .then_with(|| weights[b].total_cmp(&weights[a]))
    };
    let mut numbers = Vec::from_iter(0..trees.len() as u32);
    let (mut rest, mut families) = (&mut numbers[..], Vec::new());
    for family in 0..samples.n_families(trees.len()) {
        let of_family;
        (of_family, rest) = rest.split_at_mut(samples.trees_of(family).len());
        of_family.sort_by(by_content);
        families.extend((!of_family.is_empty()).then_some(&*of_family));
    }
    let kind = |family: &[u32]| (!is_telling[family[0] as usize], trees[family[0] as usize].shape);
    // The keys are kept at hand, since fetching them at each comparison is slow.
    let mut families = Vec::from_iter(families.into_iter().map(|family| (kind(family), family)));
    families.par_sort_by(|(kind_of_a, a), (kind_of_b, b)| {
        let orders = a.iter().zip(*b).map(|(a, b)| by_content(a, b));
        let mut orders = orders.chain([a.len().cmp(&b.len())]);
        kind_of_a
            .cmp(kind_of_b)
            .then_with(|| orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
    });
    let mut drawn = Vec::with_capacity(families.len());
    for alike in families.chunk_by(|a, b| a.0 == b.0) {
        let (is_idle, shape) = alike[0].0;
        let tickets = (0..).map(|rank| (is_idle, scrambled(shape.wrapping_add(rank))));
        drawn.extend(tickets.zip(alike.iter().map(|entry| entry.1)));
    }
    drawn.sort_unstable_by_key(|family| family.0);
    let (mut order, mut ends) = (Vec::with_capacity(trees.len()), Vec::new());
    for (_, family) in drawn {
        order.extend(family);
        ends.push(order.len() as u32);
    }
    (order, ends)
}
