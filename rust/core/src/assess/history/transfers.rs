//! The clades of a gene tree that arrived by transfer.
//!
//! A reconciliation with transfers proposes them. Lineage sorting and errors move a gene too, but leave its
//! own place empty, so a clade is believed only if the recipient has another copy there.

use rayon::prelude::*;

use super::species::Species;
use crate::assess::outliers::expectation::Expectation;
use crate::assess::outliers::gene_paths::GenePaths;
use crate::reduce::cut::Cuts;
use crate::trees::tree::{NONE, Tree, children};

/// In losses. A transfer costs as much as the duplication and three losses that one wrong edge gives.
const DUPLICATION: f32 = 1.5;
const TRANSFER: f32 = 4.5;
/// Each node keeps this many places for its lineage.
const PLACES: usize = 6;

/// A place for a gene tree's node, given those of its first children.
#[derive(Clone, Copy)]
struct Placing {
    cost: f32,
    place: u32,
    /// Those that it was made of: for the children before the last, and for the last.
    parts: [u32; 2],
    /// The part that left by transfer, or 2.
    leaving: u8,
}

fn joins(placings: &[Placing], parts: [u32; 2], species: &Species, found: &mut Vec<Placing>) {
    let [a, b] = parts.map(|part| placings[part as usize]);
    let (place, cost) = (species.ancestors.lca(a.place, b.place), a.cost + b.cost);
    let depth = |node: u32| species.depths[node as usize] as f32;
    let steps = depth(a.place) + depth(b.place) - 2.0 * depth(place);
    if place == a.place || place == b.place {
        return found.push(Placing { cost: cost + steps + DUPLICATION, place, parts, leaving: 2 });
    }
    found.push(Placing { cost: cost + steps - 2.0, place, parts, leaving: 2 });
    found.push(Placing { cost: cost + TRANSFER, place: a.place, parts, leaving: 1 });
    found.push(Placing { cost: cost + TRANSFER, place: b.place, parts, leaving: 0 });
}

/// For each node of the rooted tree, the place of its lineage, and whether that came by transfer.
fn reconcile(gene: &Tree, end: &[u32], species: &Species) -> (Vec<u32>, Vec<bool>) {
    let (mut placings, mut found) = (Vec::<Placing>::new(), Vec::new());
    let mut kept = vec![0..0; gene.n_nodes()];
    for node in (0..gene.n_nodes()).rev() {
        let mut lower = children(end, node);
        let Some(first) = lower.next() else {
            let place = species.node_of[gene.label[node] as usize];
            kept[node] = placings.len() as u32..placings.len() as u32 + 1;
            placings.push(Placing { cost: 0.0, place, parts: [NONE; 2], leaving: 2 });
            continue;
        };
        kept[node] = kept[first].clone();
        for child in lower {
            found.clear();
            for a in kept[node].clone() {
                kept[child].clone().for_each(|b| joins(&placings, [a, b], species, &mut found));
            }
            found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let start = placings.len();
            for placing in &found {
                if placings.len() < start + PLACES
                    && placings[start..].iter().all(|p| p.place != placing.place)
                {
                    placings.push(*placing);
                }
            }
            kept[node] = start as u32..placings.len() as u32;
        }
    }
    let (mut chosen, mut has_left) =
        (vec![kept[0].start; gene.n_nodes()], vec![false; gene.n_nodes()]);
    for node in (0..gene.n_nodes()).filter(|&node| !gene.is_leaf(node)) {
        let (lower, mut at) = (Vec::from_iter(children(end, node)), chosen[node]);
        for &child in lower[1..].iter().rev() {
            let Placing { parts, leaving, .. } = placings[at as usize];
            (at, chosen[child], has_left[child]) = (parts[0], parts[1], leaving == 1);
            has_left[lower[0]] = leaving == 0 && child == lower[1];
        }
        chosen[lower[0]] = at;
    }
    (chosen.iter().map(|&at| placings[at as usize].place).collect(), has_left)
}

/// For each node that arrived by transfer, the place of the lineage that it left; else `NONE`.
pub fn donors(gene: &Tree, species: &Species) -> Vec<u32> {
    let end = gene.ends();
    let (places, has_left) = reconcile(gene, &end, species);
    let donor = |node: usize| {
        let (parent, recipient) = (gene.parent[node] as usize, places[node]);
        let mut host = parent;
        while host > 0 && !species.contains(places[host], recipient) {
            host = gene.parent[host] as usize;
        }
        let others = (host..node).chain(end[node] as usize..end[host] as usize);
        let mut genes = others.filter(|&other| gene.is_leaf(other));
        let has_a_copy = genes.any(|other| species.contains(recipient, places[other]));
        has_a_copy.then_some(places[parent])
    };
    (0..gene.n_nodes())
        .map(|node| has_left[node].then(|| donor(node)).flatten().unwrap_or(NONE))
        .collect()
}

/// A gene is young for its place at this displacement.
const DISPLACED: f64 = 0.3;
/// Transfer is common if the median species has this share of such genes. Hidden paralogs and errors, which
/// look like transfers too, make no gene younger.
const COMMON: f64 = 0.007;
/// It also takes this share of faint overlaps, and without lengths the second.
const FAINT: f64 = 0.05;
const FAINT_ALONE: f64 = 0.25;
const TREES_TO_TELL: usize = 1000;

pub fn are_common<'a>(
    trees: impl Iterator<Item = &'a Tree>,
    cuts: &Cuts,
    expectation: Option<&Expectation>,
) -> bool {
    let Some(expectation) = expectation.filter(|_| cuts.faint_share >= FAINT) else {
        return cuts.faint_share >= FAINT_ALONE;
    };
    let of_tree = |tree: &Tree| {
        let paths = GenePaths::new(tree, expectation)?;
        let leaves = (1..tree.n_nodes()).filter(|&node| tree.is_leaf(node));
        let is_displaced = |leaf| paths.place(leaf).displacement > DISPLACED;
        Some(Vec::from_iter(leaves.map(|leaf| (tree.label[leaf], is_displaced(leaf)))))
    };
    let genes: Vec<_> =
        Vec::from_iter(trees.take(TREES_TO_TELL)).into_par_iter().filter_map(of_tree).collect();
    let mut counts = vec![[0.0; 2]; expectation.n_species()];
    for (species, is_displaced) in genes.into_iter().flatten() {
        counts[species as usize][usize::from(is_displaced)] += 1.0;
    }
    let with_many =
        counts.iter().filter(|[other, displaced]| *displaced > COMMON * (other + displaced));
    2 * with_many.count() > counts.len()
}
