//! What a clade's walks amount to: a second parent, or a signal that the data cannot explain.

use std::cmp::Ordering;

use super::pruned::Step;
use super::recipient::{Passage, Recipient};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Hybrid,
    Allopolyploid,
    /// Two lineages exchanged genes, and either direction would give the same trees.
    GeneFlow,
    /// The same, but so evenly that a bias in the gene trees may be the cause.
    UnknownDirection,
    /// The excess is all among quartets with long outer paths, or there are no lengths to tell by.
    LongBranches,
    /// The genes of the second parent are identical to those of one species.
    Contamination,
    /// Hardly a family puts the clade where the tree has it.
    Misplaced,
}

impl Verdict {
    pub fn is_event(self) -> bool {
        matches!(self, Self::Hybrid | Self::Allopolyploid)
    }

    /// Whether the clade's genes lie in two places, or in the wrong one, and so mislead other tests.
    pub fn misleads(self) -> bool {
        !matches!(self, Self::GeneFlow | Self::UnknownDirection | Self::LongBranches)
    }
}

/// A clade's walks, the stronger first.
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
    let [own, others @ ..] = visit.votes.most_copies;
    others.iter().all(|&other| own > times * other)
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
    let [_, toward, away] = visit.votes.toward;
    toward.min(away) > toward.max(away) / 2.0
}

pub fn is_one_sided(visit: &Visit) -> bool {
    let [_, toward, away] = visit.votes.toward;
    toward >= ONE_SIDED * away && is_real(visit.votes.excess, LEAST_SHARE)
}

/// By two standard errors, since long branches give odds that fall only just short.
fn is_surely_one_sided(visit: &Visit) -> bool {
    let ([_, toward, away], n_families) = (visit.votes.toward, visit.votes.weight.z().powi(2));
    let variance = (toward + ONE_SIDED.powi(2) * away) / n_families;
    is_one_sided(visit) && toward - ONE_SIDED * away >= 2.0 * variance.sqrt()
}

/// Without lengths no quartet is clear, and there is nothing to check.
fn is_among_clear(visit: &Visit) -> bool {
    is_real(visit.votes.clear_excess, LEAST_SHARE / 2.0) || !visit.votes.has_lengths
}

fn survives_long_branches(visit: &Visit) -> bool {
    is_real(visit.votes.clear_excess, LEAST_SHARE / 2.0) || is_one_sided(visit)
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

pub struct Judgement {
    pub verdict: Verdict,
    pub share: f64,
    pub p_value: f64,
    /// The families that follow the path furthest, first.
    pub families: Vec<usize>,
    /// The last steps of other paths that would count by themselves.
    pub further: Vec<Step>,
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

    /// An allopolyploid's species all have its second parent's copies, so a signal of theirs that ends
    /// on the way to that parent is no further event.
    pub fn is_inherited_from(&self, outer: &Self) -> bool {
        self.subject.rest.tree.contains(outer.subject.clade, self.subject.clade)
            && outer.nodes().contains(&self.last_step().from)
    }

    pub fn is_rootward(&self) -> bool {
        self.last_step().to < self.last_step().from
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

    fn is_contamination(&self) -> bool {
        let (tree, last) = (&self.subject.rest.tree.tree, &self.path[self.path.len() - 1]);
        tree.is_leaf(self.subject.clade)
            && self.subject.rest.fork_after(last.step()).is_err()
            && last.votes.identical_excess > last.votes.excess.total.max(LEAST_SHARE) / 2.0
    }

    /// The fork with the greatest excess.
    fn plainest(&self) -> &Visit {
        let by_excess =
            |a: &&Visit, b: &&Visit| a.votes.excess.total.total_cmp(&b.votes.excess.total);
        self.path.iter().max_by(by_excess).unwrap_or(&self.path[0])
    }

    pub fn passage(&self, walker: &Walker) -> Passage {
        walker.passage(&self.subject, self.plainest())
    }

    fn verdict(&self, walker: &Walker) -> Verdict {
        if self.is_contamination() {
            return Verdict::Contamination;
        } else if self.copies_part || self.path.iter().any(has_both_copies) {
            return Verdict::Allopolyploid;
        }
        let n_firm = self.path.iter().filter(|visit| survives_long_branches(visit)).count();
        let passage = self.passage(walker);
        let is_clear = is_surely_one_sided(self.plainest())
            && (passage.is_nearer || is_among_clear(self.plainest()));
        let has_two_places = self.path.iter().any(has_own_place);
        match passage.recipient {
            _ if is_clear && passage.names_the_clade() && has_two_places => Verdict::Hybrid,
            _ if n_firm < self.path.len().min(2) => Verdict::LongBranches,
            _ if !passage.is_nearer && !self.path.iter().any(is_among_clear) => {
                Verdict::LongBranches
            }
            _ if !has_two_places => Verdict::Misplaced,
            // A long branch is drawn toward the root, and there is no lineage there to be nearer to.
            _ if self.is_rootward() && !self.path.iter().any(is_surely_one_sided) => {
                Verdict::LongBranches
            }
            Some(Recipient::Neither) => Verdict::UnknownDirection,
            Some(Recipient::Clade) | None if self.rests_on_no_other_clade(walker) => {
                Verdict::Hybrid
            }
            _ if is_clear && self.path.len() == 1 => Verdict::GeneFlow,
            _ => Verdict::UnknownDirection,
        }
    }

    /// Of the two parents' votes beyond the direction that has neither, the second's share. Lineage
    /// sorting blurs each parent's votes at the forks near it, so each is taken at its greatest.
    fn share(&self) -> f64 {
        if self.copies_part {
            let toward = self.path[0].votes.toward;
            return toward[1] / toward.iter().sum::<f64>();
        }
        let second = greatest(&self.path, |visit| visit.votes.excess.total);
        second / (second + greatest(&self.path, |visit| visit.votes.back_excess[1].total))
    }

    /// The step onto the first parent's branch, if the tree has the clade between its parents.
    /// Then the genes that go back from either first fork are only those that go on at the other.
    pub fn first_parent(&self) -> Option<Step> {
        let [_, toward, away] = self.other_path.first()?.votes.toward;
        let is_between = self.path[0].votes.toward[0] - toward - away < LEAST_SHARE
            && self.other_path.iter().any(|visit| is_real(visit.votes.excess, LEAST_SHARE));
        self.other_path.last().filter(|_| is_between).map(Visit::step)
    }

    fn further(&self) -> Vec<Step> {
        let first = &self.path[0];
        if self.copies_part {
            return Vec::from_iter(both_ways_count(first).then(|| first.turned().step()));
        }
        let firm = self.other_path.iter().filter(|visit| survives_long_branches(visit));
        let counts = firm.count() > 1 || self.other_path.iter().any(has_both_copies);
        let is_third = counts && self.first_parent().is_none();
        Vec::from_iter(self.other_path.last().filter(|_| is_third).map(Visit::step))
    }

    /// `None` if chance could explain the signal.
    pub fn judge(&self, walker: &Walker, threshold: Threshold) -> Option<Judgement> {
        let mut families = walker.by_family(&self.subject, &self.path);
        let z = |quartets: Among, shared_error: f64| {
            let mut excess = Sum::default();
            families.iter().for_each(|(_, parts)| excess.add(parts[quartets as usize]));
            let astray: f64 = self.path.iter().map(|visit| visit.among(quartets).1[1]).sum();
            Sum { squares: excess.squares + shared_error * astray, ..excess }.z()
        };
        let [all, clear] = threshold.shared_error;
        let (by_chance, with_shared_error) = match self.copies_part {
            true => [self.path[0].votes.parted_beyond_chance.z(); 2].into(),
            false => (z(Among::All, 0.0), z(Among::All, all).max(z(Among::Clear, clear))),
        };
        let p_value = |z| p_value(z, threshold.n_tests);
        let verdict = match p_value(with_shared_error) <= SIGNIFICANCE {
            true => self.verdict(walker),
            false => (p_value(by_chance) <= SIGNIFICANCE).then_some(Verdict::LongBranches)?,
        };
        families.retain(|(_, parts)| parts[0] > 0.0);
        families
            .sort_by(|a, b| (b.1[0] + b.1[1]).total_cmp(&(a.1[0] + a.1[1])).then(a.0.cmp(&b.0)));
        Some(Judgement {
            verdict,
            share: self.share(),
            p_value: p_value(with_shared_error),
            families: families.into_iter().map(|(number, _)| number).collect(),
            further: self.further(),
        })
    }
}
