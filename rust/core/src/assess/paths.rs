//! A check on the lengths: the tree's path between near species, beside the gene trees' own.
//!
//! The manual: `docs/method.md#5-lengths`.

use rayon::prelude::*;

use super::quantiles::Quantiles;
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh::MrcaDepths;
use crate::trees::rooted::RootedTree;

/// A median of fewer distances than this is too rough to raise a doubt.
const FEWEST_DISTANCES: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NearPair {
    pub species: [u32; 2],
    pub tree_path: f64,
    /// The median path between their orthologs.
    pub gene_path: f64,
    /// The first and the last decile of those paths.
    pub young_path: f64,
    pub old_path: f64,
}

/// For each leaf, the path to the nearest other species, and that species. A path with a branch of
/// no known length is infinite.
fn nearest_species(tree: &RootedTree, lengths: &[Option<f64>]) -> Vec<(f64, u32)> {
    let nodes = tree.n_nodes();
    // Both edges at the root lie on one branch, whose length goes with the first.
    let length = |node: usize| match tree.branch(node) == node {
        true => lengths[node].unwrap_or(f64::INFINITY),
        false => 0.0,
    };
    let nearer = |a: (f64, u32), b: (f64, u32)| if b < a { b } else { a };
    let through = |node: usize, (path, species): (f64, u32)| (path + length(node), species);
    let mut below: Vec<_> = tree.tree.label.iter().map(|&species| (0.0, species)).collect();
    for node in (0..nodes).rev().filter(|&node| !tree.tree.is_leaf(node)) {
        let [first, second] = tree.children(node).map(|child| through(child, below[child]));
        below[node] = nearer(first, second);
    }
    let mut beyond = vec![(f64::INFINITY, 0); nodes];
    for node in 1..nodes {
        let beside = through(tree.sibling(node), below[tree.sibling(node)]);
        beyond[node] = through(node, nearer(beside, beyond[tree.parent(node)]));
    }
    beyond
}

/// Each species with its nearest, if enough gene trees with lengths have both. No pair comes twice.
pub fn near_pairs(tree: &RootedTree, lengths: &[Option<f64>], voters: &Voters) -> Vec<NearPair> {
    let (by_node, n_species) = (nearest_species(tree, lengths), tree.n_nodes().div_ceil(2));
    let nearest = |species: u32| by_node[tree.node_of(species) as usize];
    let is_asked = |species: u32| {
        let (path, other) = nearest(species);
        path.is_finite() && (species < other || nearest(other).1 != species)
    };
    let mut distances = vec![Vec::new(); n_species];
    let (mut tip_of, mut mrca_depths) = (vec![0u16; n_species], MrcaDepths::default());
    let drawn = voters.drawn(n_species, |_| true);
    let voters = voters.among(&drawn);
    for (_, family, weight) in (0..voters.n_families()).flat_map(|f| voters.trees_of(f)) {
        let Some(unit) = family.mean_length.map(|mean| mean * family.step) else { continue };
        for subtree in &family.subtrees {
            let tips = || (1..=u16::MAX).zip(&subtree.tips[1..]).filter(|(_, tip)| tip.turn == 0);
            tips().for_each(|(at, tip)| tip_of[tip.species as usize] = at);
            let mut is_loaded = false;
            for (at, tip) in tips().filter(|(_, tip)| is_asked(tip.species.into())) {
                let other = tip_of[nearest(tip.species.into()).1 as usize];
                if other > 0 {
                    if !std::mem::replace(&mut is_loaded, true) {
                        mrca_depths.load(subtree);
                    }
                    let depths = tip.length + subtree.tips[usize::from(other)].length;
                    let steps = depths - 2 * mrca_depths.of(at, other).length();
                    distances[tip.species as usize]
                        .push((f64::from(steps) * unit, weight * subtree.say));
                }
            }
            tips().for_each(|(_, tip)| tip_of[tip.species as usize] = 0);
        }
    }
    let pair = |(species, distances): (usize, Vec<(f64, f64)>)| {
        let (tree_path, other) = nearest(species as u32);
        let count: f64 = distances.iter().map(|(_, weight)| weight).sum();
        let paths =
            (count.round() >= FEWEST_DISTANCES).then(|| Quantiles::new(distances.into_iter()))?;
        let [young_path, gene_path, old_path] = [0.1, 0.5, 0.9].map(|share| paths.at(share));
        Some(NearPair {
            species: [species as u32, other],
            tree_path,
            gene_path,
            young_path,
            old_path,
        })
    };
    distances.into_par_iter().enumerate().filter_map(pair).collect()
}
