//! The part of a species tree that a block of genes reaches, so that small genes need small tables.

use crate::trees::binary::{BinaryTree, Edge};

/// All nodes, or those on the way from the top to some leaves.
#[derive(Default)]
pub struct Cover {
    /// In preorder; empty if the whole tree is covered.
    nodes: Vec<u32>,
    /// For each 64 nodes, which are covered, and how many earlier ones are.
    words: Vec<(u64, u32)>,
}

impl Cover {
    pub fn take_all(&mut self) {
        self.nodes.clear();
    }

    pub fn take_paths_to(&mut self, tree: &BinaryTree, species: impl Iterator<Item = u32>) {
        self.words.clear();
        self.words.resize(tree.n_nodes().div_ceil(64), (0, 0));
        self.words[0].0 = 1;
        for mut node in species.map(|species| tree.node_of(species)) {
            while self.words[node as usize / 64].0 >> (node % 64) & 1 == 0 {
                self.words[node as usize / 64].0 |= 1 << (node % 64);
                node = tree.parent(node);
            }
        }
        self.nodes.clear();
        for (base, (word, before)) in (0..).step_by(64).zip(&mut self.words) {
            *before = self.nodes.len() as u32;
            let mut bits = *word;
            while bits != 0 {
                self.nodes.push(base + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    /// The covered nodes, unless all are.
    pub fn part(&self) -> Option<&[u32]> {
        (!self.nodes.is_empty()).then_some(&self.nodes)
    }

    pub fn n_slots(&self, tree: &BinaryTree) -> usize {
        2 * self.part().map_or(tree.n_nodes(), <[u32]>::len)
    }

    /// Where a table holds `edge`. Edges that are not covered share slot 0, which no edge owns.
    #[inline(always)]
    pub fn slot(&self, edge: Edge) -> usize {
        if self.nodes.is_empty() {
            return edge as usize;
        }
        let ((word, before), bit) = (self.words[edge as usize / 128], edge / 2 % 64);
        let rank = before + (word & ((1 << bit) - 1)).count_ones();
        if word >> bit & 1 == 1 { (2 * rank + edge % 2) as usize } else { 0 }
    }
}
