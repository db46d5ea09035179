//! How far each edge of a gene tree is to be believed, from its support or else its length.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::trees::tree::Tree;

/// An edge shorter than this, in mean edge lengths, is one on which nothing changed. Programs write
/// such an edge as 1e-6 or less, and resolve it arbitrarily.
pub const ZERO_LENGTH: f64 = 1e-3;
/// What IQ-TREE and RAxML write for no length is below this, however short the other edges are.
pub const WRITTEN_ZERO: f64 = 5e-6;
/// An edge with no support value is believed as if one change were expected in this length.
const LENGTH_OF_A_CHANGE: f64 = 0.3;
/// In true gene trees, a tenth to a quarter of the edges below some short length are below a tenth of
/// it. Estimated trees fall outside this range.
const A_TENTH_AS_LONG: RangeInclusive<f64> = 1.0 / 30.0..=1.0 / 3.0;
/// Fewer short edges than this show nothing.
const FEWEST_SHORT_EDGES: f64 = 60.0;
/// No edge is surer than 1 − e^−5, which is 99.3%.
pub const MOST_EVIDENCE: f64 = 5.0;
/// In the mean, an edge counts as at most this many times the tree's ninth decile.
const OUTLIER: f64 = 10.0;
/// Anything longer than this many mean edges is a misprint, and would swamp the other lengths.
const ABSURD: f64 = 1e5;

/// How the support values of a data set are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SupportScale {
    /// The value of full support, 1 or 100; `None` if there are no values, or none that can be used.
    pub full: Option<f32>,
    /// Whether no support is a third, as for aBayes, which chooses among three arrangements.
    pub starts_at_a_third: bool,
    /// Whether the user gave the scale, which then holds for every tree.
    pub is_given: bool,
}

impl SupportScale {
    pub fn of(trees: &[Tree]) -> Self {
        let wider = |a: (f32, f32), b: (f32, f32)| (a.0.min(b.0), a.1.max(b.1));
        let range = trees.par_iter().filter_map(support_range).reduce_with(wider);
        let Some((0.0.., highest @ ..=100.0)) = range else { return Self::default() };
        let mut scale =
            Self { full: Some(if highest > 1.0 { 100.0 } else { 1.0 }), ..Self::default() };
        let count = |tree: &Tree| {
            let full = scale.full_in(tree).unwrap_or(1.0);
            let shares = tree.support.iter().map(|value| value / full);
            // A whole 33 or 34 percent is a bootstrap.
            let at_a_third = shares.clone().filter(|share| (0.332..0.338).contains(share)).count();
            (at_a_third, shares.filter(|&share| share < 0.325).count())
        };
        let (at_a_third, below) =
            trees.par_iter().map(count).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        scale.starts_at_a_third = at_a_third > 10 * below;
        scale
    }

    /// The value of full support in one tree, if it has supports. A tree of fractions is on a scale
    /// of 0 to 1 even among trees of percentages.
    pub fn full_in(self, tree: &Tree) -> Option<f32> {
        let fractions = has_fractions(tree, support_range(tree)?.1);
        self.full.map(|full| if fractions && !self.is_given { 1.0 } else { full })
    }
}

/// A tree's lowest and highest support, if it has any.
pub fn support_range(tree: &Tree) -> Option<(f32, f32)> {
    // A NaN, which stands for no value, is neither lower nor higher.
    let wider = |(low, high): (f32, f32), &value: &f32| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    };
    let range = tree.support.iter().fold((f32::INFINITY, f32::NEG_INFINITY), wider);
    Some(range).filter(|(low, high)| low <= high)
}

/// Whether a tree's supports, of which this is the `highest`, are on a scale of 0 to 1.
pub fn has_fractions(tree: &Tree, highest: f32) -> bool {
    highest <= 1.0 && supports(tree).any(|value| value.fract() != 0.0)
}

fn supports(tree: &Tree) -> impl Iterator<Item = f32> + '_ {
    tree.support.iter().copied().filter(|value| !value.is_nan())
}

/// The mean length of the tree's edges, which a few wild ones cannot sway; `None` if none is positive.
pub fn mean_length(tree: &Tree) -> Option<f64> {
    let lengths = tree.length.get(1..)?;
    let given = || lengths.iter().copied().filter(|length| !length.is_nan());
    let ninth_decile =
        9 * lengths.iter().filter(|&&length| length > 0.0).count().checked_sub(1)? / 10;
    let mut most =
        f64::from(given().fold(0.0, |most, length| if length > most { length } else { most }));
    // Most trees have no wild length, and need not be sorted.
    let is_far_shorter = |&&length: &&f32| (length > 0.0) & (OUTLIER * f64::from(length) < most);
    if lengths.iter().filter(is_far_shorter).count() > ninth_decile {
        let mut positive: Vec<f32> = given().filter(|&length| length > 0.0).collect();
        most =
            OUTLIER * f64::from(*positive.select_nth_unstable_by(ninth_decile, f32::total_cmp).1);
    }
    Some(given().map(|length| f64::from(length).min(most)).sum::<f64>() / given().count() as f64)
}

/// In a tree that has supports, gives none to each unlabelled edge of no length. IQ-TREE writes such
/// edges among identical sequences, and they would otherwise count in full.
pub fn distrust_unlabelled_zero_lengths(tree: &mut Tree) {
    if supports(tree).next().is_none() {
        return;
    }
    let Some(mean) = mean_length(tree) else { return };
    let most = (ZERO_LENGTH * mean).max(WRITTEN_ZERO);
    for node in 1..tree.n_nodes() {
        let is_zero = tree.length(node).is_some_and(|length| f64::from(length) < most);
        if is_zero && !tree.is_leaf(node) && tree.support(node).is_none() {
            tree.set_support(node, 0.0);
        }
    }
}

/// The lengths of one gene tree's edges.
#[derive(Clone, Copy)]
pub struct Lengths<'a> {
    pub tree: &'a Tree,
    /// Its [`mean_length`].
    pub mean: Option<f64>,
}

impl<'a> Lengths<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        Self { tree, mean: mean_length(tree) }
    }

    /// In mean edge lengths, so that no unit matters. A missing length is the mean.
    pub fn relative(&self, node: usize) -> f64 {
        let relative = |mean| self.tree.length(node).map_or(1.0, |length| f64::from(length) / mean);
        self.mean.map_or(0.0, relative).min(ABSURD)
    }
}

/// How the edges of a data set are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trust {
    pub scale: SupportScale,
    /// Edges of less support are collapsed.
    pub min_support: Option<f32>,
    /// Whether the trees have no supports, and lengths that show no error of estimation.
    pub seems_error_free: bool,
}

impl Trust {
    /// True lengths fill the range down to zero evenly. Estimated ones come in steps of one change:
    /// they pile up at zero, or as polytomies, or else a prior keeps them away from it. Distance methods
    /// fill the range too, but for the terminal edges of identical sequences.
    pub fn new<'a>(
        trees: impl ParallelIterator<Item = (Lengths<'a>, f64)>,
        scale: SupportScale,
        min_support: Option<f32>,
    ) -> Self {
        let edges_below = |lengths: Lengths| {
            let n_binary = (2 * lengths.tree.leaf_labels().count()).saturating_sub(3);
            let edges = (1..lengths.tree.n_nodes()).take(n_binary);
            edges.map(|node| lengths.relative(node)).fold([n_binary; 3], |counts, length| {
                let is_longer = [1.0, 10.0, 100.0].map(|times| length >= times * ZERO_LENGTH);
                [0, 1, 2].map(|k| counts[k] - usize::from(is_longer[k]))
            })
        };
        let trees = trees.filter(|(lengths, _)| lengths.mean.is_some() && scale.full.is_none());
        let counts: Vec<_> =
            trees.map(|(lengths, weight)| (edges_below(lengths), weight)).collect();
        let [zero, tiny, short] = [0, 1, 2]
            .map(|k| counts.iter().map(|(edges, weight)| edges[k] as f64 * weight).sum::<f64>());
        // The edges of no length are so few that two more can be chance.
        let seems_error_free = short >= FEWEST_SHORT_EDGES
            && tiny >= A_TENTH_AS_LONG.start() * short
            && zero <= A_TENTH_AS_LONG.end() * tiny + 2.0;
        Self { scale, min_support, seems_error_free }
    }
}

/// Reads the edges of one gene tree.
pub struct Edges<'a> {
    pub lengths: Lengths<'a>,
    full_support: Option<f32>,
    no_support: f64,
    trust: Trust,
}

impl<'a> Edges<'a> {
    pub fn new(lengths: Lengths<'a>, trust: Trust) -> Self {
        let no_support = if trust.scale.starts_at_a_third { 1.0 / 3.0 } else { 0.0 };
        Self { lengths, full_support: trust.scale.full_in(lengths.tree), no_support, trust }
    }

    /// −ln of the doubt that the edge leaves, so that it adds up along a path. The doubt is 1 − s²
    /// for a support s. `None` for an edge that is collapsed.
    pub fn evidence(&self, node: usize) -> Option<f64> {
        let support = self.lengths.tree.support(node);
        if support.zip(self.trust.min_support).is_some_and(|(support, least)| support < least) {
            return None;
        }
        let length = self.lengths.mean.map(|_| self.lengths.relative(node));
        let evidence = match (support.zip(self.full_support), length) {
            _ if self.trust.seems_error_free => MOST_EVIDENCE,
            (_, Some(length)) if length < ZERO_LENGTH => 0.0,
            (Some((support, full)), _) => {
                // Rounded, so that 0.95 and 95 are the same to the last bit.
                let share = (f64::from(support) / f64::from(full) * 1e5).round() / 1e5;
                let share = ((share - self.no_support) / (1.0 - self.no_support)).max(0.0);
                -(1.0 - share * share).ln()
            }
            (None, Some(length)) => length / LENGTH_OF_A_CHANGE,
            (None, None) => MOST_EVIDENCE,
        };
        Some(evidence.min(MOST_EVIDENCE))
    }
}
