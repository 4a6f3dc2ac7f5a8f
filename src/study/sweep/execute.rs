//! Runs the parts of a sweep that are missing, in parallel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use toml::Value;

use super::maps::{Ending, Maps};
use super::row::Row;
use super::store::{self, Store};
use super::{Sweep, SweepSummary};
use crate::{Error, InputError, Result, Simulation};

/// One of several shares of a sweep, written `I/N` with I from 0.
///
/// ```
/// use wetout::study::Shard;
///
/// assert!("3/4".parse::<Shard>().is_ok());
/// assert!("4/4".parse::<Shard>().is_err());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 0, count: 1 };

    pub(super) fn parts(self, store: &Store) -> impl Iterator<Item = usize> {
        (self.index..store.parts()).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        match numbers {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            _ => Err(InputError::new(
                format!("there is no shard {text}"),
                "write I/N with I from 0 to N - 1, as in 0/4",
            )),
        }
    }
}

impl Sweep {
    /// Does the runs that `folder` lacks, then writes `maps.vtu`, `report.html` and, last,
    /// `results.csv`. `progress` hears the fraction done, from any thread.
    ///
    /// # Errors
    /// If `folder` holds the runs of another study, case or mesh, or a file cannot be written. A
    /// run that fails is no error, but a row.
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        progress: impl Fn(f64) + Sync,
    ) -> Result<SweepSummary> {
        let store = Store::open(self, folder.as_ref())?;
        let repeated_runs = self.migrate_parts(&store, Shard::WHOLE)?;
        let new_runs = self.run_missing(&store, Shard::WHOLE, progress)?;
        Ok(SweepSummary { repeated_runs, ..self.merge(&store, new_runs)? })
    }

    /// Does one shard's missing runs, and says how many that was. Shards may run side by side in
    /// one folder; [`run`](Self::run) then merges them.
    ///
    /// ```
    /// let sweep = wetout::study::Sweep::open("cases/scatter-study.toml")?;
    /// let folder = tempfile::tempdir()?;
    /// let done = sweep.run_shard(&folder, "0/50".parse()?, |_| {})?;
    /// assert_eq!(done, sweep.runs() / 50);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_shard(
        &self,
        folder: impl AsRef<Path>,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
    ) -> Result<usize> {
        let store = Store::open(self, folder.as_ref())?;
        self.migrate_parts(&store, shard)?;
        self.run_missing(&store, shard, progress)
    }

    /// Refuses a folder that holds the runs of another study, case or mesh. Writes nothing.
    #[doc(hidden)]
    pub fn check_folder(&self, folder: impl AsRef<Path>) -> Result<()> {
        Store::find(self, folder.as_ref()).map(drop)
    }

    /// Removes the runs and results of any sweep from `folder`, and no other file.
    #[doc(hidden)]
    pub fn discard(folder: impl AsRef<Path>) -> Result<()> {
        store::discard(folder.as_ref())
    }

    fn run_missing(
        &self,
        store: &Store,
        shard: Shard,
        progress: impl Fn(f64) + Sync,
    ) -> Result<usize> {
        let missing: Vec<usize> =
            shard.parts(store).filter(|&part| store.read(part).is_none()).collect();
        let total: usize = missing.iter().map(|&part| store.runs_of(part).len()).sum();
        if total > 0 {
            store::remove_results(&store.folder)?;
        }
        let done = AtomicUsize::new(0);
        let report = || progress(done.load(Ordering::Relaxed) as f64 / total as f64);
        missing.par_iter().with_max_len(1).try_for_each(|&part| {
            // A caller that has given up unwinds from here, before the part has cost anything.
            report();
            let mut maps = Maps::new(store.nodes);
            let rows = store.runs_of(part).map(|run| {
                let row = self.row(run, &mut maps, &report);
                done.fetch_add(1, Ordering::Relaxed);
                report();
                row
            });
            let rows = rows.collect();
            store.write(part, rows, maps.to_bytes())
        })?;
        Ok(total)
    }

    /// Does a run, and calls `stepped` after each of its steps.
    fn row(&self, run: usize, maps: &mut Maps, stepped: &dyn Fn()) -> Row {
        let values = self.values(run);
        let in_si = self.axes.iter().zip(&values).map(|(axis, value)| axis.in_si(value)).collect();
        // A fault in one run must not cost the thousands beside it.
        let ending = catch_unwind(AssertUnwindSafe(|| self.simulate(values, stepped)));
        match ending
            .unwrap_or_else(|_| Err(Error::Failed("an internal error stopped the run".into())))
        {
            Ok(ending) => {
                maps.add(&self.base.mesh.surface, &ending);
                Row::new(run, in_si, &ending.summary)
            }
            // The file is left out, so that the row doesn't depend on where the sweep ran.
            Err(Error::Input(InputError { place, cause, fix, .. })) => {
                let key = place.as_ref().map(|place| place.trim_end_matches(", as overridden"));
                let key = key.map(|key| {
                    key.split_once(", ")
                        .filter(|_| key.starts_with("line "))
                        .map_or(key, |split| split.1)
                });
                Row::without_result(
                    run,
                    in_si,
                    "invalid",
                    format!("{}: {cause} ({fix})", key.unwrap_or("case")),
                )
            }
            Err(error) => Row::without_result(run, in_si, "failed", error.to_string()),
        }
    }

    fn simulate(&self, values: Vec<Value>, stepped: &dyn Fn()) -> Result<Ending> {
        let mut case = self.case_with(values)?;
        case.set_value("output.frames", 0.into())?;
        let model = case.model_reusing(&self.meshes)?;
        let mut simulation = Simulation::new(&model)?;
        while !simulation.is_over() {
            simulation.proceed(f64::INFINITY)?;
            stepped();
        }
        let summary = simulation.summary()?;
        let (fill, arrival) = (simulation.fill_fractions(), simulation.arrival_times());
        Ok(Ending { surface: model.mesh.surface.clone(), summary, fill, arrival })
    }
}
