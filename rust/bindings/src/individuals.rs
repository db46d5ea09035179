//! The individuals that the leaves' own names may be.

use std::sync::Arc;

use mulrf_core::Stage;
use mulrf_core::reduce::canonical::{Canonical, Numbering};
use mulrf_core::reduce::individuals;
use mulrf_core::reduce::recognition::{LabelKind, recognize};
use mulrf_core::reduce::samples::Samples;
use pyo3::prelude::*;

use crate::record::record;
use crate::reduce::{Families, Numbered};
use crate::roster::LeafNames;
use crate::workers::Workers;

record!(Stray { individual: u32, sits_with: u32, share: f64 });
record!(Recognition { verdict: &'static str, example: Option<[u32; 2]>, strays: Vec<Stray>, two_lineages: Vec<u32> });

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Individuals {
    pub given: Arc<individuals::Individuals>,
    pub canonical: Arc<individuals::Individuals>,
    samples: Samples,
    numbering: Arc<Numbering>,
    /// The given number of each canonical individual.
    pub given_labels: Vec<u32>,
    given_nodes: Arc<Vec<Vec<u32>>>,
    #[pyo3(get)]
    names: Vec<String>,
}

impl Individuals {
    fn derive(
        &self,
        py: Python,
        workers: &Workers,
        make: fn(&individuals::Individuals) -> mulrf_core::Families,
    ) -> PyResult<Numbered> {
        let canonical = self.canonical.clone();
        let families = workers.run_stage(py, Stage::Reading, move |_| make(&canonical))?;
        Ok(Numbered::new(families, self.samples.clone(), self.numbering.clone()))
    }
}

#[pymethods]
impl Individuals {
    #[new]
    fn new(
        py: Python,
        workers: &Workers,
        families: &Families,
        leaf_names: &mut LeafNames,
    ) -> PyResult<Self> {
        let (leaves, names) =
            (std::mem::take(&mut leaf_names.leaves), std::mem::take(&mut leaf_names.names));
        let numbered = families.given.clone();
        workers.run_stage(py, Stage::Reading, move |_| {
            let (given, names) =
                individuals::Individuals::named(&numbered.families, &leaves, &names);
            let (species_of, n_species) = (&given.species_of, given.n_species);
            let Canonical { families, samples, numbering, given_labels, given_nodes } =
                Canonical::of_individuals(
                    &given.families,
                    &numbered.samples,
                    species_of,
                    n_species,
                );
            let species =
                |&label: &u32| numbering.to_canonical[species_of[label as usize] as usize];
            let species_of = given_labels.iter().map(species).collect();
            Self {
                canonical: Arc::new(individuals::Individuals { families, species_of, n_species }),
                given: Arc::new(given),
                samples,
                numbering: Arc::new(numbering),
                given_labels,
                given_nodes: Arc::new(given_nodes),
                names,
            }
        })
    }

    #[getter]
    fn species_of(&self) -> Vec<u32> {
        self.given.species_of.clone()
    }

    fn recognize(&self, py: Python, workers: &Workers) -> PyResult<Recognition> {
        let (individuals, samples) = (self.canonical.clone(), self.samples.clone());
        let found =
            workers.run_stage(py, Stage::Reading, move |_| recognize(&individuals, &samples))?;
        let verdict = match found.verdict {
            LabelKind::Genes => "genes",
            LabelKind::Individuals => "individuals",
            LabelKind::Numbered => "numbered",
            LabelKind::Apart => "apart",
            LabelKind::Lineages | LabelKind::Unclear => "unclear",
        };
        let given = |label: u32| self.given_labels[label as usize];
        let strays = found.strays.iter().map(|stray| Stray {
            individual: given(stray.individual),
            sits_with: self.numbering.to_given[stray.sits_with as usize],
            share: stray.share,
        });
        Ok(Recognition {
            verdict,
            example: found.example.map(|pair| pair.map(given)),
            strays: strays.collect(),
            two_lineages: self.numbering.given_species(&found.two_lineages),
        })
    }

    fn adopt(&self, py: Python, workers: &Workers, families: &Families) -> PyResult<Families> {
        let mut canonical = self.derive(py, workers, individuals::Individuals::by_species)?;
        canonical.given_nodes = self.given_nodes.clone();
        Ok(families.with_canonical(canonical))
    }

    fn one_of_each(&self, py: Python, workers: &Workers) -> PyResult<Families> {
        Ok(Families::derived(self.derive(py, workers, individuals::Individuals::one_of_each)?))
    }
}
