use std::collections::BTreeSet;

use mulrf_core::assess::duplications::{Duplications, on_branches};
use mulrf_core::assess::measure::{Wanted, measure};
use mulrf_core::assess::reconcile::with_rooted_families;
use mulrf_core::assess::{family_votes, orthologs, stability};
use mulrf_core::reduce::evidence::SupportScale;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::votes::Voters;
use mulrf_core::{Control, Families, Tree};

use crate::oracle;
use crate::quartets::{PERCENT, varied_families};
use crate::random::{self, for_seeds};

/// Each family as it is rooted, with the ranks of its leaves for labels.
fn rooted(trees: &[Tree], species_tree: &Tree) -> Vec<Tree> {
    with_rooted_families(trees, species_tree, |_| None, |_, gene| gene.clone())
}

fn sides_below(tree: &Tree, below: &[u64], node: usize) -> Vec<u64> {
    let children = (1..tree.n_nodes()).filter(|&child| tree.parent[child] as usize == node);
    children.map(|child| below[child]).collect()
}

fn species_below(rooted: &Tree, family: &Tree) -> Vec<u64> {
    let species: Vec<u32> = family.leaf_labels().collect();
    oracle::clusters(rooted, |_, rank| 1 << species[rank as usize])
}

#[test]
fn duplications_go_on_the_branch_to_the_least_clade_with_their_species() {
    for_seeds(400, |rng| {
        let n = rng.usize(3..12);
        let unrooted = random::species_tree(n, rng.bool(), rng);
        let species_tree = unrooted.rerooted(rng.usize(1..unrooted.n_nodes()));
        let families = Families { weights: vec![1.0; 5], ..random::families(n, 5, rng) };
        let trees = &families.trees;
        let clades = oracle::clusters(&species_tree, |_, label| 1 << label);
        let span = |set: u64| (0..clades.len()).rfind(|&node| clades[node] & set == set).unwrap();
        let mut expected = vec![Duplications::default(); clades.len()];
        for (family, gene) in trees.iter().zip(rooted(trees, &species_tree)) {
            let (below, mut places) = (species_below(&gene, family), BTreeSet::new());
            for node in 0..gene.n_nodes() {
                if let [a, b] = sides_below(&gene, &below, node)[..]
                    && a & b != 0
                {
                    expected[span(a | b)].count += 1.0;
                    places.insert(span(a | b));
                }
            }
            places.iter().for_each(|&node| expected[node].families += 1.0);
            let present = oracle::clusters(family, |_, label| 1 << label)[0];
            for (node, edge) in expected.iter_mut().enumerate() {
                let sides = sides_below(&species_tree, &clades, node);
                let reached = sides.iter().filter(|&side| side & present != 0).count();
                let shows = reached > 1 || (sides.is_empty() && clades[node] & present != 0);
                edge.informative += f64::from(u8::from(shows));
            }
        }
        assert_eq!(on_branches(&families, Samples::NONE, &species_tree), expected);
    });
}

#[test]
fn groups_are_restrictions_whose_genes_never_meet_at_an_overlap() {
    for_seeds(600, |rng| {
        let n = rng.usize(4..14);
        let species_tree = random::rooted_species_tree(n, rng).tree;
        let labels: Vec<u32> = (0..rng.usize(1..40)).map(|at| (at % n) as u32).collect();
        let mut trees = [random::rooted_tree(&labels, rng.bool(), rng).unrooted()];
        (1..trees[0].n_nodes()).for_each(|node| trees[0].set_support(node, rng.f32()));
        let gene = &rooted(&trees, &species_tree)[0];
        let (ranks, species) =
            (oracle::clusters(gene, |_, r| 1 << r), species_below(gene, &trees[0]));
        let mut seen = 0;
        for group in &orthologs::groups(&trees, None, &[None], &species_tree, &[])[0] {
            let members = oracle::clusters(group, |_, rank| 1 << rank)[0];
            assert_eq!(seen & members, 0);
            seen |= members;
            for node in 0..gene.n_nodes() {
                let meet = sides_below(gene, &ranks, node).iter().all(|side| side & members != 0);
                assert!(
                    !matches!(sides_below(gene, &species, node)[..], [a, b] if meet && a & b != 0)
                );
            }
            let rank = |leaf: usize| (0..leaf).filter(|&node| trees[0].is_leaf(node)).count();
            let expected = trees[0].restricted(|leaf| members >> rank(leaf) & 1 == 1);
            assert_eq!(oracle::supported_splits(group), oracle::supported_splits(&expected));
        }
    });
}

#[test]
fn the_pulls_add_up_to_the_shares_and_the_strongest_are_the_strongest() {
    for_seeds(120, |rng| {
        let n = rng.usize(4..12);
        let (families, tree) = (varied_families(n, rng), random::species_tree(n, rng.bool(), rng));
        let (cut, control) = (CutFamilies::new(&families, PERCENT, None), Control::default());
        let voters = Voters::new(&cut, Samples::NONE, &control);
        let named = (&tree, &Vec::from_iter(0..n as u32)[..]);
        let strongest = family_votes::strongest(named, &voters, 2);
        for (node, found) in
            measure(named, &families, &voters, Wanted::default()).edges.iter().enumerate()
        {
            let Some(quartets) = found.quartets else { continue };
            let every = family_votes::at_branch(named, &voters, node);
            let sums = [0, 1, 2].map(|k| every.iter().map(|vote| vote.votes[k]).sum::<f64>());
            for k in 0..3 {
                assert!((sums[k] / sums.iter().sum::<f64>() - quartets.shares[k]).abs() < 1e-5);
                let lead = |p: &family_votes::FamilyVote| {
                    p.votes[k] - p.votes[(k + 1) % 3].max(p.votes[(k + 2) % 3])
                };
                let mut leading: Vec<_> = every.iter().copied().filter(|p| lead(p) > 0.0).collect();
                leading.sort_by(|a, b| lead(b).total_cmp(&lead(a)));
                // A branch's wide votes are rounded otherwise when it is asked about alone.
                assert_eq!(strongest[node][k].len(), leading.len().min(2));
                for (found, expected) in strongest[node][k].iter().zip(&leading) {
                    assert_eq!(found.family, expected.family);
                    assert!((lead(found) - lead(expected)).abs() < 1e-5);
                }
            }
        }
    });
}

#[test]
fn stability_is_close_to_a_count_over_all_quartets() {
    for_seeds(60, |rng| {
        let n = rng.usize(4..12);
        let (tree, gene) = (random::species_tree(n, true, rng), random::species_tree(n, true, rng));
        let (in_tree, other) = (oracle::species_splits(&tree), oracle::species_splits(&gene));
        let mut sums = vec![[0.0; 2]; n];
        for four in (0..1u64 << n).filter(|set| set.count_ones() == 4) {
            let split = |side: &u64| oracle::split(side & four, four);
            let Some(found) = other.iter().find_map(split) else { continue };
            for expected in in_tree.iter().filter_map(split) {
                for species in (0..n).filter(|species| four >> species & 1 == 1) {
                    sums[species][0] += f64::from(u8::from(expected == found));
                    sums[species][1] += 1.0;
                }
            }
        }
        let families = Families { n_species: n, trees: vec![gene], weights: vec![1.0] };
        let (cut, control) =
            (CutFamilies::new(&families, SupportScale::default(), None), Control::default());
        let found = stability::stability(&tree, &Voters::new(&cut, Samples::NONE, &control));
        for (found, [agreeing, all]) in found.into_iter().zip(sums) {
            assert_eq!(found.is_some(), all > 0.0);
            assert!(found.is_none_or(|found| (found - agreeing / all).abs() < 0.04));
        }
    });
}
