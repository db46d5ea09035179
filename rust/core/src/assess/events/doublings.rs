//! Branches on which the whole genome doubled: far more gene lineages were duplicated there than the
//! branch's duration predicts, and in a way that no burst of single duplications gives.

use super::bursts::{too_few_twice, too_few_young};
use super::histories::{Ages, Counts, Histories};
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
    /// Many lineages were duplicated, but as many of those again: a burst, or several doublings.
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
    let (mut counts, mut doubled) = (histories.count_as_placed(), Vec::new());
    let mut background = histories.background(&counts, &doubled);
    let among_branches = |z| p_value(z, species.n_nodes() as f64);
    let is_examined = |own: &Counts, expected: f64, scatter: f64| {
        own.z_above(expected, scatter) >= WORTH_EXAMINING
            && among_branches(own.z_above(expected, 0.0)) <= UNUSUAL
            && own.n_families() * own.retained() >= FEWEST_FAMILIES
    };

    let sizes = clade_sizes(&species.tree);
    let (mut findings, mut examined) = (Vec::new(), Vec::new());
    for node in (1..species.n_nodes()).filter(|&node| working.is_given[node]) {
        let is_examined = |&node: &usize| {
            is_examined(&counts[node], background.expected[node], background.scatter)
        };
        let is_known = allopolyploids.contains(&node);
        if !(is_known || is_examined(&node)) {
            continue;
        }
        examined.push(node);
        let (own, expected) = (counts[node], background.expected[node]);
        let [claimed, widely_kept] = [1, sizes[node].div_ceil(KEPT_BY_ONE_IN)]
            .map(|fewest| histories.count_if_claimed(node, fewest));
        let stands_out = among_branches(own.z_above(expected, background.scatter)) <= UNUSUAL;
        // Duplications that losses hand down are old too, so ages count only where those cannot be all.
        let by_age = histories.young_and_older(node).filter(|_| stands_out).map(too_few_young);
        let by_times = too_few_twice(widely_kept.by_times());

        let is_leaf = |node: usize| species.tree.is_leaf(node);
        let all_examined =
            examined.iter().copied().chain((node + 1..counts.len()).filter(is_examined));
        let n_alike = all_examined.filter(|&other| is_leaf(other) == is_leaf(node)).count();
        let part = if is_leaf(node) { FOR_ONE_SPECIES } else { 1.0 - FOR_ONE_SPECIES };
        let n_tests = (n_alike * (1 + by_age.iter().count())) as f64 / part;
        let p_value = p_value(by_age.map_or(by_times, |z| z.max(by_times)), n_tests);
        let verdict = match () {
            () if is_known => Verdict::Doubling,
            () if claimed.retained() < expected + LEAST_RETAINED => continue,
            () if p_value > SIGNIFICANCE && !stands_out => continue,
            () if claimed.unchanged > MOST_UNCHANGED * claimed.once => Verdict::Unchanged,
            () if p_value <= SIGNIFICANCE => Verdict::Doubling,
            () => Verdict::Burst,
        };
        let mut families = Vec::new();
        if verdict == Verdict::Doubling {
            families = histories.claim(node);
            doubled.push(node);
            counts = histories.count_as_placed();
            background = histories.background(&counts, &doubled);
        }
        findings.push(Doubling {
            verdict,
            species: working.species_below(node, None),
            retained: claimed.retained(),
            expected,
            repeated: own.repeated(),
            p_value: (p_value <= SIGNIFICANCE).then_some(p_value),
            families,
        });
    }
    DoublingSearch { findings, ages: histories.age_counts(working) }
}
