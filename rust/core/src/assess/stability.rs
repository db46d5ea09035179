//! How firmly each species is placed: the share of its quartets in which the families agree with the
//! species tree.
//!
//! A quartet counts once for each branch of the species tree that it rests on. That tells a rogue,
//! which crosses many branches, from a species that only sits among short ones.
//!
//! The manual: `docs/why.md#which-species-stand-out`.

use fastrand::Rng;

use crate::reduce::subtrees::{EVIDENCE_STEPS, Subtree};
use crate::search::quartets::tally::{add, summed};
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh::MrcaDepths;
use crate::trees::range_min::Ancestors;
use crate::trees::tree::Tree;

/// Quartets are drawn at random, four for each tip in a round. So many give an error of about 0.005.
const QUARTETS_A_SPECIES: usize = 20_000;
const MOST_ROUNDS: usize = 1000;

struct SpeciesTree {
    ancestors: Ancestors,
    node_of: Vec<u32>,
    depths: Vec<u32>,
}

/// The pairing of a quartet and the length of its middle path, given where each two tips part.
fn pairing(mrca_depth: impl Fn(usize, usize) -> u32) -> Option<(usize, u32)> {
    let sums =
        [1, 2, 3].map(|mate| mrca_depth(0, mate) + mrca_depth(mate % 3 + 1, (mate + 1) % 3 + 1));
    (0..3).find(|&k| sums[k] > sums[(k + 1) % 3]).map(|k| (k, sums[k] - sums[(k + 1) % 3]))
}

/// Adds to each of four tips' species the quartet's weight if it agrees, and its weight.
fn judge(
    tree: &SpeciesTree,
    subtree: &Subtree,
    mrca_depths: &MrcaDepths,
    tips: [u16; 4],
    weight: f64,
    sums: &mut [[f64; 2]],
) {
    let species = tips.map(|tip| subtree.tips[usize::from(tip)].species as usize);
    if (1..4).any(|later| species[..later].contains(&species[later])) {
        return;
    }
    let nodes = species.map(|species| tree.node_of[species]);
    let expected = pairing(|a, b| tree.depths[tree.ancestors.lca(nodes[a], nodes[b]) as usize]);
    let found = pairing(|a, b| mrca_depths.of(tips[a], tips[b]).evidence());
    if let Some(((expected, branches), (found, evidence))) = expected.zip(found) {
        let belief = 1.0 - (-f64::from(evidence) / f64::from(EVIDENCE_STEPS)).exp();
        let (agrees, weight) =
            (f64::from(u8::from(expected == found)), weight * belief * f64::from(branches));
        species.into_iter().for_each(|species| add(&mut sums[species], [agrees, 1.0], weight));
    }
}

/// For each species: 1 if all agree, `None` if it is in no quartet.
pub fn stability(species_tree: &Tree, voters: &Voters) -> Vec<Option<f64>> {
    let mut depths = vec![0; species_tree.n_nodes()];
    (1..depths.len())
        .for_each(|node| depths[node] = depths[species_tree.parent[node] as usize] + 1);
    let ancestors = Ancestors::new(&species_tree.parent);
    let tree = SpeciesTree { ancestors, node_of: species_tree.leaf_nodes(), depths };
    let blank = || vec![[0.0; 2]; tree.node_of.len()];
    let subtrees = voters.families.iter().flat_map(|family| &family.subtrees);
    let n_tips: usize = subtrees.map(|subtree| subtree.tips.len()).sum();
    let rounds =
        (QUARTETS_A_SPECIES * tree.node_of.len() / (4 * n_tips).max(1)).clamp(1, MOST_ROUNDS);
    let runs = voters.in_runs(species_tree.n_nodes(), blank, |sums, indexed, number| {
        let mut rng = Rng::with_seed(number as u64);
        for (_, family, weight) in voters.trees_of(number) {
            for subtree in family.subtrees.iter().filter(|subtree| subtree.n_species > 3) {
                indexed.mrca_depths.load(subtree);
                let mut ring: Vec<u16> = (1..subtree.tips.len() as u16).collect();
                for _ in 0..rounds {
                    rng.shuffle(&mut ring);
                    for first in 0..ring.len() {
                        let tips = [0, 1, 2, 3].map(|k| ring[(first + k) % ring.len()]);
                        judge(
                            &tree,
                            subtree,
                            &indexed.mrca_depths,
                            tips,
                            weight * subtree.say,
                            sums,
                        );
                    }
                }
            }
        }
    });
    let totals = summed(runs, tree.node_of.len());
    totals.into_iter().map(|[agreeing, all]| (all > 0.0).then(|| agreeing / all)).collect()
}
