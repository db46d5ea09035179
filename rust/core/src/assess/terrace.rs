//! Where the families overlap too little, many species trees look the same to all of them: a terrace
//! (Sanderson, McMahon and Steel 2011).
//!
//! A branch is *open* if no family has a species in each of its four parts. Interchanging it changes
//! nothing that any family sees, but may open its neighbours. A random walk by such interchanges visits
//! the trees of the terrace evenly, and so shows how many of them have each branch.

use std::cmp::{Ordering, Reverse};

use fastrand::Rng;
use foldhash::{HashMap, HashSet};

use crate::control::Control;
use crate::reduce::families::Families;
use crate::trees::binary::{BinaryTree, down, up};
use crate::trees::resolve::Resolved;
use crate::trees::tree::Tree;

/// The walk passes over all branches this many times, or as few as the least if it costs much.
const SWEEPS: std::ops::RangeInclusive<usize> = 20..=2000;
/// In branches and families looked at.
const MUCH_WORK: usize = 2_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terrace {
    /// For each node, the share of the trees that have the branch above it.
    pub shares: Vec<f64>,
    /// For each open branch, a species from each of its parts: a family with those would decide it.
    /// The branches that divide the species most evenly come first.
    pub gaps: Vec<[u32; 4]>,
}

/// Those in either of two sorted lists.
fn union(mut a: &[u32], mut b: &[u32]) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || match a.first().zip(b.first()).map(|(a, b)| a.cmp(b)) {
        None => a.split_off_first().or_else(|| b.split_off_first()).copied(),
        Some(Ordering::Less) => a.split_off_first().copied(),
        Some(Ordering::Greater) => b.split_off_first().copied(),
        Some(Ordering::Equal) => a.split_off_first().and(b.split_off_first()).copied(),
    })
}

/// For each node, the families with species on both sides of its edge. Those with the same species are one.
fn crossings(tree: &BinaryTree, families: &Families) -> Vec<Vec<u32>> {
    let (mut crossing, mut seen) = (vec![Vec::new(); tree.n_nodes()], HashSet::default());
    let counted = families.trees.iter().zip(&families.weights).filter(|(_, weight)| **weight > 0.0);
    for (number, species) in (0..).zip(counted.map(|(gene, _)| gene.distinct_labels())) {
        let leaves: Vec<u32> = species.iter().map(|&own| tree.node_of(own)).collect();
        if species.len() < 4 || !seen.insert(species) {
            continue;
        }
        let top = leaves.iter().fold(leaves[0], |top, &leaf| tree.ancestors().lca(top, leaf));
        for mut node in leaves {
            while node != top && crossing[node as usize].last() != Some(&number) {
                crossing[node as usize].push(number);
                node = tree.parent(node);
            }
        }
    }
    crossing
}

/// A tree that hangs from leaf 0, as it is rearranged. An edge goes by the node below it.
struct Walk {
    parent: Vec<usize>,
    children: Vec<Option<[usize; 2]>>,
    crossing: Vec<Vec<u32>>,
    /// See [`Tree::clade_keys`].
    keys: Vec<u64>,
    is_open: Vec<Option<bool>>,
    work: usize,
}

impl Walk {
    /// The edges to the four parts of an internal branch: two below it, its sibling, and its parent.
    fn around(&self, node: usize) -> Option<[usize; 4]> {
        let parent = *self.parent.get(node).filter(|_| node > 1)?;
        let ([a, b], [first, second]) = (self.children[node]?, self.children[parent]?);
        Some([a, b, first + second - node, parent])
    }

    fn is_open(&mut self, node: usize) -> bool {
        let Some(parts) = self.around(node) else { return false };
        *self.is_open[node].get_or_insert_with(|| {
            let mut lists = parts.map(|edge| &self.crossing[edge]);
            lists.sort_by_key(|list| list.len());
            let is_in_all =
                |family| lists[1..].iter().all(|list| list.binary_search(family).is_ok());
            !lists[0].iter().inspect(|_| self.work += 1).any(is_in_all)
        })
    }

    /// Swaps one child of the node with its sibling.
    fn interchange(&mut self, node: usize, [stays, leaves, sibling, parent]: [usize; 4]) {
        (self.children[node], self.children[parent]) =
            (Some([stays, sibling]), Some([node, leaves]));
        (self.parent[sibling], self.parent[leaves]) = (node, parent);
        self.keys[node] = self.keys[stays] ^ self.keys[sibling];
        let list = |edge: usize| &self.crossing[edge][..];
        let mut above = union(list(leaves), list(parent)).peekable();
        let is_above = |family: &u32| {
            while above.next_if(|other| other < family).is_some() {}
            above.peek() == Some(family)
        };
        let crossing = union(list(stays), list(sibling)).filter(is_above).collect();
        drop(above);
        self.crossing[node] = crossing;
        for edge in [stays, leaves, sibling, parent] {
            self.is_open[edge] = None;
            self.work += self.crossing[edge].len() + 1;
        }
    }
}

/// For each directed edge, the best-covered species that lies ahead, after the number of its families.
fn best_covered(tree: &BinaryTree, crossing: &[Vec<u32>]) -> Vec<(usize, Reverse<u32>)> {
    let covered = |leaf: u32| (crossing[tree.node_of(leaf).max(1) as usize].len(), Reverse(leaf));
    let mut best = Vec::new();
    tree.fold_edges(&mut best, covered, Ord::max);
    best
}

/// `species_tree` must be [`Tree::unrooted`].
pub fn terrace(species_tree: &Tree, families: &Families, control: &Control) -> Terrace {
    let mut found = Terrace { shares: vec![1.0; species_tree.n_nodes()], gaps: Vec::new() };
    if families.n_species < 4 {
        return found;
    }
    let Resolved { tree, origin } = Resolved::arbitrarily(species_tree);
    let nodes = tree.n_nodes();
    let children =
        |node: u32| tree.leaf(node).is_none().then(|| tree.children(node).map(|v| v as usize));
    let mut walk = Walk {
        parent: (0..nodes as u32).map(|node| tree.parent(node) as usize).collect(),
        children: (0..nodes as u32).map(children).collect(),
        crossing: crossings(&tree, families),
        // `to_tree` keeps the numbers from 2 on.
        keys: tree.to_tree().clade_keys(),
        is_open: vec![None; nodes],
        work: 0,
    };
    let own_node = |node: usize| {
        let (lower, upper) = (origin[node], origin[tree.parent(node as u32) as usize]);
        (lower != upper).then_some(lower.max(upper) as usize)
    };
    let mut open: Vec<usize> =
        (2..nodes).filter(|&node| walk.is_open(node) && own_node(node).is_some()).collect();
    if open.is_empty() {
        return found;
    }
    open.sort_by_key(|&node| (2 * tree.subtree_size(node as u32) as usize).abs_diff(nodes));
    let best = best_covered(&tree, &walk.crossing);
    for [a, b, c, parent] in open.iter().filter_map(|&node| walk.around(node)) {
        let edges = [down(a as u32), down(b as u32), down(c as u32), up(parent as u32)];
        found.gaps.push(edges.map(|edge| best[edge as usize].1.0));
    }

    let internal: Vec<usize> = (2..nodes).filter(|&node| walk.around(node).is_some()).collect();
    let first_with_key: HashMap<u64, usize> =
        internal.iter().map(|&node| (walk.keys[node], node)).collect();
    let (mut rng, mut times, mut sweeps) = (Rng::with_seed(0), vec![0; nodes], 0);
    let mut stands_for: Vec<Option<usize>> = (0..nodes).map(Some).collect();
    while sweeps < *if walk.work < MUCH_WORK { SWEEPS.end() } else { SWEEPS.start() }
        && !control.is_cancelled()
    {
        for &node in &internal {
            if walk.is_open(node)
                && let Some([a, b, c, d]) = walk.around(node)
            {
                match rng.u8(..3) {
                    0 => walk.interchange(node, [a, b, c, d]),
                    1 => walk.interchange(node, [b, a, c, d]),
                    _ => {}
                }
                stands_for[node] = first_with_key.get(&walk.keys[node]).copied();
            }
        }
        internal.iter().filter_map(|&node| stands_for[node]).for_each(|first| times[first] += 1);
        (sweeps, walk.work) = (sweeps + 1, walk.work + internal.len());
    }
    for (node, own) in internal.iter().filter_map(|&node| Some((node, own_node(node)?))) {
        found.shares[own] = f64::from(times[node]) / sweeps.max(1) as f64;
    }
    found
}
