//! What up to 64 genes stand to gain and lose on a species tree, one bit a gene.

use crate::reduce::profile::Weighted;
use crate::reduce::restriction::Restriction;
use crate::trees::binary::{BinaryTree, Edge, Path, reverse};

pub const GENES_PER_BLOCK: usize = 64;

/// Regrafting on `region`, or anywhere beyond it, gains `weight`.
#[derive(Clone, Copy, Default)]
pub struct Gain {
    pub prune: Edge,
    pub region: Edge,
    pub weight: i64,
}

/// Buffers that one thread reuses for block after block.
#[derive(Default)]
pub struct Scratch {
    restriction: Restriction,
    genes_with: Vec<u64>,
    unsorted: Vec<Gain>,
}

#[derive(Default)]
pub struct Block {
    pub displayed: i64,
    /// For each directed edge, the genes with a species beyond it.
    pub present: Vec<u64>,
    /// The binary digits that occur in the weights of this block's splits.
    digits: Vec<u32>,
    /// For each directed edge and digit, the genes whose displayed split ends at the edge's head,
    /// arriving by that edge, and has that digit in its weight.
    filed: Vec<u64>,
    gains: Vec<Gain>,
    gains_start: Vec<u32>,
}

impl Block {
    pub fn evaluate(&mut self, tree: &BinaryTree, genes: &[Weighted], scratch: &mut Scratch) {
        let Scratch { restriction, genes_with, unsorted } = scratch;
        let used = genes.iter().fold(0, |used, entry| {
            entry.gene.nodes.iter().fold(used, |u, node| u | (entry.weight * i64::from(node.level)))
        });
        self.digits.clear();
        self.digits.extend((0..63).filter(|digit| used >> digit & 1 == 1));
        let width = self.digits.len();
        self.filed.clear();
        self.filed.resize(tree.edges().end as usize * width, 0);
        genes_with.clear();
        genes_with.resize(tree.n_leaves(), 0);
        unsorted.clear();
        self.displayed = 0;

        for (bit, entry) in genes.iter().enumerate() {
            entry.gene.leaves.iter().for_each(|leaf| genes_with[leaf.species as usize] |= 1 << bit);
            restriction.load(tree, entry.gene);
            for split in restriction.splits() {
                let weight = entry.weight * i64::from(split.level);
                let Some(Path { lower, upper }) = restriction.displaying(split.side) else {
                    restriction.for_each_two_cut(split.side, |a, b| {
                        record_gains(tree, a, b, weight, unsorted);
                        record_gains(tree, b, a, weight, unsorted);
                    });
                    continue;
                };
                self.displayed += weight;
                let arrivals = [tree.toward(lower, upper), tree.toward(upper, lower)].map(reverse);
                for (column, &digit) in self.digits.iter().enumerate() {
                    let mark = (weight as u64 >> digit & 1) << bit;
                    self.filed[arrivals[0] as usize * width + column] |= mark;
                    self.filed[arrivals[1] as usize * width + column] |= mark;
                }
            }
        }
        tree.fold_edges(&mut self.present, |species| genes_with[species as usize], |a, b| a | b);
        self.sort_gains(unsorted, tree.edges().end as usize);
    }

    /// A counting sort by prune edge.
    fn sort_gains(&mut self, unsorted: &[Gain], n_edges: usize) {
        let start = &mut self.gains_start;
        start.clear();
        start.resize(n_edges + 1, 0);
        unsorted.iter().for_each(|gain| start[gain.prune as usize] += 1);
        (1..=n_edges).for_each(|edge| start[edge] += start[edge - 1]);
        self.gains.resize(unsorted.len(), Gain::default());
        for &gain in unsorted {
            start[gain.prune as usize] -= 1;
            self.gains[start[gain.prune as usize] as usize] = gain;
        }
    }

    pub fn gains(&self, prune: Edge) -> &[Gain] {
        let at = prune as usize;
        &self.gains[self.gains_start[at] as usize..self.gains_start[at + 1] as usize]
    }

    /// The weight of the splits of `genes` that end at the head of `arrival`.
    #[inline(always)]
    pub fn filed_weight(&self, arrival: Edge, genes: u64) -> i64 {
        let row = &self.filed[arrival as usize * self.digits.len()..];
        let terms = self.digits.iter().zip(row);
        terms.map(|(digit, word)| i64::from((word & genes).count_ones()) << digit).sum()
    }
}

/// Pruning the block beyond `moved`, at any edge of that path, and regrafting it past the inner
/// end of `joined` displays the split.
#[inline]
fn record_gains(tree: &BinaryTree, moved: Path, joined: Path, weight: i64, gains: &mut Vec<Gain>) {
    let region = tree.toward(joined.upper, joined.lower);
    let mut node = moved.upper;
    while node != moved.lower {
        let prune = tree.toward(node, moved.lower);
        gains.push(Gain { prune, region, weight });
        node = tree.head(prune);
    }
}
