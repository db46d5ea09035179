//! From bytes to trees: decompression, decoding, and Newick, alone or within NEXUS, EMF or a table.

pub mod annotation;
mod emf;
mod error;
mod forest;
mod format;
pub mod gene_places;
mod labels;
mod lexer;
pub mod map_groups;
mod newick;
mod newick_file;
mod nexus;
pub mod node_numbers;
mod parse;
pub mod repeated_genes;
pub mod roster;
mod species_rule;
mod statement;
mod table;
pub mod text;

pub use error::{Fault, ParseError};
pub use forest::{Census, Detail, Forest, Keep, Notes};
pub use format::Format;
pub use labels::{Label, Labels, Texts};
pub use newick::Reading;
pub use nexus::with_plain_spaces;
pub use species_rule::{Fields, SpeciesRule};
