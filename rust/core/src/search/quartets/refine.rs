//! Interchanging the branches that the votes go against, until none is left.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use foldhash::HashMap;
use rayon::prelude::*;

use super::rooting::rooted_by_duplications;
use super::tally::Tally;
use super::votes::{Count, Voters};
use crate::reduce::drawn::FIRST_QUOTA;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::Family;
use crate::trees::binary::BinaryTree;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::{NONE, Tree};

/// Only a start tree that is wrong nearly everywhere needs as many.
const MOST_PASSES: usize = 100;
/// After an interchange, branches within this many nodes of it are voted on again.
const REACH: usize = 2;
/// If any draw of the families gives a lead of this many standard errors, that of all of them is clear but
/// for one time in a thousand: it is √(2² + 3²).
const SETTLED_LEAD: f64 = 3.6;
/// The families are asked in draws that double, this many at most, and then the rest.
const DRAWS: usize = 4;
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
fn in_turns(voters: &Voters, n_species: usize) -> Vec<Vec<f64>> {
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

struct Settling<'a> {
    voters: &'a Voters<'a>,
    /// See [`in_turns`].
    turns: &'a [Vec<f64>],
    /// The constraint, as the only voter.
    guard: Option<Voters<'a>>,
    tree: RootedTree,
    /// For each node; `None` where its branch is new.
    standings: Vec<Option<Standing>>,
    /// Those of earlier branches, by their [`parts`], for when interchanges bring one back.
    earlier: HashMap<[u64; 4], Standing>,
    given_up: GivenUp,
    /// Since the root was placed.
    has_changed: bool,
}

impl Settling<'_> {
    /// Adds each turn's votes on the `wanted` branches, for as long as those before leave doubt.
    fn add_turns(
        &self,
        mut votes: Vec<Tally>,
        turns: &[Vec<f64>],
        count: Count,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<Tally> {
        for weights in turns {
            let is_open = |branch: usize| wanted(branch) && votes[branch].margin() < SETTLED_LEAD;
            let more = Voters { weights, ..*self.voters }.tallies(&self.tree, count, is_open);
            votes.iter_mut().zip(&more).for_each(|(votes, more)| votes.merge(more));
        }
        votes
    }

    fn vote(&mut self) {
        let none = || vec![Tally::default(); self.tree.n_nodes()];
        let is_due =
            |branch: usize| self.standings[branch].is_none_or(|known| known.recall == Recall::Now);
        let first_turn = self.add_turns(none(), &self.turns[..1], Count::Narrow, is_due);
        let is_altered = |branch: usize| {
            let is_as_before = |known: Standing| {
                known.first_turn.total() > 0.0 && known.first_turn.votes == first_turn[branch].votes
            };
            is_due(branch) && !self.standings[branch].is_some_and(is_as_before)
        };
        let mut narrow =
            self.add_turns(first_turn.clone(), &self.turns[1..], Count::Narrow, is_altered);
        let standing = |branch: usize| match self.standings[branch] {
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
        let counts = self.voters.counts(&self.tree, &narrow);
        let is_due =
            |branch: usize| counts[branch] == Count::Wide && standings[branch].wide.is_none();
        let wide = self.add_turns(none(), self.turns, Count::Wide, is_due);
        for ((standing, count), wide) in standings.iter_mut().zip(counts).zip(wide) {
            standing.wide = (count == Count::Wide).then(|| standing.wide.unwrap_or(wide));
        }
        self.standings = standings.into_iter().map(Some).collect();
    }

    fn challenge(&self, branch: usize) -> Option<Challenge> {
        self.standings[branch]
            .as_ref()
            .map(|standing| Challenge::of(standing.wide.as_ref().unwrap_or(&standing.narrow)))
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

    /// Takes each node's new children. Votes are due on the branches that have a changed end.
    fn rebuild(&mut self, below: &[Option<[usize; 2]>], changed: &[bool]) {
        let mut is_near = changed.to_vec();
        for _ in 0..REACH {
            let before = is_near.clone();
            for (node, pair) in below.iter().enumerate() {
                for &child in pair.iter().flatten() {
                    (is_near[node], is_near[child]) =
                        (is_near[node] | before[child], is_near[child] | before[node]);
                }
            }
        }
        let (mut tree, mut standings) = (Tree::with_capacity(below.len()), Vec::new());
        let mut pending = vec![(0, NONE)];
        while let Some((node, parent)) = pending.pop() {
            let image = tree.push(parent, self.tree.tree.label[node]);
            let ends = if node == 0 { [0; 2] } else { self.tree.ends_of(node) };
            let recall = if is_near[node] { Recall::Later } else { Recall::IfInDoubt };
            let is_new = ends.iter().any(|&end| changed[end]);
            let kept = self.standings[node].filter(|_| !is_new);
            standings.push(
                kept.map(|standing| Standing { recall: recall.max(standing.recall), ..standing }),
            );
            pending.extend(below[node].iter().flatten().rev().map(|&child| (child, image)));
        }
        let (old, new) = (&self.tree, RootedTree::new(tree));
        let (old_keys, new_keys) = (old.tree.clade_keys(), new.tree.clade_keys());
        for branch in (0..below.len()).filter(|&node| old.is_internal_branch(node) && is_near[node])
        {
            self.earlier
                .extend(self.standings[branch].map(|known| (parts(old, &old_keys, branch), known)));
        }
        for branch in (0..below.len()).filter(|&node| new.is_internal_branch(node)) {
            let earlier = || self.earlier.get(&parts(&new, &new_keys, branch));
            standings[branch] =
                standings[branch].or_else(|| Some(Standing { recall: Recall::Now, ..*earlier()? }));
        }
        (self.tree, self.standings) = (new, standings);
    }

    /// Makes a vote due on each branch that a change elsewhere may have tipped. Returns whether
    /// there is any.
    fn recall_doubts(&mut self) -> bool {
        let is_in_doubt = |standing: &&mut Standing| match standing.recall {
            Recall::IfInDoubt => {
                standing.narrow.total() > 0.0 && standing.narrow.margin() < SETTLED_LEAD
            }
            other => other == Recall::Later,
        };
        let doubts = self.standings.iter_mut().flatten().filter(is_in_doubt);
        doubts.map(|standing| standing.recall = Recall::Now).count() > 0
    }

    fn forget_votes(&mut self) {
        self.standings.fill(None);
        self.earlier.clear();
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
            self.forget_votes();
        }
        has_moved
    }

    /// Votes and interchanges until no branch loses. Unless a rough tree will do, the doubts and the root are
    /// then looked at again.
    fn settle(&mut self, is_rough: bool) {
        for _ in 0..MOST_PASSES {
            self.vote();
            if self.voters.control.should_stop() {
                break;
            }
            if !self.interchange() && (is_rough || !(self.recall_doubts() || self.follow_root())) {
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
    let (standings, given_up) = (vec![None; tree.n_nodes()], GivenUp::default());
    let mut settling = Settling {
        voters,
        turns: &turns[..1],
        guard,
        tree,
        standings,
        given_up,
        earlier: HashMap::default(),
        has_changed: false,
    };
    // The first draw makes most of the interchanges, at a small part of the cost.
    if turns.len() > 1 && voters.are_plentiful(start.n_leaves()) {
        settling.settle(true);
        settling.forget_votes();
        settling.given_up = GivenUp::default();
    }
    settling.turns = &turns;
    settling.settle(false);
    let (tree, branches) = settling.tree.unrooted();
    let is_favoured = |&branch: &usize| {
        settling.challenge(branch).is_some_and(|challenge| challenge.share < -ROUNDING)
    };
    Refined { tree, favoured: branches.iter().map(is_favoured).collect() }
}
