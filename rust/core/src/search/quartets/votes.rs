//! One pass over the families, which gives the votes on all branches at once.

use rayon::prelude::*;

use super::induced::InducedTree;
use super::panels::{Panels, n_seated};
use super::tally::{FamilySums, Tally, merged};
use super::weigh::{self, MrcaDepths};
use super::wide::WideCount;
use crate::control::Control;
use crate::cpu::tuned;
use crate::reduce::drawn::{FAMILIES_A_SPECIES, are_plentiful, draw};
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::{CutFamilies, Family, Subtree};
use crate::trees::rooted::RootedTree;

/// The families are taken in at most this many runs, each added up in order. The runs depend on the
/// data alone, so the threads cannot change a sum.
const RUNS: usize = 32;
const TIPS_A_NODE: usize = 2;

/// The first count of a branch stands if its leader is ahead by this many standard errors.
const CLEAR_LEAD: f64 = 2.0;
/// The wide count's time grows with the species outside a branch's largest part. Past this many, the
/// first count stands.
const MOST_SEATED: usize = 1000;

/// How many species stand for each part of a quadripartition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    Narrow,
    Wide,
}

/// The branches of a species tree that a count is asked about.
pub enum Ballot {
    /// For each node, whether its branch is one of them.
    Narrow(Vec<bool>),
    Wide(Panels),
}

impl Ballot {
    /// `None` if no internal branch is `wanted`.
    pub fn new(tree: &RootedTree, count: Count, wanted: impl Fn(usize) -> bool) -> Option<Self> {
        let nodes = 0..tree.n_nodes();
        let is_asked = |node: usize| tree.is_internal_branch(node) && wanted(node);
        let branches: Vec<usize> = nodes.clone().filter(|&node| is_asked(node)).collect();
        (!branches.is_empty()).then(|| match count {
            Count::Narrow => Self::Narrow(nodes.map(is_asked).collect()),
            Count::Wide => Self::Wide(Panels::new(tree, &branches)),
        })
    }
}

/// Gene trees, how much each counts, and which of them are one family.
#[derive(Clone, Copy)]
pub struct Voters<'a> {
    pub families: &'a [Family],
    /// In units of the `typical_weight`.
    pub weights: &'a [f64],
    pub typical_weight: f64,
    pub samples: &'a Samples,
    pub has_individuals: bool,
    pub has_duplications: bool,
    pub seems_error_free: bool,
    pub control: &'a Control,
}

/// What is needed to look up the quartets of one subtree around any branch of the species tree.
#[derive(Default)]
pub struct SubtreeIndex {
    pub induced: InducedTree,
    pub mrca_depths: MrcaDepths,
    wide: WideCount,
}

impl SubtreeIndex {
    #[inline(always)]
    pub fn load(&mut self, tree: &RootedTree, subtree: &Subtree) {
        self.induced.load(tree, subtree);
        self.induced.find_nearest(subtree);
        self.mrca_depths.load(subtree);
    }
}

impl<'a> Voters<'a> {
    pub fn new(cut: &'a CutFamilies, samples: &'a Samples, control: &'a Control) -> Self {
        Self {
            families: &cut.families,
            weights: &cut.weights,
            typical_weight: cut.typical_weight,
            samples,
            has_individuals: cut.has_individuals,
            has_duplications: cut.has_duplications,
            seems_error_free: cut.trust.seems_error_free,
            control,
        }
    }

    pub fn n_families(&self) -> usize {
        self.samples.n_families(self.families.len())
    }

    pub fn family_weights(&self) -> impl Iterator<Item = f64> {
        self.samples.weights(self.weights)
    }

    /// The trees of a family that count, each with its number and weight.
    pub fn trees_of(&self, family: usize) -> impl Iterator<Item = (usize, &'a Family, f64)> {
        let trees = self
            .samples
            .trees_of(family)
            .map(|tree| (tree, &self.families[tree], self.weights[tree]));
        trees.filter(|tree| tree.2 > 0.0 && !self.control.is_cancelled())
    }

    /// The species of each tip, in those of a family's subtrees that `count`.
    pub fn species_of(
        &self,
        family: usize,
        count: impl Fn(&Subtree) -> bool,
    ) -> impl Iterator<Item = u32> {
        let subtrees = self.trees_of(family).flat_map(|tree| &tree.1.subtrees);
        subtrees
            .filter(move |subtree| count(subtree))
            .flat_map(|subtree| &subtree.tips[1..])
            .map(|tip| tip.species.into())
    }

    /// The weights with only a [`draw`] of the families left, which goes by the subtrees that `count`.
    /// `None` if the families are too few to need one.
    pub fn drawn(&self, n_species: usize, count: impl Fn(&Subtree) -> bool) -> Option<Vec<f64>> {
        self.drawn_for(FAMILIES_A_SPECIES, n_species, count)
    }

    /// The same for any `quota` of families a species.
    pub fn drawn_for(
        &self,
        quota: usize,
        n_species: usize,
        count: impl Fn(&Subtree) -> bool,
    ) -> Option<Vec<f64>> {
        (self.n_families() > 2 * quota).then(|| {
            let species_of = |family| self.species_of(family, &count);
            let mut weights = vec![0.0; self.weights.len()];
            for family in draw(self.family_weights(), (n_species, quota), species_of, |_, _| {}) {
                self.trees_of(family).for_each(|(tree, _, weight)| weights[tree] = weight);
            }
            weights
        })
    }

    /// With the [`Self::drawn`] weights, if there are any.
    pub fn among(&self, drawn: &'a Option<Vec<f64>>) -> Self {
        Self { weights: drawn.as_deref().unwrap_or(self.weights), ..*self }
    }

    /// The tips of each subtree that has weight.
    fn subtree_sizes(&self) -> impl Iterator<Item = usize> {
        let voting = self.families.iter().zip(self.weights).filter(|tree| *tree.1 > 0.0);
        voting.flat_map(|tree| &tree.0.subtrees).map(|subtree| subtree.tips.len())
    }

    pub fn are_plentiful(&self, n_species: usize) -> bool {
        are_plentiful(self.subtree_sizes().sum(), n_species)
    }

    /// Each run has tables over all the nodes, which must not outweigh the data.
    pub fn n_runs(&self, n_nodes: usize) -> usize {
        let tips: usize = self.subtree_sizes().take(RUNS * n_nodes).sum();
        (tips / (TIPS_A_NODE * n_nodes)).clamp(2, RUNS)
    }

    /// Gives `visit` the number of each family that has weight, and returns each run's state in order.
    pub fn in_runs<T: Send>(
        &self,
        n_nodes: usize,
        start: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &mut SubtreeIndex, usize) + Sync,
    ) -> Vec<T> {
        // A draw is mostly the first families, so the runs are made of those that vote.
        let has_weight =
            |&family: &usize| self.samples.trees_of(family).any(|tree| self.weights[tree] > 0.0);
        let voting = Vec::from_iter((0..self.n_families()).filter(has_weight));
        self.control.start_pass(voting.len());
        let run = |indexed: &mut SubtreeIndex, families: &[usize]| {
            let mut state = start();
            for &family in families {
                tuned(
                    #[inline(always)]
                    || visit(&mut state, indexed, family),
                );
            }
            self.control.advance(families.len());
            state
        };
        let runs = voting.par_chunks(voting.len().div_ceil(self.n_runs(n_nodes)).max(1));
        runs.with_max_len(1).map_init(SubtreeIndex::default, run).collect()
    }

    /// Adds the votes of one family on each branch of the `ballot` to its `sums`.
    #[inline(always)]
    pub fn cast(
        &self,
        tree: &RootedTree,
        indexed: &mut SubtreeIndex,
        number: usize,
        ballot: &Ballot,
        sums: &mut FamilySums<3>,
    ) {
        let SubtreeIndex { induced, mrca_depths, wide } = indexed;
        for (_, family, weight) in self.trees_of(number) {
            for subtree in &family.subtrees {
                let is_asked = match ballot {
                    Ballot::Narrow(is_asked) => |branch: usize| is_asked[branch],
                    Ballot::Wide(panels) => {
                        wide.cast(panels, family, subtree, |branch, votes| {
                            sums.add(branch, votes, weight)
                        });
                        continue;
                    }
                };
                induced.load(tree, subtree);
                if !induced.reaches(tree, subtree.rooted_at_duplication, is_asked) {
                    continue;
                }
                mrca_depths.load(subtree);
                induced.find_nearest(subtree);
                induced.for_each_branch(
                    tree,
                    subtree.rooted_at_duplication,
                    is_asked,
                    #[inline(always)]
                    |branch, groups| {
                        sums.add(
                            branch,
                            weigh::votes(family, subtree, mrca_depths, groups),
                            weight,
                        );
                    },
                );
            }
        }
    }

    /// For each node, the votes on its branch if that is internal and `wanted`.
    pub fn tallies(
        &self,
        tree: &RootedTree,
        count: Count,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<Tally> {
        let nodes = tree.n_nodes();
        let Some(ballot) = Ballot::new(tree, count, wanted) else {
            return vec![Tally::default(); nodes];
        };
        let runs = self.in_runs(
            nodes,
            || (vec![Tally::default(); nodes], FamilySums::new(nodes)),
            #[inline(always)]
            |(tallies, sums), indexed, number| {
                self.cast(tree, indexed, number, &ballot, sums);
                sums.take().for_each(|(branch, votes)| tallies[branch].add_family(votes));
            },
        );
        merged(runs.iter().map(|run| &run.0), nodes)
    }

    /// For each node, the count that decides its branch, given the `narrow` votes on all of them.
    ///
    /// The four nearest tips serve best where the branches around are right. Where those are in doubt
    /// too, or each species has several individuals, further tips know as much.
    pub fn counts(&self, tree: &RootedTree, narrow: &[Tally]) -> Vec<Count> {
        let is_close = |tally: &Tally| tally.total() > 0.0 && tally.margin() < CLEAR_LEAD;
        let mut close_at = vec![0; tree.n_nodes()];
        for branch in (0..narrow.len()).filter(|&branch| is_close(&narrow[branch])) {
            tree.ends_of(branch).into_iter().for_each(|node| close_at[node] += 1);
        }
        let has_close_neighbor =
            |branch| tree.ends_of(branch).iter().any(|&node| close_at[node] > 1);
        let needs_more = |branch: usize| {
            is_close(&narrow[branch])
                && (self.has_individuals || has_close_neighbor(branch))
                && n_seated(tree, branch) <= MOST_SEATED
        };
        (0..narrow.len())
            .map(|branch| if needs_more(branch) { Count::Wide } else { Count::Narrow })
            .collect()
    }

    /// For each node, the votes that decide its branch.
    pub fn deciding(&self, tree: &RootedTree, narrow: &[Tally]) -> Vec<Tally> {
        let counts = self.counts(tree, narrow);
        let wide = self.tallies(tree, Count::Wide, |branch| counts[branch] == Count::Wide);
        let of_branch = |branch: usize| {
            if counts[branch] == Count::Wide { wide[branch] } else { narrow[branch] }
        };
        (0..narrow.len()).map(of_branch).collect()
    }
}
