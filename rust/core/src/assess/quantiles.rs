//! Quantiles of weighted values.

pub struct Quantiles {
    /// In order, each with the weight up to its own middle.
    values: Vec<(f64, f64)>,
    total: f64,
}

impl Quantiles {
    /// From values and their weights, which are positive. There must be at least one.
    pub fn new(weighted: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut values, mut total): (Vec<_>, _) = (weighted.collect(), 0.0);
        values.sort_unstable_by_key(|&(value, weight): &(f64, f64)| {
            // In the order of `total_cmp`, but with no branch to mispredict.
            let bits = value.to_bits() as i64;
            i128::from(bits ^ (bits >> 63 & i64::MAX)) << 64 | i128::from(weight.to_bits())
        });
        for (_, weight) in &mut values {
            (*weight, total) = (total + *weight / 2.0, total + *weight);
        }
        Self { values, total }
    }

    /// The value below which `share` of the weight lies.
    pub fn at(&self, share: f64) -> f64 {
        let wanted = share * self.total;
        let next = self.values.partition_point(|value| value.1 < wanted);
        let (low, from) = self.values[next.saturating_sub(1)];
        let (high, to) = self.values[next.min(self.values.len() - 1)];
        if to > from { low + (high - low) * (wanted - from) / (to - from) } else { low }
    }
}
