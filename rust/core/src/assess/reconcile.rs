//! Duplications and losses by LCA reconciliation, and the root that needs fewest.
//!
//! Each family is rooted where it costs least, and is compared with the species tree restricted to
//! its own species, so a species that it lacks altogether is not a loss.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rayon::prelude::*;

use crate::control::Control;
use crate::trees::binary::{BinaryTree, down, up};
use crate::trees::range_min::Ancestors;
use crate::trees::resolve::{Resolved, resolve_like};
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
#[derive(Clone, Copy)]
struct Mapped {
    node: u32,
    events: Events,
}

/// A family made binary: its polytomies are resolved to agree with the species tree.
struct Family {
    tree: BinaryTree,
    species: Vec<u32>,
}

type Buffers = (Vec<u64>, Vec<u32>, Vec<Mapped>, Vec<Events>);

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
        let binary = |tree| Family {
            tree: resolve_like(tree, &guide),
            species: tree.leaf_labels().collect(),
        };
        let binary = trees.into_par_iter().map(binary).collect();
        Self { species_tree, families: binary }
    }

    /// Each family's events when the species tree is rooted above `node`.
    pub fn events(&self, node: usize) -> Vec<Events> {
        self.with_rootings(&self.species_tree.rerooted(node), |_, _, rootings| {
            rootings.iter().copied().min_by_key(|events| events.cost()).unwrap_or_default()
        })
    }

    /// Gives `visit` each family's number, and the events for a root above each of its lower nodes.
    fn with_rootings<T: Send>(
        &self,
        rooted: &Tree,
        visit: impl Fn(usize, &Family, &[Events]) -> T + Sync,
    ) -> Vec<T> {
        let (ancestors, node_of) = (Ancestors::new(&rooted.parent), rooted.leaf_nodes());
        let buffers = || (vec![0; rooted.n_nodes()], Vec::new(), Vec::new(), Vec::new());
        let reconcile = |(depth, leaves, mapped, rootings): &mut Buffers,
                         (number, family): (usize, &Family)| {
            if family.species.is_empty() {
                return visit(number, family, &[]);
            }
            leaves.clear();
            leaves.extend(family.species.iter().map(|&species| node_of[species as usize]));
            restricted_depths(&ancestors, leaves, depth);
            let join = |a: Mapped, b: Mapped| {
                let node = ancestors.lca(a.node, b.node);
                let duplication = u64::from(node == a.node || node == b.node);
                let steps =
                    depth[a.node as usize] + depth[b.node as usize] - 2 * depth[node as usize];
                let events = Events {
                    duplications: a.events.duplications + b.events.duplications + duplication,
                    losses: a.events.losses + b.events.losses + steps + 2 * duplication - 2,
                };
                Mapped { node, events }
            };
            let leaf = |leaf: u32| Mapped {
                node: node_of[family.species[leaf as usize] as usize],
                events: Events::default(),
            };
            family.tree.fold_edges(mapped, leaf, join);
            let above = |node| join(mapped[down(node) as usize], mapped[up(node) as usize]).events;
            rootings.clear();
            rootings.extend(family.tree.lower_nodes().map(above));
            visit(number, family, rootings)
        };
        self.families.par_iter().enumerate().map_init(buffers, reconcile).collect()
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
    trees: impl IntoParallelIterator<Item = &'a Tree>,
    species_tree: &Tree,
    suggested: impl Fn(usize) -> Option<Range<u32>> + Sync,
    visit: impl Fn(usize, &Tree) -> T + Sync,
) -> Vec<T> {
    let rooted = species_tree.bifurcated();
    let unrooted = rooted.unrooted();
    Reconciler::new(trees, &unrooted).with_rootings(&rooted, |number, family, rootings| {
        let (tree, events) = (&family.tree, |node: u32| rootings[node as usize - 1]);
        let nodes = 1..=rootings.len() as u32;
        let Some(best) = nodes.min_by_key(|&node| events(node).cost()) else { return T::default() };
        let edge_of = |leaves: Range<u32>| {
            leaves.map(|leaf| tree.node_of(leaf)).reduce(|a, b| tree.ancestors().lca(a, b))
        };
        let plausible = |&node: &u32| events(node).duplications <= events(best).duplications + 1;
        let root = suggested(number).and_then(edge_of).filter(plausible).unwrap_or(best);
        visit(number, &tree.to_tree().rerooted(root as usize))
    })
}

/// Writes the depth of each node of the tree restricted to `leaves`.
fn restricted_depths(ancestors: &Ancestors, leaves: &mut Vec<u32>, depth: &mut [u64]) {
    leaves.sort_unstable();
    leaves.dedup();
    let gaps: Vec<u32> = leaves.windows(2).map(|pair| ancestors.lca(pair[0], pair[1])).collect();
    leaves.iter().chain(&gaps).for_each(|&node| depth[node as usize] = 0);
    // A node's ancestors are the successive minima among the gaps on each side of it.
    let mut sweep = |steps: &mut dyn Iterator<Item = (&u32, &u32)>| {
        let mut open: Vec<u32> = Vec::new();
        for (&gap, &next_leaf) in steps {
            while open.pop_if(|above| *above > gap).is_some() {}
            depth[gap as usize] += open.len() as u64;
            open.push(gap);
            depth[next_leaf as usize] += open.len() as u64;
        }
    };
    sweep(&mut gaps.iter().zip(&leaves[1..]));
    sweep(&mut gaps.iter().zip(leaves.iter()).rev());
}
