//! What the gene trees say of a finished species tree.

pub mod clock;
pub mod compare;
pub mod lengths;
pub mod measure;
pub mod observe;
pub mod posterior;
pub mod reconcile;
pub mod root;
pub mod score;
pub mod support;
