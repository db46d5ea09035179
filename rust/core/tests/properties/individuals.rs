//! Families of individuals, against the sides of their edges.

use fastrand::Rng;
use mulrf_core::assess::monophyly::monophyly;
use mulrf_core::reduce::cut::Cuts;
use mulrf_core::reduce::individuals::Individuals;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::random::{self, for_seeds};

/// Each three individuals are one species.
fn in_threes(trees: Vec<Tree>, n_species: usize) -> Individuals {
    let families = Families { n_species: 3 * n_species, weights: vec![1.0; trees.len()], trees };
    Individuals {
        families,
        species_of: (0..3 * n_species as u32).map(|label| label / 3).collect(),
        n_species,
    }
}

fn cut(individuals: &Individuals) -> CutFamilies {
    let (families, control) = (&individuals.families, &Control::default());
    let (cuts, species_of) = (Cuts::new(families, control), Some(&individuals.species_of[..]));
    CutFamilies::watched((families, Samples::NONE), &cuts, species_of, Default::default(), control)
}

#[test]
fn individuals_form_a_clade_where_an_edge_parts_them_from_the_rest() {
    for_seeds(2000, |rng| {
        let mut labels: Vec<u32> = (0..12).filter(|&label| label % 3 == 0 || rng.bool()).collect();
        let turned = rng.usize(..labels.len());
        labels.rotate_left(turned);
        let mut gene = random::rooted_tree(&labels, rng.bool(), rng).unrooted();
        random::add_lengths(&mut gene, rng);
        let (all, splits) =
            (oracle::clusters(&gene, |_, label| 1 << label)[0], oracle::species_splits(&gene));
        let expected = (0..4).map(|species| oracle::split(all & 7 << (3 * species), all));
        let expected: Vec<_> =
            expected.map(|split| split.map(|split| f64::from(splits.contains(&split)))).collect();
        let cut = cut(&in_threes(vec![gene], 4));
        assert_eq!(monophyly(4, &Voters::new(&cut, Samples::NONE, &Control::default())), expected);
    });
}

#[test]
fn one_of_each_keeps_all_the_copies_of_one_individual_and_favours_none() {
    // Individual k has k + 1 copies.
    let gene =
        random::rooted_tree(&[0, 1, 1, 2, 2, 2, 3, 6], false, &mut Rng::with_seed(0)).unrooted();
    let mut times = [0; 3];
    for tree in in_threes(vec![gene.clone(); 3000], 3).one_of_each().trees {
        assert_eq!(tree.distinct_labels(), [0, 1, 2]);
        times[tree.leaf_labels().count() - 3] += 1;
    }
    assert!(times.iter().all(|count| (900..1100).contains(count)), "{times:?}");
    let one_family = in_threes(vec![gene], 3);
    let in_turn = one_family.in_turns(0, |_| true).take(3);
    let mut sizes: Vec<_> = in_turn.map(|tree| tree.leaf_labels().count()).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [3, 4, 5]);
}

#[test]
fn a_subtree_of_very_many_individuals_is_thinned_evenly() {
    let labels: Vec<u32> = (0..90_000).collect();
    let gene = random::rooted_tree(&labels, false, &mut Rng::with_seed(0)).unrooted();
    let found = cut(&in_threes(vec![gene], 30_000));
    let subtree = &found.families[0].subtrees[0];
    assert_eq!((subtree.n_species, subtree.tips.len()), (30_000, 60_001));
}
