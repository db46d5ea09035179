//! Eight numbers that are worked on as one. Plain loops, which the compiler turns into whatever vector
//! instructions [`crate::cpu::tuned`] allows.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Sub};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Lanes<T = f32>(pub [T; LANES]);

impl<T: Copy + Default + PartialOrd> Lanes<T> {
    /// The standard library's `from_fn` and `map` go through memory, which more than doubles the time.
    #[inline(always)]
    pub fn each(value: impl Fn(usize) -> T) -> Self {
        let mut lanes = Self::default();
        for lane in 0..LANES {
            lanes.0[lane] = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub fn all(value: T) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::each(|lane| if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::each(|lane| if self.0[lane] < other.0[lane] { self.0[lane] } else { other.0[lane] })
    }
}

impl Lanes<i32> {
    #[inline(always)]
    pub fn as_floats(self) -> Lanes {
        Lanes::each(|lane| self.0[lane] as f32)
    }
}

impl Lanes {
    /// `value` in each lane whose bit is set, and 0 in the others.
    #[inline(always)]
    pub fn of(bits: u8, value: f32) -> Self {
        Self::each(|lane| if u32::from(bits) & (1 << lane) != 0 { value } else { 0.0 })
    }

    /// Itself in each lane in which `first` is the greater, and 0 in the others.
    #[inline(always)]
    pub fn where_greater(self, first: Lanes<i32>, second: Lanes<i32>) -> Self {
        Self::each(|lane| if first.0[lane] > second.0[lane] { self.0[lane] } else { 0.0 })
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

macro_rules! lane_by_lane {
    ($number:ty, $name:ident, $method:ident, $sign:tt) => {
        impl $name for Lanes<$number> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::each(|lane| self.0[lane] $sign other.0[lane])
            }
        }

        impl $name<$number> for Lanes<$number> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $number) -> Self {
                self $sign Self::all(other)
            }
        }
    };
}

lane_by_lane!(f32, Add, add, +);
lane_by_lane!(f32, Sub, sub, -);
lane_by_lane!(f32, Mul, mul, *);
lane_by_lane!(f32, Div, div, /);
lane_by_lane!(i32, Add, add, +);
lane_by_lane!(i32, Sub, sub, -);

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
