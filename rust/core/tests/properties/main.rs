//! Each fast routine against a slow one written from the definition, on seeded random trees.

mod canonical;
mod compare;
mod dating;
mod decompose;
mod drawn;
mod events;
mod explain;
mod history;
mod hypotheses;
mod individuals;
mod measure;
mod oracle;
mod outliers;
mod quartets;
mod random;
mod read;
mod reconcile;
mod refine;
mod score;
mod search;
mod shortcuts;
mod spr;
mod support;
mod synteny;
mod terrace;
mod wide;
