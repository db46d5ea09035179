//! Faulty genes: far too long, near copies of a distant species' gene, or out of place.
//!
//! Lineage sorting and duplication only make two genes older than their species. So a gene that is much
//! younger than that, and lies within another clade, came there by transfer or by mistake.
//!
//! The manual: `docs/method.md#faulty-genes`.

pub mod expectation;
pub mod gene_paths;

use rayon::prelude::*;

use crate::trees::tree::Tree;
use expectation::Expectation;
use gene_paths::{GenePaths, Place};

/// A branch is too long at this many mean paths of its family, if that is also so many times its species'
/// upper quartile, and so many changes.
const LONG_PATHS: f64 = 2.0;
const LONG_QUARTILES: f64 = 4.0;
const LONG_CHANGES: f64 = 5.0;
/// A long branch may lead to a clade, if that has fewer genes than this share of the family's species.
const SMALL_CLADE: f64 = 0.1;
/// In a single-copy family it may lead to any, if it is this many mean paths and this many times too long.
const LONG_STEM: f64 = 10.0;
/// Two genes are copies at this share of their expected path, if that is this share of the mean path, and so
/// many changes.
const COPY_SHARE: f64 = 0.02;
const DISTANT_SHARE: f64 = 0.2;
const DISTANT_CHANGES: f64 = 10.0;
/// Of two copies, one is cleared if its species is nearer to the next gene's by this factor.
const CLEARED: f64 = 0.9;
/// The least [`Place::displacement`] of a misplaced gene.
const LEAST_DISPLACEMENT: f64 = 0.5;
/// A mistake moves one gene, whereas transfer and error move pairs and triples too. So a misplaced gene must
/// be further out than all but this share of those.
const CLADES_AS_FAR: f64 = 0.003;
const LARGEST_CONTROL: u32 = 3;
/// With more than this share of its genes out of place, and this many, a species may be a hybrid.
const HYBRID_SHARE: f64 = 0.05;
const HYBRID_GENES: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Long,
    Identical,
    Misplaced,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outlier {
    pub tree: usize,
    pub node: u32,
    pub species: u32,
    pub fault: Fault,
    /// The species of the nearest gene, unless the fault is the length.
    pub near: Option<u32>,
}

/// What one tree shows, before the others have said what is usual.
#[derive(Default)]
struct Signs {
    /// Each with its length in mean paths, or its displacement. A leaf's faults are in their order.
    candidates: Vec<(Outlier, f64)>,
    /// Of a tree that was drawn: each leaf's species and its length in mean paths.
    lengths: Vec<(u32, f32)>,
    /// And the displacement of each pair and triple.
    controls: Vec<f32>,
}

fn is_copy(species: u32, place: &Place, expectation: &Expectation, one_change: f64) -> bool {
    let from_next = |species: u32| expectation.between(species, place.next);
    place.path < COPY_SHARE * place.expected
        && place.expected > (DISTANT_SHARE * place.mean_path).max(DISTANT_CHANGES * one_change)
        && from_next(species) >= CLEARED * from_next(place.near)
}

fn signs(
    (number, tree): (usize, &Tree),
    expectation: &Expectation,
    is_drawn: bool,
    is_single_copy: impl Fn() -> bool,
) -> Signs {
    let mut signs = Signs::default();
    let Some(paths) = GenePaths::new(tree, expectation) else { return signs };
    let largest = (SMALL_CLADE * tree.n_distinct_labels() as f64).max(1.0) as u32;
    // For each node, the longest branch from the start of its small clade: in mean paths, and as it is.
    let mut longest = vec![(0.0, 0.0); tree.n_nodes()];
    for node in 1..tree.n_nodes() {
        let (size, above) = (paths.n_genes(node), longest[tree.parent[node] as usize]);
        let branch = (paths.length(node) / paths.mean_path_without(node), paths.length(node));
        let is_wild = || branch.1 > LONG_STEM * paths.place(node).expected && is_single_copy();
        let counts = size <= largest || (branch.0 > LONG_STEM && is_wild());
        longest[node] = if counts && branch.0 > above.0 { branch } else { above };
        if is_drawn && (2..=LARGEST_CONTROL).contains(&size) {
            signs.controls.push(paths.place(node).displacement as f32);
        }
        if !tree.is_leaf(node) {
            continue;
        }
        let (species, place, (relative, length)) =
            (tree.label[node], paths.place(node), longest[node]);
        let mut note = |fault: Fault, value: f64| {
            let near = (fault != Fault::Long).then_some(place.near);
            let outlier = Outlier { tree: number, node: node as u32, species, fault, near };
            signs.candidates.push((outlier, value));
        };
        if relative > LONG_PATHS && length > LONG_CHANGES * paths.one_change {
            note(Fault::Long, relative);
        }
        if is_copy(species, &place, expectation, paths.one_change) {
            note(Fault::Identical, 0.0);
        } else if place.displacement > LEAST_DISPLACEMENT {
            note(Fault::Misplaced, place.displacement);
        }
        signs.lengths.extend(is_drawn.then_some((species, relative as f32)));
    }
    signs
}

/// The value that this share of the values lie above; infinite if there are none.
fn exceeded_by(share: f64, mut values: Vec<f32>) -> f64 {
    let rank = (share * values.len() as f64) as usize;
    match values.is_empty() {
        true => f64::INFINITY,
        false => f64::from(*values.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1),
    }
}

/// `trees` hang from their centres. Those that are `drawn`, in order, show what is usual. In a tree that
/// `is_single_copy`, a species has several leaves only if they are its individuals.
pub fn find(
    trees: &[Tree],
    drawn: &[usize],
    expectation: &Expectation,
    is_single_copy: impl Fn(usize) -> bool + Sync,
) -> Vec<Outlier> {
    let of_tree = |tree: (usize, &Tree)| {
        signs(tree, expectation, drawn.binary_search(&tree.0).is_ok(), || is_single_copy(tree.0))
    };
    let signs: Vec<Signs> = trees.par_iter().enumerate().map(of_tree).collect();
    let mut lengths = vec![Vec::new(); expectation.n_species()];
    for &(species, length) in signs.iter().flat_map(|signs| &signs.lengths) {
        lengths[species as usize].push(length);
    }
    let controls = signs.iter().flat_map(|signs| signs.controls.iter().copied());
    let farthest_control = exceeded_by(CLADES_AS_FAR, controls.chain([0.0]).collect());
    let mut n_displaced = vec![0.0; lengths.len()];
    for (outlier, _) in drawn.iter().flat_map(|&tree| &signs[tree].candidates) {
        n_displaced[outlier.species as usize] += f64::from(outlier.fault == Fault::Misplaced);
    }
    let may_be_hybrid =
        |(n, genes): (&f64, &Vec<f32>)| *n > HYBRID_GENES.max(HYBRID_SHARE * genes.len() as f64);
    let may_be_hybrid: Vec<bool> = n_displaced.iter().zip(&lengths).map(may_be_hybrid).collect();
    let quartiles: Vec<f64> = lengths.into_par_iter().map(|all| exceeded_by(0.25, all)).collect();
    let is_faulty = |&(Outlier { species, fault, .. }, value): &(Outlier, f64)| match fault {
        Fault::Long => value > LONG_QUARTILES * quartiles[species as usize],
        Fault::Identical => true,
        Fault::Misplaced => value > farthest_control && !may_be_hybrid[species as usize],
    };
    let candidates = signs.into_iter().flat_map(|signs| signs.candidates);
    let mut found: Vec<Outlier> = candidates.filter(is_faulty).map(|found| found.0).collect();
    found.dedup_by_key(|outlier| (outlier.tree, outlier.node));
    found
}
