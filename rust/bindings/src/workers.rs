//! Runs core work on a thread pool, with the GIL released and Ctrl-C heard at once.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use mulrf_core::Control;
use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;

const POLL: Duration = Duration::from_millis(50);

/// A pool of its own, since a global one would hang in a forked process.
#[pyclass(frozen, module = "mulrf_plugin._core")]
pub struct Workers(rayon::ThreadPool);

#[pymethods]
impl Workers {
    #[new]
    fn new(threads: Option<usize>) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
        pool.map(Self).map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))
    }
}

impl Workers {
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        self.run_watched(py, Control::default(), None, work)
    }

    /// The work owns its data, so an interrupt need not wait for it to wind down.
    pub fn run_watched<T: Send + 'static>(
        &self,
        py: Python,
        control: Control,
        progress: Option<&Bound<PyAny>>,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> PyResult<T> {
        let control = Arc::new(control);
        let (sender, receiver) = mpsc::channel();
        let (receiver, shared) = (Mutex::new(receiver), control.clone());
        self.0.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared)))));
        loop {
            if let Some(done) = py.detach(|| receiver.lock().ok()?.recv_timeout(POLL).ok()) {
                return done.map_err(|_| {
                    PyRuntimeError::new_err("internal error in mulrf; please report it")
                });
            }
            let report =
                || progress.map_or(Ok(()), |show| show.call1(control.progress()).map(drop));
            py.check_signals().and_then(|()| report()).inspect_err(|_| control.cancel())?;
        }
    }
}
