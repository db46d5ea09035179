//! How firmly each species is placed: the share of its quartets in which the families agree with the
//! species tree (compare the quartet fidelity of Pease and others 2018).
//!
//! A piece's species stand in a ring, in the order of the species tree. A quartet takes four at equal
//! steps, of 1, 2, 4 and so on. Short steps show a species that wanders among its relatives, and long
//! ones tell a rogue from a species that only sits among short branches.

use crate::reduce::pieces::{EVIDENCE_STEPS, Piece};
use crate::search::quartets::votes::{Voters, add};
use crate::search::quartets::weigh::Partings;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::Tree;

struct SpeciesTree {
    ancestors: Ancestors,
    node_of: Vec<u32>,
    depths: Vec<u32>,
}

/// The pairing of a quartet and the length of its middle path, given where each two tips part.
fn pairing(parting: impl Fn(usize, usize) -> u32) -> Option<(usize, u32)> {
    let sums = [1, 2, 3].map(|mate| parting(0, mate) + parting(mate % 3 + 1, (mate + 1) % 3 + 1));
    (0..3).find(|&k| sums[k] > sums[(k + 1) % 3]).map(|k| (k, sums[k] - sums[(k + 1) % 3]))
}

/// Adds to each species its agreeing quartets, and all of them, each by the belief in it.
fn judge(
    tree: &SpeciesTree,
    piece: &Piece,
    partings: &Partings,
    weight: f64,
    sums: &mut [[f64; 2]],
) {
    let tips = (0..).zip(&piece.tips).skip(1);
    let mut ring: Vec<(u32, u16)> =
        tips.map(|(at, tip)| (tree.node_of[tip.species as usize], at)).collect();
    ring.sort_unstable();
    let steps = || (0..).map(|power| 1 << power).take_while(|step| 3 * step < ring.len());
    let weight = weight / steps().count() as f64;
    for (step, first) in steps().flat_map(|step| (0..ring.len()).map(move |first| (step, first))) {
        let four = [0, 1, 2, 3].map(|k| ring[(first + k * step) % ring.len()]);
        let expected =
            pairing(|a, b| tree.depths[tree.ancestors.lca(four[a].0, four[b].0) as usize]);
        let found = pairing(|a, b| partings.of(four[a].1, four[b].1).evidence());
        if let Some(((expected, _), (found, evidence))) = expected.zip(found) {
            let belief = 1.0 - (-f64::from(evidence) / f64::from(EVIDENCE_STEPS)).exp();
            for (_, tip) in four {
                let sum = &mut sums[piece.tips[usize::from(tip)].species as usize];
                add(sum, [f64::from(u8::from(expected == found)), 1.0], weight * belief);
            }
        }
    }
}

/// For each species: 1 if all agree, a third if it is placed at random, `None` if it is in no quartet.
pub fn stability(species_tree: &Tree, voters: &Voters) -> Vec<Option<f64>> {
    let mut depths = vec![0; species_tree.n_nodes()];
    (1..depths.len())
        .for_each(|node| depths[node] = depths[species_tree.parent[node] as usize] + 1);
    let ancestors = Ancestors::new(&species_tree.parent);
    let tree = SpeciesTree { ancestors, node_of: species_tree.leaf_nodes(), depths };
    let blank = || vec![[0.0; 2]; tree.node_of.len()];
    let runs = voters.in_runs(species_tree.n_nodes(), blank, |sums, viewer, number| {
        for (_, family, weight) in voters.trees_of(number) {
            for piece in &family.pieces {
                viewer.partings.load(piece);
                judge(&tree, piece, &viewer.partings, weight, sums);
            }
        }
    });
    let mut totals = blank();
    for run in runs {
        totals.iter_mut().zip(run).for_each(|(total, part)| add(total, part, 1.0));
    }
    totals.into_iter().map(|[agreeing, all]| (all > 0.0).then(|| agreeing / all)).collect()
}
