//! Collinear blocks: chains of paralogs that lie in one order at two places of a genome.

use super::genes::Gene;
use super::order::Order;
use crate::trees::tree::NONE;

/// A gene is paired with this many of the next copies in its tree, as MCScanX keeps five hits.
const NEXT_COPIES: usize = 5;
/// A family with more copies is a repeat, such as a transposon. Those crowd together and chain by chance.
pub const MOST_COPIES: usize = 24;
/// Copies within this many loci of each other are local duplicates.
const TANDEM: u32 = 100;
/// The mean step from one pair of a block to the next, in loci, and the longest.
const MEAN_STEP: f64 = 8.0;
const LONGEST_STEP: u32 = 32;
const FEWEST_FAMILIES: usize = 5;
/// The number of blocks that chance may give in one genome.
const BY_CHANCE: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// The lesser first.
    pub loci: [u32; 2],
    /// At those loci, by their places among the species' genes.
    pub genes: [u32; 2],
}

/// Its pairs are in the order of their first loci.
#[derive(Clone, Debug)]
pub struct Block(pub Vec<Pair>);

impl Block {
    /// The first and the last locus at each of its two places.
    pub fn extents(&self) -> [[u32; 2]; 2] {
        let (first, last) = (self.0[0].loci, self.0[self.0.len() - 1].loci);
        [0, 1].map(|side| [first[side].min(last[side]), first[side].max(last[side])])
    }
}

/// In the order of their loci, and how many more were local.
pub fn distant_pairs(genes: &[Gene], order: &Order) -> (Vec<Pair>, usize) {
    let (molecules, mut pairs, mut n_local) = (order.molecules(), Vec::new(), 0);
    let (mut is_seen, mut copies, mut start) = (vec![false; order.n_loci()], Vec::new(), 0);
    for family in genes.chunk_by(|a, b| a.tree == b.tree) {
        let loci = (start..start + family.len()).map(|gene| (order.locus_of[gene], gene as u32));
        start += family.len();
        copies.clear();
        copies.extend(loci.filter(|&(locus, _)| {
            locus != NONE && !std::mem::replace(&mut is_seen[locus as usize], true)
        }));
        for (at, &first) in copies.iter().enumerate().filter(|_| copies.len() <= MOST_COPIES) {
            for &second in copies[at + 1..].iter().take(NEXT_COPIES) {
                let ((low, a), (high, b)) = (first.min(second), first.max(second));
                match high - low <= TANDEM && molecules[low as usize] == molecules[high as usize] {
                    true => n_local += 1,
                    false => pairs.push(Pair { loci: [low, high], genes: [a, b] }),
                }
            }
        }
    }
    pairs.sort_unstable_by_key(|pair| pair.loci);
    (pairs, n_local)
}

/// For each pair, the score of the best chain that ends at it, and that chain's pair before it.
///
/// A step scores the log of how much likelier it is within a block than among scattered pairs.
pub fn best_chains(pairs: &[Pair], order: &Order, is_inverted: bool) -> Vec<(f32, u32)> {
    let (n_loci, molecules) = (order.n_loci() as f64, order.molecules());
    let density = pairs.len() as f64 / (n_loci * n_loci / 2.0);
    let reward = (-2.0 * MEAN_STEP.ln() - density.ln()) as f32;
    let cost = (1.0 - 1.0 / MEAN_STEP).ln() as f32;
    let band_of = |locus: u32| (locus / LONGEST_STEP) as usize + 1;
    let mut bands = vec![Vec::new(); band_of(order.n_loci() as u32) + 2];
    let mut chains: Vec<(f32, u32)> = Vec::with_capacity(pairs.len());
    for (number, &Pair { loci: loci @ [x, y], .. }) in (0..).zip(pairs) {
        let (mut best, band) = ((0.0, NONE), band_of(y));
        for band in [band, if is_inverted { band + 1 } else { band - 1 }] {
            let recent = bands[band].iter().rev().map(|&at: &u32| (at, pairs[at as usize].loci));
            for (at, before) in recent.take_while(|(_, before)| x - before[0] <= LONGEST_STEP) {
                let (along, across) = (x - before[0], y.abs_diff(before[1]));
                let follows = along > 0
                    && (1..=LONGEST_STEP).contains(&across)
                    && (y < before[1]) == is_inverted
                    && order.trees[x as usize] != order.trees[before[0] as usize]
                    && before.map(|l| molecules[l as usize]) == loci.map(|l| molecules[l as usize]);
                let score =
                    chains[at as usize].0 + reward + cost * (along + across) as f32 - 2.0 * cost;
                if follows && score > best.0 {
                    best = (score, at);
                }
            }
        }
        chains.push(best);
        bands[band].push(number);
    }
    chains
}

/// The best first. No pair is in two.
pub fn blocks(pairs: &[Pair], order: &Order) -> Vec<Block> {
    let chains = [false, true].map(|is_inverted| best_chains(pairs, order, is_inverted));
    // From each pair, in each direction, chance reaches a score of s at most once in e^s times.
    let least = (2.0 * pairs.len() as f64 / BY_CHANCE).ln() as f32;
    let ends =
        chains.iter().flat_map(|chains| (0..pairs.len()).map(move |at| (chains[at].0, at, chains)));
    let mut ends = Vec::from_iter(ends.filter(|end| end.0 >= least));
    ends.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut is_used, mut blocks) = (vec![false; pairs.len()], Vec::new());
    for (score, end, chains) in ends {
        let before = |&at: &usize| Some(chains[at].1 as usize).filter(|&at| at < pairs.len());
        let chain = std::iter::successors(Some(end), before).take_while(|&at| !is_used[at]);
        let chain = Vec::from_iter(chain);
        let mut trees =
            Vec::from_iter(chain.iter().map(|&at| order.trees[pairs[at].loci[0] as usize]));
        trees.sort_unstable();
        trees.dedup();
        if trees.len() >= FEWEST_FAMILIES && score - chains[chain[chain.len() - 1]].0 >= least {
            chain.iter().for_each(|&at| is_used[at] = true);
            blocks.push(Block(chain.into_iter().rev().map(|at| pairs[at]).collect()));
        }
    }
    blocks
}
