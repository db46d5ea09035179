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
pub mod pruned;
pub mod recipient;
pub mod signal;
pub mod sum;
pub mod walk;
pub mod whole_families;
pub mod working_tree;

use crate::reduce::families::Families;
use crate::reduce::subtrees::CutFamilies;
use crate::search::quartets::votes::Voters;
use crate::trees::tree::Tree;
use doublings::DoublingSearch;
use hybrids::HybridSearch;
use walk::Walker;
use whole_families::WholeFamilies;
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

pub fn find(
    species_tree: &Tree,
    is_rooted: bool,
    (families, cut): (&Families, &CutFamilies),
    voters: &Voters,
    wanted: Wanted,
) -> GenomeEvents {
    let mut found = GenomeEvents::default();
    if families.n_species < 3 {
        return found;
    }
    let working = WorkingTree::new(species_tree, is_rooted, voters);
    let whole = WholeFamilies::new(families, cut, voters, &working.tree);
    if wanted.hybrids {
        found.hybrids =
            hybrids::search(&working, &Walker { whole: &whole, control: voters.control });
    }
    if wanted.doublings {
        found.doublings = doublings::find(&working, &whole, &found.hybrids.allopolyploids());
    }
    found
}
