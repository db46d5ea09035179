//! Where a gene family is rooted: on the edge of fewest duplications and losses, after DISCO (Willson
//! and others 2022). No species tree is needed.
//!
//! The manual: `docs/method.md#1-cut-the-families`.

use super::evidence::{Lengths, mean_length};
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

/// For each node, how many species there are below it, and how many on the other side of its edge.
pub(super) fn species_counts(tree: &Tree, is_single_copy: bool) -> (Vec<i32>, Vec<i32>) {
    let mut below: Vec<i32> = tree.label.iter().map(|&label| i32::from(label != NONE)).collect();
    let mut only_below = below.clone();
    if !is_single_copy {
        let ancestors = Ancestors::new(&tree.parent);
        // Each species' first leaf, and its last so far.
        let (mut copies, mut species) =
            (vec![[NONE; 2]; tree.label_bound()], Vec::with_capacity(below.len()));
        for (leaf, &label) in (0..).zip(&tree.label).filter(|&(_, &label)| label != NONE) {
            let [first, last] = &mut copies[label as usize];
            match std::mem::replace(last, leaf) {
                NONE => {
                    *first = leaf;
                    species.push(label as usize);
                }
                previous => below[ancestors.lca(previous, leaf) as usize] -= 1,
            }
        }
        only_below.fill(0);
        for [first, last] in species.into_iter().map(|species| copies[species]) {
            only_below[ancestors.lca(first, last) as usize] += 1;
        }
    }
    for node in (1..tree.n_nodes()).rev() {
        below[tree.parent[node] as usize] += below[node];
        only_below[tree.parent[node] as usize] += only_below[node];
    }
    let beyond = only_below.iter().map(|only| below[0] - only).collect();
    (below, beyond)
}

/// The numbers of species in the subtrees around a node.
#[derive(Clone, Copy, Default)]
struct Neighbors {
    total: i32,
    largest: [i32; 3],
}

impl Neighbors {
    fn add(&mut self, size: i32) {
        let [a, b, c] = self.largest;
        self.largest = [a.max(size), b.max(a.min(size)), c.max(b.min(size))];
        self.total += size;
    }

    /// The node's cost if the root is in its subtree of `upward` species and the others have
    /// `union` in all: one for a duplication, and one for each of its two main copies with a loss.
    fn cost(self, upward: i32, union: i32) -> i64 {
        let [a, b, c] = self.largest;
        let copies = if upward == a {
            [b, c]
        } else if upward == b {
            [a, c]
        } else {
            [a, b]
        };
        let losses = copies.iter().filter(|&&size| size < union).count() as i64;
        if self.total - upward > union { 1 + losses } else { 0 }
    }
}

/// For each node, the duplications and losses with the root above it, less a constant.
fn root_costs(tree: &Tree, below: &[i32], beyond: &[i32]) -> Vec<i64> {
    let mut around = vec![Neighbors::default(); tree.n_nodes()];
    for node in 1..tree.n_nodes() {
        around[node].add(beyond[node]);
        around[tree.parent[node] as usize].add(below[node]);
    }
    // Moving the root down an edge changes the cost of one node only.
    let own_cost =
        |node: usize| if node == 0 { 0 } else { around[node].cost(beyond[node], below[node]) };
    let mut costs = vec![0; tree.n_nodes()];
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        costs[node] =
            costs[parent] - own_cost(parent) + around[parent].cost(below[node], beyond[node]);
    }
    for node in 1..tree.n_nodes() {
        let mut root = Neighbors::default();
        [below[node], beyond[node]].into_iter().for_each(|size| root.add(size));
        costs[node] += root.cost(0, below[0]);
    }
    costs
}

/// For each node, the height of the subtree below it and of the one beyond its edge. A node's height
/// is the mean over its children, so that a crowded clade weighs no more than a lone lineage.
fn heights(tree: &Tree, lengths: &[f64]) -> Vec<[f64; 2]> {
    let nodes = tree.n_nodes();
    let (mut heights, mut sums) = (vec![[0.0; 2]; nodes], vec![(0.0, 0.0f64); nodes]);
    for node in (1..nodes).rev() {
        heights[node][0] = sums[node].0 / sums[node].1.max(1.0);
        let sum = &mut sums[tree.parent[node] as usize];
        *sum = (sum.0 + heights[node][0] + lengths[node], sum.1 + 1.0);
    }
    for node in 1..nodes {
        let (around, count) = sums[tree.parent[node] as usize];
        heights[node][1] = (around - heights[node][0] - lengths[node]) / (count - 1.0);
        sums[node] = (sums[node].0 + heights[node][1] + lengths[node], sums[node].1 + 1.0);
    }
    heights
}

/// How far the two sides of an edge are from being of one height; below 0 if a root on it does that.
fn height_gap([a, b]: [f64; 2], length: f64) -> f64 {
    ((a - b).abs() - length) / (a + b + length)
}

/// The node above which a clock would put the root of an unrooted tree, if it has lengths.
pub fn midpoint(tree: &Tree) -> Option<usize> {
    mean_length(tree).filter(|_| tree.n_nodes() >= 4)?;
    let length = |node| f64::from(tree.length(node).unwrap_or_default());
    let lengths: Vec<f64> = (0..tree.n_nodes()).map(length).collect();
    let heights = heights(tree, &lengths);
    let height_gap = |&node: &usize| height_gap(heights[node], lengths[node]);
    (1..tree.n_nodes()).min_by(|a, b| height_gap(a).total_cmp(&height_gap(b)))
}

/// Of the roots with fewest duplications and losses, the one whose two sides are most nearly of one
/// height: the node below it, and the share of that node's edge that is below it too.
///
/// The tree is unrooted, with three or more leaves, and has these [`species_counts`].
pub(super) fn balanced_root(
    lengths: Lengths,
    below: &[i32],
    beyond: &[i32],
    is_single_copy: bool,
) -> (usize, f64) {
    let tree = lengths.tree;
    let lengths: Vec<f64> = (0..tree.n_nodes()).map(|node| lengths.relative(node)).collect();
    let heights = heights(tree, &lengths);
    // Coarse, so that rounding in the lengths breaks no tie.
    let height_gap = |node: usize| (1e3 * height_gap(heights[node], lengths[node])) as u32;
    let costs = if is_single_copy { vec![0; below.len()] } else { root_costs(tree, below, beyond) };
    let least = costs[1..].iter().min();
    // Among equals, the most even division of the species is the likeliest root.
    let rank = |&node: &usize| {
        u64::from(height_gap(node)) << 32 | u64::from(below[node].abs_diff(beyond[node]))
    };
    let cheapest = (1..costs.len()).filter(|&node| Some(&costs[node]) == least);
    let root = cheapest.min_by_key(rank).unwrap_or(1);
    let lean = (heights[root][1] - heights[root][0]) / lengths[root].max(f64::MIN_POSITIVE);
    (root, (0.5 + lean / 2.0).clamp(0.0, 1.0))
}
