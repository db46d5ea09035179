//! How long each branch of the species tree lasted, roughly, for duplications to be held against.
//!
//! The manual: `docs/event-tests.md#doublings`.

use rayon::prelude::*;

use super::whole_families::WholeTree;
use crate::assess::quantiles::Quantiles;
use crate::reduce::families::MOST_GENES_A_FAMILY;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::NONE;

/// For each node of the species tree, the median of the values that the gene trees give it. No tree gives
/// more than so many genes would.
pub fn medians<V: Iterator<Item = (usize, f32)>>(
    trees: impl Iterator<Item = V>,
    n_nodes: usize,
) -> Vec<Option<f64>> {
    // Each node's values, its last tree, and how many of the values that tree gave.
    let mut samples = vec![(Vec::new(), usize::MAX, 0.0); n_nodes];
    for (tree, values) in trees.enumerate() {
        for (node, value) in values {
            let (values, last, count) = &mut samples[node];
            *count = if std::mem::replace(last, tree) == tree { *count + 1.0 } else { 1.0 };
            values.extend((*count <= MOST_GENES_A_FAMILY).then_some(value));
        }
    }
    let median = |(values, ..): &mut (Vec<f32>, usize, f64)| {
        let middle = values.len().checked_sub(1)? / 2;
        Some(f64::from(*values.select_nth_unstable_by(middle, f32::total_cmp).1))
    };
    samples.par_iter_mut().map(median).collect()
}

/// For each node of a gene tree, the least clade of the species tree that has all its species.
pub fn spans(tree: &WholeTree, species: &RootedTree) -> Vec<u32> {
    let mut spans = vec![NONE; tree.nodes.len()];
    tree.copies.iter().for_each(|copy| spans[copy.leaf as usize] = copy.species);
    for node in (1..spans.len()).rev() {
        let (span, parent) = (spans[node], tree.parent[node] as usize);
        spans[parent] =
            if spans[parent] == NONE { span } else { species.ancestors.lca(spans[parent], span) };
    }
    spans
}

/// The paths of a gene tree that run the whole of one branch: the node below that branch, and the length.
pub fn whole_branches(tree: &WholeTree, spans: &[u32], species: &RootedTree) -> Vec<(usize, f32)> {
    let is_speciation = |node: usize| tree.nodes[node].duplication == NONE;
    // For each node, the nearest ancestor that is no duplication on its own branch.
    let (mut tops, mut paths) = (vec![0; spans.len()], Vec::new());
    for node in (1..spans.len()).filter(|_| tree.mean_length.is_some()) {
        let parent = tree.parent[node] as usize;
        let is_within = !is_speciation(parent) && spans[parent] == spans[node];
        let top = if is_within { tops[parent] } else { parent };
        tops[node] = top;
        let starts_there = spans[top] == species.tree.parent[spans[node] as usize];
        if starts_there && is_speciation(node) && is_speciation(top) {
            paths.push((spans[node] as usize, tree.nodes[node].depth - tree.nodes[top].depth));
        }
    }
    paths
}

/// For each node, the share of the root's age that its branch lasted.
///
/// A branch's length is the median of its `paths`, or 1 if no branch has any. It then divides its
/// parent's age with the mean height of its clade, so that a fast lineage does not seem older. The
/// root could be anywhere on its branch, so each side is given the whole.
pub fn durations<'a>(
    species: &RootedTree,
    paths: impl Iterator<Item = &'a Vec<(usize, f32)>>,
) -> Vec<f64> {
    let medians = medians(paths.map(|of_tree| of_tree.iter().copied()), species.n_nodes());
    let known = medians.iter().flatten().map(|&length| (length, 1.0)).collect::<Vec<_>>();
    let typical = if known.is_empty() { 1.0 } else { Quantiles::new(known.into_iter()).at(0.5) };
    let mut lengths: Vec<f64> = medians.iter().map(|m| m.unwrap_or(typical).max(1e-12)).collect();
    let [first, second] = species.children(0);
    (lengths[first], lengths[second]) = [lengths[first] + lengths[second]; 2].into();

    let mut heights = vec![0.0; lengths.len()];
    for node in (1..lengths.len()).rev() {
        heights[species.parent(node)] += (heights[node] + lengths[node]) / 2.0;
    }
    let (mut ages, mut durations) = (vec![1.0; lengths.len()], vec![0.0; lengths.len()]);
    for node in 1..lengths.len() {
        let above = ages[species.parent(node)];
        durations[node] = above * lengths[node] / (lengths[node] + heights[node]);
        ages[node] = above - durations[node];
    }
    durations
}
