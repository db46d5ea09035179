//! Which trees are samples of one gene family, such as those of a posterior or a bootstrap.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Where each family's run of trees ends. By default every tree is a family.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Samples(pub Option<Vec<u32>>);

impl Samples {
    pub const NONE: &Self = &Self(None);

    /// Among the first `n_trees`.
    pub fn n_families(&self, n_trees: usize) -> usize {
        self.0.as_ref().map_or(n_trees, |ends| ends.partition_point(|&end| end as usize <= n_trees))
    }

    /// Each family's weight, from those of its trees.
    pub fn weights<'a>(&'a self, of_trees: &'a [f64]) -> impl Iterator<Item = f64> + Clone + 'a {
        (0..self.n_families(of_trees.len()))
            .map(|family| of_trees[self.trees_of(family)].iter().sum())
    }

    /// The families' mean weight, with each counted by its weight so that light ones cannot sway it.
    pub fn typical_weight(&self, of_trees: &[f64]) -> f64 {
        let total: f64 = of_trees.iter().sum();
        let heaviest = self.weights(of_trees).fold(f64::MIN_POSITIVE, f64::max);
        heaviest
            * (self.weights(of_trees).map(|weight| weight * (weight / heaviest)).sum::<f64>()
                / total)
    }

    /// Each tree's number, with its share of its family.
    pub fn shares(&self, n_trees: usize) -> impl Iterator<Item = (usize, f64)> {
        let families = (0..self.n_families(n_trees)).map(|family| self.trees_of(family));
        families.flat_map(|trees| trees.clone().map(move |tree| (tree, 1.0 / trees.len() as f64)))
    }

    pub fn trees_of(&self, family: usize) -> Range<usize> {
        match &self.0 {
            None => family..family + 1,
            Some(ends) => {
                family.checked_sub(1).map_or(0, |before| ends[before] as usize)
                    ..ends[family] as usize
            }
        }
    }
}
