//! Whether an order is that of the chromosomes: then genes that are near in it are near in other species.

use rayon::prelude::*;

use super::chains::MOST_COPIES;
use super::order::Order;
use crate::trees::rooted::RootedTree;

/// Genes are compared with those this many loci on, which is about the length of the shortest blocks.
const NEAR: usize = 10;
const LOCI_TO_TRY: usize = 500;
/// An order is real if this share of those are near elsewhere too, and chance is this many standard errors
/// less.
const LEAST_KEPT: f64 = 0.02;
const ERRORS: f64 = 3.0;

/// For each family's tree, its genes: each as the leaf of its species, and its locus. Repeats have none.
pub struct FamilyLoci(Vec<Vec<[u32; 2]>>);

/// For each node above a species, the share of its neighbours that a species outside that clade has too.
#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    kept_outside: Vec<f64>,
    error: f64,
}

impl Neighbours {
    pub fn kept_outside(&self, node: usize) -> f64 {
        self.kept_outside[node]
    }

    pub fn are_real(&self, leaf: usize) -> bool {
        self.kept_outside[leaf] >= LEAST_KEPT.max(ERRORS * self.error)
    }
}

impl FamilyLoci {
    pub fn new<'a>(orders: impl Iterator<Item = (usize, &'a Order)>, n_trees: usize) -> Self {
        let mut loci = vec![Vec::new(); n_trees];
        for (leaf, order) in orders {
            (0..)
                .zip(&order.trees)
                .for_each(|(at, &tree)| loci[tree as usize].push([leaf as u32, at]));
        }
        loci.par_iter_mut().for_each(|genes| {
            genes.sort_unstable();
            if genes.chunk_by(|a, b| a[0] == b[0]).any(|copies| copies.len() > MOST_COPIES) {
                genes.clear();
            }
        });
        Self(loci)
    }

    /// The species in which the two families are near.
    fn near_in(&self, a: u32, b: u32) -> impl Iterator<Item = u32> + '_ {
        let (others, reach) = (&self.0[b as usize], 2 * NEAR as u32);
        let is_near = move |&&[leaf, at]: &&[u32; 2]| {
            let first = others.partition_point(|&other| other < [leaf, at.saturating_sub(reach)]);
            others.get(first).is_some_and(|&other| other <= [leaf, at + reach])
        };
        self.0[a as usize].iter().filter(is_near).map(|gene| gene[0])
    }

    pub fn neighbours(&self, leaf: usize, order: &Order, species: &RootedTree) -> Neighbours {
        let (n_loci, mut kept_at) = (order.n_loci(), vec![0.0; leaf + 1]);
        let tried = (0..n_loci).step_by(n_loci.div_ceil(LOCI_TO_TRY));
        let (share, mut n_found) = (1.0 / tried.len() as f64, 0.0_f64);
        // Genes a third of the genome apart show what chance gives.
        for (apart, sign) in [(NEAR, 1.0), (n_loci / 3, -1.0)] {
            let pairs =
                tried.clone().map(|at| [at, (at + apart) % n_loci].map(|at| order.trees[at]));
            for [a, b] in pairs.filter(|[a, b]| a != b) {
                let forks =
                    self.near_in(a, b).map(|other| species.ancestors.lca(other, leaf as u32));
                let oldest = forks.min().map_or(leaf, |fork| fork as usize);
                kept_at[oldest] += sign * share;
                n_found += f64::from(oldest != leaf);
            }
        }
        let mut kept_outside = vec![0.0; leaf + 1];
        for node in (1..=leaf).filter(|&node| species.contains(node, leaf)) {
            let above = species.parent(node);
            kept_outside[node] = kept_outside[above] + kept_at[above];
        }
        Neighbours { kept_outside, error: share * n_found.sqrt() }
    }
}
