//! A cut family as the single-copy trees that the MulRF criterion counts.
//!
//! The manual: `docs/method.md#1-cut-the-families`.

use super::cut::{Cut, Member};
use crate::trees::tree::{NONE, Tree};

/// The family's subtrees, unrooted, except those of under four leaves, which have no split. A
/// single-copy tree is its own only subtree.
///
/// A species that a subtree still has twice is left out of it: one of its genes is astray.
pub fn decompose(tree: &Tree, cut: &Cut) -> Vec<Tree> {
    let Some(root) = cut.root.filter(|_| !cut.is_single_copy) else {
        return Vec::from_iter(tree.is_single_copy().then(|| tree.clone()));
    };
    let (rooted, old_edges) = tree.traced_rerooted_topology(root as usize);
    let mut subtrees = vec![Tree::with_capacity(rooted.n_nodes())];
    let mut image = vec![subtrees[0].push(NONE, NONE); rooted.n_nodes()];
    for Member { node, subtree, copy } in cut.members(&rooted) {
        let mut above = image[rooted.parent[node] as usize];
        if let Some(copy) = copy {
            subtrees.push(Tree::with_capacity(4 * copy.n_species as usize));
            above = subtrees[subtree].push(NONE, NONE);
            if copy.outgroup != NONE {
                subtrees[subtree].push(above, copy.outgroup);
            }
        }
        image[node] = subtrees[subtree].push(above, rooted.label[node]);
        if let Some(value) = tree.support(old_edges[node].node as usize) {
            subtrees[subtree].set_support(image[node] as usize, value);
        }
    }
    let is_large = |subtree: &Tree| subtree.leaf_labels().nth(3).is_some();
    subtrees.into_iter().filter(is_large).map(without_repeats).filter(is_large).collect()
}

fn without_repeats(subtree: Tree) -> Tree {
    if subtree.is_single_copy() {
        return subtree.unrooted();
    }
    let mut species: Vec<u32> = subtree.leaf_labels().collect();
    species.sort_unstable();
    let pairs = species.windows(2).filter(|pair| pair[0] == pair[1]);
    let repeated: Vec<u32> = pairs.map(|pair| pair[0]).collect();
    subtree.restricted(|leaf| repeated.binary_search(&subtree.label[leaf]).is_err())
}
