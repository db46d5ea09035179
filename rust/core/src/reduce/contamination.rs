//! Samples of which some genes are copies of a distant sample's.
//!
//! Near relatives often have identical genes too, and so do a young hybrid and its parent. But then
//! still more of their genes are only a few changes apart. Contamination leaves a gap there.
//!
//! The manual: `docs/method.md#suspect-samples`.

use foldhash::HashMap;
use rayon::prelude::*;

use super::evidence::mean_length;
use crate::trees::tree::{NONE, Tree};

/// An edge this short, in mean edge lengths, joins identical genes.
const IDENTICAL: f64 = 0.01;
/// A gene that more samples than this have alike is one that hardly changes.
const MOST_ALIKE: usize = 8;
/// Two other genes are *near* within this share of the median path of such, or within so many changes.
const NEAR_SHARE: f64 = 0.25;
const NEAR_CHANGES: f64 = 4.0;
/// Paths that spread evenly from 0 have seven far ones for each near one, and those that crowd there fewer.
const FAR_OVER_NEAR: f64 = 3.0;
/// A few stray genes are no fault of the sample.
const LEAST_SHARE: f64 = 0.05;
const STANDARD_ERRORS: f64 = 3.0;
/// Enough to tell the paths of two distant samples apart.
const TREES_FOR_PATHS: usize = 100;
/// So many pairs are examined in one tree after another, so that it is fetched once.
const PAIRS_TOGETHER: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contamination {
    pub sample: u32,
    pub source: u32,
    /// Of the families that have both, those in which they are identical.
    pub share: f64,
}

/// A gene tree, with paths in its mean edge lengths.
struct Measured<'a> {
    tree: &'a Tree,
    depths: Vec<f64>,
    /// The shortest edge that has a length, which is about one change.
    one_change: f64,
    /// Each leaf after its label, in order.
    leaves: Vec<(u32, u32)>,
    /// The pairs of labels that have identical genes, in order.
    identical: Vec<[u32; 2]>,
}

impl<'a> Measured<'a> {
    fn new(tree: &'a Tree) -> Option<Self> {
        let mean = mean_length(tree)?;
        let (mut depths, mut one_change) = (vec![0.0; tree.n_nodes()], f64::MAX);
        // Each node's highest ancestor that is identical to it.
        let (mut tops, mut alike) = (Vec::from_iter(0..tree.n_nodes()), Vec::new());
        for node in 1..tree.n_nodes() {
            let length = tree.length(node).map_or(1.0, |length| f64::from(length) / mean);
            let parent = tree.parent[node] as usize;
            depths[node] = depths[parent] + length;
            if length >= IDENTICAL {
                one_change = one_change.min(length);
            } else {
                tops[node] = tops[parent];
                alike.extend(tree.is_leaf(node).then(|| (tops[node], tree.label[node])));
            }
        }
        alike.sort_unstable();
        alike.dedup();
        let mut identical = Vec::new();
        for group in alike.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() <= MOST_ALIKE) {
            for (at, first) in group.iter().enumerate() {
                identical.extend(group[at + 1..].iter().map(|second| [first.1, second.1]));
            }
        }
        identical.sort_unstable();
        identical.dedup();
        Some(Self { tree, depths, one_change, leaves: Vec::new(), identical })
    }

    fn list_leaves(&mut self) {
        self.leaves =
            self.tree.label.iter().copied().zip(0..).filter(|leaf| leaf.0 != NONE).collect();
        self.leaves.sort_unstable_by_key(|&(label, leaf)| u64::from(label) << 32 | u64::from(leaf));
    }

    fn genes_of(&self, label: u32) -> &[(u32, u32)] {
        let later = &self.leaves[self.leaves.partition_point(|leaf| leaf.0 < label)..];
        &later[..later.partition_point(|leaf| leaf.0 == label)]
    }

    fn path(&self, a: u32, b: u32) -> f64 {
        let (first, mut ancestor) = (a.min(b), a.max(b));
        while ancestor > first {
            ancestor = self.tree.parent[ancestor as usize];
        }
        self.depths[a as usize] + self.depths[b as usize] - 2.0 * self.depths[ancestor as usize]
    }

    /// For each node, the path to it from `leaf`.
    fn paths_from(&self, leaf: u32) -> Vec<f64> {
        let mut meeting = vec![NONE; self.depths.len()];
        let above =
            |&node: &u32| Some(self.tree.parent[node as usize]).filter(|&parent| parent != NONE);
        std::iter::successors(Some(leaf), above).for_each(|node| meeting[node as usize] = node);
        for node in 1..meeting.len() {
            meeting[node] = if meeting[node] == NONE {
                meeting[self.tree.parent[node] as usize]
            } else {
                meeting[node]
            };
        }
        let path = |(depth, at): (&f64, u32)| {
            self.depths[leaf as usize] + depth - 2.0 * self.depths[at as usize]
        };
        self.depths.iter().zip(meeting).map(path).collect()
    }

    /// The shortest path between genes of the two labels that are next to each other in the tree's
    /// order, and the first label's end of it.
    fn nearest(&self, [first, second]: [u32; 2]) -> Option<(f64, u32)> {
        let others = self.genes_of(second);
        let paths = self.genes_of(first).iter().flat_map(|&(_, leaf)| {
            let next = others.partition_point(|other| other.1 < leaf);
            let beside = &others[next.saturating_sub(1)..others.len().min(next + 1)];
            beside.iter().map(move |other| (self.path(leaf, other.1), leaf))
        });
        paths.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn has_identical(&self, pair: [u32; 2]) -> bool {
        self.identical.binary_search(&pair).is_ok()
    }
}

/// Whether a `count` is surely more than so many `times` another.
fn exceeds(count: f64, times: f64, other: f64) -> bool {
    count - times * other >= STANDARD_ERRORS * (count + times * times * other).max(1.0).sqrt()
}

/// Two labels that often have identical genes, and their paths in the other trees that have both.
struct Suspicion {
    pair: [u32; 2],
    n_identical: f64,
    /// Each with its tree's [`Measured::one_change`].
    paths: Vec<(f64, f64)>,
    n_surely_near: f64,
}

impl Suspicion {
    /// Returns whether it still stands. Most pairs are near relatives, and show it long before the last tree.
    fn examine(&mut self, tree: &Measured) -> bool {
        if let Some((path, _)) = tree.nearest(self.pair).filter(|_| !tree.has_identical(self.pair))
        {
            self.paths.push((path, tree.one_change));
            self.n_surely_near += f64::from(u8::from(path <= NEAR_CHANGES * tree.one_change));
        }
        exceeds(self.n_identical, 1.0, self.n_surely_near)
    }

    /// Of the trees that have both labels, the share with identical genes, if those that are only near are far
    /// fewer than the identical ones and than the far ones.
    fn surprising_share(self) -> Option<(f64, [u32; 2])> {
        let Self { pair, n_identical, mut paths, .. } = self;
        let middle = paths.len().checked_sub(1)? / 2;
        let median = paths.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0)).1.0;
        let is_near =
            |path: &&(f64, f64)| path.0 <= (NEAR_SHARE * median).max(NEAR_CHANGES * path.1);
        let n_near = paths.iter().filter(is_near).count() as f64;
        let n_far = paths.len() as f64 - n_near;
        let has_gap = exceeds(n_identical, 1.0, n_near) && exceeds(n_far, FAR_OVER_NEAR, n_near);
        has_gap.then(|| (n_identical / (n_identical + paths.len() as f64), pair))
    }
}

/// For each label, the median of its shortest path from the given leaves; NaN if it is never with them.
fn usual_paths<'a>(
    from: impl Iterator<Item = (&'a Measured<'a>, u32)>,
    n_labels: usize,
) -> Vec<f64> {
    let mut paths = vec![Vec::new(); n_labels];
    for (tree, leaf) in from.take(TREES_FOR_PATHS) {
        let to = tree.paths_from(leaf);
        for genes in tree.leaves.chunk_by(|a, b| a.0 == b.0) {
            let path = genes.iter().map(|gene| to[gene.1 as usize]).fold(f64::MAX, f64::min);
            paths[genes[0].0 as usize].push(path);
        }
    }
    let median = |mut paths: Vec<f64>| match paths.len() {
        0 => f64::NAN,
        count => *paths.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    };
    paths.into_iter().map(median).collect()
}

/// The pair with the contaminated one first. The identical genes lie where those of their source do.
fn sample_and_source(trees: &[Measured], pair @ [a, b]: [u32; 2], n_labels: usize) -> [u32; 2] {
    let with_copies = trees.iter().filter(|tree| tree.has_identical(pair));
    let copies = with_copies.filter_map(|tree| Some((tree, tree.nearest(pair)?.1)));
    let copies = usual_paths(copies, n_labels);
    let [from_a, from_b] = pair.map(|label| {
        let others = trees.iter().filter(|tree| !tree.has_identical(pair));
        let genes = others.filter_map(|tree| Some((tree, tree.genes_of(label).first()?.1)));
        usual_paths(genes, n_labels)
    });
    let third_labels = (0..n_labels).filter(|&label| !pair.contains(&(label as u32)));
    let ratios = third_labels.map(|c| [&from_a, &from_b].map(|usual| (copies[c] / usual[c]).ln()));
    let ratios: Vec<[f64; 2]> =
        ratios.filter(|ratio| ratio.iter().all(|x| x.is_finite())).collect();
    // The two sets of families may differ in scale, so only the scatter of the ratios counts.
    let misfit = |side: usize| {
        let mean = ratios.iter().map(|ratio| ratio[side]).sum::<f64>() / ratios.len() as f64;
        ratios.iter().map(|ratio| (ratio[side] - mean).powi(2)).sum::<f64>()
    };
    if misfit(0) > misfit(1) { [a, b] } else { [b, a] }
}

/// From one tree of each family. `species_of` gives each label's species. The greatest share comes first.
pub fn contaminations(trees: &[&Tree], species_of: &[u32]) -> Vec<Contamination> {
    let mut trees: Vec<Measured> =
        trees.par_iter().filter_map(|tree| Measured::new(tree)).collect();
    let mut times = HashMap::<[u32; 2], f64>::default();
    trees
        .iter()
        .flat_map(|tree| &tree.identical)
        .for_each(|&pair| *times.entry(pair).or_default() += 1.0);
    let mut present = vec![vec![0u64; trees.len().div_ceil(64)]; species_of.len()];
    for (number, measured) in trees.iter().enumerate() {
        let mark = |label: u32| present[label as usize][number / 64] |= 1 << (number % 64);
        measured.tree.leaf_labels().for_each(mark);
    }
    times.retain(|pair, times| {
        let [a, b] = pair.map(|label| label as usize);
        let n_both: u32 =
            present[a].iter().zip(&present[b]).map(|(a, b)| (a & b).count_ones()).sum();
        let least = STANDARD_ERRORS.powi(2).max(LEAST_SHARE * f64::from(n_both));
        species_of[a] != species_of[b] && *times >= least
    });
    if !times.is_empty() {
        trees.par_iter_mut().for_each(Measured::list_leaves);
    }
    let examined = |pairs: &[([u32; 2], f64)]| {
        let new = |&(pair, n_identical)| Suspicion {
            pair,
            n_identical,
            paths: Vec::new(),
            n_surely_near: 0.0,
        };
        let mut standing: Vec<Suspicion> = pairs.iter().map(new).collect();
        trees.iter().for_each(|tree| standing.retain_mut(|suspicion| suspicion.examine(tree)));
        standing.into_iter().filter_map(Suspicion::surprising_share)
    };
    let mut pairs: Vec<_> =
        Vec::from_iter(times).par_chunks(PAIRS_TOGETHER).flat_map_iter(examined).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut found = Vec::<Contamination>::new();
    for (share, pair) in pairs {
        // A contaminated sample is identical to its source's near relatives too.
        if !found.iter().any(|known| pair.contains(&known.sample)) {
            let [sample, source] = sample_and_source(&trees, pair, species_of.len());
            found.push(Contamination { sample, source, share });
        }
    }
    found
}
