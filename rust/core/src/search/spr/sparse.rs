//! The exact change of score for every move, without visiting the moves that cannot win.

use std::cell::RefCell;

use rayon::prelude::*;

use super::Move;
use super::block::{Block, GENES_PER_BLOCK, Scratch};
use crate::reduce::profile::Profile;
use crate::trees::binary::{BinaryTree, Edge, down, reverse, up};

/// Below this many gene leaves, handing work to another thread costs more than it saves.
const PARALLEL_LEAVES: usize = 20_000;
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
        let genes = profile.alike_together();
        self.n_blocks = genes.len().div_ceil(GENES_PER_BLOCK);
        self.blocks.resize_with(self.n_blocks.max(self.blocks.len()), Block::default);
        self.parallel = profile.n_leaves() >= PARALLEL_LEAVES && rayon::current_num_threads() > 1;
        let evaluate = |(block, genes): (&mut Block, _)| {
            SCRATCH.with_borrow_mut(|scratch| block.evaluate(tree, genes, scratch));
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

    /// The blocks that cover the edge above `node`, with their numbers.
    fn blocks_at(&self, node: u32) -> impl Iterator<Item = (usize, &Block)> {
        let partial = self.partial.get(node as usize).into_iter().flatten();
        self.whole
            .iter()
            .chain(partial)
            .map(|&index| (index as usize, &self.blocks[index as usize]))
    }

    fn blocks(&self) -> &[Block] {
        &self.blocks[..self.n_blocks]
    }

    pub fn displayed(&self) -> i64 {
        self.blocks().iter().map(|block| block.displayed).sum()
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
            let best_from = |prune| {
                let mut best = None;
                walker.walk(self, tree, prune, floor, |found, change| {
                    best = Some((found, change));
                    change
                });
                best
            };
            (start..end.min(start + PRUNE_EDGES_PER_TASK)).filter_map(best_from).collect()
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
        Walker::default().walk(self, tree, prune, i64::MIN, |found, change| {
            scored.push((found, change));
            i64::MIN
        });
        scored
    }

    /// For each node below an internal edge, the least displayed weight that is lost by an
    /// interchange across that edge.
    pub fn margins(&self, tree: &BinaryTree) -> Vec<Option<i64>> {
        let margin = |node: u32| {
            let edge = up(node);
            let ([prune, stays], regrafts) = (tree.onward(reverse(edge))?, tree.onward(edge)?);
            let (mut loss, mut gains) = (0, [0; 2]);
            for (_, block) in self.blocks_at(node) {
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

/// The pruned subtree is on `edge`, having just passed the subtree beyond `aside`.
struct Position {
    edge: Edge,
    aside: Edge,
    depth: usize,
    change: i64,
    /// The part of `Walker::regions` that lies beyond `edge`, and its total weight.
    ahead: std::ops::Range<usize>,
    weight_ahead: i64,
}

#[derive(Default)]
struct Walker {
    gain_at: Vec<i64>,
    regions: Vec<Edge>,
    /// The blocks with a gene on both sides of the cut, which alone can gain or lose, and for each
    /// those genes. In sparse data there are few.
    affected: Vec<(usize, u64)>,
    /// One row a depth: the genes with species both in the pruned subtree and in those passed.
    separated: Vec<u64>,
    pending: Vec<Position>,
}

impl Walker {
    /// Offers `visit` the moves from `prune` that beat `floor`; it returns the new floor.
    /// Losses only grow along a walk, so a branch ends once the gains ahead cannot beat the floor.
    fn walk(
        &mut self,
        neighborhood: &Neighborhood,
        tree: &BinaryTree,
        prune: Edge,
        mut floor: i64,
        mut visit: impl FnMut(Move, i64) -> i64,
    ) {
        let Some(first_edges) = tree.onward(reverse(prune)) else { return };
        let blocks = neighborhood.blocks();
        self.gain_at.resize(tree.edges().end as usize, 0);
        let cut =
            |(index, b): (usize, &Block)| (index, b.present(prune) & b.present(reverse(prune)));
        self.affected.clear();
        let cuts = neighborhood.blocks_at(prune / 2).map(cut);
        cuts.filter(|&(_, genes)| genes != 0).for_each(|found| self.affected.push(found));
        for gain in self.affected.iter().flat_map(|&(block, _)| blocks[block].gains(prune)) {
            let total = &mut self.gain_at[gain.region as usize];
            if *total == 0 && gain.weight > 0 {
                self.regions.push(gain.region);
            }
            *total += gain.weight;
        }
        self.fork(tree, first_edges, 0, 0, 0..self.regions.len());
        while let Some(at) = self.pending.pop() {
            if at.depth > 1 && at.change > floor {
                floor = visit(Move { prune, regraft: at.edge }, at.change);
            }
            if at.change + at.weight_ahead <= floor {
                continue;
            }
            let Some(next_edges) = tree.onward(at.edge) else { continue };
            let change = at.change - self.loss(blocks, &at);
            if change + at.weight_ahead > floor {
                self.fork(tree, next_edges, at.depth, change, at.ahead);
            }
        }
        self.regions.drain(..).for_each(|region| self.gain_at[region as usize] = 0);
    }

    /// The weight lost by passing the node at the head of the current edge.
    fn loss(&mut self, blocks: &[Block], at: &Position) -> i64 {
        let width = self.affected.len();
        self.separated.resize(self.separated.len().max((at.depth + 1) * width), 0);
        let (before, now) = self.separated[(at.depth - 1) * width..].split_at_mut(width);
        let mut loss = 0;
        for ((&(block, cut), before), now) in self.affected.iter().zip(before).zip(now) {
            let block = &blocks[block];
            *now = *before | (cut & block.present(at.aside));
            loss += block.filed_weight(at.edge, *now);
        }
        loss
    }

    /// Queues both edges, dividing between them the regions that lie `ahead`.
    fn fork(
        &mut self,
        tree: &BinaryTree,
        edges: [Edge; 2],
        depth: usize,
        change: i64,
        ahead: std::ops::Range<usize>,
    ) {
        let (mut middle, mut weights) = (ahead.start, [0; 2]);
        for index in ahead.clone() {
            let region = self.regions[index];
            let first = tree.contains(edges[0] / 2, region / 2);
            weights[usize::from(!first)] += self.gain_at[region as usize];
            self.regions.swap(index, middle);
            middle += usize::from(first);
        }
        for (side, ahead) in [ahead.start..middle, middle..ahead.end].into_iter().enumerate() {
            let (edge, aside) = (edges[side], edges[1 - side]);
            // Taken, so that it is not counted as lying ahead again.
            let here = std::mem::take(&mut self.gain_at[edge as usize]);
            let (change, weight_ahead) = (change + here, weights[side] - here);
            self.pending.push(Position {
                edge,
                aside,
                depth: depth + 1,
                change,
                ahead,
                weight_ahead,
            });
        }
    }
}
