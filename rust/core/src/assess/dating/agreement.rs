//! Which calibrations to hold against the others, and against which.
//!
//! The manual: `docs/method.md#7-ages`.

use super::bounds::Calibration;

/// Each test is a new fit, so only this many calibrations are tested.
const MOST_TESTED: usize = 24;

/// Those that depart most from the nearest calibration above them. `log_ages` are fitted without any.
pub fn most_doubtful(parent: &[u32], log_ages: &[f64], all: &[Calibration]) -> Vec<usize> {
    // The log of the scale at which a calibration's node would be at its bounds.
    let scales =
        |at: usize| [all[at].least, all[at].greatest].map(|age| age.ln() - log_ages[all[at].node]);
    let mut finite =
        Vec::from_iter((0..all.len()).flat_map(scales).filter(|scale| scale.is_finite()));
    finite.sort_by(f64::total_cmp);
    let mut order = Vec::from_iter(0..all.len());
    order.sort_by_key(|&at| all[at].node);
    let (mut scale_at, mut departures) =
        (vec![finite[finite.len() / 2]; parent.len()], vec![0.0; all.len()]);
    let mut waiting = order.iter().copied().peekable();
    for node in 0..parent.len() {
        let above = scale_at[if node == 0 { 0 } else { parent[node] as usize }];
        scale_at[node] = above;
        while let Some(at) = waiting.next_if(|&at| all[at].node == node) {
            let [least, greatest] = scales(at);
            scale_at[node] = above.clamp(least, greatest);
            departures[at] = (scale_at[node] - above).abs();
        }
    }
    order.sort_by(|&a, &b| departures[b].total_cmp(&departures[a]));
    order.truncate(MOST_TESTED);
    order.sort_unstable();
    order
}

/// Least ages alone allow any age above the scale that the tightest of them sets, so a fit to them
/// says nothing. They are replaced by that one, as an exact age. Greatest ages alone are treated alike.
pub fn at_their_limit(log_ages: &[f64], others: Vec<Calibration>) -> Vec<Calibration> {
    let tightest = |age: fn(&Calibration) -> f64, sign: f64| {
        let scale = |bounds: &Calibration| sign * (age(bounds).ln() - log_ages[bounds.node]);
        let found = others.iter().max_by(|a, b| scale(a).total_cmp(&scale(b)));
        Vec::from_iter(found.map(|one| Calibration { least: age(one), greatest: age(one), ..*one }))
    };
    if others.iter().all(|bounds| bounds.greatest.is_infinite()) {
        tightest(|bounds| bounds.least, 1.0)
    } else if others.iter().all(|bounds| bounds.least == 0.0) {
        tightest(|bounds| bounds.greatest, -1.0)
    } else {
        others
    }
}
