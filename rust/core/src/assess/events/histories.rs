//! The families' duplications on the branches of the species tree: how many there are, and how old.
//!
//! The manual: `docs/event-tests.md#doublings`.

use rayon::prelude::*;

use super::ages::{Dated, date};
use super::background::{Background, angle};
use super::durations::{durations, whole_branches};
use super::lineages::{Duplicated, copies_by_times, duplicated, youngest_branch};
use super::resample::{Additive, ByGroup};
use super::whole_families::{WholeFamilies, WholeTree};
use super::working_tree::WorkingTree;
use crate::assess::quantiles::Quantiles;
use crate::reduce::families::say_of_a_copy;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::NONE;

/// The ages of a branch's duplications are counted in this many bins, up to twice that of its start.
pub const AGE_BINS: usize = 24;
/// Fewer duplications make no picture of their ages.
const FEWEST_TO_DRAW: f64 = 10.0;

/// The ages of the duplications on the branch to some species.
#[derive(Clone, Debug)]
pub struct Ages {
    pub species: Vec<u32>,
    /// Of the branch's end and of its start, in the gene trees' unit.
    pub branch: [f64; 2],
    /// The last bin also has all that are older.
    pub counts: [f64; AGE_BINS],
}

/// One gene tree, and where each of its duplications may have happened.
struct History<'a> {
    /// By its place among those drawn.
    family: usize,
    tree: &'a WholeTree,
    /// The branch that each is put on, and the oldest that it could be on.
    places: Vec<u32>,
    oldest: Vec<u32>,
    /// Empty if the tree cannot be dated.
    ages: Vec<f32>,
}

impl<'a> History<'a> {
    fn new((family, tree): (usize, &'a WholeTree), dated: &Dated, species: &RootedTree) -> Self {
        let nodes = || tree.duplications.iter().map(|found| found.node as usize);
        Self {
            family,
            tree,
            places: tree.duplications.iter().map(|found| youngest_branch(found, species)).collect(),
            oldest: nodes().map(|node| dated.spans[node]).collect(),
            ages: nodes().filter_map(|node| dated.ages.get(node).copied()).collect(),
        }
    }

    /// The places, with each duplication moved up to `branch` if it can have happened there, and if at
    /// least `fewest` species kept both copies.
    fn claimed_by(&self, branch: usize, fewest: usize, species: &RootedTree) -> Option<Vec<u32>> {
        let may_move = |at: &usize| {
            species.contains(branch, self.places[*at] as usize)
                && species.contains(self.oldest[*at] as usize, branch)
                && self.tree.duplications[*at].shared.len() >= fewest
        };
        let mut moved = (0..self.places.len()).filter(may_move).peekable();
        moved.peek()?;
        let mut places = self.places.clone();
        moved.for_each(|at| places[at] = branch as u32);
        Some(places)
    }
}

/// Weighted sums over the families that have a clade, of [`Duplicated`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    weight: f64,
    squared_weight: f64,
    pub once: f64,
    twice: f64,
    thrice: f64,
    pub unchanged: f64,
}

impl Additive for Counts {
    fn add_times(&mut self, other: &Self, times: f64) {
        self.weight += times * other.weight;
        self.squared_weight += times * other.squared_weight;
        self.once += times * other.once;
        self.twice += times * other.twice;
        self.thrice += times * other.thrice;
        self.unchanged += times * other.unchanged;
    }
}

impl Counts {
    fn add(&mut self, shares: &Duplicated, weight: f64) {
        self.once += weight * shares.once_or_more;
        self.twice += weight * shares.twice_or_more;
        self.thrice += weight * shares.thrice_or_more;
        self.unchanged += weight * shares.unchanged;
    }

    /// Sums of these families' weights, as numbers of families of equal weight.
    pub fn in_families<const N: usize>(&self, weights: [f64; N]) -> [f64; N] {
        weights.map(|weight| {
            weight.max(0.0) * self.weight / self.squared_weight.max(f64::MIN_POSITIVE)
        })
    }

    pub fn retained(&self) -> f64 {
        self.once / self.weight.max(f64::MIN_POSITIVE)
    }

    pub fn repeated(&self) -> f64 {
        self.twice / self.once.max(f64::MIN_POSITIVE)
    }

    pub fn n_families(&self) -> f64 {
        self.weight.powi(2) / self.squared_weight.max(f64::MIN_POSITIVE)
    }

    /// In standard errors; `variance` is that of the angle of `share`.
    pub fn z_above(&self, share: f64, variance: f64) -> f64 {
        (angle(self.retained()) - angle(share)) / (1.0 / self.n_families() + variance).sqrt()
    }

    /// The lineages that were duplicated never, once and twice, with each family as one lineage.
    pub fn by_times(&self) -> [f64; 3] {
        self.in_families([
            self.weight - self.once,
            self.once - self.twice,
            self.twice - self.thrice,
        ])
    }
}

/// A branch's duplications, parted by their ages.
pub struct Periods {
    /// The older first. The lineages that enter the younger are those that the older left.
    pub counts: [ByGroup<Counts>; 2],
    /// The copies that the older duplications left, by how often the younger duplicated them.
    pub copies_by_times: ByGroup<[f64; 3]>,
}

/// All that the tests ask of one branch.
pub struct BranchCounts {
    pub as_placed: ByGroup<Counts>,
    /// With all the duplications that can have happened there, and with those that enough species kept.
    pub claimed: ByGroup<Counts>,
    pub widely_kept: ByGroup<Counts>,
    /// Of the latter. These two need dated trees.
    pub periods: Option<Periods>,
    /// The duplications as placed, in the branch's youngest third and in the rest.
    pub young_and_older: Option<ByGroup<[f64; 2]>>,
}

/// For each node, the weights of the families that have its clade.
fn presence(whole: &WholeFamilies, species: &RootedTree) -> Vec<Counts> {
    let mut counts = vec![Counts::default(); species.n_nodes()];
    for family in &whole.families {
        let family_weight = family.weight();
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

/// The families that were drawn, each with its duplications placed.
pub struct Histories<'a> {
    species: &'a RootedTree,
    whole: &'a WholeFamilies,
    histories: Vec<History<'a>>,
    presence: Vec<Counts>,
    durations: Vec<f64>,
    /// Of each node of the species tree.
    node_ages: Vec<Option<f64>>,
}

impl<'a> Histories<'a> {
    /// `None` if no family has a duplication.
    pub fn new(whole: &'a WholeFamilies, species: &'a RootedTree) -> Option<Self> {
        let families = whole.families.iter().enumerate();
        let numbered: Vec<(usize, &WholeTree)> = families
            .flat_map(|(place, family)| family.trees.iter().map(move |tree| (place, tree)))
            .collect();
        let trees: Vec<&WholeTree> = numbered.iter().map(|&(_, tree)| tree).collect();
        trees.iter().find(|tree| !tree.duplications.is_empty())?;
        let (dated, node_ages) = date(&trees, species);
        let history = |(&entry, dated): (&(usize, _), &Dated)| {
            (History::new(entry, dated, species), whole_branches(entry.1, &dated.spans, species))
        };
        let (histories, paths): (Vec<_>, Vec<_>) =
            numbered.par_iter().zip(&dated).map(history).unzip();
        let paths =
            paths.iter().zip(trees).filter(|pair| pair.1.counts_in_medians).map(|pair| pair.0);
        let (presence, durations) = (presence(whole, species), durations(species, paths));
        Some(Self { species, whole, histories, presence, durations, node_ages })
    }

    /// For each node.
    pub fn count_as_placed(&self) -> Vec<Counts> {
        let of = |history: &History| duplicated(history.tree, &history.places, None, self.species);
        let found: Vec<_> = self.histories.par_iter().map(of).collect();
        let mut counts = self.presence.clone();
        for (history, found) in self.histories.iter().zip(found) {
            found.iter().for_each(|lineage| {
                counts[lineage.node as usize].add(lineage, history.tree.weight)
            });
        }
        counts
    }

    fn presence_on(&self, branch: usize) -> ByGroup<Counts> {
        let mut counts = ByGroup::<Counts>::default();
        for History { family, tree, .. } in &self.histories {
            let first = tree.copies.partition_point(|copy| (copy.species as usize) < branch);
            if tree
                .copies
                .get(first)
                .is_some_and(|stray| self.species.contains(branch, stray.species as usize))
            {
                counts.of(*family).weight += tree.weight;
                counts.of(*family).squared_weight +=
                    tree.weight * self.whole.families[*family].weight();
            }
        }
        counts
    }

    /// Adds to the `present` families the duplications on the branch, of each history that has `places`.
    fn count_on(
        &self,
        (branch, present): (usize, &ByGroup<Counts>),
        places: impl Fn(&History) -> Option<Vec<u32>> + Sync,
    ) -> ByGroup<Counts> {
        let of = |history: &History| {
            duplicated(history.tree, &places(history)?, Some(branch), self.species).pop()
        };
        let (found, mut counts): (Vec<_>, _) =
            (self.histories.par_iter().map(of).collect(), present.clone());
        for (history, found) in self.histories.iter().zip(found) {
            found.inspect(|shares| counts.of(history.family).add(shares, history.tree.weight));
        }
        counts
    }

    /// A duplication is *widely kept* if `fewest` species or more have both copies.
    pub fn counts_of(&self, branch: usize, fewest: usize) -> BranchCounts {
        let on = (branch, &self.presence_on(branch));
        let claimed = |fewest| {
            self.count_on(on, |duplication| duplication.claimed_by(branch, fewest, self.species))
        };
        BranchCounts {
            as_placed: self.count_on(on, |history| Some(history.places.clone())),
            claimed: claimed(1),
            widely_kept: claimed(fewest),
            periods: self.periods(on, fewest),
            young_and_older: self.young_and_older(branch),
        }
    }

    /// The boundary is midway between the quartiles of the ages, which is in the gap if there are two humps.
    fn periods(
        &self,
        on @ (branch, _): (usize, &ByGroup<Counts>),
        fewest: usize,
    ) -> Option<Periods> {
        let claimed = |history: &History| -> Vec<(u32, f32)> {
            let places = history.claimed_by(branch, fewest, self.species).unwrap_or_default();
            places.into_iter().zip(history.ages.iter().copied()).collect()
        };
        let is_there = |entry: &(u32, f32)| entry.0 as usize == branch;
        let ages_in = |history: &History| {
            let there = Vec::from_iter(claimed(history).into_iter().filter(is_there));
            let weight = history.tree.weight * say_of_a_copy(there.len() as f64);
            there.into_iter().map(move |(_, age)| (f64::from(age), weight))
        };
        let ages: Vec<(f64, f64)> = self.histories.par_iter().flat_map_iter(ages_in).collect();
        let ages = (!ages.is_empty()).then(|| Quantiles::new(ages.into_iter()))?;
        let boundary = (ages.at(0.25) + ages.at(0.75)) as f32 / 2.0;

        let period = |if_older: u32, if_younger: u32| {
            let place = |entry: (u32, f32)| match entry.1 > boundary {
                _ if !is_there(&entry) => entry.0,
                true => if_older,
                false => if_younger,
            };
            self.count_on(on, |history| Some(claimed(history).into_iter().map(place).collect()))
        };
        let (here, above) = (branch as u32, self.species.parent(branch) as u32);
        let copies_in = |history: &History| {
            let claimed = claimed(history);
            let there = || claimed.iter().zip(&history.tree.duplications);
            let [older, younger]: [Vec<_>; 2] = [true, false].map(|is_older| {
                let of_period = there()
                    .filter(|(entry, _)| is_there(entry) && (entry.1 > boundary) == is_older);
                of_period.map(|(_, duplication)| duplication).collect()
            });
            let found = copies_by_times(history.tree, &older, &younger);
            // A family counts as the two copies of one lineage.
            (history.family, found, 2.0 * history.tree.weight / found.iter().sum::<f64>().max(2.0))
        };
        let mut copies = ByGroup::<[f64; 3]>::default();
        for (family, found, weight) in self.histories.par_iter().map(copies_in).collect::<Vec<_>>()
        {
            copies.of(family).add_times(&found, weight);
        }
        Some(Periods { counts: [period(here, NONE), period(above, here)], copies_by_times: copies })
    }

    /// Fitted to the branches on which no doubling has been found.
    pub fn background(&self, counts: &[Counts], doubled: &[usize]) -> Background {
        let observed: Vec<_> =
            counts.iter().map(|count| (count.weight > 0.0).then(|| count.retained())).collect();
        Background::fit(self.species, &observed, &self.durations, doubled)
    }

    /// The ages of a branch's end and of its start, if they are known and in order.
    fn span_of(&self, branch: usize) -> Option<[f64; 2]> {
        let end = if self.species.tree.is_leaf(branch) { 0.0 } else { self.node_ages[branch]? };
        self.node_ages[self.species.parent(branch)]
            .filter(|&start| start > end)
            .map(|start| [end, start])
    }

    fn young_and_older(&self, branch: usize) -> Option<ByGroup<[f64; 2]>> {
        let ([end, start], mut weights) = (self.span_of(branch)?, ByGroup::<[f64; 2]>::default());
        for history in &self.histories {
            let dated = history
                .places
                .iter()
                .zip(&history.ages)
                .filter(|entry| *entry.0 as usize == branch);
            let ages = dated.map(|(_, &age)| f64::from(age)).filter(|&age| age <= start);
            let share = history.tree.weight / ages.clone().count() as f64;
            let weights = weights.of(history.family);
            ages.for_each(|age| weights[usize::from(age > end + (start - end) / 3.0)] += share);
        }
        Some(weights)
    }

    /// For each branch with enough dated duplications.
    pub fn age_counts(&self, working: &WorkingTree) -> Vec<Ages> {
        let spans: Vec<_> =
            (0..self.species.n_nodes()).map(|v| self.span_of(v.max(1)).filter(|_| v > 0)).collect();
        let mut counts = vec![[0.0; AGE_BINS]; spans.len()];
        for history in &self.histories {
            for (&place, &age) in history.places.iter().zip(&history.ages) {
                let Some([_, start]) = spans[place as usize] else { continue };
                let bin = (f64::from(age) / (2.0 * start) * AGE_BINS as f64) as usize;
                counts[place as usize][bin.min(AGE_BINS - 1)] += history.tree.weight;
            }
        }
        let of_branch = |node: usize| {
            let branch =
                spans[node].filter(|_| counts[node].iter().sum::<f64>() >= FEWEST_TO_DRAW)?;
            Some(Ages { species: working.species_below(node, None), branch, counts: counts[node] })
        };
        (0..spans.len()).filter(|&node| working.is_given[node]).filter_map(of_branch).collect()
    }

    /// Moves to `branch` what it can claim, and returns the families that have a duplication there.
    pub fn claim(&mut self, branch: usize) -> Vec<usize> {
        let mut families = Vec::new();
        for history in &mut self.histories {
            let Some(places) = history.claimed_by(branch, 1, self.species) else { continue };
            let there = history
                .tree
                .duplications
                .iter()
                .zip(&places)
                .filter(|(_, p)| **p as usize == branch);
            let kept_both = there.map(|(duplication, _)| duplication.shared.len()).max();
            families.push((
                std::cmp::Reverse(kept_both),
                places.len(),
                self.whole.families[history.family].number,
            ));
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
