//! A fair sample of the families, for the questions that more of them would not answer better.
//!
//! The manual: `docs/method.md#3-let-quartets-vote`.

use super::families::{Families, n_informing};
use super::samples::Samples;
use crate::trees::tree::scrambled;

/// Families are drawn until each species is in this many. With more, a share's sampling error would
/// be far below the error that gene trees share.
pub const FAMILIES_A_SPECIES: usize = 1000;
/// A first draw of this many is enough for a start tree, and settles most branches.
pub const FIRST_QUOTA: usize = FAMILIES_A_SPECIES / 4;
/// With fewer gene leaves than this, a whole search takes a moment.
const MANY_LEAVES: usize = 200_000;

/// Whether the genes are so many that a search had better begin on a first draw of them.
pub fn are_plentiful(n_leaves: usize, n_species: usize) -> bool {
    n_leaves >= MANY_LEAVES.max(2 * FIRST_QUOTA * n_species)
}

/// The families' numbers, as drawn for a `quota` a species. A greater quota has them all too.
///
/// The families are taken in their order, which is fair if it is [canonical](super::canonical). One of
/// less than the typical weight, which is 1, fills only that part of a place. `note` is told each species
/// that a family was drawn for, and that family's place in the list.
pub fn draw<S: Iterator<Item = u32>>(
    weights: impl Iterator<Item = f64>,
    (n_species, quota): (usize, usize),
    species_of: impl Fn(usize) -> S,
    mut note: impl FnMut(u32, u32),
) -> Vec<usize> {
    let (mut drawn, mut n_wanting) = (Vec::new(), n_species);
    // For each species, the places that are still free, and its last family. The half is for rounding.
    let mut found = vec![(quota as f64 - 0.5, usize::MAX); n_species];
    for (number, weight) in weights.enumerate() {
        let mut is_needed = false;
        for species in species_of(number) {
            let (free, last) = &mut found[species as usize];
            if *free > 0.0 && *last != number {
                (*free, *last, is_needed) = (*free - weight.min(1.0), number, true);
                n_wanting -= usize::from(*free <= 0.0);
                note(species, drawn.len() as u32);
            }
        }
        drawn.extend(is_needed.then_some(number));
        if n_wanting == 0 {
            break;
        }
    }
    drawn
}

/// The samples are checked in this many families each. More sharpen no verdict.
const FAMILIES_A_SAMPLE: usize = 500;

/// Where all families count alike, a light one takes part by a chance that is its weight.
pub fn is_lucky(family: usize, weight: f64) -> bool {
    scrambled(family as u64) as f64 <= weight * u64::MAX as f64
}

/// One tree of each of a draw of the families, in which all count alike.
pub fn trees_to_check(families: &Families, samples: &Samples, species_of: &[u32]) -> Vec<usize> {
    let n_species = species_of.iter().max().map_or(0, |&last| last as usize + 1);
    let Families { trees, weights, .. } = families;
    let weights = &weights[..n_informing(families, samples, Some(species_of))];
    let typical = samples.typical_weight(weights);
    let lucky = samples
        .weights(weights)
        .enumerate()
        .filter(|family| is_lucky(family.0, family.1 / typical));
    let first: Vec<usize> = lucky.map(|(family, _)| samples.trees_of(family).start).collect();
    let species =
        |at: usize| trees[first[at]].leaf_labels().map(|label| species_of[label as usize]);
    let drawn = draw(first.iter().map(|_| 1.0), (n_species, FAMILIES_A_SAMPLE), species, |_, _| {});
    drawn.into_iter().map(|at| first[at]).collect()
}
