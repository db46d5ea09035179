//! Scoring, searching and assessing.

use std::sync::Arc;

use mulrf_core::reconcile::Reconciler;
use mulrf_core::search::{self, Effort, Job, Plan};
use mulrf_core::{Control, Criterion, compare, score, support};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::shape::{Shape, to_shape, to_tree};
use crate::workers::Workers;

type BranchCounts = (u32, u32, u32, Option<f64>);
type Outcome = (Shape, i64, bool, bool);

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Families(pub Arc<mulrf_core::Families>);

#[pymethods]
impl Families {
    #[staticmethod]
    fn of_shape(shape: Shape, n_species: usize) -> Self {
        let (trees, weights) = (vec![to_tree(shape)], vec![1.0]);
        Self(Arc::new(mulrf_core::Families { n_species, trees, weights }))
    }

    fn sizes(&self, py: Python, workers: &Workers) -> PyResult<Vec<(usize, usize)>> {
        let families = self.0.clone();
        workers.run(py, move |_| families.sizes())
    }

    fn survey_supports(&self, py: Python) -> (f32, f32, usize, usize, usize) {
        let s = py.detach(|| self.0.survey_supports());
        (s.lowest, s.highest, s.trees_with_values, s.trees_without, s.trees_of_fractions)
    }

    #[pyo3(signature = (workers, *, decompose=false, min_support=None, full_support=None))]
    fn reduce(
        &self,
        py: Python,
        workers: &Workers,
        decompose: bool,
        min_support: Option<f32>,
        full_support: Option<f32>,
    ) -> PyResult<Problem> {
        let (families, criterion) =
            (self.0.clone(), Criterion { decompose, min_support, full_support });
        workers.run(py, move |_| Problem(Arc::new(mulrf_core::Problem::new(&families, criterion))))
    }

    fn best_root(
        &self,
        py: Python,
        workers: &Workers,
        shape: Shape,
    ) -> PyResult<(usize, usize, bool)> {
        let families = self.0.clone();
        workers.run(py, move |control| {
            let root = Reconciler::new(&families, &to_tree(shape)).best_root(control);
            (root.node, root.ties, root.exhaustive)
        })
    }

    fn events(
        &self,
        py: Python,
        workers: &Workers,
        shape: Shape,
        root: usize,
    ) -> PyResult<Vec<(u64, u64)>> {
        let families = self.0.clone();
        workers.run(py, move |_| {
            let events = Reconciler::new(&families, &to_tree(shape)).events(root);
            events.into_iter().map(|events| (events.duplications, events.losses)).collect()
        })
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Problem(pub Arc<mulrf_core::Problem>);

#[pymethods]
impl Problem {
    #[getter]
    fn n_splits(&self) -> usize {
        self.0.n_splits()
    }

    #[getter]
    fn n_members(&self) -> usize {
        self.0.members.len()
    }

    fn distance_worth(&self, displayed: i64) -> f64 {
        self.0.distance_worth(displayed)
    }

    fn linked_groups(&self, py: Python) -> Vec<Option<u32>> {
        py.detach(|| self.0.linked_groups())
    }

    fn distances(
        &self,
        py: Python,
        workers: &Workers,
        shape: Shape,
    ) -> PyResult<(Vec<f64>, Vec<u32>)> {
        let problem = self.0.clone();
        workers.run(py, move |_| {
            score::distances(&problem, &to_tree(shape))
                .into_iter()
                .map(|d| (d.value, d.edges))
                .unzip()
        })
    }

    fn branches(&self, py: Python, workers: &Workers, shape: Shape) -> PyResult<Vec<BranchCounts>> {
        let problem = self.0.clone();
        workers.run(py, move |_| {
            let branches = support::branches(&problem, &to_tree(shape)).into_iter();
            branches.map(|b| (b.concordant, b.conflicting, b.unresolved, b.margin)).collect()
        })
    }
}

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Task {
    problem: Arc<mulrf_core::Problem>,
    plan: Plan,
}

#[pymethods]
impl Task {
    #[new]
    fn new(
        problem: &Problem,
        seed: u64,
        effort: &str,
        refine: bool,
        start: Option<Shape>,
        constraint: Option<Shape>,
    ) -> PyResult<Self> {
        let effort = match effort {
            "quick" => Effort::Quick,
            "default" => Effort::Default,
            "thorough" => Effort::Thorough,
            "exact" if problem.0.n_species <= mulrf_core::exact::MAX_SPECIES => Effort::Exact,
            _ => return Err(PyValueError::new_err(format!("effort {effort:?} is not possible"))),
        };
        let plan = Plan {
            seed,
            effort,
            refine,
            start: start.map(to_tree),
            constraint: constraint.map(to_tree),
        };
        Ok(Self { problem: problem.0.clone(), plan })
    }

    fn pack(&self, py: Python) -> Vec<u8> {
        py.detach(|| search::pack(&self.problem, &self.plan))
    }

    #[staticmethod]
    fn unpack(py: Python, bytes: &[u8]) -> PyResult<Self> {
        let (problem, plan) = (py.detach(|| search::unpack(bytes)))
            .ok_or_else(|| PyValueError::new_err("the packed gene trees are damaged"))?;
        Ok(Self { problem: Arc::new(problem), plan })
    }

    fn run(
        &self,
        py: Python,
        workers: &Workers,
        jobs: Vec<(String, u32)>,
        time_limit: Option<f64>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<Option<Outcome>>> {
        let job = |(kind, index): (String, u32)| match kind.as_str() {
            "search" => Job::Search(index),
            _ => Job::Replicate(index),
        };
        let jobs: Vec<Job> = jobs.into_iter().map(job).collect();
        let (problem, plan) = (self.problem.clone(), self.plan.clone());
        workers.run_watched(py, Control::with_time_limit(time_limit), progress, move |control| {
            let outcomes = search::run_all(&problem, &plan, &jobs, control).into_iter();
            let convert = |found: search::Outcome| {
                let decided =
                    found.tree.contracted(|node| found.ties.binary_search(&(node as u32)).is_ok());
                (to_shape(&decided), found.displayed, found.proven, found.finished)
            };
            outcomes.map(|outcome| outcome.map(convert)).collect()
        })
    }
}

#[pyfunction]
pub fn split_counts(
    py: Python,
    workers: &Workers,
    shape: Shape,
    others: Vec<Shape>,
) -> PyResult<Vec<u32>> {
    workers.run(py, move |_| {
        support::split_counts(&to_tree(shape), &others.into_iter().map(to_tree).collect::<Vec<_>>())
    })
}

#[pyfunction]
pub fn mul_tree_distance(
    py: Python,
    workers: &Workers,
    a: Shape,
    b: Shape,
) -> PyResult<Option<usize>> {
    workers.run(py, move |control| {
        compare::mul_tree_distance(&to_tree(a), &to_tree(b), compare::MAX_WORK, control)
    })
}
