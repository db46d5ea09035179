//! For sets of four species, the share of families that have each of the three pairings.
//!
//! A family's subtrees that resolve the four share its one vote, so that paralogs are
//! never compared and a large family counts no more than a small one.

use std::collections::BTreeSet;

use fastrand::Rng;
use rayon::prelude::*;

use crate::reduce::subtrees::Subtree;
use crate::search::quartets::tally::add;
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh::{MrcaDepths, Pairings};

/// The quartets are divided among the threads in this many parts, each of which reads every family.
const PARTS: usize = 16;
/// So many tips of a species are compared, since their quartets grow with the fourth power.
const MOST_TIPS: u16 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Factors {
    /// As asked: a, b, c and d.
    pub species: [u32; 4],
    /// The weights of the families with ab|cd, ac|bd and ad|bc.
    pub votes: Pairings<f64>,
    /// How many families those are, whatever their weights and their numbers of samples.
    pub n_families: usize,
}

/// Every set of four species, in order, or a random `most` of them if there are more.
pub fn quartets(n_species: u32, most: usize, seed: u64) -> Vec<[u32; 4]> {
    let n = u128::from(n_species);
    if n_species < 4 || n * (n - 1) * (n - 2) * (n - 3) / 24 <= most as u128 {
        let pairs = |from: u32| {
            (from..n_species).flat_map(move |a| (a + 1..n_species).map(move |b| (a, b)))
        };
        return pairs(0).flat_map(|(a, b)| pairs(b + 1).map(move |(c, d)| [a, b, c, d])).collect();
    }
    let (mut rng, mut drawn) = (Rng::with_seed(seed), BTreeSet::new());
    while drawn.len() < most {
        let mut four = [0; 4].map(|_| rng.u32(..n_species));
        four.sort_unstable();
        drawn.extend(four.is_sorted_by(|a, b| a < b).then_some(four));
    }
    drawn.into_iter().collect()
}

/// Looks up the subtrees of one gene tree by species. Its buffers serve one tree after another.
#[derive(Default)]
struct TreeIndex {
    /// For each species, the subtrees that have it, in order, each with its tip there.
    tips: Vec<Vec<(u32, u16)>>,
    mrca_depths: Vec<MrcaDepths>,
}

impl TreeIndex {
    fn load(&mut self, subtrees: &[Subtree]) {
        self.tips.iter_mut().for_each(Vec::clear);
        self.mrca_depths.resize_with(subtrees.len().max(self.mrca_depths.len()), Default::default);
        for (number, subtree) in (0..).zip(subtrees).filter(|(_, subtree)| subtree.n_species > 3) {
            self.mrca_depths[number as usize].load(subtree);
            for (tip, gene) in
                (1..=u16::MAX).zip(&subtree.tips[1..]).filter(|(_, gene)| gene.turn < MOST_TIPS)
            {
                self.tips[gene.species as usize].push((number, tip));
            }
        }
    }

    /// How many subtrees have each pairing. One with several tips for a species divides its vote.
    fn count(&self, species: [u32; 4]) -> Pairings<f64> {
        let mut counts = [0.0; 3];
        for first in self.tips[species[0] as usize].chunk_by(|a, b| a.0 == b.0) {
            let subtree = first[0].0;
            let tips = |at: usize| {
                let tips = &self.tips[species[at] as usize];
                let later = &tips[tips.partition_point(|tip| tip.0 < subtree)..];
                Some(&later[..later.iter().take_while(|tip| tip.0 == subtree).count()])
                    .filter(|tips| !tips.is_empty())
            };
            let Some(second) = tips(1) else { continue };
            let (Some(third), Some(fourth)) = (tips(2), tips(3)) else { continue };
            let depth = |x, y| self.mrca_depths[subtree as usize].of(x, y).evidence();
            let share = 1.0 / (first.len() * second.len() * third.len() * fourth.len()) as f64;
            for (a, b) in pairs(first, second) {
                for (c, d) in pairs(third, fourth) {
                    let sums = [
                        depth(a, b) + depth(c, d),
                        depth(a, c) + depth(b, d),
                        depth(a, d) + depth(b, c),
                    ];
                    (0..3)
                        .for_each(|k| counts[k] += share * f64::from(sums[k] > sums[(k + 1) % 3]));
                }
            }
        }
        counts
    }
}

fn pairs(first: &[(u32, u16)], second: &[(u32, u16)]) -> impl Iterator<Item = (u16, u16)> {
    first.iter().flat_map(|a| second.iter().map(|b| (a.1, b.1)))
}

pub fn count(quartets: &[[u32; 4]], n_species: usize, voters: &Voters) -> Vec<Factors> {
    let part = |quartets: &[[u32; 4]]| {
        let mut rows: Vec<_> =
            quartets.iter().map(|&species| Factors { species, ..Factors::default() }).collect();
        let mut index = TreeIndex { tips: vec![Vec::new(); n_species], ..TreeIndex::default() };
        let mut last_counted = vec![usize::MAX; rows.len()];
        for number in 0..voters.n_families() {
            for (_, family, weight) in voters.trees_of(number) {
                index.load(&family.subtrees);
                for (row, last) in rows.iter_mut().zip(&mut last_counted) {
                    let counts = index.count(row.species);
                    let total = counts.iter().sum::<f64>();
                    add(&mut row.votes, counts, weight / total.max(1.0));
                    row.n_families +=
                        usize::from(total > 0.0 && std::mem::replace(last, number) != number);
                }
            }
        }
        rows
    };
    quartets.par_chunks(quartets.len().div_ceil(PARTS).max(1)).flat_map_iter(part).collect()
}
