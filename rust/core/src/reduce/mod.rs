//! From gene families to the splits that count, and how those fit a species tree.

pub mod decompose;
pub mod evidence;
pub mod families;
pub mod gene;
pub mod problem;
pub mod profile;
pub(crate) mod restriction;
pub mod samples;
pub mod subtrees;
