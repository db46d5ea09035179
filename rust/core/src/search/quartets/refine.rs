//! Interchanging the branches that the votes go against, until none is left.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use foldhash::HashMap;

use super::rooting::rooted_by_duplications;
use super::tally::Tally;
use super::votes::{CLEAR_LEAD, Count, Voters};
use crate::reduce::drawn::FAMILIES_A_SPECIES;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::Family;
use crate::trees::binary::BinaryTree;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::{NONE, Tree};

/// Only a start tree that is wrong nearly everywhere needs as many.
const MOST_PASSES: usize = 100;
/// After an interchange, branches within this many nodes of it are voted on again.
const REACH: usize = 2;
/// If a draw of the families gives a lead of this many standard errors, the rest cannot overturn it.
const SETTLED_LEAD: f64 = 5.0;
/// The first draw has this many families a species, which settle most branches.
const FIRST_QUOTA: usize = FAMILIES_A_SPECIES / 4;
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
    /// If they decide the branch.
    wide: Option<Tally>,
    /// Whether they were cast on the tree as it is now.
    is_current: bool,
}

/// The weights of a small draw of the families, of those that a larger one adds, and of the rest.
fn in_turns(voters: &Voters, n_species: usize) -> Vec<Vec<f64>> {
    let draw = |quota| voters.drawn_for(quota, n_species, |_| true);
    let mut turns: Vec<_> =
        [FIRST_QUOTA, FAMILIES_A_SPECIES].into_iter().filter_map(draw).collect();
    turns.push(voters.weights.to_vec());
    for later in (1..turns.len()).rev() {
        let added = turns[later].iter().zip(&turns[later - 1]).map(|(all, earlier)| all - earlier);
        turns[later] = added.collect();
    }
    turns
}

struct Settling<'a> {
    voters: &'a Voters<'a>,
    /// See [`in_turns`].
    turns: Vec<Vec<f64>>,
    /// The constraint, as the only voter.
    guard: Option<Voters<'a>>,
    tree: RootedTree,
    /// For each node; `None` where a vote is due.
    standings: Vec<Option<Standing>>,
    given_up: GivenUp,
}

impl Settling<'_> {
    /// For each node whose vote is due. More families are asked only where those before leave doubt.
    fn narrow_votes(&self) -> Vec<Tally> {
        let mut votes = vec![Tally::default(); self.tree.n_nodes()];
        for weights in &self.turns {
            let is_open = |branch: usize| {
                self.standings[branch].is_none() && votes[branch].margin() < SETTLED_LEAD
            };
            let more =
                Voters { weights, ..*self.voters }.tallies(&self.tree, Count::Narrow, is_open);
            votes.iter_mut().zip(&more).for_each(|(votes, more)| votes.merge(more));
        }
        votes
    }

    fn vote(&mut self) {
        let mut narrow = self.narrow_votes();
        let Self { voters, tree, standings, .. } = self;
        for (standing, narrow) in standings.iter_mut().zip(&mut narrow) {
            let fresh = Standing { narrow: *narrow, wide: None, is_current: true };
            *narrow = standing.get_or_insert(fresh).narrow;
        }
        let counts = voters.counts(tree, &narrow);
        let is_due = |branch: usize| {
            counts[branch] == Count::Wide
                && standings[branch].is_some_and(|standing| standing.wide.is_none())
        };
        let wide = voters.tallies(tree, Count::Wide, is_due);
        for ((standing, count), wide) in standings.iter_mut().flatten().zip(counts).zip(wide) {
            standing.wide = (count == Count::Wide).then(|| standing.wide.unwrap_or(wide));
        }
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
                (below[lower], below[upper]) =
                    (Some([stays, c]), Some([leaves, d.unwrap_or(lower)]));
            }
        }
        let has_changed = changed.contains(&true);
        if has_changed {
            self.rebuild(&below, changed);
        }
        has_changed
    }

    /// Takes each node's new children. Votes are due on the branches within reach of a change.
    fn rebuild(&mut self, below: &[Option<[usize; 2]>], mut changed: Vec<bool>) {
        for _ in 0..REACH {
            let before = changed.clone();
            for (node, pair) in below.iter().enumerate() {
                for &child in pair.iter().flatten() {
                    (changed[node], changed[child]) =
                        (changed[node] | before[child], changed[child] | before[node]);
                }
            }
        }
        let (mut tree, mut standings) = (Tree::with_capacity(below.len()), Vec::new());
        let mut pending = vec![(0, NONE)];
        while let Some((node, parent)) = pending.pop() {
            let image = tree.push(parent, self.tree.tree.label[node]);
            let kept = self.standings[node].filter(|_| !changed[node]);
            standings.push(kept.map(|standing| Standing { is_current: false, ..standing }));
            pending.extend(below[node].iter().flatten().rev().map(|&child| (child, image)));
        }
        (self.tree, self.standings) = (RootedTree::new(tree), standings);
    }

    /// Makes a vote due on each branch that a far change may have tipped. Returns whether
    /// there is any.
    fn recall_doubts(&mut self) -> bool {
        for standing in &mut self.standings {
            standing.take_if(|standing| {
                !standing.is_current
                    && standing.narrow.total() > 0.0
                    && standing.narrow.margin() < 2.0 * CLEAR_LEAD
            });
        }
        self.standings.iter().any(Option::is_none)
    }

    /// Moves the root to where the measures will have it, since the duplications vote from there.
    /// Returns whether it moved.
    fn follow_root(&mut self) -> bool {
        if !self.voters.has_duplications {
            return false;
        }
        let rooted = rooted_by_duplications(&self.tree.unrooted().0, self.voters);
        let (old, new) = (self.tree.tree.clade_keys(), rooted.tree.clade_keys());
        let has_moved = ![new[1], new[1] ^ new[0]].contains(&old[1]);
        if has_moved {
            self.tree = rooted;
            self.standings.fill(None);
        }
        has_moved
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
    let tree = rooted_by_duplications(&start, voters);
    let standings = vec![None; tree.n_nodes()];
    let turns = in_turns(voters, start.n_leaves());
    let mut settling =
        Settling { voters, turns, guard, tree, standings, given_up: GivenUp::default() };
    let mut has_changed = false;
    for _ in 0..MOST_PASSES {
        settling.vote();
        if voters.control.should_stop() {
            break;
        }
        if settling.interchange() {
            has_changed = true;
        } else if !(settling.recall_doubts()
            || (std::mem::take(&mut has_changed) && settling.follow_root()))
        {
            break;
        }
    }
    let (tree, branches) = settling.tree.unrooted();
    let is_favoured = |&branch: &usize| {
        settling.challenge(branch).is_some_and(|challenge| challenge.share < -ROUNDING)
    };
    Refined { tree, favoured: branches.iter().map(is_favoured).collect() }
}
