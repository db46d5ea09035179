//! The quartets of one subtree that take a tip from each of four groups, four at a time.

use wide::{CmpGt, f32x4, i32x4};

use super::nearest::{Group, WIDTH};
use crate::reduce::subtrees::{Depth, EVIDENCE_STEPS, Family, SingleCopySubtree};
use crate::trees::range_min::RangeMin;

/// The outer paths of a typical quartet, in mean edge lengths. A tree without lengths is taken to
/// have these, so that it counts no more than one with them.
const TYPICAL_OUTER_LENGTH: f32 = 8.0;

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
    pub fn load(&mut self, subtree: &SingleCopySubtree) {
        self.0.refill(subtree.tips.iter().map(|tip| tip.mrca_depth));
    }

    /// The tips must differ.
    #[inline(always)]
    pub fn of(&self, a: u16, b: u16) -> Depth {
        self.0.min(usize::from(a.min(b)) + 1, usize::from(a.max(b)) + 1)
    }

    /// Where `tip` parts from each of a group's: the evidence and the length.
    #[inline(always)]
    fn of_group(&self, tip: u16, group: &Group) -> [i32x4; 2] {
        // Unused lanes repeat the last tip, with no weight.
        let (mut evidence, mut length) = ([0; WIDTH], [0; WIDTH]);
        for lane in 0..WIDTH {
            let depth = self.of(tip, group.tips[lane.min(group.len - 1)]);
            (evidence[lane], length[lane]) = (depth.evidence() as i32, depth.length() as i32);
        }
        [evidence.into(), length.into()]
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
    subtree: &SingleCopySubtree,
    mrca_depths: &MrcaDepths,
    groups: &[Group; 4],
    mut visit: impl FnMut(&Quartets),
) {
    let [a, b, c, d] = groups;
    let mut with_d = [[[i32x4::ZERO; 2]; WIDTH]; 3];
    for (rows, group) in with_d.iter_mut().zip(groups) {
        for (row, &tip) in rows.iter_mut().zip(&group.tips[..group.len]) {
            *row = mrca_depths.of_group(tip, d);
        }
    }
    let split = |depth: Depth| [depth.evidence(), depth.length()].map(|x| i32x4::splat(x as i32));
    let mut bc = [[Depth::default(); WIDTH]; WIDTH];
    for (row, &from) in bc.iter_mut().zip(&b.tips[..b.len]) {
        row.iter_mut().zip(&c.tips[..c.len]).for_each(|(at, &to)| *at = mrca_depths.of(from, to));
    }
    let depth = |tip: u16| subtree.tips[usize::from(tip)].length as i32;
    let (d_depths, d_weights) = (i32x4::from(d.tips.map(depth)), f32x4::from(d.weights));
    for i in 0..a.len {
        let mut ac = [Depth::default(); WIDTH];
        ac.iter_mut()
            .zip(&c.tips[..c.len])
            .for_each(|(at, &to)| *at = mrca_depths.of(a.tips[i], to));
        for j in 0..b.len {
            let ab = split(mrca_depths.of(a.tips[i], b.tips[j]));
            let ab_depths = d_depths + i32x4::splat(depth(a.tips[i]) + depth(b.tips[j]));
            let ab_weights = d_weights * (a.weights[i] * b.weights[j]);
            for k in 0..c.len {
                let pairs = [
                    (ab, with_d[2][k]),
                    (split(ac[k]), with_d[1][j]),
                    (split(bc[j][k]), with_d[0][i]),
                ];
                let sums = |part: usize| pairs.map(|(first, second)| first[part] + second[part]);
                let [own, second, third] = sums(0);
                // Two of the three sums are equal, and the greatest shows the pairing.
                let lead = |difference: i32x4| difference.round_float().fast_max(f32x4::ZERO);
                visit(&Quartets {
                    weight: ab_weights * c.weights[k],
                    evidence: [lead(own - second), lead(second - third), lead(third - own)],
                    mrca_depths: sums(1),
                    half_tips: (ab_depths + i32x4::splat(depth(c.tips[k]))) >> 1,
                });
            }
        }
    }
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
        self.evidence.map(|evidence| evidence.cmp_gt(f32x4::ZERO) & weight)
    }

    /// The length of the four outer paths, along which misleading changes gather.
    #[inline(always)]
    pub fn outer_length(&self, family: &Family) -> f32x4 {
        if family.mean_length.is_none() {
            return f32x4::splat(TYPICAL_OUTER_LENGTH);
        }
        let [a, b, c] = self.mrca_depths.map(|sum| (self.half_tips - sum).round_float());
        a.fast_min(b).fast_min(c).fast_max(f32x4::ZERO) * (2.0 * family.step as f32)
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
        self.0 = std::array::from_fn(|k| self.0[k] + values[k]);
    }

    #[inline(always)]
    pub fn totals(self) -> Pairings<f64> {
        self.0.map(|lanes| lanes.to_array().into_iter().map(f64::from).sum())
    }
}

/// A subtree's votes, from the sums over its quartets. A small subtree has less say, since it is more
/// often a stray copy. The sums must stay linear: their squares can favour a wrong pairing for ever.
#[inline(always)]
pub fn cast(subtree: &SingleCopySubtree, sums: Sums) -> Pairings<f64> {
    let say = ((subtree.tips.len() - 1) as f64).sqrt().sqrt();
    sums.totals().map(|sum| sum * say)
}

/// One subtree's votes for the three pairings of four groups.
#[inline(always)]
pub fn votes(
    family: &Family,
    subtree: &SingleCopySubtree,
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
