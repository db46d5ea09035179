//! Branches on which the whole genome doubled: far more gene lineages were duplicated there than the
//! branch's duration predicts, and too few of them twice for a mere burst of single duplications.

use rayon::prelude::*;

use super::background::{Background, angle};
use super::durations::{durations, spans, whole_branches};
use super::lineages::{duplicated, youngest_branch};
use super::sum::p_value;
use super::whole_families::{WholeFamilies, WholeTree};
use super::working_tree::WorkingTree;
use crate::trees::rooted::RootedTree;

/// Looser than for hybrids, since the test of second duplications is itself cautious: families
/// differ in their rates, which makes a second one likelier than a first.
const SIGNIFICANCE: f64 = 0.05;
/// On a terminal branch the copies rest on one genome, whose assembly or annotation may have made them.
const SIGNIFICANCE_FOR_ONE_SPECIES: f64 = 0.001;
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
    pub p_value: f64,
    /// Those that kept both copies in most species, first.
    pub families: Vec<usize>,
}

/// One gene tree, and where each of its duplications may have happened.
struct History<'a> {
    family: usize,
    tree: &'a WholeTree,
    /// The branch that each is put on, and the oldest that it could be on.
    places: Vec<u32>,
    oldest: Vec<u32>,
}

impl History<'_> {
    /// The places, with each duplication moved up to `branch` if it can have happened there.
    fn claimed_by(&self, branch: usize, species: &RootedTree) -> Option<Vec<u32>> {
        let may_move = |at: &usize| {
            species.contains(branch, self.places[*at] as usize)
                && species.contains(self.oldest[*at] as usize, branch)
        };
        let mut moved = (0..self.places.len()).filter(may_move).peekable();
        moved.peek()?;
        let mut places = self.places.clone();
        moved.for_each(|at| places[at] = branch as u32);
        Some(places)
    }
}

/// Weighted sums over the families that have a clade, of [`super::lineages::Duplicated`].
#[derive(Clone, Copy, Debug, Default)]
struct Counts {
    weight: f64,
    squared_weight: f64,
    once: f64,
    twice: f64,
    unchanged: f64,
}

impl Counts {
    fn retained(&self) -> f64 {
        self.once / self.weight.max(f64::MIN_POSITIVE)
    }

    fn repeated(&self) -> f64 {
        self.twice / self.once.max(f64::MIN_POSITIVE)
    }

    fn n_families(&self) -> f64 {
        self.weight.powi(2) / self.squared_weight.max(f64::MIN_POSITIVE)
    }

    /// In standard errors; `variance` is that of the angle of `share`.
    fn z_above(&self, share: f64, variance: f64) -> f64 {
        (angle(self.retained()) - angle(share)) / (1.0 / self.n_families() + variance).sqrt()
    }

    /// When genes duplicate one by one, at any rate, a second duplication is as likely as a first.
    fn z_above_repeated(&self) -> f64 {
        self.z_above(self.repeated(), 1.0 / (self.n_families() * self.retained()))
    }
}

/// For each node, the weights of the families that have its clade.
fn presence(whole: &WholeFamilies, species: &RootedTree) -> Vec<Counts> {
    let mut counts = vec![Counts::default(); species.n_nodes()];
    for family in &whole.families {
        let family_weight: f64 = family.trees.iter().map(|tree| tree.weight).sum();
        for tree in &family.trees {
            let mut mark = |node: u32, weight: f64| {
                counts[node as usize].weight += weight;
                counts[node as usize].squared_weight += weight * family_weight;
            };
            tree.copies.iter().for_each(|copy| mark(copy.species, tree.weight));
            for pair in tree.copies.windows(2) {
                mark(species.ancestors.lca(pair[0].species, pair[1].species), -tree.weight);
            }
        }
    }
    for node in (1..counts.len()).rev() {
        counts[species.parent(node)].weight += counts[node].weight;
        counts[species.parent(node)].squared_weight += counts[node].squared_weight;
    }
    counts
}

struct Search<'a> {
    species: &'a RootedTree,
    histories: Vec<History<'a>>,
    presence: Vec<Counts>,
}

impl Search<'_> {
    /// Of the histories for which `places` gives any.
    fn count(&self, places: impl Fn(&History) -> Option<Vec<u32>> + Sync) -> Vec<Counts> {
        let of =
            |history: &History| Some(duplicated(history.tree, &places(history)?, self.species));
        let found: Vec<_> = self.histories.par_iter().map(of).collect();
        let mut counts = self.presence.clone();
        for (history, found) in self.histories.iter().zip(found) {
            for shares in found.into_iter().flatten() {
                let (counts, weight) = (&mut counts[shares.node as usize], history.tree.weight);
                counts.once += weight * shares.once_or_more;
                counts.twice += weight * shares.twice_or_more;
                counts.unchanged += weight * shares.unchanged;
            }
        }
        counts
    }

    fn count_as_placed(&self) -> Vec<Counts> {
        self.count(|history| Some(history.places.clone()))
    }

    /// Moves to `branch` what it can claim, and returns the families that have a duplication there.
    fn claim(&mut self, branch: usize) -> Vec<usize> {
        let mut families = Vec::new();
        for history in &mut self.histories {
            let Some(places) = history.claimed_by(branch, self.species) else { continue };
            let there = history
                .tree
                .duplications
                .iter()
                .zip(&places)
                .filter(|(_, p)| **p as usize == branch);
            let kept_both = there.map(|(duplication, _)| duplication.shared.len()).max();
            families.push((std::cmp::Reverse(kept_both), places.len(), history.family));
            history.places = places;
        }
        families.sort_unstable();
        let mut seen = foldhash::HashSet::default();
        families
            .into_iter()
            .map(|(.., family)| family)
            .filter(|&family| seen.insert(family))
            .collect()
    }
}

/// Oldest first. The branches to the `allopolyploids` are known to have one.
pub fn find(
    working: &WorkingTree,
    whole: &WholeFamilies,
    allopolyploids: &[usize],
) -> Vec<Doubling> {
    let species = &working.tree;
    let trees =
        || whole.families.par_iter().flat_map_iter(|f| f.trees.iter().map(|tree| (f.number, tree)));
    if trees().all(|(_, tree)| tree.duplications.is_empty()) {
        return Vec::new();
    }
    let history = |(family, tree): (usize, _)| {
        let spans = spans(tree, species);
        let places =
            tree.duplications.iter().map(|found| youngest_branch(found, species)).collect();
        let oldest = tree.duplications.iter().map(|found| spans[found.node as usize]).collect();
        (History { family, tree, places, oldest }, whole_branches(tree, &spans, species))
    };
    let (histories, paths): (Vec<_>, Vec<_>) = trees().map(history).unzip();
    let durations = durations(species, paths.iter().flatten());
    let mut search = Search { species, histories, presence: presence(whole, species) };
    let mut counts = search.count_as_placed();
    let observed: Vec<_> =
        counts.iter().map(|own| (own.weight > 0.0).then(|| own.retained())).collect();
    let background = Background::fit(species, &observed, &durations);
    let p_value = |z| p_value(z, species.n_nodes() as f64);

    let mut found = Vec::new();
    for node in (1..species.n_nodes()).filter(|&node| working.is_given[node]) {
        let (own, expected) = (counts[node], background.expected[node]);
        let (stands_out, only_once) =
            (own.z_above(expected, background.scatter), own.z_above_repeated());
        // The two tests are independent, so they are joined by Stouffer's rule.
        let both = p_value((stands_out + only_once) / std::f64::consts::SQRT_2);
        let level =
            if species.tree.is_leaf(node) { SIGNIFICANCE_FOR_ONE_SPECIES } else { SIGNIFICANCE };
        let is_doubled = both <= level
            && only_once >= 1.0
            && p_value(own.z_above(expected, 0.0)) <= SIGNIFICANCE;
        let is_known = allopolyploids.contains(&node);
        let is_unusual = is_doubled || p_value(stands_out) <= SIGNIFICANCE;
        if !(is_known || is_unusual && own.n_families() * own.retained() >= FEWEST_FAMILIES) {
            continue;
        }
        let claimed = search.count(|history| history.claimed_by(node, species))[node];
        let verdict = match () {
            () if is_known => Verdict::Doubling,
            () if claimed.retained() < expected + LEAST_RETAINED => continue,
            () if claimed.unchanged > MOST_UNCHANGED * claimed.once => Verdict::Unchanged,
            () if is_doubled => Verdict::Doubling,
            () => Verdict::Burst,
        };
        let families = if verdict == Verdict::Doubling { search.claim(node) } else { Vec::new() };
        if verdict == Verdict::Doubling && !species.tree.is_leaf(node) {
            counts = search.count_as_placed();
        }
        found.push(Doubling {
            verdict,
            species: working.species_below(node, None),
            retained: claimed.retained(),
            expected,
            repeated: own.repeated(),
            p_value: both,
            families,
        });
    }
    found
}
