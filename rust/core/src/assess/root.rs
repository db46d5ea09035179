//! Three lines of evidence on the root, each of which can mislead, pooled into one probability.
//!
//! Each gives the log of its support for each branch, and none may rule a branch out alone. So
//! lines that agree give a sure root, and lines that disagree a doubtful one. A clade that evolves
//! fast draws all three toward itself, so no number of families makes a narrow lead sure, and the
//! clock makes no root sure that the duplications do not favour.
//!
//! The manual: `docs/method.md#6-the-root`.

use rayon::prelude::*;

use super::clock::Fit;
use super::posterior::{effective_genes, posteriors};
use super::reconcile::Reconciler;
use crate::reduce::families::Families;
use crate::reduce::subtrees::{Family, Subtree};
use crate::search::quartets::rooting::{agreement, directions};
use crate::search::quartets::tally::Tally;
use crate::search::quartets::votes::Voters;
use crate::trees::rooted::RootedTree;

/// The chance that the clock says nothing of the root.
const CLOCK_FAILS: f64 = 0.01;
/// This share of a root's support is what the duplications alone give it.
const WITHOUT_CLOCK: f64 = 0.3;
/// Families are misrooted alike, so that all of them are worth no more than this many.
const MOST_FAMILIES: f64 = 25.0;
/// Neighbouring nodes hear of the same duplications, and of the same misrooted families.
const DIRECTIONS_COUNT: f64 = 0.5;
/// The least probability that the duplications at one node leave to a direction.
const DIRECTIONS_FAIL: f64 = 1e-5;
/// Reconciling is slow: beyond this many visits of gene leaves, only the likeliest roots are tried.
const LEAF_VISITS: usize = 5_000_000;
const FEWEST_TRIED: usize = 8;

/// For each node, the probability that the root is on its branch. The branch `rival` is among those
/// tried however unlikely it is.
pub fn probabilities(
    tree: &RootedTree,
    families: &Families,
    voters: &Voters,
    clock: Option<&[Fit]>,
    rival: Option<usize>,
) -> Vec<f64> {
    let mut branches: Vec<usize> =
        (1..tree.n_nodes()).filter(|&node| tree.branch(node) == node).collect();
    let worth = |tally: &Tally| {
        let Some(shares) = tally.shares() else { return [0.0; 3] };
        let genes = effective_genes(tally, 1.0 / MOST_FAMILIES);
        posteriors(shares, [(1.0, genes)]).map(|p| DIRECTIONS_COUNT * (p + DIRECTIONS_FAIL).ln())
    };
    let by_node = directions(tree, voters, Subtree::root_credit);
    let mut logs = agreement(tree, &by_node.iter().map(worth).collect::<Vec<_>>());
    let floor = CLOCK_FAILS / branches.len() as f64;
    let by_clock =
        |branch: usize| clock.map_or(0.0, |fits| (fits[branch].probability + floor).ln());
    let pooled = |logs: &[f64], branch: usize| logs[branch] + by_clock(branch);
    branches.sort_by(|&a, &b| {
        let is_rival = |branch| Some(branch) == rival;
        is_rival(b).cmp(&is_rival(a)).then(pooled(&logs, b).total_cmp(&pooled(&logs, a)))
    });
    let excess = excess_events(tree, families, voters, &branches);
    branches.iter().zip(excess).for_each(|(&branch, z)| logs[branch] -= z * z);

    let mut found = vec![0.0; tree.n_nodes()];
    let mut add = |share: f64, log: &dyn Fn(usize) -> f64| {
        let top = branches.iter().map(|&branch| log(branch)).fold(f64::MIN, f64::max);
        let total: f64 = branches.iter().map(|&branch| (log(branch) - top).exp()).sum();
        branches.iter().for_each(|&b| found[b] += share * (log(b) - top).exp() / total);
    };
    add(1.0 - WITHOUT_CLOCK, &|branch| pooled(&logs, branch));
    add(WITHOUT_CLOCK, &|branch| logs[branch]);
    found
}

/// By how many standard errors each of the `branches` costs more duplications and losses than the
/// best. Only families with a duplication are asked: the events of the others are all error.
fn excess_events(
    tree: &RootedTree,
    families: &Families,
    voters: &Voters,
    branches: &[usize],
) -> Vec<f64> {
    if !voters.has_duplications {
        return vec![0.0; branches.len()];
    }
    let shows_one = |subtree: &Subtree| subtree.root_credit() > 0.0;
    let has_duplication = |family: &Family| family.subtrees.iter().any(shows_one);
    let trees_of = |family| {
        voters
            .trees_of(family)
            .filter(|tree| has_duplication(tree.1))
            .map(move |tree| (family, tree.0))
    };
    // Each tree with its family.
    let mut asked: Vec<(usize, usize)> = (0..voters.n_families()).flat_map(trees_of).collect();
    let nodes: usize = asked.iter().map(|&(_, tree)| families.trees[tree].n_nodes()).sum();
    let tried = (2 * LEAF_VISITS / (nodes + voters.n_families())).max(FEWEST_TRIED);
    if let Some(drawn) = voters.drawn(families.n_species, shows_one) {
        asked.retain(|&(_, tree)| drawn[tree] > 0.0);
    }
    let (binary, stands_for) = tree.unrooted();
    let unrooted = binary.to_tree();
    // `to_tree` keeps the numbers from 2 on, and has leaf 0 at node 1.
    let mut node_of = vec![0; tree.n_nodes()];
    (1..stands_for.len()).for_each(|node| node_of[stands_for[node]] = node);
    let reconciler =
        Reconciler::new(asked.par_iter().map(|&(_, tree)| &families.trees[tree]), &unrooted);
    let by_family = |&branch: &usize| {
        let mut costs = vec![0.0; voters.n_families()];
        for (events, &(family, tree)) in reconciler.events(node_of[branch]).iter().zip(&asked) {
            let says = voters.families[tree].subtrees.iter().map(|subtree| subtree.say);
            costs[family] +=
                events.total() as f64 * voters.weights[tree] * says.fold(1.0, f64::min);
        }
        costs
    };
    let wanted = branches.iter().take(if asked.is_empty() { 0 } else { tried });
    let costs: Vec<Vec<f64>> =
        wanted.take_while(|_| !voters.control.is_cancelled()).map(by_family).collect();
    let Some(best) = costs.iter().min_by(|a, b| a.iter().sum::<f64>().total_cmp(&b.iter().sum()))
    else {
        return vec![0.0; branches.len()];
    };
    let excess = |costs: &Vec<f64>| {
        let more = || costs.iter().zip(best).map(|(cost, best)| cost - best);
        let shared_error = more().map(f64::abs).sum::<f64>().powi(2) / MOST_FAMILIES;
        more().sum::<f64>() / (1.0 + more().map(|x| x * x).sum::<f64>() + shared_error).sqrt()
    };
    let found: Vec<f64> = costs.iter().map(excess).collect();
    // A root that was not tried is taken to do as badly as the worst that was.
    let worst = found.iter().copied().fold(0.0, f64::max);
    (0..branches.len()).map(|rank| found.get(rank).copied().unwrap_or(worst)).collect()
}
