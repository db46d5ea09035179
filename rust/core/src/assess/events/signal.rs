//! What a clade's walks amount to: a second parent, or a signal that the data cannot explain.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use std::cmp::Ordering;

use super::poll::Votes;
use super::pruned::Step;
use super::second_parent::Evidence;
use super::sum::{SIGNIFICANCE, Sum, p_value};
use super::walk::{Among, Subject, Visit, Walk, Walker};

/// A smaller excess is within what errors in gene trees give, however many there are.
pub const LEAST_SHARE: f64 = 0.1;
/// Each check of a signal that has passed the main test needs this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;
/// Errors go both ways, so an excess is trusted if one onward direction has this many times the
/// other's votes. Long branches in real mammals, plants and fungi gave up to 3.
const ONE_SIDED: f64 = 4.0;
/// An allopolyploid has both parents' copies in at least this share of the families that have the
/// second's. A hybrid has so only by chance duplications.
const BOTH_COPIES: f64 = 0.25;

/// A clade's walks, the stronger first.
#[derive(Clone)]
pub struct Signal<'a> {
    pub subject: Subject<'a>,
    pub path: Vec<Visit>,
    pub other_path: Vec<Visit>,
    /// Whether the path starts only because the clade's copies go different ways at its first fork.
    pub copies_part: bool,
}

fn greatest(path: &[Visit], value: impl Fn(&Visit) -> f64) -> f64 {
    path.iter().map(value).fold(0.0, f64::max)
}

fn is_real(excess: Sum, least: f64) -> bool {
    excess.total >= least && excess.z() >= STANDARD_ERRORS
}

/// Whether the clade has more copies than the species around it, `times` as often as any of those
/// has. Otherwise its copies may be left from an older doubling that they all share.
fn has_extra_copies(visit: &Visit, times: f64) -> bool {
    let [in_clade, others @ ..] = visit.votes.most_copies;
    others.iter().all(|&other| in_clade > times * other)
}

/// Whether loci have a copy at the clade's own place and another along the path.
fn has_both_copies(visit: &Visit) -> bool {
    let least = (BOTH_COPIES * visit.votes.excess.total).max(LEAST_SHARE / 2.0);
    is_real(visit.votes.paired_excess, least) && has_extra_copies(visit, 1.0)
}

/// A clade that the tree puts between its parents may have no excess, since both ways gain.
fn copies_part(visit: &Visit) -> bool {
    visit.votes.parted >= LEAST_SHARE
        && visit.votes.parted_beyond_chance.z() >= STANDARD_ERRORS
        && has_extra_copies(visit, 2.0)
}

fn has_own_place(visit: &Visit) -> bool {
    is_real(visit.votes.back_excess[1], LEAST_SHARE / 2.0)
}

fn both_ways_count(visit: &Visit) -> bool {
    let [toward, away] = visit.votes.onward;
    toward.min(away) > toward.max(away) / 2.0
}

pub fn is_one_sided(visit: &Visit) -> bool {
    let [toward, away] = visit.votes.onward;
    toward >= ONE_SIDED * away && is_real(visit.votes.excess, LEAST_SHARE)
}

/// By two standard errors, since long branches give odds that fall only just short.
fn is_surely_one_sided(visit: &Visit) -> bool {
    let ([toward, away], n_families) = (visit.votes.onward, visit.votes.n_families());
    let variance = (toward + ONE_SIDED.powi(2) * away) / n_families;
    is_one_sided(visit) && toward - ONE_SIDED * away >= 2.0 * variance.sqrt()
}

/// Without lengths no quartet is clear.
fn is_among_clear(visit: &Visit) -> bool {
    is_real(visit.votes.clear_excess, LEAST_SHARE / 2.0)
}

/// Whether long branches would not give the excess.
fn is_firm(visit: &Visit) -> bool {
    is_among_clear(visit) || is_one_sided(visit)
}

/// The donor and the clades around a hybrid show part of its signal, but less. Copies come first,
/// since only the recipient has them.
#[derive(Clone, Copy, Debug)]
pub struct Strength {
    copies: f64,
    excess: f64,
}

impl Strength {
    pub fn total_cmp(self, other: Self) -> Ordering {
        self.copies.total_cmp(&other.copies).then(self.excess.total_cmp(&other.excess))
    }
}

fn strength<'a>(path: impl Iterator<Item = &'a Visit> + Clone) -> Strength {
    let paired = path.clone().filter(|visit| has_both_copies(visit));
    Strength {
        copies: paired.fold(0.0, |sum, visit| sum + visit.votes.paired_excess.total),
        excess: path.fold(0.0, |sum, visit| sum + visit.votes.excess.total),
    }
}

/// How strong a signal must be to count.
#[derive(Clone, Copy, Debug)]
pub struct Threshold {
    /// The variance that errors shared by the gene trees add to an excess, for each share of the
    /// families that goes astray: among all quartets, and among the clear ones.
    pub shared_error: [f64; 2],
    /// Each clade is tried at each place, among both kinds of quartets.
    pub n_tests: f64,
}

impl<'a> Signal<'a> {
    /// `None` if the walks found nothing of any size.
    pub fn new(subject: Subject<'a>, mut walks: [Walk; 2]) -> Option<Self> {
        walks.sort_by(|a, b| strength(b.path.iter()).total_cmp(strength(a.path.iter())));
        let parting = walks.iter().filter_map(|walk| walk.first).filter(copies_part);
        let parting = parting.max_by(|a, b| a.votes.parted.total_cmp(&b.votes.parted));
        let [path, other_path] = walks.map(|walk| walk.path);
        match parting.filter(|_| !path.iter().any(has_both_copies)) {
            Some(visit) => {
                // Faulty copies fall toward the root, so a sampled lineage comes before that way.
                let is_rootward = visit.step().to < visit.step().from;
                let visit =
                    if is_rootward && both_ways_count(&visit) { visit.turned() } else { visit };
                Some(Self { subject, path: vec![visit], other_path: Vec::new(), copies_part: true })
            }
            None => (greatest(&path, |visit| visit.votes.excess.total) >= LEAST_SHARE)
                .then_some(Self { subject, path, other_path, copies_part: false }),
        }
    }

    pub fn strength(&self) -> Strength {
        match self.copies_part {
            true => Strength { copies: self.path[0].votes.parted, excess: 0.0 },
            false => strength(self.path.iter().chain(&self.other_path)),
        }
    }

    /// The step onto the second parent's branch.
    pub fn last_step(&self) -> Step {
        self.path[self.path.len() - 1].step()
    }

    /// The clade's own place, and the forks on its path.
    pub fn nodes(&self) -> Vec<usize> {
        let home = self.subject.rest.tree.parent(self.subject.clade);
        self.path.iter().map(|visit| visit.fork.node()).chain([home]).collect()
    }

    /// A clade's species all have its second parent's genes, so a signal of theirs that ends
    /// on the way to that parent is no further event.
    pub fn is_inherited_from(&self, outer: &Self) -> bool {
        self.subject.rest.tree.contains(outer.subject.clade, self.subject.clade)
            && outer.nodes().contains(&self.last_step().from)
    }

    /// Whether the genes still lie in two places with all that is ahead of `side` left out. That
    /// takes away the path's fork number `gone`.
    fn holds_without(&self, side: Step, gone: usize, walker: &Walker) -> bool {
        let Subject { clade, with_clade, rest } = &self.subject;
        let subject = Subject {
            clade: *clade,
            with_clade: with_clade.clone(),
            rest: rest.without_ahead(side),
        };
        let others = self.path.iter().enumerate().filter(|&(number, _)| number != gone);
        let asked: Vec<_> =
            others.map(|(_, visit)| (&subject, visit.fork, Some(visit.way))).collect();
        let visits = walker.visit(&asked);
        visits.iter().any(|visit| visit.votes.excess.z() >= STANDARD_ERRORS)
            && visits.iter().any(has_own_place)
    }

    /// If the donor, or another clade on the way, were the hybrid, the signal would go with it.
    fn rests_on_no_other_clade(&self, walker: &Walker) -> bool {
        let ends = [(self.path[0].fork.back, 0), (self.last_step(), self.path.len() - 1)];
        let beside = self.path.iter().map(|visit| visit.turned().step()).zip(0..);
        ends.into_iter().chain(beside).all(|(side, gone)| self.holds_without(side, gone, walker))
    }

    /// The fork with the greatest excess.
    fn plainest(&self) -> &Visit {
        let by_excess =
            |a: &&Visit, b: &&Visit| a.votes.excess.total.total_cmp(&b.votes.excess.total);
        self.path.iter().max_by(by_excess).unwrap_or(&self.path[0])
    }

    /// Of the two parents' votes beyond the direction that has neither, the second's share. Lineage
    /// sorting blurs each parent's votes at the forks near it, so each is taken at its greatest.
    pub fn share(&self) -> f64 {
        if self.copies_part {
            let Votes { back, onward: [toward, away], .. } = self.path[0].votes;
            return toward / (back + toward + away);
        }
        let second = greatest(&self.path, |visit| visit.votes.excess.total);
        second / (second + greatest(&self.path, |visit| visit.votes.back_excess[1].total))
    }

    /// The step onto the first parent's branch, if the tree has the clade between its parents.
    /// Then the genes that go back from either first fork are only those that go on at the other.
    pub fn first_parent(&self) -> Option<Step> {
        let [toward, away] = self.other_path.first()?.votes.onward;
        let is_between = self.path[0].votes.back - toward - away < LEAST_SHARE
            && self.other_path.iter().any(|visit| is_real(visit.votes.excess, LEAST_SHARE));
        self.other_path.last().filter(|_| is_between).map(Visit::step)
    }

    /// The last steps of other paths that would count by themselves.
    pub fn further(&self) -> Vec<Step> {
        let first = &self.path[0];
        if self.copies_part {
            return Vec::from_iter(both_ways_count(first).then(|| first.turned().step()));
        }
        let firm = self.other_path.iter().filter(|visit| is_firm(visit));
        let counts = firm.count() > 1 || self.other_path.iter().any(has_both_copies);
        let is_third = counts && self.first_parent().is_none();
        Vec::from_iter(self.other_path.last().filter(|_| is_third).map(Visit::step))
    }

    /// The families that follow the path, the furthest first.
    pub fn families(&self, walker: &Walker) -> Vec<usize> {
        let parts = walker.by_family(&self.subject, &self.path).into_iter();
        let mut following: Vec<_> =
            parts.zip(&walker.poll.whole.families).filter(|entry| entry.0[0] > 0.0).collect();
        following.sort_by(|(a, _), (b, _)| (b[0] + b[1]).total_cmp(&(a[0] + a[1])));
        following.into_iter().map(|(_, family)| family.number).collect()
    }

    /// Two hybrids of one cross blur each other where they meet. So the lengths are asked at the end of
    /// each walk too.
    fn is_named_by_lengths(&self, walker: &Walker) -> bool {
        let visits = [Some(self.plainest()), self.path.last(), self.other_path.last()];
        visits.into_iter().flatten().any(|visit| {
            (is_among_clear(visit) || is_surely_one_sided(visit))
                && has_own_place(visit)
                && walker.passage(&self.subject, visit).names_the_clade()
        })
    }

    /// In standard errors: by chance alone, and with the errors that the gene trees share.
    fn z(&self, walker: &Walker, [all, clear]: [f64; 2]) -> [f64; 2] {
        if self.copies_part {
            return [self.path[0].votes.parted_beyond_chance.z(); 2];
        }
        let to_first_parent = self.other_path.iter().filter(|_| self.first_parent().is_some());
        let path = Vec::from_iter(self.path.iter().chain(to_first_parent).copied());
        let excesses = walker.excesses(&self.subject, &path);
        let z = |quartets: Among, shared_error: f64| {
            let excess = excesses[quartets as usize];
            let astray: f64 = path.iter().map(|visit| visit.among(quartets).1[1]).sum();
            Sum { squares: excess.squares + shared_error * astray, ..excess }.z()
        };
        let with_shared_error = z(Among::All, all).max(z(Among::Clear, clear));
        [z(Among::All, 0.0).max(with_shared_error), with_shared_error]
    }

    /// `None` if chance could explain the signal. At the `misled` nodes, another hybrid may have bent the tree.
    pub fn evidence(
        &self,
        walker: &Walker,
        threshold: Threshold,
        misled: &[usize],
    ) -> Option<Evidence> {
        let [by_chance, with_shared_error] =
            self.z(walker, threshold.shared_error).map(|z| p_value(z, threshold.n_tests));
        if by_chance > SIGNIFICANCE {
            return None;
        }
        let passage = walker.passage(&self.subject, self.plainest());
        let is_named_by_lengths = self.is_named_by_lengths(walker);
        // Long branches that attract can be one-sided too, but bring no gene nearer and are never clear.
        let may_be_attraction = self.plainest().votes.with_lengths > 0.0
            && !passage.is_nearer
            && !self.path.iter().any(is_among_clear);
        Some(Evidence {
            // Errors bring no gene nearer to another lineage's.
            p_value: if is_named_by_lengths { by_chance } else { with_shared_error },
            has_both_copies: self.copies_part || self.path.iter().any(has_both_copies),
            is_named_by_lengths,
            recipient: passage.recipient,
            n_nodes: self.path.len(),
            n_firm_nodes: self
                .path
                .iter()
                .filter(|visit| is_firm(visit) && !may_be_attraction)
                .count(),
            is_one_sided: is_surely_one_sided(self.plainest()),
            has_own_place: self.path.iter().any(has_own_place),
            ends_rootward: self.last_step().to < self.last_step().from,
            stands_alone: !self.nodes().iter().any(|node| misled.contains(node))
                && self.rests_on_no_other_clade(walker),
            substitutions: passage
                .path_between_parents
                .filter(|_| walker.poll.whole.are_in_substitutions),
        })
    }
}
