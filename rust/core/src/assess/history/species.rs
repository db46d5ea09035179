//! The species tree, which may have polytomies, and what each event costs on its branches.

use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, Tree, children};

pub struct Species {
    pub tree: Tree,
    pub ancestors: Ancestors,
    pub node_of: Vec<u32>,
    /// For each node, its species and its ancestors.
    pub sizes: Vec<u32>,
    pub depths: Vec<u32>,
    end: Vec<u32>,
}

impl Species {
    pub fn new(tree: Tree) -> Self {
        let mut sizes = Vec::from_iter(tree.label.iter().map(|&label| u32::from(label != NONE)));
        let (mut depths, parent) =
            (vec![0; tree.n_nodes()], |node: usize| tree.parent[node] as usize);
        (1..sizes.len()).rev().for_each(|node| sizes[parent(node)] += sizes[node]);
        (1..depths.len()).for_each(|node| depths[node] = depths[parent(node)] + 1);
        let (ancestors, node_of) = (Ancestors::new(&tree.parent), tree.leaf_nodes());
        Self { ancestors, node_of, sizes, depths, end: tree.ends(), tree }
    }

    pub fn n_nodes(&self) -> usize {
        self.tree.n_nodes()
    }

    pub fn children(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        children(&self.end, node as usize).map(|child| child as u32)
    }

    pub fn contains(&self, ancestor: u32, node: u32) -> bool {
        (ancestor..self.end[ancestor as usize]).contains(&node)
    }

    /// Either may be `NONE`.
    pub fn joined(&self, a: u32, b: u32) -> u32 {
        if a.max(b) == NONE { a.min(b) } else { self.ancestors.lca(a, b) }
    }
}

/// For one lineage, on the branch above each node.
#[derive(Clone, Debug)]
pub struct Costs {
    pub duplication: f32,
    pub loss: Vec<f32>,
    /// Of leaving no gene in the clade: by one loss, or by several lower down.
    pub absence: Vec<f32>,
    /// Infinite in data that show no transfer.
    pub transfer: f32,
}

impl Costs {
    pub fn new(species: &Species, duplication: f32, loss: Vec<f32>, transfer: f32) -> Self {
        let mut absence = loss.clone();
        for node in (0..species.n_nodes()).rev().filter(|&node| !species.tree.is_leaf(node)) {
            let lower = species.children(node as u32).map(|child| absence[child as usize]).sum();
            absence[node] = absence[node].min(lower);
        }
        Self { duplication, loss, absence, transfer }
    }
}
