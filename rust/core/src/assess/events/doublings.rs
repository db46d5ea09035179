//! Branches on which the whole genome doubled: far more gene lineages were duplicated there than the
//! branch's duration predicts, and in a way that no burst of single duplications gives.
//!
//! The manual: `docs/event-tests.md#doublings`.

use super::background::Background;
use super::bursts::{too_few_twice, too_few_young};
use super::histories::{Ages, BranchCounts, Counts, Histories};
use super::resample::{Resample, hold_mostly};
use super::sum::{SIGNIFICANCE, p_value};
use super::synteny::{Collinear, Synteny};
use super::whole_families::WholeFamilies;
use super::working_tree::{WorkingTree, clade_sizes};

/// The level at which a branch has more duplications than the background.
const UNUSUAL: f64 = 0.05;
/// A branch is examined if it is this many standard errors above the scatter about the background.
const WORTH_EXAMINING: f64 = 1.0;
/// The terminal branches get only this part of the chance of a false call. Their copies rest on one
/// genome, whose assembly or annotation may have made them.
const FOR_ONE_SPECIES: f64 = 0.1;
/// A second duplication shows only in a species that kept all three copies. So a duplication is counted
/// from a younger branch only if one in this many of the clade's species kept both.
const KEPT_BY_ONE_IN: usize = 4;
/// A doubling must leave this share of the lineages in two copies, beyond the background.
const LEAST_RETAINED: f64 = 0.1;
/// The tests take counts to be normal, which fewer families with a duplication are far from.
const FEWEST_FAMILIES: f64 = 20.0;
/// Where this share of the copies has not changed, they may be isoforms or alleles of one gene. In
/// real mammals those are half or more, and after the doublings of real plants under a tenth.
const MOST_UNCHANGED: f64 = 1.0 / 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExcessCause {
    Doubling,
    /// Many lineages were duplicated, in a way that single duplications could give.
    Burst,
    /// A very young doubling, or isoforms or alleles.
    Unchanged,
    /// It is a doubling in too few resamples.
    Unsteady,
    /// Many lineages were duplicated, and the copies lie in no blocks.
    Scattered,
    /// Its blocks cover too little for a doubling, and too much for the usual segmental duplications.
    FewBlocks,
    /// See [`Collinear::lacks_lengths`].
    NoLengths,
}

#[derive(Clone, Debug)]
pub struct Doubling {
    pub verdict: ExcessCause,
    /// In the working tree.
    pub node: usize,
    pub species: Vec<u32>,
    /// `None` where the genes have no order.
    pub collinear: Option<Collinear>,
    /// The share of the lineages that entered the branch and have two copies or more.
    pub retained: f64,
    /// That share at the background rate.
    pub expected: f64,
    /// The share of those that were duplicated again on the branch.
    pub repeated: f64,
    /// `None` if only an allopolyploid or the blocks show the doubling.
    pub p_value: Option<f64>,
    /// Those that kept both copies in most species, first.
    pub families: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct DoublingSearch {
    /// The oldest first.
    pub findings: Vec<Doubling>,
    pub ages: Vec<Ages>,
}

/// The branches' duplications as they are placed so far, and the background that fits them.
struct Survey {
    counts: Vec<Counts>,
    background: Background,
}

impl Survey {
    fn new(histories: &Histories, doubled: &[usize]) -> Self {
        let counts = histories.count_as_placed();
        Self { background: histories.background(&counts, doubled), counts }
    }

    fn is_unusual(&self, z: f64) -> bool {
        p_value(z, self.counts.len() as f64) <= UNUSUAL
    }

    fn is_worth_examining(&self, node: usize, counts: &Counts) -> bool {
        let Background { expected, scatter } = &self.background;
        counts.z_above(expected[node], *scatter) >= WORTH_EXAMINING
            && self.is_unusual(counts.z_above(expected[node], 0.0))
            && counts.n_families() * counts.retained() >= FEWEST_FAMILIES
    }

    /// `n_branches` is what the p-values allow for.
    fn evidence(
        &self,
        node: usize,
        counts: &BranchCounts,
        n_branches: f64,
        resample: &Resample,
    ) -> Evidence {
        let (placed, claimed) = (counts.as_placed.total(resample), counts.claimed.total(resample));
        let expected = self.background.expected[node];
        let stands_out = self.is_unusual(placed.z_above(expected, self.background.scatter));
        let by_times = |counts: Counts| too_few_twice(counts.by_times());
        let periods = counts.periods.as_ref().map(|periods| {
            (
                periods.counts.each_ref().map(|period| period.total(resample)),
                periods.copies_by_times.total(resample),
            )
        });
        // Duplications that losses hand down are old too, so ages count only where those cannot be all.
        let ages = counts.young_and_older.as_ref().filter(|_| stands_out);
        let mut tests = vec![by_times(counts.widely_kept.total(resample))];
        tests.extend(ages.map(|by_age| too_few_young(placed.in_families(by_age.total(resample)))));
        tests.extend(periods.iter().flat_map(|(counts, _)| counts.map(by_times)));
        let allowing = |z: f64| p_value(z, n_branches * tests.len() as f64);
        let both = periods.and_then(|([older, _], copies)| {
            // One doubling whose ages straddle the boundary would not duplicate its own copies.
            let copies @ [never, once, twice] = placed.in_families(copies);
            let least = expected + LEAST_RETAINED;
            let are_many =
                older.retained() >= least && once + twice >= least * (never + once + twice);
            are_many.then(|| [by_times(older), too_few_twice(copies)].map(allowing))
        });
        Evidence {
            is_above_background: self.is_worth_examining(node, &placed),
            stands_out,
            retained: claimed.retained(),
            expected,
            unchanged: claimed.unchanged / claimed.once.max(f64::MIN_POSITIVE),
            p_value: tests.iter().copied().map(allowing).fold(1.0, f64::min),
            p_values_of_two: both.unwrap_or([1.0; 2]),
        }
    }
}

/// What was measured of one branch.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// Whether it has more duplications than the background: at all, and beyond the branches' scatter.
    pub is_above_background: bool,
    pub stands_out: bool,
    /// See [`Doubling`].
    pub retained: f64,
    pub expected: f64,
    /// The share of the duplications that have an unchanged copy.
    pub unchanged: f64,
    /// Against a burst: by any test, and for each of two doublings.
    pub p_value: f64,
    pub p_values_of_two: [f64; 2],
}

impl Evidence {
    /// `None` if nothing need be said of the branch.
    pub fn verdict(&self) -> Option<ExcessCause> {
        let is_many = self.is_above_background && self.retained >= self.expected + LEAST_RETAINED;
        let is_no_burst = self.p_value <= SIGNIFICANCE;
        (is_many && (is_no_burst || self.stands_out)).then_some(match () {
            _ if self.unchanged > MOST_UNCHANGED => ExcessCause::Unchanged,
            _ if is_no_burst => ExcessCause::Doubling,
            _ => ExcessCause::Burst,
        })
    }

    pub fn shows_two(&self) -> bool {
        self.p_values_of_two.iter().all(|&p| p <= SIGNIFICANCE)
    }
}

/// The branches to the `allopolyploids` are known to have a doubling.
pub fn find(
    working: &WorkingTree,
    whole: &WholeFamilies,
    allopolyploids: &[usize],
    synteny: &Synteny,
) -> DoublingSearch {
    let species = &working.tree;
    let Some(mut histories) = Histories::new(whole, species) else {
        return DoublingSearch::default();
    };
    let (sizes, mut survey) = (clade_sizes(&species.tree), Survey::new(&histories, &[]));
    let (mut findings, mut examined, mut doubled) = (Vec::new(), Vec::new(), Vec::new());
    for node in (1..species.n_nodes()).filter(|&node| working.is_given[node]) {
        let is_worth_examining =
            |&node: &usize| survey.is_worth_examining(node, &survey.counts[node]);
        let collinear = synteny.on(node);
        let blocks = collinear.unwrap_or_default();
        let is_known = allopolyploids.contains(&node) || blocks.is_doubled();
        if !(is_known || blocks.is_doubtful() || is_worth_examining(&node)) {
            continue;
        }
        examined.push(node);
        let is_terminal = species.tree.is_leaf(node);
        let all = examined
            .iter()
            .copied()
            .chain((node + 1..species.n_nodes()).filter(is_worth_examining));
        let n_alike = all.filter(|&other| species.tree.is_leaf(other) == is_terminal).count();
        let n_branches =
            n_alike as f64 / if is_terminal { FOR_ONE_SPECIES } else { 1.0 - FOR_ONE_SPECIES };
        let counts = histories.counts_of(node, sizes[node].div_ceil(KEPT_BY_ONE_IN));
        let evidence = survey.evidence(node, &counts, n_branches, &Resample::ALL);
        let holds = hold_mostly(|resample| {
            let again = survey.evidence(node, &counts, n_branches, resample);
            vec![again.verdict() == Some(ExcessCause::Doubling), again.shows_two()]
        });
        let (is_steady, are_two) = (holds[0], holds[1] && evidence.shows_two());
        let verdict = match evidence.verdict() {
            _ if is_known => ExcessCause::Doubling,
            Some(ExcessCause::Unchanged) => ExcessCause::Unchanged,
            _ if blocks.is_doubtful() && blocks.lacks_lengths => ExcessCause::NoLengths,
            Some(_) if synteny.denies(node) => ExcessCause::Scattered,
            Some(ExcessCause::Doubling) if is_steady => ExcessCause::Doubling,
            _ if blocks.is_doubtful() => ExcessCause::FewBlocks,
            Some(ExcessCause::Doubling) => ExcessCause::Unsteady,
            Some(verdict) => verdict,
            None => continue,
        };
        let mut found = Doubling {
            verdict,
            node,
            collinear,
            species: working.species_below(node, None),
            retained: evidence.retained,
            expected: evidence.expected,
            repeated: survey.counts[node].repeated(),
            p_value: Some(evidence.p_value).filter(|&p| p <= SIGNIFICANCE),
            families: Vec::new(),
        };
        if matches!(verdict, ExcessCause::Doubling | ExcessCause::Unsteady) {
            found.families = histories.claim(node);
            doubled.push(node);
            survey = Survey::new(&histories, &doubled);
        }
        match counts.periods.filter(|_| verdict == ExcessCause::Doubling && are_two) {
            Some(periods) => findings.extend([0, 1].map(|at| {
                let counts = periods.counts[at].total(&Resample::ALL);
                let p_value = Some(evidence.p_values_of_two[at]);
                Doubling {
                    retained: counts.retained(),
                    repeated: counts.repeated(),
                    p_value,
                    ..found.clone()
                }
            })),
            None => findings.push(found),
        }
    }
    DoublingSearch { findings, ages: histories.age_counts(working) }
}
