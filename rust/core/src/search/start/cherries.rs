//! Merging clusters that the gene trees place side by side.

use std::cmp::Reverse;

use foldhash::{HashMap, HashMapExt};
use rayon::prelude::*;

use super::{Clusters, batches};
use crate::trees::tree::{NONE, Tree};

type Pair = (u32, u32);

/// Lets each node vote for the two leaves nearest to it, and returns the pairs by falling vote.
/// `worth` weighs a vote by the leaves' total distance and the node's degree.
fn tally(clusters: &Clusters, worth: impl Fn(u32, u32) -> i64 + Sync) -> Vec<(Pair, i64)> {
    let count = |genes: &[(Tree, i64)]| {
        let mut votes: HashMap<Pair, i64> = HashMap::new();
        let mut nearest = Vec::new();
        for (tree, weight) in genes {
            nearest.clear();
            nearest.resize(tree.n_nodes(), ([(NONE, NONE); 2], 1));
            nearest[0].1 = 0;
            for node in (0..tree.n_nodes()).rev() {
                let ([a, b], degree) = nearest[node];
                let mut offer = (1, tree.label[node]);
                if !tree.is_leaf(node) {
                    offer = (a.0 + 1, a.1);
                    let vote = weight * worth(a.0 + b.0, degree);
                    if vote > 0 {
                        *votes.entry((a.1.min(b.1), a.1.max(b.1))).or_default() += vote;
                    }
                }
                if let Some(([a, b], degree)) = nearest.get_mut(tree.parent[node] as usize) {
                    (*a, *b, *degree) = (offer.min(*a), offer.max(*a).min(*b), *degree + 1);
                }
            }
        }
        votes
    };
    let votes = batches(&clusters.genes).map(count).reduce_with(|mut total, part| {
        part.into_iter().for_each(|(pair, vote)| *total.entry(pair).or_default() += vote);
        total
    });
    let mut votes: Vec<_> = votes.unwrap_or_default().into_iter().collect();
    votes.par_sort_unstable_by_key(|&(pair, vote)| (Reverse(vote), pair));
    votes
}

/// Pairs that are each other's most frequent partner in cherries, and are so in at least a quarter
/// of the genes that have the rarer one.
pub fn agreed_pairs(clusters: &Clusters) -> Vec<Pair> {
    let count = clusters.vertices.len();
    let occurrences = batches(&clusters.genes).map(|genes| {
        let mut seen = vec![0; count];
        for (tree, weight) in genes {
            tree.leaf_labels().for_each(|cluster| seen[cluster as usize] += weight);
        }
        seen
    });
    let add = |a: Vec<i64>, b: Vec<i64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
    let occurrences = occurrences.reduce(|| vec![0; count], add);
    let mut has_better = vec![false; count];
    let mut pairs = Vec::new();
    for ((a, b), vote) in tally(clusters, |length, degree| i64::from(length == 2 && degree == 3)) {
        let (i, j) = (a as usize, b as usize);
        if !has_better[i] && !has_better[j] && 4 * vote >= occurrences[i].min(occurrences[j]) {
            pairs.push((a, b));
        }
        (has_better[i], has_better[j]) = (true, true);
    }
    pairs
}

/// Enough pairs to make progress on a caterpillar, or on species that no gene links.
pub fn nearest_pairs(clusters: &Clusters) -> Vec<Pair> {
    let count = clusters.vertices.len() as u32;
    let voted = tally(clusters, |length, _| 64 >> (length - 2).min(6)).into_iter().map(|v| v.0);
    let mut taken = vec![false; count as usize];
    let mut take = |&(a, b): &Pair| {
        let free = !taken[a as usize] && !taken[b as usize];
        [a, b].into_iter().for_each(|cluster| taken[cluster as usize] |= free);
        free
    };
    let mut pairs: Vec<Pair> = voted.filter(|pair| take(pair)).take(count as usize / 8).collect();
    // Pairing strangers scrambles the tree, so it is the last resort.
    let lacking = (count as usize / 64).saturating_sub(pairs.len());
    let mut linked = vec![false; count as usize];
    clusters.genes.iter().flat_map(|g| g.0.leaf_labels()).for_each(|c| linked[c as usize] = true);
    let mut strangers: Vec<u32> = (0..count).filter(|&cluster| !taken[cluster as usize]).collect();
    strangers.sort_by_key(|&cluster| linked[cluster as usize]);
    let arbitrary = strangers.chunks_exact(2).map(|two| (two[0].min(two[1]), two[0].max(two[1])));
    pairs.extend(arbitrary.take(lacking));
    pairs
}

/// Joins each pair, in order. In a gene with both, the first one's leaf stands for the new cluster.
pub fn merge(clusters: &mut Clusters, pairs: &[Pair]) {
    let count = clusters.vertices.len();
    let mut yields_to = vec![NONE; count];
    for &(a, b) in pairs {
        let vertices = &mut clusters.vertices;
        vertices[a as usize] = clusters.builder.join(vertices[a as usize], vertices[b as usize]);
        yields_to[b as usize] = a;
    }
    let (mut renumbered, mut vertices) = (vec![NONE; count], Vec::new());
    for cluster in (0..count).filter(|&cluster| yields_to[cluster] == NONE) {
        renumbered[cluster] = vertices.len() as u32;
        vertices.push(clusters.vertices[cluster]);
    }
    pairs.iter().rev().for_each(|&(a, b)| renumbered[b as usize] = renumbered[a as usize]);
    clusters.vertices = vertices;
    let genes = clusters.genes.par_iter_mut().enumerate();
    genes.for_each_init(
        || vec![usize::MAX; count],
        |seen_in, (index, (tree, _))| {
            tree.leaf_labels().for_each(|cluster| seen_in[cluster as usize] = index);
            let first_of = |node: usize| yields_to[tree.label[node] as usize] as usize;
            *tree = tree.restricted(|node| seen_in.get(first_of(node)) != Some(&index));
            tree.relabel(&renumbered);
        },
    );
    clusters.genes.retain(|(tree, _)| tree.n_nodes() > 1);
}
