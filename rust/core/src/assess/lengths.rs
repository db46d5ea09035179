//! Branch lengths in the gene trees' unit, corrected for lineage sorting and for each family's rate.
//!
//! Under the coalescent, the mean distance between two species is too long by a constant: the mean
//! time to coalesce. That cancels in an internal branch, and is taken off a terminal one.

use super::observe::Span;
use crate::search::quartets::votes::Voters;
use crate::trees::rooted::RootedTree;

/// Real families have wild lengths, so no span counts as more than this many times its branch's
/// mean, and no rate as more than this many times the median.
const OUTLIER: f64 = 3.0;
/// Before there is a mean, a span counts as at most this many of its family's mean edges.
const FIRST_LIMIT: f64 = 30.0;
/// Rates and lengths are estimated from each other in turn, this many times.
const ROUNDS: usize = 4;
/// A correction leaves at least this share of an internal branch, and of a terminal one.
const LEAST_INTERNAL: f64 = 0.2;
const LEAST_TERMINAL: f64 = 0.1;
/// The time to coalesce at a branch is drawn to the mean as if by this many disagreeing families.
const PRIOR_FAMILIES: f64 = 5.0;
/// That time varies with the rate, so it may exceed the shortest terminal paths by this factor.
const RATE_SLACK: f64 = 1.3;

struct Family<'a> {
    spans: &'a [Span],
    weight: f64,
    mean_length: f64,
    /// Its spans over those of the average family, each in its own mean edge lengths.
    stretch: f64,
}

/// A branch's sums over families, weighted.
#[derive(Clone, Copy, Default)]
struct Sums {
    pieces: f64,
    paths: [f64; 3],
    discord: f64,
}

impl Sums {
    fn mean_span(&self) -> f64 {
        self.paths.iter().sum::<f64>() / self.pieces
    }
}

fn total(span: &Span) -> f64 {
    f64::from(span.paths.iter().sum::<f32>())
}

/// Outliers are cut down to a limit that follows from the `earlier` sums.
fn add_up(families: &[Family], n_nodes: usize, earlier: Option<&[Sums]>) -> Vec<Sums> {
    let mut sums = vec![Sums::default(); n_nodes];
    for family in families {
        for span in family.spans {
            let (branch, pieces) = (span.branch as usize, f64::from(span.pieces));
            let limit =
                pieces * earlier.map_or(FIRST_LIMIT, |sums| OUTLIER * sums[branch].mean_span());
            let scale = family.weight * (1.0 / family.stretch).min(limit / total(span));
            let sum = &mut sums[branch];
            sum.pieces += family.weight * pieces;
            sum.discord += family.weight * f64::from(span.discord);
            sum.paths
                .iter_mut()
                .zip(span.paths)
                .for_each(|(sum, path)| *sum += scale * f64::from(path));
        }
    }
    sums
}

impl Family<'_> {
    fn fit_stretch(&mut self, sums: &[Sums]) {
        let (mut found, mut expected) = (0.0, 0.0);
        for span in self.spans {
            let own = sums[span.branch as usize].mean_span() * f64::from(span.pieces);
            (found, expected) =
                (found + total(span).min(OUTLIER * self.stretch * own), expected + own);
        }
        // A family that measures only branches of no length keeps the rate that its edges suggest.
        if found > 1e-3 * expected && expected > 0.0 {
            self.stretch = found / expected;
        }
    }

    fn rate(&self) -> f64 {
        self.stretch * self.mean_length
    }
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    let at = share * (sorted.len() - 1) as f64;
    sorted[at as usize] * (1.0 - at.fract()) + sorted[at.ceil() as usize] * at.fract()
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The mean rate over the pairs of species that the families relate, which goes with the square of
/// the branches that each measures. Patchy families, which are often fast ones, so count little.
fn mean_rate(families: &[Family]) -> f64 {
    let most = OUTLIER * quantile(&sorted(families.iter().map(Family::rate)), 0.5);
    let say = |family: &Family| family.weight * (family.spans.len() as f64).powi(2);
    let rates = families.iter().map(|family| say(family) * family.rate().min(most));
    rates.sum::<f64>() / families.iter().map(say).sum::<f64>()
}

/// For each node, the length of its branch if some family measures it.
pub fn lengths(
    tree: &RootedTree,
    voters: &Voters,
    spans: &[(usize, Vec<Span>)],
) -> Vec<Option<f64>> {
    let nodes = tree.n_nodes();
    if spans.is_empty() {
        return vec![None; nodes];
    }
    let mut families: Vec<_> = (spans.iter())
        .map(|(number, spans)| Family {
            spans,
            weight: voters.weights[*number],
            mean_length: voters.families[*number].mean_length.unwrap_or_default(),
            stretch: 1.0,
        })
        .collect();
    let mut sums = add_up(&families, nodes, None);
    for _ in 0..ROUNDS {
        families.iter_mut().for_each(|family| family.fit_stretch(&sums));
        sums = add_up(&families, nodes, Some(&sums));
    }
    let (rate, wait) = (mean_rate(&families), Wait::new(tree, &sums));
    let length = |branch: usize| {
        let [own, second, third] = sums[branch].paths.map(|sum| sum / sums[branch].pieces);
        if tree.is_internal_branch(branch) {
            // Sorting gives both other pairings alike; an excess of one has another cause.
            return (own - second.min(third)).max(LEAST_INTERNAL * own);
        }
        let inner = tree.ends_of(branch).into_iter().find(|&end| !tree.tree.is_leaf(end));
        (own - wait.at(&sums[tree.branch(inner.unwrap_or(branch))])).max(LEAST_TERMINAL * own)
    };
    (0..nodes).map(|branch| (sums[branch].pieces > 0.0).then(|| rate * length(branch))).collect()
}

/// The mean time for two lineages to coalesce. It is the mean middle path of a quartet that disagrees
/// with the species tree, but error and transfer add to that, so it is also bounded: no terminal
/// path can be shorter.
struct Wait {
    mean: f64,
    most: f64,
}

impl Wait {
    fn new(tree: &RootedTree, sums: &[Sums]) -> Self {
        let disagreeing: f64 = sums.iter().map(|sums| sums.paths[1] + sums.paths[2]).sum();
        let discord: f64 = sums.iter().map(|sums| sums.discord).sum();
        let terminal =
            (0..sums.len()).filter(|&at| sums[at].pieces > 0.0 && !tree.is_internal_branch(at));
        let paths = sorted(terminal.map(|at| sums[at].mean_span()));
        // The line from the median through the first decile is steadier than the very shortest.
        let lower_end = || 1.25 * quantile(&paths, 0.1) - 0.25 * quantile(&paths, 0.5);
        let most = if paths.is_empty() { 0.0 } else { RATE_SLACK * lower_end().max(0.0) };
        Self { mean: if discord > 0.0 { disagreeing / discord } else { 0.0 }, most }
    }

    /// Above the node that a branch stands for.
    fn at(&self, sums: &Sums) -> f64 {
        let disagreeing = sums.paths[1] + sums.paths[2] + PRIOR_FAMILIES * self.mean;
        (disagreeing / (sums.discord + PRIOR_FAMILIES)).min(self.most)
    }
}
