//! Searches and bootstrap replicates.

use std::sync::Arc;

use mulrf_core::Control;
use mulrf_core::search::{self, Effort, Job, Plan};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::record::record;
use crate::reduce::{CutFamilies, Families, Problem};
use crate::trees::Shape;
use crate::workers::Workers;

#[derive(FromPyObject)]
struct NamedJob {
    kind: String,
    number: u32,
}

record!(Outcome { shape: Shape, proven: bool, finished: bool });

#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Task {
    problem: Arc<mulrf_core::Problem>,
    plan: Plan,
}

#[pymethods]
impl Task {
    #[new]
    #[pyo3(signature = (problem, families, *, seed, effort, refine, start, constraint))]
    fn new(
        problem: &Problem,
        families: &Families,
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
            "exact" if problem.0.n_species <= search::exact::MAX_SPECIES => Effort::Exact,
            _ => return Err(PyValueError::new_err(format!("effort {effort:?} is not possible"))),
        };
        let plan = Plan {
            seed,
            effort,
            refine: refine.map(|cut| cut.inner.clone()),
            samples: families.samples.clone(),
            start: start.map(|shape| shape.tree.clone()),
            constraint: constraint.map(|shape| shape.tree.clone()),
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
        jobs: Vec<NamedJob>,
        time_limit: Option<f64>,
        jobs_done: Option<&Bound<PyAny>>,
    ) -> PyResult<Vec<Option<Outcome>>> {
        let job = |job: NamedJob| match job.kind.as_str() {
            "search" => Job::Search(job.number),
            _ => Job::Replicate(job.number),
        };
        let jobs: Vec<Job> = jobs.into_iter().map(job).collect();
        let (problem, plan) = (self.problem.clone(), self.plan.clone());
        workers.run_watched(py, Control::with_time_limit(time_limit), jobs_done, move |control| {
            let outcomes = search::run_all(&problem, &plan, &jobs, control).into_iter();
            let convert = |found: search::Outcome| {
                let decided =
                    found.tree.contracted(|node| found.ties.binary_search(&(node as u32)).is_ok());
                let search::Outcome { proven, finished, .. } = found;
                Outcome { shape: decided.into(), proven, finished }
            };
            outcomes.map(|outcome| outcome.map(convert)).collect()
        })
    }
}
