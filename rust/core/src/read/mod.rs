//! From bytes to trees: decompression, decoding, and the Newick and NEXUS formats.

pub mod annotation;
mod error;
mod forest;
mod format;
mod lexer;
mod newick;
mod nexus;
mod parse;
mod statement;
pub mod text;

pub use error::{Fault, ParseError};
pub use forest::{Census, Detail, Forest, Keep, Label, Labels, Notes};
pub use format::Format;
