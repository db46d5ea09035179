//! Branches on which the whole genome doubled: far more gene lineages were duplicated there than the
//! branch's duration predicts, and in a way that no burst of single duplications gives.

use super::background::Background;
use super::bursts::{too_few_twice, too_few_young};
use super::histories::{Ages, Counts, Histories, Periods};
use super::sum::{SIGNIFICANCE, p_value};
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
pub enum Verdict {
    Doubling,
    /// Many lineages were duplicated, in a way that single duplications could give.
    Burst,
    /// A very young doubling, or isoforms or alleles.
    Unchanged,
}

#[derive(Clone, Debug)]
pub struct Doubling {
    pub verdict: Verdict,
    pub species: Vec<u32>,
    /// The share of the lineages that entered the branch and have two copies or more.
    pub retained: f64,
    /// That share at the background rate.
    pub expected: f64,
    /// The share of those that were duplicated again on the branch.
    pub repeated: f64,
    /// `None` if only an allopolyploid shows the doubling.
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

    fn z_above(&self, node: usize, scatter: f64) -> f64 {
        self.counts[node].z_above(self.background.expected[node], scatter)
    }

    fn is_unusual(&self, z: f64) -> bool {
        p_value(z, self.counts.len() as f64) <= UNUSUAL
    }

    fn is_worth_examining(&self, node: usize) -> bool {
        self.z_above(node, self.background.scatter) >= WORTH_EXAMINING
            && self.is_unusual(self.z_above(node, 0.0))
            && self.counts[node].n_families() * self.counts[node].retained() >= FEWEST_FAMILIES
    }

    fn stands_out(&self, node: usize) -> bool {
        self.is_unusual(self.z_above(node, self.background.scatter))
    }
}

/// What the tests against a burst make of one branch.
struct NoBurst {
    /// By any of them.
    p_value: f64,
    /// If the branch has two doublings: their periods, and the p-value of each.
    both: Option<(Periods, [f64; 2])>,
}

/// `n_branches` is what the p-values allow for.
fn test_against_burst(
    histories: &Histories,
    survey: &Survey,
    node: usize,
    n_species: usize,
    n_branches: f64,
) -> NoBurst {
    let fewest = n_species.div_ceil(KEPT_BY_ONE_IN);
    let by_times = |counts: Counts| too_few_twice(counts.by_times());
    let periods = histories.periods(node, fewest);
    // Duplications that losses hand down are old too, so ages count only where those cannot be all.
    let ages = histories.young_and_older(node).filter(|_| survey.stands_out(node));
    let mut tests = vec![by_times(histories.count_if_claimed(node, fewest))];
    tests.extend(ages.map(too_few_young));
    tests.extend(periods.iter().flat_map(|periods| periods.counts.map(by_times)));
    let allowing = |z: f64| p_value(z, n_branches * tests.len() as f64);
    let both = periods.and_then(|periods| {
        // One doubling whose ages straddle the boundary would not duplicate its own copies.
        let copies @ [never, once, twice] = periods.copies_by_times;
        let p_values = [by_times(periods.counts[0]), too_few_twice(copies)].map(allowing);
        let least = survey.background.expected[node] + LEAST_RETAINED;
        let are_many =
            periods.counts[0].retained() >= least && once + twice >= least * (never + once + twice);
        (are_many && p_values.iter().all(|&p| p <= SIGNIFICANCE)).then_some((periods, p_values))
    });
    NoBurst { p_value: tests.iter().copied().map(allowing).fold(1.0, f64::min), both }
}

/// `None` if nothing need be said of the branch.
fn verdict(survey: &Survey, node: usize, claimed: &Counts, p_value: f64) -> Option<Verdict> {
    let is_many = claimed.retained() >= survey.background.expected[node] + LEAST_RETAINED;
    if !is_many || (p_value > SIGNIFICANCE && !survey.stands_out(node)) {
        None
    } else if claimed.unchanged > MOST_UNCHANGED * claimed.once {
        Some(Verdict::Unchanged)
    } else {
        Some(if p_value <= SIGNIFICANCE { Verdict::Doubling } else { Verdict::Burst })
    }
}

/// The branches to the `allopolyploids` are known to have a doubling.
pub fn find(
    working: &WorkingTree,
    whole: &WholeFamilies,
    allopolyploids: &[usize],
) -> DoublingSearch {
    let species = &working.tree;
    let Some(mut histories) = Histories::new(whole, species) else {
        return DoublingSearch::default();
    };
    let (sizes, mut survey) = (clade_sizes(&species.tree), Survey::new(&histories, &[]));
    let (mut findings, mut examined, mut doubled) = (Vec::new(), Vec::new(), Vec::new());
    for node in (1..species.n_nodes()).filter(|&node| working.is_given[node]) {
        let is_known = allopolyploids.contains(&node);
        if !(is_known || survey.is_worth_examining(node)) {
            continue;
        }
        examined.push(node);
        let is_terminal = species.tree.is_leaf(node);
        let to_come =
            (node + 1..species.n_nodes()).filter(|&other| survey.is_worth_examining(other));
        let all = examined.iter().copied().chain(to_come);
        let n_alike = all.filter(|&other| species.tree.is_leaf(other) == is_terminal).count();
        let part = if is_terminal { FOR_ONE_SPECIES } else { 1.0 - FOR_ONE_SPECIES };
        let NoBurst { p_value, both } =
            test_against_burst(&histories, &survey, node, sizes[node], n_alike as f64 / part);
        let claimed = histories.count_if_claimed(node, 1);
        let known = is_known.then_some(Verdict::Doubling);
        let Some(verdict) = known.or_else(|| verdict(&survey, node, &claimed, p_value)) else {
            continue;
        };
        let mut found = Doubling {
            verdict,
            species: working.species_below(node, None),
            retained: claimed.retained(),
            expected: survey.background.expected[node],
            repeated: survey.counts[node].repeated(),
            p_value: (p_value <= SIGNIFICANCE).then_some(p_value),
            families: Vec::new(),
        };
        if verdict == Verdict::Doubling {
            found.families = histories.claim(node);
            doubled.push(node);
            survey = Survey::new(&histories, &doubled);
        }
        match both.filter(|_| verdict == Verdict::Doubling) {
            Some((periods, p_values)) => findings.extend([0, 1].map(|at| Doubling {
                retained: periods.counts[at].retained(),
                repeated: periods.counts[at].repeated(),
                p_value: Some(p_values[at]),
                ..found.clone()
            })),
            None => findings.push(found),
        }
    }
    DoublingSearch { findings, ages: histories.age_counts(working) }
}
