use mulrf_core::Tree;
use mulrf_core::assess::outliers::expectation::Expectation;
use mulrf_core::assess::outliers::gene_paths::GenePaths;

use crate::random::{self, for_seeds};

fn path(tree: &Tree, mut a: usize, mut b: usize) -> f64 {
    let mut sum = 0.0;
    while a != b {
        (a, b) = (a.max(b), a.min(b));
        (sum, a) = (sum + f64::from(tree.length(a).unwrap_or(0.0)), tree.parent[a] as usize);
    }
    sum
}

#[test]
fn the_mean_path_and_the_nearest_gene_are_those_of_all_pairs() {
    for_seeds(300, |rng| {
        let n = rng.usize(4..12);
        let species_tree = random::species_tree(n, false, rng);
        let expectation = Expectation::new(&species_tree, &vec![(1.0, 1.0); 2 * n]).unwrap();
        let mut tree = random::family(n, true, rng).unrooted();
        random::add_lengths(&mut tree, rng);
        let Some(paths) = GenePaths::new(&tree, &expectation) else { return };
        let leaves = Vec::from_iter((0..tree.n_nodes()).filter(|&node| tree.is_leaf(node)));
        for &leaf in &leaves {
            let others = || leaves.iter().copied().filter(|&other| other != leaf);
            let pairs =
                others().flat_map(|a| others().filter(move |&b| a < b).map(move |b| (a, b)));
            let all = Vec::from_iter(pairs.map(|(a, b)| path(&tree, a, b)));
            let mean = (all.iter().sum::<f64>() / all.len() as f64).max(paths.one_change);
            let nearest = others().map(|other| path(&tree, leaf, other)).fold(f64::MAX, f64::min);
            let place = paths.place(leaf);
            assert!((place.mean_path - mean).abs() < 1e-4 && (place.path - nearest).abs() < 1e-4);
        }
    });
}
