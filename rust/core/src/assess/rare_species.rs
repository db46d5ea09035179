//! Species that few families have. They are placed and measured by those families alone, which must not
//! make a branch sure, or bend the paths between the others.
//!
//! The manual: `docs/method.md#4-posteriors`.

use std::collections::BinaryHeap;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::reduce::drawn::draw;
use crate::search::quartets::nearest::Group;
use crate::search::quartets::tally::add;
use crate::search::quartets::votes::{SubtreeIndex, Voters};
use crate::search::quartets::weigh;
use crate::trees::rooted::RootedTree;

/// A species is rare if it is in fewer families than this, and in under half as many as another. Fewer
/// can pass no test for an event, and measure a path to no better than a tenth.
const FEW_FAMILIES: f64 = 20.0;
/// So many of a species' likeliest places are looked at.
const MOST_PLACES: usize = 200;

pub struct RareSpecies {
    pub species: u32,
    /// The numbers of those that have it, and their weight.
    families: Vec<usize>,
    n_families: f64,
}

pub fn rare_species(n_species: usize, voters: &Voters) -> Vec<RareSpecies> {
    let mut places = vec![Vec::new(); n_species];
    let drawn = draw(
        voters.family_weights(),
        (n_species, 2 * FEW_FAMILIES as usize),
        |family| voters.species_of(family, |_| true),
        |species, place| places[species as usize].push(place as usize),
    );
    let weights: Vec<f64> = voters.family_weights().collect();
    let counted = |(species, places): (u32, Vec<usize>)| {
        let families: Vec<usize> = places.into_iter().map(|place| drawn[place]).collect();
        let n_families = families.iter().map(|&family| weights[family].min(1.0)).sum();
        RareSpecies { species, families, n_families }
    };
    let mut found: Vec<RareSpecies> = (0..).zip(places).map(counted).collect();
    let most = found.iter().map(|rare| rare.n_families).fold(0.0, f64::max);
    found.retain(|rare| rare.n_families < FEW_FAMILIES.min(most / 2.0) - 1e-6);
    found
}

/// For each species, whether it is not among the `rare` ones.
pub fn is_common(rare: &[RareSpecies], n_species: usize) -> Vec<bool> {
    let mut found = vec![true; n_species];
    rare.iter().for_each(|one| found[one.species as usize] = false);
    found
}

impl RareSpecies {
    /// For each node, the families that put the species above it, below its first child, and below its
    /// second.
    fn directions(&self, tree: &RootedTree, voters: &Voters) -> HashMap<usize, [f64; 3]> {
        let (mut found, mut indexed) = (HashMap::default(), SubtreeIndex::default());
        let mut of_tree = HashMap::<usize, [f64; 3]>::default();
        for (_, family, weight) in self.families.iter().flat_map(|&family| voters.trees_of(family))
        {
            for subtree in &family.subtrees {
                let is_own =
                    |tip: u16| u32::from(subtree.tips[usize::from(tip)].species) == self.species;
                let Some(tip) = (1..subtree.tips.len() as u16).find(|&tip| is_own(tip)) else {
                    continue;
                };
                indexed.load(tree, subtree);
                for (node, groups) in indexed.induced.forks_below_top() {
                    let [Some(first), Some(second), Some(above)] =
                        groups.map(|group| group.without(is_own))
                    else {
                        continue;
                    };
                    let groups = [Group::of_tip(tip), above, first, second];
                    let votes = weigh::votes(family, subtree, &indexed.mrca_depths, &groups);
                    add(of_tree.entry(node).or_default(), votes, 1.0);
                }
            }
            for (node, votes) in of_tree.drain().filter(|cast| cast.1 != [0.0; 3]) {
                add(found.entry(node).or_default(), votes, weight / votes.iter().sum::<f64>());
            }
        }
        found
    }

    /// Each branch near the species, with the probability that the species belongs on its other side.
    ///
    /// At each node, a family makes the direction that it votes for e times as likely, which is about what
    /// one gene does for a branch's posterior.
    fn crossings(&self, tree: &RootedTree, voters: &Voters) -> Vec<(usize, f64)> {
        let directions = self.directions(tree, voters);
        let neighbors = |node: usize| {
            let above = if tree.parent(node) == 0 { tree.sibling(node) } else { tree.parent(node) };
            [above, node + 1, tree.children(node)[1]]
        };
        // Each place is an edge from one node to another, with the place before it and its odds.
        let leaf = tree.node_of(self.species) as usize;
        let start = if tree.parent(leaf) == 0 { tree.sibling(leaf) } else { tree.parent(leaf) };
        let mut places = vec![(leaf, start, 0, 1f64)];
        // Odds are positive, so their bits are in the same order as they are.
        let mut open = BinaryHeap::from([(0u64, 0)]);
        while let Some((_, at)) = open.pop().filter(|_| places.len() < MOST_PLACES) {
            let (from, node, _, odds) = places[at];
            if tree.tree.is_leaf(node) {
                continue;
            }
            let votes =
                neighbors(node).into_iter().zip(directions.get(&node).copied().unwrap_or_default());
            let back = votes.clone().find(|cast| cast.0 == from).map_or(0.0, |cast| cast.1);
            for (to, onward) in votes.filter(|cast| cast.0 != from) {
                let odds = (odds * (onward - back).exp()).min(1e100);
                open.push((odds.to_bits(), places.len()));
                places.push((node, to, at, odds));
            }
        }
        // Without the species, the two edges beside its own are one.
        let mut beyond = vec![0.0; places.len()];
        for (at, &(.., before, odds)) in places.iter().enumerate().skip(1).rev() {
            beyond[before] += beyond[at] + if before == 0 { odds / 2.0 } else { odds };
        }
        let branches = places.iter().map(|&(from, to, ..)| tree.branch(from.max(to)));
        branches.zip(beyond.iter().map(|chance| chance / beyond[0])).skip(1).collect()
    }
}

/// For each node, how sure its branch can be at most: no surer than that each rare species is on the right
/// side of it. That matters only where other families cast most of the `n_voters` votes.
pub fn greatest_posteriors(
    tree: &RootedTree,
    voters: &Voters,
    rare: &[RareSpecies],
    n_voters: &[f64],
) -> Vec<f64> {
    let doubts = |species: &RareSpecies| {
        let mut crossings = species.crossings(tree, voters);
        crossings.retain(|&(branch, _)| n_voters[branch] > 2.0 * species.n_families);
        crossings
    };
    let placed = rare.par_iter().filter(|species| !species.families.is_empty());
    let mut most = vec![1f64; tree.n_nodes()];
    for (branch, doubt) in placed.flat_map_iter(doubts).collect::<Vec<_>>() {
        most[branch] = most[branch].min(1.0 - doubt);
    }
    most
}
