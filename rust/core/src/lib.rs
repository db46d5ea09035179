//! Species trees of least total Robinson-Foulds distance to multi-copy gene trees (MulRF:
//! Chaudhary, Burleigh and Fernández-Baca 2013).
//!
//! Data flows one way: text ([`read`]) → [`Families`] → [`Problem`] → [`search`] → a [`Tree`], which
//! [`score`], [`support`] and [`reconcile`] then assess. Trees are arrays and no walk recurses.

pub mod binary;
pub mod compare;
mod control;
pub mod decompose;
pub mod exact;
mod families;
mod gene;
mod problem;
mod profile;
mod range_min;
pub mod read;
pub mod reconcile;
pub mod resolve;
mod restriction;
pub mod score;
pub mod search;
pub mod spr;
mod start;
pub mod support;
mod tree;

pub use control::Control;
pub use families::{Families, MAX_SPECIES};
pub use gene::Gene;
pub use problem::{Criterion, Problem};
pub use tree::{NONE, Tree};
