//! Families of species, and the problem that they are reduced to.

use std::sync::{Arc, OnceLock};

use mulrf_core::reduce::canonical::{Canonical, Numbering, inverse};
use mulrf_core::reduce::cut::Cuts;
use mulrf_core::reduce::families;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::{Control, Criterion, Stage, Tree};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::forest::Forest;
use crate::record::record;
use crate::trees::Shape;
use crate::workers::Workers;

record!(Sizes { leaves: Vec<usize>, species: Vec<usize> });
record!(Occupancy { families: Vec<f64>, leaves: Vec<f64> });
record!(SupportSurvey {
    lowest: f32,
    highest: f32,
    trees_with_values: usize,
    trees_without: usize,
    trees_of_fractions: usize,
});

/// Families in one order and with one numbering of the species: as given, or canonical.
pub struct Numbered {
    pub families: mulrf_core::Families,
    pub samples: Samples,
    pub numbering: Arc<Numbering>,
    /// See [`Canonical::given_nodes`]. Empty unless the trees are canonical, and have all their leaves.
    pub given_nodes: Arc<Vec<Vec<u32>>>,
    /// Found when first needed, and then used by both the criterion and the quartets.
    cuts: OnceLock<Cuts>,
}

impl Numbered {
    pub fn new(
        families: mulrf_core::Families,
        samples: Samples,
        numbering: Arc<Numbering>,
    ) -> Self {
        Self { families, samples, numbering, given_nodes: Arc::default(), cuts: OnceLock::new() }
    }

    pub fn cuts(&self, control: &Control) -> &Cuts {
        self.cuts.get_or_init(|| Cuts::new(&self.families, control))
    }

    /// A family goes by the given number of its first tree.
    pub fn given_tree(&self, family: usize) -> u32 {
        let trees = &self.numbering.given_trees[self.samples.trees_of(family)];
        trees.iter().copied().min().unwrap_or_default()
    }
}

/// Python knows only the given numbers of trees and species, so each binding translates.
#[pyclass(frozen, module = "mulrf_plugin._core")]
#[derive(Clone)]
pub struct Families {
    pub given: Arc<Numbered>,
    canonical: Arc<OnceLock<Arc<Numbered>>>,
    survey: families::SupportSurvey,
}

impl Families {
    fn new(families: mulrf_core::Families, samples: Samples) -> Self {
        let (survey, numbering) = (families.survey_supports(), Numbering::as_given(&families));
        let given = Arc::new(Numbered::new(families, samples, Arc::new(numbering)));
        Self { given, canonical: Arc::default(), survey }
    }

    /// Families that were made from canonical ones, and so have no other form.
    pub fn derived(canonical: Numbered) -> Self {
        let (survey, given) = (canonical.families.survey_supports(), Arc::new(canonical));
        Self { canonical: Arc::new(given.clone().into()), given, survey }
    }

    pub fn with_canonical(&self, canonical: Numbered) -> Self {
        Self { canonical: Arc::new(Arc::new(canonical).into()), ..self.clone() }
    }

    /// Made when first needed, so this must be called on the workers.
    pub fn canonical(&self) -> &Arc<Numbered> {
        self.canonical.get_or_init(|| {
            let Canonical { families, samples, numbering, given_nodes, .. } =
                Canonical::new(&self.given.families, &self.given.samples);
            let numbered = Numbered::new(families, samples, Arc::new(numbering));
            Arc::new(Numbered { given_nodes: Arc::new(given_nodes), ..numbered })
        })
    }

    /// Runs `work` on the canonical families, and on the species tree with their numbers.
    pub fn ask<T: Send + 'static>(
        &self,
        py: Python,
        (workers, stage): (&Workers, Stage),
        shape: &Shape,
        work: impl FnOnce(&Numbered, &Tree, &Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (families, tree) = (self.clone(), shape.tree.clone());
        workers.run_stage(py, stage, move |control| {
            let numbered = families.canonical();
            work(numbered, &numbered.numbering.canonical_tree(&tree), control)
        })
    }
}

#[pymethods]
impl Families {
    #[staticmethod]
    fn take(
        py: Python,
        workers: &Workers,
        forest: &mut Forest,
        species_of_label: Vec<u32>,
        n_species: usize,
        weights: Vec<f64>,
        family_ends: Option<Vec<u32>>,
    ) -> PyResult<Self> {
        let mulrf_core::read::Forest { mut trees, notes, .. } = std::mem::take(&mut forest.0);
        workers.run(py, move |_| {
            notes.into_par_iter().for_each(drop);
            trees.par_iter_mut().for_each(|tree| tree.relabel(&species_of_label));
            Self::new(mulrf_core::Families { n_species, trees, weights }, Samples(family_ends))
        })
    }

    #[staticmethod]
    fn of_shape(shape: &Shape, n_species: usize) -> Self {
        let (trees, weights) = (vec![shape.tree.clone()], vec![1.0]);
        let families = mulrf_core::Families { n_species, trees, weights };
        let numbering = Arc::new(Numbering::as_given(&families));
        let given = Arc::new(Numbered::new(families, Samples(None), numbering));
        Self { given, canonical: Arc::default(), survey: Default::default() }
    }

    fn sizes(&self, py: Python, workers: &Workers) -> PyResult<Sizes> {
        let numbered = self.given.clone();
        let sizes = workers
            .run(py, move |_| numbered.numbering.by_given_tree(&numbered.families.sizes()))?;
        let (leaves, species) = sizes.into_iter().unzip();
        Ok(Sizes { leaves, species })
    }

    fn are_single_copy(&self, py: Python, workers: &Workers) -> PyResult<bool> {
        let numbered = self.given.clone();
        workers.run(py, move |_| numbered.families.are_single_copy())
    }

    fn occupancy(&self, py: Python) -> Occupancy {
        let Numbered { families, samples, numbering, .. } = &*self.given;
        let counts = py.detach(|| numbering.by_given_species(&families.occupancy(samples)));
        let (families, leaves) = counts.into_iter().unzip();
        Occupancy { families, leaves }
    }

    fn copies(&self, trees: Vec<usize>) -> Vec<Vec<u32>> {
        let Numbered { families, numbering, .. } = &*self.given;
        let places = inverse(&numbering.given_trees);
        let of_tree =
            |tree: usize| numbering.by_given_species(&families.copies(places[tree] as usize));
        trees.into_iter().map(of_tree).collect()
    }

    fn has_together(&self, py: Python, pair: [usize; 2]) -> bool {
        let Numbered { families, numbering, .. } = &*self.given;
        py.detach(|| families.has_together(pair.map(|species| numbering.to_canonical[species])))
    }

    fn survey_supports(&self) -> SupportSurvey {
        let survey = self.survey;
        SupportSurvey {
            lowest: survey.lowest,
            highest: survey.highest,
            trees_with_values: survey.trees_with_values,
            trees_without: survey.trees_without,
            trees_of_fractions: survey.trees_of_fractions,
        }
    }

    #[pyo3(signature = (workers, *, canonical=false, decompose=false, min_support=None, full_support=None))]
    fn reduce(
        &self,
        py: Python,
        workers: &Workers,
        canonical: bool,
        decompose: bool,
        min_support: Option<f32>,
        full_support: Option<f32>,
    ) -> PyResult<Problem> {
        let families = self.clone();
        let stage = if decompose { Stage::Cutting } else { Stage::Scoring };
        workers.run_stage(py, stage, move |control| {
            let numbered = if canonical { families.canonical() } else { &families.given };
            let cuts = decompose.then(|| numbered.cuts(control));
            let criterion = Criterion { cuts, min_support, full_support };
            let inner =
                Arc::new(mulrf_core::Problem::watched(&numbered.families, criterion, control));
            Problem { inner, of: numbered.clone() }
        })
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
#[derive(Clone)]
pub struct Problem {
    pub inner: Arc<mulrf_core::Problem>,
    pub of: Arc<Numbered>,
}

#[pymethods]
impl Problem {
    #[getter]
    fn n_splits(&self) -> usize {
        self.inner.n_splits()
    }

    #[getter]
    fn hidden_share(&self) -> f64 {
        self.inner.hidden_share()
    }

    #[getter]
    fn n_members(&self) -> usize {
        self.inner.members.len()
    }

    fn distance_worth(&self, displayed: i64) -> f64 {
        self.inner.distance_worth(displayed)
    }

    fn linked_groups(&self, py: Python) -> Vec<Option<u32>> {
        py.detach(|| self.of.numbering.by_given_species(&self.inner.linked_groups()))
    }
}
