//! Where the families overlap too little, many species trees look the same to all of them: a terrace
//! (Sanderson, McMahon and Steel 2011).
//!
//! A branch is *open* if no family has a species in each of its four parts. Interchanging it changes
//! nothing that any family sees, but may open its neighbours. A random walk by such interchanges visits
//! the trees of the terrace evenly, and so shows how many of them have each branch.
//!
//! The manual: `docs/method.md#4-posteriors`.

use std::cmp::{Ordering, Reverse};

use fastrand::Rng;
use foldhash::{HashMap, HashSet};

use crate::control::Control;
use crate::reduce::families::Families;
use crate::trees::binary::{BinaryTree, down, up};
use crate::trees::resolve::Resolved;
use crate::trees::tree::Tree;

/// The walk goes in rounds, each of twice as many passes over all branches, and only the last one counts.
const ROUNDS: [usize; 7] = [20, 40, 80, 160, 320, 640, 1280];
/// In branches and families looked at. Beyond this the walk ends once it has forgotten where it began.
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
        let leaves: Vec<u32> = species.iter().map(|&label| tree.node_of(label)).collect();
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

    /// Gives an open branch one of its three pairings. False if it is not open.
    fn stir(&mut self, node: usize, rng: &mut Rng) -> bool {
        let is_open = self.is_open(node);
        if is_open && let Some([a, b, c, d]) = self.around(node) {
            match rng.u8(..3) {
                0 => self.interchange(node, [a, b, c, d]),
                1 => self.interchange(node, [b, a, c, d]),
                _ => {}
            }
        }
        is_open
    }

    /// For each node of the tree as it is now, the share of the walk's trees that have its branch.
    fn shares(&mut self, control: &Control) -> Vec<f64> {
        let nodes = self.parent.len();
        let internal: Vec<usize> = (2..nodes).filter(|&node| self.around(node).is_some()).collect();
        let first_with_key: HashMap<u64, usize> =
            internal.iter().map(|&node| (self.keys[node], node)).collect();
        let mut stands_for: Vec<Option<usize>> = (0..nodes).map(Some).collect();
        let (mut rng, mut shares) = (Rng::with_seed(0), vec![1.0; nodes]);
        let n_unmoved =
            |shares: &[f64]| internal.iter().filter(|&&node| shares[node] == 1.0).count();
        for sweeps in ROUNDS {
            let (unmoved_before, mut times) = (n_unmoved(&shares), vec![0; nodes]);
            for _ in (0..sweeps).take_while(|_| !control.is_cancelled()) {
                for &node in &internal {
                    if self.stir(node, &mut rng) {
                        stands_for[node] = first_with_key.get(&self.keys[node]).copied();
                    }
                }
                internal
                    .iter()
                    .filter_map(|&node| stands_for[node])
                    .for_each(|first| times[first] += 1);
                self.work += internal.len();
            }
            internal.iter().for_each(|&node| shares[node] = f64::from(times[node]) / sweeps as f64);
            if self.work >= MUCH_WORK && n_unmoved(&shares) >= unmoved_before {
                break;
            }
        }
        shares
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

    let shares = walk.shares(control);
    for (node, given) in (2..nodes).filter_map(|node| Some((node, own_node(node)?))) {
        found.shares[given] = shares[node];
    }
    found
}
