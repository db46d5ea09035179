//! Definitions, with sets as bit masks.

use std::collections::{BTreeMap, BTreeSet};

use mulrf_core::{Families, NONE, Tree};

/// For each node, the union of `mask(leaf number, label)` over its leaves.
pub fn clusters(tree: &Tree, mask: impl Fn(usize, u32) -> u64) -> Vec<u64> {
    let mut below = vec![0; tree.n_nodes()];
    let leaves = (0..tree.n_nodes()).filter(|&node| tree.is_leaf(node));
    for (number, leaf) in leaves.enumerate() {
        let mut node = leaf as u32;
        while node != NONE {
            below[node as usize] |= mask(number, tree.label[leaf]);
            node = tree.parent[node as usize];
        }
    }
    below
}

/// For each node of a rooted tree, the share of its species that are in a larger sibling too, or in
/// an earlier one of its own size.
pub fn overlaps(tree: &Tree) -> Vec<f64> {
    let species = clusters(tree, |_, label| 1 << label);
    let rank = |node: usize| (64 - species[node].count_ones(), node);
    let overlap = |node: usize| {
        let siblings = (1..tree.n_nodes()).filter(|&other| tree.parent[other] == tree.parent[node]);
        let before =
            siblings.filter(|&other| rank(other) < rank(node)).fold(0, |all, v| all | species[v]);
        f64::from((before & species[node]).count_ones()) / f64::from(species[node].count_ones())
    };
    (0..tree.n_nodes()).map(overlap).collect()
}

/// A split as its side without the lowest element; `None` if it is trivial.
pub fn split(side: u64, all: u64) -> Option<u64> {
    let side = if side & all & all.wrapping_neg() == 0 { side } else { all ^ side };
    (side.count_ones() > 1 && (all ^ side).count_ones() > 1).then_some(side)
}

pub fn splits(tree: &Tree, mask: impl Fn(usize, u32) -> u64) -> BTreeSet<u64> {
    let below = clusters(tree, mask);
    below.iter().filter_map(|&side| split(side, below[0])).collect()
}

pub fn species_splits(tree: &Tree) -> BTreeSet<u64> {
    splits(tree, |_, label| 1 << label)
}

pub fn displays(tree: &Tree, partial: &Tree) -> bool {
    let present = clusters(partial, |_, label| 1 << label)[0];
    species_splits(partial).is_subset(&splits(tree, |_, label| present & 1 << label))
}

/// Each split of the leaves, with the highest support among the edges that give it.
pub fn supported_splits(gene: &Tree) -> BTreeMap<u64, Option<f32>> {
    let below = clusters(gene, |number, _| 1 << number);
    let mut found = BTreeMap::new();
    for (node, &side) in below.iter().enumerate() {
        if let Some(side) = split(side, below[0]) {
            let best: &mut Option<f32> = found.entry(side).or_default();
            *best = best.iter().copied().chain(gene.support(node)).reduce(f32::max);
        }
    }
    found
}

/// The splits of the species tree, restricted to the gene and extended by its copies.
pub fn extended_splits(species_tree: &Tree, gene: &Tree) -> BTreeSet<u64> {
    let copies = |species| {
        let leaves = gene.leaf_labels().enumerate().filter(|&(_, label)| label == species);
        leaves.map(|(number, _)| 1 << number).sum()
    };
    splits(species_tree, |_, species| copies(species))
}

pub fn distance(species_tree: &Tree, gene: &Tree) -> usize {
    let in_gene = splits(gene, |number, _| 1 << number);
    in_gene.symmetric_difference(&extended_splits(species_tree, gene)).count()
}

pub fn score(species_tree: &Tree, families: &Families) -> f64 {
    let terms = families.trees.iter().zip(&families.weights);
    terms.map(|(gene, weight)| distance(species_tree, gene) as f64 * weight).sum()
}

/// Every unrooted binary tree on `n` species.
pub fn all_trees(n: usize) -> Vec<Tree> {
    let mut single = Tree::default();
    single.push(NONE, 0);
    let mut trees = vec![single];
    for species in 1..n as u32 {
        let graft = |tree: &Tree, node: usize| {
            let mut grown = tree.rerooted(node);
            grown.push(0, species);
            grown.unrooted()
        };
        let places = |tree: &Tree| if species < 3 { 0..1 } else { 1..tree.n_nodes() };
        trees = trees.iter().flat_map(|t| places(t).map(move |node| graft(t, node))).collect();
    }
    trees
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
}
