//! Which families vote which way at a branch.

use super::measure::BinarySpeciesTree;
use crate::search::quartets::tally::FamilySums;
use crate::search::quartets::votes::{Ballot, Count, Voters};
use crate::search::quartets::weigh::Pairings;
use crate::trees::tree::Tree;

/// A family's votes at one branch, in the order of [`super::measure::Quartets`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FamilyVote {
    pub family: usize,
    pub votes: Pairings<f64>,
}

impl FamilyVote {
    /// By how much its vote for `pairing` exceeds both others.
    fn lead(&self, pairing: usize) -> f64 {
        self.votes[pairing] - self.votes[(pairing + 1) % 3].max(self.votes[(pairing + 2) % 3])
    }
}

/// Gives `note` each family's vote at each `wanted` branch of the guide. Returns the runs' states. The
/// `given` number of each species orders the pairings.
fn gather<T: Send>(
    (guide, given): (&BinarySpeciesTree, &[u32]),
    voters: &Voters,
    wanted: impl Fn(usize) -> bool + Sync,
    start: impl Fn() -> T + Sync,
    note: impl Fn(&mut T, usize, FamilyVote) + Sync,
) -> Vec<T> {
    let (tree, names) = (&guide.tree, guide.names(given));
    let counts = voters.counts(tree, &voters.tallies(tree, Count::Narrow, |_| true));
    let ballots = [Count::Narrow, Count::Wide]
        .map(|count| Ballot::new(tree, count, |branch| wanted(branch) && counts[branch] == count));
    let start = || (start(), FamilySums::new(tree.n_nodes()));
    let runs = voters.in_runs(tree.n_nodes(), start, |(state, sums), indexed, family| {
        ballots
            .iter()
            .flatten()
            .for_each(|ballot| voters.cast(tree, indexed, family, ballot, sums));
        for (branch, [first, second, third]) in sums.take() {
            let votes =
                if names(branch).1 { [first, third, second] } else { [first, second, third] };
            note(state, branch, FamilyVote { family, votes });
        }
    });
    runs.into_iter().map(|run| run.0).collect()
}

/// The families that vote on the branch above `node`, in order. `species_tree` is unrooted.
pub fn at_branch(
    (species_tree, given): (&Tree, &[u32]),
    voters: &Voters,
    node: usize,
) -> Vec<FamilyVote> {
    let guide = BinarySpeciesTree::new(species_tree, voters);
    let wanted = |branch| branch == guide.branches[node].0;
    gather((&guide, given), voters, wanted, Vec::new, |cast, _, vote| cast.push(vote)).concat()
}

/// For each node and pairing, the families that lead most for it, at most `count` of them.
pub fn strongest(
    (species_tree, given): (&Tree, &[u32]),
    voters: &Voters,
    count: usize,
) -> Vec<Pairings<Vec<FamilyVote>>> {
    let guide = BinarySpeciesTree::new(species_tree, voters);
    let blank = || vec![Pairings::<Vec<FamilyVote>>::default(); guide.tree.n_nodes()];
    let note = |best: &mut Vec<Pairings<Vec<FamilyVote>>>, branch: usize, vote: FamilyVote| {
        if let Some(pairing) = (0..3).find(|&pairing| vote.lead(pairing) > 0.0) {
            let list = &mut best[branch][pairing];
            let at = list.partition_point(|other| other.lead(pairing) >= vote.lead(pairing));
            if at < count {
                list.truncate(count - 1);
                list.insert(at, vote);
            }
        }
    };
    let mut best = blank();
    for run in gather((&guide, given), voters, |_| true, blank, note) {
        for (branch, lists) in run.iter().enumerate() {
            lists.iter().flatten().for_each(|&vote| note(&mut best, branch, vote));
        }
    }
    guide.branches.iter().map(|&(branch, _)| best[branch].clone()).collect()
}
