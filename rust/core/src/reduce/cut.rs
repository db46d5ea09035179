//! Where the families are cut: at each duplication that can be believed.
//!
//! A node *overlaps* if its children share species. One transferred or misplaced gene makes a node
//! overlap too, but only faintly: most species of its smaller child are then not in the other.
//! With individuals for labels, read "individual" for "species" throughout.
//!
//! The manual: `docs/method.md#1-cut-the-families`.

use rayon::prelude::*;

use super::evidence::Lengths;
use super::families::{Families, say_of_a_copy};
use super::gene_root::{balanced_root, species_counts};
use crate::control::Control;
use crate::cpu::tuned;
use crate::trees::tree::{NONE, OldEdge, Tree, children};

/// An overlap of at most this share of a child's species is faint.
const FAINT: f64 = 0.3;
/// A child with fewer species cannot overlap faintly, and so says nothing of how often that happens.
const FEWEST_TO_TELL: u32 = 4;
/// The overlap that a duplication needs, over the share of faint overlaps. That share is about 0.1
/// where they come from losses and errors, and 0.35 under heavy transfer.
const NEEDED_OVER_FAINT: f64 = 2.0;
/// A copy that has lost a quarter of the species is believed in any data.
const MOST_NEEDED: f64 = 0.75;

/// A child that shares species with its larger siblings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    /// In the rooted tree.
    pub node: u32,
    pub n_species: u32,
    pub shared: u32,
    /// A species from across the nearest speciation above, or `NONE`. A subtree on its own loses what
    /// it says about the root of its clade, and that one leaf restores it.
    pub outgroup: u32,
}

impl Overlap {
    fn share(&self) -> f64 {
        f64::from(self.shared) / f64::from(self.n_species)
    }

    /// Whether the overlap is so clear that the root of each copy is known to lie outside its tips.
    pub fn shows_root(&self) -> bool {
        2 * self.shared >= self.n_species
    }
}

/// A family's root, and the nodes at which it is cut from there.
#[derive(Clone, Debug, Default)]
pub struct Cut {
    /// The node of the unrooted tree above which it is rooted; `None` with fewer than three leaves.
    pub root: Option<u32>,
    /// The share of the root's edge that leads to its first child.
    pub root_share: f64,
    /// See [`super::evidence::mean_length`].
    pub mean_length: Option<f64>,
    pub is_single_copy: bool,
    /// In order of their nodes. Each is cut from its parent.
    pub copies: Vec<Overlap>,
}

/// A node of a rooted family, with the subtree that it falls in.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub node: usize,
    /// Subtrees are numbered from 0 as they begin.
    pub subtree: usize,
    /// If the node begins a subtree by being cut off.
    pub copy: Option<&'a Overlap>,
}

impl Cut {
    /// At every overlap, however faint. `tree` must be [`Tree::unrooted`].
    pub fn at_every_overlap(tree: &Tree) -> Self {
        let lengths = Lengths::of(tree);
        let mean_length = lengths.mean;
        if tree.n_nodes() < 4 {
            return Self { mean_length, ..Self::default() };
        }
        let is_single_copy = tree.is_single_copy();
        let (below, beyond) = species_counts(tree, is_single_copy);
        let (root, root_share) = balanced_root(lengths, &below, &beyond, is_single_copy);
        let mut copies = Vec::new();
        if !is_single_copy {
            let (rooted, old_edges) = tree.traced_rerooted_topology(root);
            let side = |edge: &OldEdge| if edge.turned { &beyond } else { &below };
            let n_species = |edge: &OldEdge| side(edge)[edge.node as usize] as u32;
            let n_species: Vec<u32> = old_edges.iter().map(n_species).collect();
            copies = tuned(
                #[inline(always)]
                || overlaps(&rooted, &n_species),
            );
            add_outgroups(&rooted, &mut copies);
        }
        Self { root: Some(root as u32), root_share, mean_length, is_single_copy, copies }
    }

    /// The [`Self::root`] alone.
    pub fn root_of(lengths: Lengths) -> Option<u32> {
        let tree = Some(lengths.tree).filter(|tree| tree.n_nodes() >= 4)?;
        let is_single_copy = tree.is_single_copy();
        let (below, beyond) = species_counts(tree, is_single_copy);
        Some(balanced_root(lengths, &below, &beyond, is_single_copy).0 as u32)
    }

    /// The nodes of the rooted family in order, but for the root and for lone leaves that are cut off.
    pub fn members<'a>(&'a self, rooted: &'a Tree) -> impl Iterator<Item = Member<'a>> {
        let (mut copies, mut n_subtrees) = (self.copies.iter().peekable(), 1);
        let mut subtree_of = vec![0; rooted.n_nodes()];
        (1..rooted.n_nodes()).filter_map(move |node| {
            let copy = copies.next_if(|copy| copy.node as usize == node);
            subtree_of[node] = match copy {
                None => subtree_of[rooted.parent[node] as usize],
                Some(_) if rooted.is_leaf(node) => return None,
                Some(_) => {
                    n_subtrees += 1;
                    n_subtrees - 1
                }
            };
            Some(Member { node, subtree: subtree_of[node], copy })
        })
    }
}

/// The cuts of all the families.
#[derive(Clone, Debug)]
pub struct Cuts {
    pub families: Vec<Cut>,
    /// The share of its species that a child must have in common with its siblings, to be cut off.
    pub least_overlap: f64,
    /// Of the overlaps that could be faint, those that are.
    pub faint_share: f64,
}

impl Cuts {
    /// The commoner faint overlaps are in the whole data set, the more a duplication must show.
    pub fn new(families: &Families, control: &Control) -> Self {
        control.start_pass(families.trees.len());
        let trees =
            families.trees.par_iter().with_max_len(families.trees.len().div_ceil(64).max(1));
        let mut cuts: Vec<Cut> =
            trees.inspect(|_| control.advance(1)).map(Cut::at_every_overlap).collect();
        let (mut faint, mut all) = (0.0, f64::MIN_POSITIVE);
        for (cut, weight) in cuts.iter().zip(&families.weights) {
            let telling = cut.copies.iter().filter(|copy| copy.n_species >= FEWEST_TO_TELL);
            let n_telling = telling.clone().count() as f64;
            let weight = weight * say_of_a_copy(n_telling);
            faint += weight * telling.filter(|copy| copy.share() <= FAINT).count() as f64;
            all += weight * n_telling;
        }
        let faint_share = faint / all;
        let least_overlap = (NEEDED_OVER_FAINT * faint_share).min(MOST_NEEDED);
        cuts.par_iter_mut().for_each(|cut| cut.copies.retain(|copy| copy.share() >= least_overlap));
        Self { families: cuts, least_overlap, faint_share }
    }
}

/// In order of their nodes. `n_species` has the number of species below each node.
#[inline(always)]
fn overlaps(tree: &Tree, n_species: &[u32]) -> Vec<Overlap> {
    let (bits, n_bits) = bits_of_repeated_species(tree);
    let (end, words) = (tree.ends(), n_bits.div_ceil(64).max(1));
    // A stack of the sets that finished subtrees have, with a node's first child on top.
    let (mut sets, mut united, mut lower) = (Vec::<u64>::new(), vec![0; words], Vec::new());
    let mut found = Vec::new();
    for node in (0..tree.n_nodes()).rev().filter(|&node| !tree.is_leaf(node)) {
        let mut top = sets.len();
        lower.clear();
        lower.extend(children(&end, node).map(|child| {
            top -= if tree.is_leaf(child) { 0 } else { words };
            (child, top)
        }));
        lower.sort_by_key(|&(child, _)| std::cmp::Reverse(n_species[child]));
        united.fill(0);
        for &(child, at) in &lower {
            let mut shared = 0;
            if !tree.is_leaf(child) {
                for (united, more) in united.iter_mut().zip(&sets[at..at + words]) {
                    shared += (*united & more).count_ones();
                    *united |= more;
                }
            } else if let Some(word) = united.get_mut(bits[child] as usize / 64) {
                shared = (*word >> (bits[child] % 64) & 1) as u32;
                *word |= 1 << (bits[child] % 64);
            }
            if shared > 0 {
                let n_species = n_species[child];
                found.push(Overlap { node: child as u32, n_species, shared, outgroup: NONE });
            }
        }
        sets.truncate(top);
        sets.extend_from_slice(&united);
    }
    found.sort_unstable_by_key(|overlap| overlap.node);
    found
}

/// Numbers the species that occur more than once: each node's number or `NONE`, and their count.
fn bits_of_repeated_species(tree: &Tree) -> (Vec<u32>, usize) {
    let mut first_leaf = vec![NONE; tree.label_bound()];
    let (mut bits, mut count) = (vec![NONE; tree.n_nodes()], 0);
    for (leaf, &species) in (0..).zip(&tree.label).filter(|&(_, &label)| label != NONE) {
        first_leaf[species as usize] = first_leaf[species as usize].min(leaf);
        let first = first_leaf[species as usize] as usize;
        if first != leaf as usize && bits[first] == NONE {
            (bits[first], count) = (count, count + 1);
        }
        bits[leaf as usize] = bits[first];
    }
    (bits, count as usize)
}

fn add_outgroups(tree: &Tree, overlaps: &mut [Overlap]) {
    if !overlaps.iter().any(Overlap::shows_root) {
        return;
    }
    // The nearest leaf through each node's two best children: its depth, and then its species.
    const STEP: u64 = 1 << 32;
    let own_leaf = |&label: &u32| [if label == NONE { u64::MAX } else { label.into() }, u64::MAX];
    let mut nearest: Vec<[u64; 2]> = tree.label.iter().map(own_leaf).collect();
    let through = |nearest: &[[u64; 2]], node: usize| nearest[node][0] + STEP;
    for node in (1..tree.n_nodes()).rev() {
        let (parent, leaf) = (tree.parent[node] as usize, through(&nearest, node));
        let [a, b] = nearest[parent];
        nearest[parent] = [a.min(leaf), a.max(leaf).min(b)];
    }
    let mut across = vec![NONE; tree.n_nodes()];
    let mut is_speciation = vec![true; tree.n_nodes()];
    overlaps
        .iter()
        .for_each(|overlap| is_speciation[tree.parent[overlap.node as usize] as usize] = false);
    for node in 1..tree.n_nodes() {
        let parent = tree.parent[node] as usize;
        let sibling =
            nearest[parent][usize::from(nearest[parent][0] == through(&nearest, node))] as u32;
        across[node] = if is_speciation[parent] { sibling } else { across[parent] };
    }
    for overlap in overlaps.iter_mut().filter(|overlap| overlap.shows_root()) {
        overlap.outgroup = across[overlap.node as usize];
    }
}
