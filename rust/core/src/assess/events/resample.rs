//! Resamples of the families, in which a call must hold.
//!
//! The families fall into groups, and each test keeps its sums by group. A resample draws groups with
//! replacement, and so costs next to nothing.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use fastrand::Rng;
use rayon::prelude::*;

use crate::search::quartets::tally::add;

const GROUPS: usize = 32;
const RESAMPLES: u64 = 40;
/// If so many agree on every call, the rest are not drawn.
const FIRST_RESAMPLES: u64 = 8;

/// A sum over families.
pub trait Additive: Copy + Default {
    /// As if `other`'s families came so many `times`, each time as new ones.
    fn add_times(&mut self, other: &Self, times: f64);
}

impl<const N: usize> Additive for [f64; N]
where
    Self: Default,
{
    fn add_times(&mut self, other: &Self, times: f64) {
        add(self, *other, times);
    }
}

/// How often each group of families is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resample([f64; GROUPS]);

impl Resample {
    /// The families as they are.
    pub const ALL: Self = Self([1.0; GROUPS]);

    fn drawn(seed: u64) -> Self {
        let (mut times, mut rng) = ([0.0; GROUPS], Rng::with_seed(seed).fork());
        (0..GROUPS).for_each(|_| times[rng.u32(..GROUPS as u32) as usize] += 1.0);
        Self(times)
    }

    pub fn times(&self, family: usize) -> f64 {
        self.0[family % GROUPS]
    }
}

/// For each of the calls that `test` tries in a resample, whether it holds in most of them, as a clade
/// must in a consensus. The resamples are always the same.
pub fn hold_mostly(test: impl Fn(&Resample) -> Vec<bool> + Sync) -> Vec<bool> {
    let outcome = |seed| test(&Resample::drawn(seed));
    // The first goes alone, since the others need most of the answers that it asks for.
    let mut outcomes = vec![outcome(0)];
    outcomes.par_extend((1..FIRST_RESAMPLES).into_par_iter().map(outcome));
    if outcomes.iter().any(|outcome| *outcome != outcomes[0]) {
        outcomes.par_extend((FIRST_RESAMPLES..RESAMPLES).into_par_iter().map(outcome));
    }
    let n_holding = |call: usize| outcomes.iter().filter(|outcome| outcome[call]).count();
    (0..outcomes[0].len()).map(|call| 2 * n_holding(call) > outcomes.len()).collect()
}

#[derive(Clone, Debug, Default)]
pub struct ByGroup<T>([T; GROUPS]);

impl<T: Additive> ByGroup<T> {
    /// The sum that has this family.
    pub fn of(&mut self, family: usize) -> &mut T {
        &mut self.0[family % GROUPS]
    }

    pub fn total(&self, resample: &Resample) -> T {
        let mut total = T::default();
        self.0.iter().zip(resample.0).for_each(|(group, times)| total.add_times(group, times));
        total
    }
}
