//! The search for clades with a second parent: the strongest signal first, then again without it.

use super::pruned::{Pruned, Step, Unpruned};
use super::signal::{Judgement, LEAST_SHARE, Signal, Threshold, Verdict, is_one_sided};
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
    pub verdict: Verdict,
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
        let found = self.findings.iter().filter(|found| found.verdict == Verdict::Allopolyploid);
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
    let n_families = median(|visit| visit.votes.weight.z().powi(2));
    let astray = median(|visit| visit.votes.toward[2]);
    let is_found = |&share: &f64| {
        // Of the two forks that a hybrid must pass, each has shared error of its own.
        let variance =
            (share + 2.0 * astray) / n_families + threshold.shared_error[0] * astray / 2.0;
        p_value(share / variance.sqrt(), threshold.n_tests) <= SIGNIFICANCE
    };
    (1..=10).map(|step| f64::from(step) / 20.0).filter(|&share| share >= LEAST_SHARE).find(is_found)
}

fn finding(working: &WorkingTree, signal: &Signal, judgement: Judgement) -> Finding {
    let Subject { clade, rest, .. } = &signal.subject;
    let beside = |step: Step| working.species_below(rest.clade_below(step), Some(*clade));
    let sister = || working.species_below(rest.tree.sibling(*clade), None);
    let first = signal.first_parent().map_or_else(sister, beside);
    let others = [signal.last_step()].into_iter().chain(judgement.further).map(beside);
    let fork = |visit: &Visit| ForkVotes {
        next: beside(visit.step()),
        n_families: visit.votes.weight.z().powi(2),
        shares: visit.votes.toward,
    };
    Finding {
        verdict: judgement.verdict,
        node: *clade,
        species: working.species_below(*clade, None),
        parents: [first].into_iter().chain(others).collect(),
        share: judgement.share,
        p_value: judgement.p_value,
        forks: signal.path.iter().map(fork).collect(),
        families: judgement.families,
    }
}

struct Search<'a> {
    working: &'a WorkingTree,
    unpruned: &'a Unpruned<'a>,
    walker: &'a Walker<'a>,
    set_aside: Vec<usize>,
    /// Those not yet judged, the strongest last.
    signals: Vec<Signal<'a>>,
    /// These are judged again if a hybrid is set aside, which may be what they showed.
    doubted: Vec<(Signal<'a>, Judgement)>,
    allopolyploids: Vec<Signal<'a>>,
    findings: Vec<Finding>,
}

impl<'a> Search<'a> {
    /// A clade within a hybrid is tested among its own relatives.
    fn tree_for(&self, clade: usize) -> Pruned<'a> {
        let others = self.set_aside.iter().copied();
        self.unpruned.without(others.filter(|&other| !self.working.tree.contains(other, clade)))
    }

    fn walk(&self, clades: impl Iterator<Item = usize>) -> Vec<(Subject<'a>, [Walk; 2])> {
        let subjects: Vec<Subject> = clades
            .filter(|clade| {
                *clade > 0 && self.working.is_given[*clade] && !self.set_aside.contains(clade)
            })
            .map(|clade| Subject::new(clade, self.tree_for(clade)))
            .filter(|subject| {
                subject.with_clade.is_clade(subject.clade) && subject.home().is_some()
            })
            .collect();
        let walks = self.walker.walk(&subjects);
        subjects.into_iter().zip(walks).collect()
    }

    /// Sets the signal's clade aside. The clades along its path walk again, since its genes may have
    /// made or masked their signals, and so do all whose signals are open or doubted.
    fn accept(&mut self, signal: Signal<'a>, judgement: Judgement) {
        let (tree, clade) = (&self.working.tree, signal.subject.clade);
        self.set_aside.push(clade);
        let forks = signal.path.iter().chain(&signal.other_path).map(|visit| visit.fork.node());
        let beside = forks.chain([tree.parent(clade)]).flat_map(|node| tree.children(node));
        let open = self.signals.drain(..).chain(self.doubted.drain(..).map(|(signal, _)| signal));
        let mut again: Vec<usize> = beside.chain(open.map(|own| own.subject.clade)).collect();
        again.sort_unstable();
        again.dedup();
        self.signals = ranked(self.walk(again.into_iter()));
        let is_allopolyploid = judgement.verdict == Verdict::Allopolyploid;
        self.findings.push(finding(self.working, &signal, judgement));
        self.allopolyploids.extend(is_allopolyploid.then_some(signal));
    }

    fn judge_all(&mut self, threshold: Threshold) {
        while let Some(signal) = self.signals.pop().filter(|_| !self.walker.control.is_cancelled())
        {
            if self.allopolyploids.iter().any(|outer| signal.is_inherited_from(outer)) {
                continue;
            }
            match signal.judge(self.walker, threshold) {
                Some(judgement) if judgement.verdict.misleads() => self.accept(signal, judgement),
                Some(judgement) => self.doubted.push((signal, judgement)),
                None => {}
            }
        }
    }

    /// Two hybrids of one cross that the tree puts one after the other blur each other's signals. So
    /// each doubted clade is left out in turn, while its sister's two halves are tested.
    fn hidden_hybrid(&mut self, threshold: Threshold) -> Option<(Signal<'a>, Judgement)> {
        let tree = &self.working.tree;
        let threshold = Threshold { n_tests: 2.0 * threshold.n_tests, ..threshold };
        let doubted: Vec<usize> = self.doubted.iter().map(|own| own.0.subject.clade).collect();
        doubted.into_iter().find_map(|clade| {
            let sister = Some(tree.sibling(clade)).filter(|&node| !tree.tree.is_leaf(node))?;
            self.set_aside.push(clade);
            let signals = ranked(self.walk(tree.children(sister).into_iter()));
            self.set_aside.pop();
            signals.into_iter().rev().find_map(|signal| {
                let judgement = signal.judge(self.walker, threshold)?;
                let is_plain = judgement.verdict == Verdict::Hybrid
                    && signal.passage(self.walker).names_the_clade();
                is_plain.then_some((signal, judgement))
            })
        })
    }

    /// A hybrid can mislead the tree so far that a neighbour's signal is the stronger, and is called
    /// first. So each hybrid must still be one with those that were found after it set aside.
    fn doubt_what_later_hybrids_explain(&mut self, threshold: Threshold) {
        let is_event = |found: &&Finding| found.verdict.is_event();
        let last = self.findings.iter().rposition(|found| found.verdict.is_event()).unwrap_or(0);
        for at in 0..last {
            let Finding { node, verdict: Verdict::Hybrid, .. } = self.findings[at] else {
                continue;
            };
            let events = self.findings.iter().filter(is_event).map(|found| found.node);
            self.set_aside = events.filter(|&other| other != node).collect();
            let step = Step { from: self.working.tree.parent(node), to: node };
            let remaining = self.tree_for(node).clade_below(step);
            let signal = ranked(self.walk([remaining].into_iter())).pop();
            let again = signal.and_then(|signal| signal.judge(self.walker, threshold));
            if again.is_none_or(|judgement| !judgement.verdict.is_event()) {
                self.findings[at].verdict = Verdict::UnknownDirection;
            }
        }
    }

    /// Each doubted signal shows from several clades, and is reported from the strongest.
    fn into_findings(self) -> Vec<Finding> {
        let Self { working, mut doubted, mut findings, .. } = self;
        // Gene flow also shows as its sister's genes going toward the root, but that names no lineage.
        for (signal, judgement) in &mut doubted {
            if judgement.verdict == Verdict::GeneFlow && signal.is_rootward() {
                judgement.verdict = Verdict::UnknownDirection;
            }
        }
        doubted.sort_by_key(|(_, judgement)| judgement.verdict != Verdict::GeneFlow);
        let mut is_explained = vec![false; working.tree.n_nodes()];
        for (signal, judgement) in doubted {
            let nodes = signal.nodes();
            let is_slight = judgement.verdict == Verdict::LongBranches && signal.path.len() < 2;
            if !is_slight && !nodes.iter().any(|&node| is_explained[node]) {
                nodes.iter().for_each(|&node| is_explained[node] = true);
                findings.push(finding(working, &signal, judgement));
            }
        }
        findings
    }
}

/// The strongest last.
fn ranked<'a>(walks: Vec<(Subject<'a>, [Walk; 2])>) -> Vec<Signal<'a>> {
    let signals = walks.into_iter().filter_map(|(subject, walks)| Signal::new(subject, walks));
    let mut signals: Vec<Signal> = signals.collect();
    signals.sort_by(|a, b| a.strength().total_cmp(b.strength()));
    signals
}

pub fn search(working: &WorkingTree, walker: &Walker) -> HybridSearch {
    let (unpruned, n_nodes) = (Unpruned::new(&working.tree), working.tree.n_nodes());
    let mut search = Search {
        working,
        unpruned: &unpruned,
        walker,
        set_aside: Vec::new(),
        signals: Vec::new(),
        doubted: Vec::new(),
        allopolyploids: Vec::new(),
        findings: Vec::new(),
    };
    let walks = search.walk(1..n_nodes);
    let first_forks = walks.iter().flat_map(|(_, pair)| pair).filter_map(|walk| walk.first);
    let visits: Vec<Visit> = first_forks.filter(|visit| visit.votes.weight.total > 0.0).collect();
    if visits.is_empty() {
        return HybridSearch::default();
    }
    let shared_error = [Among::All, Among::Clear].map(|quartets| shared_error(&visits, quartets));
    let threshold = Threshold { shared_error, n_tests: 2.0 * (n_nodes as f64).powi(2) };
    search.signals = ranked(walks);
    search.judge_all(threshold);
    while let Some((signal, judgement)) = search.hidden_hybrid(threshold) {
        search.accept(signal, judgement);
        search.judge_all(threshold);
    }
    search.doubt_what_later_hybrids_explain(threshold);
    // A hybrid that only topologies show must pass two forks, which takes five species.
    let least_share = least_share(&visits, threshold).filter(|_| n_nodes >= 9);
    HybridSearch { findings: search.into_findings(), least_share }
}
