//! How a long computation is stopped and watched from outside.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[derive(Debug, Default)]
pub struct Control {
    deadline: Option<Instant>,
    cancelled: AtomicBool,
    rounds: AtomicU64,
    jobs: AtomicU64,
}

impl Control {
    pub fn with_time_limit(seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|s| Duration::try_from_secs_f64(s.max(0.0)).ok());
        Self { deadline: limit.and_then(|l| Instant::now().checked_add(l)), ..Self::default() }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Nobody is waiting for the result, so it need not even be whole.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn should_stop(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|at| Instant::now() >= at)
    }

    pub(crate) fn count_round(&self) {
        self.rounds.fetch_add(1, Relaxed);
    }

    pub(crate) fn count_job(&self) {
        self.jobs.fetch_add(1, Relaxed);
    }

    /// Jobs finished and escape rounds run so far.
    pub fn progress(&self) -> (u64, u64) {
        (self.jobs.load(Relaxed), self.rounds.load(Relaxed))
    }
}
