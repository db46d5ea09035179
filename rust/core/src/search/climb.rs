//! Hill climbing by batches of SPR moves.

use fastrand::Rng;

use crate::control::Control;
use crate::reduce::profile::Profile;
use crate::search::spr::Batch;
use crate::search::spr::sparse::Neighborhood;
use crate::trees::binary::BinaryTree;

/// A tree with the [`Neighborhood::earnings`] of its nodes.
#[derive(Clone)]
pub struct Scored {
    pub tree: BinaryTree,
    pub earnings: Vec<i64>,
}

impl Scored {
    pub fn displayed(&self) -> i64 {
        self.earnings.iter().sum::<i64>() / 2
    }
}

pub struct Climber<'a> {
    pub rng: Rng,
    /// Of the tree last stepped from, or climbed to.
    pub neighborhood: Neighborhood,
    control: &'a Control,
}

impl<'a> Climber<'a> {
    pub fn new(rng: Rng, control: &'a Control) -> Self {
        Self { rng, neighborhood: Neighborhood::default(), control }
    }

    /// Applies the gaining moves that do not cross a better one; `None` if no move gains.
    pub fn step(&mut self, tree: &BinaryTree, profile: &Profile) -> Option<BinaryTree> {
        self.neighborhood.evaluate(tree, profile);
        let mut moves = self.neighborhood.best_moves(tree, 0);
        if moves.is_empty() || self.control.should_stop() {
            return None;
        }
        self.rng.shuffle(&mut moves);
        moves.sort_by_key(|&(_, change)| -change);
        let mut batch = Batch::new(tree);
        moves.into_iter().for_each(|(found, _)| _ = batch.try_add(found));
        Some(batch.apply())
    }

    /// Climbs until no move gains, or time is up.
    pub fn climb(&mut self, mut tree: BinaryTree, profile: &Profile) -> Scored {
        while let Some(better) = self.step(&tree, profile) {
            tree = better;
        }
        Scored { earnings: self.neighborhood.earnings(&tree), tree }
    }
}
