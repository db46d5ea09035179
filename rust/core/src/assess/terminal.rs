//! The length of a terminal branch: the genes' path less their coalescence time.
//!
//! Two species' genes are older than their split by an exponential time, whose mean is to be found.
//! Error in the gene trees adds to every sign of that time, so each sign is only an upper bound.
//! Several individuals of the species show the time itself.
//!
//! The manual: `docs/method.md#5-lengths`.

use super::quantiles::Quantiles;

/// The bound from the youngest genes is a small difference of rough numbers, and gets this slack.
const YOUNG_GENES_SLACK: f64 = 2.0;
/// Real gene trees with no incomplete lineage sorting give bounds of up to this share of the genes'
/// median age. So the correction starts there, and is whole where the bound reaches that age.
const NOISE: f64 = 2.0 / 3.0;
/// In cleaner gene trees it is whole sooner: at this many times the error between the two arms.
const CLEAR_OF_ERROR: f64 = 6.0;
/// The correction starts where a tree's correlation is negative, and is whole from this. Real trees without lineage
/// sorting have 0.1 to 0.3, and those with it -0.1 to -0.5.
const PLAIN_SORTING: f64 = -0.05;
/// A correction leaves at least this share of the genes' path.
const LEAST_SHARE: f64 = 0.1;
/// Individuals in fewer subtrees than this give too rough a mean.
const FEWEST_WITH_INDIVIDUALS: usize = 10;

/// What one subtree shows. See [`super::observe::Triplet`].
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub arms: [f64; 3],
    pub within: Option<f64>,
    pub weight: f64,
}

/// The mean time for two genes of the species to meet.
fn time_within(samples: &[Sample]) -> Option<f64> {
    let times = samples.iter().filter_map(|sample| Some((sample.within?, sample.weight)));
    let (sum, weight) = times
        .clone()
        .fold((0.0, 0.0), |sums, (time, weight)| (sums.0 + time * weight, sums.1 + weight));
    (times.count() >= FEWEST_WITH_INDIVIDUALS).then_some(sum / weight)
}

/// A terminal branch, as the subtrees measure it.
pub struct Tip {
    mean_path: f64,
    /// A few faulty genes lift the mean, but no split is older than most of its genes.
    longest: f64,
    /// The coalescence time, as its individuals show it, and as the genes' ages suggest it.
    time_within: Option<f64>,
    time_suggested: f64,
    /// See [`sorting_shown`].
    correlation: f64,
    n_samples: usize,
}

type OfArms<'a> = &'a dyn Fn(&[f64; 3]) -> f64;

/// The share of the weight on the same side of both values' medians, less the share on different sides.
fn quadrant_correlation(samples: &[Sample], values: [OfArms; 2], medians: [f64; 2]) -> f64 {
    let agreement = |sample: &Sample| {
        let product =
            (values[0](&sample.arms) - medians[0]) * (values[1](&sample.arms) - medians[1]);
        if product == 0.0 { 0.0 } else { sample.weight * product.signum() }
    };
    samples.iter().map(agreement).sum::<f64>()
        / samples.iter().map(|sample| sample.weight).sum::<f64>()
}

/// How far the tree as a whole shows lineage sorting, from 0 to 1.
///
/// Genes that meet late move their node toward the root: the two arms below it grow, and the arm above it
/// shrinks. A gene that is merely fast in those species lengthens all three. One tip has too few genes to tell.
pub fn sorting_shown<'a>(tips: impl Iterator<Item = &'a Tip>) -> f64 {
    let (sum, n_samples) = tips.fold((0.0, 0), |sums, tip| {
        (sums.0 + tip.correlation * tip.n_samples as f64, sums.1 + tip.n_samples)
    });
    (sum / n_samples.max(1) as f64 / PLAIN_SORTING).clamp(0.0, 1.0)
}

impl Tip {
    /// `mean_path` is the mean of the leaf's arm. `from_discord` gives, for the branch to either of the
    /// two neighbouring clades, the bound that its discordance sets.
    pub fn new(
        mean_path: f64,
        samples: &[Sample],
        from_discord: impl Fn(usize) -> f64,
        seems_error_free: bool,
    ) -> Self {
        let quantiles = |value: OfArms| {
            Quantiles::new(samples.iter().map(|sample| (value(&sample.arms), sample.weight)))
        };
        // The nearer neighbour is taken for the sister. The other's branch lies above their split.
        let ages = [1, 2].map(|side| quantiles(&|arms| (arms[0] + arms[side]) / 2.0));
        let sister = usize::from(ages[1].at(0.5) < ages[0].at(0.5));
        let (age, lean) = (&ages[sister], quantiles(&|arms| (arms[0] - arms[1 + sister]) / 2.0));

        // An exponential's quartiles are ln 3 means apart, and its median and first decile ln 1.8.
        let from_spread = (age.at(0.75) - age.at(0.25)) / 3f64.ln();
        // Coalescence lengthens both arms alike, so what one varies by against the other is error.
        let (young, error) = (age.at(0.5) - age.at(0.1), (lean.at(0.9) - lean.at(0.1)) / 2.0);
        let from_young_genes = (young * young - error * error / 2.0).max(0.0).sqrt() / 1.8f64.ln();
        let bound =
            from_discord(1 - sister).min(from_spread).min(YOUNG_GENES_SLACK * from_young_genes);

        let whole_from = age.at(0.5).min(CLEAR_OF_ERROR * error).max(f64::MIN_POSITIVE);
        let trust =
            if seems_error_free { 1.0 } else { (bound / whole_from - NOISE) / (1.0 - NOISE) };
        Self {
            mean_path,
            longest: quantiles(&|arms| arms[0]).at(0.5),
            time_within: time_within(samples),
            time_suggested: trust.clamp(0.0, 1.0) * bound,
            correlation: quadrant_correlation(
                samples,
                [&|arms| (arms[0] + arms[1 + sister]) / 2.0, &|arms| arms[2 - sister]],
                [age.at(0.5), quantiles(&|arms| arms[2 - sister]).at(0.5)],
            ),
            n_samples: samples.len(),
        }
    }

    /// `sorting` is the tree's [`sorting_shown`].
    pub fn length(&self, sorting: f64) -> f64 {
        match self.time_within {
            Some(time) => (self.mean_path - time).max(LEAST_SHARE * self.mean_path),
            None => (self.mean_path - sorting * self.time_suggested)
                .min(self.longest)
                .max(LEAST_SHARE * self.mean_path),
        }
    }
}
