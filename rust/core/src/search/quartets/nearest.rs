//! The few tips of a subtree that are nearest to a branch of the species tree, on one side of it.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

/// How many tips stand for one part of a quadripartition in the first count.
pub const WIDTH: usize = 4;
/// A species counts this much less for each fork between it and the branch.
pub const DECAY: f32 = 0.7;
/// The weight of a duplication root in the part that holds the root of the species tree.
pub const DUPLICATION_ROOT: f32 = 0.2;

const FORK: u64 = 1 << 40;
const RANK: u64 = 1 << 33;
const ONE_OF_SEVERAL: u64 = 1 << 32;
const VACANT: u64 = 1 << 62;

/// The nearest tips of one part, in order. From the top, each key holds the forks passed, the rank
/// before the last fork, whether the species has other tips, the species, and the tip. So ties go to
/// each side of a fork in turn.
#[derive(Clone, Copy)]
pub struct Nearest([u64; WIDTH]);

impl Nearest {
    pub const EMPTY: Self = Self([VACANT; WIDTH]);

    #[inline(always)]
    pub fn of_species(species: u16, tips: &[u16]) -> Self {
        let key = |&tip: &u16| u64::from(species) << 16 | u64::from(tip);
        if let [only] = tips {
            return Self([key(only), VACANT, VACANT, VACANT]);
        }
        let ranked = |rank: usize, tip| rank as u64 * RANK + ONE_OF_SEVERAL + key(tip);
        Self(std::array::from_fn(|rank| tips.get(rank).map_or(VACANT, |tip| ranked(rank, tip))))
    }

    pub fn is_empty(&self) -> bool {
        self.0[0] >= VACANT
    }

    #[inline(always)]
    pub fn joined(&self, other: &Self) -> Self {
        if other.is_empty() {
            return *self;
        }
        // A bitonic merge, which has no branch to mispredict.
        let mut keys: [u64; WIDTH] = std::array::from_fn(|i| self.0[i].min(other.0[WIDTH - 1 - i]));
        for (i, j) in [(0, 2), (1, 3), (0, 1), (2, 3)] {
            (keys[i], keys[j]) = (keys[i].min(keys[j]), keys[i].max(keys[j]));
        }
        Self(std::array::from_fn(|i| (keys[i] & !(FORK - RANK)) + FORK + i as u64 * RANK))
    }

    #[inline(always)]
    pub fn group(&self) -> Group {
        Group::of_keys(self.0, 1.0)
    }

    /// The group with the subtree's root in place of its fourth tip.
    #[inline(always)]
    pub fn group_with_root(&self) -> Group {
        if self.is_empty() {
            return Group::ROOT;
        }
        let [a, b, c, _] = self.0;
        let mut group = Group::of_keys([a, b, c, VACANT], 1.0 - DUPLICATION_ROOT);
        (group.tips[group.len], group.weights[group.len]) = (0, DUPLICATION_ROOT);
        group.len += 1;
        group
    }
}

/// Tips of a subtree that stand for one part. The weights add up to 1, and are 0 from `len` on.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub tips: [u16; WIDTH],
    pub weights: [f32; WIDTH],
    pub len: usize,
}

impl Group {
    /// The root of the subtree alone.
    pub const ROOT: Self = Self::of_tip(0);

    pub const fn of_tip(tip: u16) -> Self {
        Self { tips: [tip; WIDTH], weights: [1.0, 0.0, 0.0, 0.0], len: 1 }
    }

    /// From the keys of a [`Nearest`], with weights that add up to `total`.
    #[inline(always)]
    fn of_keys(keys @ [a, b, c, d]: [u64; WIDTH], total: f32) -> Self {
        // The last, 0, is for the vacant places.
        const POWERS: [f32; 64] = {
            let (mut powers, mut forks) = ([0.0; 64], 0);
            while forks < 63 {
                powers[forks] = if forks == 0 { 1.0 } else { powers[forks - 1] * DECAY };
                forks += 1;
            }
            powers
        };
        let weight = |key: u64| POWERS[(key / FORK - a / FORK).min(63) as usize];
        let mut weights = [1.0, weight(b), weight(c), weight(d)];
        let len = 1 + usize::from(b < VACANT) + usize::from(c < VACANT) + usize::from(d < VACANT);
        if (a | b | c | d) & ONE_OF_SEVERAL != 0 {
            let (keys, species) = (&keys[..len], |key: &u64| (key >> 16) as u16);
            for (weight, this_key) in weights.iter_mut().zip(keys) {
                *weight /=
                    keys.iter().filter(|key| species(key) == species(this_key)).count() as f32;
            }
        }
        let [w, x, y, z] = weights;
        let scale = total / ((w + x) + (y + z));
        let tips = [a as u16, b as u16, c as u16, d as u16];
        Self { tips, weights: [w * scale, x * scale, y * scale, z * scale], len }
    }

    /// `None` if no tip is left.
    pub fn without(&self, is_dropped: impl Fn(u16) -> bool) -> Option<Self> {
        let kept = || self.members().filter(|&(tip, _)| !is_dropped(tip));
        let (mut group, total) =
            (Self::of_tip(kept().next()?.0), kept().map(|entry| entry.1).sum::<f64>());
        for (at, (tip, weight)) in kept().enumerate() {
            (group.tips[at], group.weights[at], group.len) = (tip, (weight / total) as f32, at + 1);
        }
        Some(group)
    }

    pub fn members(&self) -> impl Iterator<Item = (u16, f64)> {
        self.tips.into_iter().zip(self.weights.map(f64::from)).take(self.len)
    }

    /// The tips, with the last one again in each unused place.
    #[inline(always)]
    pub fn padded(&self) -> [u16; WIDTH] {
        let tip = |at: usize| self.tips[at.min(self.len - 1)];
        [tip(0), tip(1), tip(2), tip(3)]
    }

    /// The weighted mean of a value over the tips.
    #[inline(always)]
    pub fn mean(&self, value: impl Fn(u16) -> u32) -> f64 {
        let tips = self.padded();
        let part = |at: usize| f64::from(self.weights[at]) * f64::from(value(tips[at]));
        part(0) + part(1) + part(2) + part(3)
    }
}
