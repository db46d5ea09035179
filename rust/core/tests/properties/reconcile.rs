use std::collections::BTreeSet;

use mulrf_core::assess::reconcile::{Events, Reconciler, with_rooted_families};
use mulrf_core::trees::binary::BinaryTree;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

/// (Duplications and losses, duplications) for two rooted binary trees.
fn cost(species_tree: &Tree, gene: &Tree) -> (u64, u64) {
    let below = oracle::clusters(gene, |_, label| 1 << label);
    let restricted =
        BTreeSet::from_iter(oracle::clusters(species_tree, |_, label| below[0] & 1 << label));
    // The clusters that hold a set are its LCA and that node's ancestors.
    let depth =
        |set: u64| restricted.iter().filter(|&&cluster| cluster & set == set).count() as u64;
    let (mut duplications, mut losses) = (0, 0);
    for node in 0..gene.n_nodes() {
        let children = (1..gene.n_nodes()).filter(|&child| gene.parent[child] as usize == node);
        let steps: Vec<u64> =
            children.map(|child| depth(below[child]) - depth(below[node])).collect();
        if let [a, b] = steps[..] {
            duplications += u64::from(a == 0 || b == 0);
            losses += if a == 0 || b == 0 { a + b } else { a + b - 2 };
        }
    }
    (duplications + losses, duplications)
}

#[test]
fn events_and_the_best_root_match_trying_every_rooting() {
    for_seeds(150, |rng| {
        let n = rng.usize(3..9);
        let trees: Vec<_> = (0..4).map(|_| random::family(n, false, rng).unrooted()).collect();
        let families = Families { n_species: n, trees, weights: vec![1.0, 2.0, 0.0, 1.0] };
        let species_tree = random::species_tree(n, false, rng);
        let reconciler = Reconciler::new(&families.trees, &species_tree);
        let mut totals = Vec::new();
        for root in 1..species_tree.n_nodes() {
            let rooted = species_tree.rerooted(root);
            let mut total = 0;
            for ((gene, found), weight) in
                families.trees.iter().zip(reconciler.events(root)).zip(&families.weights)
            {
                let costs = (1..gene.n_nodes()).map(|node| cost(&rooted, &gene.rerooted(node)));
                let expected = costs.min().unwrap_or_default();
                assert_eq!((found.duplications + found.losses, found.duplications), expected);
                total += expected.0 * *weight as u64;
            }
            totals.push(total);
        }
        let (best, least) = (
            reconciler.best_root(&families.weights, usize::MAX, &Control::default()),
            totals.iter().min().unwrap(),
        );
        assert_eq!(&totals[best.node - 1], least);
        assert_eq!(best.ties + 1, totals.iter().filter(|&total| total == least).count());
    });
}

#[test]
fn one_walk_finds_the_first_of_a_family_s_best_roots() {
    for_seeds(1500, |rng| {
        let n = rng.usize(3..12);
        let species_tree = random::rooted_species_tree(n, rng).tree;
        let species: Vec<u32> = (0..rng.usize(3..16)).map(|_| rng.u32(..n as u32)).collect();
        let gene = random::rooted_tree(&species, false, rng).unrooted();
        let by_rank = BinaryTree::of_binary(&gene).to_tree();
        let expected =
            (1..by_rank.n_nodes()).map(|node| by_rank.rerooted(node)).min_by_key(|tried| {
                let mut rooted = tried.clone();
                rooted.relabel(&species);
                cost(&species_tree, &rooted)
            });
        let found =
            with_rooted_families([&gene], &species_tree, |_| None, |_, tried| tried.clone());
        assert_eq!(found, Vec::from_iter(expected));
    });
}

#[test]
fn a_polytomy_costs_nothing() {
    for_seeds(300, |rng| {
        let species_tree = random::species_tree(rng.usize(4..20), false, rng);
        let trees = vec![species_tree.contracted(|node| node % 2 == 0)];
        let families =
            Families { n_species: species_tree.leaf_labels().count(), trees, weights: vec![1.0] };
        let root = rng.usize(1..species_tree.n_nodes());
        assert_eq!(
            Reconciler::new(&families.trees, &species_tree).events(root),
            [Events::default()]
        );
    });
}
