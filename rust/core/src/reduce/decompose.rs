//! Splitting a family into single-copy trees at its duplications, after DISCO (Willson and others
//! 2022). No species tree is needed: a node is a duplication if its subtrees share a species.

use foldhash::{HashMap, HashMapExt, HashSet};

use crate::trees::range_min::Ancestors;
use crate::trees::tree::{NONE, OldEdge, Tree, children};

/// For each node, how many species there are below it, and how many on the other side of its edge.
fn species_counts(tree: &Tree) -> (Vec<i32>, Vec<i32>) {
    let ancestors = Ancestors::new(&tree.parent);
    let (mut below, mut only_below) = (vec![0; tree.n_nodes()], vec![0; tree.n_nodes()]);
    let mut copies: HashMap<u32, (u32, u32)> = HashMap::with_capacity(tree.n_nodes().min(64));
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
struct Subtrees {
    total: i32,
    largest: [i32; 3],
}

impl Subtrees {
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

/// The node above which the root implies the fewest duplications and losses.
fn best_root(tree: &Tree, below: &[i32], beyond: &[i32]) -> usize {
    let mut around = vec![Subtrees::default(); tree.n_nodes()];
    for node in 1..tree.n_nodes() {
        around[node].add(beyond[node]);
        around[tree.parent[node] as usize].add(below[node]);
    }
    // Costs are relative: moving the root down an edge changes the cost of one node only.
    let own_cost =
        |node: usize| if node == 0 { 0 } else { around[node].cost(beyond[node], below[node]) };
    let mut cost = vec![0; tree.n_nodes()];
    let mut best = (i64::MAX, 0, 0);
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        cost[node] =
            cost[parent] - own_cost(parent) + around[parent].cost(below[node], beyond[node]);
        let mut root = Subtrees::default();
        [below[node], beyond[node]].into_iter().for_each(|size| root.add(size));
        // Among equals, the most even division of the species is the likeliest root.
        let imbalance = (below[node] - beyond[node]).abs();
        best = best.min((cost[node] + root.cost(0, below[0]), imbalance, node));
    }
    best.2
}

/// Which nodes of a rooted tree are cut from their parents. Each node keeps its subtree of most
/// species, and the others if they bring only new ones.
fn cuts(tree: &Tree) -> Vec<bool> {
    let end = tree.ends();
    let mut cut = vec![false; tree.n_nodes()];
    let mut kept: Vec<HashSet<u32>> = vec![HashSet::default(); tree.n_nodes()];
    let mut subtrees = Vec::new();
    for node in (0..tree.n_nodes()).rev().filter(|&node| !tree.is_leaf(node)) {
        subtrees.clear();
        subtrees.extend(children(&end, node));
        subtrees.sort_by_key(|&child| std::cmp::Reverse(kept[child].len()));
        let mut species = HashSet::default();
        for &child in &subtrees {
            let more = std::mem::take(&mut kept[child]);
            if tree.is_leaf(child) {
                cut[child] = !species.insert(tree.label[child]);
            } else if species.is_empty() {
                species = more;
            } else if more.is_disjoint(&species) {
                species.extend(more);
            } else {
                cut[child] = true;
            }
        }
        kept[node] = species;
    }
    cut
}

/// For each node of a rooted tree, a species to add to the piece if that node is cut off; `NONE`
/// if there is none. `species` counts those below each node.
///
/// A piece on its own loses what it says about the root of its clade. One leaf from across the
/// nearest speciation above restores that. A subtree that shares few species with its siblings is
/// more likely transferred or misplaced than duplicated, and its neighbours then say nothing.
fn outgroups(tree: &Tree, species: &[i32]) -> Vec<u32> {
    let mut repeated: Vec<i32> = species.iter().map(|count| -count).collect();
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
        repeated[parent] += species[node];
    }
    let mut across = vec![NONE; tree.n_nodes()];
    let mut outgroup = across.clone();
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        let sibling = nearest[parent][usize::from(nearest[parent][0] == through(&nearest, node))].1;
        across[node] = if repeated[parent] > 0 { across[parent] } else { sibling };
        if 2 * repeated[parent] >= species[node] {
            outgroup[node] = across[node];
        }
    }
    outgroup
}

/// The unrooted single-copy pieces of an unrooted tree, except those of under four leaves, which
/// have no split. A single-copy tree is its own only piece.
pub fn decompose(tree: &Tree) -> Vec<Tree> {
    let (below, beyond) = species_counts(tree);
    if below[0] as usize == tree.leaf_labels().count() {
        return vec![tree.clone()];
    }
    let (rooted, edges) = tree.traced_rerooted(best_root(tree, &below, &beyond));
    let side = |edge: &OldEdge| (if edge.turned { &beyond } else { &below })[edge.node as usize];
    let species: Vec<i32> = edges.iter().map(side).collect();
    let (cut, outgroup) = (cuts(&rooted), outgroups(&rooted, &species));
    let mut pieces: Vec<Tree> = Vec::new();
    // Each node's piece, and its number there.
    let mut place: Vec<(usize, u32)> = vec![(0, NONE); rooted.n_nodes()];
    for node in (0..rooted.n_nodes()).filter(|&node| !(cut[node] && rooted.is_leaf(node))) {
        let (piece, above) = if node == 0 || cut[node] {
            let (mut piece, mut top) = (Tree::default(), NONE);
            if outgroup[node] != NONE {
                top = piece.push(NONE, NONE);
                piece.push(top, outgroup[node]);
            }
            pieces.push(piece);
            (pieces.len() - 1, top)
        } else {
            place[rooted.parent[node] as usize]
        };
        place[node] = (piece, pieces[piece].push(above, rooted.label[node]));
        if let Some(value) = rooted.support(node) {
            pieces[piece].set_support(place[node].1 as usize, value);
        }
    }
    pieces.iter().filter(|piece| piece.leaf_labels().count() >= 4).map(Tree::unrooted).collect()
}
