//! Calibrations: a node's least and greatest age, and the normal term that stands for them in the fit.
//!
//! The manual: `docs/method.md#7-ages`.

/// An exact age is held by this precision, in the logarithm.
const EXACT: f64 = 1e8;
/// At first a lone bound draws the age to this far within it, in the logarithm, and as loosely.
const FIRST_GUESS: f64 = 0.5;
const POINTS: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    pub node: usize,
    /// 0 if there is none.
    pub least: f64,
    /// Infinite if there is none.
    pub greatest: f64,
}

/// For each node, the least and the greatest age that the calibrations allow.
pub fn allowed(parent: &[u32], calibrations: &[Calibration]) -> Vec<[f64; 2]> {
    let mut bounds = vec![[0.0, f64::INFINITY]; parent.len()];
    for calibration in calibrations {
        let [least, greatest] = bounds[calibration.node];
        bounds[calibration.node] =
            [calibration.least.max(least), calibration.greatest.min(greatest)];
    }
    for node in (1..parent.len()).rev() {
        bounds[parent[node] as usize][0] = bounds[node][0].max(bounds[parent[node] as usize][0]);
    }
    for node in 1..parent.len() {
        bounds[node][1] = bounds[node][1].min(bounds[parent[node] as usize][1]);
    }
    bounds
}

/// The mean and the variance of a normal value, given that it lies between two bounds.
pub fn truncated_moments(mean: f64, variance: f64, [low, high]: [f64; 2]) -> (f64, f64) {
    let (peak, deviation) = (mean.clamp(low, high), variance.sqrt());
    // Far out in a tail, the density falls off sooner.
    let reach = (6.0 * deviation).min(12.0 * variance / (peak - mean).abs());
    let (from, to) = (low.max(peak - reach), high.min(peak + reach));
    let mut sums = [0.0; 3];
    for point in 0..POINTS {
        let offset = from - peak + (to - from) * (point as f64 + 0.5) / POINTS as f64;
        let density = (-offset * (offset + 2.0 * (peak - mean)) / (2.0 * variance)).exp();
        (0..3).for_each(|power| sums[power] += density * offset.powi(power as i32));
    }
    let shift = sums[1] / sums[0];
    (peak + shift, sums[2] / sums[0] - shift * shift)
}

/// A normal term on a node's log age, which moves it as its calibration would (expectation propagation:
/// Minka 2001).
#[derive(Clone, Copy, Debug)]
pub struct Pull {
    pub node: usize,
    bounds: [f64; 2],
    pub toward: f64,
    pub precision: f64,
}

impl Pull {
    pub fn new(&Calibration { node, least, greatest }: &Calibration) -> Self {
        let bounds @ [low, high] = [least.ln(), greatest.ln()];
        let (toward, precision) = match (low.is_finite(), high.is_finite()) {
            (true, true) => ((low + high) / 2.0, (12.0 / (high - low).powi(2)).min(EXACT)),
            (true, false) => (low + FIRST_GUESS, FIRST_GUESS.powi(-2)),
            _ => (high - FIRST_GUESS, FIRST_GUESS.powi(-2)),
        };
        Self { node, bounds, toward, precision }
    }

    /// From the log age's present mean and variance. It goes half way, so that several do not overshoot.
    pub fn update(&mut self, mean: f64, variance: f64) {
        let others = 1.0 / variance - self.precision;
        if (self.bounds[1] - self.bounds[0]).powi(2) * EXACT <= 12.0 || others <= 0.0 {
            return;
        }
        let mean_of_others = (mean / variance - self.toward * self.precision) / others;
        let (bounded, spread) = truncated_moments(mean_of_others, 1.0 / others, self.bounds);
        let precision = (1.0 / spread - others).clamp(1.0 / EXACT, EXACT);
        let drawn = bounded * precision + (bounded - mean_of_others) * others;
        let (drawn, precision) = (drawn + self.toward * self.precision, precision + self.precision);
        (self.toward, self.precision) = (drawn / precision, precision / 2.0);
    }
}
