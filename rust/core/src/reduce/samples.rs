//! Which trees are samples of one gene family, such as those of a posterior or a bootstrap.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Where each family's run of trees ends. By default every tree is a family.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Samples(pub Option<Vec<u32>>);

impl Samples {
    pub const NONE: &Self = &Self(None);

    pub fn n_families(&self, n_trees: usize) -> usize {
        self.0.as_ref().map_or(n_trees, Vec::len)
    }

    /// Each tree's number, with its share of its family.
    pub fn shares(&self, n_trees: usize) -> impl Iterator<Item = (usize, f64)> {
        let families = (0..self.n_families(n_trees)).map(|family| self.trees_of(family));
        families.flat_map(|trees| trees.clone().map(move |tree| (tree, 1.0 / trees.len() as f64)))
    }

    /// For each of the trees taken several `times` in a row.
    pub fn repeated(&self, n_trees: usize, times: usize) -> Self {
        let ends = (0..self.n_families(n_trees)).map(|family| self.trees_of(family).end * times);
        Self(Some(ends.map(|end| end as u32).collect()))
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
