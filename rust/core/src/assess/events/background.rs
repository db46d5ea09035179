//! The share of gene lineages that would be duplicated on each branch with no doubling of the genome.
//!
//! The manual: `docs/event-tests.md#doublings`.

use crate::assess::quantiles::Quantiles;
use crate::trees::rooted::RootedTree;

/// Three quarters of a normal value's sizes are below this many standard deviations.
const UPPER_QUARTILE: f64 = 1.15;

/// Shares are compared as angles, whose variance is one over the sample's size for any share.
pub fn angle(share: f64) -> f64 {
    2.0 * share.clamp(0.0, 1.0).sqrt().asin()
}

pub struct Background {
    /// For each node.
    pub expected: Vec<f64>,
    /// The variance of the branches' angles about those: rates vary, and the durations are rough.
    pub scatter: f64,
}

impl Background {
    /// Fits a rate of duplication, and a share of each branch's duplications that losses make seem
    /// to be on a branch below. The fit is by least absolute error, which a few doublings cannot sway.
    /// `observed` is `None` where no family has the clade. The `doubled` branches do not count.
    pub fn fit(
        species: &RootedTree,
        observed: &[Option<f64>],
        durations: &[f64],
        doubled: &[usize],
    ) -> Self {
        let events = |share: &Option<f64>| -(1.0 - share.unwrap_or(0.0).min(0.99)).ln();
        let mut events: Vec<f64> = observed.iter().map(events).collect();
        // A doubling has claimed all that it could have handed down.
        doubled.iter().for_each(|&node| events[node] = 0.0);
        let expected = |(rate, handed_down): (f64, f64), node: usize| {
            let from_above =
                if node == 0 { 0.0 } else { handed_down * events[species.parent(node)] };
            1.0 - (-rate * durations[node] - from_above).exp()
        };
        let seen = observed.iter().enumerate().skip(1).filter(|(node, _)| !doubled.contains(node));
        let angles: Vec<_> =
            seen.filter_map(|(node, share)| Some((node, angle((*share)?)))).collect();
        let errors = |fit| {
            angles
                .iter()
                .map(move |&(node, observed)| (observed - angle(expected(fit, node))).abs())
        };
        // From 0.0025 to 7 duplications a lineage between the root and the tips.
        let rates = (-60..=20).map(|step| (f64::from(step) / 10.0).exp());
        let fits =
            rates.flat_map(|rate| (0..=8).map(move |tenths| (rate, f64::from(tenths) / 10.0)));
        let costs = fits.map(|fit| (errors(fit).sum::<f64>(), fit));
        let best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((0.0, 0.0), |(_, fit)| fit);
        let errors = Quantiles::new(errors(best).chain([0.0]).map(|error| (error, 1.0)));
        Self {
            expected: (0..observed.len()).map(|node| expected(best, node)).collect(),
            scatter: (errors.at(0.75) / UPPER_QUARTILE).powi(2),
        }
    }
}
