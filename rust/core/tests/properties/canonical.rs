//! The canonical form keeps the families' content, and nothing of how they were written.

use fastrand::Rng;
use mulrf_core::reduce::canonical::Canonical;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::{Families, NONE, Tree};

use crate::random::{self, for_seeds};

/// The same unrooted tree, hung from any node and with its children in any order.
fn rehung(tree: &Tree, rng: &mut Rng) -> Tree {
    let inner = Vec::from_iter((0..tree.n_nodes()).filter(|&node| !tree.is_leaf(node)));
    let Some(top) = rng.choice(inner) else { return tree.clone() };
    let (mut new, mut pending) = (Tree::default(), vec![(top, top, NONE)]);
    while let Some((node, from, parent)) = pending.pop() {
        let number = new.push(parent, tree.label[node]);
        if node != from {
            new.copy_edge(number as usize, tree, node.max(from));
        }
        let is_next = |&other: &usize| tree.parent[other.max(node)] as usize == other.min(node);
        let mut next =
            Vec::from_iter((0..tree.n_nodes()).filter(is_next).filter(|&next| next != from));
        rng.shuffle(&mut next);
        pending.extend(next.into_iter().map(|other| (other, node, number)));
    }
    new
}

fn rewritten(families: &Families, rng: &mut Rng) -> Families {
    let mut names = Vec::from_iter(0..families.n_species as u32);
    let mut pairs = Vec::from_iter(families.trees.iter().zip(families.weights.iter().copied()));
    rng.shuffle(&mut names);
    rng.shuffle(&mut pairs);
    let (mut trees, weights): (Vec<_>, _) =
        pairs.into_iter().map(|(tree, weight)| (rehung(tree, rng), weight)).unzip();
    trees.iter_mut().for_each(|tree| tree.relabel(&names));
    Families { trees, weights, ..*families }
}

fn families_with_lengths(rng: &mut Rng) -> Families {
    let mut families = random::families(rng.usize(4..12), 30, rng);
    for tree in &mut families.trees {
        (1..tree.n_nodes()).for_each(|node| tree.set_length(node, 0.01 + rng.f32()));
    }
    families
}

#[test]
fn every_writing_has_one_canonical_form() {
    for_seeds(300, |rng| {
        let families = families_with_lengths(rng);
        let written = |families: &Families| {
            let Families { trees, weights, .. } = Canonical::new(families, Samples::NONE).families;
            let content = |tree: &Tree| {
                let edges = (1..tree.n_nodes()).map(|node| (tree.length(node), tree.support(node)));
                (tree.parent.clone(), tree.label.clone(), Vec::from_iter(edges))
            };
            let telling = trees.iter().zip(weights).filter(|entry| entry.0.n_distinct_labels() > 2);
            Vec::from_iter(
                telling.filter(|entry| entry.1 > 0.0).map(|(tree, weight)| (content(tree), weight)),
            )
        };
        assert_eq!(written(&families), written(&rewritten(&families, rng)));
    });
}

/// For each edge, its length and the sums of the labels on its two sides.
fn sides(tree: &Tree) -> Vec<(u64, u64, Option<u32>)> {
    let mut below = Vec::from_iter(
        tree.label.iter().map(|&label| if label == NONE { 0 } else { 1 << (4 * label) }),
    );
    (1..tree.n_nodes()).rev().for_each(|node| below[tree.parent[node] as usize] += below[node]);
    let side = |node: usize| {
        let (side, rest): (u64, u64) = (below[node], below[0] - below[node]);
        (side.min(rest), side.max(rest), tree.length(node).map(f32::to_bits))
    };
    let mut found = Vec::from_iter((1..tree.n_nodes()).map(side));
    found.sort_unstable();
    found
}

#[test]
fn the_numbering_leads_back_to_the_given_families() {
    for_seeds(300, |rng| {
        let given = families_with_lengths(rng);
        let Canonical { mut families, numbering, .. } = Canonical::new(&given, Samples::NONE);
        assert_eq!(numbering.by_given_tree(&families.weights), given.weights);
        for (tree, &number) in families.trees.iter_mut().zip(&numbering.given_trees) {
            tree.relabel(&numbering.to_given);
            let original = &given.trees[number as usize];
            assert_eq!(sides(tree), sides(original));
        }
    });
}
