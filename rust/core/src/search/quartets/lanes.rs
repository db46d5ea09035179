//! Eight numbers that are worked on as one. Plain loops, which the compiler turns into whatever vector
//! instructions [`crate::cpu::tuned`] allows.

use std::ops::{Add, AddAssign, Mul, MulAssign, Sub};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ONE: Self = Self([1.0; LANES]);

    /// `value` in each lane whose bit is set, and 0 in the others.
    #[inline(always)]
    pub fn of(bits: u8, value: f32) -> Self {
        let mut lanes = Self::default();
        for lane in 0..LANES {
            lanes.0[lane] = if u32::from(bits) & (1 << lane) != 0 { value } else { 0.0 };
        }
        lanes
    }
}

macro_rules! lane_by_lane {
    ($name:ident, $method:ident, $sign:tt) => {
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] $sign other.0[lane];
                }
                self
            }
        }
    };
}

lane_by_lane!(Add, add, +=);
lane_by_lane!(Sub, sub, -=);
lane_by_lane!(Mul, mul, *=);

impl Mul<f32> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self([factor; LANES])
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl MulAssign<f32> for Lanes {
    #[inline(always)]
    fn mul_assign(&mut self, factor: f32) {
        *self = *self * factor;
    }
}
