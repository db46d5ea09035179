use mulrf_core::assess::compare::{MAX_WORK, mul_tree_distance};
use mulrf_core::{Control, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

/// The least distance over all ways to pair the remaining leaves of `b` with those of `a`.
fn brute_force(a: &Tree, b: &Tree, partners: &mut Vec<usize>) -> usize {
    let Some(label) = b.leaf_labels().nth(partners.len()) else {
        let ours = oracle::splits(a, |leaf, _| 1 << leaf);
        return ours
            .symmetric_difference(&oracle::splits(b, |leaf, _| 1 << partners[leaf]))
            .count();
    };
    let mut least = usize::MAX;
    for (leaf, other) in a.leaf_labels().enumerate() {
        if other == label && !partners.contains(&leaf) {
            partners.push(leaf);
            least = least.min(brute_force(a, b, partners));
            partners.pop();
        }
    }
    least
}

#[test]
fn the_distance_matches_brute_force() {
    for_seeds(500, |rng| {
        let kinds = rng.u32(2..5);
        let mut labels: Vec<u32> = (0..rng.u32(1..11)).map(|leaf| leaf % kinds).collect();
        let [a, b] = [(); 2].map(|()| {
            rng.shuffle(&mut labels);
            random::rooted_tree(&labels, rng.bool(), rng).unrooted()
        });
        let found = mul_tree_distance(&a, &b, MAX_WORK, &Control::default());
        assert_eq!(found, Some(brute_force(&a, &b, &mut Vec::new())));
    });
}

#[test]
fn too_much_work_is_refused() {
    let (labels, rng) = ([0, 1].repeat(40), &mut fastrand::Rng::with_seed(0));
    let [a, b] = [(); 2].map(|()| random::rooted_tree(&labels, false, rng).unrooted());
    assert_eq!(mul_tree_distance(&a, &b, 10_000, &Control::default()), None);
}
