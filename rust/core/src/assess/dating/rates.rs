//! Ages and rates that explain the branches' lengths, under one mix of the two kinds of rate variation.
//!
//! A branch's log length is its log duration, plus the mean of the log rates at its ends, plus noise of
//! its own. The log rate drifts along the tree. The unknowns are each node's log age and log rate.
//!
//! The manual: `docs/method.md#7-ages`.

use glam::DVec2;

use super::bounds::Pull;
use super::least_squares::{LeastSquares, Solution};
use crate::assess::quantiles::Quantiles;
use crate::trees::tree::Tree;

/// A branch of this share of the median length has as much noise from its measuring as from its rate.
const SHORT: f64 = 0.3;
/// Shorter branches, and those that were not measured, say nothing but that they are short.
const SHORTEST: f64 = 1e-3;
/// The root's log age has this variance before any calibration, which keeps a lone bound's fit finite.
const VAGUE: f64 = 9.0;
/// Beyond these odds of a node's age within its parent's, the equations would lose their digits.
const MOST_LOG_ODDS: f64 = 12.0;
const MOST_ROUNDS: usize = 100;
/// The fit ends when no log age moves by more.
const SETTLED: f64 = 1e-3;

/// A rooted tree's lengths, over their median.
pub struct Branches<'a> {
    pub tree: &'a Tree,
    lengths: Vec<f64>,
    mean_length: f64,
    /// The two edges that are one measured branch, if the root divides one.
    root_edges: Option<[usize; 2]>,
}

/// How the log rates vary.
#[derive(Clone, Copy, Debug)]
pub struct Variation {
    /// Along a branch of the mean length.
    pub variance: f64,
    /// The share of that which the branch's descendants inherit.
    pub inherited: f64,
    /// The degrees of freedom of a branch's own noise, if that follows Student's t and is not normal.
    pub freedom: Option<f64>,
}

#[derive(Clone)]
pub struct Fit {
    /// Minus infinity at a leaf.
    pub log_ages: Vec<f64>,
    log_rates: Vec<f64>,
    /// Of the log ages.
    pub variances: Vec<f64>,
    /// The sum of the squared residuals, each over its variance.
    pub misfit: f64,
    /// Of the terms' variances and of the normal equations, together.
    pub log_determinant: f64,
}

impl<'a> Branches<'a> {
    pub fn new(tree: &'a Tree, lengths: &[Option<f64>]) -> Self {
        let positive = lengths.iter().flatten().filter(|&&length| length > 0.0);
        let known: Vec<_> = positive.map(|&length| (length, 1.0)).collect();
        let median = if known.is_empty() { 1.0 } else { Quantiles::new(known.into_iter()).at(0.5) };
        let relative = |length: &Option<f64>| (length.unwrap_or(0.0) / median).max(SHORTEST);
        let lengths: Vec<f64> = lengths.iter().map(relative).collect();
        let at_root: Vec<usize> = (1..lengths.len()).filter(|&v| tree.parent[v] == 0).collect();
        let mean_length = lengths[1..].iter().sum::<f64>() / (lengths.len() - 1) as f64;
        Self { tree, lengths, mean_length, root_edges: at_root.try_into().ok() }
    }

    /// The measured branches, less the ages that are fitted to them.
    pub fn degrees_of_freedom(&self) -> f64 {
        (self.tree.leaf_labels().count() - 1 - self.root_edges.iter().count()) as f64
    }

    /// Each branch divides its parent's age with the mean height of its clade.
    pub fn first_fit(&self) -> Fit {
        let (parent, n_nodes) = (&self.tree.parent, self.lengths.len());
        let (mut heights, mut n_children) = (vec![0.0; n_nodes], vec![0f64; n_nodes]);
        for node in (1..n_nodes).rev() {
            heights[node] /= n_children[node].max(1.0);
            heights[parent[node] as usize] += heights[node] + self.lengths[node];
            n_children[parent[node] as usize] += 1.0;
        }
        let mut log_ages = vec![0.0; n_nodes];
        for node in 1..n_nodes {
            let share = heights[node] / (heights[node] + self.lengths[node]);
            log_ages[node] = log_ages[parent[node] as usize] + share.ln();
        }
        let log_rates = vec![(heights[0] / n_children[0]).ln(); n_nodes];
        Fit {
            log_ages,
            log_rates,
            variances: vec![0.0; n_nodes],
            misfit: 0.0,
            log_determinant: 0.0,
        }
    }

    /// An edge's length, that of its whole branch, and its share of that. The root may lie anywhere on its branch.
    fn length(&self, node: usize, fit: &Fit) -> [f64; 3] {
        let Some(edges) = self.root_edges.filter(|edges| edges.contains(&node)) else {
            return [self.lengths[node], self.lengths[node], 1.0];
        };
        let duration = |node: usize| -(fit.log_ages[node] - fit.log_ages[0]).exp_m1();
        let whole = self.lengths[edges[0]] + self.lengths[edges[1]];
        let share = duration(node) / (duration(edges[0]) + duration(edges[1]));
        [share * whole, whole, share]
    }

    /// The least squares for a step from `fit`, whose misfit and determinant are set on the way.
    fn linearised(
        &self,
        fit: &mut Fit,
        Variation { variance, inherited, freedom }: Variation,
    ) -> LeastSquares<'a> {
        let mut terms = LeastSquares::new(&self.tree.parent);
        (fit.misfit, fit.log_determinant) = (0.0, 0.0);
        for node in 1..self.lengths.len() {
            let (above, [length, whole, share]) =
                (self.tree.parent[node] as usize, self.length(node, fit));
            // Of the parent's age: the branch's duration.
            let lasts = -(fit.log_ages[node] - fit.log_ages[above]).exp_m1();
            let log_rate = (fit.log_rates[node] + fit.log_rates[above]) / 2.0;
            let residual = (length / lasts).ln() - fit.log_ages[above] - log_rate;
            let noise = variance * (1.0 - inherited + SHORT / whole);
            let trust = freedom
                .map_or(1.0, |degrees| (degrees + 1.0) / (degrees + residual * residual / noise));
            let slopes = [DVec2::new(1.0 - 1.0 / lasts, 0.5), DVec2::new(1.0 / lasts, 0.5)];
            terms.add_along(node, slopes, residual, share * trust / noise);

            let drift = fit.log_rates[node] - fit.log_rates[above];
            let drifts_by =
                variance * inherited * (self.lengths[node] / self.mean_length).max(SHORTEST);
            terms.add_along(node, [DVec2::Y, -DVec2::Y], -drift, 1.0 / drifts_by);
            fit.misfit += share * residual * residual / noise + drift * drift / drifts_by;
            fit.log_determinant += share * noise.ln() + drifts_by.ln();
            if self.tree.is_leaf(node) {
                terms.add_at(node, DVec2::X, 0.0, 1.0);
            }
        }
        terms
    }

    /// Moves the odds of each node's age within its parent's, so that no child can pass its parent.
    /// Returns the greatest change of a log age.
    fn step(&self, fit: &mut Fit, steps: &[DVec2], stride: f64) -> f64 {
        let old = fit.log_ages.clone();
        fit.log_ages[0] += stride * steps[0].x;
        let mut moved = (stride * steps[0].x).abs();
        for node in (1..old.len()).filter(|&node| !self.tree.is_leaf(node)) {
            let above = self.tree.parent[node] as usize;
            let lasts = -(old[node] - old[above]).exp_m1();
            // What the parent fell short of its own step is made up here.
            let wanted = old[node] + stride * steps[node].x - fit.log_ages[above];
            let change = ((wanted - old[node] + old[above]) / lasts).clamp(-1.0, 1.0);
            let odds =
                (old[node] - old[above] - lasts.ln() + change).clamp(-MOST_LOG_ODDS, MOST_LOG_ODDS);
            fit.log_ages[node] = fit.log_ages[above] - (-odds).exp().ln_1p();
            moved = moved.max((fit.log_ages[node] - old[node]).abs());
        }
        fit.log_rates.iter_mut().zip(steps).for_each(|(rate, step)| *rate += stride * step.y);
        moved
    }

    /// By Gauss and Newton, from `start`. There must be at least one pull.
    pub fn fit(&self, start: &Fit, variation: Variation, mut pulls: Vec<Pull>) -> Fit {
        let mut fit = start.clone();
        let shifts = pulls.iter().map(|pull| pull.toward - fit.log_ages[pull.node]);
        let shift = shifts.sum::<f64>() / pulls.len() as f64;
        fit.log_ages.iter_mut().for_each(|age| *age += shift);
        fit.log_rates.iter_mut().for_each(|rate| *rate -= shift);
        // This makes all ages of the root alike beforehand, rather than all of its logarithms.
        let vague_toward = fit.log_ages[0] + VAGUE;
        for round in 0..MOST_ROUNDS {
            let mut terms = self.linearised(&mut fit, variation);
            terms.add_at(0, DVec2::X, vague_toward - fit.log_ages[0], 1.0 / VAGUE);
            for pull in &pulls {
                terms.add_at(
                    pull.node,
                    DVec2::X,
                    pull.toward - fit.log_ages[pull.node],
                    pull.precision,
                );
            }
            let Solution { values, covariances, log_determinant } = terms.solve();
            fit.log_determinant += log_determinant;
            fit.variances = covariances.iter().map(|covariance| covariance.x_axis.x).collect();
            for pull in &mut pulls {
                pull.update(
                    fit.log_ages[pull.node] + values[pull.node].x,
                    fit.variances[pull.node],
                );
            }
            // Later steps are shorter, which ends any swinging.
            let stride = (10.0 / (round + 1) as f64).clamp(0.3, 1.0);
            // The linear model holds only so far.
            let longest = values.iter().map(|step| step.abs().max_element()).fold(1.0, f64::max);
            let stride = stride / longest;
            if self.step(&mut fit, &values, stride) < SETTLED * stride && round >= 3 {
                break;
            }
        }
        fit
    }
}
