//! Weighted quartets: each family's votes on how to pair the four parts of each branch's
//! quadripartition.
//!
//! A split counts only if every species is on its right side, so a few misplaced genes silence it.
//! A quartet with one species from each of the four parts is far less brittle.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

pub mod faded;
pub mod induced;
pub mod lanes;
pub mod nearest;
pub mod panels;
pub mod refine;
pub mod rooting;
mod standings;
pub mod tally;
pub mod votes;
pub mod weigh;
pub mod wide;
