//! The leaves' own names, and the individuals that they may be.

use std::collections::HashMap;
use std::sync::Arc;

use mulrf_core::read::{Fields, roster};
use mulrf_core::reduce::individuals;
use mulrf_core::reduce::recognition::{Verdict, recognize};
use mulrf_core::{NONE, Stage};
use pyo3::prelude::*;

use crate::forest::Forest;
use crate::record::record;
use crate::reduce::Families;
use crate::workers::Workers;

record!(Stray { individual: u32, sits_with: u32, share: f64 });
record!(Recognition { verdict: &'static str, example: Option<[u32; 2]>, strays: Vec<Stray> });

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
        let names = self.0.take_names();
        (!self.0.is_given_up()).then_some(LeafNames { leaves, names })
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
        let families = families.inner.clone();
        workers.run_stage(py, Stage::Reading, move |_| {
            let (inner, names) = individuals::Individuals::named(&families, &leaves, &names);
            Individuals { inner: Arc::new(inner), names }
        })
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Individuals {
    pub inner: Arc<individuals::Individuals>,
    #[pyo3(get)]
    names: Vec<String>,
}

#[pymethods]
impl Individuals {
    #[getter]
    fn species_of(&self) -> Vec<u32> {
        self.inner.species_of.clone()
    }

    fn recognize(
        &self,
        py: Python,
        workers: &Workers,
        families: &Families,
    ) -> PyResult<Recognition> {
        let (individuals, samples) = (self.inner.clone(), families.samples.clone());
        let found =
            workers.run_stage(py, Stage::Reading, move |_| recognize(&individuals, &samples))?;
        let verdict = match found.verdict {
            Verdict::Genes => "genes",
            Verdict::Individuals => "individuals",
            Verdict::Numbered => "numbered",
            Verdict::Apart => "apart",
            Verdict::Unclear => "unclear",
        };
        let strays = found.strays.iter();
        let strays = strays.map(|own| Stray {
            individual: own.individual,
            sits_with: own.sits_with,
            share: own.share,
        });
        Ok(Recognition { verdict, example: found.example, strays: strays.collect() })
    }

    fn one_of_each(
        &self,
        py: Python,
        workers: &Workers,
        families: &Families,
        draws: usize,
    ) -> PyResult<Families> {
        let samples = families.samples.repeated(families.inner.trees.len(), draws);
        let individuals = self.inner.clone();
        workers.run_stage(py, Stage::Reading, move |_| {
            Families::new(individuals.one_of_each(draws), samples)
        })
    }
}
