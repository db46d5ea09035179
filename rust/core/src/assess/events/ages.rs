//! How old each node of a gene tree is, on one scale for all the families.
//!
//! A node's height is its mean path down to the tips. A family's rate is the height of its speciations
//! over that of the same speciations in the median family, and an age is a height over that rate.
//!
//! The manual: `docs/event-tests.md#doublings`.

use rayon::prelude::*;

use super::durations::{medians, spans};
use super::whole_families::WholeTree;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::NONE;

/// A gene tree's nodes in time.
pub struct Dated {
    /// See [`spans`].
    pub spans: Vec<u32>,
    /// Empty if the tree has no lengths, or no speciation to give its rate.
    pub ages: Vec<f32>,
}

/// The mean over each node's children, so that a crowded clade weighs no more than a lone lineage.
fn heights(tree: &WholeTree) -> Vec<f32> {
    let (mut heights, mut n_children) = (vec![0.0; tree.nodes.len()], vec![0f32; tree.nodes.len()]);
    for node in (0..heights.len()).rev() {
        heights[node] /= n_children[node].max(1.0);
        if let Some(&above) = tree.nodes.get(tree.parent[node] as usize) {
            let parent = tree.parent[node] as usize;
            heights[parent] += heights[node] + tree.nodes[node].depth - above.depth;
            n_children[parent] += 1.0;
        }
    }
    heights
}

impl Dated {
    /// The nodes that part species and nothing else, each with its node in the species tree.
    pub fn speciations<'a>(&'a self, tree: &'a WholeTree) -> impl Iterator<Item = (usize, usize)> {
        let is_inner = |&node: &usize| tree.parent.get(node + 1) == Some(&(node as u32));
        let nodes = (0..self.ages.len()).filter(is_inner);
        nodes
            .filter(|&node| tree.nodes[node].duplication == NONE)
            .map(|node| (node, self.spans[node] as usize))
    }
}

fn median_ages(trees: &[&WholeTree], dated: &[Dated], n_nodes: usize) -> Vec<Option<f64>> {
    let counted = trees.iter().zip(dated).filter(|(tree, _)| tree.counts_in_medians);
    medians(
        counted.map(|(tree, timed)| {
            timed.speciations(tree).map(|(node, clade)| (clade, timed.ages[node]))
        }),
        n_nodes,
    )
}

/// Each of the trees, and the median age of each node of the species tree.
pub fn date(trees: &[&WholeTree], species: &RootedTree) -> (Vec<Dated>, Vec<Option<f64>>) {
    let undated = |tree: &&WholeTree| Dated {
        spans: spans(tree, species),
        ages: if tree.mean_length.is_some() { heights(tree) } else { Vec::new() },
    };
    let mut dated: Vec<Dated> = trees.par_iter().map(undated).collect();
    let typical = median_ages(trees, &dated, species.n_nodes());
    trees.par_iter().zip(&mut dated).for_each(|(tree, timed)| {
        let (found, expected) = timed.speciations(tree).fold((0.0, 0.0), |sums, (node, clade)| {
            (sums.0 + f64::from(timed.ages[node]), sums.1 + typical[clade].unwrap_or(0.0))
        });
        match found > 0.0 && expected > 0.0 {
            true => timed.ages.iter_mut().for_each(|age| *age *= (expected / found) as f32),
            false => timed.ages.clear(),
        }
    });
    let ages = median_ages(trees, &dated, species.n_nodes());
    (dated, ages)
}
