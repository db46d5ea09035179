//! What only thousands of families call for: a draw of them, and a smaller table of ancestors.

use std::iter::repeat_n;

use mulrf_core::assess::even_sample::EvenSample;
use mulrf_core::reduce::drawn::{FAMILIES_A_SPECIES, draw};
use mulrf_core::trees::range_min::{Ancestors, CompactAncestors};

use crate::random::{self, for_seeds};

#[test]
fn the_compact_table_has_the_same_ancestors() {
    for_seeds(100, |rng| {
        let tree = random::species_tree(rng.usize(2..60), rng.bool(), rng);
        let (full, compact) = (Ancestors::new(&tree.parent), CompactAncestors::new(&tree.parent));
        let nodes = 0..tree.n_nodes() as u32;
        for (a, b) in nodes.clone().flat_map(|a| nodes.clone().map(move |b| (a, b))) {
            assert_eq!(compact.lca(a, b), full.lca(a, b));
        }
    });
}

#[test]
fn so_does_that_of_a_tree_too_large_for_short_numbers() {
    for_seeds(1, |rng| {
        let tree = random::species_tree(40_000, false, rng);
        let (full, compact) = (Ancestors::new(&tree.parent), CompactAncestors::new(&tree.parent));
        for _ in 0..10_000 {
            let a = rng.u32(100..tree.n_nodes() as u32);
            let b = if rng.bool() { a - rng.u32(..100) } else { rng.u32(..a) };
            assert_eq!(compact.lca(a, b), full.lca(a, b));
        }
    });
}

#[test]
fn a_draw_has_enough_families_for_each_species_and_no_idle_one() {
    for_seeds(10, |rng| {
        let shares = [0.9, 0.5, 0.3 * rng.f64(), 0.01];
        let family = |_| {
            (0..8)
                .map(|copy| copy % 4)
                .filter(|&label| rng.f64() < shares[label as usize])
                .collect()
        };
        let families: Vec<Vec<u32>> = (0..5000).map(family).collect();
        let mut places = vec![Vec::new(); 4];
        let species_of = |number: usize| families[number].iter().copied();
        let drawn =
            draw(repeat_n(1.0, 5000), (4, FAMILIES_A_SPECIES), species_of, |label, place| {
                places[label as usize].push(place as usize)
            });
        for (species, places) in (0..).zip(&places) {
            let n_with = families.iter().filter(|family| family.contains(&species)).count();
            assert_eq!(places.len(), n_with.min(FAMILIES_A_SPECIES));
            assert!(places.is_sorted_by(|a, b| a < b));
            assert!(places.iter().all(|&place| families[drawn[place]].contains(&species)));
        }
        let fewer = draw(repeat_n(1.0, 5000), (4, 100), species_of, |_, _| {});
        assert!(fewer.len() < drawn.len() && fewer.iter().all(|number| drawn.contains(number)));
        assert!((0..drawn.len()).all(|place| places.iter().any(|listed| listed.contains(&place))));
        let halves = draw(repeat_n(0.5, 5000), (4, 50), species_of, |_, _| {});
        assert!(halves.len().abs_diff(fewer.len()) <= 4);
    });
}

#[test]
fn an_even_sample_is_every_so_manieth_value_and_stands_for_all() {
    for_seeds(300, |rng| {
        let (most, length) = (2 * rng.usize(1..20), rng.usize(1..500));
        let mut sample = EvenSample::new(most);
        (0..length).for_each(|value| sample.offer(|| value));
        let stride = length.div_ceil(most).next_power_of_two();
        assert!(sample.values().map(|entry| *entry.0).eq((0..length).step_by(stride)));
        assert!((sample.values().map(|entry| entry.1).sum::<f64>() - length as f64).abs() < 1e-9);
    });
}
