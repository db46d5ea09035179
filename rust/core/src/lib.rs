//! Species trees of least total Robinson-Foulds distance to multi-copy gene trees (MulRF:
//! Chaudhary, Burleigh and Fernández-Baca 2013).
//!
//! Data flows one way: [`read`] → [`reduce`] → [`search`] → [`assess`], over the types of [`trees`].
//! A stage uses only earlier ones. Trees are arrays and no walk recurses.

pub mod assess;
mod control;
mod cpu;
pub mod read;
pub mod reduce;
pub mod search;
pub mod trees;

pub use control::{Control, Progress, Stage};
pub use reduce::families::{Families, MAX_SPECIES};
pub use reduce::gene::Gene;
pub use reduce::problem::{Criterion, Problem};
pub use trees::tree::{NONE, Tree};
