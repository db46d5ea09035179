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
pub mod walk;
pub mod whole_families;
pub mod working_tree;

use super::rare_species::{is_common, rare_species};
use crate::search::quartets::votes::Voters;
use crate::trees::tree::Tree;
use doublings::DoublingSearch;
use hybrids::HybridSearch;
use poll::Poll;
use whole_families::{Genes, WholeFamilies};
use working_tree::WorkingTree;

#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub hybrids: bool,
    /// These need a rooted species tree.
    pub doublings: bool,
}

#[derive(Clone, Debug, Default)]
pub struct GenomeEvents {
    pub hybrids: HybridSearch,
    pub doublings: DoublingSearch,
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
    if wanted.hybrids {
        found.hybrids = hybrids::search(&working, &Poll::new(&whole, voters.control));
    }
    if wanted.doublings {
        found.doublings = doublings::find(&working, &whole, &found.hybrids.allopolyploids());
    }
    found
}
