//! Duplications on the branches of a rooted species tree.
//!
//! A node of a gene tree counts only if its two copies share a species, which neither incomplete
//! lineage sorting nor error in a single-copy family can bring about. It goes on the branch to the
//! least clade that has all its species.
//!
//! The manual: `docs/why.md#duplications`.

use rayon::prelude::*;

use super::reconcile::with_rooted_families;
use crate::reduce::families::Families;
use crate::reduce::samples::Samples;
use crate::search::quartets::tally::{run_size, summed};
use crate::trees::range_min::Ancestors;
use crate::trees::sorted_set::SortedSet;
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
    let bound = gene.leaf_labels().map(&species_of).max().map_or(0, |last| last as usize + 1);
    let mut last_copy = vec![NONE; bound];
    for (leaf, &label) in (0..).zip(&gene.label).filter(|&(_, &label)| label != NONE) {
        let earlier = std::mem::replace(&mut last_copy[species_of(label) as usize], leaf);
        if earlier != NONE {
            found[ancestors.lca(earlier, leaf) as usize] = true;
        }
    }
    found
}

/// For each node of `species_tree`; those of the root came before all the species parted. Trees of no
/// weight do not count.
pub fn on_branches(
    families: &Families,
    samples: &Samples,
    species_tree: &Tree,
) -> Vec<Duplications> {
    let (ancestors, node_of) = (Ancestors::new(&species_tree.parent), species_tree.leaf_nodes());
    let Families { trees, weights, .. } = families;
    let shares: Vec<(usize, f64)> =
        samples.shares(trees.len()).filter(|&(tree, _)| weights[tree] > 0.0).collect();
    let with_copies: Vec<(&Tree, f64)> = (shares.par_iter())
        .map(|&(number, share)| (&trees[number], share))
        .filter(|(tree, _)| !tree.is_single_copy())
        .collect();
    let place = |number: usize, gene: &Tree| {
        let mut leaves = Vec::new();
        with_copies[number].0.put_leaf_labels(&mut leaves);
        leaves.iter_mut().for_each(|species| *species = node_of[*species as usize]);
        let is_duplication = overlaps(gene, |rank| leaves[rank as usize]);
        let spanned = |&rank: &u32| leaves.get(rank as usize).copied().unwrap_or(NONE);
        let mut spans: Vec<u32> = gene.label.iter().map(spanned).collect();
        for node in (1..gene.n_nodes()).rev() {
            let (span, parent) = (spans[node], gene.parent[node] as usize);
            spans[parent] =
                ancestors.lca(span, if spans[parent] == NONE { span } else { spans[parent] });
        }
        let duplicated = spans.into_iter().zip(is_duplication).filter(|&(_, found)| found);
        let mut places: Vec<u32> = duplicated.map(|(span, _)| span).collect();
        places.sort_unstable();
        places
    };
    let trees_asked = with_copies.par_iter().map(|&(tree, _)| tree);
    let places = with_rooted_families(trees_asked, species_tree, |_| None, place);

    let blank = |[informative]: [f64; 1]| Duplications { informative, ..Duplications::default() };
    let mut totals: Vec<_> =
        informative(trees, &shares, species_tree).into_iter().map(blank).collect();
    for (places, (_, share)) in places.iter().zip(with_copies) {
        for run in places.chunk_by(|a, b| a == b) {
            totals[run[0] as usize].count += share * run.len() as f64;
            totals[run[0] as usize].families += share;
        }
    }
    totals
}

/// For each node, the `shares` of the trees that could show a duplication there.
fn informative(trees: &[Tree], shares: &[(usize, f64)], species_tree: &Tree) -> Vec<[f64; 1]> {
    let (ancestors, node_of) = (Ancestors::new(&species_tree.parent), species_tree.leaf_nodes());
    let n_nodes = species_tree.n_nodes();
    let of_run = |run: &[(usize, f64)]| {
        let (mut sums, mut last_tree) = (vec![[0.0]; n_nodes], vec![usize::MAX; n_nodes]);
        let (mut leaves, mut sorted) = (Vec::new(), SortedSet::default());
        for &(number, share) in run {
            trees[number].put_leaf_labels(&mut leaves);
            sorted.load(leaves.iter().map(|&species| node_of[species as usize]), n_nodes);
            let forks = sorted.members().windows(2).map(|pair| ancestors.lca(pair[0], pair[1]));
            sorted.members().iter().copied().chain(forks).for_each(|node| {
                if std::mem::replace(&mut last_tree[node as usize], number) != number {
                    sums[node as usize][0] += share;
                }
            });
        }
        sums
    };
    let runs: Vec<_> = shares.par_chunks(run_size(shares.len())).map(of_run).collect();
    summed(runs, n_nodes)
}
