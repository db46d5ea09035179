//! Of the gene lineages of one family that enter a branch, how many were duplicated on it.
//!
//! The manual: `docs/event-tests.md#doublings`.

use super::whole_families::{Duplication, WholeTree};
use crate::reduce::evidence::ZERO_LENGTH;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::NONE;

/// Shares of the lineages that enter the branch above `node`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Duplicated {
    pub node: u32,
    pub once_or_more: f64,
    pub twice_or_more: f64,
    pub thrice_or_more: f64,
    /// Those whose first duplication has a gene for one copy, and that gene has not changed since.
    pub unchanged: f64,
}

/// The youngest branch that a duplication can be on: that of the species which kept both copies.
pub fn youngest_branch(duplication: &Duplication, species: &RootedTree) -> u32 {
    species.ancestors.lca(duplication.shared[0], duplication.shared[duplication.shared.len() - 1])
}

/// One lineage enters each branch, and another for each older duplication whose two copies are
/// both kept in the clade.
struct Entering<'a> {
    species: &'a RootedTree,
    /// Nodes in order, each with a running sum whose rise over a clade is that count of duplications.
    marks: Vec<(u32, i32)>,
}

impl<'a> Entering<'a> {
    /// For any branch, or for the `only` one.
    fn new(tree: &WholeTree, places: &[u32], only: Option<usize>, species: &'a RootedTree) -> Self {
        let mut marks = Vec::new();
        for (Duplication { shared, .. }, &place) in tree.duplications.iter().zip(places) {
            let is_older = |branch: usize| {
                place as usize != branch && species.contains(place as usize, branch)
            };
            if place != NONE && !species.tree.is_leaf(place as usize) && only.is_none_or(is_older) {
                let joins = shared.windows(2).map(|pair| species.ancestors.lca(pair[0], pair[1]));
                marks.extend(shared.iter().map(|&leaf| (leaf, 1)));
                marks.extend(joins.chain([place]).map(|node| (node, -1)));
            }
        }
        marks.sort_unstable_by_key(|mark| mark.0);
        (1..marks.len()).for_each(|at| marks[at].1 += marks[at - 1].1);
        Self { species, marks }
    }

    fn count(&self, clade: u32) -> f64 {
        let before = |at: usize| at.checked_sub(1).map_or(0, |last| self.marks[last].1);
        let start = self.marks.partition_point(|mark| mark.0 < clade);
        let is_within = |mark: &(u32, i32)| self.species.contains(clade as usize, mark.0 as usize);
        f64::from(
            1 + before(start + self.marks[start..].partition_point(is_within)) - before(start),
        )
    }
}

fn has_unchanged_copy(tree: &WholeTree, node: usize) -> bool {
    let Some(mean) = tree.mean_length else { return false };
    let is_child = |child: &usize| tree.parent.get(*child) == Some(&(node as u32));
    let is_leaf = |child: &usize| tree.parent.get(child + 1) != Some(&(*child as u32));
    let below =
        (node + 1..tree.parent.len()).take_while(|&lower| tree.parent[lower] >= node as u32);
    let length = |child: usize| f64::from(tree.nodes[child].depth - tree.nodes[node].depth);
    below.filter(is_child).filter(is_leaf).any(|child| length(child) < ZERO_LENGTH * mean)
}

/// From the species that share each of some duplications, the most that one species shares.
fn most_for_one_species<'a>(shared: impl Iterator<Item = &'a u32>) -> usize {
    let mut shared: Vec<u32> = shared.copied().collect();
    shared.sort_unstable();
    shared.chunk_by(|a, b| a == b).map(<[u32]>::len).max().unwrap_or(0)
}

/// The copies that the `older` duplications left, by how many of the `younger` they went through in a
/// species that kept both: none, one or two. Each list is in order.
pub fn copies_by_times(
    tree: &WholeTree,
    older: &[&Duplication],
    younger: &[&Duplication],
) -> [f64; 3] {
    let is_below = |top: u32, other: &Duplication| tree.ancestors.lca(top, other.node) == top;
    let mut counts = [0.0; 3];
    for (at, first) in older.iter().enumerate() {
        if older.get(at + 1).is_some_and(|next| is_below(first.node, next)) {
            continue;
        }
        let later = &younger[younger.partition_point(|other| other.node < first.node)..];
        let below = &later[..later.partition_point(|other| is_below(first.node, other))];
        let (one, other) =
            below.split_at(below.partition_point(|other| is_below(first.node + 1, other)));
        for copy in [one, other] {
            let shared = copy.iter().flat_map(|other| &other.shared);
            let times = most_for_one_species(
                shared.filter(|species| first.shared.binary_search(species).is_ok()),
            );
            counts.get_mut(times).into_iter().for_each(|count| *count += 1.0);
        }
    }
    counts
}

/// For each branch among the `places` of the tree's duplications, in order, or for the `only` one. A
/// duplication whose place is `NONE` does not count.
pub fn duplicated(
    tree: &WholeTree,
    places: &[u32],
    only: Option<usize>,
    species: &RootedTree,
) -> Vec<Duplicated> {
    let is_wanted = |place: u32| only.map_or(place != NONE, |only| place as usize == only);
    let mut by_place: Vec<(u32, &Duplication)> = places
        .iter()
        .copied()
        .zip(&tree.duplications)
        .filter(|placed| is_wanted(placed.0))
        .collect();
    if by_place.is_empty() {
        return Vec::new();
    }
    let entering = Entering::new(tree, places, only, species);
    by_place.sort_by_key(|&(place, _)| place);
    let on_branch = |run: &[(u32, &Duplication)]| {
        let (place, mut rest) = (run[0].0, run);
        let [mut once, mut twice, mut thrice, mut unchanged] = [0.0; 4];
        while let [(_, first), later @ ..] = rest {
            let is_below = |node: u32| tree.ancestors.lca(first.node, node) == first.node;
            let below;
            (below, rest) = later.split_at(later.partition_point(|(_, next)| is_below(next.node)));
            // Lineage sorting can break one duplication into several, but gives no species a third copy.
            let later = below.iter().flat_map(|(_, next)| &next.shared);
            let times = most_for_one_species(later.chain(&first.shared));
            once += 1.0;
            twice += f64::from(times >= 2);
            thrice += f64::from(times >= 3);
            let is_terminal = species.tree.is_leaf(place as usize);
            unchanged += f64::from(is_terminal && has_unchanged_copy(tree, first.node as usize));
        }
        let lineages = entering.count(place).max(once);
        let [once_or_more, twice_or_more, thrice_or_more, unchanged] =
            [once, twice, thrice, unchanged].map(|n| n / lineages);
        Duplicated { node: place, once_or_more, twice_or_more, thrice_or_more, unchanged }
    };
    by_place.chunk_by(|a, b| a.0 == b.0).map(on_branch).collect()
}
