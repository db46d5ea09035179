use mulrf_core::read::Forest;
use mulrf_core::reduce::cut::{Cut, Cuts};
use mulrf_core::reduce::decompose;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

fn cuts(trees: &[Tree]) -> Cuts {
    let families =
        Families { n_species: 64, trees: trees.to_vec(), weights: vec![1.0; trees.len()] };
    Cuts::new(&families, &Control::default())
}

fn decompose(tree: &Tree) -> Vec<Tree> {
    decompose::decompose(tree, &cuts(std::slice::from_ref(tree)).families[0])
}

#[test]
fn overlaps_match_comparing_the_sets_of_species() {
    for_seeds(1000, |rng| {
        let labels: Vec<u32> = (0..rng.usize(3..60)).map(|_| rng.u32(..25)).collect();
        let tree = random::rooted_tree(&labels, rng.bool(), rng).unrooted();
        let cut = Cut::at_every_overlap(&tree);
        let expected = oracle::overlaps(&tree.rerooted(cut.root.unwrap() as usize));
        let expected: Vec<_> = (0..).zip(expected).filter(|&(_, share)| share > 0.0).collect();
        let found = cut.copies.iter().map(|overlap| {
            (overlap.node, f64::from(overlap.shared) / f64::from(overlap.n_species))
        });
        assert_eq!(found.collect::<Vec<_>>(), expected);
    });
}

#[test]
fn a_faint_overlap_is_cut_only_where_such_overlaps_are_rare() {
    let text = "((((a,b),(c,(d,e))),((f,g),(h,(i,a)))),(((a,b),(c,(d,e))),((f,g),(h,i))));
                (((a,b),(c,d)),((a,b),(c,d)));";
    let [transferred, duplicated] = &Forest::from_newick(text).unwrap().trees[..] else { panic!() };
    let mut among = |n_duplicated| {
        let mut trees = vec![duplicated.clone(); n_duplicated];
        trees.push(transferred.clone());
        let found = cuts(&trees);
        assert_eq!(found.families[0].copies.len(), 1);
        found.families[n_duplicated].copies.len()
    };
    assert_eq!([20, 2].map(&mut among), [2, 1]);
}

#[test]
fn subtrees_are_single_copy_and_borrow_at_most_one_leaf_each() {
    for_seeds(3000, |rng| {
        let kinds = rng.u32(1..25);
        let labels: Vec<u32> = (0..rng.usize(1..60)).map(|_| rng.u32(..kinds)).collect();
        let subtrees = decompose(&random::rooted_tree(&labels, rng.bool(), rng).unrooted());
        for subtree in &subtrees {
            assert_eq!(subtree.distinct_labels().len(), subtree.leaf_labels().count());
            assert_eq!(subtree.unrooted().parent, subtree.parent);
            assert!(subtree.leaf_labels().all(|label| labels.contains(&label)));
        }
        let leaves: usize = subtrees.iter().map(|subtree| subtree.leaf_labels().count()).sum();
        assert!(leaves <= labels.len() + subtrees.len());
    });
}

#[test]
fn a_copy_that_is_cut_off_keeps_its_outgroup() {
    let text = "((((a,b),c),((a,b),c)),(d,(e,(f,g))));";
    let subtrees = decompose(&Forest::from_newick(text).unwrap().trees[0]);
    let mut sizes: Vec<_> = subtrees.iter().map(|subtree| subtree.leaf_labels().count()).collect();
    sizes.sort();
    assert_eq!(sizes, [4, 7]);
}

#[test]
fn a_single_copy_tree_is_its_own_subtree() {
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
        let subtrees = decompose(&family.rerooted(root).unrooted());
        let found: Vec<_> = subtrees.iter().map(oracle::species_splits).collect();
        assert_eq!(found, vec![oracle::species_splits(species_tree); 2]);
    }
}
