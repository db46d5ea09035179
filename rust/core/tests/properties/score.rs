use mulrf_core::assess::score::distances;
use mulrf_core::{Criterion, Families, Problem};

use crate::oracle;
use crate::random::{self, for_seeds};

#[test]
fn distances_follow_the_definition() {
    for_seeds(3000, |rng| {
        let n = rng.usize(1..16);
        let rooted: Vec<_> = (0..4).map(|_| random::family(n, true, rng)).collect();
        let trees = rooted.iter().map(|tree| tree.unrooted()).collect();
        let families = Families { n_species: n, trees, weights: vec![1.0; 4] };
        let species_tree = random::species_tree(n, rng.bool(), rng);
        let found = distances(&Problem::new(&families, Criterion::default()), &species_tree);
        for (found, gene) in found.iter().zip(&rooted) {
            assert_eq!(found.value, oracle::distance(&species_tree, gene) as f64);
            let edges = oracle::supported_splits(gene).len()
                + oracle::extended_splits(&species_tree, gene).len();
            assert_eq!(found.edges as usize, edges);
        }
    });
}

#[test]
fn supports_stay_with_their_edges_and_weight_or_collapse_them() {
    for_seeds(2000, |rng| {
        let n = rng.usize(4..12);
        let gene = random::family(n, true, rng);
        let moved = gene.rerooted(rng.usize(..gene.n_nodes()));
        let families = Families { n_species: n, trees: vec![moved.unrooted()], weights: vec![1.0] };
        let criterion = Criterion {
            min_support: Some(30.0),
            full_support: Some(100.0),
            ..Criterion::default()
        };
        let species_tree = random::species_tree(n, false, rng);

        let mut unmatched = oracle::extended_splits(&species_tree, &gene);
        let mut expected = 0.0;
        for (split, support) in oracle::supported_splits(&gene) {
            let weight = f64::from(support.unwrap_or(100.0)) / 100.0;
            if weight >= 0.3 {
                expected += if unmatched.remove(&split) { 1.0 - weight } else { weight };
            }
        }
        let found = distances(&Problem::new(&families, criterion), &species_tree);
        oracle::assert_close(found[0].value, expected + unmatched.len() as f64);
    });
}
