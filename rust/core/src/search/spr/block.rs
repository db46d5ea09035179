//! What up to 64 genes stand to gain and lose on a species tree, one bit a gene.

use super::cover::Cover;
use crate::reduce::profile::Weighted;
use crate::reduce::restriction::Restriction;
use crate::trees::binary::{BinaryTree, Edge, Path, down, reverse, up};

pub const GENES_PER_BLOCK: usize = 64;
/// A block with this many leaves for each species reaches nearly all of the tree.
const LEAVES_TO_COVER_ALL: usize = 2;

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
    /// The tables below run over its slots.
    pub cover: Cover,
    /// For each directed edge, the genes with a species beyond it.
    present: Vec<u64>,
    /// The binary digits that occur in the weights of this block's splits.
    digits: Vec<u32>,
    /// For each directed edge and digit, the genes whose displayed split ends at the edge's head,
    /// arriving by that edge, and has that digit in its weight.
    filed: Vec<u64>,
    gains: Vec<Gain>,
    gains_start: Vec<u32>,
}

impl Block {
    #[inline(always)]
    pub fn evaluate(&mut self, tree: &BinaryTree, genes: &[Weighted], scratch: &mut Scratch) {
        let Scratch { restriction, genes_with, unsorted } = scratch;
        self.find_present(tree, genes, genes_with);
        let used = genes.iter().fold(0, |used, entry| {
            entry.gene.nodes.iter().fold(used, |u, node| u | (entry.weight * i64::from(node.level)))
        });
        self.digits.clear();
        self.digits.extend((0..63).filter(|digit| used >> digit & 1 == 1));
        let width = self.digits.len();
        self.filed.clear();
        self.filed.resize(self.cover.n_slots(tree) * width, 0);
        unsorted.clear();
        self.displayed = 0;

        for (bit, entry) in genes.iter().enumerate() {
            restriction.load(tree, entry.gene);
            for split in restriction.splits() {
                let weight = entry.weight * i64::from(split.level);
                let Some(Path { lower, upper }) = restriction.displaying(split.side) else {
                    restriction.for_each_two_cut(
                        split.side,
                        #[inline(always)]
                        |a, b| {
                            record_gains(tree, a, b, weight, unsorted);
                            record_gains(tree, b, a, weight, unsorted);
                        },
                    );
                    continue;
                };
                self.displayed += weight;
                let arrivals = [tree.toward(lower, upper), tree.toward(upper, lower)]
                    .map(|edge| self.cover.slot(reverse(edge)));
                for (column, &digit) in self.digits.iter().enumerate() {
                    let mark = (weight as u64 >> digit & 1) << bit;
                    self.filed[arrivals[0] * width + column] |= mark;
                    self.filed[arrivals[1] * width + column] |= mark;
                }
            }
        }
        self.sort_gains(unsorted, self.cover.n_slots(tree));
    }

    #[inline(always)]
    fn find_present(&mut self, tree: &BinaryTree, genes: &[Weighted], genes_with: &mut Vec<u64>) {
        let Self { cover, present, .. } = self;
        let leaves = genes.iter().enumerate().flat_map(|(bit, entry)| {
            entry.gene.leaves.iter().map(move |leaf| (leaf.species, 1u64 << bit))
        });
        let n_leaves: usize = genes.iter().map(|entry| entry.gene.leaves.len()).sum();
        if n_leaves >= LEAVES_TO_COVER_ALL * tree.n_leaves() {
            cover.take_all();
            genes_with.clear();
            genes_with.resize(tree.n_leaves(), 0);
            for (bit, entry) in genes.iter().enumerate() {
                entry
                    .gene
                    .leaves
                    .iter()
                    .for_each(|leaf| genes_with[leaf.species as usize] |= 1 << bit);
            }
            return tree.fold_edges(present, |species| genes_with[species as usize], |a, b| a | b);
        }
        cover.take_paths_to(tree, leaves.clone().map(|(species, _)| species));
        present.clear();
        present.resize(cover.n_slots(tree), 0);
        // Species 0 is the top node, and so lies beyond the edge up out of node 1.
        let edge_to = |species| if species == 0 { up(1) } else { down(tree.node_of(species)) };
        leaves.for_each(|(species, gene)| present[cover.slot(edge_to(species))] |= gene);
        let lower = cover.part().unwrap_or_default().iter().enumerate().skip(2);
        for (rank, &node) in lower.clone().rev() {
            present[cover.slot(down(tree.parent(node)))] |= present[2 * rank];
        }
        for (rank, &node) in lower {
            let onward = tree.onward(up(node)).unwrap_or_default();
            present[2 * rank + 1] = present[cover.slot(onward[0])] | present[cover.slot(onward[1])];
        }
    }

    /// The genes with a species beyond `edge`. Only for an edge that is covered, or that leads away
    /// from those that are.
    #[inline(always)]
    pub fn present(&self, edge: Edge) -> u64 {
        self.present[self.cover.slot(edge)]
    }

    /// A counting sort by prune edge.
    #[inline(always)]
    fn sort_gains(&mut self, unsorted: &[Gain], n_slots: usize) {
        let start = &mut self.gains_start;
        start.clear();
        start.resize(n_slots + 1, 0);
        unsorted.iter().for_each(|gain| start[self.cover.slot(gain.prune)] += 1);
        (1..=n_slots).for_each(|slot| start[slot] += start[slot - 1]);
        self.gains.resize(unsorted.len(), Gain::default());
        for &gain in unsorted {
            let at = &mut start[self.cover.slot(gain.prune)];
            *at -= 1;
            self.gains[*at as usize] = gain;
        }
    }

    #[inline(always)]
    pub fn gains(&self, prune: Edge) -> &[Gain] {
        let at = self.cover.slot(prune);
        &self.gains[self.gains_start[at] as usize..self.gains_start[at + 1] as usize]
    }

    /// The weight of the splits of `genes` that end at the head of `arrival`.
    #[inline(always)]
    pub fn filed_weight(&self, arrival: Edge, genes: u64) -> i64 {
        let row = &self.filed[self.cover.slot(arrival) * self.digits.len()..];
        let terms = self.digits.iter().zip(row);
        terms.map(|(digit, word)| i64::from((word & genes).count_ones()) << digit).sum()
    }
}

/// Pruning the block beyond `moved`, at any edge of that path, and regrafting it past the inner
/// end of `joined` displays the split.
#[inline(always)]
fn record_gains(tree: &BinaryTree, moved: Path, joined: Path, weight: i64, gains: &mut Vec<Gain>) {
    let region = tree.toward(joined.upper, joined.lower);
    let mut node = moved.upper;
    while node != moved.lower {
        let prune = tree.toward(node, moved.lower);
        gains.push(Gain { prune, region, weight });
        node = tree.head(prune);
    }
}
