//! Ways to push a tree out of a local optimum.

use fastrand::Rng;

use super::climb::Climber;
use crate::reduce::profile::Profile;
use crate::search::spr::{Batch, Move};
use crate::trees::binary::{BinaryTree, reverse};
use crate::trees::resolve::complete;

const RATCHET_STEPS: usize = 2;
const KICK_BATCHES: usize = 3;
const LONGEST_KICK: u32 = 5;

#[derive(Clone, Copy)]
pub enum Perturbation {
    /// The ratchet: climb while a random part of the genes counts fourfold.
    Emphasis,
    /// Climb on a random part of the genes alone.
    Subsample,
    /// Take over all the splits of a random gene. With few genes that disagree, the best trees
    /// lie next to single genes, far from any compromise.
    Adoption,
    /// Short random moves all over the tree.
    Kicks,
}

impl Perturbation {
    pub fn apply(self, tree: &BinaryTree, profile: &Profile, climber: &mut Climber) -> BinaryTree {
        let rng = &mut climber.rng;
        let perturbed = match self {
            Self::Emphasis => return ratchet(tree, profile, [1, 4], climber),
            Self::Subsample => return ratchet(tree, profile, [0, 1], climber),
            Self::Adoption => {
                let adopted = profile.data()[rng.u32(..profile.data().len() as u32) as usize];
                complete(&adopted.gene.to_tree(), tree)
            }
            Self::Kicks => (0..KICK_BATCHES).fold(tree.clone(), |tree, _| kick(&tree, rng)),
        };
        match profile.constraint() {
            Some(constraint) => complete(&constraint.to_tree(), &perturbed),
            None => perturbed,
        }
    }
}

/// `factors` multiply the weights of the genes passed over and of those picked.
fn ratchet(
    tree: &BinaryTree,
    profile: &Profile,
    factors: [i64; 2],
    climber: &mut Climber,
) -> BinaryTree {
    let one_in = climber.rng.u32(2..=4);
    let reweighted = profile.reweighted(|| factors[usize::from(climber.rng.u32(..one_in) == 0)]);
    let mut tree = tree.clone();
    for _ in 0..RATCHET_STEPS {
        let Some(next) = climber.step(&tree, &reweighted) else { break };
        tree = next;
    }
    tree
}

fn kick(tree: &BinaryTree, rng: &mut Rng) -> BinaryTree {
    let mut batch = Batch::new(tree);
    for _ in 0..2 + tree.n_leaves() / 4 {
        let prune = rng.u32(tree.edges());
        let length = rng.u32(1..=LONGEST_KICK) as usize;
        let turn = |&edge: &_| Some(tree.onward(edge)?[usize::from(rng.bool())]);
        let walk = std::iter::successors(Some(reverse(prune)), turn);
        // The first two edges touch the cut.
        if let Some(regraft) = walk.skip(2).take(length).last() {
            batch.try_add(Move { prune, regraft });
        }
    }
    batch.apply()
}
