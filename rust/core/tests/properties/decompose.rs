use mulrf_core::decompose::decompose;
use mulrf_core::read::Forest;

use crate::oracle;
use crate::random::{self, for_seeds};

#[test]
fn pieces_are_single_copy_and_use_no_leaf_twice() {
    for_seeds(3000, |rng| {
        let kinds = rng.u32(1..15);
        let labels: Vec<u32> = (0..rng.usize(1..60)).map(|_| rng.u32(..kinds)).collect();
        let family = random::rooted_tree(&labels, rng.bool(), rng).unrooted();
        let mut unused = labels.clone();
        for piece in decompose(&family) {
            assert_eq!(piece.distinct_labels().len(), piece.leaf_labels().count());
            assert_eq!(piece.unrooted().parent, piece.parent);
            for label in piece.leaf_labels() {
                unused.swap_remove(unused.iter().position(|&other| other == label).unwrap());
            }
        }
    });
}

#[test]
fn a_single_copy_tree_is_its_own_piece() {
    for_seeds(200, |rng| {
        let tree = random::species_tree(rng.usize(1..30), true, rng);
        assert_eq!(decompose(&tree), [tree]);
    });
}

#[test]
fn an_ancient_duplication_gives_back_both_copies_wherever_the_root_was() {
    let text = "((a,b),(c,(d,e))); (((a,b),(c,(d,e))),((a,b),(c,(d,e))));";
    let [species_tree, family] = &Forest::from_newick(text).unwrap().trees[..] else { panic!() };
    for root in 1..family.n_nodes() {
        let pieces = decompose(&family.rerooted(root).unrooted());
        let found: Vec<_> = pieces.iter().map(oracle::species_splits).collect();
        assert_eq!(found, vec![oracle::species_splits(species_tree); 2]);
    }
}
