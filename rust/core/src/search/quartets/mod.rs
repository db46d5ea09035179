//! Weighted quartets: each family's votes on how to pair the four subtrees around each branch.
//!
//! A split counts only if every species is on its right side, so a few misplaced genes silence it.
//! A quartet with one species from each of the four subtrees is far less brittle.

pub mod nearest;
pub mod refine;
pub mod rooting;
pub mod tally;
pub mod votes;
pub mod weigh;
