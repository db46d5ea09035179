//! The ages of the species tree's nodes.

use mulrf_core::assess::dating::{self, bounds::Calibration};
use pyo3::prelude::*;

use crate::record::record;
use crate::trees::Shape;
use crate::workers::Workers;

record!(Dating { ages: Vec<(f64, f64, f64)>, disagreeing: Vec<(usize, f64)> });

#[pyfunction]
pub fn date(
    py: Python,
    workers: &Workers,
    shape: &Shape,
    lengths: Vec<Option<f64>>,
    coalescence_time: f64,
    calibrations: Vec<(usize, f64, f64)>,
) -> PyResult<Dating> {
    let tree = shape.tree.clone();
    let calibration = |(node, least, greatest)| Calibration { node, least, greatest };
    let calibrations: Vec<_> = calibrations.into_iter().map(calibration).collect();
    let found = workers.run(py, move |control| {
        dating::date(&tree, &lengths, coalescence_time, &calibrations, control)
    })?;
    let ages = found.ages.iter().map(|node| (node.age, node.low, node.high)).collect();
    Ok(Dating { ages, disagreeing: found.disagreeing })
}
