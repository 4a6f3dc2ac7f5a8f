//! Runs the trials of a search: it counts them, survives those that fail, and can be broken off.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::{Error, Result, Simulation};

/// The progress that is shown after the expected number of runs. A search cannot know its length,
/// so the rest of the bar is approached and never reached.
const AS_EXPECTED: f64 = 0.9;

pub(crate) struct Trials<'a> {
    progress: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync),
    expected: usize,
    done: AtomicUsize,
    is_broken_off: AtomicBool,
    /// Why each trial that failed did so.
    failures: Mutex<Vec<String>>,
}

impl<'a> Trials<'a> {
    pub fn new(expected: usize, progress: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        let (done, is_broken_off, failures) = Default::default();
        Self { progress, expected, done, is_broken_off, failures }
    }

    /// How many runs have been made.
    pub fn count(&self) -> usize {
        self.done.load(Relaxed)
    }

    /// Makes one run, and notes why if it fails.
    pub fn attempt<T>(&self, run: impl FnOnce() -> Result<T>) -> Option<T> {
        self.go_on().ok()?;
        let outcome = catch_unwind(AssertUnwindSafe(run))
            .unwrap_or_else(|_| Err(Error::Failed("an internal error stopped the run".into())));
        self.done.fetch_add(1, Relaxed);
        let note = |error: Error| {
            let why = match error {
                Error::Input(error) => error.cause,
                other => other.to_string().lines().take(1).collect(),
            };
            self.failures.lock().unwrap_or_else(PoisonError::into_inner).push(why);
        };
        outcome.map_err(note).ok()
    }

    /// Takes a step of a run, to the time `until` at most, and reports progress.
    pub fn step(&self, simulation: &mut Simulation, until: f64) -> Result<()> {
        let part = self.count() as f64 / self.expected as f64;
        let done = if part < 1.0 { AS_EXPECTED * part } else { 1.0 - (1.0 - AS_EXPECTED) / part };
        if (self.progress)(done).is_break() {
            self.is_broken_off.store(true, Relaxed);
        }
        self.go_on()?;
        simulation.proceed(until).map(drop)
    }

    /// An error if the caller has broken the search off.
    pub fn go_on(&self) -> Result<()> {
        match self.is_broken_off.load(Relaxed) {
            true => Err(Error::Failed("the search was broken off".into())),
            false => Ok(()),
        }
    }

    /// How many runs failed, and why one did, if any did.
    pub fn failures(&self) -> Option<String> {
        let failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        // The least is the same whichever thread came first.
        let example = failures.iter().min()?;
        Some(format!("{} of the {} trials failed, as when {example}", failures.len(), self.count()))
    }
}
