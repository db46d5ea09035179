//! The species tree as the tests need it: binary, rooted somewhere, and without the species that are
//! left out of them.

use crate::search::quartets::refine::refine;
use crate::search::quartets::votes::Voters;
use crate::trees::range_min::Ancestors;
use crate::trees::resolve::Resolved;
use crate::trees::rooted::{Restricted, RootedTree};
use crate::trees::tree::{NONE, Tree};

pub struct WorkingTree {
    pub tree: RootedTree,
    /// Whether the user's tree has the branch above each node, which resolving a polytomy did not make.
    pub is_given: Vec<bool>,
    /// For each species, its leaf; `NONE` if it is left out. The leaves' labels are numbered anew.
    pub node_of: Vec<u32>,
    /// The tree with all the species, and for each node here the node that it is there.
    full: RootedTree,
    origins: Vec<usize>,
}

/// For each node, the number of species below it.
pub fn clade_sizes(tree: &Tree) -> Vec<usize> {
    let mut sizes: Vec<usize> =
        tree.label.iter().map(|&label| usize::from(label != NONE)).collect();
    (1..sizes.len()).rev().for_each(|node| sizes[tree.parent[node] as usize] += sizes[node]);
    sizes
}

/// For each node of `tree`, whether `other` has its clade. Both are rooted on the same branch.
fn shared_clades(tree: &Tree, other: &Tree) -> Vec<bool> {
    let (ancestors, leaves) = (Ancestors::new(&other.parent), other.leaf_nodes());
    let leaf = |&species: &u32| leaves.get(species as usize).copied().unwrap_or(NONE);
    let mut mrca: Vec<u32> = tree.label.iter().map(leaf).collect();
    for node in (1..tree.n_nodes()).rev() {
        let (below, parent) = (mrca[node], tree.parent[node] as usize);
        mrca[parent] =
            if mrca[parent] == NONE { below } else { ancestors.lca(below, mrca[parent]) };
    }
    let (sizes, other_sizes) = (clade_sizes(tree), clade_sizes(other));
    mrca.iter().zip(sizes).map(|(&node, size)| other_sizes[node as usize] == size).collect()
}

/// The node above which the tree divides most evenly.
fn centre(tree: &Tree) -> usize {
    let sizes = clade_sizes(tree);
    (1..tree.n_nodes()).min_by_key(|&node| (2 * sizes[node]).abs_diff(sizes[0])).unwrap_or(1)
}

/// `binary` rooted on the branch that has the same sides as the root of `rooted`.
fn rooted_like(binary: &Tree, rooted: &Tree) -> Tree {
    let mut is_first = vec![false; rooted.leaf_labels().count()];
    let first_side = &rooted.label[1..rooted.ends()[1] as usize];
    first_side.iter().filter(|&&s| s != NONE).for_each(|&s| is_first[s as usize] = true);
    let sign =
        |&species: &u32| is_first.get(species as usize).map_or(0, |&is| 2 * i32::from(is) - 1);
    let mut balance: Vec<i32> = binary.label.iter().map(sign).collect();
    (1..balance.len()).rev().for_each(|v| balance[binary.parent[v] as usize] += balance[v]);
    let n_first = is_first.iter().filter(|&&is| is).count() as i32;
    let is_side = |&node: &usize| [n_first, balance[0] - n_first].contains(&balance[node]);
    binary.rerooted((1..balance.len()).find(is_side).unwrap_or(1))
}

impl WorkingTree {
    /// Polytomies are resolved by the votes. An unrooted tree is rooted at its centre, so that the
    /// smaller side of each branch is a clade. `None` unless three or more species stay.
    pub fn new(
        species_tree: &Tree,
        is_rooted: bool,
        stays: &[bool],
        voters: &Voters,
    ) -> Option<Self> {
        stays.get(2)?;
        // In one form, however the tree was written.
        let unrooted = species_tree.unrooted();
        let unrooted = unrooted.rerooted(unrooted.leaf_nodes()[0] as usize).sorted().unrooted();
        let given = match is_rooted {
            true => species_tree.sorted(),
            false => unrooted.rerooted(centre(&unrooted)),
        };
        let resolved = Resolved::arbitrarily(&unrooted).tree;
        let binary = match resolved.n_nodes() > unrooted.n_nodes() {
            true => rooted_like(&refine(resolved, voters, Some(&unrooted)).tree.to_tree(), &given),
            false => given.clone(),
        };
        let (is_given, full) = (shared_clades(&binary, &given), RootedTree::new(binary));
        let Restricted { tree, origins, node_of } = full.restricted(stays)?;
        let is_given = origins.iter().map(|&node| is_given[node]).collect();
        Some(Self { tree, is_given, node_of, full, origins })
    }

    /// The species below `node`, but for those below `except`, in order. Those left out are among them.
    pub fn species_below(&self, node: usize, except: Option<usize>) -> Vec<u32> {
        let (tree, node, except) =
            (&self.full, self.origins[node], except.map(|other| self.origins[other]));
        let below = (node..tree.n_nodes()).take_while(|&lower| tree.contains(node, lower));
        let kept = below.filter(|&lower| except.is_none_or(|except| !tree.contains(except, lower)));
        let mut species: Vec<u32> =
            kept.map(|v| tree.tree.label[v]).filter(|&s| s != NONE).collect();
        species.sort_unstable();
        species
    }
}
