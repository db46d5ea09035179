//! Settling weakly supported branches by quartets.
//!
//! A split counts only if every species is on its right side, so a few misplaced genes silence it.
//! A quartet with one species from each of the four subtrees around a branch is far less brittle.

use rayon::prelude::*;

use crate::control::Control;
use crate::reduce::gene::Gene;
use crate::reduce::profile::Profile;
use crate::search::spr::sparse::Neighborhood;
use crate::search::spr::{Batch, Move};
use crate::trees::binary::{BinaryTree, Edge, reverse, up};

/// A branch is weak if its lead over the better interchange is within this many standard errors.
const WEAK_WITHIN: f64 = 2.0;
/// A species counts this much less for each node between it and the branch.
const DECAY: f64 = 0.7;
/// Keeps far species from vanishing in rounding.
const LEAST_WEIGHT: f64 = 1e-6;
/// The votes are not one objective, so interchanges could cycle.
const MOST_PASSES: usize = 4;
/// Votes are rounded to this many steps, so that their sum does not depend on the threads.
const VOTE_STEPS: f64 = 1e6;
/// The three ways to pair four subtrees; the first is the tree's own.
const PAIRINGS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]];

/// For each species, which of the four subtrees it is in, and its weight.
fn species_weights(tree: &BinaryTree, subtrees: [Edge; 4]) -> Vec<(usize, f64)> {
    let mut found = vec![(0, 0.0); tree.n_leaves()];
    for (subtree, edge) in subtrees.into_iter().enumerate() {
        let mut pending = vec![(edge, 1.0f64)];
        while let Some((edge, weight)) = pending.pop() {
            let further = (weight * DECAY).max(LEAST_WEIGHT);
            pending.extend(tree.onward(edge).into_iter().flatten().map(|next| (next, further)));
            if let Some(species) = tree.leaf(tree.head(edge)) {
                found[species as usize] = (subtree, weight);
            }
        }
    }
    found
}

/// The share of the gene's quartets that have each pairing, in linear time; `None` if it misses a
/// subtree. A quartet weighs the product of its species' weights.
///
/// Each quartet ab|cd is counted at the first edge on the way from a and b to c and d: of the
/// pairs a, b behind an edge, those that were already together behind an earlier one are left out.
pub fn quartet_shares(gene: &Gene, weights: &[(usize, f64)]) -> Option<[f64; 3]> {
    let mut below = vec![[0.0; 4]; gene.nodes.len()];
    for leaf in &gene.leaves {
        let (subtree, weight) = weights[leaf.species as usize];
        below[leaf.parent as usize][subtree] += weight;
    }
    for (index, node) in gene.nodes.iter().enumerate().skip(1).rev() {
        let parent = node.parent as usize;
        below[parent] = std::array::from_fn(|i| below[parent][i] + below[index][i]);
    }
    let all = below[0];
    if all.contains(&0.0) {
        return None;
    }
    // Each edge from both ends: the node there, what lies behind that node, and what lies ahead.
    let ends =
        gene.nodes.iter().zip(&below).enumerate().skip(1).flat_map(|(index, (node, &inside))| {
            let outside: [f64; 4] = std::array::from_fn(|i| all[i] - inside[i]);
            [(index, inside, outside), (node.parent as usize, outside, inside)]
        });
    let mut together = vec![[0.0; 3]; gene.nodes.len()];
    for (node, _, ahead) in ends.clone() {
        for (sum, [a, b, ..]) in together[node].iter_mut().zip(PAIRINGS) {
            *sum += ahead[a] * ahead[b];
        }
    }
    let mut counts = [0.0; 3];
    for (node, behind, ahead) in ends {
        for (k, [a, b, c, d]) in PAIRINGS.into_iter().enumerate() {
            let earlier = together[node][k] - ahead[a] * ahead[b];
            counts[k] += (behind[a] * behind[b] - earlier) * ahead[c] * ahead[d];
        }
    }
    let quartets: f64 = all.iter().product();
    Some(counts.map(|count| count / quartets))
}

/// The better interchange across the edge above `node`, and by how many votes the edge leads it.
pub(super) fn vote(tree: &BinaryTree, node: u32, profile: &Profile) -> Option<(Move, i128)> {
    let [prune, stays] = tree.onward(reverse(up(node)))?;
    let [first, second] = tree.onward(up(node))?;
    let weights = species_weights(tree, [prune, stays, first, second]);
    let votes = profile.data().par_iter().filter_map(|entry| {
        // Squaring gives more say to a gene whose quartets agree with each other.
        let vote =
            |share: f64| i128::from(entry.weight) * (share * share * VOTE_STEPS).round() as i128;
        Some(quartet_shares(entry.gene, &weights)?.map(vote))
    });
    let add = |a: [i128; 3], b: [i128; 3]| std::array::from_fn(|i| a[i] + b[i]);
    let [own, with_first, with_second] = votes.reduce(|| [0; 3], add);
    let regraft = if with_first >= with_second { first } else { second };
    Some((Move { prune, regraft }, own - with_first.max(with_second)))
}

/// Interchanges the weak branches that the quartets vote against. Constraints keep holding.
pub fn refine(mut tree: BinaryTree, profile: &Profile, control: &Control) -> BinaryTree {
    let one_gene = profile.typical_split_weight() as f64;
    for _ in 0..MOST_PASSES {
        let contests = Neighborhood::of(&tree, profile).contests(&tree);
        let weak = (0..).zip(contests).filter(|(_, contest)| {
            contest.is_some_and(|(own, rival)| {
                let error = (one_gene * (own + rival) as f64).sqrt();
                !profile.includes_constraint(own) && (own - rival) as f64 <= WEAK_WITHIN * error
            })
        });
        let weak = weak.take_while(|_| !control.should_stop());
        let mut batch = Batch::new(&tree);
        let moves = weak.filter_map(|(node, _)| vote(&tree, node, profile));
        if moves.filter(|&(found, lead)| lead < 0 && batch.try_add(found)).count() == 0 {
            break;
        }
        tree = batch.apply();
    }
    tree
}
