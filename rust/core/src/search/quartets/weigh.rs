//! The quartets of one subtree that take a tip from each of four groups, eight at a time.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use super::lanes::Lanes;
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

    /// Where `tip` parts from each of a group's tips.
    #[inline(always)]
    fn of_group(&self, tip: u16, [a, b, c, d]: [u16; WIDTH]) -> [Depth; WIDTH] {
        [self.of(tip, a), self.of(tip, b), self.of(tip, c), self.of(tip, d)]
    }
}

/// A [`Depth`] in each lane.
#[derive(Clone, Copy, Default)]
struct Depths {
    evidence: Lanes<i32>,
    length: Lanes<i32>,
}

impl Depths {
    #[inline(always)]
    fn each(depth: impl Fn(usize) -> Depth) -> Self {
        Self {
            evidence: Lanes::each(|lane| depth(lane).evidence() as i32),
            length: Lanes::each(|lane| depth(lane).length() as i32),
        }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self { evidence: self.evidence + other.evidence, length: self.length + other.length }
    }
}

/// Eight quartets, one in each lane.
///
/// Of the three sums of the depths at which a pairing's two pairs part, two are equal. The greatest shows
/// the quartet's pairing, and exceeds the others by its middle path.
pub struct Quartets {
    /// The product of the four tips' weights.
    pub weight: Lanes,
    sums: Pairings<Depths>,
    /// The summed depths in length of the four tips.
    tips: Lanes<i32>,
}

/// A tip of the first or second group, and where it parts from each tip of the third and of the fourth.
#[derive(Clone, Copy, Default)]
struct Partings {
    third: [Depth; WIDTH],
    fourth: [Depth; WIDTH],
}

/// Adds up `N` values of the quartets, each for the three pairings.
///
/// The lanes have two tips of the third group, each with the four of the last. So the largest of the first
/// three groups changes places with the third.
#[inline(always)]
pub fn sum_over_quartets<const N: usize>(
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    groups: &[Group; 4],
    values: impl Fn(&Quartets) -> [Pairings<Lanes>; N],
) -> [Pairings<f64>; N] {
    let larger = usize::from(groups[1].len > groups[0].len);
    let largest = if groups[larger].len > groups[2].len { larger } else { 2 };
    let seated = |place: usize| &groups[if place == largest { 2 } else { place }];
    let (a, b, c, d) = (seated(0), seated(1), &groups[largest], &groups[3]);
    let (n_a, n_b, c_tips, d_tips) = (a.len.min(WIDTH), b.len.min(WIDTH), c.padded(), d.padded());
    let depth = |tip: u16| subtree.tips[usize::from(tip)].length as i32;
    let [mut of_a, mut of_b] = [[Partings::default(); WIDTH]; 2];
    for (found, tips) in [(&mut of_a, &a.tips[..n_a]), (&mut of_b, &b.tips[..n_b])] {
        for (found, &tip) in found.iter_mut().zip(tips) {
            found.third = mrca_depths.of_group(tip, c_tips);
            found.fourth = mrca_depths.of_group(tip, d_tips);
        }
    }
    let mut ab = [[Depth::default(); WIDTH]; WIDTH];
    for (row, &first) in ab.iter_mut().zip(&a.tips[..n_a]) {
        for (found, &second) in row.iter_mut().zip(&b.tips[..n_b]) {
            *found = mrca_depths.of(first, second);
        }
    }
    let mut sums = [Pairings::<Lanes>::default(); N];
    for half in 0..c.len.min(WIDTH).div_ceil(2) {
        let (k, l) = (|lane: usize| 2 * half + lane / WIDTH, |lane: usize| lane % WIDTH);
        let cd = [
            mrca_depths.of_group(c_tips[2 * half], d_tips),
            mrca_depths.of_group(c_tips[2 * half + 1], d_tips),
        ];
        let cd = Depths::each(|lane| cd[lane / WIDTH][l(lane)]);
        let weights =
            Lanes::each(|lane| c.weights[k(lane)]) * Lanes::each(|lane| d.weights[l(lane)]);
        let depths =
            Lanes::each(|lane| depth(c_tips[k(lane)])) + Lanes::each(|lane| depth(d_tips[l(lane)]));
        for i in 0..n_a {
            let ac = Depths::each(|lane| of_a[i].third[k(lane)]);
            let ad = Depths::each(|lane| of_a[i].fourth[l(lane)]);
            for j in 0..n_b {
                let bc = Depths::each(|lane| of_b[j].third[k(lane)]);
                let bd = Depths::each(|lane| of_b[j].fourth[l(lane)]);
                let found = values(&Quartets {
                    weight: weights * (a.weights[i] * b.weights[j]),
                    sums: [cd.plus(Depths::each(|_| ab[i][j])), ac.plus(bd), ad.plus(bc)],
                    tips: depths + (depth(a.tips[i]) + depth(b.tips[j])),
                });
                for (sums, found) in sums.iter_mut().zip(found) {
                    *sums = [sums[0] + found[0], sums[1] + found[1], sums[2] + found[2]];
                }
            }
        }
    }
    let mut totals = [[0.0; 3]; N];
    // Without this barrier, the compiler splits the lanes above to suit these last additions.
    for (totals, [first, second, third]) in totals.iter_mut().zip(std::hint::black_box(&sums)) {
        let [first, second, third] = [first.sum().into(), second.sum().into(), third.sum().into()];
        *totals = match largest {
            0 => [third, second, first],
            1 => [second, first, third],
            _ => [first, second, third],
        };
    }
    totals
}

/// e^−evidence, to within 1e-4, in steps that give the same bits on every machine.
#[inline(always)]
fn doubt(evidence: Lanes<i32>) -> Lanes {
    let y = evidence.min(Lanes::all(12 * EVIDENCE_STEPS as i32)).as_floats()
        * (-0.125 / EVIDENCE_STEPS);
    let squared = y * y;
    let series = (y + 1.0) + squared * ((y * (1.0 / 6.0) + 0.5) + squared * (1.0 / 24.0));
    let fourth = (series * series) * (series * series);
    fourth * fourth
}

impl Quartets {
    /// The quartets' weights, each under the pairing that it has. An unresolved one has none.
    #[inline(always)]
    pub fn spread(&self, weight: Lanes) -> Pairings<Lanes> {
        let [a, b, c] = &self.sums;
        let ahead =
            |first: &Depths, second: &Depths| weight.where_greater(first.evidence, second.evidence);
        [ahead(a, b), ahead(b, c), ahead(c, a)]
    }

    /// The lengths of the middle paths, in steps and weighted, each under the pairing that it has.
    #[inline(always)]
    pub fn middle_lengths(&self) -> Pairings<Lanes> {
        let [a, b, c] = &self.sums;
        let lead = |first: &Depths, second: &Depths| {
            (first.length - second.length).max(Lanes::all(0)).as_floats() * self.weight
        };
        [lead(a, b), lead(b, c), lead(c, a)]
    }

    /// The length of the four outer paths, along which misleading changes gather.
    #[inline(always)]
    pub fn outer_length(&self, family: &Family) -> Lanes {
        if family.mean_length.is_none() {
            return Lanes::all(TYPICAL_OUTER_LENGTH);
        }
        let [a, b, c] = &self.sums;
        let inner = a.length.max(b.length).max(c.length);
        (self.tips - inner - inner).max(Lanes::all(0)).as_floats() * family.step as f32
    }

    /// The species' weights, times the belief that the middle path is real, over the outer length.
    ///
    /// Nothing here depends on which pairing a quartet has. So the two pairings that the species
    /// tree lacks get equal votes under the coalescent, and its own gets more.
    #[inline(always)]
    pub fn weighted(&self, outer_length: Lanes) -> Lanes {
        let (a, b, c) = (self.sums[0].evidence, self.sums[1].evidence, self.sums[2].evidence);
        let belief = Lanes::all(1.0 - NEGLIGIBLE_BELIEF) - doubt(a.max(b).max(c) - a.min(b));
        belief.max(Lanes::all(0.0)) * (self.weight / (outer_length + OUTER_OFFSET))
    }
}

/// A subtree's votes, from the sums over its quartets. A small subtree has less say, since it is more
/// often a stray copy. The sums must stay linear: their squares can favour a wrong pairing for ever.
#[inline(always)]
pub fn cast(subtree: &Subtree, [a, b, c]: Pairings<f64>) -> Pairings<f64> {
    let say = subtree.say * (subtree.n_species as f64).sqrt().sqrt();
    [a * say, b * say, c * say]
}

/// One subtree's votes for the three pairings of four groups.
#[inline(always)]
pub fn votes(
    family: &Family,
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    groups: &[Group; 4],
) -> Pairings<f64> {
    let [sums] = sum_over_quartets(
        subtree,
        mrca_depths,
        groups,
        #[inline(always)]
        |quartets| [quartets.spread(quartets.weighted(quartets.outer_length(family)))],
    );
    cast(subtree, sums)
}
