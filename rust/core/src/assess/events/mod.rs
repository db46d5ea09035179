//! Hybrids, allopolyploids and genome duplications: where a tree is not the whole story.

pub mod ages;
pub mod background;
pub mod bursts;
pub mod doublings;
pub mod durations;
pub mod histories;
pub mod hybrids;
pub mod lineages;
pub mod placement;
pub mod poll;
pub mod pruned;
pub mod recipient;
pub mod resample;
pub mod second_parent;
pub mod signal;
pub mod sum;
pub mod synteny;
pub mod walk;
pub mod whole_families;
pub mod working_tree;

use super::rare_species::{is_common, rare_species};
use crate::search::quartets::votes::Voters;
use crate::trees::tree::Tree;
use doublings::DoublingSearch;
use hybrids::HybridSearch;
use poll::Poll;
use synteny::{Sources, Synteny};
use whole_families::{Genes, WholeFamilies};
use working_tree::WorkingTree;

#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    pub hybrids: bool,
    /// These need a rooted species tree.
    pub doublings: bool,
    pub gene_order: Option<Sources<'a>>,
}

#[derive(Default)]
pub struct GenomeEvents {
    pub hybrids: HybridSearch,
    pub doublings: DoublingSearch,
    pub synteny: Synteny,
}

/// The `suspects` are species that take no part, and neither do rare ones.
pub fn find(
    (species_tree, is_rooted): (&Tree, bool),
    genes: Genes,
    suspects: &[u32],
    voters: &Voters,
    wanted: Wanted,
) -> GenomeEvents {
    let (mut found, n_species) = (GenomeEvents::default(), genes.families.n_species);
    let mut stays = is_common(&rare_species(n_species, voters), n_species);
    suspects.iter().for_each(|&species| stays[species as usize] = false);
    let Some(working) = WorkingTree::new(species_tree, is_rooted, &stays, voters) else {
        return found;
    };
    let whole = WholeFamilies::new(genes, voters, &working);
    let has_copies = || !(voters.has_individuals || genes.families.are_single_copy());
    let gene_order = wanted.gene_order.filter(|_| wanted.doublings && has_copies());
    let second_parents = || hybrids::search(&working, &Poll::new(&whole, voters.control));
    let blocks = |sources| {
        Synteny::new(genes.families, voters, &working, sources, whole.are_in_substitutions)
    };
    (found.hybrids, found.synteny) = rayon::join(
        || wanted.hybrids.then(second_parents).unwrap_or_default(),
        || gene_order.map(blocks).unwrap_or_default(),
    );
    if wanted.doublings {
        let allopolyploids = found.hybrids.allopolyploids();
        found.doublings = doublings::find(&working, &whole, &allopolyploids, &found.synteny);
    }
    found
}
