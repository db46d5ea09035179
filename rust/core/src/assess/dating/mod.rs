//! The ages of a rooted tree's nodes, from its lengths and calibrations, with 95% intervals.
//!
//! The manual: `docs/method.md#7-ages`.

mod agreement;
pub mod bounds;
pub mod least_squares;
pub mod rates;

use rayon::prelude::*;

use crate::control::Control;
use crate::trees::tree::Tree;
use bounds::{Calibration, Pull, allowed};
use rates::{Branches, Fit, Variation};

/// The mixes that are averaged, from rates that are independent to rates that are inherited.
const INHERITED: [f64; 5] = [0.001, 0.05, 0.2, 0.5, 0.9];
/// A small tree says little of how its rates vary. So it is also taken to have this many branches whose
/// log rates have this variance.
const PRIOR_BRANCHES: f64 = 4.0;
const PRIOR_VARIANCE: f64 = 0.1;
/// A few branches are far off any trend, as are those that were measured badly.
const NOISE_FREEDOM: f64 = 4.0;
/// The tips' corrections for coalescence rest on one model, and so share an error: this much of that time.
const TIP_DOUBT: f64 = 0.2;
const LEAST_OF_TIP: f64 = 0.2;
/// What bends all the lengths of one age, such as saturation, shows in no comparison of lineages. It
/// adds this much of the rates' variance for each factor of e between a node's age and a calibration's.
const SHARED_DRIFT: f64 = 0.5;
/// A mix with a smaller share of the evidence is left out.
const NEGLIGIBLE: f64 = 0.01;
/// In standard deviations: a 95% interval, and a calibration's distance from what the others predict.
const INTERVAL: f64 = 1.96;
const DISAGREES: f64 = 3.0;
/// No branch lasts less than this share of its parent's age.
const BRIEFEST: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Age {
    pub age: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Dating {
    /// For each node; 0 at a leaf.
    pub ages: Vec<Age>,
    /// The calibrations that disagree with the others, each with the age that those give its node.
    pub disagreeing: Vec<(usize, f64)>,
}

/// One mix, fitted without calibrations.
struct Mix {
    variation: Variation,
    fit: Fit,
    weight: f64,
}

const ROOT_AT_ONE: Calibration = Calibration { node: 0, least: 1.0, greatest: 1.0 };

/// Those that the lengths support, the best first. The calibrations have no say, so that a wrong one
/// cannot pass for a change of rate.
fn mixes(branches: &Branches) -> Vec<Mix> {
    let (start, freedom) = (branches.first_fit(), branches.degrees_of_freedom() + PRIOR_BRANCHES);
    let fitted = |inherited: f64| {
        let unit = Variation { variance: 1.0, inherited, freedom: None };
        let fit = branches.fit(&start, unit, vec![Pull::new(&ROOT_AT_ONE)]);
        let squares = fit.misfit + PRIOR_BRANCHES * PRIOR_VARIANCE;
        let log_evidence = -(freedom * squares.ln() + fit.log_determinant) / 2.0;
        // The mean of the variance's posterior, which allows for its own doubt.
        Mix {
            variation: Variation {
                variance: squares / (freedom - 2.0),
                inherited,
                freedom: Some(NOISE_FREEDOM),
            },
            fit,
            weight: log_evidence,
        }
    };
    let mut mixes: Vec<Mix> = INHERITED.into_par_iter().map(fitted).collect();
    mixes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let best = mixes[0].weight;
    mixes.iter_mut().for_each(|mix| mix.weight = (mix.weight - best).exp());
    mixes.retain(|mix| mix.weight >= NEGLIGIBLE);
    let total: f64 = mixes.iter().map(|mix| mix.weight).sum();
    mixes.iter_mut().for_each(|mix| mix.weight /= total);
    mixes
}

/// The lengths with all terminal ones shortened, as they are, and lengthened, each with its weight. The
/// three stand for a normal error of the tips that has this standard deviation (Gauss and Hermite).
fn with_tips_moved<'a>(
    tree: &'a Tree,
    lengths: &[Option<f64>],
    deviation: f64,
) -> [(Branches<'a>, f64); 3] {
    [(-3f64.sqrt(), 1.0 / 6.0), (0.0, 2.0 / 3.0), (3f64.sqrt(), 1.0 / 6.0)].map(
        |(steps, weight)| {
            let moved = |(node, length): (usize, &Option<f64>)| match tree.is_leaf(node) {
                true => {
                    length.map(|length| (length + steps * deviation).max(LEAST_OF_TIP * length))
                }
                false => *length,
            };
            (Branches::new(tree, &Vec::from_iter(lengths.iter().enumerate().map(moved))), weight)
        },
    )
}

/// All that is averaged over.
struct Models<'a> {
    lengths: [(Branches<'a>, f64); 3],
    mixes: Vec<Mix>,
}

impl Models<'_> {
    /// The mean and the standard deviation of each inner node's log age.
    fn log_ages(&self, calibrations: &[Calibration]) -> Vec<(f64, f64)> {
        let models: Vec<_> = self
            .lengths
            .iter()
            .flat_map(|lengths| self.mixes.iter().map(move |mix| (lengths, mix)))
            .collect();
        let fit = |&((branches, weight), mix): &(&(Branches, f64), &Mix)| {
            let pulls = calibrations.iter().map(Pull::new).collect();
            (branches.fit(&mix.fit, mix.variation, pulls), weight * mix.weight)
        };
        let fits: Vec<(Fit, f64)> = models.par_iter().map(fit).collect();
        let mean_of = |value: &dyn Fn(&Fit) -> f64| {
            fits.iter().map(|(fit, weight)| weight * value(fit)).sum::<f64>()
        };
        let n_nodes = fits[0].0.log_ages.len();
        let means: Vec<f64> = (0..n_nodes).map(|node| mean_of(&|fit| fit.log_ages[node])).collect();
        let rate_variance: f64 =
            self.mixes.iter().map(|mix| mix.weight * mix.variation.variance).sum();
        let mut calibrated = Vec::from_iter(calibrations.iter().map(|bounds| means[bounds.node]));
        calibrated.sort_by(f64::total_cmp);
        let of_node = |(node, &mean): (usize, &f64)| {
            let fitted = mean_of(&|fit| fit.variances[node] + (fit.log_ages[node] - mean).powi(2));
            let next = calibrated.partition_point(|&log_age| log_age < mean);
            let beside = calibrated[next.saturating_sub(1)..].iter().take(2);
            let distance = beside.map(|log_age| (log_age - mean).abs()).fold(f64::MAX, f64::min);
            let shared = SHARED_DRIFT * rate_variance * distance;
            (mean, (fitted + shared).sqrt())
        };
        means.iter().enumerate().map(of_node).collect()
    }
}

/// The age that the other calibrations give the node of this one, if that is far beyond its bounds.
fn disagreement(models: &Models, all: &[Calibration], left_out: usize) -> Option<f64> {
    let mut others = all.to_vec();
    let tested = others.remove(left_out);
    others.first()?;
    let at_limit = agreement::at_their_limit(&models.mixes[0].fit.log_ages, others.clone());
    let (mean, deviation) = models.log_ages(&at_limit)[tested.node];
    // Least ages alone cannot make a node too young for its own, nor greatest ages alone too old.
    let is_too_old = tested.least.ln() > mean + DISAGREES * deviation
        && others.iter().any(|other| other.greatest.is_finite());
    let is_too_young = tested.greatest.ln() < mean - DISAGREES * deviation
        && others.iter().any(|other| other.least > 0.0);
    (is_too_old || is_too_young).then(|| mean.exp())
}

/// `lengths` are those of the edges above the nodes of the rooted `tree`, which has two leaves or more.
/// `coalescence_time` is in the same unit.
/// The calibrations are on inner nodes, and do not contradict each other. With none, the root has age 1.
pub fn date(
    tree: &Tree,
    lengths: &[Option<f64>],
    coalescence_time: f64,
    calibrations: &[Calibration],
    control: &Control,
) -> Dating {
    let calibrations = if calibrations.is_empty() { &[ROOT_AT_ONE] } else { calibrations };
    let lengths = with_tips_moved(tree, lengths, TIP_DOUBT * coalescence_time);
    let models = Models { mixes: mixes(&lengths[1].0), lengths };
    let (fitted, bounds) = (models.log_ages(calibrations), allowed(&tree.parent, calibrations));
    let mut ages = vec![Age::default(); tree.n_nodes()];
    for node in (0..ages.len()).filter(|&node| !tree.is_leaf(node)) {
        let ((mean, deviation), [least, greatest]) = (fitted[node], bounds[node]);
        let oldest = if node == 0 {
            greatest
        } else {
            ages[tree.parent[node] as usize].age * (1.0 - BRIEFEST)
        };
        let at = |deviations: f64| (mean + deviations * deviation).exp().max(least).min(greatest);
        let age = at(0.0).min(oldest);
        ages[node] = Age { age, low: at(-INTERVAL).min(age), high: at(INTERVAL) };
    }
    let tested =
        agreement::most_doubtful(&tree.parent, &models.mixes[0].fit.log_ages, calibrations);
    let disagreeing = tested.into_par_iter().filter(|_| !control.is_cancelled());
    let disagreeing =
        disagreeing.filter_map(|at| Some((at, disagreement(&models, calibrations, at)?))).collect();
    Dating { ages, disagreeing }
}
