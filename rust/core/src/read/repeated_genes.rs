//! Trees that hold the same genes as an earlier one, and so are no further evidence.

use super::forest::Forest;
use crate::trees::tree::NONE;

pub struct Repeats {
    pub n_families: usize,
    /// Each tree that repeats a family of another `unit`, with that family's first tree.
    pub trees: Vec<(usize, usize)>,
}

/// `unit` gives, for each tree, the first of the trees that already count as one with it. `None` if the
/// labels are not those of genes, which belong to one family each.
pub fn repeats(forest: &Forest, unit: &[usize]) -> Option<Repeats> {
    let census = forest.census();
    let mut family: Vec<usize> = Vec::with_capacity(unit.len());
    for (number, tree) in forest.trees.iter().enumerate() {
        let mut firsts: Vec<u32> =
            tree.leaf_labels().map(|label| census.first_tree[label as usize]).collect();
        let middle = firsts.len() / 2;
        // An earlier tree is at the median only if most of the leaves have been seen.
        let first = if firsts.is_empty() { NONE } else { *firsts.select_nth_unstable(middle).1 };
        family.push(family.get(first as usize).copied().unwrap_or(number));
    }
    let (mut is_shared, mut n_leaves) = (vec![false; census.leaves.len()], 0u64);
    for (tree, own) in forest.trees.iter().zip(&family) {
        for label in tree.leaf_labels().map(|label| label as usize) {
            is_shared[label] |= family[census.first_tree[label] as usize] != *own;
            n_leaves += 1;
        }
    }
    let shared = census.leaves.iter().zip(is_shared).filter(|pair| pair.1);
    let n_shared: u64 = shared.map(|pair| u64::from(*pair.0)).sum();
    let n_families = family.iter().enumerate().filter(|(tree, first)| tree == *first).count();
    let trees = family.into_iter().enumerate().filter(|&(tree, first)| unit[tree] != unit[first]);
    (n_families >= 3 && 10 * n_shared <= n_leaves)
        .then(|| Repeats { n_families, trees: trees.collect() })
}
