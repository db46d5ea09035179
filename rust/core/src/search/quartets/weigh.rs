//! The quartets of one subtree that take a tip from each of four groups, four at a time.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use ::wide::{CmpGt, f32x4, i32x4};

use super::nearest::{Group, WIDTH};
use crate::reduce::subtrees::{Depth, EVIDENCE_STEPS, Family, Subtree};
use crate::trees::range_min::RangeMin;

/// The outer paths of a typical quartet, in mean edge lengths. A tree without lengths is taken to
/// have these, so that it counts no more than one with them.
pub const TYPICAL_OUTER_LENGTH: f32 = 8.0;

/// Added to the outer length, one mean edge for each path, so that near-identical sequences do not
/// outvote the rest.
const OUTER_OFFSET: f32 = 4.0;

/// Taken off every belief, so that arbitrary edges cast no vote, however many trees repeat them.
const NEGLIGIBLE_BELIEF: f32 = 0.01;

/// For the parts a, b, c and d of a quadripartition: ab|cd, which is the species tree's own, ac|bd
/// and ad|bc.
pub type Pairings<T> = [T; 3];

/// Finds the depth of any two tips' most recent common ancestor (MRCA). Its buffer serves one
/// subtree after another.
#[derive(Default)]
pub struct MrcaDepths(RangeMin<Depth>);

impl MrcaDepths {
    #[inline(always)]
    pub fn load(&mut self, subtree: &Subtree) {
        self.0.refill(subtree.tips.iter().map(|tip| tip.mrca_depth));
    }

    /// The tips must differ.
    #[inline(always)]
    pub fn of(&self, a: u16, b: u16) -> Depth {
        self.0.min(usize::from(a.min(b)) + 1, usize::from(a.max(b)) + 1)
    }

    /// The weighted mean [`Depth::length`] at which the tips of one group part from those of another.
    #[inline(always)]
    pub fn mean(&self, a: &Group, b: &Group) -> f64 {
        let mut sum = 0.0;
        for (from, weight) in a.members() {
            sum += weight
                * b.mean(
                    #[inline(always)]
                    |to| self.of(from, to).length(),
                );
        }
        sum
    }

    /// Where `tip` parts from each of four others.
    #[inline(always)]
    fn of_four(&self, tip: u16, [a, b, c, d]: [u16; WIDTH]) -> Depths {
        let [a, b, c, d] = [self.of(tip, a), self.of(tip, b), self.of(tip, c), self.of(tip, d)];
        let lanes =
            |a: u32, b: u32, c: u32, d: u32| i32x4::new([a as i32, b as i32, c as i32, d as i32]);
        Depths {
            evidence: lanes(a.evidence(), b.evidence(), c.evidence(), d.evidence()),
            length: lanes(a.length(), b.length(), c.length(), d.length()),
        }
    }
}

/// A [`Depth`] in each lane.
///
/// Vectors are never made by `map` here. That goes through memory, and more than doubles the time.
#[derive(Clone, Copy, Default)]
struct Depths {
    evidence: i32x4,
    length: i32x4,
}

impl Depths {
    /// Each lane, plus `other`.
    #[inline(always)]
    fn plus(self, other: Depth) -> Self {
        Self {
            evidence: self.evidence + i32x4::splat(other.evidence() as i32),
            length: self.length + i32x4::splat(other.length() as i32),
        }
    }
}

/// Quartets that differ only in their tip of the fourth group, one in each lane.
pub struct Quartets {
    /// The product of the four tips' weights.
    pub weight: f32x4,
    /// The evidence on the middle path of the pairing that a quartet has; 0 for the others.
    pub evidence: Pairings<f32x4>,
    /// For each pairing, the summed depths in length at which its two pairs part. The greatest
    /// exceeds the two others by the length of the middle path.
    pub mrca_depths: Pairings<i32x4>,
    /// Half the summed depths in length of the four tips.
    half_tips: i32x4,
}

#[inline(always)]
pub fn for_each_quartet(
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    groups: &[Group; 4],
    mut visit: impl FnMut(&Quartets),
) {
    let [a, b, c, d] = groups;
    let depth = |tip: u16| subtree.tips[usize::from(tip)].length as i32;
    let d_tips = d.padded();
    let d_depths =
        i32x4::new([depth(d.tips[0]), depth(d.tips[1]), depth(d.tips[2]), depth(d.tips[3])]);
    let d_weights = f32x4::from(d.weights);
    let [mut bd, mut cd] = [[Depths::default(); WIDTH]; 2];
    let (mut bc, mut c_depths) = ([[Depth::default(); WIDTH]; WIDTH], [0; WIDTH]);
    let [n_a, n_b, n_c] = [a.len.min(WIDTH), b.len.min(WIDTH), c.len.min(WIDTH)];
    for k in 0..n_c {
        (cd[k], c_depths[k]) = (mrca_depths.of_four(c.tips[k], d_tips), depth(c.tips[k]));
    }
    for j in 0..n_b {
        bd[j] = mrca_depths.of_four(b.tips[j], d_tips);
        (0..n_c).for_each(|k| bc[j][k] = mrca_depths.of(b.tips[j], c.tips[k]));
    }
    for i in 0..n_a {
        let (ad, mut ac) = (mrca_depths.of_four(a.tips[i], d_tips), [Depth::default(); WIDTH]);
        (0..n_c).for_each(|k| ac[k] = mrca_depths.of(a.tips[i], c.tips[k]));
        for j in 0..n_b {
            let ab = mrca_depths.of(a.tips[i], b.tips[j]);
            let ab_depths = d_depths + i32x4::splat(depth(a.tips[i]) + depth(b.tips[j]));
            let ab_weights = d_weights * (a.weights[i] * b.weights[j]);
            for k in 0..n_c {
                let (first, second, third) = (cd[k].plus(ab), bd[j].plus(ac[k]), ad.plus(bc[j][k]));
                visit(&Quartets {
                    weight: ab_weights * c.weights[k],
                    evidence: leads([first.evidence, second.evidence, third.evidence]),
                    mrca_depths: [first.length, second.length, third.length],
                    half_tips: (ab_depths + i32x4::splat(c_depths[k])) >> 1,
                });
            }
        }
    }
}

/// Two of a quartet's three sums of depths are equal, and the greatest shows the pairing. This gives
/// that one its lead, and the others 0.
#[inline(always)]
pub fn leads([first, second, third]: Pairings<i32x4>) -> Pairings<f32x4> {
    let lead = |difference: i32x4| difference.round_float().fast_max(f32x4::ZERO);
    [lead(first - second), lead(second - third), lead(third - first)]
}

/// e^x for x of at least 0, its inverse to within 3e-5, in steps that give the same bits on every
/// machine.
#[inline(always)]
fn growth(x: f32x4) -> f32x4 {
    let y = x.fast_min(f32x4::splat(32.0)) * 0.125;
    let series = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0))));
    let squared = series * series;
    let fourth = squared * squared;
    fourth * fourth
}

impl Quartets {
    /// The quartets' weights, each under the pairing that it has. An unresolved one has none.
    #[inline(always)]
    pub fn spread(&self, weight: f32x4) -> Pairings<f32x4> {
        let of = |k: usize| self.evidence[k].cmp_gt(f32x4::ZERO) & weight;
        [of(0), of(1), of(2)]
    }

    /// The length of the four outer paths, along which misleading changes gather.
    #[inline(always)]
    pub fn outer_length(&self, family: &Family) -> f32x4 {
        if family.mean_length.is_none() {
            return f32x4::splat(TYPICAL_OUTER_LENGTH);
        }
        let outer = |k: usize| (self.half_tips - self.mrca_depths[k]).round_float();
        outer(0).fast_min(outer(1)).fast_min(outer(2)).fast_max(f32x4::ZERO)
            * (2.0 * family.step as f32)
    }

    /// The species' weights, times the belief that the middle path is real, over the outer length.
    ///
    /// Nothing here depends on which pairing a quartet has. So the two pairings that the species
    /// tree lacks get equal votes under the coalescent, and its own gets more.
    #[inline(always)]
    pub fn weighted(&self, outer_length: f32x4) -> f32x4 {
        let [a, b, c] = self.evidence;
        // The doubt is 1 ÷ `odds`; both divisions are made as one.
        let odds = growth((a + b + c) * (1.0 / EVIDENCE_STEPS));
        let belief = ((1.0 - NEGLIGIBLE_BELIEF) * odds - 1.0).fast_max(f32x4::ZERO);
        self.weight * belief / (odds * (OUTER_OFFSET + outer_length))
    }
}

/// Sums of vectors, one for each pairing.
#[derive(Clone, Copy, Default)]
pub struct Sums(Pairings<f32x4>);

impl Sums {
    #[inline(always)]
    pub fn add(&mut self, values: Pairings<f32x4>) {
        self.0 = [self.0[0] + values[0], self.0[1] + values[1], self.0[2] + values[2]];
    }

    #[inline(always)]
    pub fn totals(self) -> Pairings<f64> {
        let total = |k: usize| {
            let [a, b, c, d] = self.0[k].to_array();
            f64::from(a) + f64::from(b) + f64::from(c) + f64::from(d)
        };
        [total(0), total(1), total(2)]
    }
}

/// A subtree's votes, from the sums over its quartets. A small subtree has less say, since it is more
/// often a stray copy. The sums must stay linear: their squares can favour a wrong pairing for ever.
#[inline(always)]
pub fn cast(subtree: &Subtree, sums: Sums) -> Pairings<f64> {
    let say = subtree.say * (subtree.n_species as f64).sqrt().sqrt();
    sums.totals().map(|sum| sum * say)
}

/// One subtree's votes for the three pairings of four groups.
#[inline(always)]
pub fn votes(
    family: &Family,
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    groups: &[Group; 4],
) -> Pairings<f64> {
    let mut sums = Sums::default();
    for_each_quartet(
        subtree,
        mrca_depths,
        groups,
        #[inline(always)]
        |quartets| sums.add(quartets.spread(quartets.weighted(quartets.outer_length(family)))),
    );
    cast(subtree, sums)
}
