//! The exact change of score for every move, without visiting the moves that cannot win.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Reverse;

use rayon::prelude::*;

use super::Move;
use super::block::{Block, GENES_PER_BLOCK, Scratch};
use super::walker::Walker;
use crate::cpu::tuned;
use crate::reduce::profile::{Profile, Weighted};
use crate::trees::binary::{BinaryTree, Edge, down, reverse, up};

/// Below this many gene leaves, handing work to another thread costs more than it saves.
const PARALLEL_LEAVES: usize = 20_000;
const SMALL_TREE: usize = 128;
const PRUNE_EDGES_PER_TASK: u32 = 256;

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// The gains and losses of a profile on one tree. Its buffers serve many evaluations.
#[derive(Default)]
pub struct Neighborhood {
    blocks: Vec<Block>,
    n_blocks: usize,
    parallel: bool,
    /// The blocks that cover the whole tree.
    whole: Vec<u32>,
    /// For each node, the other blocks that cover it; empty if there are no others.
    partial: Vec<Vec<u32>>,
}

impl Neighborhood {
    pub fn of(tree: &BinaryTree, profile: &Profile) -> Self {
        let mut neighborhood = Self::default();
        neighborhood.evaluate(tree, profile);
        neighborhood
    }

    pub fn evaluate(&mut self, tree: &BinaryTree, profile: &Profile) {
        let genes = alike_together(tree, profile.all());
        self.n_blocks = genes.len().div_ceil(GENES_PER_BLOCK);
        self.blocks.resize_with(self.n_blocks.max(self.blocks.len()), Block::default);
        self.parallel = profile.n_leaves() >= PARALLEL_LEAVES && rayon::current_num_threads() > 1;
        let evaluate = |(block, genes): (&mut Block, _)| {
            SCRATCH.with_borrow_mut(|scratch| {
                tuned(
                    #[inline(always)]
                    || block.evaluate(tree, genes, scratch),
                )
            });
        };
        if self.parallel {
            let work = self.blocks.par_iter_mut().zip(genes.par_chunks(GENES_PER_BLOCK));
            work.with_max_len(1).for_each(evaluate);
        } else {
            self.blocks.iter_mut().zip(genes.chunks(GENES_PER_BLOCK)).for_each(evaluate);
        }
        self.whole.clear();
        self.partial.iter_mut().for_each(Vec::clear);
        for (index, block) in (0..).zip(&self.blocks[..self.n_blocks]) {
            let Some(nodes) = block.cover.part() else {
                self.whole.push(index);
                continue;
            };
            self.partial.resize_with(tree.n_nodes(), Vec::new);
            nodes.iter().for_each(|&node| self.partial[node as usize].push(index));
        }
    }

    /// The numbers of the blocks that cover the edge above `node`.
    #[inline(always)]
    fn covering(&self, node: u32) -> impl Iterator<Item = usize> {
        let partial = self.partial.get(node as usize).into_iter().flatten();
        self.whole.iter().chain(partial).map(|&index| index as usize)
    }

    fn blocks(&self) -> &[Block] {
        &self.blocks[..self.n_blocks]
    }

    pub fn displayed(&self) -> i64 {
        self.blocks().iter().map(|block| block.displayed).sum()
    }

    /// How many nodes the blocks cover between them, which is what a sparse profile costs.
    pub fn n_covered(&self, tree: &BinaryTree) -> usize {
        self.blocks().iter().map(|block| block.cover.n_slots(tree) / 2).sum()
    }

    /// For each node, the weight of the displayed splits that end at it. This depends only on how
    /// the node divides the species, and adds up to twice the displayed weight.
    pub fn earnings(&self, tree: &BinaryTree) -> Vec<i64> {
        let mut earned = vec![0; tree.n_nodes()];
        for block in self.blocks() {
            let mut add = |node: u32| {
                earned[node as usize] += block.filed_weight(down(node), u64::MAX);
                earned[tree.parent(node) as usize] += block.filed_weight(up(node), u64::MAX);
            };
            match block.cover.part() {
                Some(nodes) => nodes[1..].iter().copied().for_each(&mut add),
                None => tree.lower_nodes().for_each(&mut add),
            }
        }
        earned
    }

    /// For each prune edge, its best move, if that changes the displayed weight by over `floor`.
    pub fn best_moves(&self, tree: &BinaryTree, floor: i64) -> Vec<(Move, i64)> {
        let end = tree.edges().end;
        let task = |walker: &mut Walker, start: Edge| -> Vec<(Move, i64)> {
            let mut found = Vec::new();
            for prune in start..end.min(start + PRUNE_EDGES_PER_TASK) {
                let mut best = None;
                walker.walk(
                    self.blocks(),
                    self.covering(prune / 2),
                    tree,
                    prune,
                    floor,
                    |found, change| {
                        best = Some((found, change));
                        change
                    },
                );
                found.extend(best);
            }
            found
        };
        let starts: Vec<Edge> = tree.edges().step_by(PRUNE_EDGES_PER_TASK as usize).collect();
        if self.parallel {
            starts
                .into_par_iter()
                .with_max_len(2)
                .map_init(Walker::default, task)
                .flatten_iter()
                .collect()
        } else {
            let mut walker = Walker::default();
            starts.into_iter().flat_map(|start| task(&mut walker, start)).collect()
        }
    }

    /// The paper's SPR Search problem: the best neighbour, even if it is worse than the tree.
    pub fn best_move(&self, tree: &BinaryTree) -> Option<(Move, i64)> {
        self.best_moves(tree, i64::MIN).into_iter().min_by_key(|&(found, change)| (-change, found))
    }

    /// Every move that prunes at `prune`, with its change of displayed weight.
    pub fn score_moves(&self, tree: &BinaryTree, prune: Edge) -> Vec<(Move, i64)> {
        let mut scored = Vec::new();
        Walker::default().walk(
            self.blocks(),
            self.covering(prune / 2),
            tree,
            prune,
            i64::MIN,
            |found, change| {
                scored.push((found, change));
                i64::MIN
            },
        );
        scored
    }

    /// For each node below an internal edge, the least displayed weight that is lost by an
    /// interchange across that edge.
    pub fn margins(&self, tree: &BinaryTree) -> Vec<Option<i64>> {
        let margin = |node: u32| {
            let edge = up(node);
            let ([prune, stays], regrafts) = (tree.onward(reverse(edge))?, tree.onward(edge)?);
            let (mut loss, mut gains) = (0, [0; 2]);
            for block in self.covering(node).map(|index| &self.blocks[index]) {
                let genes = block.present(prune) & block.present(stays);
                loss += block.filed_weight(edge, genes);
                for gain in block.gains(prune) {
                    (0..2).for_each(|i| {
                        gains[i] += gain.weight * i64::from(gain.region == regrafts[i])
                    });
                }
            }
            Some(loss - gains[0].max(gains[1]))
        };
        std::iter::once(None).chain(tree.lower_nodes().map(margin)).collect()
    }
}

/// Genes of one weight by size, and then by where they lie in the tree, so that a block reaches
/// little of it. On a small tree that does not pay.
fn alike_together<'a, 'b>(tree: &BinaryTree, genes: &'a [Weighted<'b>]) -> Cow<'a, [Weighted<'b>]> {
    let mut genes = Cow::Borrowed(genes);
    if tree.n_leaves() > SMALL_TREE && genes.len() > GENES_PER_BLOCK {
        genes.to_mut().sort_by_cached_key(|&Weighted { gene, weight }| {
            let size = gene.leaves.len();
            let mut places = [1, 2, 3].map(|k| tree.node_of(gene.leaves[k * size / 4].species));
            places.sort_unstable();
            (-weight, Reverse(size.ilog2() / 3), places[1])
        });
    }
    genes
}
