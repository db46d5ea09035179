//! The fit of ages: its algebra against dense elimination and plain sums, and its promises on any input.

use fastrand::Rng;
use glam::DVec2;
use mulrf_core::assess::dating::bounds::{Calibration, truncated_moments};
use mulrf_core::assess::dating::date;
use mulrf_core::assess::dating::least_squares::LeastSquares;
use mulrf_core::{Control, Tree};

use crate::random::{self, for_seeds};

/// The inverse and the log determinant, by Gauss and Jordan.
fn inverted(mut rows: Vec<Vec<f64>>) -> (Vec<Vec<f64>>, f64) {
    let (n, mut log_determinant) = (rows.len(), 0.0);
    for (at, row) in rows.iter_mut().enumerate() {
        row.extend((0..n).map(|column| f64::from(column == at)));
    }
    for at in 0..n {
        log_determinant += rows[at][at].ln();
        let pivot: Vec<f64> = rows[at].iter().map(|value| value / rows[at][at]).collect();
        for row in &mut rows {
            let factor = row[at];
            row.iter_mut().zip(&pivot).for_each(|(value, entry)| *value -= factor * entry);
        }
        rows[at] = pivot;
    }
    (rows.into_iter().map(|row| row[n..].to_vec()).collect(), log_determinant)
}

#[test]
fn elimination_along_the_tree_solves_the_normal_equations() {
    for_seeds(50, |rng| {
        let tree = random::species_tree(rng.usize(2..9), true, rng);
        let n = 2 * tree.n_nodes();
        let mut terms = LeastSquares::new(&tree.parent);
        let (mut matrix, mut targets) = (vec![vec![0.0; n]; n], vec![0.0; n]);
        for node in (0..tree.n_nodes()).flat_map(|node| [node; 5]) {
            let slopes = [0; 2].map(|_| DVec2::new(rng.f64() - 0.5, rng.f64() - 0.5));
            let (target, weight, mut row) = (rng.f64(), 0.1 + rng.f64(), vec![0.0; n]);
            slopes[0].write_to_slice(&mut row[2 * node..]);
            if node > 0 && rng.bool() {
                slopes[1].write_to_slice(&mut row[2 * tree.parent[node] as usize..]);
                terms.add_along(node, slopes, target, weight);
            } else {
                terms.add_at(node, slopes[0], target, weight);
            }
            for (at, entry) in row.iter().enumerate() {
                targets[at] += weight * entry * target;
                matrix[at]
                    .iter_mut()
                    .zip(&row)
                    .for_each(|(sum, other)| *sum += weight * entry * other);
            }
        }
        let (found, (inverse, log_determinant)) = (terms.solve(), inverted(matrix));
        let is_near = |a: f64, b: f64| (a - b).abs() < 1e-7 * (1.0 + b.abs());
        assert!(is_near(found.log_determinant, log_determinant));
        for (at, row) in inverse.iter().enumerate() {
            let value = row.iter().zip(&targets).map(|(a, b)| a * b).sum();
            assert!(is_near(found.values[at / 2][at % 2], value));
            assert!(is_near(found.covariances[at / 2].col(at % 2)[at % 2], row[at]));
        }
    });
}

#[test]
fn truncated_moments_are_those_of_a_fine_sum() {
    for_seeds(200, |rng| {
        let (mean, variance) = (8.0 * rng.f64() - 4.0, 0.05 + rng.f64());
        let either = |rng: &mut Rng, sign: f64| {
            sign * if rng.bool() { rng.f64() + 0.05 } else { f64::INFINITY }
        };
        let bounds @ [low, high] = [either(rng, -1.0), either(rng, 1.0)];
        let points =
            (-40_000..40_000).map(|at| f64::from(at) / 4e3).filter(|x| (low..high).contains(x));
        let sum = |power| {
            let term = |x: f64| x.powi(power) * (-(x - mean).powi(2) / (2.0 * variance)).exp();
            points.clone().map(term).sum::<f64>()
        };
        let (expected, square) = (sum(1) / sum(0), sum(2) / sum(0));
        let (found, spread) = truncated_moments(mean, variance, bounds);
        assert!((found - expected).abs() < 0.02 * spread.sqrt());
        assert!((spread / (square - expected * expected) - 1.0).abs() < 0.03);
    });
}

fn tree_with_ages(rng: &mut Rng) -> (Tree, Vec<f64>) {
    let tree = random::species_tree(rng.usize(2..30), rng.bool(), rng).restricted(|_| true);
    let mut ages = vec![10f64.powi(rng.i32(-3..9)); tree.n_nodes()];
    for node in 1..ages.len() {
        let share = if tree.is_leaf(node) { 0.0 } else { 0.3 + 0.65 * rng.f64() };
        ages[node] = share * ages[tree.parent[node] as usize];
    }
    (tree, ages)
}

#[test]
fn a_strict_clock_gives_back_the_ages() {
    for_seeds(100, |rng| {
        let (tree, ages) = tree_with_ages(rng);
        let lasts = |node: usize| {
            (node > 0).then(|| 0.01 * (ages[tree.parent[node] as usize] - ages[node]))
        };
        let lengths: Vec<_> = (0..ages.len()).map(lasts).collect();
        let root = Calibration { node: 0, least: ages[0], greatest: ages[0] };
        let found = date(&tree, &lengths, 0.0, &[root], &Control::default());
        for (dated, age) in found.ages.iter().zip(&ages) {
            assert!((dated.age - age).abs() < 0.01 * ages[0], "{dated:?} is not {age}");
        }
    });
}

#[test]
fn ages_are_in_order_and_within_their_bounds_whatever_the_lengths() {
    for_seeds(300, |rng| {
        let (tree, ages) = tree_with_ages(rng);
        let length = |rng: &mut Rng| {
            [None, Some(0.0), Some(1e-9), Some(300.0)]
                .get(rng.usize(..12))
                .copied()
                .unwrap_or(Some(rng.f64()))
        };
        let lengths: Vec<_> = ages.iter().map(|_| length(rng)).collect();
        let inner: Vec<usize> = (0..ages.len()).filter(|&node| !tree.is_leaf(node)).collect();
        let calibration = |at: usize| {
            let node = inner[rng.usize(..inner.len())];
            // The first has a greatest age.
            let kinds = [(1.0, 1.0), (0.8, 1.5), (0.0, 1.0), (0.8, 1.0), (1.0, f64::INFINITY)];
            let (least, greatest) = kinds[rng.usize(..4 + at.min(1))];
            Calibration { node, least: least * ages[node], greatest: greatest * ages[node] }
        };
        let calibrations: Vec<_> = (0..inner.len() % 5).map(calibration).collect();
        let found = date(&tree, &lengths, 0.05, &calibrations, &Control::default()).ages;
        for &node in &inner {
            let dated = found[node];
            assert!(
                0.0 <= dated.low
                    && dated.low <= dated.age
                    && dated.age <= dated.high
                    && dated.high.is_finite(),
                "{dated:?}"
            );
            assert!(
                dated.age > 0.0 && (node == 0 || dated.age < found[tree.parent[node] as usize].age),
                "{dated:?}"
            );
        }
        for calibration in calibrations {
            let age = found[calibration.node].age;
            assert!(
                calibration.least * (1.0 - 1e-6) <= age && age <= calibration.greatest,
                "{age} is outside {calibration:?}"
            );
        }
    });
}
