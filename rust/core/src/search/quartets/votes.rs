//! One pass over the families, which gives the votes on all branches at once.

use rayon::prelude::*;

use super::nearest::InducedTree;
use super::weigh::{self, MrcaDepths, Pairings};
use crate::control::Control;
use crate::cpu::tuned;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::{CutFamilies, Family, SingleCopySubtree};
use crate::trees::rooted::RootedTree;

/// The families are taken in at most this many runs, each added up in order. The runs depend on the
/// data alone, so the threads cannot change a sum.
const RUNS: usize = 32;
const TIPS_A_NODE: usize = 2;

/// Gene trees, how much each counts, and which of them are one family.
#[derive(Clone, Copy)]
pub struct Voters<'a> {
    pub families: &'a [Family],
    pub weights: &'a [f64],
    pub samples: &'a Samples,
    pub control: &'a Control,
}

/// What is needed to look up the quartets of one subtree around any branch of the species tree.
#[derive(Default)]
pub struct SubtreeIndex {
    pub induced: InducedTree,
    pub mrca_depths: MrcaDepths,
}

impl SubtreeIndex {
    #[inline(always)]
    pub fn load(&mut self, tree: &RootedTree, subtree: &SingleCopySubtree) {
        self.induced.load(tree, subtree);
        self.mrca_depths.load(subtree);
    }
}

impl<'a> Voters<'a> {
    pub fn new(cut: &'a CutFamilies, samples: &'a Samples, control: &'a Control) -> Self {
        Self { families: &cut.families, weights: &cut.weights, samples, control }
    }

    pub fn n_families(&self) -> usize {
        self.samples.n_families(self.families.len())
    }

    /// The trees of a family that count, each with its number and weight.
    pub fn trees_of(&self, family: usize) -> impl Iterator<Item = (usize, &'a Family, f64)> {
        let trees = self
            .samples
            .trees_of(family)
            .map(|tree| (tree, &self.families[tree], self.weights[tree]));
        trees.filter(|tree| tree.2 > 0.0 && !self.control.is_cancelled())
    }

    /// Gives `visit` the number of each family, and returns each run's state in order.
    pub fn in_runs<T: Send>(
        &self,
        n_nodes: usize,
        start: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &mut SubtreeIndex, usize) + Sync,
    ) -> Vec<T> {
        // Each run has tables over all the nodes, which must not outweigh the data.
        let subtrees = self.families.iter().flat_map(|family| &family.subtrees);
        let tips: usize = subtrees.take(RUNS * n_nodes).map(|subtree| subtree.tips.len()).sum();
        let runs = (tips / (TIPS_A_NODE * n_nodes)).clamp(2, RUNS);
        let (count, size) = (self.n_families(), self.n_families().div_ceil(runs).max(1));
        self.control.start_pass(count);
        let run = |indexed: &mut SubtreeIndex, first: usize| {
            let mut state = start();
            for family in first..count.min(first + size) {
                tuned(
                    #[inline(always)]
                    || visit(&mut state, indexed, family),
                );
            }
            self.control.advance(size.min(count - first));
            state
        };
        (0..count)
            .into_par_iter()
            .step_by(size)
            .with_max_len(1)
            .map_init(SubtreeIndex::default, run)
            .collect()
    }

    /// Gives `count` the votes of each subtree of one family on each `wanted` branch, and their
    /// weight.
    #[inline(always)]
    pub fn cast(
        &self,
        tree: &RootedTree,
        indexed: &mut SubtreeIndex,
        number: usize,
        wanted: impl Fn(usize) -> bool,
        mut count: impl FnMut(usize, Pairings<f64>, f64),
    ) {
        for (_, family, weight) in self.trees_of(number) {
            for subtree in &family.subtrees {
                indexed.load(tree, subtree);
                indexed.induced.for_each_branch(
                    tree,
                    subtree.rooted_at_duplication,
                    &wanted,
                    #[inline(always)]
                    |branch, groups| {
                        count(
                            branch,
                            weigh::votes(family, subtree, &indexed.mrca_depths, groups),
                            weight,
                        );
                    },
                );
            }
        }
    }

    /// For each node, the votes on its branch if that is internal and `wanted`.
    pub fn votes(
        &self,
        tree: &RootedTree,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<Pairings<f64>> {
        let blank = || vec![[0.0; 3]; tree.n_nodes()];
        let runs = self.in_runs(
            tree.n_nodes(),
            blank,
            #[inline(always)]
            |totals, indexed, number| {
                self.cast(tree, indexed, number, &wanted, |branch, votes, weight| {
                    add(&mut totals[branch], votes, weight)
                });
            },
        );
        summed(runs, tree.n_nodes())
    }
}

pub fn add<const N: usize>(total: &mut [f64; N], part: [f64; N], weight: f64) {
    total.iter_mut().zip(part).for_each(|(total, part)| *total += weight * part);
}

/// Adds up the runs' tables in order, row by row.
pub fn summed<const N: usize>(runs: Vec<Vec<[f64; N]>>, n_rows: usize) -> Vec<[f64; N]> {
    let mut totals = vec![[0.0; N]; n_rows];
    for run in runs {
        totals.iter_mut().zip(run).for_each(|(total, part)| add(total, part, 1.0));
    }
    totals
}
