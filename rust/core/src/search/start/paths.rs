//! A start tree for the votes: neighbour joining on the mean paths between species in the subtrees.
//!
//! Paths outlast misplaced genes better than splits do. Their lengths also relate species that no
//! family has together with their neighbours, where no quartet can.
//!
//! The manual: `docs/method.md#2-build-a-start-tree`.

use fastrand::Rng;

use super::JOIN_AT_MOST;
use super::joining::join_by;
use crate::reduce::drawn::FIRST_QUOTA;
use crate::reduce::subtrees::{Depth, EVIDENCE_STEPS, Family, Move, Subtree};
use crate::search::quartets::faded::fading;
use crate::search::quartets::tally::summed;
use crate::search::quartets::votes::Voters;
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::Builder;

/// An edge counts by its length for this share, and by the belief in it for the rest.
const BY_LENGTH: f32 = 0.75;
/// Real families have wild lengths, so no edge counts as longer than this many mean ones.
const LONGEST_EDGE: f32 = 20.0;
/// The mean of fewer paths is rough.
const ENOUGH_PATHS: f64 = 20.0;

pub struct PathTree {
    pub tree: BinaryTree,
    /// Whether a tenth of the pairs of species have too few paths.
    pub is_rough: bool,
}

/// For each ordered pair of species: their paths, weighted; the weights; and the number of paths.
struct PathSums {
    n_species: usize,
    sums: Vec<[f32; 4]>,
    /// The species of each tip passed, and its path up to the top of its clade.
    tips: Vec<(usize, f32)>,
    /// Where each open clade's tips start.
    starts: Vec<usize>,
    open: Vec<Depth>,
}

impl PathSums {
    #[inline(always)]
    fn add(&mut self, family: &Family, subtree: &Subtree, weight: f64) {
        let Self { n_species, sums, tips, starts, open } = self;
        let edge = |belief: f32, length: u32| match family.mean_length {
            None => belief,
            Some(_) => {
                let length = (length as f32 * family.step as f32).min(LONGEST_EDGE);
                BY_LENGTH * length + (1.0 - BY_LENGTH) * belief
            }
        };
        // A large subtree has more edges on each path, and is less often a stray copy.
        let count = (weight.min(1.0) * subtree.say) as f32;
        let weight = (weight * subtree.say) as f32 * subtree.n_species as f32;
        let parting = |at: usize| subtree.tips.get(at + 1).map(|next| next.mrca_depth);
        tips.clear();
        starts.clear();
        subtree.walk(
            (1..subtree.tips.len()).map(|at| (at as u16, parting(at))),
            open,
            #[inline(always)]
            |step| {
                let joins = match step {
                    Move::Tip { tip, length, joins } => {
                        let tip = subtree.tips[usize::from(tip)];
                        starts.push(tips.len());
                        tips.extend(
                            (tip.turn < 2).then(|| (tip.species.into(), edge(1.0, length))),
                        );
                        joins
                    }
                    Move::Rise { evidence, length, joins } => {
                        let more = edge(1.0 - fading(evidence as f32 / EVIDENCE_STEPS), length);
                        tips[starts[starts.len() - 1]..].iter_mut().for_each(|tip| tip.1 += more);
                        joins
                    }
                };
                if let Some(start) = starts.pop_if(|_| joins) {
                    let (earlier, later) = (&tips[starts[starts.len() - 1]..start], &tips[start..]);
                    let (few, many) = if earlier.len() < later.len() {
                        (earlier, later)
                    } else {
                        (later, earlier)
                    };
                    for &(species, first) in few {
                        let row = &mut sums[species * *n_species..][..*n_species];
                        for &(other, second) in many {
                            let path = [weight * (first + second), weight, count, 0.0];
                            (0..4).for_each(|k| row[other][k] += path[k]);
                        }
                    }
                }
            },
        );
    }
}

/// `None` if the species are too many to join. Ties are broken at random.
pub fn path_tree(n_species: usize, voters: &Voters, rng: &mut Rng) -> Option<PathTree> {
    if !(4..=JOIN_AT_MOST).contains(&n_species) {
        return None;
    }
    let draw = || voters.drawn_for(FIRST_QUOTA, n_species, |_| true);
    let drawn = voters.are_plentiful(n_species).then(draw).flatten();
    let found = join_by_paths(n_species, &voters.among(&drawn), rng);
    Some(if found.is_rough && drawn.is_some() {
        join_by_paths(n_species, voters, rng)
    } else {
        found
    })
}

fn join_by_paths(n_species: usize, voters: &Voters, rng: &mut Rng) -> PathTree {
    let n_pairs = n_species * n_species;
    let start = || PathSums {
        n_species,
        sums: vec![[0.0; 4]; n_pairs],
        tips: Vec::new(),
        starts: Vec::new(),
        open: Vec::new(),
    };
    let runs = voters.in_runs(
        n_pairs,
        start,
        #[inline(always)]
        |sums, _, number| {
            for (_, family, weight) in voters.trees_of(number) {
                family.subtrees.iter().for_each(|subtree| sums.add(family, subtree, weight));
            }
        },
    );
    let widened = |run: PathSums| run.sums.into_iter().map(|sum| sum.map(f64::from)).collect();
    let sums = summed(runs.into_iter().map(widened), n_pairs);
    let both = |a: u32, b: u32, k: usize| {
        let (a, b) = (a as usize, b as usize);
        sums[a * n_species + b][k] + sums[b * n_species + a][k]
    };
    let mut order: Vec<u32> = (0..n_species as u32).collect();
    rng.shuffle(&mut order);
    let mean = |a: u32, b: u32| if a == b { 0.0 } else { both(a, b, 0) / both(a, b, 1) };
    let matrix = order.iter().map(|&a| order.iter().map(|&b| mean(a, b)).collect()).collect();
    let pairs = (0..n_species as u32).flat_map(|a| (0..a).map(move |b| (a, b)));
    let n_rough = pairs.clone().filter(|&(a, b)| both(a, b, 2) < ENOUGH_PATHS).count();
    let is_rough = 10 * n_rough >= pairs.count();
    PathTree { tree: join_by(matrix, Builder::new(n_species), order), is_rough }
}
