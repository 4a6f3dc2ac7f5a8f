//! Runs the library beside Python: without its lock, and so that Ctrl-C is heard at once.
//!
//! Each Python thread has a worker thread, which does its jobs in turn and never touches Python. An
//! interrupted job goes on to the end of its step, unheard, and the next job waits for that.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::{OrRaise, exception};

/// How often Python hears of signals and progress. To a person, this is at once.
const PATIENCE: Duration = Duration::from_millis(50);

/// How long an interrupted job is given to stop, so that most have left their files alone by the
/// time that the caller tidies them.
const GRACE: Duration = Duration::from_millis(250);

/// That of a main thread, on which the command runs the library.
const STACK_BYTES: usize = 8 << 20;

/// The process that imported the module.
static IMPORTER: OnceLock<u32> = OnceLock::new();

thread_local! {
    static WORKER: RefCell<Option<Worker>> = const { RefCell::new(None) };
}

/// A Python function that hears the fraction done.
pub type Progress<'py> = Option<Bound<'py, PyAny>>;

type Job = Box<dyn FnOnce() + Send>;

/// What a job and the thread that waits for it tell each other.
#[derive(Default)]
pub struct Watch {
    is_stopped: AtomicBool,
    /// The bits of the fraction done.
    done: AtomicU64,
}

impl Watch {
    /// Notes the fraction done, and says whether anyone still waits for the job.
    pub fn goes_on(&self, done: f64) -> bool {
        self.done.store(done.to_bits(), Ordering::Relaxed);
        !self.is_stopped.load(Ordering::Relaxed)
    }

    /// The same, as the answer of a `progress` that can break its work off.
    pub fn flow(&self, done: f64) -> ControlFlow<()> {
        if self.goes_on(done) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Notes the fraction done. If nobody waits for the job, it unwinds, as a silent panic does:
    /// a `progress` that returns nothing has no other way to end it.
    pub fn report(&self, done: f64) {
        if !self.goes_on(done) {
            resume_unwind(Box::new("the caller has stopped waiting"));
        }
    }
}

struct Worker {
    process: u32,
    jobs: Sender<Job>,
}

impl Worker {
    fn start() -> std::io::Result<Self> {
        let process = std::process::id();
        // A fork, as `multiprocessing` makes, has none of the threads of rayon's global pool, and
        // would wait for them for ever.
        let is_fork = IMPORTER.get() != Some(&process);
        let pool = is_fork.then(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build());
        let pool = pool.transpose().map_err(std::io::Error::other)?;
        let (jobs, queue) = mpsc::channel::<Job>();
        let thread = std::thread::Builder::new().name("wetout".into()).stack_size(STACK_BYTES);
        thread.spawn(move || {
            for job in queue {
                match &pool {
                    Some(pool) => pool.install(job),
                    None => job(),
                }
            }
        })?;
        Ok(Self { process, jobs })
    }

    /// Hands a job to this thread's worker.
    fn submit(job: Job) -> std::io::Result<()> {
        WORKER.with_borrow_mut(|own| {
            // A fork has no worker thread either, and must leave the channel to it alone.
            std::mem::forget(own.take_if(|worker| worker.process != std::process::id()));
            let worker = match own {
                Some(worker) => worker,
                None => own.insert(Self::start()?),
            };
            worker.jobs.send(job).map_err(|_| std::io::Error::other("wetout's thread has ended"))
        })
    }
}

/// Notes which process this is, so that its forks can tell that they are not.
pub fn note_process() {
    IMPORTER.get_or_init(std::process::id);
}

/// Does a job that says nothing of its progress.
pub fn work<T: Send + 'static>(
    py: Python,
    job: impl FnOnce() -> wetout::Result<T> + Send + 'static,
) -> PyResult<T> {
    watch(py, None, |_| job())
}

/// Does a job, until it ends or a signal's handler or `progress` raises an exception.
pub fn watch<T: Send + 'static>(
    py: Python,
    progress: Progress,
    job: impl FnOnce(&Watch) -> wetout::Result<T> + Send + 'static,
) -> PyResult<T> {
    let watch = Arc::new(Watch::default());
    let (sender, mut results) = mpsc::channel();
    let shared = watch.clone();
    Worker::submit(Box::new(move || {
        if shared.goes_on(0.0) {
            // If nobody waits for the result any more, it is dropped.
            let _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(&shared))));
        }
    }))?;
    let mut wait = |time| {
        let results = &mut results;
        py.detach(move || results.recv_timeout(time))
    };
    let tell = |done: f64| progress.iter().try_for_each(|hear| hear.call1((done,)).map(drop));
    loop {
        match wait(PATIENCE) {
            Ok(Ok(result)) => return result.or_raise(py).and_then(|made| tell(1.0).map(|()| made)),
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                let fault = "a fault in wetout stopped it\n  help: please report what it printed \
                             to standard error, with the case";
                return Err(exception(py, "Error", (fault,)));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        let done = f64::from_bits(watch.done.load(Ordering::Relaxed));
        if let Err(error) = py.check_signals().and_then(|()| tell(done)) {
            watch.is_stopped.store(true, Ordering::Relaxed);
            let _ = wait(GRACE);
            return Err(error);
        }
    }
}
