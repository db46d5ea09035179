//! The walk over a terrace, against listing every tree.

use std::collections::BTreeSet;

use mulrf_core::assess::terrace::terrace;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

#[test]
fn the_shares_are_those_among_all_trees_that_the_families_cannot_tell_apart() {
    let (every_tree, n_open) = (oracle::all_trees(7), std::cell::Cell::new(0));
    for_seeds(60, |rng| {
        let truth = random::species_tree(7, false, rng);
        // With a species in every family, interchanges reach the whole terrace.
        let blocks: Vec<u64> =
            (0..rng.usize(2..5)).map(|_| rng.u64(..128) | rng.u64(..128) | 1).collect();
        let seen =
            |tree: &Tree, block: u64| tree.restricted(|leaf| block >> tree.label[leaf] & 1 == 1);
        let trees: Vec<Tree> = blocks.iter().map(|&block| seen(&truth, block)).collect();
        let fits = |tree: &&Tree| trees.iter().all(|gene| oracle::displays(tree, gene));
        let equals: Vec<BTreeSet<u64>> =
            every_tree.iter().filter(fits).map(oracle::species_splits).collect();
        let families = Families { n_species: 7, weights: vec![1.0; trees.len()], trees };
        let found = terrace(&truth, &families, &Control::default());
        for (side, share) in oracle::clusters(&truth, |_, s| 1 << s).into_iter().zip(found.shares) {
            let Some(split) = oracle::split(side, 127) else { continue };
            let expected = equals.iter().filter(|splits| splits.contains(&split)).count() as f64
                / equals.len() as f64;
            assert!((share - expected).abs() < 0.08, "{share} is not {expected}");
            assert_eq!(share == 1.0, expected == 1.0);
        }
        assert_eq!(found.gaps.is_empty(), equals.len() == 1);
        for four in found.gaps.iter().map(|four| four.iter().fold(0u64, |all, s| all | 1 << s)) {
            assert!(four.count_ones() == 4 && blocks.iter().all(|block| block & four != four));
            n_open.set(n_open.get() + 1);
        }
    });
    assert!(n_open.get() > 20);
}
