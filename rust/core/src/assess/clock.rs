//! How well a loose molecular clock fits the species tree, for a root on each of its branches.
//!
//! Each branch's length strays from its duration with a variance in proportion to it. The heights
//! of two sister clades then differ by an independent contrast, as in Felsenstein's pruning. A whole
//! clade may also change its rate, which adds to a contrast in proportion to its height.
//!
//! The manual: `docs/method.md#6-the-root`.

use crate::trees::rooted::RootedTree;

/// The variance of a branch of no length, in mean branch lengths.
const LEAST_VARIANCE: f64 = 0.05;
/// Related lineages share their rates, so the contrasts are taken as this much less precise.
const LOOSENESS: f64 = 3.0;
/// The variance that clades' own rates add to a contrast, over its squared height.
const CLADE_RATES: f64 = 0.5;
/// No tree is taken to be more clocklike than this.
const LEAST_MISFIT: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
struct Clade {
    height: f64,
    variance: f64,
    /// The squared contrasts within it, each over its variance.
    misfit: f64,
    /// The logs of the factors by which clades' rates widen those variances.
    widening: f64,
}

impl Clade {
    fn with_stem(self, length: f64) -> Self {
        Self {
            height: self.height + length,
            variance: self.variance + length + LEAST_VARIANCE,
            ..self
        }
    }

    fn contrast_variance(self, other: Self) -> f64 {
        self.variance + other.variance + CLADE_RATES * ((self.height + other.height) / 2.0).powi(2)
    }

    fn joined(self, other: Self) -> Self {
        let (variance, widened) = (self.variance + other.variance, self.contrast_variance(other));
        Self {
            height: (self.height * other.variance + other.height * self.variance) / variance,
            variance: self.variance * other.variance / variance,
            misfit: self.misfit + other.misfit + (self.height - other.height).powi(2) / widened,
            widening: self.widening + other.widening + (widened / variance).ln(),
        }
    }
}

/// The best root on one branch.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The share of the branch between that root and the node that stands for the branch.
    pub share: f64,
    /// The probability that the root is on this branch.
    pub probability: f64,
}

/// For each node, the fit of its branch; `None` if no length is positive. A branch that has no length
/// counts as 0.
pub fn fits(tree: &RootedTree, lengths: &[Option<f64>]) -> Option<Vec<Fit>> {
    let nodes = tree.n_nodes();
    let mean =
        Some(lengths.iter().flatten().sum::<f64>() / nodes as f64).filter(|&mean| mean > 0.0)?;
    let length = |node: usize| lengths[tree.branch(node)].unwrap_or(0.0) / mean;
    let mut below = vec![Clade::default(); nodes];
    for node in (1..nodes).rev().filter(|&node| !tree.tree.is_leaf(node)) {
        let [first, second] =
            tree.children(node).map(|child| below[child].with_stem(length(child)));
        below[node] = first.joined(second);
    }
    let mut beyond = below.clone();
    for node in 1..nodes {
        let (parent, sibling) = (tree.parent(node), tree.sibling(node));
        beyond[node] = match parent {
            0 => below[sibling],
            _ => beyond[parent]
                .with_stem(length(parent))
                .joined(below[sibling].with_stem(length(sibling))),
        };
    }
    let best_root = |node: usize| {
        let lean = (beyond[node].height - below[node].height) / length(node).max(f64::MIN_POSITIVE);
        let share = (0.5 + lean / 2.0).clamp(0.0, 1.0);
        let near = below[node].with_stem(share * length(node));
        let far = beyond[node].with_stem((1.0 - share) * length(node));
        (share, near.joined(far), near.contrast_variance(far))
    };
    let branches = || (1..nodes).filter(|&node| tree.branch(node) == node);
    let least = branches().map(|node| best_root(node).1.misfit).fold(f64::INFINITY, f64::min);
    let spread = LOOSENESS * (least / (nodes / 2) as f64).max(LEAST_MISFIT);
    let mut fits = vec![Fit { share: 0.5, probability: 0.0 }; nodes];
    let mut logs = vec![f64::NEG_INFINITY; nodes];
    for node in branches() {
        let (share, whole, variance) = best_root(node);
        // The stretch of the branch that fits about as well as its best point.
        let room =
            1.0 / (1.0 / length(node) + (2.0 / (std::f64::consts::PI * spread * variance)).sqrt());
        // A root's branch is two branches in one, and so is likelier to be a long one.
        let prior = length(node).sqrt();
        let log = (prior * room).ln() - whole.misfit / (2.0 * spread) - whole.widening / 2.0;
        (fits[node].share, logs[node]) = (share, log);
    }
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    fits.iter_mut().zip(logs).for_each(|(fit, log)| fit.probability = (log - top).exp());
    let total = fits.iter().map(|fit| fit.probability).sum::<f64>().max(f64::MIN_POSITIVE);
    fits.iter_mut().for_each(|fit| fit.probability /= total);
    Some(fits)
}
