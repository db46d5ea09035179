//! The tree types that every stage uses.

pub mod binary;
pub(crate) mod range_min;
pub mod resolve;
pub mod tree;
