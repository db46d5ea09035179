//! The votes on each branch of a tree that is being rearranged. Only those that a change may have altered
//! are cast again, and only by as many families as it takes.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use foldhash::HashMap;
use rayon::prelude::*;

use super::tally::Tally;
use super::votes::{Count, Voters};
use crate::reduce::drawn::FIRST_QUOTA;
use crate::trees::rooted::RootedTree;

/// After an interchange, branches within this many nodes of it are voted on again.
const REACH: usize = 2;
/// If any draw of the families gives a lead of this many standard errors, that of all of them is clear but
/// for one time in a thousand: it is √(2² + 3²).
const SETTLED_LEAD: f64 = 3.6;
/// The families are asked in draws that double, this many at most, and then the rest.
const DRAWS: usize = 4;

/// What is known of the votes on a branch.
#[derive(Clone, Copy)]
struct Standing {
    narrow: Tally,
    /// The narrow votes of the first turn alone. While they stay as they are, no change has reached the branch.
    first_turn: Tally,
    /// If they decide the branch. Only a change at one of its ends alters them.
    wide: Option<Tally>,
    recall: Recall,
}

/// Whether a branch's narrow votes must be cast again, for the changes since.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Recall {
    Never,
    /// Once no branch loses, if they leave doubt: the changes were far.
    IfInDoubt,
    /// Once no branch loses.
    Later,
    Now,
}

/// The weights of a small draw of the families, of those that each larger one adds, and of the rest.
pub fn in_turns(voters: &Voters, n_species: usize) -> Vec<Vec<f64>> {
    let draw = |number: usize| voters.drawn_for(FIRST_QUOTA << number, n_species, |_| true);
    let mut turns: Vec<_> = (0..DRAWS).into_par_iter().filter_map(draw).collect();
    turns.push(voters.weights.to_vec());
    for later in (1..turns.len()).rev() {
        let added = turns[later].iter().zip(&turns[later - 1]).map(|(all, earlier)| all - earlier);
        turns[later] = added.collect();
    }
    turns
}

/// What tells an internal branch from all others: the `keys` of its four parts, or 0 for the one above it.
fn parts(tree: &RootedTree, keys: &[u64], branch: usize) -> [u64; 4] {
    let ([a, b, c], d) = tree.around(branch);
    [keys[a], keys[b], keys[c], d.map_or(0, |d| keys[d])]
}

/// For each node, whether it is within [`REACH`] of one that has `changed`.
fn within_reach(tree: &RootedTree, changed: &[bool]) -> Vec<bool> {
    (0..REACH).fold(changed.to_vec(), |before, _| {
        let mut is_near = before.clone();
        for node in 1..tree.n_nodes() {
            is_near[node] |= before[tree.parent(node)];
            is_near[tree.parent(node)] |= before[node];
        }
        is_near
    })
}

pub struct Standings<'a> {
    voters: &'a Voters<'a>,
    /// See [`in_turns`].
    turns: &'a [Vec<f64>],
    /// `None` where a node's branch is new.
    by_node: Vec<Option<Standing>>,
    /// Those of earlier branches, by their [`parts`], for when interchanges bring one back.
    earlier: HashMap<[u64; 4], Standing>,
}

impl<'a> Standings<'a> {
    pub fn new(voters: &'a Voters<'a>, turns: &'a [Vec<f64>], n_nodes: usize) -> Self {
        Self { voters, turns, by_node: vec![None; n_nodes], earlier: HashMap::default() }
    }

    pub fn forget(&mut self) {
        *self = Self::new(self.voters, self.turns, self.by_node.len());
    }

    /// The votes that decide a branch, unless it is new.
    pub fn deciding(&self, branch: usize) -> Option<Tally> {
        self.by_node[branch].map(|standing| standing.wide.unwrap_or(standing.narrow))
    }

    /// Adds each turn's votes on the `wanted` branches, for as long as those before leave doubt.
    fn add_turns(
        &self,
        tree: &RootedTree,
        mut votes: Vec<Tally>,
        turns: &[Vec<f64>],
        count: Count,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<Tally> {
        for weights in turns {
            let is_open = |branch: usize| wanted(branch) && votes[branch].margin() < SETTLED_LEAD;
            let more = Voters { weights, ..*self.voters }.tallies(tree, count, is_open);
            votes.iter_mut().zip(&more).for_each(|(votes, more)| votes.merge(more));
        }
        votes
    }

    /// Casts the votes that are due.
    pub fn vote(&mut self, tree: &RootedTree) {
        let none = || vec![Tally::default(); tree.n_nodes()];
        let is_due =
            |branch: usize| self.by_node[branch].is_none_or(|known| known.recall == Recall::Now);
        let first_turn = self.add_turns(tree, none(), &self.turns[..1], Count::Narrow, is_due);
        let is_altered = |branch: usize| {
            let is_as_before = |known: Standing| {
                known.first_turn.total() > 0.0 && known.first_turn.votes == first_turn[branch].votes
            };
            is_due(branch) && !self.by_node[branch].is_some_and(is_as_before)
        };
        let mut narrow =
            self.add_turns(tree, first_turn.clone(), &self.turns[1..], Count::Narrow, is_altered);
        let standing = |branch: usize| match self.by_node[branch] {
            Some(known) if !is_due(branch) => known,
            Some(known) if !is_altered(branch) => Standing { recall: Recall::Never, ..known },
            known => Standing {
                narrow: narrow[branch],
                first_turn: first_turn[branch],
                wide: known.and_then(|known| known.wide),
                recall: Recall::Never,
            },
        };
        let mut standings = Vec::from_iter((0..narrow.len()).map(standing));
        narrow = standings.iter().map(|standing| standing.narrow).collect();
        let counts = self.voters.counts(tree, &narrow);
        let is_due =
            |branch: usize| counts[branch] == Count::Wide && standings[branch].wide.is_none();
        let wide = self.add_turns(tree, none(), self.turns, Count::Wide, is_due);
        for ((standing, count), wide) in standings.iter_mut().zip(counts).zip(wide) {
            standing.wide = (count == Count::Wide).then(|| standing.wide.unwrap_or(wide));
        }
        self.by_node = standings.into_iter().map(Some).collect();
    }

    /// Goes over to a `new` tree. `origins` has each node's number in the `old` one, and `changed` tells
    /// which have other neighbours now.
    pub fn follow(&mut self, [old, new]: [&RootedTree; 2], origins: &[usize], changed: &[bool]) {
        let (old_keys, new_keys) = (old.tree.clade_keys(), new.tree.clade_keys());
        let is_near = within_reach(new, changed);
        for (&origin, _) in origins.iter().zip(&is_near).filter(|(_, is_near)| **is_near) {
            let known = self.by_node[origin].filter(|_| old.is_internal_branch(origin));
            self.earlier.extend(known.map(|known| (parts(old, &old_keys, origin), known)));
        }
        let standing = |node: usize| {
            if !new.is_internal_branch(node) {
                return None;
            }
            if new.ends_of(node).iter().any(|&end| changed[end]) {
                let earlier = self.earlier.get(&parts(new, &new_keys, node))?;
                return Some(Standing { recall: Recall::Now, ..*earlier });
            }
            let known = self.by_node[origins[node]]?;
            let recall = if is_near[node] { Recall::Later } else { Recall::IfInDoubt };
            Some(Standing { recall: recall.max(known.recall), ..known })
        };
        self.by_node = (0..origins.len()).map(standing).collect();
    }

    /// Makes a vote due on each branch that a change elsewhere may have tipped. Returns whether
    /// there is any.
    pub fn recall_doubts(&mut self) -> bool {
        let is_in_doubt = |standing: &&mut Standing| match standing.recall {
            Recall::IfInDoubt => {
                standing.narrow.total() > 0.0 && standing.narrow.margin() < SETTLED_LEAD
            }
            other => other == Recall::Later,
        };
        let doubts = self.by_node.iter_mut().flatten().filter(is_in_doubt);
        doubts.map(|standing| standing.recall = Recall::Now).count() > 0
    }
}
