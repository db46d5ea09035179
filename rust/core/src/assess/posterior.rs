//! From a branch's votes to its local posterior probability and its length in coalescent units.
//!
//! Adapted from Sayyari and Mirarab (2016), who take the genes' errors to be independent. Here the
//! gene trees may also share an error, which no number of them averages out.
//!
//! The manual: `docs/method.md#4-posteriors`.

use crate::search::quartets::tally::Tally;
use crate::search::quartets::weigh::Pairings;

/// The tree was chosen by the same votes, so the genes count for less. With this factor the
/// posteriors of small simulated sets match the share of branches that are right.
const SHRINK: f64 = 0.7;
/// Shared error is uneven: most branches have the data set's level, and one in ten has ten times
/// that. Each pair is a prior probability and a multiple.
const SHARED_ERROR_LEVELS: [(f64, f64); 2] = [(0.9, 1.0), (0.1, 10.0)];
/// More imbalance than this comes from hybrids, and must not put every other branch in doubt.
const MOST_SHARED_ERROR: f64 = 1.0 / 50.0;
/// A difference counts from this many standard errors.
const STANDARD_ERRORS: f64 = 2.0;
const STEPS: usize = 128;

/// A branch's narrow votes, and then the same with each quartet divided once more by its outer
/// length. Long branches attract less among those *short-path* votes.
pub type Votes = Tally<6>;

/// The error that the gene trees share, as the inverse of the number of genes whose sampling error
/// would be as great.
///
/// Under the coalescent the two lesser pairings of a branch have equal votes. So what they differ
/// by beyond chance, over all the branches, is shared error.
pub fn shared_error(branches: &[Tally]) -> f64 {
    let (mut excess, mut expected) = (0.0, 0.0);
    for tally in branches {
        let Some(shares) = tally.shares() else { continue };
        let [_, second, third] = tally.ranked();
        let mut contrast = [0.0; 3];
        (contrast[second], contrast[third]) = (1.0 / tally.total(), -1.0 / tally.total());
        let (discord, genes) = (shares[second] + shares[third], tally.n_genes());
        let imbalance = (shares[second] - shares[third]).powi(2) - tally.squares(contrast);
        let most = discord * (MOST_SHARED_ERROR + STANDARD_ERRORS.powi(2) / genes);
        excess += genes * discord * imbalance.min(most);
        expected += genes * discord * discord;
    }
    if expected > 0.0 { (excess / expected).clamp(0.0, MOST_SHARED_ERROR) } else { 0.0 }
}

/// ln of the chance of the counts if the pairing with `own` of the `total` is the true one. Its
/// share is then anywhere from a third to 1, and the two others divide the rest evenly.
fn evidence(votes: f64, total: f64) -> f64 {
    let at = |share: f64| votes * share.ln() + (total - votes) * ((1.0 - share) / 2.0).ln();
    // The integrand has one peak, of which nothing is left beyond these bounds.
    let peak = (votes / total.max(1e-9)).max(1.0 / 3.0);
    let width = 8.0 * (peak * (1.0 - peak) / total).sqrt() + 20.0 / total;
    let (from, to) = ((peak - width).max(1.0 / 3.0), (peak + width).min(1.0));
    let step = (to - from) / STEPS as f64;
    let values: [f64; STEPS] = std::array::from_fn(|i| at(from + (i as f64 + 0.5) * step));
    let top = values.into_iter().fold(f64::MIN, f64::max);
    top + (step * values.iter().map(|value| (value - top).exp()).sum::<f64>()).ln()
}

/// The probability that each pairing is the true one. Each of `sizes` is a prior probability, and
/// the number of independent genes that the shares then amount to.
pub fn posteriors<const N: usize>(shares: Pairings<f64>, sizes: [(f64, f64); N]) -> Pairings<f64> {
    let entropy: f64 = shares.iter().filter(|&&q| q > 0.0).map(|q| -q * q.ln()).sum();
    let logs = sizes.map(|(prior, genes)| {
        // This turns the chance of the counts into a density of the shares, comparable among sizes.
        let density = genes * entropy + (genes + 2.0).ln();
        shares.map(|share| prior.ln() + density + evidence(share * genes, genes))
    });
    let top = logs.as_flattened().iter().copied().fold(f64::MIN, f64::max);
    let sums = [0, 1, 2].map(|k| logs.iter().map(|logs| (logs[k] - top).exp()).sum::<f64>());
    sums.map(|sum| sum / sums.iter().sum::<f64>())
}

/// The independent genes that a tally amounts to, given the error that they share.
pub fn effective_genes(tally: &Tally, shared_error: f64) -> f64 {
    1.0 / (1.0 / (SHRINK * tally.n_genes()) + shared_error)
}

/// For each level of shared error, its prior probability and the [`effective_genes`].
fn sizes(tally: &Tally, shared_error: f64) -> [(f64, f64); 2] {
    SHARED_ERROR_LEVELS.map(|(prior, times)| {
        (prior, effective_genes(tally, (times * shared_error).min(MOST_SHARED_ERROR)))
    })
}

fn posteriors_of(tally: &Tally, shared_error: f64) -> Option<Pairings<f64>> {
    Some(posteriors(tally.shares()?, sizes(tally, shared_error)))
}

/// If the first pairing is true, the chance at most that a given other leads it by as much as one does.
pub fn chance_of_deficit(tally: &Tally, shared_error: f64) -> f64 {
    let Some([first, second, third]) = tally.shares() else { return 1.0 };
    let rival = second.max(third);
    let chance = |(prior, genes): (f64, f64)| {
        let z = (rival - first) * (genes / (rival + first)).sqrt();
        prior * libm::erfc(z / std::f64::consts::SQRT_2) / 2.0
    };
    sizes(tally, shared_error).map(chance).iter().sum()
}

/// Whether a pairing's lead is smaller among the short-path votes, beyond chance.
fn lead_grows_with_length(votes: &Votes, leader: usize) -> bool {
    let rival = votes.part(3).ranked().into_iter().find(|&k| k != leader).unwrap_or(leader);
    let (mut fall, mut contrast) = (0.0, [0.0; 6]);
    for (first, sign) in [(0, 1.0), (3, -1.0)] {
        let tally = votes.part(first);
        let lead = (tally.votes[leader] - tally.votes[rival]) / tally.total();
        fall += sign * lead;
        for k in 0..3 {
            let counts = f64::from(i8::from(k == leader) - i8::from(k == rival));
            contrast[first + k] = sign * (counts - lead) / tally.total();
        }
    }
    // The last term is for rounding, where all quartets have one length.
    fall > STANDARD_ERRORS * votes.squares(contrast).sqrt() + 1e-5
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Credence {
    pub posteriors: Pairings<f64>,
    /// By how much the leader's posterior was lowered, because its lead rests on long outer paths.
    pub attraction: f64,
}

/// From the votes that decide the branch, and its `narrow` ones. `None` if no family voted.
pub fn credence(deciding: &Tally, narrow: &Votes, shared_error: f64) -> Option<Credence> {
    let all = posteriors_of(deciding, shared_error)?;
    let leader = deciding.ranked()[0];
    let short = posteriors_of(&narrow.part(3), shared_error)
        .filter(|short| short[leader] < all[leader] && lead_grows_with_length(narrow, leader));
    let posteriors = short.unwrap_or(all);
    Some(Credence { posteriors, attraction: all[leader] - posteriors[leader] })
}

/// From unweighted votes. Where no family disagrees, the next one is taken to, which keeps it finite.
pub fn coalescent_length(plain: &Tally) -> Option<f64> {
    let discord = (1.0 - plain.shares()?[0]).max(1.0 / (plain.n_families() + 1.0));
    Some(if discord < 2.0 / 3.0 { -(1.5 * discord).ln() } else { 0.0 })
}
