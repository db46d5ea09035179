//! Where the roots of the subtrees put the root of the species tree.
//!
//! Three parts of the tree meet at each node. A subtree rooted at a duplication with species in all
//! three says, by the quartets that those make with its own root, which of them branched off first
//! and so lies toward the root. A copy that was cut off also brings its outgroup, which shows that
//! the duplicated species are a clade (adapted from STRIDE: Emms and Kelly 2017).
//!
//! The manual: `docs/method.md#6-the-root`.

use super::nearest::Group;
use super::tally::{FamilySums, Tally, merged};
use super::votes::Voters;
use super::weigh;
use crate::reduce::subtrees::Subtree;
use crate::trees::binary::BinaryTree;
use crate::trees::rooted::RootedTree;

/// For each node, the votes that the root lies above it, below its first child, and below its second.
/// `credit` is the weight of a subtree's root, and 0 unless a duplication is there.
pub fn directions(tree: &RootedTree, voters: &Voters, credit: fn(&Subtree) -> f64) -> Vec<Tally> {
    let nodes = tree.n_nodes();
    if !voters.has_duplications {
        return vec![Tally::default(); nodes];
    }
    let drawn = voters.drawn(nodes.div_ceil(2), |subtree| credit(subtree) > 0.0);
    let voters = voters.among(&drawn);
    let start = || (vec![Tally::default(); nodes], FamilySums::new(nodes));
    let runs = voters.in_runs(
        nodes,
        start,
        #[inline(always)]
        |(tallies, sums), indexed, number| {
            for (_, family, weight) in voters.trees_of(number) {
                for subtree in family.subtrees.iter().filter(|subtree| credit(subtree) > 0.0) {
                    let weight = weight * credit(subtree);
                    let extended = subtree.with_outgroup();
                    let subtree = extended.as_ref().unwrap_or(subtree);
                    indexed.load(tree, subtree);
                    for (node, [first, second, above]) in indexed.induced.forks_below_top() {
                        // The root is paired with each of the three in turn.
                        let groups = [Group::ROOT, first, second, above];
                        let [first, second, above] =
                            weigh::votes(family, subtree, &indexed.mrca_depths, &groups);
                        sums.add(node, [above, first, second], weight);
                    }
                }
            }
            sums.take().for_each(|(node, votes)| tallies[node].add_family(votes));
        },
    );
    merged(runs.iter().map(|run| &run.0), nodes)
}

/// For each node, the sum over all nodes of `worth` for the direction in which its branch lies,
/// less that sum for the branch of the present root.
pub fn agreement(tree: &RootedTree, worth: &[[f64; 3]]) -> Vec<f64> {
    let mut gain = vec![0.0; tree.n_nodes()];
    for node in (1..tree.n_nodes()).filter(|&node| tree.parent(node) > 0) {
        let parent = tree.parent(node);
        let toward = if node == parent + 1 { 1 } else { 2 };
        gain[node] = gain[parent] + worth[parent][toward] - worth[parent][0];
    }
    gain
}

/// The tree rooted where most votes of the subtrees rooted at duplications agree.
pub fn rooted_by_duplications(tree: &BinaryTree, voters: &Voters) -> RootedTree {
    let tree = RootedTree::new(tree.to_tree().rerooted(1));
    // Each of them is about to vote with its root, so each counts here.
    let by_node =
        directions(&tree, voters, |subtree| f64::from(u8::from(subtree.rooted_at_duplication)));
    let votes: Vec<_> = by_node.iter().map(|tally| tally.votes).collect();
    let gain = agreement(&tree, &votes);
    match (2..gain.len()).fold(1, |best, node| if gain[node] > gain[best] { node } else { best }) {
        1 => tree,
        best => tree.rerooted(best),
    }
}
