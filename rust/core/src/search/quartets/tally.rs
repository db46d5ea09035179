//! Votes added up family by family, with what is needed to tell how far they scatter.

use super::weigh::Pairings;
use crate::reduce::families::MOST_GENES_A_FAMILY;

/// One family's sums for the few nodes that it reaches. Its buffers serve one family after another.
pub struct FamilySums<const N: usize> {
    sums: Vec<Option<[f64; N]>>,
    reached: Vec<usize>,
}

impl<const N: usize> FamilySums<N> {
    pub fn new(n_nodes: usize) -> Self {
        Self { sums: vec![None; n_nodes], reached: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, node: usize, part: [f64; N], weight: f64) {
        let sum = self.sums[node].get_or_insert_with(|| {
            self.reached.push(node);
            [0.0; N]
        });
        add(sum, part, weight);
    }

    /// The sums, which start again from nothing.
    pub fn take(&mut self) -> impl ExactSizeIterator<Item = (usize, [f64; N])> {
        self.reached.drain(..).map(|node| (node, self.sums[node].take().unwrap_or([0.0; N])))
    }
}

/// Sums over families of `N` votes, and of their products, from which any standard error follows.
#[derive(Clone, Copy, Debug)]
pub struct Tally<const N: usize = 3> {
    pub votes: [f64; N],
    products: [[f64; N]; N],
}

impl<const N: usize> Default for Tally<N> {
    fn default() -> Self {
        Self { votes: [0.0; N], products: [[0.0; N]; N] }
    }
}

impl<const N: usize> Tally<N> {
    #[inline(always)]
    pub fn add_family(&mut self, votes: [f64; N]) {
        add(&mut self.votes, votes, 1.0);
        self.products.iter_mut().zip(votes).for_each(|(row, vote)| add(row, votes, vote));
    }

    pub fn merge(&mut self, other: &Self) {
        add(&mut self.votes, other.votes, 1.0);
        self.products.iter_mut().zip(other.products).for_each(|(row, more)| add(row, more, 1.0));
    }

    /// Counts each family as one of `trees` alike, which together are one locus.
    pub fn repeat(&mut self, trees: f64) {
        self.products.as_flattened_mut().iter_mut().for_each(|product| *product *= trees);
    }

    /// Over families, the square of the sum of their votes times `factors`. That is the variance of
    /// the whole sum, if its expectation is 0.
    pub fn squares(&self, factors: [f64; N]) -> f64 {
        let dot = |row: [f64; N]| row.iter().zip(factors).map(|(a, b)| a * b).sum::<f64>();
        dot(self.products.map(dot)).max(0.0)
    }

    /// The three votes from `first` on.
    pub fn part(&self, first: usize) -> Tally {
        let three = |row: &[f64; N]| std::array::from_fn(|k| row[first + k]);
        let products = std::array::from_fn(|k| three(&self.products[first + k]));
        Tally { votes: three(&self.votes), products }
    }
}

impl Tally {
    pub fn total(&self) -> f64 {
        self.votes.iter().sum()
    }

    /// The pairings in the order of their votes, the leader first.
    pub fn ranked(&self) -> Pairings<usize> {
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| self.votes[b].total_cmp(&self.votes[a]));
        order
    }

    /// By how many standard errors one pairing is ahead of another.
    pub fn lead(&self, ahead: usize, behind: usize) -> f64 {
        let mut contrast = [0.0; 3];
        (contrast[ahead], contrast[behind]) = (1.0, -1.0);
        (self.votes[ahead] - self.votes[behind])
            / self.squares(contrast).sqrt().max(f64::MIN_POSITIVE)
    }

    /// By how many standard errors the leader is ahead.
    pub fn margin(&self) -> f64 {
        let [first, second, _] = self.ranked();
        self.lead(first, second)
    }

    /// `None` if no family voted.
    pub fn shares(&self) -> Option<Pairings<f64>> {
        (self.n_families() > 0.0).then(|| self.votes.map(|vote| vote / self.total()))
    }

    /// How many families of equal weight would give shares as precise (Kish's effective size).
    pub fn n_families(&self) -> f64 {
        let squares = self.squares([1.0; 3]);
        if squares > 0.0 { self.total().powi(2) / squares } else { 0.0 }
    }

    /// How many genes of one vote each would scatter as the families do. A family that is evenly
    /// divided scatters little, hence the limit.
    pub fn n_genes(&self) -> f64 {
        let differences = [[1.0, -1.0, 0.0], [0.0, 1.0, -1.0], [-1.0, 0.0, 1.0]];
        let scatter: f64 = differences.map(|factors| self.squares(factors)).iter().sum();
        (2.0 * self.total().powi(2) / scatter).min(MOST_GENES_A_FAMILY * self.n_families())
    }
}

/// Adds up the runs' tallies, node by node.
pub fn merged<'a, const N: usize>(
    runs: impl Iterator<Item = &'a Vec<Tally<N>>>,
    n_nodes: usize,
) -> Vec<Tally<N>> {
    let mut totals = vec![Tally::default(); n_nodes];
    for run in runs {
        totals.iter_mut().zip(run).for_each(|(total, part)| total.merge(part));
    }
    totals
}

pub fn add<const N: usize>(total: &mut [f64; N], part: [f64; N], weight: f64) {
    total.iter_mut().zip(part).for_each(|(total, part)| *total += weight * part);
}

/// How many of `count` items go in each run to be [`summed`]. The threads have no say in it, and so
/// cannot change a sum.
pub fn run_size(count: usize) -> usize {
    const RUNS: usize = 8;
    count.div_ceil(RUNS).max(1)
}

/// Adds up the runs' tables in order, row by row.
pub fn summed<const N: usize>(
    runs: impl IntoIterator<Item = Vec<[f64; N]>>,
    n_rows: usize,
) -> Vec<[f64; N]> {
    let mut totals = vec![[0.0; N]; n_rows];
    for run in runs {
        totals.iter_mut().zip(run).for_each(|(total, part)| add(total, part, 1.0));
    }
    totals
}
