//! A gene tree rooted on its outgroup, and otherwise left as it is.

use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// One branch parts the outgroup's genes from all the others.
    Exact,
    /// None does, so the root is on the one that leaves fewest genes on the wrong side.
    Scattered,
    /// The tree has only the outgroup or only the rest, so the species tree's next split stands in.
    NextSplit,
}

/// A species tree that is rooted on the outgroup.
pub struct OutgroupRooter<'a> {
    species: &'a Tree,
    ancestors: Ancestors,
    node_of: Vec<u32>,
    ends: Vec<u32>,
}

impl<'a> OutgroupRooter<'a> {
    /// The tree is binary.
    pub fn new(species: &'a Tree) -> Self {
        let ancestors = Ancestors::new(&species.parent);
        Self { species, ancestors, node_of: species.leaf_nodes(), ends: species.ends() }
    }

    /// The node above which the root goes; `None` if the tree has one species or under three leaves.
    pub fn root(&self, gene: &Tree) -> Option<(usize, Fit)> {
        let leaf = |species: u32| self.node_of[species as usize];
        let top = gene.leaf_labels().map(leaf).reduce(|a, b| self.ancestors.lca(a, b))? as usize;
        if gene.n_nodes() <= 3 || self.species.is_leaf(top) {
            return None;
        }
        // For each node, the genes below it of the split's first side, and those of its second.
        let mut below = vec![[0u32; 2]; gene.n_nodes()];
        for node in (1..below.len()).rev() {
            if gene.label[node] != NONE {
                below[node][usize::from(leaf(gene.label[node]) >= self.ends[top + 1])] = 1;
            }
            let (counts, parent) = (below[node], gene.parent[node] as usize);
            (0..2).for_each(|side| below[parent][side] += counts[side]);
        }
        let [all_first, all_second] = below[0];
        let misplaced = |node: usize| {
            let [first, second] = below[node];
            (all_first - first + second).min(all_second - second + first)
        };
        let node = (1..below.len()).min_by_key(|&node| misplaced(node))?;
        let fit = match misplaced(node) {
            _ if top > 0 => Fit::NextSplit,
            0 => Fit::Exact,
            _ => Fit::Scattered,
        };
        Some((node, fit))
    }
}
