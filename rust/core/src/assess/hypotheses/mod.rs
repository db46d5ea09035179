//! Whether the families reject a clade, or a tree, that the user proposes.
//!
//! Where a proposed split conflicts with the best tree, there are quartets that every tree with the split
//! resolves one way, and the best tree another. So the best tree with the split can be compared with the
//! best of all on those, without a search for it.
//!
//! The manual: `docs/method.md#hypotheses`.

pub mod intruders;
mod poll;
pub mod questions;

use super::measure::BinarySpeciesTree;
use super::posterior::{chance_of_deficit, shared_error};
use crate::search::quartets::tally::Tally;
use crate::search::quartets::votes::{Count, Voters};
use crate::trees::tree::Tree;
use questions::Question;

/// A branch on which all families agree is this long, in coalescent units.
const LONGEST_BRANCH: f64 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    /// `None` if the hypothesis has no split, or if no family bears on where the best tree lacks it.
    pub p_value: Option<f64>,
    /// The numbers of the families, the clearest first.
    pub families_for: Vec<usize>,
    pub families_against: Vec<usize>,
}

/// The unrooted tree with the strength of each internal branch for its length, and the shared error.
fn weighed(best: &Tree, voters: &Voters) -> (Tree, f64) {
    let mut tree = BinarySpeciesTree::new(best, voters).tree;
    let drawn = voters.drawn(tree.n_nodes().div_ceil(2), |_| true);
    let tallies = voters.among(&drawn).tallies(&tree, Count::Narrow, |_| true);
    for (node, tally) in tallies.iter().enumerate() {
        let strength = tally.shares().map_or(0.0, |shares| -(1.5 * (1.0 - shares[0])).ln());
        tree.tree.set_length(node, strength.min(LONGEST_BRANCH) as f32);
    }
    (tree.tree.unrooted(), shared_error(&tallies))
}

/// Each split could have lost to either rival in any of its questions, and any split could have lost.
fn p_value(asked: &[(&Question, &Tally)], n_splits: usize, shared_error: f64) -> Option<f64> {
    let conflicts = || asked.iter().filter(|(question, _)| question.n_tests > 0);
    if conflicts().next().is_none() {
        return (n_splits > 0).then_some(1.0);
    }
    let corrected = |(question, tally): &(&Question, &Tally)| {
        (2 * question.n_tests * n_splits) as f64 * chance_of_deficit(tally, shared_error)
    };
    let voted = conflicts().filter(|(_, tally)| tally.total() > 0.0);
    voted.map(corrected).reduce(f64::min).map(|chance| chance.min(1.0))
}

/// `best` is binary and unrooted. Each hypothesis is an unrooted tree on some of its species.
pub fn test(best: &Tree, hypotheses: &[Tree], voters: &Voters) -> Vec<Test> {
    let n_species = best.leaf_labels().count();
    if n_species < 4 {
        let untested = Test { p_value: None, families_for: vec![], families_against: vec![] };
        return vec![untested; hypotheses.len()];
    }
    let (best, shared_error) = weighed(best, voters);
    let asked: Vec<_> = hypotheses.iter().map(|tree| questions::about(tree, &best)).collect();
    let answers = poll::ask(&asked, n_species, voters);
    let conclude = |((tree, questions), mut answer): ((&Tree, &Vec<Question>), poll::Answer)| {
        let asked: Vec<_> = questions.iter().zip(&answer.tallies).collect();
        let p_value = p_value(&asked, tree.n_internal_edges(), shared_error);
        answer.leads.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let with_sign = |sign: f64| {
            answer.leads.iter().filter(|lead| sign * lead.1 > 0.0).map(|lead| lead.0).collect()
        };
        Test { p_value, families_for: with_sign(1.0), families_against: with_sign(-1.0) }
    };
    hypotheses.iter().zip(&asked).zip(answers).map(conclude).collect()
}
