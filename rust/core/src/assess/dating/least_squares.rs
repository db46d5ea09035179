//! Linear least squares with two unknowns at each node of a tree, and terms along its edges.
//!
//! Nodes are eliminated from the tips up, which fills nothing in. So the solution, its variances and the
//! determinant all take linear time. A general sparse solver would not give the variances.

use glam::{DMat2, DVec2};

fn outer(a: DVec2, b: DVec2) -> DMat2 {
    DMat2::from_cols(a * b.x, a * b.y)
}

/// The normal equations.
pub struct LeastSquares<'a> {
    parent: &'a [u32],
    diagonal: Vec<DMat2>,
    /// Each node's rows, in its parent's columns.
    with_parent: Vec<DMat2>,
    targets: Vec<DVec2>,
}

pub struct Solution {
    pub values: Vec<DVec2>,
    pub covariances: Vec<DMat2>,
    pub log_determinant: f64,
}

impl<'a> LeastSquares<'a> {
    /// The nodes are in preorder.
    pub fn new(parent: &'a [u32]) -> Self {
        let zeros = vec![DMat2::ZERO; parent.len()];
        Self {
            parent,
            diagonal: zeros.clone(),
            with_parent: zeros,
            targets: vec![DVec2::ZERO; parent.len()],
        }
    }

    /// The term `weight` × (`slope` · the node's unknowns − `target`)².
    pub fn add_at(&mut self, node: usize, slope: DVec2, target: f64, weight: f64) {
        self.diagonal[node] += outer(slope, slope) * weight;
        self.targets[node] += slope * (target * weight);
    }

    /// Likewise, with a slope for the node and another for its parent.
    pub fn add_along(&mut self, node: usize, [lower, upper]: [DVec2; 2], target: f64, weight: f64) {
        self.add_at(node, lower, target, weight);
        self.add_at(self.parent[node] as usize, upper, target, weight);
        self.with_parent[node] += outer(lower, upper) * weight;
    }

    pub fn solve(self) -> Solution {
        let Self { parent, diagonal: mut blocks, with_parent: mut gains, targets: mut values } =
            self;
        let mut log_determinant = 0.0;
        for node in (0..parent.len()).rev() {
            log_determinant += blocks[node].determinant().ln();
            let (inverse, link) = (blocks[node].inverse(), gains[node]);
            (blocks[node], gains[node], values[node]) =
                (inverse, inverse * link, inverse * values[node]);
            if node > 0 {
                let (above, value) = (parent[node] as usize, values[node]);
                blocks[above] -= link.transpose() * gains[node];
                values[above] -= link.transpose() * value;
            }
        }
        for node in 1..parent.len() {
            let (above, gain) = (parent[node] as usize, gains[node]);
            let (value, covariance) = (values[above], blocks[above]);
            values[node] -= gain * value;
            blocks[node] += gain * covariance * gain.transpose();
        }
        Solution { values, covariances: blocks, log_determinant }
    }
}
