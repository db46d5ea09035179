//! What the species tree leads one to expect of two genes.

use crate::reduce::gene_root::midpoint;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::Tree;

/// The tree is rooted at its midpoint, so that the run's own root plays no part.
pub struct Expectation {
    ancestors: Ancestors,
    node_of: Vec<u32>,
    /// From the root to each node: in the gene trees' unit, and in coalescent units.
    depths: Vec<(f64, f64)>,
}

impl Expectation {
    /// From an unrooted tree, and the two lengths of the edge above each node. `None` if it has no lengths.
    pub fn new(tree: &Tree, lengths: &[(f64, f64)]) -> Option<Self> {
        let mut measured = tree.clone();
        (1..tree.n_nodes()).for_each(|node| measured.set_length(node, lengths[node].0 as f32));
        let (rooted, old_edges) = tree.traced_rerooted_topology(midpoint(&measured)?);
        let mut depths = vec![(0.0, 0.0); rooted.n_nodes()];
        for node in 1..rooted.n_nodes() {
            let (parent, edge) =
                (rooted.parent[node] as usize, lengths[old_edges[node].node as usize]);
            let part = if parent == 0 { 0.5 } else { 1.0 };
            depths[node] = (depths[parent].0 + part * edge.0, depths[parent].1 + part * edge.1);
        }
        let (ancestors, node_of) = (Ancestors::new(&rooted.parent), rooted.leaf_nodes());
        Some(Self { ancestors, node_of, depths })
    }

    pub fn n_species(&self) -> usize {
        self.node_of.len()
    }

    pub fn leaf_of(&self, species: u32) -> u32 {
        self.node_of[species as usize]
    }

    pub fn ancestor(&self, a: u32, b: u32) -> u32 {
        self.ancestors.lca(a, b)
    }

    /// The path between two species.
    pub fn between(&self, a: u32, b: u32) -> f64 {
        let (a, b) = (self.leaf_of(a), self.leaf_of(b));
        let depth = |node: u32| self.depths[node as usize].0;
        depth(a) + depth(b) - 2.0 * depth(self.ancestor(a, b))
    }

    /// The coalescent units for which a `clade` has been apart from the `other` node; 0 if it holds that.
    pub fn time_apart(&self, clade: u32, other: u32) -> f64 {
        self.depths[clade as usize].1 - self.depths[self.ancestor(clade, other) as usize].1
    }
}
