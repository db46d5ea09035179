//! Where the roots of the pieces put the root of the species tree.
//!
//! Three subtrees meet at each node. A piece with species in all three says, by the quartets that
//! those make with its own root, which of them branched off first and so lies toward the root.

use super::nearest::Group;
use super::votes::{Viewer, Voters, add, added_up};
use super::weigh;
use crate::reduce::pieces::{Family, Piece};
use crate::trees::rooted::RootedTree;

/// Votes that the root lies above a node, below its first child, and below its second.
pub type Directions = [f64; 3];

/// Reports the piece's votes at each node where it has species in all three directions.
pub fn directions(
    tree: &RootedTree,
    family: &Family,
    piece: &Piece,
    viewer: &mut Viewer,
    mut report: impl FnMut(usize, Directions),
) {
    viewer.load(tree, piece);
    for fork in viewer.surroundings.forks.iter().filter(|fork| !fork.above.is_empty()) {
        let [first, second] = fork.below.map(|side| side.nearest.group());
        // The root is paired with each of the three in turn; the widest group goes in the lanes.
        let groups = [Group::ROOT, first, second, fork.above.group()];
        let [first, second, above] = weigh::votes(family, piece, &viewer.partings, &groups);
        report(fork.node as usize, [above, first, second]);
    }
}

/// For each node, how many more votes agree with a root on its branch than with the present root.
pub fn agreement(tree: &RootedTree, votes: &[Directions]) -> Vec<f64> {
    let mut gain = vec![0.0; tree.n_nodes()];
    for node in (1..tree.n_nodes()).filter(|&node| tree.parent(node) > 0) {
        let parent = tree.parent(node);
        let toward = if node == parent + 1 { 1 } else { 2 };
        gain[node] = gain[parent] + votes[parent][toward] - votes[parent][0];
    }
    gain
}

/// The tree rooted where most votes of the marked pieces agree.
pub fn rooted_by_marks(tree: RootedTree, voters: &Voters) -> RootedTree {
    let blank = || vec![[0.0; 3]; tree.n_nodes()];
    let runs = voters.in_runs(blank, |totals, viewer, number| {
        let (family, weight) = (&voters.families[number], voters.weights[number]);
        for piece in family.pieces.iter().filter(|piece| piece.marked) {
            directions(&tree, family, piece, viewer, |at, votes| {
                add(&mut totals[at], votes, weight)
            });
        }
    });
    let gain = agreement(&tree, &added_up(runs, blank()));
    match (2..gain.len()).fold(1, |best, node| if gain[node] > gain[best] { node } else { best }) {
        1 => tree,
        best => tree.rerooted(best),
    }
}
