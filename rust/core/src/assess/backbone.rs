//! Lengths beside a rare species.
//!
//! Only its few families measure the two branches into which it divides one of the others. So the tree
//! without the rare species, the *backbone*, is measured too, and each of its branches keeps its length.
//!
//! The manual: `docs/method.md#5-lengths`.

use super::lengths::{Lengths, lengths};
use super::observe::observe;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::{Family, Subtree};
use crate::search::quartets::votes::Voters;
use crate::trees::rooted::{Restricted, RootedTree};
use crate::trees::tree::NONE;

/// The lengths of the backbone's branches, from a draw of the families.
fn measured(backbone: &Restricted, voters: &Voters) -> Lengths {
    let label = |species: u16| {
        let node = *backbone.node_of.get(usize::from(species)).filter(|&&node| node != NONE)?;
        Some(backbone.tree.tree.label[node as usize] as u16)
    };
    let drawn = voters.drawn(backbone.node_of.len(), |_| true);
    let voters = voters.among(&drawn);
    let trees = (0..voters.n_families()).flat_map(|family| voters.trees_of(family));
    let restricted = |(_, family, weight): (usize, &Family, f64)| {
        let subtrees = family.subtrees.iter().map(|subtree: &Subtree| subtree.relabelled(label));
        let subtrees = subtrees.filter(|subtree| subtree.n_species >= 3).collect();
        (Family { subtrees, ..*family }, weight)
    };
    let (families, weights): (Vec<_>, Vec<_>) = trees.map(restricted).unzip();
    let voters =
        Voters { families: &families, weights: &weights, samples: Samples::NONE, ..voters };
    let tree = &backbone.tree;
    lengths(tree, &voters, &observe(tree, &voters, true, &vec![false; tree.n_nodes()]))
}

/// Stretches the pieces of each divided branch to its length on the backbone. What hangs from them is
/// stretched alike, since the same few families measured it.
fn stretch(
    lengths: &mut [Option<f64>],
    tree: &RootedTree,
    backbone: &Restricted,
    whole: &[Option<f64>],
) {
    // For each node, the backbone's branch that its edge is a piece of, or hangs from.
    let mut owners = vec![(1, false); tree.n_nodes()];
    for (node, &origin) in backbone.origins.iter().enumerate().skip(1) {
        let top = backbone.origins[backbone.tree.parent(node)];
        let path = std::iter::successors(Some(origin), |&lower| Some(tree.parent(lower)));
        path.take_while(|&lower| lower != top)
            .for_each(|lower| owners[lower] = (backbone.tree.branch(node), true));
    }
    for node in (1..tree.n_nodes()).filter(|&node| tree.parent(node) > 0) {
        if !owners[node].1 {
            owners[node].0 = owners[tree.parent(node)].0;
        }
    }
    // Each branch's pieces, and their sum.
    let mut sums = vec![(0, Some(0.0)); whole.len()];
    for node in (1..tree.n_nodes()).filter(|&node| tree.branch(node) == node && owners[node].1) {
        let (count, sum) = &mut sums[owners[node].0];
        (*count, *sum) = (*count + 1, sum.zip(lengths[node]).map(|(sum, piece)| sum + piece));
    }
    for (length, (owner, _)) in lengths.iter_mut().zip(owners) {
        if let ((2.., Some(sum)), Some(whole)) = (sums[owner], whole[owner])
            && sum > 0.0
        {
            *length = length.map(|part| part * whole / sum);
        }
    }
}

/// `is_common` tells, for each species, whether it is on the backbone.
pub fn keep_its_lengths(
    found: &mut Lengths,
    tree: &RootedTree,
    is_common: &[bool],
    voters: &Voters,
) {
    let has_lengths = found.corrected.iter().any(Option::is_some);
    if let Some(backbone) =
        tree.restricted(is_common).filter(|_| has_lengths && is_common.contains(&false))
    {
        let whole = measured(&backbone, voters);
        stretch(&mut found.corrected, tree, &backbone, &whole.corrected);
        stretch(&mut found.for_clock, tree, &backbone, &whole.for_clock);
    }
}
