//! Runs core work on a thread pool, with the GIL released and Ctrl-C heard at once.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use mulrf_core::{Control, Progress, Stage};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::memory;

const POLL: Duration = Duration::from_millis(50);

/// Threads, and the process that has them.
struct Pool {
    threads: Option<ThreadPool>,
    process: u32,
}

impl Pool {
    fn start(threads: usize) -> PyResult<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
        Ok(Self { threads: Some(pool), process: std::process::id() })
    }

    /// A forked process has the pool but none of its threads.
    fn is_alive(&self) -> bool {
        self.process == std::process::id()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if !self.is_alive() {
            // Ending them would take locks that they may have held at the fork.
            std::mem::forget(self.threads.take());
        }
    }
}

/// A pool of its own, since a global one could not be started again after a fork.
#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Workers {
    threads: usize,
    pool: Mutex<Pool>,
    listener: Option<Py<PyAny>>,
}

#[pymethods]
impl Workers {
    #[new]
    #[pyo3(signature = (threads, listener=None))]
    fn new(threads: Option<usize>, listener: Option<Py<PyAny>>) -> PyResult<Self> {
        let threads = threads.unwrap_or(0);
        Ok(Self { threads, pool: Mutex::new(Pool::start(threads)?), listener })
    }
}

fn name_of(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading",
        Stage::Cutting => "cutting",
        Stage::Searching => "searching",
        Stage::Voting => "voting",
        Stage::Measuring => "measuring",
        Stage::Scoring => "scoring",
        Stage::Testing => "testing",
    }
}

impl Workers {
    fn spawn(&self, work: impl FnOnce() + Send + 'static) -> PyResult<()> {
        let mut pool = self.pool.lock().unwrap_or_else(PoisonError::into_inner);
        if !pool.is_alive() {
            *pool = Pool::start(self.threads)?;
        }
        pool.threads.as_ref().expect("only dropping takes the threads").spawn(work);
        Ok(())
    }

    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.run_watched(py, Control::default(), None, work)
    }

    /// [`Self::run`], under the name of a stage for whoever listens.
    pub fn run_stage<T: Send + 'static>(
        &self,
        py: Python,
        stage: Stage,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        let control = Control::default();
        control.enter(stage);
        self.run_watched(py, control, None, work)
    }

    /// `jobs` is told how many have finished, in place of the listener.
    fn report(&self, py: Python, control: &Control, jobs: Option<&Bound<PyAny>>) -> PyResult<()> {
        match (jobs, &self.listener, control.progress()) {
            (Some(jobs), ..) => jobs.call1((control.jobs_done(),)).map(drop),
            (_, Some(listener), Progress { stage: Some(stage), pass, done, total }) => {
                listener.call1(py, (name_of(stage), done, total, pass)).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The work owns its data, so an interrupt need not wait for it to wind down.
    pub fn run_watched<T: Send + 'static>(
        &self,
        py: Python,
        control: Control,
        jobs: Option<&Bound<PyAny>>,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (control, failures) = (Arc::new(control), memory::failures());
        let (sender, receiver) = mpsc::channel();
        let (receiver, shared) = (Mutex::new(receiver), control.clone());
        self.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared)))))?;
        loop {
            if let Some(done) = py.detach(|| receiver.lock().ok()?.recv_timeout(POLL).ok()) {
                self.report(py, &control, jobs)?;
                return done.map_err(|_| {
                    PyRuntimeError::new_err("internal error in mulrf; please report it")
                });
            }
            if memory::failures() != failures {
                control.cancel();
                return Err(PyMemoryError::new_err(
                    "use fewer trees or threads, or allow more memory",
                ));
            }
            let report = || self.report(py, &control, jobs);
            py.check_signals().and_then(|()| report()).inspect_err(|_| control.cancel())?;
        }
    }
}
