//! Duplications and losses by LCA reconciliation, and the root that needs fewest.
//!
//! Each family is rooted where it costs least, and is compared with the species tree restricted to
//! its own species, so a species that it lacks altogether is not a loss.
//!
//! The manual: `docs/why.md#which-families-stand-out`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;

use crate::control::Control;
use crate::cpu::tuned;
use crate::trees::binary::BinaryTree;
use crate::trees::range_min::Ancestors;
use crate::trees::resolve::{Resolved, resolve_like};
use crate::trees::sorted_set::SortedSet;
use crate::trees::tree::{Tree, children};

/// How many visits of gene leaves it is worth to try every root.
pub const EXHAUSTIVE_LEAF_VISITS: usize = 100_000_000;
/// A search that cannot try every root ends after this many roots without improvement.
const PATIENCE: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Events {
    pub duplications: u64,
    pub losses: u64,
}

impl Events {
    pub fn total(self) -> u64 {
        self.duplications + self.losses
    }

    fn cost(self) -> (u64, u64) {
        (self.total(), self.duplications)
    }
}

/// A gene subtree: the species node that it maps to, and the events within it.
#[derive(Clone, Copy, Default)]
struct Mapped {
    node: u32,
    events: Events,
}

/// A family made binary: its polytomies are resolved to agree with the species tree.
struct Family {
    tree: BinaryTree,
    species: Vec<u32>,
    /// Its internal nodes, children first.
    forks: Vec<u32>,
}

impl Family {
    fn new(tree: &Tree, guide: &BinaryTree) -> Self {
        let mut species = Vec::new();
        tree.put_leaf_labels(&mut species);
        let tree = resolve_like(tree, guide);
        let (mut forks, mut n_forks) = (vec![0; species.len()], 0);
        // Each node is written and only a fork is kept, since leaves come in no order.
        for node in tree.lower_nodes().rev() {
            forks[n_forks] = node;
            n_forks += usize::from(tree.leaf(node).is_none());
        }
        forks.truncate(n_forks);
        Self { tree, species, forks }
    }
}

/// The binary species tree that families are mapped to.
struct RootedSpecies {
    ancestors: Ancestors,
    node_of: Vec<u32>,
    n_nodes: usize,
}

impl RootedSpecies {
    fn new(tree: &Tree) -> Self {
        Self {
            ancestors: Ancestors::new(&tree.parent),
            node_of: tree.leaf_nodes(),
            n_nodes: tree.n_nodes(),
        }
    }
}

/// One family mapped to the species tree. Its buffers serve one family after another.
struct Mapping<'a> {
    species: &'a RootedSpecies,
    leaves: SortedSet,
    /// Of the nodes of the species tree restricted to the family.
    depths: Vec<u32>,
    /// For each node of the family, what lies below it; at node 0, that leaf.
    below: Vec<Mapped>,
}

impl<'a> Mapping<'a> {
    fn new(species: &'a RootedSpecies) -> Self {
        let depths = vec![0; species.n_nodes];
        Self { species, leaves: SortedSet::default(), depths, below: Vec::new() }
    }

    /// Maps a family of two or more leaves, and returns its [`Self::best_root`].
    fn load(&mut self, family: &Family) -> Option<(u32, Events)> {
        (family.species.len() > 1).then(|| {
            tuned(
                #[inline(always)]
                || self.map_subtrees(family),
            );
            self.best_root(&family.tree)
        })
    }

    #[inline(always)]
    fn map_subtrees(&mut self, family: &Family) {
        let RootedSpecies { ancestors, node_of, n_nodes } = self.species;
        let nodes = || family.species.iter().map(|&species| node_of[species as usize]);
        self.leaves.load(nodes(), *n_nodes);
        restricted_depths(ancestors, self.leaves.members(), &mut self.depths);
        self.below.resize(family.tree.n_nodes(), Mapped::default());
        for (leaf, node) in (0..).zip(nodes()) {
            self.below[family.tree.node_of(leaf) as usize] = Mapped { node, ..Mapped::default() };
        }
        for &fork in &family.forks {
            let [left, right] = family.tree.children(fork);
            self.below[fork as usize] = self.join(self.below[left as usize], right);
        }
    }

    /// A subtree together with what lies below `node`.
    #[inline(always)]
    fn join(&self, a: Mapped, node: u32) -> Mapped {
        let (b, depth) = (self.below[node as usize], |node: u32| self.depths[node as usize]);
        let node = self.species.ancestors.lca(a.node, b.node);
        let duplication = u64::from((node == a.node) | (node == b.node));
        let steps = u64::from(depth(a.node) + depth(b.node) - 2 * depth(node));
        let events = Events {
            duplications: a.events.duplications + b.events.duplications + duplication,
            losses: a.events.losses + b.events.losses + steps + 2 * duplication - 2,
        };
        Mapped { node, events }
    }

    /// With the family's root above `node`.
    fn events(&self, tree: &BinaryTree, node: u32) -> Events {
        let (mut at, mut above) = (1, self.below[0]);
        while at != node {
            let [left, right] = tree.children(at);
            let (next, beside) = if node < right { (left, right) } else { (right, left) };
            (at, above) = (next, self.join(above, beside));
        }
        self.join(above, node).events
    }

    /// The first node above which the root needs fewest events.
    ///
    /// Where only one side of an edge spans all the family's species, no root on the other side is
    /// better (Górecki and Tiuryn 2007). So one walk toward such sides finds it.
    fn best_root(&self, tree: &BinaryTree) -> (u32, Events) {
        let (mut at, mut above) = (1, self.below[0]);
        let Mapped { node: top, events } = self.join(above, at);
        let mut best = (events.cost(), at, events);
        while above.node != top && self.below[at as usize].node == top {
            let [left, right] = tree.children(at);
            let sides = [(left, self.join(above, right)), (right, self.join(above, left))];
            for (node, above) in sides {
                let events = self.join(above, node).events;
                best = std::cmp::min_by_key(best, (events.cost(), node, events), |tried| {
                    (tried.0, tried.1)
                });
            }
            (at, above) = sides[usize::from(self.below[left as usize].node != top)];
        }
        (best.1, best.2)
    }
}

pub struct Reconciler<'a> {
    species_tree: &'a Tree,
    families: Vec<Family>,
}

pub struct BestRoot {
    /// The root is on the edge above this node.
    pub node: usize,
    /// How many other edges do as well.
    pub ties: usize,
    /// Whether every edge was tried.
    pub exhaustive: bool,
}

impl<'a> Reconciler<'a> {
    /// `species_tree` must be binary, [`Tree::unrooted`], and have at least two species.
    pub fn new<'b>(
        trees: impl IntoParallelIterator<Item = &'b Tree>,
        species_tree: &'a Tree,
    ) -> Self {
        let guide = Resolved::arbitrarily(species_tree).tree;
        let families = trees.into_par_iter().map(|tree| Family::new(tree, &guide)).collect();
        Self { species_tree, families }
    }

    /// Each family's events when the species tree is rooted above `node`.
    pub fn events(&self, node: usize) -> Vec<Events> {
        let rooted = RootedSpecies::new(&self.species_tree.rerooted(node));
        let fewest = |mapping: &mut Mapping, family: &Family| {
            mapping.load(family).map(|(_, events)| events).unwrap_or_default()
        };
        self.families.par_iter().map_init(|| Mapping::new(&rooted), fewest).collect()
    }

    /// Tries edges best first, spreading from the middle of the tree: all, if `most_visits` allow.
    pub fn best_root(&self, weights: &[f64], most_visits: usize, control: &Control) -> BestRoot {
        let tree = self.species_tree;
        let (nodes, end) = (tree.n_nodes(), tree.ends());
        let leaves: usize = self.families.iter().map(|family| family.species.len()).sum();
        let affordable = most_visits / leaves.max(1);
        // Costs are not negative, so their bits are in the same order as they are.
        let cost = |node: usize| {
            let costs = self.events(node).into_iter().zip(weights);
            costs.fold(0.0, |sum, (events, weight)| sum + events.total() as f64 * weight).to_bits()
        };
        let imbalance = |node: usize| (2 * (end[node] as usize - node)).abs_diff(nodes);
        let middle = (1..nodes).min_by_key(|&node| imbalance(node)).unwrap_or(1);
        let mut costs = vec![None; nodes];
        let mut best = (*costs[middle].insert(cost(middle)), middle);
        let mut frontier = BinaryHeap::from([Reverse(best)]);
        let (mut tried, mut idle) = (1, 0);
        while let Some(Reverse((_, node))) = frontier.pop() {
            if (nodes > affordable && idle >= PATIENCE) || control.should_stop() {
                break;
            }
            let parent = tree.parent[node] as usize;
            for next in children(&end, node).chain(children(&end, parent)).chain([parent]) {
                if next > 0 && costs[next].is_none() {
                    let found = (*costs[next].insert(cost(next)), next);
                    (tried, idle) = (tried + 1, idle + 1);
                    if found.0 < best.0 {
                        (best, idle) = (found, 0);
                    }
                    frontier.push(Reverse(found));
                }
            }
        }
        let equal = costs.iter().filter(|&&cost| cost == Some(best.0)).count();
        // The two leaves of a two-species tree are on one edge.
        let ties = if nodes == 3 { 0 } else { equal - 1 };
        BestRoot { node: best.1, ties, exhaustive: tried == nodes - 1 }
    }
}

/// Gives `visit` the number of each of the `trees` that has two leaves, and that tree rooted and made
/// binary, with its leaves' ranks for labels. `species_tree` is rooted.
///
/// The root is where it needs fewest events, unless `suggested` gives a run of leaves, not the first,
/// on whose edge it needs at most one duplication more: losses alone cannot overrule other evidence.
pub fn with_rooted_families<'a, T: Send + Default>(
    trees: impl IntoParallelIterator<Item = &'a Tree, Iter: IndexedParallelIterator>,
    species_tree: &Tree,
    suggested: impl Fn(usize) -> Option<Range<u32>> + Sync,
    visit: impl Fn(usize, &Tree) -> T + Sync,
) -> Vec<T> {
    let rooted = species_tree.bifurcated();
    let (species, guide) =
        (RootedSpecies::new(&rooted), Resolved::arbitrarily(&rooted.unrooted()).tree);
    let visit_rooted = |mapping: &mut Mapping, (number, tree): (usize, &Tree)| {
        let family = Family::new(tree, &guide);
        let (tree, Some((best, fewest))) = (&family.tree, mapping.load(&family)) else {
            return T::default();
        };
        let edge_of = |leaves: Range<u32>| {
            leaves.map(|leaf| tree.node_of(leaf)).reduce(|a, b| tree.ancestors().lca(a, b))
        };
        let plausible =
            |&node: &u32| mapping.events(tree, node).duplications <= fewest.duplications + 1;
        let root = suggested(number).and_then(edge_of).filter(plausible).unwrap_or(best);
        visit(number, &tree.to_tree().rerooted(root as usize))
    };
    trees.into_par_iter().enumerate().map_init(|| Mapping::new(&species), visit_rooted).collect()
}

/// Writes the depth of each node of the tree restricted to `leaves`, which are in order.
#[inline(always)]
fn restricted_depths(ancestors: &Ancestors, leaves: &[u32], depths: &mut [u32]) {
    let gaps: Vec<u32> = leaves.windows(2).map(|pair| ancestors.lca(pair[0], pair[1])).collect();
    // A node's ancestors are the successive minima among the gaps on each side of it.
    let mut open: Vec<u32> = Vec::with_capacity(gaps.len());
    depths[leaves[0] as usize] = 0;
    for (&gap, &later_leaf) in gaps.iter().zip(&leaves[1..]) {
        while open.pop_if(|above| *above > gap).is_some() {}
        depths[gap as usize] = open.len() as u32;
        open.push(gap);
        depths[later_leaf as usize] = open.len() as u32;
    }
    open.clear();
    for (&gap, &earlier_leaf) in gaps.iter().zip(leaves).rev() {
        while open.pop_if(|above| *above > gap).is_some() {}
        depths[gap as usize] += open.len() as u32;
        open.push(gap);
        depths[earlier_leaf as usize] += open.len() as u32;
    }
}
