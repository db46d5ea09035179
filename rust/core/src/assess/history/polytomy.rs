//! The cheapest history for some lineages of which the gene tree says nothing that can be believed.
//!
//! It is parsimony on the numbers of copies, in which a lineage may enter at an inner node. Where that leaves
//! a choice of which copies to join, the nearest in the gene tree are taken.

use super::lineages::{Event, History, Kind};
use super::species::{Costs, Species};
use crate::trees::range_min::CompactAncestors;
use crate::trees::tree::NONE;

/// A branch of the species tree that leads to some of the lineages.
#[derive(Default)]
struct Branch {
    node: u32,
    /// Those that enter at its node, and later all that are at its start.
    lineages: Vec<u32>,
    /// The least cost of all that follows, by the number of copies at its end.
    at_end: Vec<f32>,
    /// By the number at its start: that cost, and the number at its end.
    at_start: Vec<(f32, u32)>,
    n_at_start: usize,
}

/// Its buffers serve one polytomy after another.
pub struct Resolver<'a> {
    species: &'a Species,
    costs: &'a Costs,
    branches: Vec<Branch>,
    /// For each node, its place among the branches, or `NONE`.
    branch_of: Vec<u32>,
    nodes: Vec<u32>,
}

/// Joins the nearest two of the `lineages` that `may_join`, until they are `fewest`.
fn join_nearest(
    lineages: &mut Vec<(u32, bool)>,
    fewest: usize,
    (history, gene): (&mut History, &CompactAncestors),
    (place, is_duplication): (u32, bool),
    may_join: impl Fn(bool, bool) -> bool,
) {
    let mut joined = Vec::new();
    lineages.sort_unstable_by_key(|entry| history.lineages[entry.0 as usize].leaf);
    while lineages.len() + joined.len() > fewest {
        let leaf = |at: usize| history.lineages[lineages[at].0 as usize].leaf;
        let pairs = (1..lineages.len()).filter(|&at| may_join(lineages[at - 1].1, lineages[at].1));
        let Some(at) = pairs.max_by_key(|&at| gene.lca(leaf(at - 1), leaf(at))) else { break };
        let two = [lineages[at - 1].0, lineages.remove(at).0];
        lineages[at - 1].0 = history.join(two, place, is_duplication);
        if !is_duplication {
            joined.push((lineages.remove(at - 1).0, false));
        }
    }
    lineages.append(&mut joined);
}

impl<'a> Resolver<'a> {
    pub fn new(species: &'a Species, costs: &'a Costs) -> Self {
        let branch_of = vec![NONE; species.n_nodes()];
        Self { species, costs, branches: Vec::new(), branch_of, nodes: Vec::new() }
    }

    /// The top one first.
    fn gather_branches(&mut self, lineages: &[u32], history: &History) {
        let places = || lineages.iter().map(|&at| history.lineages[at as usize].place);
        let top = places().fold(NONE, |top, place| self.species.joined(top, place));
        self.nodes.drain(..).for_each(|node| self.branch_of[node as usize] = NONE);
        for mut node in places() {
            while node != NONE && node >= top && self.branch_of[node as usize] == NONE {
                self.branch_of[node as usize] = 0;
                self.nodes.push(node);
                node = self.species.tree.parent[node as usize];
            }
        }
        self.nodes.sort_unstable();
        self.branches.resize_with(self.branches.len().max(self.nodes.len()), Branch::default);
        for ((at, &node), branch) in (0..).zip(&self.nodes).zip(&mut self.branches) {
            (self.branch_of[node as usize], branch.node) = (at, node);
            branch.lineages.clear();
        }
        for (&lineage, place) in lineages.iter().zip(places()) {
            self.branches[self.branch_of[place as usize] as usize].lineages.push(lineage);
        }
    }

    fn lower(&self, node: u32) -> Option<&Branch> {
        self.branches.get(self.branch_of[node as usize] as usize)
    }

    /// Beyond the end of its table, each further copy is absent.
    fn entering(&self, node: u32, copies: usize) -> f32 {
        let table = self.lower(node).map_or(&[(0.0, 0)][..], |branch| &branch.at_start);
        let known = copies.min(table.len() - 1);
        table[known].0 + (copies - known) as f32 * self.costs.absence[node as usize]
    }

    fn fill_costs(&mut self, at: usize) {
        let mut branch = std::mem::take(&mut self.branches[at]);
        let (node, n_entering) = (branch.node, branch.lineages.len());
        let lower = || self.species.children(node);
        let most =
            lower().filter_map(|child| self.lower(child)).map(|b| b.at_start.len() - 1).max();
        let passing = (0..=most.unwrap_or(0))
            .map(|n| lower().map(|child| self.entering(child, n)).sum::<f32>());
        branch.at_end.clear();
        branch.at_end.extend(std::iter::repeat_n(f32::INFINITY, n_entering).chain(passing));
        let table = &mut branch.at_start;
        table.clear();
        table.extend(branch.at_end.iter().copied().zip(0..));
        let mut relax = |to: usize, from: usize, cost: f32| {
            if table[from].0 + cost < table[to].0 {
                table[to] = (table[from].0 + cost, table[from].1);
            }
        };
        let (last, costs) = (branch.at_end.len() - 1, self.costs);
        (1..last).rev().for_each(|n| relax(n, n + 1, costs.duplication));
        (1..=last).for_each(|n| relax(n, n - 1, costs.loss[node as usize]));
        relax(0, 1, costs.transfer);
        self.branches[at] = branch;
    }

    /// How many copies pass the branch's node.
    fn n_passing(branch: &Branch) -> usize {
        let n_at_end = branch.at_start[branch.n_at_start.min(branch.at_start.len() - 1)].1;
        n_at_end as usize - branch.lineages.len()
    }

    fn add_absences(&self, node: u32, copies: usize, history: &mut History) {
        let mut pending = Vec::from_iter((copies > 0).then_some(node));
        while let Some(node) = pending.pop() {
            match self.costs.absence[node as usize] < self.costs.loss[node as usize] {
                true => pending.extend(self.species.children(node)),
                false => {
                    history.events.extend(std::iter::repeat_n(Event::new(node, Kind::Loss), copies))
                }
            }
        }
    }

    /// Leaves the lineages at the branch's start in it, or adds the one that arrived there.
    fn build(
        &mut self,
        at: usize,
        history: &mut History,
        gene: &CompactAncestors,
        arrivals: &mut Vec<u32>,
    ) {
        let (node, n_passing) = (self.branches[at].node, Self::n_passing(&self.branches[at]));
        let of_child = |child: u32| self.lower(child).map_or(&[][..], |branch| &branch.lineages);
        let mut lineages = Vec::new();
        for child in self.species.children(node) {
            lineages.iter_mut().for_each(|entry: &mut (u32, bool)| entry.1 = false);
            lineages.extend(of_child(child).iter().map(|&lineage| (lineage, true)));
            join_nearest(&mut lineages, n_passing, (history, gene), (node, false), |a, b| a != b);
        }
        for child in self.species.children(node) {
            self.add_absences(child, lineages.len() - of_child(child).len(), history);
        }
        let branch = &mut self.branches[at];
        lineages.extend(branch.lineages.drain(..).map(|lineage| (lineage, false)));
        join_nearest(
            &mut lineages,
            branch.n_at_start.max(1),
            (history, gene),
            (node, true),
            |_, _| true,
        );
        let lineages = lineages.into_iter().map(|entry| entry.0);
        match branch.n_at_start {
            0 => arrivals.extend(lineages),
            _ => branch.lineages.extend(lineages),
        }
    }

    /// Adds their events to the history, and returns their ancestor.
    pub fn resolve(
        &mut self,
        lineages: &[u32],
        history: &mut History,
        gene: &CompactAncestors,
    ) -> u32 {
        if let [only] = lineages {
            return *only;
        }
        self.gather_branches(lineages, history);
        let n_branches = self.nodes.len();
        (0..n_branches).rev().for_each(|at| self.fill_costs(at));
        // The lineage may be younger than the top branch, if the others came from it by transfer.
        let top = &mut self.branches[0];
        top.n_at_start = usize::from(
            top.at_end[0] - self.costs.transfer >= top.at_start[1].0
                || self.costs.transfer.is_infinite(),
        );
        for at in 1..n_branches {
            let above = self.branch_of[self.species.tree.parent[self.nodes[at] as usize] as usize];
            self.branches[at].n_at_start = Self::n_passing(&self.branches[above as usize]);
        }
        let mut arrivals = Vec::new();
        (0..n_branches).rev().for_each(|at| self.build(at, history, gene, &mut arrivals));
        arrivals.sort_by_key(|&at| history.lineages[at as usize].n_genes);
        let ancestor = self.branches[0].lineages.pop().or_else(|| arrivals.pop());
        let places = arrivals.iter().map(|&at| history.lineages[at as usize].place);
        history.events.extend(places.map(|place| Event::new(place, Kind::Transfer)));
        ancestor.unwrap_or(lineages[0])
    }
}
