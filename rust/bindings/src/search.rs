//! Searches and bootstrap replicates.

use std::sync::Arc;

use mulrf_core::Control;
use mulrf_core::reduce::canonical::Numbering;
use mulrf_core::search::{self, Effort, Job, Plan, Route};
use mulrf_core::trees::resolve::Resolved;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::cut::CutFamilies;
use crate::record::record;
use crate::reduce::Problem;
use crate::trees::Shape;
use crate::workers::Workers;

#[derive(FromPyObject)]
struct NamedJob {
    kind: String,
    number: u32,
}

record!(Outcome { shape: Shape, route: &'static str, proven: bool, finished: bool });

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Task {
    problem: Arc<mulrf_core::Problem>,
    plan: Plan,
    numbering: Arc<Numbering>,
}

#[pymethods]
impl Task {
    #[new]
    #[pyo3(signature = (problem, *, seed, effort, refine, start, constraint))]
    fn new(
        problem: &Problem,
        seed: u64,
        effort: &str,
        refine: Option<&CutFamilies>,
        start: Option<&Shape>,
        constraint: Option<&Shape>,
    ) -> PyResult<Self> {
        let effort = match effort {
            "quick" => Effort::Quick,
            "default" => Effort::Default,
            "thorough" => Effort::Thorough,
            "exact" if problem.inner.n_species <= search::exact::MAX_SPECIES => Effort::Exact,
            _ => return Err(PyValueError::new_err(format!("effort {effort:?} is not possible"))),
        };
        let numbering = problem.of.numbering.clone();
        let plan = Plan {
            seed,
            effort,
            refine: refine.map(|cut| cut.inner.clone()),
            samples: problem.of.samples.clone(),
            start: start.map(|shape| numbering.canonical_tree(&shape.tree)),
            constraint: constraint.map(|shape| numbering.canonical_tree(&shape.tree)),
        };
        Ok(Self { problem: problem.inner.clone(), plan, numbering })
    }

    fn pack(&self, py: Python) -> Vec<u8> {
        py.detach(|| search::pack(&self.problem, &self.plan, &self.numbering))
    }

    #[staticmethod]
    fn unpack(py: Python, bytes: &[u8]) -> PyResult<Self> {
        let (problem, plan, numbering) = (py.detach(|| search::unpack(bytes)))
            .ok_or_else(|| PyValueError::new_err("the packed gene trees are damaged"))?;
        Ok(Self { problem: Arc::new(problem), plan, numbering: Arc::new(numbering) })
    }

    fn run(
        &self,
        py: Python,
        workers: &Workers,
        jobs: Vec<NamedJob>,
        time_limit: Option<f64>,
        jobs_done: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<Option<Outcome>>> {
        let job = |job: NamedJob| match job.kind.as_str() {
            "search" => Job::Search(job.number),
            _ => Job::Replicate(job.number),
        };
        let jobs: Vec<Job> = jobs.into_iter().map(job).collect();
        let (problem, plan, numbering) =
            (self.problem.clone(), self.plan.clone(), self.numbering.clone());
        workers.run_watched(py, Control::with_time_limit(time_limit), jobs_done, move |control| {
            let outcomes = search::run_all(&problem, &plan, &jobs, control).into_iter();
            let convert = |found: search::Outcome| {
                let mut decided =
                    found.tree.contracted(|node| found.ties.binary_search(&(node as u32)).is_ok());
                decided.relabel(&numbering.to_given);
                if found.ties.is_empty() {
                    // That puts the children in the order of their species' names.
                    decided = Resolved::arbitrarily(&decided).tree.to_tree();
                }
                let search::Outcome { proven, finished, .. } = found;
                let route = match found.route {
                    Route::Paths => "paths",
                    Route::Search => "search",
                    Route::Exact => "exact",
                };
                Outcome { shape: decided.into(), route, proven, finished }
            };
            outcomes.map(|outcome| outcome.map(convert)).collect()
        })
    }
}
