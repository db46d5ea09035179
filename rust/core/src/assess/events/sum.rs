//! A sum over families, and how far it is from zero.

use super::resample::Additive;

#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    pub total: f64,
    /// Of the families' parts. If the sum's expectation is 0, this is its variance.
    pub squares: f64,
}

impl Sum {
    #[inline(always)]
    pub fn add(&mut self, part: f64) {
        self.total += part;
        self.squares += part * part;
    }

    /// For a family that a resample has so many `times`.
    pub fn add_often(&mut self, part: f64, times: f64) {
        self.add_times(&Self { total: part, squares: part * part }, times);
    }

    pub fn times(self, factor: f64) -> Self {
        Self { total: factor * self.total, squares: factor * factor * self.squares }
    }

    /// In standard errors. It cannot pass the root of the number of families.
    pub fn z(self) -> f64 {
        if self.squares > 0.0 { self.total / self.squares.sqrt() } else { 0.0 }
    }
}

impl Additive for Sum {
    fn add_times(&mut self, other: &Self, times: f64) {
        self.total += times * other.total;
        self.squares += times * other.squares;
    }
}

/// The chance of `z` standard errors or more in any of `n_tests` (Bonferroni).
pub fn p_value(z: f64, n_tests: f64) -> f64 {
    let tail = libm::erfc(z / std::f64::consts::SQRT_2) / 2.0;
    if z > 0.0 { (n_tests * tail).clamp(f64::MIN_POSITIVE, 1.0) } else { 1.0 }
}

/// No event is called with a greater p-value.
pub const SIGNIFICANCE: f64 = 0.01;
