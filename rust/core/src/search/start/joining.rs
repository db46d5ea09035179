//! Neighbour joining (Saitou and Nei 1987) on mean internode distances.

use rayon::prelude::*;

use super::{Clusters, batches};
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::Builder;
use crate::trees::tree::Tree;

/// For each ordered pair of clusters, the weighted sum of their distances and the sum of weights.
fn distance_sums(genes: &[(Tree, i64)], count: usize) -> Vec<[i64; 2]> {
    let mut sums = vec![[0; 2]; count * count];
    let (mut inner_index, mut leaves, mut between) = (Vec::new(), Vec::new(), Vec::<u16>::new());
    for &(ref tree, weight) in genes {
        let width = tree.n_nodes() - tree.leaf_labels().count();
        between.resize(width * width, 0);
        between[0] = 0;
        inner_index.clear();
        inner_index.resize(tree.n_nodes(), 0);
        leaves.clear();
        let mut inner = 0;
        for node in 1..tree.n_nodes() {
            let parent = inner_index[tree.parent[node] as usize];
            if tree.is_leaf(node) {
                leaves.push((tree.label[node] as usize, parent));
                continue;
            }
            inner += 1;
            inner_index[node] = inner;
            // The path to any earlier node leads through the parent.
            for earlier in 0..inner {
                let distance = between[parent * width + earlier] + 1;
                (between[inner * width + earlier], between[earlier * width + inner]) =
                    (distance, distance);
            }
            between[inner * width + inner] = 0;
        }
        for (index, &(cluster, parent)) in leaves.iter().enumerate() {
            let (row, from) = (&mut sums[cluster * count..][..count], &between[parent * width..]);
            for &(other, other_parent) in &leaves[..index] {
                row[other][0] += weight * i64::from(from[other_parent]);
                row[other][1] += weight;
            }
        }
    }
    sums
}

fn mean_distances(clusters: &Clusters) -> Vec<Vec<f64>> {
    let count = clusters.vertices.len();
    let add = |mut a: Vec<[i64; 2]>, b: Vec<[i64; 2]>| {
        a.iter_mut().zip(b).for_each(|(a, b)| *a = [a[0] + b[0], a[1] + b[1]]);
        a
    };
    let sums = batches(&clusters.genes).map(|genes| distance_sums(genes, count)).reduce_with(add);
    let sums = sums.unwrap_or_else(|| vec![[0; 2]; count * count]);
    let mean = |a: usize, b: usize| {
        let [sum, weight] = [0, 1].map(|i| sums[a * count + b][i] + sums[b * count + a][i]);
        if a == b { 0.0 } else { sum as f64 / weight as f64 + 2.0 }
    };
    (0..count).map(|a| (0..count).map(|b| mean(a, b)).collect()).collect()
}

/// Pairs that share no gene get their shortest way through other clusters; if there is none, they
/// are farther apart than any others.
fn fill_unknown(matrix: &mut [Vec<f64>]) {
    let shorten = |&distance: &f64| if distance.is_nan() { f32::INFINITY } else { distance as f32 };
    let mut shortest: Vec<Vec<f32>> =
        matrix.iter().map(|row| row.iter().map(shorten).collect()).collect();
    for via in 0..shortest.len() {
        let onward = shortest[via].clone();
        for row in shortest.iter_mut().filter(|row| row[via].is_finite()) {
            let first = row[via];
            for (direct, rest) in row.iter_mut().zip(&onward) {
                *direct = if first + rest < *direct { first + rest } else { *direct };
            }
        }
    }
    let far =
        2.0 + shortest.iter().flatten().filter(|d| d.is_finite()).fold(0.0, |a: f32, &b| a.max(b));
    for (distance, way) in matrix.iter_mut().flatten().zip(shortest.iter().flatten()) {
        if distance.is_nan() {
            *distance = f64::from(way.min(far));
        }
    }
}

pub fn join(clusters: Clusters) -> BinaryTree {
    join_by(mean_distances(&clusters), clusters.builder, clusters.vertices)
}

/// `matrix` has the distances between the `vertices`, with NaN for those that are unknown.
pub fn join_by(
    mut matrix: Vec<Vec<f64>>,
    mut builder: Builder,
    mut vertices: Vec<u32>,
) -> BinaryTree {
    if matrix.iter().flatten().any(|distance| distance.is_nan()) {
        fill_unknown(&mut matrix);
    }
    let mut totals: Vec<f64> = matrix.iter().map(|row| row.iter().sum()).collect();
    while vertices.len() > 1 {
        let others = vertices.len() as f64 - 2.0;
        let mut best = (f64::INFINITY, 0, 1);
        for (b, row) in matrix.iter().enumerate() {
            for (a, (distance, total)) in row[..b].iter().zip(&totals).enumerate() {
                let criterion = others * distance - total - totals[b];
                if criterion < best.0 {
                    best = (criterion, a, b);
                }
            }
        }
        let (_, a, b) = best;
        vertices[a] = builder.join(vertices[a], vertices[b]);
        let apart = matrix[a][b];
        for other in (0..vertices.len()).filter(|&other| other != a && other != b) {
            let both = matrix[a][other] + matrix[b][other];
            let joined = (both - apart) / 2.0;
            (matrix[a][other], matrix[other][a]) = (joined, joined);
            totals[other] += joined - both;
        }
        vertices.swap_remove(b);
        totals.swap_remove(b);
        matrix.swap_remove(b);
        matrix.iter_mut().for_each(|row| _ = row.swap_remove(b));
        totals[a] = matrix[a].iter().sum();
    }
    builder.finish()
}
