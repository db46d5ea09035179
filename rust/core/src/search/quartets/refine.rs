//! Interchanging the branches that the votes go against, until none is left.

use super::rooting::rooted_by_duplications;
use super::votes::Voters;
use super::weigh::Pairings;
use crate::reduce::evidence::SupportScale;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::Family;
use crate::trees::binary::BinaryTree;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::{NONE, Tree};

/// The votes are not one objective, so interchanges could go round in a circle.
const MOST_PASSES: usize = 10;
/// After an interchange, branches within this many nodes of it are voted on again.
const REACH: usize = 3;
/// A lead of less than this share of the votes is rounding, and so a tie.
const ROUNDING: f64 = 1e-5;

pub struct Refined {
    pub tree: BinaryTree,
    /// For each node, whether the votes favour the branch above it over both interchanges.
    pub favoured: Vec<bool>,
}

/// The share of the votes by which the better interchange leads the branch, and its pairing.
fn challenge(votes: Pairings<f64>) -> (f64, usize) {
    let total = votes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let rival = if votes[2] - votes[1] > ROUNDING * total { 2 } else { 1 };
    ((votes[rival] - votes[0]) / total, rival)
}

/// `constraint` is an unrooted tree that `start` displays, and that the result does too.
pub fn refine(start: BinaryTree, voters: &Voters, constraint: Option<&Tree>) -> Refined {
    if start.n_leaves() < 4 {
        return Refined { favoured: vec![false; start.n_nodes()], tree: start };
    }
    let constraint = constraint.map(|tree| [Family::new(tree, SupportScale::default(), None)]);
    let guard = constraint.as_ref().map(|families| Voters {
        families,
        weights: &[1.0],
        samples: Samples::NONE,
        ..*voters
    });
    let mut tree = rooted_by_duplications(RootedTree::new(start.to_tree().rerooted(1)), voters);
    let mut votes = voters.votes(&tree, |_| true);
    for _ in 0..MOST_PASSES {
        // Only the branch that a split of the constraint needs has its quartets resolved.
        let needed = guard.map(|guard| guard.votes(&tree, |_| true));
        let mut lost: Vec<_> = (0..tree.n_nodes())
            .filter(|&branch| challenge(votes[branch]).0 > ROUNDING)
            .filter(|&branch| needed.as_ref().is_none_or(|needed| needed[branch][0] == 0.0))
            .collect();
        if lost.is_empty() || voters.control.should_stop() {
            break;
        }
        lost.sort_by_key(|&branch| -(challenge(votes[branch]).0 / ROUNDING) as i64);
        let (next, origins) = interchanged(&tree, &lost, &votes);
        let fresh = voters.votes(&next, |branch| origins[branch].is_none());
        votes =
            origins.iter().zip(fresh).map(|(old, new)| old.map_or(new, |old| votes[old])).collect();
        tree = next;
    }
    let (tree, branches) = tree.unrooted();
    let favoured = branches.iter().map(|&branch| challenge(votes[branch]).0 < -ROUNDING).collect();
    Refined { tree, favoured }
}

/// Interchanges those of the `lost` branches that do not touch an earlier one. With the new tree
/// comes the old number of each node, or `None` for one within reach of a change.
fn interchanged(
    tree: &RootedTree,
    lost: &[usize],
    votes: &[Pairings<f64>],
) -> (RootedTree, Vec<Option<usize>>) {
    let nodes = tree.n_nodes();
    let children = |node: usize| (!tree.tree.is_leaf(node)).then(|| tree.children(node));
    let mut below: Vec<Option<[usize; 2]>> = (0..nodes).map(children).collect();
    let mut changed = vec![false; nodes];
    for &branch in lost {
        let [lower, upper] = tree.ends_of(branch);
        if changed[lower] || changed[upper] {
            continue;
        }
        (changed[lower], changed[upper]) = (true, true);
        let ([a, b, c], d) = tree.around(branch);
        let (stays, leaves) = if challenge(votes[branch]).1 == 1 { (a, b) } else { (b, a) };
        (below[lower], below[upper]) = (Some([stays, c]), Some([leaves, d.unwrap_or(lower)]));
    }
    for _ in 0..REACH {
        let before = changed.clone();
        for (node, pair) in below.iter().enumerate() {
            for &child in pair.iter().flatten() {
                (changed[node], changed[child]) =
                    (changed[node] | before[child], changed[child] | before[node]);
            }
        }
    }
    let (mut result, mut origins) = (Tree::with_capacity(nodes), Vec::with_capacity(nodes));
    let mut pending = vec![(0, NONE)];
    while let Some((node, parent)) = pending.pop() {
        let image = result.push(parent, tree.tree.label[node]);
        origins.push((!changed[node]).then_some(node));
        pending.extend(below[node].iter().flatten().rev().map(|&child| (child, image)));
    }
    (RootedTree::new(result), origins)
}
