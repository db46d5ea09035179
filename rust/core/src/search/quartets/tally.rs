//! Votes added up family by family, with what is needed to tell how far they scatter.

use super::votes::add;
use super::weigh::Pairings;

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
    pub fn take(&mut self) -> impl Iterator<Item = (usize, [f64; N])> {
        self.reached.drain(..).map(|node| (node, self.sums[node].take().unwrap_or([0.0; N])))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub votes: Pairings<f64>,
    /// Over families, the squared differences between each two of a family's votes.
    pub scatter: f64,
    /// Over families, the square of a family's total.
    pub squares: f64,
}

impl Tally {
    #[inline(always)]
    pub fn add_family(&mut self, [a, b, c]: Pairings<f64>) {
        add(&mut self.votes, [a, b, c], 1.0);
        self.scatter += (a - b) * (a - b) + (b - c) * (b - c) + (c - a) * (c - a);
        self.squares += (a + b + c) * (a + b + c);
    }

    pub fn merge(&mut self, other: &Self) {
        add(&mut self.votes, other.votes, 1.0);
        self.scatter += other.scatter;
        self.squares += other.squares;
    }

    pub fn total(&self) -> f64 {
        self.votes.iter().sum()
    }

    /// `None` if no family voted.
    pub fn shares(&self) -> Option<Pairings<f64>> {
        (self.squares > 0.0).then(|| self.votes.map(|vote| vote / self.total()))
    }

    /// How many families of equal weight would give shares as precise (Kish's effective size).
    pub fn n_families(&self) -> f64 {
        if self.squares > 0.0 { self.total().powi(2) / self.squares } else { 0.0 }
    }
}

/// Adds up the runs' tallies, node by node.
pub fn merged<'a>(runs: impl Iterator<Item = &'a Vec<Tally>>, n_nodes: usize) -> Vec<Tally> {
    let mut totals = vec![Tally::default(); n_nodes];
    for run in runs {
        totals.iter_mut().zip(run).for_each(|(total, part)| total.merge(part));
    }
    totals
}
