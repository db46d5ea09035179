//! The search for clades with a second parent: the strongest signal first, then again without it.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use rayon::prelude::*;

use super::poll::Poll;
use super::pruned::{Pruned, Step, Unpruned};
use super::resample::{Resample, hold_mostly};
use super::second_parent::{Evidence, SignalCause};
use super::signal::{LEAST_SHARE, Signal, Threshold, is_one_sided};
use super::sum::{SIGNIFICANCE, p_value};
use super::walk::{Among, Subject, Visit, Walk, Walker};
use super::working_tree::WorkingTree;
use crate::assess::quantiles::Quantiles;

/// The median square of a standard normal value.
const MEDIAN_SQUARE: f64 = 0.455;

/// A fork on the way to the second parent.
#[derive(Clone, Debug)]
pub struct ForkVotes {
    /// The clade below the branch that leads on.
    pub next: Vec<u32>,
    pub n_families: f64,
    /// Their shares with a copy back toward the tree's own place, toward the second parent, and in
    /// the third direction.
    pub shares: [f64; 3],
}

/// A clade whose genes lie in two places. Each place is named by the species of the sister lineage.
#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: SignalCause,
    pub node: usize,
    pub species: Vec<u32>,
    /// The one at the tree's own place or nearest to it, the second, and any further ones.
    pub parents: Vec<Vec<u32>>,
    pub share: f64,
    pub p_value: f64,
    pub forks: Vec<ForkVotes>,
    pub families: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct HybridSearch {
    /// The strongest first.
    pub findings: Vec<Finding>,
    /// The least share that a second parent of a typical clade would need, to be found as often as
    /// not; `None` if the families or the species are too few for any.
    pub least_share: Option<f64>,
}

impl HybridSearch {
    pub fn allopolyploids(&self) -> Vec<usize> {
        let found =
            self.findings.iter().filter(|found| found.verdict == SignalCause::Allopolyploid);
        found.map(|found| found.node).collect()
    }
}

/// Most clades have one parent, so the median excess beyond chance at their first forks is error.
/// Errors go both ways, so a fork counts by the share that goes the lesser way, and a one-sided fork
/// not at all.
fn shared_error(visits: &[Visit], quartets: Among) -> f64 {
    let beyond_chance = |visit: &Visit| {
        let (excess, [toward, away]) = visit.among(quartets);
        let (astray, lesser) = ((toward + away) / 2.0, toward.min(away));
        let variance = excess.total.powi(2) / MEDIAN_SQUARE - excess.squares;
        (lesser > 0.0 && !is_one_sided(visit)).then(|| (variance / astray, lesser))
    };
    let values: Vec<_> = visits.iter().filter_map(beyond_chance).collect();
    if values.is_empty() { 0.0 } else { Quantiles::new(values.into_iter()).at(0.5).max(0.0) }
}

fn least_share(visits: &[Visit], threshold: Threshold) -> Option<f64> {
    let median = |value: fn(&Visit) -> f64| {
        Quantiles::new(visits.iter().map(|visit| (value(visit), 1.0))).at(0.5)
    };
    let n_families = median(|visit| visit.votes.n_families());
    let astray = median(|visit| visit.votes.onward[1]);
    let is_found = |&share: &f64| {
        // Of the two forks that a hybrid must pass, each has shared error of its own.
        let variance =
            (share + 2.0 * astray) / n_families + threshold.shared_error[0] * astray / 2.0;
        p_value(share / variance.sqrt(), threshold.n_tests) <= SIGNIFICANCE
    };
    (1..=10).map(|step| f64::from(step) / 20.0).filter(|&share| share >= LEAST_SHARE).find(is_found)
}

/// A signal with all that was measured of it.
#[derive(Clone)]
struct Judged<'a> {
    signal: Signal<'a>,
    evidence: Evidence,
    verdict: SignalCause,
}

impl Judged<'_> {
    fn clade(&self) -> usize {
        self.signal.subject.clade
    }

    fn finding(&self, verdict: SignalCause, working: &WorkingTree, walker: &Walker) -> Finding {
        let (signal, Subject { clade, rest, .. }) = (&self.signal, &self.signal.subject);
        let beside = |step: Step| working.species_below(rest.clade_below(step), Some(*clade));
        let sister = || working.species_below(rest.tree.sibling(*clade), None);
        let first = signal.first_parent().map_or_else(sister, beside);
        let others = [signal.last_step()].into_iter().chain(signal.further()).map(beside);
        let fork = |visit: &Visit| ForkVotes {
            next: beside(visit.step()),
            n_families: visit.votes.n_families(),
            shares: [visit.votes.back, visit.votes.onward[0], visit.votes.onward[1]],
        };
        Finding {
            verdict,
            node: *clade,
            species: working.species_below(*clade, None),
            parents: [first].into_iter().chain(others).collect(),
            share: signal.share(),
            p_value: self.evidence.p_value,
            forks: signal.path.iter().map(fork).collect(),
            families: signal.families(walker),
        }
    }
}

#[derive(Clone, Copy)]
struct Search<'a> {
    working: &'a WorkingTree,
    unpruned: &'a Unpruned<'a>,
    walker: Walker<'a>,
    threshold: Threshold,
}

impl<'a> Search<'a> {
    /// A clade within one that is set aside is tested among its own relatives.
    fn tree_for(&self, clade: usize, set_aside: &[usize]) -> Pruned<'a> {
        let others = set_aside.iter().copied();
        self.unpruned.without(others.filter(|&other| !self.working.tree.contains(other, clade)))
    }

    fn walk(&self, clades: &[usize], set_aside: &[usize]) -> Vec<(Subject<'a>, [Walk; 2])> {
        let subjects: Vec<Subject> = (clades.iter().copied())
            .filter(|clade| {
                *clade > 0 && self.working.is_given[*clade] && !set_aside.contains(clade)
            })
            .map(|clade| Subject::new(clade, self.tree_for(clade, set_aside)))
            .filter(|subject| {
                subject.with_clade.is_clade(subject.clade) && subject.home().is_some()
            })
            .collect();
        let walks = self.walker.walk(&subjects);
        subjects.into_iter().zip(walks).collect()
    }

    /// The clades of the `earlier` signals have been set aside.
    fn judged(&self, signal: Signal<'a>, earlier: &[Judged]) -> Option<Judged<'a>> {
        let marked = earlier.iter().filter(|other| other.evidence.marks_the_clade());
        let misled = Vec::from_iter(marked.flat_map(|other| other.signal.nodes()));
        let evidence = signal.evidence(&self.walker, self.threshold, &misled)?;
        Some(Judged { verdict: evidence.verdict(), signal, evidence })
    }

    /// The clades on either side of the signal's path, whose own signals its genes may make or mask.
    fn beside(&self, signal: &Signal) -> Vec<usize> {
        let tree = &self.working.tree;
        let forks = signal.path.iter().chain(&signal.other_path).map(|visit| visit.fork.node());
        forks
            .chain([tree.parent(signal.subject.clade)])
            .flat_map(|node| tree.children(node))
            .collect()
    }

    /// Of the `signals`, which come strongest first, one that marks its clade goes before those that may
    /// be its echoes. But a clade shows part of the signal of a hybrid within it.
    fn first_to_set_aside<'s>(&self, signals: &'s [Judged<'a>]) -> Option<&'s Judged<'a>> {
        let mut misleading = signals.iter().filter(|judged| judged.verdict.misleads());
        let marked = misleading.clone().min_by_key(|judged| !judged.evidence.marks_the_clade())?;
        misleading.find(|judged| self.working.tree.contains(marked.clade(), judged.clade()))
    }

    /// Sets aside one of the `clades` after another that misleads the rest, and lets those walk again.
    /// Returns the signals of those set aside, and the signals that are left.
    fn sift(&self, mut clades: Vec<usize>) -> (Vec<Judged<'a>>, Vec<Judged<'a>>) {
        let mut set_aside = Vec::<Judged>::new();
        while !self.walker.poll.control.is_cancelled() {
            clades.sort_unstable();
            clades.dedup();
            let gone = Vec::from_iter(set_aside.iter().map(Judged::clade));
            let mut signals = ranked(self.walk(&clades, &gone));
            signals.retain(|signal| {
                !set_aside.iter().any(|outer| signal.is_inherited_from(&outer.signal))
            });
            let judge = |signal| self.judged(signal, &set_aside);
            let left: Vec<Judged> = signals.into_par_iter().filter_map(judge).collect();
            let Some(first) = self.first_to_set_aside(&left) else {
                return (set_aside, left);
            };
            clades.extend(self.beside(&first.signal));
            set_aside.push(first.clone());
        }
        Default::default()
    }

    /// A hybrid can mislead the tree so far that a neighbour's signal is the stronger. So each clade that was
    /// set aside is judged with all the others out of the way.
    fn signals_of(&self, clades: Vec<usize>) -> Vec<Judged<'a>> {
        let (set_aside, left) = self.sift(clades);
        let alone = |(at, clade): (usize, usize)| {
            let others = set_aside.iter().map(Judged::clade).filter(|&other| other != clade);
            let others = Vec::from_iter(others);
            let step = Step { from: self.working.tree.parent(clade), to: clade };
            let remaining = self.tree_for(clade, &others).clade_below(step);
            self.judged(ranked(self.walk(&[remaining], &others)).pop()?, &set_aside[..at])
        };
        let numbered = set_aside.iter().map(Judged::clade).enumerate();
        let mut found: Vec<Judged> = numbered.filter_map(alone).collect();
        found.extend(distinct(left));
        found
    }
}

/// The strongest first.
fn ranked<'a>(walks: Vec<(Subject<'a>, [Walk; 2])>) -> Vec<Signal<'a>> {
    let signals = walks.into_iter().filter_map(|(subject, walks)| Signal::new(subject, walks));
    let mut signals: Vec<Signal> = signals.collect();
    signals.sort_by(|a, b| b.strength().total_cmp(a.strength()));
    signals
}

/// A signal shows from several clades, and is reported from the strongest that has a reading.
fn distinct(mut signals: Vec<Judged>) -> Vec<Judged> {
    signals.sort_by_key(|judged| judged.verdict == SignalCause::UnknownDirection);
    signals.retain(|judged| {
        judged.verdict != SignalCause::LongBranches || judged.signal.path.len() > 1
    });
    let mut explained = foldhash::HashSet::default();
    signals.retain(|judged| {
        let nodes = judged.signal.nodes();
        let is_new = !nodes.iter().any(|node| explained.contains(node));
        explained.extend(nodes.into_iter().filter(|_| is_new));
        is_new
    });
    signals
}

pub fn search(working: &WorkingTree, poll: &Poll) -> HybridSearch {
    let (unpruned, n_nodes) = (Unpruned::new(&working.tree), working.tree.n_nodes());
    let mut search = Search {
        working,
        unpruned: &unpruned,
        walker: Walker { poll, resample: None },
        threshold: Threshold { shared_error: [0.0; 2], n_tests: 2.0 * (n_nodes as f64).powi(2) },
    };
    let walks = search.walk(&Vec::from_iter(1..n_nodes), &[]);
    let first_forks = walks.iter().flat_map(|(_, pair)| pair).filter_map(|walk| walk.first);
    let visits: Vec<Visit> = first_forks.filter(|visit| visit.votes.weight.total > 0.0).collect();
    if visits.is_empty() {
        return HybridSearch::default();
    }
    search.threshold.shared_error =
        [Among::All, Among::Clear].map(|among| shared_error(&visits, among));
    search.walker.resample = Some(&Resample::ALL);
    let found =
        search.signals_of(ranked(walks).iter().map(|signal| signal.subject.clade).collect());

    let involved =
        found.iter().filter(|judged| judged.verdict.is_event() || judged.verdict.misleads());
    let has_event = found.iter().any(|judged| judged.verdict.is_event());
    let near = Vec::from_iter(
        involved.filter(|_| has_event).flat_map(|judged| search.beside(&judged.signal)),
    );
    let are_steady = hold_mostly(|resample| {
        let again = Search { walker: Walker { poll, resample: Some(resample) }, ..search };
        let again = again.signals_of(near.clone());
        let is_same = |a: &Judged, b: &Judged| (a.clade(), a.verdict) == (b.clade(), b.verdict);
        let holds = |judged: &Judged| again.iter().any(|other| is_same(judged, other));
        found.iter().map(|judged| !judged.verdict.is_event() || holds(judged)).collect()
    });
    let finding = |(judged, is_steady): (&Judged, bool)| {
        let verdict = if is_steady { judged.verdict } else { SignalCause::Unsteady };
        judged.finding(verdict, working, &search.walker)
    };
    // A hybrid that only topologies show must pass two nodes, which takes five species.
    let least_share = least_share(&visits, search.threshold).filter(|_| n_nodes >= 9);
    HybridSearch { findings: found.iter().zip(are_steady).map(finding).collect(), least_share }
}
