//! Carrying a pruned subtree through the tree, as far as a move could still be the best.

use std::ops::Range;

use super::Move;
use super::block::Block;
use crate::cpu::tuned;
use crate::trees::binary::{BinaryTree, Edge, reverse};

/// The pruned subtree is on `edge`, having just passed the subtree beyond `aside`.
struct Position {
    edge: Edge,
    aside: Edge,
    /// Whether it is still next to the cut, and so has not moved.
    at_home: bool,
    change: i64,
    /// The part of `Walker::regions` that lies beyond `edge`, and its total weight.
    ahead: Range<usize>,
    weight_ahead: i64,
    /// The part of `Walker::stakes` that held on the edge before.
    stakes: Range<usize>,
}

/// The genes of one block that a walk can still make lose a split.
#[derive(Clone, Copy)]
struct Stake {
    block: usize,
    /// Those with species both in the pruned subtree and further along.
    genes: u64,
    /// Those of them with species in the subtrees passed, too.
    separated: u64,
}

#[derive(Default)]
pub struct Walker {
    gain_at: Vec<i64>,
    regions: Vec<Edge>,
    /// A run for each edge on the way from the cut. In sparse data the runs soon grow short.
    stakes: Vec<Stake>,
    pending: Vec<Position>,
}

impl Walker {
    /// Offers `visit` the moves from `prune` that beat `floor`; it returns the new floor.
    /// Losses only grow along a walk, so a branch ends once the gains ahead cannot beat the floor.
    /// `covering` are the numbers of the blocks that cover `prune`.
    pub fn walk(
        &mut self,
        blocks: &[Block],
        covering: impl Iterator<Item = usize>,
        tree: &BinaryTree,
        prune: Edge,
        mut floor: i64,
        mut visit: impl FnMut(Move, i64) -> i64,
    ) {
        let Some(first_edges) = tree.onward(reverse(prune)) else { return };
        self.gain_at.resize(tree.edges().end as usize, 0);
        tuned(
            #[inline(always)]
            || {
                self.gather(blocks, covering, prune);
                self.fork(tree, first_edges, true, 0, 0..self.regions.len(), 0..self.stakes.len());
                while let Some(at) = self.pending.pop() {
                    if !at.at_home && at.change > floor {
                        floor = visit(Move { prune, regraft: at.edge }, at.change);
                    }
                    let most = at.change + at.weight_ahead;
                    let Some(next_edges) = tree.onward(at.edge).filter(|_| most > floor) else {
                        continue;
                    };
                    if let Some(loss) = self.loss(blocks, &at, most.saturating_sub(floor)) {
                        let stakes = at.stakes.end..self.stakes.len();
                        self.fork(tree, next_edges, false, at.change - loss, at.ahead, stakes);
                    }
                }
            },
        );
        self.regions.drain(..).for_each(|region| self.gain_at[region as usize] = 0);
    }

    /// The stakes and gains of the genes on both sides of the cut, which alone can gain or lose.
    #[inline(always)]
    fn gather(&mut self, blocks: &[Block], covering: impl Iterator<Item = usize>, prune: Edge) {
        self.stakes.clear();
        for index in covering {
            let block = &blocks[index];
            let genes = block.present(prune) & block.present(reverse(prune));
            if genes == 0 {
                continue;
            }
            self.stakes.push(Stake { block: index, genes, separated: 0 });
            for gain in block.gains(prune) {
                let total = &mut self.gain_at[gain.region as usize];
                if *total == 0 && gain.weight > 0 {
                    self.regions.push(gain.region);
                }
                *total += gain.weight;
            }
        }
    }

    /// The weight lost by passing the node at the head of the current edge, if it is under `limit`.
    #[inline(always)]
    fn loss(&mut self, blocks: &[Block], at: &Position, limit: i64) -> Option<i64> {
        self.stakes.truncate(at.stakes.end);
        let mut loss = 0;
        for index in at.stakes.clone() {
            let stake = self.stakes[index];
            let block = &blocks[stake.block];
            let genes = stake.genes & block.present(at.edge);
            if genes != 0 {
                let separated = genes & (stake.separated | block.present(at.aside));
                self.stakes.push(Stake { genes, separated, ..stake });
                loss += block.filed_weight(at.edge, separated);
                if loss >= limit {
                    return None;
                }
            }
        }
        Some(loss)
    }

    /// Queues both edges, dividing between them the regions that lie `ahead`.
    #[inline(always)]
    fn fork(
        &mut self,
        tree: &BinaryTree,
        edges: [Edge; 2],
        at_home: bool,
        change: i64,
        ahead: Range<usize>,
        stakes: Range<usize>,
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
            let (edge, aside, stakes) = (edges[side], edges[1 - side], stakes.clone());
            // Taken, so that it is not counted as lying ahead again.
            let here = std::mem::take(&mut self.gain_at[edge as usize]);
            let (change, weight_ahead) = (change + here, weights[side] - here);
            self.pending.push(Position {
                edge,
                aside,
                at_home,
                change,
                ahead,
                weight_ahead,
                stakes,
            });
        }
    }
}
