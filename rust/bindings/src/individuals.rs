//! The leaves' own names, and the individuals that they may be.

use std::collections::HashMap;
use std::sync::Arc;

use mulrf_core::read::{Fields, roster};
use mulrf_core::reduce::canonical::{Canonical, Numbering};
use mulrf_core::reduce::individuals;
use mulrf_core::reduce::recognition::{Verdict, recognize};
use mulrf_core::reduce::samples::Samples;
use mulrf_core::{NONE, Stage};
use pyo3::prelude::*;

use crate::forest::Forest;
use crate::record::record;
use crate::reduce::{Families, Numbered};
use crate::workers::Workers;

record!(Stray { individual: u32, sits_with: u32, share: f64 });
record!(Recognition { verdict: &'static str, example: Option<[u32; 2]>, strays: Vec<Stray>, two_lineages: Vec<u32> });

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Roster(pub Arc<roster::Roster>);

#[pymethods]
impl Roster {
    #[new]
    fn new(field: Option<(usize, usize, String)>, is_given: bool, needs_tag: bool) -> Self {
        let field = field.map(|(first, last, separator)| Fields { first, last, separator });
        Self(Arc::new(roster::Roster::new(field, is_given, needs_tag)))
    }

    fn take(&self, forest: &mut Forest) -> Option<LeafNames> {
        let notes = forest.0.notes.iter_mut();
        let leaves = notes.map(|notes| std::mem::take(&mut notes.individuals)).collect();
        (!self.0.is_given_up()).then(|| LeafNames { leaves, names: self.0.names() })
    }

    fn names(&self) -> Vec<String> {
        let names = (!self.0.is_given_up()).then(|| self.0.names());
        names.into_iter().flatten().map(String::from).collect()
    }

    fn first_unnamed(&self, forest: &Forest) -> Option<usize> {
        let mut trees = forest.0.trees.iter().zip(&forest.0.notes);
        trees.position(|(tree, notes)| {
            notes.individuals.contains(&NONE)
                || (notes.individuals.is_empty() && tree.n_nodes() > 0)
        })
    }
}

#[pyclass(module = "mulrf_plugin._core")]
pub struct LeafNames {
    leaves: Vec<Vec<u32>>,
    names: Vec<Box<str>>,
}

#[pymethods]
impl LeafNames {
    fn __len__(&self) -> usize {
        self.names.len()
    }

    fn names(&self) -> Vec<&str> {
        self.names.iter().map(AsRef::as_ref).collect()
    }

    fn rename(&mut self, renamed: HashMap<String, String>) {
        for name in &mut self.names {
            if let Some(new) = renamed.get(name.as_ref()) {
                *name = new.as_str().into();
            }
        }
    }

    fn individuals(
        &mut self,
        py: Python,
        workers: &Workers,
        families: &Families,
    ) -> PyResult<Individuals> {
        let (leaves, names) = (std::mem::take(&mut self.leaves), std::mem::take(&mut self.names));
        let own = families.given.clone();
        workers.run_stage(py, Stage::Reading, move |_| {
            let (given, names) = individuals::Individuals::named(&own.families, &leaves, &names);
            let (species_of, n_species) = (&given.species_of, given.n_species);
            let Canonical { families, samples, numbering, given_labels } =
                Canonical::of_individuals(&given.families, &own.samples, species_of, n_species);
            let species =
                |&label: &u32| numbering.to_canonical[species_of[label as usize] as usize];
            let species_of = given_labels.iter().map(species).collect();
            Individuals {
                canonical: Arc::new(individuals::Individuals { families, species_of, n_species }),
                given: Arc::new(given),
                samples,
                numbering: Arc::new(numbering),
                given_labels,
                names,
            }
        })
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Individuals {
    pub given: Arc<individuals::Individuals>,
    pub canonical: Arc<individuals::Individuals>,
    samples: Samples,
    numbering: Arc<Numbering>,
    /// The given number of each canonical individual.
    pub given_labels: Vec<u32>,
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
    #[getter]
    fn species_of(&self) -> Vec<u32> {
        self.given.species_of.clone()
    }

    fn recognize(&self, py: Python, workers: &Workers) -> PyResult<Recognition> {
        let (individuals, samples) = (self.canonical.clone(), self.samples.clone());
        let found =
            workers.run_stage(py, Stage::Reading, move |_| recognize(&individuals, &samples))?;
        let verdict = match found.verdict {
            Verdict::Genes => "genes",
            Verdict::Individuals => "individuals",
            Verdict::Numbered => "numbered",
            Verdict::Apart => "apart",
            Verdict::Lineages | Verdict::Unclear => "unclear",
        };
        let given = |label: u32| self.given_labels[label as usize];
        let strays = found.strays.iter().map(|own| Stray {
            individual: given(own.individual),
            sits_with: self.numbering.to_given[own.sits_with as usize],
            share: own.share,
        });
        Ok(Recognition {
            verdict,
            example: found.example.map(|pair| pair.map(given)),
            strays: strays.collect(),
            two_lineages: self.numbering.given_species(&found.two_lineages),
        })
    }

    fn adopt(&self, py: Python, workers: &Workers, families: &Families) -> PyResult<Families> {
        Ok(families.with_canonical(self.derive(
            py,
            workers,
            individuals::Individuals::by_species,
        )?))
    }

    fn one_of_each(&self, py: Python, workers: &Workers) -> PyResult<Families> {
        Ok(Families::derived(self.derive(py, workers, individuals::Individuals::one_of_each)?))
    }
}
