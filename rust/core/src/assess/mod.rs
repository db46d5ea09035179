//! What the gene trees say of a finished species tree.

pub mod compare;
pub mod reconcile;
pub mod score;
pub mod support;
