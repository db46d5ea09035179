//! Interchanging the branches that the votes go against, until none is left.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use foldhash::HashMap;

use super::rooting::rooted_by_duplications;
use super::standings::{Standings, in_turns};
use super::tally::Tally;
use super::votes::{Count, Voters};
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::Family;
use crate::trees::binary::BinaryTree;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::{NONE, Tree};

/// Only a start tree that is wrong nearly everywhere needs as many.
const MOST_PASSES: usize = 100;
/// A lead of less than this share of the votes is rounding, and so a tie.
const ROUNDING: f64 = 1e-5;

pub struct Refined {
    pub tree: BinaryTree,
    /// For each node, whether the votes favour the branch above it over both interchanges.
    pub favoured: Vec<bool>,
}

/// The better interchange of a branch.
#[derive(Clone, Copy)]
struct Challenge {
    pairing: usize,
    /// By which it leads the branch: as a share of the votes, and in standard errors.
    share: f64,
    lead: f64,
}

impl Challenge {
    fn of(tally: &Tally) -> Self {
        let (votes, total) = (tally.votes, tally.total().max(f64::MIN_POSITIVE));
        let pairing = if votes[2] - votes[1] > ROUNDING * total { 2 } else { 1 };
        Self { pairing, share: (votes[pairing] - votes[0]) / total, lead: tally.lead(pairing, 0) }
    }
}

/// The splits that have been given up: how often, and against how strong a lead the last time.
///
/// The votes are not one objective, so interchanges can go round in a circle. A split that has been
/// given up twice comes back only by a stronger lead, so the circle stops at its weakest link.
#[derive(Default)]
struct GivenUp(HashMap<u64, (u32, f64)>);

impl GivenUp {
    fn may_return(&self, split: u64, lead: f64) -> bool {
        self.0.get(&split).is_none_or(|&(times, last)| times < 2 || lead > last + ROUNDING)
    }

    fn note(&mut self, split: u64, lead: f64) {
        let (times, last) = self.0.entry(split).or_default();
        (*times, *last) = (*times + 1, lead);
    }
}

struct Settling<'a> {
    voters: &'a Voters<'a>,
    /// The constraint, as the only voter.
    guard: Option<Voters<'a>>,
    tree: RootedTree,
    standings: Standings<'a>,
    given_up: GivenUp,
    /// Since the root was placed.
    has_changed: bool,
}

impl Settling<'_> {
    fn challenge(&self, branch: usize) -> Option<Challenge> {
        self.standings.deciding(branch).as_ref().map(Challenge::of)
    }

    /// The branches that lose and may go, the clearest first.
    fn lost(&self) -> Vec<(usize, Challenge)> {
        // Only the branch that a split of the constraint needs has its quartets resolved.
        let needed = self.guard.map(|guard| guard.tallies(&self.tree, Count::Narrow, |_| true));
        let mut lost: Vec<_> = (0..self.tree.n_nodes())
            .filter_map(|branch| Some((branch, self.challenge(branch)?)))
            .filter(|(_, challenge)| challenge.share > ROUNDING)
            .filter(|&(branch, _)| {
                needed.as_ref().is_none_or(|tallies| tallies[branch].votes[0] == 0.0)
            })
            .collect();
        lost.sort_by_key(|(_, challenge)| -(challenge.lead / ROUNDING) as i64);
        lost
    }

    /// Interchanges the lost branches that do not touch an earlier one. Returns whether there was any.
    fn interchange(&mut self) -> bool {
        let (lost, tree) = (self.lost(), &self.tree);
        let (nodes, keys) = (tree.n_nodes(), tree.tree.clade_keys());
        let split = |clade: u64| clade.min(clade ^ keys[0]);
        let children = |node: usize| (!tree.tree.is_leaf(node)).then(|| tree.children(node));
        let mut below: Vec<Option<[usize; 2]>> = (0..nodes).map(children).collect();
        let mut changed = vec![false; nodes];
        for (branch, Challenge { pairing, lead, .. }) in lost {
            let ([lower, upper], ([a, b, c], d)) = (tree.ends_of(branch), tree.around(branch));
            let (stays, leaves) = if pairing == 1 { (a, b) } else { (b, a) };
            let is_free = !changed[lower] && !changed[upper];
            if is_free && self.given_up.may_return(split(keys[stays] ^ keys[c]), lead) {
                self.given_up.note(split(keys[branch]), lead);
                (changed[lower], changed[upper]) = (true, true);
                // In an order that a branch has again when it comes back.
                let ordered = |[(a, first), (b, second)]: [(usize, u64); 2]| {
                    Some(if first < second { [a, b] } else { [b, a] })
                };
                let beside = d.map_or((lower, keys[stays] ^ keys[c]), |d| (d, keys[d]));
                below[lower] = ordered([(stays, keys[stays]), (c, keys[c])]);
                below[upper] = ordered([(leaves, keys[leaves]), beside]);
            }
        }
        let has_changed = changed.contains(&true);
        if has_changed {
            self.rebuild(&below, &changed);
            self.has_changed = true;
        }
        has_changed
    }

    /// Takes each node's new children.
    fn rebuild(&mut self, below: &[Option<[usize; 2]>], changed: &[bool]) {
        let (mut tree, mut origins) = (Tree::with_capacity(below.len()), Vec::new());
        let mut pending = vec![(0, NONE)];
        while let Some((node, parent)) = pending.pop() {
            let image = tree.push(parent, self.tree.tree.label[node]);
            origins.push(node);
            pending.extend(below[node].iter().flatten().rev().map(|&child| (child, image)));
        }
        let old = std::mem::replace(&mut self.tree, RootedTree::new(tree));
        let changed = Vec::from_iter(origins.iter().map(|&node| changed[node]));
        self.standings.follow([&old, &self.tree], &origins, &changed);
    }

    /// Moves the root to where the measures will have it, since the duplications vote from there.
    /// Returns whether it moved.
    fn follow_root(&mut self) -> bool {
        if !(std::mem::take(&mut self.has_changed) && self.voters.has_duplications) {
            return false;
        }
        let rooted = rooted_by_duplications(&self.tree.unrooted().0, self.voters);
        let (old, new) = (self.tree.tree.clade_keys(), rooted.tree.clade_keys());
        let has_moved = ![new[1], new[1] ^ new[0]].contains(&old[1]);
        if has_moved {
            self.tree = rooted;
            self.standings.forget();
        }
        has_moved
    }

    /// Votes and interchanges until no branch loses. Unless a rough tree will do, the doubts and the root are
    /// then looked at again.
    fn settle(&mut self, is_rough: bool) {
        for _ in 0..MOST_PASSES {
            self.standings.vote(&self.tree);
            if self.voters.control.should_stop() {
                break;
            }
            if !self.interchange()
                && (is_rough || !(self.standings.recall_doubts() || self.follow_root()))
            {
                break;
            }
        }
    }
}

/// `constraint` is an unrooted tree that `start` displays, and that the result does too.
pub fn refine(start: BinaryTree, voters: &Voters, constraint: Option<&Tree>) -> Refined {
    if start.n_leaves() < 4 {
        return Refined { favoured: vec![false; start.n_nodes()], tree: start };
    }
    let constraint = constraint.map(|tree| [Family::of_sure_tree(tree)]);
    let guard = constraint.as_ref().map(|families| Voters {
        families,
        weights: &[1.0],
        samples: Samples::NONE,
        ..*voters
    });
    let turns = in_turns(voters, start.n_leaves());
    let tree = rooted_by_duplications(&start, voters);
    let (n_nodes, given_up) = (tree.n_nodes(), GivenUp::default());
    let standings = Standings::new(voters, &turns[..1], n_nodes);
    let mut settling = Settling { voters, guard, tree, standings, given_up, has_changed: false };
    // The first draw makes most of the interchanges, at a small part of the cost.
    if turns.len() > 1 && voters.are_plentiful(start.n_leaves()) {
        settling.settle(true);
    }
    (settling.standings, settling.given_up) =
        (Standings::new(voters, &turns, n_nodes), GivenUp::default());
    settling.settle(false);
    let (tree, branches) = settling.tree.unrooted();
    let is_favoured = |&branch: &usize| {
        settling.challenge(branch).is_some_and(|challenge| challenge.share < -ROUNDING)
    };
    Refined { tree, favoured: branches.iter().map(is_favoured).collect() }
}
