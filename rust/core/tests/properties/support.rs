use std::collections::BTreeSet;

use mulrf_core::assess::support::{branches, split_counts};
use mulrf_core::{Criterion, Problem, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

fn species_below(tree: &Tree) -> Vec<u64> {
    oracle::clusters(tree, |_, label| 1 << label)
}

/// The species on the two sides of each edge that has no species on both.
fn clean_splits(gene: &Tree) -> Vec<[u64; 2]> {
    let labels: Vec<u32> = gene.leaf_labels().collect();
    let species = |leaves: u64| {
        labels.iter().enumerate().fold(0, |all, (n, label)| all | (leaves >> n & 1) << label)
    };
    let sides = oracle::clusters(gene, |number, _| 1 << number).into_iter();
    sides.map(|side| [species(side), species(!side)]).filter(|[a, b]| a & b == 0).collect()
}

#[test]
fn counts_follow_their_definitions() {
    for_seeds(600, |rng| {
        let n = rng.usize(4..14);
        let families = random::families(n, 10, rng);
        let ordered: Vec<u32> = (0..n as u32).collect();
        let tree = random::rooted_tree(&ordered, rng.bool(), rng).unrooted();
        let found = branches(&Problem::new(&families, Criterion::default()), &tree);
        let below = species_below(&tree);
        for node in (1..tree.n_nodes()).filter(|&node| !tree.is_leaf(node)) {
            let subtrees = |end: usize| {
                let children =
                    (1..tree.n_nodes()).filter(|&c| tree.parent[c] as usize == end && c != node);
                let above = (end != node).then_some(below[0] ^ below[end]);
                children.map(|child| below[child]).chain(above).collect::<Vec<_>>()
            };
            let mut expected = [0; 3];
            for (gene, _) in
                families.trees.iter().zip(&families.weights).filter(|entry| *entry.1 > 0.0)
            {
                let present = species_below(gene)[0];
                let reached = |end| subtrees(end).iter().filter(|&&s| s & present != 0).count();
                if reached(node) < 2 || reached(tree.parent[node] as usize) < 2 {
                    continue;
                }
                let (a, b) = (below[node] & present, !below[node] & present);
                let splits = clean_splits(gene);
                let concordant = splits.iter().any(|sides| sides.contains(&a));
                let conflicting =
                    splits.iter().any(|sides| sides.iter().all(|s| s & a != 0 && s & b != 0));
                expected[if concordant {
                    0
                } else if conflicting {
                    1
                } else {
                    2
                }] += 1;
            }
            let branch = found[node];
            assert_eq!([branch.concordant, branch.conflicting, branch.unresolved], expected);
        }
    });
}

#[test]
fn a_margin_is_the_rise_to_the_better_tree_that_differs_in_that_branch_alone() {
    let all_trees: Vec<_> = (0..8).map(oracle::all_trees).collect();
    for_seeds(150, |rng| {
        let n = rng.usize(4..8);
        let families = random::families(n, 8, rng);
        let tree = random::species_tree(n, false, rng);
        let found = branches(&Problem::new(&families, Criterion::default()), &tree);
        let (below, in_tree) = (species_below(&tree), oracle::species_splits(&tree));
        for node in (1..tree.n_nodes()).filter(|&node| !tree.is_leaf(node)) {
            let branch = BTreeSet::from_iter(oracle::split(below[node], below[0]));
            let rivals = all_trees[n]
                .iter()
                .filter(|other| &in_tree - &oracle::species_splits(other) == branch);
            let better =
                rivals.map(|other| oracle::score(other, &families)).fold(f64::INFINITY, f64::min);
            oracle::assert_close(
                found[node].margin.unwrap(),
                better - oracle::score(&tree, &families),
            );
        }
    });
}

#[test]
fn split_counts_count_splits() {
    for_seeds(200, |rng| {
        let n = rng.usize(4..8);
        let tree = random::species_tree(n, true, rng);
        let others: Vec<_> = (0..20).map(|_| random::species_tree(n, rng.bool(), rng)).collect();
        let below = species_below(&tree);
        for (count, side) in split_counts(&tree, &others).into_iter().zip(&below) {
            let has = |other: &&Tree| {
                oracle::split(*side, below[0])
                    .is_some_and(|s| oracle::species_splits(other).contains(&s))
            };
            assert_eq!(count as usize, others.iter().filter(has).count());
        }
    });
}
