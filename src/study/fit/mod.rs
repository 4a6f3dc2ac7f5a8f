//! The values of a case's keys that best match what was measured, and how sure they are.

mod columns;
mod data;
mod descent;
mod doubts;
mod experiment;
mod file;
mod fitted;
mod page;
mod probe;
mod search;
mod slopes;
mod uncertainty;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::trial::{Trials, Unknowns, Variable, finer, open_case, own_tables, stem};
use crate::case::document::Document;
use crate::output::phrases::count;
use crate::{Case, Error, InputError, Result};
use data::Data;
use doubts::Doubts;
use experiment::{Computed, Experiment};
use file::FitFile;
pub use fitted::{Fitted, FittedValue};
use search::{End, Failure};
use slopes::{Landscape, Outcome, Stage};
use uncertainty::Uncertainty;

/// The runs of each test that a fit may take for each unknown and one more, unless the file says
/// otherwise. It usually takes a tenth of that.
const MOST_RUNS: usize = 100;

/// The step for a slope stays in this range: above the tolerance of a run on the finest mesh, and
/// below the curvature of its answers on the coarsest.
const STEPS: [f64; 2] = [0.03, 0.12];

/// The unknown keys of a case and the readings to match, checked and ready to search.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let fit = wetout::study::Fit::open("src/cli/templates/panel-test.toml")?;
/// let fitted = fit.run(|_| ControlFlow::Continue(()))?;
/// let permeability = &fitted.unknowns["zone.strip.permeability"];
/// assert!((permeability.value[0] - 2e-10).abs() < 2.0 * permeability.sd[0]);
/// # Ok::<(), wetout::Error>(())
/// ```
#[derive(Debug)]
pub struct Fit {
    name: String,
    document: Document,
    experiments: Vec<Experiment>,
    unknowns: Arc<Unknowns>,
    data: Arc<Data>,
    max_runs: usize,
    warnings: Vec<String>,
}

impl Fit {
    /// Reads the file of a fit, with its cases and its logs.
    ///
    /// # Errors
    /// If any of them is bad input, or there are more unknowns than readings.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(stem(path), Document::open(path)?, None, path.parent().unwrap_or(path))
    }

    /// A fit of `case`, from the text of the `[unknown]` and `[measured]` tables. The path of a log
    /// starts where the case's own paths do.
    ///
    /// ```
    /// let case = wetout::Case::open("cases/channel.toml")?;
    /// let text = "unknown.resin.viscosity = {}\nmeasured.arrival_times.middle = '1250 s'";
    /// let fit = wetout::study::Fit::from_toml(text, &case)?;
    /// let fitted = fit.run(|_| std::ops::ControlFlow::Continue(()))?;
    /// assert!((fitted.unknowns["resin.viscosity"].value[0] - 0.2).abs() < 0.002);
    /// # Ok::<(), wetout::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::open`].
    pub fn from_toml(text: &str, case: &Case) -> Result<Self> {
        Self::read(case.name().into(), Document::parse(text, None)?, Some(case), &case.folder)
    }

    fn read(name: String, document: Document, case: Option<&Case>, folder: &Path) -> Result<Self> {
        let blame = |error| Error::from(document.blame(error));
        let file: FitFile = own_tables(&document).map_err(blame)?;
        let (mut experiments, mut warnings) = (Vec::<Experiment>::new(), Vec::new());
        let mut data = Data::default();
        for (key, measured) in file.tests().map_err(blame)? {
            let case = match (&measured.case, case) {
                (Some(name), Some(_)) => Case::open(folder.join(name))?,
                (Some(name), None) => open_case(&document, Some(name), &format!("{key}.case"))?,
                (None, Some(case)) => case.clone(),
                (None, None) => open_case(&document, file.case.as_deref(), "case")?,
            };
            let within = |error| match error {
                Error::Input(error @ InputError { file: None, .. }) => {
                    let place =
                        error.place.iter().fold(key.clone(), |key, own| format!("{key}.{own}"));
                    blame(InputError { place: Some(place), ..error })
                }
                other => other,
            };
            let mut test =
                Experiment::new(case, &measured, folder, &mut warnings).map_err(within)?;
            while experiments.iter().any(|other| other.name.eq_ignore_ascii_case(&test.name)) {
                test.name += &format!("-{}", experiments.len() + 1);
            }
            data.add(experiments.len(), test.model.air_pressure(), test.series());
            experiments.push(test);
        }
        let cases: Vec<_> = experiments.iter().map(|test| (&test.case, &test.model)).collect();
        let duration = experiments.iter().map(Experiment::duration).fold(0.0, f64::max);
        let unknowns = Unknowns::read(&file.unknown, &cases, duration).map_err(blame)?;
        let free = unknowns.variables.iter().filter(|variable| variable.min < variable.max).count();
        if free > data.readings.len() {
            let readings = count(data.readings.len(), "reading");
            let cause =
                format!("there are more unknowns than readings: {free} unknowns, and {readings}");
            let fix = "measure more, or give some of these keys their values in the case";
            return Err(blame(InputError::new(cause, fix).at("unknown")));
        }
        for test in &experiments {
            let start =
                unknowns.apply(&test.case, &vec![0.0; unknowns.variables.len()], &test.own_keys)?;
            test.model_of(&start)?;
            let absent = unknowns.absent_from(&test.case).into_iter();
            warnings.extend(
                absent.map(|key| {
                    format!("test \"{}\" has no {key}, and says nothing of it", test.name)
                }),
            );
        }
        let max_runs = file.search.max_runs.unwrap_or(MOST_RUNS * (free + 1) * experiments.len());
        let (unknowns, data) = (Arc::new(unknowns), Arc::new(data));
        Ok(Self { name, document, experiments, unknowns, data, max_runs, warnings })
    }

    /// The name of its file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What reading it has shown, such as columns that were skipped. [`Fitted::warnings`] has them too.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Searches for the unknowns. With none, it only compares one run with the readings.
    ///
    /// `progress` is called from any thread at each step of each run, with a guess at the fraction
    /// done, and may break the search off.
    ///
    /// # Errors
    /// If the search does not converge, or is broken off.
    pub fn run(&self, progress: impl Fn(f64) -> ControlFlow<()> + Sync) -> Result<Fitted> {
        let (variables, tests) = (&self.unknowns.variables, self.experiments.len());
        let trials = Trials::new((MOST_RUNS / 10 * variables.len() + 2) * tests, &progress);
        let evaluate = |x: &[f64]| self.outcome(&self.cases(x).ok()?, &trials);
        let mut warnings = self.warnings.clone();
        let (x, outcome, sds) = if variables.is_empty() {
            let outcome = evaluate(&[]).ok_or_else(|| self.failure(Failure::NoRun, &trials))?;
            (Vec::new(), Arc::new(outcome), Vec::new())
        } else {
            let bounds = variables.iter().map(Variable::bounds).collect();
            let mut landscape = Landscape::new(&evaluate, bounds, self.step());
            let may_go_on = || trials.count() < self.max_runs && trials.go_on().is_ok();
            let end = search::search(&mut landscape, &self.data, variables, &may_go_on);
            let end = end.map_err(|failure| self.failure(failure, &trials))?;
            warnings.extend(trials.failures());
            let doubts = self.doubts(&end, &trials)?;
            if doubts.is_stuck() {
                return Err(self.failure(Failure::Unsettled(end.station.x), &trials));
            }
            warnings.extend(doubts.warnings());
            let sds = doubts.sds();
            (end.station.x, end.station.outcome, sds)
        };
        trials.go_on()?;
        let cases = self.cases(&x)?;
        for (test, case) in self.experiments.iter().zip(&cases) {
            let own = test.model_of(case)?.warnings;
            warnings
                .extend(own.into_iter().filter(|new| !warnings.contains(new)).collect::<Vec<_>>());
        }
        let tests = self.experiments.iter().map(|test| test.name.clone()).zip(cases).collect();
        let evidence = fitted::Evidence {
            name: self.name.clone(),
            inputs: self.document.to_toml(),
            unknowns: self.unknowns.clone(),
            data: self.data.clone(),
            x,
            sds,
            outcome,
        };
        Ok(Fitted::new(evidence, tests, trials.count(), warnings))
    }

    /// Each test's case, with the unknowns at `x`.
    fn cases(&self, x: &[f64]) -> Result<Vec<Case>> {
        self.experiments
            .iter()
            .map(|test| self.unknowns.apply(&test.case, x, &test.own_keys))
            .collect()
    }

    /// Runs one case for each test.
    fn outcome(&self, cases: &[Case], trials: &Trials) -> Option<Outcome> {
        let run = |(test, case): (&Experiment, _)| trials.attempt(|| test.compute(case, trials));
        let each: Vec<Option<Computed>> = self.experiments.par_iter().zip(cases).map(run).collect();
        let mut computed = Computed::default();
        for test in each {
            let (test, first) = (test?, computed.values.len());
            computed.unreached.extend(test.unreached.iter().map(|row| first + row));
            computed.values.extend(test.values);
            computed.regimes.extend(test.regimes);
        }
        let misfits = self.data.misfits(&computed.values);
        Some(Outcome { smoothed: self.data.smoothed(&misfits), misfits, computed })
    }

    /// The step for slopes. A front goes as the root of most things, so this moves it by about one
    /// element of the coarsest mesh.
    fn step(&self) -> f64 {
        let nodes = self.experiments.iter().map(|test| test.model.mesh.node_count()).min();
        (2.0 / (nodes.unwrap_or(1) as f64).sqrt()).clamp(STEPS[0], STEPS[1])
    }

    /// Weighs the end of a search, with one more run of each test on a finer mesh.
    fn doubts(&self, end: &End, trials: &Trials) -> Result<Doubts<'_>> {
        let (x, here) = (&end.station.x, &end.station.outcome);
        let uncertainty =
            Uncertainty::new(&self.data, &here.misfits, &end.weights, &end.station.slopes);
        let cases = self.cases(x)?.into_iter().zip(&self.experiments);
        let cases = cases.map(|(case, test)| finer(&case, &test.model));
        let there = cases
            .collect::<Result<Option<Vec<_>>>>()?
            .and_then(|cases| self.outcome(&cases, trials));
        let mesh_shift = there.map(|there| {
            let change = |row: usize| slopes::change(here, &there, row, Stage::Fine).unwrap_or(0.0);
            uncertainty.shift(&(0..here.misfits.len()).map(change).collect::<Vec<_>>())
        });
        Ok(Doubts::new(&self.unknowns.variables, end, uncertainty, mesh_shift))
    }

    fn failure(&self, failure: Failure, trials: &Trials) -> Error {
        if let Err(broken_off) = trials.go_on() {
            return broken_off;
        }
        let failed = trials.failures().map(|failures| format!("; {failures}")).unwrap_or_default();
        let (cause, fix) = match failure {
            Failure::NoRun => {
                ("no run of the case succeeded".into(), "run the case by itself to see why")
            }
            Failure::Flat => (
                "the readings do not change with any of the unknowns".into(),
                "check that these keys bear on what was measured, and that their starts are within \
                 ten times of the truth",
            ),
            Failure::Unsettled(x) => (
                format!(
                    "after {} it had not settled. Its last try, which is no result, was {}",
                    count(trials.count(), "run"),
                    self.unknowns.say(&x)
                ),
                "give better starts or bounds, fewer unknowns, or a greater search.max_runs",
            ),
        };
        Error::Failed(format!("the fit did not converge: {cause}{failed}\n  help: {fix}"))
    }
}
