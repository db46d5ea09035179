//! Gene trees whose leaves are species, and what can be said of them before any search.

use rayon::prelude::*;

use super::evidence::{has_fractions, support_range};
use super::samples::Samples;
use crate::trees::tree::Tree;

/// Sums of leaf ranks and of their squares must fit 32 and 64 bits.
pub const MAX_SPECIES: usize = 50_000;

/// However many copies a family has, it counts as at most this many genes.
pub const MOST_GENES_A_FAMILY: f64 = 10.0;

/// The weight of each of a family's `copies` of one gene.
pub fn say_of_a_copy(copies: f64) -> f64 {
    (MOST_GENES_A_FAMILY / copies).min(1.0)
}

/// Whether a tree can say anything of the species tree: it has weight, and three species or all there
/// are. If its labels are individuals, `species_of` gives the species of each.
pub fn informs(tree: &Tree, weight: f64, species_of: Option<&[u32]>, n_species: usize) -> bool {
    let species =
        || tree.leaf_labels().map(|label| species_of.map_or(label, |of| of[label as usize]));
    let first = species().next();
    let second = species().find(|&label| Some(label) != first);
    let third = species().find(|&label| ![first, second].contains(&Some(label)));
    weight > 0.0 && [first, second, third].iter().flatten().count() >= n_species.min(3)
}

/// How many trees there are up to the end of the last family that [`informs`].
pub fn n_informing(families: &Families, samples: &Samples, species_of: Option<&[u32]>) -> usize {
    let Families { trees, weights, n_species } = families;
    let last_species = species_of.and_then(|of| of.iter().max());
    let n_species = last_species.map_or(*n_species, |&last| last as usize + 1);
    let tells = |tree: usize| informs(&trees[tree], weights[tree], species_of, n_species);
    let runs = (0..samples.n_families(trees.len())).map(|family| samples.trees_of(family));
    runs.rev().find(|run| run.clone().any(tells)).map_or(0, |run| run.end)
}

pub struct Families {
    pub n_species: usize,
    /// Each is [`Tree::unrooted`].
    pub trees: Vec<Tree>,
    pub weights: Vec<f64>,
}

/// What the support values of a data set look like.
#[derive(Clone, Copy, Debug, Default)]
pub struct SupportSurvey {
    pub lowest: f32,
    pub highest: f32,
    pub trees_with_values: usize,
    /// Trees that have internal edges, none with a value.
    pub trees_without: usize,
    /// Trees whose values are at most 1, some of them fractions.
    pub trees_of_fractions: usize,
}

impl Families {
    /// For each family, its leaves and its species.
    pub fn sizes(&self) -> Vec<(usize, usize)> {
        let size = |tree: &Tree| (tree.leaf_labels().count(), tree.n_distinct_labels());
        self.trees.par_iter().map(size).collect()
    }

    /// For each species, the families that have it, and its leaves in them. A family of samples gives
    /// their mean.
    pub fn occupancy(&self, samples: &Samples) -> Vec<(f64, f64)> {
        let mut counts = vec![(0.0, 0.0); self.n_species];
        let mut last_tree = vec![usize::MAX; self.n_species];
        for (tree, share) in samples.shares(self.trees.len()) {
            for species in self.trees[tree].leaf_labels().map(|species| species as usize) {
                if std::mem::replace(&mut last_tree[species], tree) != tree {
                    counts[species].0 += share;
                }
                counts[species].1 += share;
            }
        }
        counts
    }

    pub fn are_single_copy(&self) -> bool {
        self.trees.par_iter().all(Tree::is_single_copy)
    }

    /// For each species, its leaves in the tree.
    pub fn copies(&self, tree: usize) -> Vec<u32> {
        let mut counts = vec![0; self.n_species];
        self.trees[tree].leaf_labels().for_each(|species| counts[species as usize] += 1);
        counts
    }

    /// Whether a family that counts has both species.
    pub fn has_together(&self, pair: [u32; 2]) -> bool {
        let has_both = |tree: &Tree| pair.iter().all(|species| tree.label.contains(species));
        self.trees.iter().zip(&self.weights).any(|(tree, &weight)| weight > 0.0 && has_both(tree))
    }

    pub fn survey_supports(&self) -> SupportSurvey {
        let of_tree = |tree: &Tree| {
            let Some((lowest, highest)) = support_range(tree) else {
                let trees_without = usize::from(tree.n_internal_edges() > 0);
                return SupportSurvey { trees_without, ..SupportSurvey::default() };
            };
            SupportSurvey {
                lowest: lowest.min(0.0),
                highest: highest.max(0.0),
                trees_with_values: 1,
                trees_without: 0,
                trees_of_fractions: usize::from(has_fractions(tree, highest)),
            }
        };
        self.trees.par_iter().map(of_tree).reduce(SupportSurvey::default, |a, b| SupportSurvey {
            lowest: a.lowest.min(b.lowest),
            highest: a.highest.max(b.highest),
            trees_with_values: a.trees_with_values + b.trees_with_values,
            trees_without: a.trees_without + b.trees_without,
            trees_of_fractions: a.trees_of_fractions + b.trees_of_fractions,
        })
    }
}
