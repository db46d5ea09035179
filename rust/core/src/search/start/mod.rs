//! A start tree in near-linear time: merge agreed cherries until few clusters are left, then join
//! those by their distances in the gene trees.

mod cherries;
mod joining;
pub mod paths;
mod private;

use fastrand::Rng;
use rayon::prelude::*;

use crate::reduce::profile::Profile;
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::Builder;
use crate::trees::tree::Tree;

/// Joining is the more careful method, and cheap at this size.
const JOIN_AT: usize = 128;
/// Joining is cubic; above this size, clusters are merged even without agreement.
const JOIN_AT_MOST: usize = 500;

/// Finished subtrees, and the gene trees with one leaf standing for each.
struct Clusters {
    builder: Builder,
    vertices: Vec<u32>,
    genes: Vec<(Tree, i64)>,
}

/// Ties are broken at random, so that bootstrap replicates do not agree where the data are silent.
pub fn start_tree(profile: &Profile, rng: &mut Rng) -> BinaryTree {
    let mut vertices: Vec<u32> = (0..profile.n_species as u32).collect();
    rng.shuffle(&mut vertices);
    let mut cluster_of = vec![0; vertices.len()];
    (0..).zip(&vertices).for_each(|(cluster, &species)| cluster_of[species as usize] = cluster);
    let genes = profile.data().par_iter().map(|entry| {
        let mut tree = entry.gene.to_tree();
        tree.relabel(&cluster_of);
        (tree, entry.weight)
    });
    let mut clusters =
        Clusters { builder: Builder::new(vertices.len()), vertices, genes: genes.collect() };
    let mut has_private = true;
    while clusters.vertices.len() > JOIN_AT {
        let count = clusters.vertices.len();
        let mut pairs = if has_private { private::absorptions(&clusters) } else { Vec::new() };
        has_private = !pairs.is_empty();
        if pairs.len() < count / 32 {
            pairs = cherries::agreed_pairs(&clusters);
        }
        if pairs.len() < count / 32 {
            if count <= JOIN_AT_MOST {
                break;
            }
            pairs = cherries::nearest_pairs(&clusters);
        }
        cherries::merge(&mut clusters, &pairs);
    }
    joining::join(clusters)
}

/// Genes in a few batches a thread, for work that needs a large accumulator.
fn batches(genes: &[(Tree, i64)]) -> impl ParallelIterator<Item = &[(Tree, i64)]> {
    genes.par_chunks(genes.len().div_ceil(2 * rayon::current_num_threads()).max(32))
}
