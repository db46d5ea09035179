//! Joining the clusters that only one gene has to their neighbours there, all in one pass.
//!
//! No other gene can tell where such a cluster went, so this displays splits and costs none.

use super::Clusters;
use crate::trees::tree::NONE;

/// Pairs of a cluster and a private one that joins it, in the order of joining.
pub fn absorptions(clusters: &Clusters) -> Vec<(u32, u32)> {
    let mut n_genes = vec![0u32; clusters.vertices.len()];
    let mut n_shared = 0;
    for (tree, _) in &clusters.genes {
        for cluster in tree.leaf_labels() {
            n_genes[cluster as usize] += 1;
            n_shared += usize::from(n_genes[cluster as usize] == 2);
        }
        if n_shared == n_genes.len() {
            return Vec::new();
        }
    }
    let is_private = |cluster: u32| n_genes[cluster as usize] == 1;
    let mut pairs = Vec::new();
    // For each node, a cluster that hangs from it, and whether that is now all that does.
    let mut hanging: Vec<(u32, bool)> = Vec::new();
    for (tree, _) in clusters.genes.iter().filter(|gene| gene.0.leaf_labels().any(is_private)) {
        hanging.clear();
        hanging.extend(tree.label.iter().map(|&cluster| (cluster, true)));
        for node in (1..tree.n_nodes()).rev() {
            let (species, alone) = hanging[node];
            let (sibling, only) = &mut hanging[tree.parent[node] as usize];
            if alone && *sibling == NONE {
                *sibling = species;
            } else if alone && is_private(species) {
                pairs.push((*sibling, species));
            } else if alone && is_private(*sibling) {
                pairs.push((species, std::mem::replace(sibling, species)));
            } else {
                *only = false;
            }
        }
    }
    pairs
}
