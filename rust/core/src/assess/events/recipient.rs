//! Which of the four sides of a fork received the genes, as the paths between them show.
//!
//! Only the recipient's genes have two histories. So the paths among the other three are as long in
//! the families that follow the second parent as in those that follow the first.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use super::resample::Resample;
use super::sum::Sum;
use crate::assess::quantiles::Quantiles;

/// The recipient's removal must leave less than this share of the change that any other's leaves.
const MOST_LEFT: f64 = 0.5;
/// And the difference must be this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;
/// Genes are nearer if they are so in three pairs of families out of four.
const NEARER: f64 = 0.5;

/// The pairs among a clade and the three directions of a node, back first.
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// One quartet of one family.
#[derive(Clone, Copy, Debug)]
pub struct Paths {
    /// Of the family, among those drawn.
    pub place: usize,
    pub weight: f64,
    /// The one that the clade's gene is paired with: back, or one of the two onward.
    pub direction: usize,
    /// In the order of [`PAIRS`], and in the tree's own unit.
    pub lengths: [f32; 6],
    pub rate: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    Clade,
    /// The lineage that its genes are drawn toward.
    Toward,
    /// Its sister, or the third direction: the two lineages only seem to exchange genes.
    Neither,
}

/// What the lengths say of an excess.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passage {
    /// `None` if they do not tell.
    pub recipient: Option<Recipient>,
    /// Whether the clade's genes are nearer to the other lineage's where they are drawn toward it. They
    /// are not if long branches attract, if paralogs hide, or if the parent is unsampled.
    pub is_nearer: bool,
    /// The median path to the other lineage from the clade's genes that are not drawn toward it.
    pub path_between_parents: Option<f64>,
}

impl Passage {
    pub fn names_the_clade(&self) -> bool {
        self.recipient == Some(Recipient::Clade) && self.is_nearer
    }
}

/// The families' quartets at one node.
pub struct PathsByDirection {
    quartets: Vec<Paths>,
    /// For each pair, each quartet's path over its family's rate, and its number. In order.
    ranked: [Vec<(f32, usize)>; 6],
    /// For each onward direction, its [`Passage::path_between_parents`].
    medians: [Option<f64>; 2],
}

impl PathsByDirection {
    pub fn new(quartets: impl Iterator<Item = Paths>) -> Self {
        let quartets: Vec<Paths> = quartets.collect();
        let ranked = std::array::from_fn(|pair| {
            let paths = quartets
                .iter()
                .map(|quartet| (quartet.lengths[pair] / quartet.rate).max(0.0).abs());
            let mut ranked: Vec<(f32, usize)> = paths.zip(0..).collect();
            // No path is negative, so their bits are in the same order as they are.
            ranked.sort_unstable_by_key(|entry| entry.0.to_bits());
            ranked
        });
        let at_home = || quartets.iter().filter(|quartet| quartet.direction == 0);
        let medians = [1, 2].map(|pair| {
            at_home().next()?;
            Some(
                Quantiles::new(
                    at_home().map(|quartet| (quartet.lengths[pair].into(), quartet.weight)),
                )
                .at(0.5),
            )
        });
        Self { quartets, ranked, medians }
    }

    /// Among the pairs of a quartet that goes back and one that takes the onward direction `way`: the share
    /// in which the path of `pair` is shorter in the latter, less the share in which it is longer.
    pub fn shortening(&self, pair: usize, way: usize, resample: &Resample) -> f64 {
        let (mut passed, mut balance) = ([0.0; 3], 0.0);
        for equal in self.ranked[pair].chunk_by(|a, b| a.0 == b.0) {
            let mut here = [0.0; 3];
            for Paths { place, weight, direction, .. } in
                equal.iter().map(|entry| &self.quartets[entry.1])
            {
                here[*direction] += weight * resample.times(*place);
            }
            balance += here[0] * passed[1 + way] - here[1 + way] * passed[0];
            (0..3).for_each(|k| passed[k] += here[k]);
        }
        balance / (passed[0] * passed[1 + way])
    }

    pub fn passage(&self, way: usize, resample: &Resample) -> Passage {
        let mut weights = [Sum::default(); 3];
        for quartet in &self.quartets {
            weights[quartet.direction].add_often(quartet.weight, resample.times(quartet.place));
        }
        let [at_home, away] = [0, 1 + way].map(|direction| weights[direction].z().powi(2));
        if at_home == 0.0 || away == 0.0 {
            return Passage::default();
        }
        let shortened: [f64; 6] = std::array::from_fn(|pair| self.shortening(pair, way, resample));
        let left_without = |side: usize| {
            let others = PAIRS.iter().zip(shortened).filter(|(pair, _)| !pair.contains(&side));
            (others.map(|(_, change)| change.abs()).fold(0.0, f64::max), side)
        };
        let mut left = [0, 1, 2, 3].map(left_without);
        left.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(least, side), (next, _), ..] = left;
        let error = ((1.0 / at_home + 1.0 / away) / 3.0).sqrt();
        let is_plain = least < MOST_LEFT * next && next - least >= STANDARD_ERRORS * error;
        let recipient = match side {
            0 => Recipient::Clade,
            _ if side == 2 + way => Recipient::Toward,
            _ => Recipient::Neither,
        };
        Passage {
            recipient: is_plain.then_some(recipient),
            is_nearer: shortened[1 + way] >= NEARER.max(STANDARD_ERRORS * error),
            path_between_parents: self.medians[way],
        }
    }
}
