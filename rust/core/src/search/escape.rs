//! Leaving local optima: perturb, climb, and keep whatever regions came out no worse.

use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::climb::{Climber, Scored};
use super::fuse::fuse;
use super::perturb::Perturbation::{self, Adoption, Emphasis, Kicks, Subsample};
use super::spr::sparse::Neighborhood;
use crate::control::Control;
use crate::reduce::profile::Profile;
use crate::trees::binary::BinaryTree;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Effort {
    Quick,
    Default,
    Thorough,
    /// Needs at most [`super::exact::MAX_SPECIES`] species.
    Exact,
}

/// Rounds take these in turn. The trials of a round run side by side; their number is fixed, so
/// that the number of threads cannot change the result.
const ROUNDS: [[Perturbation; 2]; 4] =
    [[Emphasis, Subsample], [Adoption, Kicks], [Emphasis, Adoption], [Emphasis, Kicks]];

/// How many rounds in a row may gain nothing. The landscape is rugged where single genes decide
/// branches, so patience grows with the share of those, as far as the size of the data allows.
fn patience(effort: Effort, profile: &Profile, tree: &BinaryTree, around: &Neighborhood) -> u32 {
    let margins = around.margins(tree);
    let one_gene = profile.typical_split_weight();
    let fragile = margins.iter().flatten().filter(|&&margin| margin <= one_gene).count();
    let share = fragile as f64 / margins.iter().flatten().count().max(1) as f64;
    let round_cost = (profile.n_leaves() + 8 * profile.n_species) as f64;
    let for_ruggedness =
        (400.0 * share * share).min(4e6 / (round_cost + 4.0 * around.n_covered(tree) as f64));
    let nearly_free = (5e4 / round_cost).min(100.0);
    let rounds = 2 + (for_ruggedness + nearly_free) as u32;
    match effort {
        Effort::Quick => rounds / 10,
        Effort::Default if profile.is_plentiful() => 0,
        Effort::Default | Effort::Exact => rounds,
        Effort::Thorough => 10 * rounds + 20,
    }
}

/// A tree that no SPR move improves, unless time runs out, and that is no worse than `start`.
pub fn optimize(
    start: BinaryTree,
    profile: &Profile,
    effort: Effort,
    rng: &mut Rng,
    control: &Control,
) -> Scored {
    let mut climbers = [(); 2].map(|()| Climber::new(rng.fork(), control));
    let first = climbers[0].climb(start, profile);
    let patience = patience(effort, profile, &first.tree, &climbers[0].neighborhood);
    // `current` drifts across ties; `best` changes only for gain, so that the start tree's
    // distances still settle the branches on which the score is silent.
    let (mut best, mut current) = (first.clone(), first.clone());
    let (mut idle, ceiling) = (0, profile.ceiling());
    // Somewhere in a huge tree a round nearly always gains a little, which must not keep the whole
    // tree in play: by default it has to gain over one split for each thousand species.
    let thousands = if effort == Effort::Thorough { 0 } else { profile.n_species / 1000 };
    let negligible = thousands as i64 * profile.typical_split_weight();
    for perturbations in ROUNDS.iter().cycle() {
        if idle >= patience || best.displayed() == ceiling || control.should_stop() {
            break;
        }
        if idle == 0 {
            control.start_pass(patience as usize);
        }
        let trial = |(climber, perturbation): (&mut Climber, &Perturbation)| {
            let perturbed = perturbation.apply(&current.tree, profile, climber);
            climber.climb(perturbed, profile)
        };
        let results: Vec<Scored> = climbers.par_iter_mut().zip(perturbations).map(trial).collect();
        current = results.iter().fold(current, |current, result| fuse(&current, result, 0));
        let gain = current.displayed() - best.displayed();
        idle = if gain > negligible { 0 } else { idle + 1 };
        if gain > 0 {
            best = fuse(&best, &current, 1);
        }
        control.advance(1);
    }
    if best.tree == first.tree { best } else { climbers[0].climb(best.tree, profile) }
}
