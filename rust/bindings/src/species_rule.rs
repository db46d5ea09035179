//! The ways in which the core gives many labels their species.

use mulrf_core::NONE;
use mulrf_core::read::{self, Labels, map_groups};
use pyo3::prelude::*;

/// Enough to tell which form of a map explains them.
const MOST_OTHERS: usize = 5000;

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct SpeciesRule(pub read::SpeciesRule);

#[pymethods]
impl SpeciesRule {
    #[staticmethod]
    fn fields(first: usize, last: usize, separator: String) -> Self {
        Self(read::SpeciesRule::Fields(read::Fields { first, last, separator }))
    }

    #[staticmethod]
    fn pattern(pattern: &str, group: usize) -> Option<Self> {
        read::SpeciesRule::pattern(pattern, group).map(Self)
    }

    #[staticmethod]
    fn table(entries: Vec<(String, Option<String>)>) -> Self {
        Self(read::SpeciesRule::table(entries.into_iter()))
    }

    #[staticmethod]
    fn tag() -> Self {
        Self(read::SpeciesRule::Tag)
    }
}

#[pyclass(module = "mulrf_plugin._core")]
pub struct MapGroups {
    pub group_of: Vec<u32>,
    #[pyo3(get)]
    examples: Vec<String>,
    #[pyo3(get)]
    others: Vec<String>,
    #[pyo3(get)]
    excerpt: String,
}

impl MapGroups {
    pub fn new(found: map_groups::MapGroups, labels: &Labels) -> Self {
        let name = |label: u32| labels.get(label).name.to_string();
        let others =
            || (0..).zip(&found.group_of).filter(|pair| *pair.1 == NONE).map(|pair| pair.0);
        Self {
            examples: found.examples.into_iter().map(name).collect(),
            others: others()
                .step_by(others().count().div_ceil(MOST_OTHERS).max(1))
                .map(name)
                .collect(),
            excerpt: found.excerpt,
            group_of: found.group_of,
        }
    }
}
