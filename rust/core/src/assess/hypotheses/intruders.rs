//! The species that keep a tree from having a clade, or another tree's splits.

use super::questions::{Splits, count_sides};
use crate::trees::tree::{NONE, Tree, children};

/// The fewest species without which `tree` does not contradict the split, where those on the side `true`
/// are the clade. If there is a choice, they are not its members.
///
/// In a rooted tree the clade must lie below a node. `side_of` is `None` for a species that is free.
pub fn of_clade(tree: &Tree, is_rooted: bool, side_of: impl Fn(u32) -> Option<bool>) -> Vec<u32> {
    let (below, keys, ends) = (count_sides(tree, &side_of), tree.clade_keys(), tree.ends());
    let [n_others, n_members] = below[0];
    // Seen from a node, each neighbour leads to a part. The clade takes those in which members prevail.
    let mut taken = vec![([0, 0], 0u64); tree.n_nodes()];
    let mut take = |node: usize, [others, members]: [u32; 2], key: u64| {
        if members >= others && members > 0 {
            let ([a, b], sum) = taken[node];
            taken[node] = ([a + others, b + members], sum ^ key);
        }
    };
    let beyond = |node: usize| [n_others - below[node][0], n_members - below[node][1]];
    for node in 1..tree.n_nodes() {
        take(tree.parent[node] as usize, below[node], keys[node]);
        if !is_rooted {
            take(node, beyond(node), keys[0] ^ keys[node]);
        }
    }
    let cost = |&node: &usize| {
        let ([others, members], key) = taken[node];
        (others + n_members - members, n_members - members, key)
    };
    // One member alone is no more the clade than any other is.
    let home = (0..tree.n_nodes()).filter(|&node| taken[node].0[1] > 1).min_by_key(cost);
    let home = home.filter(|node| cost(node).0 <= n_members);
    let mut is_taken = vec![false; tree.n_nodes()];
    if let Some(home) = home {
        let prevail = |[others, members]: [u32; 2]| members >= others && members > 0;
        is_taken.fill(!is_rooted && prevail(beyond(home)));
        is_taken[home] = false;
        for child in children(&ends, home) {
            is_taken[child..ends[child] as usize].fill(prevail(below[child]));
        }
    }
    let leaves = tree.label.iter().zip(is_taken).filter(|leaf| *leaf.0 != NONE);
    let astray = leaves.filter(|&(&species, is_taken)| {
        n_members > 1 && side_of(species).is_some_and(|is_member| is_member != is_taken)
    });
    astray.map(|leaf| *leaf.0).collect()
}

/// Species without which `tree` contradicts no split of the `hypothesis`. Both are unrooted. The splits
/// that need fewest are mended first.
pub fn of_tree(tree: &Tree, hypothesis: &Tree) -> Vec<u32> {
    let n_species = tree.leaf_labels().count();
    let (splits, keys) = (Splits::of(hypothesis, n_species), hypothesis.clade_keys());
    let mend = |node: usize, is_gone: &[bool]| {
        let ways = [true, false].map(|clade| {
            of_clade(tree, false, |species| {
                splits
                    .side(node, species)
                    .filter(|_| !is_gone[species as usize])
                    .map(|side| side == clade)
            })
        });
        ways.into_iter()
            .min_by_key(|gone| (gone.len(), gone.iter().min().copied()))
            .unwrap_or_default()
    };
    let (mut order, mut is_gone) = (splits.nodes.clone(), vec![false; n_species]);
    order.sort_by_cached_key(|&node| {
        (mend(node, &is_gone).len(), keys[node].min(keys[0] ^ keys[node]))
    });
    for node in order {
        mend(node, &is_gone).into_iter().for_each(|species| is_gone[species as usize] = true);
    }
    (0..n_species as u32).filter(|&species| is_gone[species as usize]).collect()
}
