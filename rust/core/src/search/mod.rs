//! Finding the species tree.

mod climb;
mod escape;
pub mod exact;
mod fuse;
mod job;
mod perturb;
pub mod quartets;
pub mod spr;
pub mod start;

pub use escape::Effort;
pub use job::{Job, Outcome, Plan, Route, pack, run, run_all, unpack};
