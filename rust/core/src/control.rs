//! How a long computation is stopped and watched from outside.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Reading,
    Cutting,
    Searching,
    Voting,
    Measuring,
    Scoring,
    Testing,
}

/// How far a stage has come in one pass over its items.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    pub stage: Option<Stage>,
    /// From 1; 0 before the stage's first.
    pub pass: u32,
    pub done: u64,
    pub total: u64,
}

#[derive(Debug, Default)]
pub struct Control {
    deadline: Option<Instant>,
    cancelled: AtomicBool,
    jobs: AtomicU64,
    /// Its `done` is kept apart, so that counting takes no lock.
    pass: Mutex<Progress>,
    done: AtomicU64,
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

    pub fn enter(&self, stage: Stage) {
        *self.pass.lock().unwrap_or_else(PoisonError::into_inner) =
            Progress { stage: Some(stage), ..Progress::default() };
        self.done.store(0, Relaxed);
    }

    pub fn start_pass(&self, total: usize) {
        let mut pass = self.pass.lock().unwrap_or_else(PoisonError::into_inner);
        (pass.pass, pass.total) = (pass.pass + 1, total as u64);
        self.done.store(0, Relaxed);
    }

    pub fn advance(&self, items: usize) {
        self.done.fetch_add(items as u64, Relaxed);
    }

    pub(crate) fn count_job(&self) {
        self.jobs.fetch_add(1, Relaxed);
    }

    pub fn jobs_done(&self) -> u64 {
        self.jobs.load(Relaxed)
    }

    /// It means nothing while several jobs run at once.
    pub fn progress(&self) -> Progress {
        let pass = *self.pass.lock().unwrap_or_else(PoisonError::into_inner);
        Progress { done: self.done.load(Relaxed), ..pass }
    }
}
