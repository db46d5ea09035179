//! Two tests of whether single duplications, at any rate, could have made what a branch shows.
//!
//! Each gives standard errors, which are positive where the branch looks like a doubling.
//!
//! The manual: `docs/event-tests.md#doublings`.

/// Duplications that are spread along a branch have a third of their number in its youngest third.
/// Coalescence makes copies seem older, which can lower that to 0.22.
const LEAST_YOUNG: f64 = 0.2;

/// The signed root of the likelihood ratio of counts to the values that the null fits to them.
fn standard_errors<const N: usize>(found: [f64; N], fitted: [f64; N], is_above: bool) -> f64 {
    let terms = found.into_iter().zip(fitted).filter(|&(found, _)| found > 0.0);
    let root =
        (2.0 * terms.map(|(found, fit)| found * (found / fit).ln()).sum::<f64>()).max(0.0).sqrt();
    if is_above { root } else { -root }
}

/// From the lineages that were duplicated never, once and twice.
///
/// Single duplications come in Poisson numbers, or in a mixture of those if families differ in their
/// rates or copies duplicate again. In any such mixture, 2 × never × twice is at least once².
pub fn too_few_twice(counts @ [never, once, twice]: [f64; 3]) -> f64 {
    // The best fit on that bound turns 2 × `moved` of the lineages that were duplicated once into the two
    // other kinds, so that 2 (never + moved) (twice + moved) = (once − 2 moved)².
    let (half, excess) = (2.0 * once + never + twice, once * once - 2.0 * never * twice);
    let moved = (half - (half * half - 2.0 * excess).max(0.0).sqrt()) / 2.0;
    standard_errors(counts, [never + moved, once - 2.0 * moved, twice + moved], moved > 0.0)
}

/// From the duplications whose ages fall in the youngest third of the branch, and in the rest of it.
pub fn too_few_young(counts @ [young, older]: [f64; 2]) -> f64 {
    let expected = LEAST_YOUNG * (young + older);
    standard_errors(counts, [expected, young + older - expected], young < expected)
}
