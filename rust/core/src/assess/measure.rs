//! Quartet support, lengths and the root, for a species tree as the user has it: binary or not.

use fastrand::Rng;
use foldhash::HashMap;

use super::observe::observe;
use super::{clock, lengths, posterior, root};
use crate::reduce::families::Families;
use crate::search::quartets::refine::refine;
use crate::search::quartets::rooting::rooted_by_marks;
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh::Pairings;
use crate::trees::resolve::Resolved;
use crate::trees::rooted::RootedTree;
use crate::trees::tree::{NONE, Tree};

#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub lengths: bool,
    pub root: bool,
    /// A node whose edge has been proposed as the root.
    pub proposed_root: Option<usize>,
}

/// The quartets around an internal branch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quartets {
    /// The least species of each of the four subtrees, as a < b and c < d, with a the least of all.
    pub species: [u32; 4],
    /// For ab|cd, ac|bd and ad|bc.
    pub shares: Pairings<f64>,
    pub posterior: f64,
    pub coalescent_length: Option<f64>,
}

/// Of the edge above one node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measure {
    /// `None` on a terminal branch, or where no family votes.
    pub quartets: Option<Quartets>,
    pub length: Option<f64>,
    pub root_probability: f64,
    /// With the root on this edge, the share of it that would lead down to the node.
    pub root_share: f64,
}

/// A binary tree that has all the edges of another, which is unrooted and has three or more species.
pub struct Guide {
    pub tree: RootedTree,
    /// For each node of the other tree, its branch here, and whether both have the same side below.
    pub branches: Vec<(usize, bool)>,
}

impl Guide {
    /// Polytomies are resolved by the votes, so that the subtrees around each branch are likely ones.
    pub fn new(species_tree: &Tree, voters: &Voters) -> Self {
        let mut binary = Resolved::arbitrarily(species_tree).tree;
        if binary.n_nodes() > species_tree.n_nodes() {
            binary = refine(binary, voters, Some(species_tree)).tree;
        }
        let tree = rooted_by_marks(RootedTree::new(binary.to_tree().rerooted(1)), voters);
        // Sides are matched by sums of random keys, too wide to collide.
        let mut rng = Rng::with_seed(0);
        let keys: Vec<u128> = (0..binary.n_leaves()).map(|_| rng.u128(..) >> 20).collect();
        let sides = |tree: &Tree| {
            let mut sums: Vec<u128> =
                tree.label.iter().map(|&l| keys.get(l as usize).copied().unwrap_or(0)).collect();
            (1..sums.len()).rev().for_each(|node| sums[tree.parent[node] as usize] += sums[node]);
            sums
        };
        let own = sides(&tree.tree);
        let branch_of: HashMap<u128, (usize, bool)> = (1..own.len())
            .filter(|&node| tree.branch(node) == node)
            .flat_map(|node| [(own[node], (node, true)), (own[0] - own[node], (node, false))])
            .collect();
        let found = |side| branch_of.get(side).copied().unwrap_or_default();
        Self { branches: sides(species_tree).iter().map(found).collect(), tree }
    }

    /// For each internal branch, the least species of its four subtrees as [`Quartets`] orders them,
    /// and whether that order swaps the second and third pairing.
    pub fn names(&self) -> impl Fn(usize) -> ([u32; 4], bool) + Sync {
        let tree = &self.tree;
        let mut below = tree.tree.label.clone();
        for node in (1..below.len()).rev() {
            below[tree.parent(node)] = below[tree.parent(node)].min(below[node]);
        }
        let mut beyond = vec![NONE; below.len()];
        (1..below.len())
            .for_each(|v| beyond[v] = beyond[tree.parent(v)].min(below[tree.sibling(v)]));
        move |branch| {
            let (three, fourth) = tree.around(branch);
            let [a, b, c] = three.map(|node| below[node]);
            let d = fourth.map_or(beyond[tree.parent(branch)], |node| below[node]);
            let (near, far) = ([a.min(b), a.max(b)], [c.min(d), c.max(d)]);
            let ([w, x], [y, z]) = (near.min(far), near.max(far));
            ([w, x, y, z], (a < b) != (c < d))
        }
    }
}

/// For each node of `species_tree`, which must be [`Tree::unrooted`].
pub fn measure(
    species_tree: &Tree,
    families: &Families,
    voters: &Voters,
    wanted: Wanted,
) -> Vec<Measure> {
    if species_tree.n_nodes() < 4 {
        return vec![Measure::default(); species_tree.n_nodes()];
    }
    let guide = Guide::new(species_tree, voters);
    let (tree, names) = (&guide.tree, guide.names());
    let observed = observe(tree, voters, wanted.lengths || wanted.root);
    let lengths = lengths::lengths(tree, voters, &observed.spans);
    let clock = clock::fits(tree, &lengths);
    let rival = wanted.proposed_root.map(|node| guide.branches[node].0);
    let roots =
        wanted.root.then(|| root::probabilities(tree, families, voters, clock.as_deref(), rival));
    let quartets = |branch: usize| {
        let (tally, (species, swapped)) = (&observed.weighted[branch], names(branch));
        let [own, second, third] = tally.shares()?;
        Some(Quartets {
            species,
            shares: if swapped { [own, third, second] } else { [own, second, third] },
            posterior: posterior::posteriors(posterior::counts(tally)?)[0],
            coalescent_length: posterior::coalescent_length(&observed.plain[branch]),
        })
    };
    let of_edge = |&(branch, same_side): &(usize, bool)| {
        let share = clock.as_ref().map_or(0.5, |fits| fits[branch].share);
        Measure {
            quartets: tree.is_internal_branch(branch).then(|| quartets(branch)).flatten(),
            length: lengths[branch],
            root_probability: roots.as_ref().map_or(0.0, |roots| roots[branch]),
            root_share: if same_side { share } else { 1.0 - share },
        }
    };
    guide.branches.iter().map(of_edge).collect()
}
