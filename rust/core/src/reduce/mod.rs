//! From gene families to the splits that count, and how those fit a species tree.

pub mod canonical;
pub mod contamination;
pub mod cut;
pub mod decompose;
pub mod drawn;
pub mod evidence;
pub mod families;
pub mod gene;
pub mod gene_root;
pub mod individuals;
pub mod kinship;
pub mod problem;
pub mod profile;
pub mod recognition;
pub(crate) mod restriction;
pub mod samples;
mod species_order;
pub mod subtrees;
