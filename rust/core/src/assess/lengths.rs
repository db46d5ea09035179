//! Branch lengths in the gene trees' unit, corrected for incomplete lineage sorting and for each
//! family's rate.
//!
//! Under the coalescent, the mean distance between two species is too long by a constant: the mean
//! coalescence time. That cancels in an internal branch, and is taken off a terminal one.
//!
//! The manual: `docs/method.md#5-lengths`.

use rayon::prelude::*;

use super::observe::{BranchPaths, Observations, Triplet};
use super::quantiles::Quantiles;
use super::terminal::{Sample, Tip, sorting_shown};
use crate::search::quartets::tally::{add, run_size, summed};
use crate::search::quartets::votes::Voters;
use crate::trees::rooted::RootedTree;

/// Real families have wild lengths, so no measure counts as more than this many times its branch's
/// mean, and no rate as more than this many times the median.
const OUTLIER: f64 = 3.0;
/// Before there is a mean, a measure counts as at most this many of its family's mean edges.
const FIRST_LIMIT: f64 = 30.0;
/// Rates and lengths are estimated from each other in turn, this many times.
const ROUNDS: usize = 4;
/// A correction leaves at least this share of an internal branch.
const LEAST_INTERNAL: f64 = 0.2;

struct Family<'a> {
    measures: &'a [BranchPaths],
    weight: f64,
    mean_length: f64,
    /// Its measures over those of the average family, each in its own mean edge lengths.
    relative_rate: f64,
}

/// A branch's sums over families, weighted.
#[derive(Clone, Copy, Default)]
struct Sums {
    subtrees: f64,
    paths: [f64; 3],
    discord: f64,
}

impl Sums {
    fn mean_path(&self) -> f64 {
        self.paths.iter().sum::<f64>() / self.subtrees
    }

    fn internal_length(&self) -> f64 {
        let [first, second, third] = self.paths.map(|sum| sum / self.subtrees);
        // Incomplete lineage sorting gives both other pairings alike; an excess of one has another
        // cause.
        (first - second.min(third)).max(LEAST_INTERNAL * first)
    }

    /// The coalescence time at which an internal branch of this length has this discordance, or
    /// would have with one disagreeing subtree if it has none.
    fn coalescence_time(&self) -> f64 {
        let discord = (self.discord / self.subtrees).max(1.0 / (self.subtrees + 1.0));
        if discord < 2.0 / 3.0 { self.internal_length() / -(1.5 * discord).ln() } else { f64::MAX }
    }
}

fn total(measure: &BranchPaths) -> f64 {
    f64::from(measure.paths.iter().sum::<f32>())
}

/// One round. If there are `earlier` sums, each family's rate is first fitted to them, and its outliers
/// are cut down to a limit that follows from them.
fn add_up(families: &mut [Family], n_nodes: usize, earlier: Option<&[Sums]>) -> Vec<Sums> {
    let means: Option<Vec<f64>> = earlier.map(|sums| sums.iter().map(Sums::mean_path).collect());
    let limit = |branch: usize| means.as_ref().map_or(FIRST_LIMIT, |mean| OUTLIER * mean[branch]);
    let limits: Vec<f64> = (0..n_nodes).map(limit).collect();
    let add_up_run = |run: &mut [Family]| {
        let mut sums = vec![[0.0; 5]; n_nodes];
        for family in run {
            means.iter().for_each(|means| family.fit_relative_rate(means));
            family.add_to(&mut sums, &limits);
        }
        sums
    };
    let runs: Vec<_> = families.par_chunks_mut(run_size(families.len())).map(add_up_run).collect();
    let named = |[subtrees, discord, paths @ ..]: [f64; 5]| Sums { subtrees, paths, discord };
    summed(runs, n_nodes).into_iter().map(named).collect()
}

impl Family<'_> {
    fn add_to(&self, sums: &mut [[f64; 5]], limits: &[f64]) {
        let to_average_rate = 1.0 / self.relative_rate;
        for measure in self.measures {
            let (branch, subtrees) = (measure.branch as usize, f64::from(measure.subtrees));
            let scale = to_average_rate.min(subtrees * limits[branch] / total(measure));
            let [first, second, third] = measure.paths.map(|path| scale * f64::from(path));
            let parts = [subtrees, measure.discord.into(), first, second, third];
            add(&mut sums[branch], parts, self.weight);
        }
    }

    fn fit_relative_rate(&mut self, mean_paths: &[f64]) {
        let (mut found, mut expected) = (0.0, 0.0);
        for measure in self.measures {
            let usual = mean_paths[measure.branch as usize] * f64::from(measure.subtrees);
            (found, expected) = (
                found + total(measure).min(OUTLIER * self.relative_rate * usual),
                expected + usual,
            );
        }
        // A family that measures only branches of no length keeps the rate that its edges suggest.
        if found > 1e-3 * expected && expected > 0.0 {
            self.relative_rate = found / expected;
        }
    }

    fn rate(&self) -> f64 {
        self.relative_rate * self.mean_length
    }
}

/// The mean rate over the pairs of species that the families relate, which goes with the square of
/// the branches that each measures. Patchy families, which are often fast ones, so count little.
fn mean_rate(families: &[Family]) -> f64 {
    let most = OUTLIER
        * Quantiles::new(families.iter().map(|family| (family.rate(), family.weight))).at(0.5);
    let say = |family: &Family| family.weight * (family.measures.len() as f64).powi(2);
    let rates = families.iter().map(|family| say(family) * family.rate().min(most));
    rates.sum::<f64>() / families.iter().map(say).sum::<f64>()
}

/// For each node, the length of its branch if some family measures it.
pub struct Lengths {
    pub corrected: Vec<Option<f64>>,
    /// With the coalescence time left on every terminal branch. That keeps level tips level, which a
    /// correction of only some does not.
    pub for_clock: Vec<Option<f64>>,
}

pub fn lengths(tree: &RootedTree, voters: &Voters, observed: &Observations) -> Lengths {
    let (nodes, trees) = (tree.n_nodes(), &observed.lengths);
    if trees.is_empty() {
        return Lengths { corrected: vec![None; nodes], for_clock: vec![None; nodes] };
    }
    let mut families: Vec<_> = (trees.iter())
        .map(|measured| Family {
            measures: &measured.measures,
            weight: voters.weights[measured.tree],
            mean_length: voters.families[measured.tree].mean_length.unwrap_or_default(),
            relative_rate: 1.0,
        })
        .collect();
    let mut sums = add_up(&mut families, nodes, None);
    for _ in 0..ROUNDS {
        sums = add_up(&mut families, nodes, Some(&sums));
    }
    let rate = mean_rate(&families);
    // At the average family's rate.
    let sample = |branch: usize, (triplet, stands_for): (&Triplet, f64)| {
        let family = &families[trees.partition_point(|other| other.tree < triplet.tree)];
        let scaled = |path: f32| f64::from(path) / family.relative_rate;
        let within =
            triplet.within.map(|path| scaled(path).min(OUTLIER * sums[branch].mean_path()));
        Sample {
            arms: triplet.arms.map(scaled),
            within,
            weight: stands_for * family.weight * f64::from(triplet.say),
        }
    };
    let tip = |branch: usize| {
        let from_discord = |side: usize| {
            let next = tree.beside_terminal(branch)[side];
            let is_measured = tree.is_internal_branch(next) && sums[next].subtrees > 0.0;
            if is_measured { sums[next].coalescence_time() } else { f64::MAX }
        };
        let triplets = observed.triplets.iter().flat_map(|run| run[branch].values());
        let samples: Vec<Sample> = triplets.map(|triplet| sample(branch, triplet)).collect();
        Tip::new(sums[branch].mean_path(), &samples, from_discord, voters.seems_error_free)
    };
    let is_measured = |branch: usize| sums[branch].subtrees > 0.0;
    let is_tip = |branch: usize| is_measured(branch) && !tree.is_internal_branch(branch);
    let tips: Vec<_> =
        (0..nodes).into_par_iter().map(|node| is_tip(node).then(|| tip(node))).collect();
    let sorting = sorting_shown(tips.iter().flatten());
    let length = |branch: usize| match &tips[branch] {
        Some(tip) => tip.length(sorting),
        None => sums[branch].internal_length(),
    };
    let corrected =
        Vec::from_iter((0..nodes).map(|node| is_measured(node).then(|| rate * length(node))));
    let for_clock = |branch: usize| match tree.is_internal_branch(branch) {
        true => corrected[branch],
        false => corrected[branch].map(|_| rate * sums[branch].mean_path()),
    };
    Lengths { for_clock: (0..nodes).map(for_clock).collect(), corrected }
}
