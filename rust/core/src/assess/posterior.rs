//! From a branch's votes to its local posterior probability and its length in coalescent units
//! (Sayyari and Mirarab 2016).

use crate::search::quartets::tally::Tally;
use crate::search::quartets::weigh::Pairings;

/// The tree was chosen by the same votes, and gene trees err alike, so the counts are shrunk. With
/// this factor the posteriors of simulated data match the share of branches that are right.
const SHRINK: f64 = 0.65;
/// A family that is evenly divided scatters little, but is worth no more than this many.
const MOST_A_FAMILY: f64 = 10.0;
const STEPS: usize = 128;

/// The votes as counts of independent genes: as many as would scatter as the families do.
pub fn counts(tally: &Tally) -> Option<Pairings<f64>> {
    let shares = tally.shares()?;
    let genes =
        (2.0 * tally.total().powi(2) / tally.scatter).min(MOST_A_FAMILY * tally.n_families());
    Some(shares.map(|share| share * genes * SHRINK))
}

/// ln of the chance of the counts if the pairing with `own` of the `total` is the true one. Its
/// share is then anywhere from a third to 1, and the two others divide the rest evenly.
fn evidence(own: f64, total: f64) -> f64 {
    let at = |share: f64| own * share.ln() + (total - own) * ((1.0 - share) / 2.0).ln();
    // The integrand has one peak, of which nothing is left beyond these bounds.
    let peak = (own / total.max(1e-9)).max(1.0 / 3.0);
    let width = 8.0 * (peak * (1.0 - peak) / total).sqrt() + 20.0 / total;
    let (from, to) = ((peak - width).max(1.0 / 3.0), (peak + width).min(1.0));
    let step = (to - from) / STEPS as f64;
    let values: [f64; STEPS] = std::array::from_fn(|i| at(from + (i as f64 + 0.5) * step));
    let top = values.into_iter().fold(f64::MIN, f64::max);
    top + (step * values.iter().map(|value| (value - top).exp()).sum::<f64>()).ln()
}

/// The probability that each pairing is the true one.
pub fn posteriors(counts: Pairings<f64>) -> Pairings<f64> {
    let logs = counts.map(|own| evidence(own, counts.iter().sum()));
    logs.map(|own| 1.0 / logs.iter().map(|other| (other - own).exp()).sum::<f64>())
}

/// From unweighted votes. Where no family disagrees, the next one is taken to, which keeps it finite.
pub fn coalescent_length(plain: &Tally) -> Option<f64> {
    let discord = (1.0 - plain.shares()?[0]).max(1.0 / (plain.n_families() + 1.0));
    Some(if discord < 2.0 / 3.0 { -(1.5 * discord).ln() } else { 0.0 })
}
