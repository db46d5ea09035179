//! The branch on which a block arose.
//!
//! Losses and errors move single duplications, so a block is placed by all its pairs. In a gene tree every
//! other gene joins the path between the two copies somewhere. Lineages that left before the duplication
//! all join it at one point, and those that left later join it nearer to its ends. No root is needed.

use super::chains::Block;
use super::genes::Gene;
use crate::assess::events::working_tree::WorkingTree;
use crate::trees::tree::{NONE, Tree};

/// More pairs than this would hardly change a block's place.
const MOST_VOTERS: usize = 32;
/// Where the trees are noise, two of a quartet's three pairings part the copies.
const BY_CHANCE: f64 = 2.0 / 3.0;
/// A block is older than a fork only if the other lineage has both copies in this share of the pairs. An
/// allopolyploid's copies are parted by their parents' relatives too, but those have only one.
const KEPT_ACROSS: f64 = 0.05;
/// And it is older if that is so in this share, since an error must move both copies to give it.
const OFTEN_KEPT_ACROSS: f64 = 0.25;

/// On whether a block came before one fork of the species tree.
#[derive(Clone, Copy, Debug, Default)]
struct Votes {
    all: f64,
    /// The other lineage lies with one copy, or with each.
    parted: f64,
    kept_across: f64,
}

impl Votes {
    /// In standard errors; positive if the block is the older.
    fn lead(&self) -> f64 {
        let above = |found: f64, share: f64| {
            (found - share * self.all)
                / (share * (1.0 - share) * self.all).max(f64::MIN_POSITIVE).sqrt()
        };
        let (parted, kept) = (above(self.parted, BY_CHANCE), above(self.kept_across, KEPT_ACROSS));
        parted.min(kept).max(above(self.kept_across, OFTEN_KEPT_ACROSS))
    }
}

/// The nodes from one leaf to another.
pub fn path(tree: &Tree, [mut a, mut b]: [u32; 2]) -> Vec<u32> {
    let (mut up, mut down) = (Vec::new(), Vec::new());
    while a != b {
        let (node, side) = if a > b { (&mut a, &mut up) } else { (&mut b, &mut down) };
        side.push(*node);
        *node = tree.parent[*node as usize];
    }
    up.push(a);
    up.extend(down.into_iter().rev());
    up
}

/// Of the values whose `counts` are given.
fn median(counts: &[u32]) -> Option<usize> {
    let (total, mut so_far) = (counts.iter().sum(), 0);
    counts.iter().position(|count| {
        so_far += count;
        2 * so_far > total
    })
}

/// The forks on the way from one species to the root.
pub struct Lineage {
    /// The species' leaf, and then its ancestors.
    pub nodes: Vec<usize>,
    /// For each other species, the place among the `nodes` of the fork that leads to it; else 0.
    forks: Vec<u32>,
}

impl Lineage {
    pub fn new(leaf: usize, working: &WorkingTree) -> Self {
        let tree = &working.tree;
        let nodes =
            std::iter::successors(Some(leaf), |&node| (node > 0).then(|| tree.parent(node)));
        let nodes = Vec::from_iter(nodes);
        let fork = |&other: &u32| match other {
            NONE => 0,
            _ => nodes.partition_point(|&node| !tree.contains(node, other as usize)) as u32,
        };
        Self { forks: working.node_of.iter().map(fork).collect(), nodes }
    }

    fn add_votes(&self, tree: &Tree, leaves: [u32; 2], votes: &mut [Votes]) {
        let (path, mut joins) = (path(tree, leaves), vec![NONE; tree.n_nodes()]);
        (0..).zip(&path).for_each(|(step, &node)| joins[node as usize] = step);
        joins[0] = joins[path.iter().copied().min().unwrap_or(0) as usize];
        let mut genes = Vec::with_capacity(tree.n_nodes());
        for node in 1..tree.n_nodes() {
            if joins[node] == NONE {
                joins[node] = joins[tree.parent[node] as usize];
            }
            let fork = self.forks.get(tree.label[node] as usize).filter(|&&fork| fork > 0);
            genes.extend(fork.map(|&fork| (fork, tree.label[node], joins[node])));
        }
        genes.sort_unstable_by_key(|&(fork, species, _)| {
            std::cmp::Reverse(u64::from(fork) << 32 | u64::from(species))
        });
        let mut older = vec![0; path.len()];
        for lineage in genes.chunk_by(|a, b| a.0 == b.0) {
            if let Some(middle) = median(&older) {
                let by_species = lineage.chunk_by(|a, b| a.1 == b.1);
                let (share, votes) =
                    (1.0 / by_species.clone().count() as f64, &mut votes[lineage[0].0 as usize]);
                for copies in by_species {
                    let nearer =
                        |side| copies.iter().any(|gene| (gene.2 as usize).cmp(&middle) == side);
                    let sides = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater].map(nearer);
                    votes.all += share;
                    votes.parted += share * f64::from(sides[0] || sides[1]);
                    votes.kept_across += share * f64::from(sides[0] && sides[1]);
                }
            }
            lineage.iter().for_each(|gene| older[gene.2 as usize] += 1);
        }
    }

    /// For each fork but the root, how far the block leads in being the older, in standard errors.
    pub fn leads(&self, block: &Block, genes: &[Gene], trees: &[Tree]) -> Vec<f64> {
        let mut votes = vec![Votes::default(); self.nodes.len()];
        for pair in block.0.iter().step_by(block.0.len().div_ceil(MOST_VOTERS)) {
            let [a, b] = pair.genes.map(|gene| genes[gene as usize]);
            self.add_votes(&trees[a.tree as usize], [a.leaf, b.leaf], &mut votes);
        }
        votes[1..votes.len() - 1].iter().map(Votes::lead).collect()
    }
}

/// How many forks the block precedes: as many as give the greatest sum of `leads`.
pub fn n_forks_since(leads: &[f64]) -> usize {
    let sum = |n: usize| leads[..n].iter().sum::<f64>();
    (0..=leads.len()).rev().max_by(|&a, &b| sum(a).total_cmp(&sum(b))).unwrap_or(0)
}
