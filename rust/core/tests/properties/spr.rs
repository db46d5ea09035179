use std::collections::BTreeSet;

use mulrf_core::assess::score::distances;
use mulrf_core::search::spr::sparse::Neighborhood;
use mulrf_core::search::spr::{Batch, moves_from, paper};
use mulrf_core::trees::binary::down;
use mulrf_core::trees::resolve::Resolved;
use mulrf_core::{Criterion, Families, Problem, Tree};

use crate::oracle::{self, assert_close};
use crate::random::{self, for_seeds};

#[test]
fn every_move_scores_the_same_by_all_three_methods() {
    for_seeds(150, |rng| {
        let n = rng.usize(4..13);
        // Now and then, more genes than fit one block.
        let count = if rng.u8(..15) == 0 { 200 } else { rng.usize(1..8) };
        let families = random::families(n, count, rng);
        let problem = Problem::new(&families, Criterion::default());
        let profile = problem.plain_profile();
        let tree = Resolved::arbitrarily(&random::species_tree(n, false, rng)).tree;
        let before = oracle::score(&tree.to_tree(), &families);
        let (sparse, paper) = (Neighborhood::of(&tree, &profile), paper::Scorer::new(&profile));
        let mut best = i64::MIN;
        for prune in tree.edges() {
            let (mut fast, mut slow) =
                (sparse.score_moves(&tree, prune), paper.score_moves(&tree, prune));
            fast.sort();
            slow.sort();
            assert_eq!(fast, slow);
            for (found, change) in fast {
                let after = oracle::score(&found.applied_to(&tree).to_tree(), &families);
                assert_close(before - problem.distance_worth(change), after);
                best = best.max(change);
            }
        }
        assert_eq!(sparse.best_move(&tree).unwrap().1, best);
    });
}

#[test]
fn small_genes_on_a_large_tree_score_as_by_the_papers_method() {
    for_seeds(3, |rng| {
        let n = 600;
        let species = random::species_tree(n, false, rng);
        let order: Vec<u32> = species.leaf_labels().collect();
        let gene = |index: usize| {
            let size = if index.is_multiple_of(40) { n } else { rng.usize(4..12) };
            let start = rng.usize(..=n - size);
            let mut labels = order[start..start + size].to_vec();
            labels[0] = rng.u32(..n as u32);
            random::rooted_tree(&labels, false, rng).unrooted()
        };
        let trees = (0..200).map(gene).collect();
        let families = Families { n_species: n, trees, weights: vec![1.0; 200] };
        let problem = Problem::new(&families, Criterion::default());
        let (profile, tree) = (problem.plain_profile(), Resolved::arbitrarily(&species).tree);
        let (sparse, paper) = (Neighborhood::of(&tree, &profile), paper::Scorer::new(&profile));
        assert_eq!(sparse.earnings(&tree).iter().sum::<i64>(), 2 * sparse.displayed());
        let margins = sparse.margins(&tree);
        for node in tree.lower_nodes().step_by(23).filter(|&node| tree.leaf(node).is_none()) {
            let prune = down(node + 1);
            let (mut fast, mut slow) =
                (sparse.score_moves(&tree, prune), paper.score_moves(&tree, prune));
            fast.sort();
            slow.sort();
            assert_eq!(fast, slow);
            let across = slow.iter().filter(|found| found.0.interchanged_node(&tree) == Some(node));
            assert_eq!(margins[node as usize], across.map(|found| -found.1).min());
        }
    });
}

#[test]
fn neighbors_are_distinct_and_as_many_as_theory_says() {
    for_seeds(40, |rng| {
        let n = rng.usize(4..14);
        let tree = Resolved::arbitrarily(&random::species_tree(n, false, rng)).tree;
        let all: Vec<_> = tree.edges().flat_map(|prune| moves_from(&tree, prune)).collect();
        let distinct: Vec<_> =
            all.iter().copied().filter(|found| found.is_distinct(&tree)).collect();
        let [all_trees, trees] = [&all, &distinct].map(|moves| -> BTreeSet<_> {
            moves
                .iter()
                .map(|found| oracle::species_splits(&found.applied_to(&tree).to_tree()))
                .collect()
        });
        assert_eq!(distinct.len(), 2 * (n - 3) * (2 * n - 7));
        assert_eq!(trees.len(), distinct.len());
        assert_eq!(trees, all_trees);
        assert!(!trees.contains(&oracle::species_splits(&tree.to_tree())));
    });
}

#[test]
fn changes_in_a_batch_add_up_even_with_support_weights() {
    for_seeds(200, |rng| {
        let n = rng.usize(10..50);
        let families = random::families(n, 10, rng);
        let criterion =
            Criterion { full_support: rng.bool().then_some(100.0), ..Criterion::default() };
        let problem = Problem::new(&families, criterion);
        let objective = |tree: &Tree| -> f64 {
            distances(&problem, tree).iter().zip(&families.weights).map(|(d, w)| d.value * w).sum()
        };
        let ordered: Vec<u32> = (0..n as u32).collect();
        let tree =
            Resolved::arbitrarily(&random::rooted_tree(&ordered, false, rng).unrooted()).tree;
        let mut moves =
            Neighborhood::of(&tree, &problem.plain_profile()).best_moves(&tree, i64::MIN);
        rng.shuffle(&mut moves);
        let mut batch = Batch::new(&tree);
        let change = moves.iter().filter(|(found, _)| batch.try_add(*found)).map(|m| m.1).sum();
        let expected = objective(&tree.to_tree()) - problem.distance_worth(change);
        assert_close(objective(&batch.apply().to_tree()), expected);
    });
}
