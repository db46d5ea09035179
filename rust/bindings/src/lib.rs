//! The private module `mulrf_plugin._core`. Its documentation is the stub, `_core.pyi`.

mod assess;
mod cut;
mod dating;
mod events;
mod explain;
mod forest;
mod gene_order;
mod genes;
mod history;
mod hypotheses;
mod individuals;
mod memory;
mod neighbors;
mod outliers;
mod read;
mod record;
mod reduce;
mod roster;
mod search;
mod species_rule;
mod suspects;
mod trees;
mod workers;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::assess::{
        best_root, branch_counts, distances, duplications_and_losses, measure, mul_tree_distance,
        split_counts, terrace,
    };
    #[pymodule_export]
    use crate::cut::CutFamilies;
    #[pymodule_export]
    use crate::dating::date;
    #[pymodule_export]
    use crate::events::genome_events;
    #[pymodule_export]
    use crate::explain::{FamilyVoting, duplications_on};
    #[pymodule_export]
    use crate::forest::Forest;
    #[pymodule_export]
    use crate::gene_order::GenePlaces;
    #[pymodule_export]
    use crate::genes::Genes;
    #[pymodule_export]
    use crate::history::History;
    #[pymodule_export]
    use crate::hypotheses::{intruders_of_clade, intruders_of_tree, test_hypotheses};
    #[pymodule_export]
    use crate::individuals::Individuals;
    #[pymodule_export]
    use crate::neighbors::Neighbors;
    #[pymodule_export]
    use crate::outliers::find_outliers;
    #[pymodule_export]
    use crate::read::{
        Parsed, comment_support, comment_tag, decode, label_support, parse, weight_text,
        weight_value,
    };
    #[pymodule_export]
    use crate::reduce::{Families, Problem};
    #[pymodule_export]
    use crate::roster::{LeafNames, Roster};
    #[pymodule_export]
    use crate::search::Task;
    #[pymodule_export]
    use crate::species_rule::{MapGroups, SpeciesRule};
    #[pymodule_export]
    use crate::suspects::contaminations;
    #[pymodule_export]
    use crate::trees::Shape;
    #[pymodule_export]
    use crate::workers::Workers;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_SPECIES: usize = mulrf_core::MAX_SPECIES;
    #[pymodule_export]
    const MOST_GENES_A_FAMILY: f64 = mulrf_core::reduce::families::MOST_GENES_A_FAMILY;
    #[pymodule_export]
    const MAX_EXACT_SPECIES: usize = mulrf_core::search::exact::MAX_SPECIES;
    #[pymodule_export]
    const MAX_BYTES: u64 = mulrf_core::read::text::MAX_BYTES;
    #[pymodule_export]
    const TOO_LARGE: &str = mulrf_core::read::text::TOO_LARGE;
    #[pymodule_export]
    const MAX_COMPARISON_WORK: u64 = mulrf_core::assess::compare::MAX_WORK;
}
