//! Duplications on the branches of a rooted species tree.
//!
//! A node of a gene tree counts only if its two copies share a species, which neither incomplete
//! lineage sorting nor error in a single-copy family can bring about. It goes on the branch to the
//! least clade that has all its species.

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::reconcile::with_rooted_families;
use crate::reduce::samples::Samples;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

/// Of the edge above one node. A tree that is one of n samples of its family counts 1/n.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Duplications {
    pub count: f64,
    /// Those with at least one there.
    pub families: f64,
    /// Those that could show one: they have species below two of the node's children, or the leaf's.
    pub informative: f64,
}

/// For each node of a rooted gene tree, whether two of its children share a species.
pub fn overlaps(gene: &Tree, species_of: impl Fn(u32) -> u32) -> Vec<bool> {
    let (ancestors, mut found) = (Ancestors::new(&gene.parent), vec![false; gene.n_nodes()]);
    let mut last_copy = HashMap::new();
    for (leaf, &label) in (0..).zip(&gene.label).filter(|&(_, &label)| label != NONE) {
        if let Some(earlier) = last_copy.insert(species_of(label), leaf) {
            found[ancestors.lca(earlier, leaf) as usize] = true;
        }
    }
    found
}

/// For each node of `species_tree`; those of the root came before all the species parted.
pub fn on_branches(trees: &[Tree], samples: &Samples, species_tree: &Tree) -> Vec<Duplications> {
    let (ancestors, node_of) = (Ancestors::new(&species_tree.parent), species_tree.leaf_nodes());
    let leaves_of = |tree: &Tree| -> Vec<u32> {
        tree.leaf_labels().map(|species| node_of[species as usize]).collect()
    };
    // For each tree, the nodes at which it could show a duplication, and whether it repeats a species.
    let shown = |tree: &Tree| {
        let mut nodes = leaves_of(tree);
        let n_leaves = nodes.len();
        nodes.sort_unstable();
        nodes.dedup();
        let has_copies = nodes.len() < n_leaves;
        (1..nodes.len()).for_each(|at| nodes.push(ancestors.lca(nodes[at - 1], nodes[at])));
        nodes.sort_unstable();
        nodes.dedup();
        (nodes, has_copies)
    };
    let (shown, has_copies): (Vec<Vec<u32>>, Vec<bool>) = trees.par_iter().map(shown).unzip();
    let with_copies: Vec<&Tree> =
        trees.iter().zip(&has_copies).filter_map(|(tree, has)| has.then_some(tree)).collect();
    let place = |number: usize, gene: &Tree| {
        let leaves = leaves_of(with_copies[number]);
        let is_duplication = overlaps(gene, |rank| leaves[rank as usize]);
        let spanned = |&rank: &u32| leaves.get(rank as usize).copied().unwrap_or(NONE);
        let mut spans: Vec<u32> = gene.label.iter().map(spanned).collect();
        for node in (1..gene.n_nodes()).rev() {
            let (own, parent) = (spans[node], gene.parent[node] as usize);
            spans[parent] =
                ancestors.lca(own, if spans[parent] == NONE { own } else { spans[parent] });
        }
        let duplicated = spans.into_iter().zip(is_duplication).filter(|&(_, found)| found);
        let mut places: Vec<u32> = duplicated.map(|(span, _)| span).collect();
        places.sort_unstable();
        places
    };
    let trees_asked = with_copies.par_iter().copied();
    let mut found = with_rooted_families(trees_asked, species_tree, |_| None, place).into_iter();
    let next_if = |&has: &bool| if has { found.next().unwrap_or_default() } else { Vec::new() };
    let places: Vec<Vec<u32>> = has_copies.iter().map(next_if).collect();

    let mut totals = vec![Duplications::default(); species_tree.n_nodes()];
    for (number, share) in samples.shares(trees.len()) {
        for run in places[number].chunk_by(|a, b| a == b) {
            totals[run[0] as usize].count += share * run.len() as f64;
            totals[run[0] as usize].families += share;
        }
        shown[number].iter().for_each(|&node| totals[node as usize].informative += share);
    }
    totals
}
