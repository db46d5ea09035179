//! Quartet support, lengths and the root, for a species tree as the user has it: binary or not.

use fastrand::Rng;
use foldhash::HashMap;
use rayon::prelude::*;

use super::observe::observe;
use super::paths::{NearPair, near_pairs};
use super::rare_species::{greatest_posteriors, is_common, rare_species};
use super::{backbone, clock, lengths, posterior, root};
use crate::reduce::families::Families;
use crate::search::quartets::refine::refine;
use crate::search::quartets::rooting::rooted_by_duplications;
use crate::search::quartets::tally::add;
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
    /// How many of the gene trees stand for each locus, if more than one.
    pub trees_a_locus: Option<f64>,
}

/// The quartets around an internal branch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quartets {
    /// The least species of each of the four parts, as a < b and c < d, with a the least of all.
    pub species: [u32; 4],
    /// For ab|cd, ac|bd and ad|bc.
    pub shares: Pairings<f64>,
    pub posteriors: Pairings<f64>,
    /// See [`posterior::Credence`].
    pub attraction: f64,
    /// The families behind each pairing, by their own weights alone.
    pub frequencies: Pairings<f64>,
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

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measures {
    /// For each node of the species tree.
    pub edges: Vec<Measure>,
    /// The share of the plain votes that agree with the species tree: of all trees, and of each.
    pub quartet_score: Option<f64>,
    pub tree_scores: Vec<Option<f64>>,
    pub near_pairs: Vec<NearPair>,
    /// Whether the lengths say anything of the root.
    pub has_clock: bool,
    /// The nodes but the first, by the probability that the root is above them: the likeliest first.
    pub likeliest_roots: Vec<usize>,
}

/// A binary tree that has all the edges of another, which is unrooted and has three or more species.
pub struct BinarySpeciesTree {
    pub tree: RootedTree,
    /// For each node of the other tree, its branch here, and whether both have the same side below.
    pub branches: Vec<(usize, bool)>,
}

impl BinarySpeciesTree {
    /// Polytomies are resolved by the votes, so that each branch's quadripartition is a likely one.
    pub fn new(species_tree: &Tree, voters: &Voters) -> Self {
        let mut binary = Resolved::arbitrarily(species_tree).tree;
        if binary.n_nodes() > species_tree.n_nodes() {
            binary = refine(binary, voters, Some(species_tree)).tree;
        }
        let tree = rooted_by_duplications(&binary, voters);
        // Sides are matched by sums of random keys, too wide to collide.
        let mut rng = Rng::with_seed(0);
        let keys: Vec<u128> = (0..binary.n_leaves()).map(|_| rng.u128(..) >> 20).collect();
        let sides = |tree: &Tree| {
            let mut sums: Vec<u128> =
                tree.label.iter().map(|&l| keys.get(l as usize).copied().unwrap_or(0)).collect();
            (1..sums.len()).rev().for_each(|node| sums[tree.parent[node] as usize] += sums[node]);
            sums
        };
        let clades = sides(&tree.tree);
        let branch_of: HashMap<u128, (usize, bool)> = (1..clades.len())
            .filter(|&node| tree.branch(node) == node)
            .flat_map(|node| {
                [(clades[node], (node, true)), (clades[0] - clades[node], (node, false))]
            })
            .collect();
        let found = |side| branch_of.get(side).copied().unwrap_or_default();
        Self { branches: sides(species_tree).iter().map(found).collect(), tree }
    }

    /// For each internal branch, the least species of its four parts as [`Quartets`] orders them,
    /// and whether that order swaps the second and third pairing. The species go by their `given` numbers.
    pub fn names(&self, given: &[u32]) -> impl Fn(usize) -> ([u32; 4], bool) + Sync {
        let tree = &self.tree;
        let number = |&label: &u32| given.get(label as usize).copied().unwrap_or(NONE);
        let mut below: Vec<u32> = tree.tree.label.iter().map(number).collect();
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

/// `species_tree` must be [`Tree::unrooted`]. The `given` number of each species names the [`Quartets`].
pub fn measure(
    (species_tree, given): (&Tree, &[u32]),
    families: &Families,
    voters: &Voters,
    wanted: Wanted,
) -> Measures {
    let mut tree_scores = vec![None; families.trees.len()];
    if species_tree.n_nodes() < 4 {
        let edges = vec![Measure::default(); species_tree.n_nodes()];
        return Measures { edges, tree_scores, ..Measures::default() };
    }
    let guide = BinarySpeciesTree::new(species_tree, voters);
    let (tree, names) = (&guide.tree, guide.names(given));
    let mut is_own = vec![false; tree.n_nodes()];
    guide.branches.iter().for_each(|&(branch, _)| is_own[branch] = true);
    let mut observed = observe(tree, voters, wanted.lengths || wanted.root, &is_own);
    let trees_a_locus = wanted.trees_a_locus.unwrap_or(1.0);
    let narrow: Vec<_> = observed.weighted.iter().map(|votes| votes.part(0)).collect();
    let rare = rare_species(given.len(), voters);
    let (mut deciding, lengths::Lengths { corrected: lengths, for_clock }) = rayon::join(
        || voters.deciding(tree, &narrow),
        || {
            let mut found = lengths::lengths(tree, voters, &observed);
            backbone::keep_its_lengths(&mut found, tree, &is_common(&rare, given.len()), voters);
            found
        },
    );
    let n_voters: Vec<f64> = observed.plain.iter().map(|votes| votes.total()).collect();
    let at_most = greatest_posteriors(tree, voters, &rare, &n_voters);
    std::mem::take(&mut observed.lengths).into_par_iter().for_each(drop);
    deciding.iter_mut().for_each(|tally| tally.repeat(trees_a_locus));
    observed.weighted.iter_mut().for_each(|tally| tally.repeat(trees_a_locus));
    observed.plain.iter_mut().for_each(|tally| tally.repeat(trees_a_locus));
    let clock = clock::fits(tree, &for_clock);
    let rival = wanted.proposed_root.map(|node| guide.branches[node].0);
    let roots =
        wanted.root.then(|| root::probabilities(tree, families, voters, clock.as_deref(), rival));

    let shared_error = posterior::shared_error(&deciding);
    let quartets = |branch: usize| {
        let (votes, plain) = (&deciding[branch], &observed.plain[branch]);
        let (species, swapped) = names(branch);
        let ordered =
            |[first, b, c]: Pairings<f64>| if swapped { [first, c, b] } else { [first, b, c] };
        let credence = posterior::credence(votes, &observed.weighted[branch], shared_error)?;
        let [first, second, third] = credence.posteriors;
        Some(Quartets {
            species,
            shares: ordered(votes.shares()?),
            posteriors: ordered([first.min(at_most[branch]), second, third]),
            attraction: credence.attraction,
            frequencies: ordered(plain.votes)
                .map(|votes| votes * voters.typical_weight / trees_a_locus),
            coalescent_length: posterior::coalescent_length(plain),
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
    let share = |[agreeing, all]: [f64; 2]| (all > 0.0).then(|| agreeing / all);
    let mut total = [0.0; 2];
    for &(number, agreement) in &observed.agreement {
        tree_scores[number] = share(agreement);
        add(&mut total, agreement, voters.weights[number]);
    }
    let edges: Vec<Measure> = guide.branches.iter().map(of_edge).collect();
    let mut likeliest_roots = Vec::from_iter(1..edges.len());
    // Ties go by the guide, whose order does not depend on how the species tree was written.
    likeliest_roots.sort_by_key(|&node| guide.branches[node].0);
    likeliest_roots
        .sort_by(|&a, &b| edges[b].root_probability.total_cmp(&edges[a].root_probability));
    Measures {
        edges,
        has_clock: clock.is_some(),
        likeliest_roots,
        quartet_score: share(total),
        tree_scores,
        near_pairs: if wanted.lengths { near_pairs(tree, &lengths, voters) } else { Vec::new() },
    }
}
