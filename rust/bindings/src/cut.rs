//! The families cut into subtrees, as quartets read them.

use std::sync::Arc;

use mulrf_core::Stage;
use mulrf_core::reduce::cut::Cuts;
use mulrf_core::reduce::evidence::SupportScale;
use mulrf_core::reduce::subtrees::{self, SupportReading};
use pyo3::prelude::*;

use crate::individuals::Individuals;
use crate::reduce::Families;
use crate::workers::Workers;

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct CutFamilies {
    pub inner: Arc<subtrees::CutFamilies>,
    #[pyo3(get)]
    full_support: Option<f32>,
    #[pyo3(get)]
    supports_start_at_a_third: bool,
    #[pyo3(get)]
    trees_with_lengths: usize,
    #[pyo3(get)]
    seems_error_free: bool,
    #[pyo3(get)]
    has_duplications: bool,
}

#[pymethods]
impl CutFamilies {
    #[new]
    fn new(
        py: Python,
        workers: &Workers,
        families: &Families,
        individuals: Option<&Individuals>,
        min_support: Option<f32>,
        given_scale: Option<(f32, bool)>,
    ) -> PyResult<Self> {
        let (families, individuals) =
            (families.clone(), individuals.map(|sampled| sampled.canonical.clone()));
        workers.run_stage(py, Stage::Cutting, move |control| {
            let given = |(full, starts_at_a_third)| SupportScale {
                full: Some(full),
                starts_at_a_third,
                is_given: true,
            };
            let supports = SupportReading { scale: given_scale.map(given), min_support };
            let numbered = families.canonical();
            let cut = |families, cuts, species_of| {
                let families = (families, &numbered.samples);
                Arc::new(subtrees::CutFamilies::watched(
                    families, cuts, species_of, supports, control,
                ))
            };
            let inner = match individuals.as_deref() {
                None => cut(&numbered.families, numbered.cuts(control), None),
                Some(sampled) => cut(
                    &sampled.families,
                    &Cuts::new(&sampled.families, control),
                    Some(&sampled.species_of),
                ),
            };
            Self {
                full_support: inner.trust.scale.full,
                supports_start_at_a_third: inner.trust.scale.starts_at_a_third,
                seems_error_free: inner.trust.seems_error_free,
                has_duplications: inner.has_duplications,
                trees_with_lengths: inner
                    .families
                    .iter()
                    .filter(|f| f.mean_length.is_some())
                    .count(),
                inner,
            }
        })
    }
}
