//! The second count, for a branch that the first leaves in doubt: many species stand for each part.
//!
//! Their quartets are too many to list. But a quartet's weight is a product over its tips and edges,
//! so one walk up the subtree adds them all, as in weighted ASTRAL (Zhang and Mirarab 2022). Each walk
//! serves several branches, one in each lane.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use super::induced::{Ahead, InducedTree, Quadripartition, Way};
use super::lanes::{LANES, Lanes};
use super::nearest::{DECAY, DUPLICATION_ROOT};
use super::weigh::{MrcaDepths, Pairings, TYPICAL_OUTER_LENGTH};
use crate::reduce::subtrees::{Depth, EVIDENCE_STEPS, Family, Move, Subtree};
use crate::trees::rooted::RootedTree;

/// Species join a part, fork by fork, until it has this many. More gain nothing.
const SPECIES_A_PART: usize = 16;
/// A quartet's weight falls by a factor of e over this much outer path, in mean edge lengths.
const OUTER_SCALE: f32 = 16.0;

/// The two parts of each pair. Pairs k and k + 3 make up pairing k.
const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [2, 3], [1, 3], [1, 2]];

/// e^−x for x of at least 0, to within 1e-4, in steps that give the same bits on every machine.
#[inline(always)]
pub fn fading(x: f32) -> f32 {
    let y = x.min(16.0) * (1.0 / 16.0);
    let series = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0))));
    let fourth = (series * series) * (series * series);
    1.0 / ((fourth * fourth) * (fourth * fourth))
}

/// Sums over the unfinished quartets within a clade, weighted as far as their paths go there.
#[derive(Clone, Copy, Default)]
struct Clade {
    /// The tips of each part.
    tips: [Lanes; 4],
    /// Two tips, for each of the [`PAIRS`].
    pairs: [Lanes; 6],
    /// The same, times the belief in the path from where they meet.
    believed: [Lanes; 6],
    /// For each pairing, three tips that lack one of a given part.
    triples: Pairings<[Lanes; 4]>,
}

impl Clade {
    #[inline(always)]
    fn rise(&mut self, belief: f32, fading: f32) {
        for part in 0..4 {
            self.tips[part] *= fading;
            (0..3).for_each(|k| self.triples[k][part] *= fading);
        }
        for pair in 0..6 {
            self.believed[pair] += (self.pairs[pair] - self.believed[pair]) * belief;
        }
    }

    /// Takes in single tips, which finish quartets with its triples.
    #[inline(always)]
    fn join_tips(&mut self, tips: &[Lanes; 4], quartets: &mut Pairings<Lanes>) {
        for (quartets, triples) in quartets.iter_mut().zip(&self.triples) {
            *quartets += (triples[0] * tips[0] + triples[1] * tips[1])
                + (triples[2] * tips[2] + triples[3] * tips[3]);
        }
        for (pair, [a, b]) in PAIRS.into_iter().enumerate() {
            let believed = self.believed[(pair + 3) % 6];
            self.triples[pair % 3][a] += believed * tips[b];
            self.triples[pair % 3][b] += believed * tips[a];
            self.pairs[pair] += self.tips[a] * tips[b] + self.tips[b] * tips[a];
        }
        (0..4).for_each(|part| self.tips[part] += tips[part]);
    }

    #[inline(always)]
    fn join(&mut self, other: &Self, quartets: &mut Pairings<Lanes>) {
        let own_tips = self.tips;
        for pair in 0..6 {
            let (believed, facing) = (self.believed[pair], (pair + 3) % 6);
            quartets[pair % 3] += believed * other.pairs[facing]
                + (self.pairs[pair] - believed) * other.believed[facing];
        }
        self.join_tips(&other.tips, quartets);
        for (pair, [a, b]) in PAIRS.into_iter().enumerate() {
            let (k, believed) = (pair % 3, other.believed[(pair + 3) % 6]);
            quartets[k] += other.triples[k][a] * own_tips[a] + other.triples[k][b] * own_tips[b];
            self.triples[k][a] += other.triples[k][a] + believed * own_tips[b];
            self.triples[k][b] += other.triples[k][b] + believed * own_tips[a];
            self.pairs[pair] += other.pairs[pair];
            self.believed[pair] += other.believed[pair];
        }
    }
}

/// The branches of one walk, and the tips that vote on them. Its buffers serve one subtree after another.
#[derive(Default)]
pub struct Panel {
    /// Each with the factor on its votes.
    branches: Vec<(usize, f32)>,
    /// For each tip, its weight in each part.
    weights: Vec<[Lanes; 4]>,
    /// One bit for each tip that has any.
    is_seated: Vec<u64>,
    seated: Vec<u16>,
    ways: Vec<Way>,
    open: Vec<Depth>,
    clades: Vec<Clade>,
}

impl Panel {
    #[inline(always)]
    fn seat(&mut self, tip: u16, part: usize, weight: f32) {
        let (tip, lane) = (usize::from(tip), self.branches.len() % LANES);
        self.is_seated[tip / 64] |= 1 << (tip % 64);
        self.weights[tip][part].0[lane] = weight;
    }

    /// Seats the nearest species that lie that way, and returns their total weight.
    #[inline(always)]
    fn seat_part(&mut self, induced: &InducedTree, way: Way, part: usize) -> f32 {
        let (mut n_species, mut weight, mut total, mut done) = (0, 1.0, 0.0, 0);
        self.ways.clear();
        self.ways.push(way);
        while done < self.ways.len() && n_species < SPECIES_A_PART {
            for at in std::mem::replace(&mut done, self.ways.len())..done {
                match induced.ahead(self.ways[at]) {
                    Ahead::Nothing => {}
                    Ahead::Fork(onward) => self.ways.extend(onward),
                    Ahead::Species(tips) => {
                        let share = weight / tips.len() as f32;
                        tips.iter().for_each(|&tip| self.seat(tip, part, share));
                        (n_species, total) = (n_species + 1, total + weight);
                    }
                }
            }
            weight *= DECAY;
        }
        total
    }

    #[inline(always)]
    fn add_branch(&mut self, induced: &InducedTree, around: Quadripartition) {
        let Quadripartition { branch, ways, has_root } = around;
        let mut product = 1f32;
        for (part, way) in ways.into_iter().enumerate() {
            let mut total = self.seat_part(induced, way, part);
            if has_root && part == 3 {
                let root = DUPLICATION_ROOT / (1.0 - DUPLICATION_ROOT)
                    * if total > 0.0 { total } else { 1.0 };
                self.seat(0, part, root);
                total += root;
            }
            product *= total;
        }
        // A subtree with more species around the branch has a little more say.
        self.branches.push((branch, product.sqrt().sqrt() / product));
    }

    #[inline(always)]
    fn walk(&mut self, family: &Family, subtree: &Subtree, depths: &MrcaDepths) -> Pairings<Lanes> {
        let Self { weights, is_seated, seated, open, clades, .. } = self;
        seated.clear();
        for (word, bits) in is_seated.iter_mut().enumerate() {
            while *bits != 0 {
                seated.push((64 * word) as u16 + bits.trailing_zeros() as u16);
                *bits &= *bits - 1;
            }
        }
        let parting = |at: usize| seated.get(at + 1).map(|&next| depths.of(seated[at], next));
        let (scale, mut quartets) =
            (family.step as f32 / OUTER_SCALE, Pairings::<Lanes>::default());
        clades.clear();
        subtree.walk(
            seated.iter().enumerate().map(|(at, &tip)| (tip, parting(at))),
            open,
            #[inline(always)]
            |step| match (step, &mut clades[..]) {
                (Move::Tip { tip, length, joins }, below) => {
                    let [a, b, c, d] = std::mem::take(&mut weights[usize::from(tip)]);
                    let fading = fading(length as f32 * scale);
                    let tips = [a * fading, b * fading, c * fading, d * fading];
                    match below.last_mut().filter(|_| joins) {
                        Some(top) => top.join_tips(&tips, &mut quartets),
                        None => clades.push(Clade { tips, ..Clade::default() }),
                    }
                }
                (Move::Rise { evidence, length, joins }, [below @ .., top]) => {
                    let belief = 1.0 - fading(evidence as f32 / EVIDENCE_STEPS);
                    top.rise(belief, fading(length as f32 * scale));
                    if let Some(next) = below.last_mut().filter(|_| joins) {
                        next.join(top, &mut quartets);
                        clades.truncate(clades.len() - 1);
                    }
                }
                (Move::Rise { .. }, []) => {}
            },
        );
        quartets
    }

    #[inline(always)]
    fn vote(
        &mut self,
        (family, subtree): (&Family, &Subtree),
        depths: &MrcaDepths,
        count: &mut impl FnMut(usize, Pairings<f64>),
    ) {
        let quartets = self.walk(family, subtree, depths);
        let without_lengths = fading(TYPICAL_OUTER_LENGTH / OUTER_SCALE);
        let factor = if family.mean_length.is_some() { 1.0 } else { without_lengths };
        for (lane, (branch, say)) in self.branches.drain(..).enumerate() {
            count(
                branch,
                quartets.map(|sums| subtree.say * f64::from(sums.0[lane] * say * factor)),
            );
        }
    }

    /// Gives `count` the votes of one subtree on each `wanted` branch that it reaches.
    #[inline(always)]
    pub fn cast(
        &mut self,
        tree: &RootedTree,
        voter @ (_, subtree): (&Family, &Subtree),
        (induced, depths): (&InducedTree, &MrcaDepths),
        wanted: impl Fn(usize) -> bool,
        mut count: impl FnMut(usize, Pairings<f64>),
    ) {
        self.weights.resize(subtree.tips.len().max(self.weights.len()), Default::default());
        self.is_seated.resize(subtree.tips.len().div_ceil(64), 0);
        induced.for_each_quadripartition(
            tree,
            subtree.rooted_at_duplication,
            wanted,
            #[inline(always)]
            |around| {
                self.add_branch(induced, around);
                if self.branches.len() == LANES {
                    self.vote(voter, depths, &mut count);
                }
            },
        );
        if !self.branches.is_empty() {
            self.vote(voter, depths, &mut count);
        }
    }
}
