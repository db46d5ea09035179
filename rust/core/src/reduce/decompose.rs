//! Splitting a family into single-copy trees at its duplications, after DISCO (Willson and others
//! 2022). No species tree is needed: a node is a duplication if its subtrees share a species.

use foldhash::{HashMap, HashMapExt};

use super::evidence::mean_length;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, OldEdge, Tree, children};

/// For each node, how many species there are below it, and how many on the other side of its edge.
fn species_counts(tree: &Tree) -> (Vec<i32>, Vec<i32>) {
    let ancestors = Ancestors::new(&tree.parent);
    let (mut below, mut only_below) = (vec![0; tree.n_nodes()], vec![0; tree.n_nodes()]);
    let mut copies: HashMap<u32, (u32, u32)> = HashMap::with_capacity(tree.n_nodes() / 2);
    for (leaf, &species) in (0..).zip(&tree.label).filter(|&(_, &label)| label != NONE) {
        below[leaf as usize] += 1;
        let (_, previous) = copies.entry(species).or_insert((leaf, leaf));
        if *previous != leaf {
            below[ancestors.lca(std::mem::replace(previous, leaf), leaf) as usize] -= 1;
        }
    }
    copies.values().for_each(|&(first, last)| only_below[ancestors.lca(first, last) as usize] += 1);
    for node in (1..tree.n_nodes()).rev() {
        below[tree.parent[node] as usize] += below[node];
        only_below[tree.parent[node] as usize] += only_below[node];
    }
    let beyond = only_below.iter().map(|only| below[0] - only).collect();
    (below, beyond)
}

/// The numbers of species in the subtrees around a node.
#[derive(Clone, Copy, Default)]
struct Neighbors {
    total: i32,
    largest: [i32; 3],
}

impl Neighbors {
    fn add(&mut self, size: i32) {
        let [a, b, c] = self.largest;
        self.largest = [a.max(size), b.max(a.min(size)), c.max(b.min(size))];
        self.total += size;
    }

    /// The node's cost if the root is in its subtree of `upward` species and the others have
    /// `union` in all: one for a duplication, and one for each of its two main copies with a loss.
    fn cost(self, upward: i32, union: i32) -> i64 {
        let [a, b, c] = self.largest;
        let copies = if upward == a {
            [b, c]
        } else if upward == b {
            [a, c]
        } else {
            [a, b]
        };
        let losses = copies.iter().filter(|&&size| size < union).count() as i64;
        if self.total - upward > union { 1 + losses } else { 0 }
    }
}

/// The node above which the root implies the fewest duplications and losses. Among equals, it is
/// the one of least `height_gap`.
fn best_root(
    tree: &Tree,
    below: &[i32],
    beyond: &[i32],
    height_gap: impl Fn(usize) -> u32,
) -> usize {
    let mut around = vec![Neighbors::default(); tree.n_nodes()];
    for node in 1..tree.n_nodes() {
        around[node].add(beyond[node]);
        around[tree.parent[node] as usize].add(below[node]);
    }
    // Costs are relative: moving the root down an edge changes the cost of one node only.
    let own_cost =
        |node: usize| if node == 0 { 0 } else { around[node].cost(beyond[node], below[node]) };
    let mut cost = vec![0; tree.n_nodes()];
    let mut best = (i64::MAX, 0, 0, 0);
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        cost[node] =
            cost[parent] - own_cost(parent) + around[parent].cost(below[node], beyond[node]);
        let mut root = Neighbors::default();
        [below[node], beyond[node]].into_iter().for_each(|size| root.add(size));
        // Among equals, the most even division of the species is the likeliest root.
        let imbalance = (below[node] - beyond[node]).abs();
        best = best.min((cost[node] + root.cost(0, below[0]), height_gap(node), imbalance, node));
    }
    best.3
}

/// Which nodes of a rooted tree are cut from their parents. Each node keeps its subtree of most
/// species, and the others if they bring only new ones.
fn cuts(tree: &Tree) -> Vec<bool> {
    let (bits, n_bits) = bits_of_repeated_species(tree);
    let (end, words) = (tree.ends(), n_bits.div_ceil(64).max(1));
    let (mut cut, mut n_kept) = (vec![false; tree.n_nodes()], vec![0u32; tree.n_nodes()]);
    // A stack of the sets that finished subtrees keep, with a node's first child on top.
    let (mut sets, mut own, mut lower) = (Vec::<u64>::new(), vec![0; words], Vec::new());
    for node in (0..tree.n_nodes()).rev().filter(|&node| !tree.is_leaf(node)) {
        let mut top = sets.len();
        lower.clear();
        lower.extend(children(&end, node).map(|child| {
            top -= if tree.is_leaf(child) { 0 } else { words };
            (child, top)
        }));
        lower.sort_by_key(|&(child, _)| std::cmp::Reverse(n_kept[child]));
        own.fill(0);
        for &(child, at) in &lower {
            if !tree.is_leaf(child) {
                let more = &sets[at..at + words];
                cut[child] = own.iter().zip(more).any(|(own, more)| own & more != 0);
                if !cut[child] {
                    own.iter_mut().zip(more).for_each(|(own, more)| *own |= more);
                }
            } else if let Some(word) = own.get_mut(bits[child] as usize / 64) {
                cut[child] = *word >> (bits[child] % 64) & 1 == 1;
                *word |= 1 << (bits[child] % 64);
            }
            n_kept[node] += if cut[child] { 0 } else { n_kept[child].max(1) };
        }
        sets.truncate(top);
        sets.extend_from_slice(&own);
    }
    cut
}

/// Numbers the species that occur more than once: each node's number or `NONE`, and their count.
fn bits_of_repeated_species(tree: &Tree) -> (Vec<u32>, usize) {
    let mut first_leaf: HashMap<u32, u32> = HashMap::with_capacity(tree.n_nodes() / 2);
    let (mut bits, mut count) = (vec![NONE; tree.n_nodes()], 0);
    for (leaf, &species) in (0..).zip(&tree.label).filter(|&(_, &label)| label != NONE) {
        let first = *first_leaf.entry(species).or_insert(leaf) as usize;
        if first != leaf as usize && bits[first] == NONE {
            (bits[first], count) = (count, count + 1);
        }
        bits[leaf as usize] = bits[first];
    }
    (bits, count as usize)
}

/// How many species lie below each node of a rooted tree, and how many of them its children repeat.
struct Overlaps {
    species: Vec<i32>,
    repeated: Vec<i32>,
}

impl Overlaps {
    /// From the [`species_counts`] of the tree before it was rooted.
    fn new(rooted: &Tree, old_edges: &[OldEdge], below: &[i32], beyond: &[i32]) -> Self {
        let side = |edge: &OldEdge| (if edge.turned { beyond } else { below })[edge.node as usize];
        let species: Vec<i32> = old_edges.iter().map(side).collect();
        let mut repeated: Vec<i32> = species.iter().map(|count| -count).collect();
        (1..species.len()).for_each(|node| repeated[rooted.parent[node] as usize] += species[node]);
        Self { species, repeated }
    }

    /// A subtree that shares few species with its siblings is more likely transferred or misplaced
    /// than duplicated, and its place then says nothing of its root.
    fn is_duplicate(&self, tree: &Tree, node: usize) -> bool {
        2 * self.repeated[tree.parent[node] as usize] >= self.species[node]
    }
}

/// For each node of a rooted tree, a species to add to the subtree if that node is cut off; `NONE`
/// if there is none.
///
/// A subtree on its own loses what it says about the root of its clade. One leaf from across the
/// nearest speciation above restores that.
fn outgroups(tree: &Tree, overlaps: &Overlaps) -> Vec<u32> {
    // The depth and species of the nearest leaf, through each node's two best children.
    let mut nearest = vec![[(NONE, NONE); 2]; tree.n_nodes()];
    let through = |nearest: &[[(u32, u32); 2]], node: usize| match tree.is_leaf(node) {
        true => (1, tree.label[node]),
        false => (nearest[node][0].0 + 1, nearest[node][0].1),
    };
    for node in (1..tree.n_nodes()).rev() {
        let (parent, leaf) = (tree.parent[node] as usize, through(&nearest, node));
        let [a, b] = nearest[parent];
        nearest[parent] = [a.min(leaf), a.max(leaf).min(b)];
    }
    let mut across = vec![NONE; tree.n_nodes()];
    let mut outgroup = across.clone();
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        let sibling = nearest[parent][usize::from(nearest[parent][0] == through(&nearest, node))].1;
        across[node] = if overlaps.repeated[parent] > 0 { across[parent] } else { sibling };
        if overlaps.is_duplicate(tree, node) {
            outgroup[node] = across[node];
        }
    }
    outgroup
}

/// For each node, the height of the subtree below it and of the one beyond its edge. A node's height
/// is the mean over its children, so that a crowded clade weighs no more than a lone lineage.
fn heights(tree: &Tree, lengths: &[f64]) -> Vec<[f64; 2]> {
    let nodes = tree.n_nodes();
    let (mut heights, mut sums) = (vec![[0.0; 2]; nodes], vec![(0.0, 0.0f64); nodes]);
    for node in (1..nodes).rev() {
        heights[node][0] = sums[node].0 / sums[node].1.max(1.0);
        let sum = &mut sums[tree.parent[node] as usize];
        *sum = (sum.0 + heights[node][0] + lengths[node], sum.1 + 1.0);
    }
    for node in 1..nodes {
        let (around, count) = sums[tree.parent[node] as usize];
        heights[node][1] = (around - heights[node][0] - lengths[node]) / (count - 1.0);
        sums[node] = (sums[node].0 + heights[node][1] + lengths[node], sums[node].1 + 1.0);
    }
    heights
}

/// How far the two sides of an edge are from being of one height; below 0 if a root on it does that.
fn height_gap([a, b]: [f64; 2], length: f64) -> f64 {
    ((a - b).abs() - length) / (a + b + length)
}

/// The node above which a clock would put the root of an unrooted tree, if it has lengths.
pub fn midpoint(tree: &Tree) -> Option<usize> {
    mean_length(tree).filter(|_| tree.n_nodes() >= 4)?;
    let length = |node| f64::from(tree.length(node).unwrap_or_default());
    let lengths: Vec<f64> = (0..tree.n_nodes()).map(length).collect();
    let heights = heights(tree, &lengths);
    let height_gap = |&node: &usize| height_gap(heights[node], lengths[node]);
    (1..tree.n_nodes()).min_by(|a, b| height_gap(a).total_cmp(&height_gap(b)))
}

/// A family rooted, and cut at its duplications.
pub struct Cut {
    pub rooted: Tree,
    pub old_edges: Vec<OldEdge>,
    /// Whether each node is cut from its parent.
    pub is_cut: Vec<bool>,
    /// Whether each node is one copy of a duplication; for the root, whether a child of it is.
    pub is_duplicate: Vec<bool>,
    /// For each node, how many species its parent's children share; for the root, its own children.
    pub shared_species: Vec<i32>,
    /// For each node that is cut off, a species from across the nearest speciation above, or `NONE`.
    pub outgroup: Vec<u32>,
    /// The share of the root's edge that leads to its first child.
    pub root_share: f64,
}

impl Cut {
    /// Of the roots with fewest duplications and losses, takes the one whose two sides are most
    /// nearly of one height. `tree` is unrooted, with three or more leaves.
    pub fn balanced(tree: &Tree, lengths: &[f64]) -> Self {
        let ((below, beyond), heights) = (species_counts(tree), heights(tree, lengths));
        // Coarse, so that rounding in the lengths breaks no tie.
        let height_gap = |node: usize| (1e3 * height_gap(heights[node], lengths[node])) as u32;
        let root = best_root(tree, &below, &beyond, height_gap);
        let (rooted, old_edges) = tree.traced_rerooted(root);
        let single_copy = below[0] as usize == tree.leaf_labels().count();
        let overlaps = Overlaps::new(&rooted, &old_edges, &below, &beyond);
        let is_duplicate = (0..rooted.n_nodes()).map(|node| match node {
            0 => 2 * overlaps.repeated[0] >= below[root].min(beyond[root]),
            _ => overlaps.is_duplicate(&rooted, node),
        });
        let is_duplicate = is_duplicate.collect();
        let shared =
            |&parent: &u32| overlaps.repeated[if parent == NONE { 0 } else { parent as usize }];
        let lean = (heights[root][1] - heights[root][0]) / lengths[root].max(f64::MIN_POSITIVE);
        Self {
            is_cut: if single_copy { vec![false; rooted.n_nodes()] } else { cuts(&rooted) },
            outgroup: if single_copy { Vec::new() } else { outgroups(&rooted, &overlaps) },
            is_duplicate,
            shared_species: rooted.parent.iter().map(shared).collect(),
            root_share: (0.5 + lean / 2.0).clamp(0.0, 1.0),
            rooted,
            old_edges,
        }
    }
}

/// The unrooted single-copy subtrees of an unrooted tree, except those of under four leaves, which
/// have no split. A single-copy tree is its own only subtree.
pub fn decompose(tree: &Tree) -> Vec<Tree> {
    let (below, beyond) = species_counts(tree);
    if below.first().map_or(0, |&count| count as usize) == tree.leaf_labels().count() {
        return vec![tree.clone()];
    }
    let (rooted, edges) = tree.traced_rerooted(best_root(tree, &below, &beyond, |_| 0));
    let overlaps = Overlaps::new(&rooted, &edges, &below, &beyond);
    let (cut, outgroup) = (cuts(&rooted), outgroups(&rooted, &overlaps));
    let mut subtrees: Vec<Tree> = Vec::new();
    // Each node's subtree, and its number there.
    let mut place: Vec<(usize, u32)> = vec![(0, NONE); rooted.n_nodes()];
    for node in (0..rooted.n_nodes()).filter(|&node| !(cut[node] && rooted.is_leaf(node))) {
        let (subtree, above) = if node == 0 || cut[node] {
            let (mut subtree, mut top) = (Tree::default(), NONE);
            if outgroup[node] != NONE {
                top = subtree.push(NONE, NONE);
                subtree.push(top, outgroup[node]);
            }
            subtrees.push(subtree);
            (subtrees.len() - 1, top)
        } else {
            place[rooted.parent[node] as usize]
        };
        place[node] = (subtree, subtrees[subtree].push(above, rooted.label[node]));
        if let Some(value) = rooted.support(node) {
            subtrees[subtree].set_support(place[node].1 as usize, value);
        }
    }
    subtrees
        .iter()
        .filter(|subtree| subtree.leaf_labels().count() >= 4)
        .map(Tree::unrooted)
        .collect()
}
