//! From bytes to trees: decompression, decoding, and Newick, alone or within NEXUS, EMF or a table.

pub mod annotation;
mod emf;
mod error;
mod forest;
mod format;
mod lexer;
mod newick;
mod nexus;
mod parse;
mod statement;
mod table;
pub mod text;

pub use error::{Fault, ParseError};
pub use forest::{Census, Detail, Forest, Keep, Label, Labels, Notes};
pub use format::Format;
pub use nexus::with_plain_spaces;
pub mod node_numbers;
pub mod repeated_genes;
