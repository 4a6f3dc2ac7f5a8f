//! Many runs of one case, with keys varied by lists, ranges and seeded distributions.

mod axis;
mod execute;
mod file;
mod fingerprint;
mod maps;
mod merge;
mod migrate;
mod page;
mod random;
mod row;
mod slurm;
mod statistics;
mod store;
mod totals;

use std::path::Path;

use toml::Value;

use crate::case::MeshCache;
use crate::case::document::Document;
use crate::{Case, Error, InputError, Model, Result};
use axis::Axis;
pub use execute::Shard;
use file::StudyFile;
pub use merge::SweepSummary;

/// The most runs that a sweep may have.
const MAX_RUNS: usize = 10_000_000;

/// A study file that has been checked against its case.
///
/// Runs count from 0. The last varied key changes fastest, and the samples faster still.
///
/// ```
/// use wetout::study::Sweep;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("study.toml");
/// let case = std::path::absolute("src/cli/templates/plate.toml")?;
/// std::fs::write(&path, format!("case = {case:?}\nvary.resin.viscosity = [0.1, 0.2]"))?;
///
/// let sweep = Sweep::open(&path)?;
/// let summary = sweep.run(folder.path().join("results"), |_| {})?;
/// assert_eq!(summary.outcomes, [("filled".to_owned(), 2)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sweep {
    name: String,
    document: Document,
    file: StudyFile,
    case: Case,
    axes: Vec<Axis>,
    runs: usize,
    meshes: MeshCache,
    /// The case as it stands, whose mesh carries the maps.
    base: Model,
}

impl Sweep {
    /// Reads a study and its case.
    ///
    /// # Errors
    /// If either is bad input, as with a key or a range that no run could use.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let document = Document::open(path)?;
        let file: StudyFile = document.read()?;
        let case_path = path.with_file_name(file.case.replace('\\', "/"));
        if !case_path.is_file() {
            let cause = format!("the case {} does not exist", case_path.display());
            let fix = "check its name; a relative path starts from the study file's folder";
            return Err(document.blame(InputError::new(cause, fix).at("case")).into());
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self::of_case(name, document, Case::open(case_path)?)
    }

    /// The study in `document`, of this case rather than the one that it names.
    pub(crate) fn of_case(name: String, document: Document, case: Case) -> Result<Self> {
        let file: StudyFile = document.read()?;
        let meshes = MeshCache::default();
        let base = case.model_reusing(&meshes)?;
        let axes = axis::axes(&file.vary, "", case.mesh_scale()?)
            .map_err(|error| document.blame(error))?;
        let runs = count_runs(&file, &axes).map_err(|error| document.blame(error))?;
        let sweep = Self { name, document, file, case, axes, runs, meshes, base };
        sweep.check_axes()?;
        sweep.check_some_run()?;
        Ok(sweep)
    }

    /// The name of the study file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many runs there are.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// The case before any key is varied.
    pub fn base(&self) -> &Model {
        &self.base
    }

    /// The case of one run, with the output that the case file asks for.
    ///
    /// ```
    /// let sweep = wetout::study::Sweep::open("cases/scatter-study.toml")?;
    /// let last = sweep.case(sweep.runs() - 1)?.model()?;
    /// assert_eq!(last.driving_pressure(), Some(3e5));
    /// # Ok::<(), wetout::Error>(())
    /// ```
    pub fn case(&self, run: usize) -> Result<Case> {
        if run >= self.runs {
            let fix = format!("the runs are numbered from 0 to {}", self.runs - 1);
            return Err(self
                .document
                .blame(InputError::new(format!("there is no run {run}"), fix))
                .into());
        }
        self.case_with(self.values(run))
    }

    /// The value of each axis in a run.
    fn values(&self, run: usize) -> Vec<Value> {
        let axes = self.axes.iter().zip(Axis::positions(&self.axes, self.runs, run));
        axes.map(|(axis, position)| axis.value(position, self.file.seed, run)).collect()
    }

    fn case_with(&self, values: Vec<Value>) -> Result<Case> {
        let mut case = self.case.clone();
        for (axis, value) in self.axes.iter().zip(values) {
            case.set_value(&axis.key, value)?;
        }
        Ok(case)
    }

    /// Tries each axis's typed values on the case, on top of those of the axes before it.
    fn check_axes(&self) -> Result<()> {
        let mut case = self.case.clone();
        for axis in &self.axes {
            let tried = axis.typed.iter().map(|value| {
                let mut case = case.clone();
                case.set_value(&axis.key, value.clone())?;
                case.check_values().map(|()| case)
            });
            // One good value saves a list, and one bad value condemns a rule.
            let decisive = tried.clone().find(|result| result.is_ok() == axis.is_list());
            if let Some(result) = decisive.or_else(|| tried.clone().next()) {
                case = result.map_err(|error| self.blame(error, &format!("vary.{}", axis.key)))?;
            }
        }
        Ok(())
    }

    /// Refuses a study in which a spread of runs are all invalid, as with a misspelt group.
    fn check_some_run(&self) -> Result<()> {
        const PROBES: usize = 200;
        // A prime above the limit on runs, so that no run comes twice.
        const STRIDE: usize = 15_485_863;
        let check =
            |probe| self.case(probe * STRIDE % self.runs)?.model_reusing(&self.meshes).map(drop);
        check(0).or_else(|error| {
            let some_run_is_valid = (1..self.runs.min(PROBES)).any(|probe| check(probe).is_ok());
            if some_run_is_valid { Ok(()) } else { Err(self.blame(error, "vary")) }
        })
    }

    /// Makes an error in the varied case one of the study, at `key`.
    fn blame(&self, error: Error, key: &str) -> Error {
        let Error::Input(error) = error else { return error };
        let place = error.place.filter(|_| key == "vary").map(|place| format!("{place}: "));
        let cause = place.unwrap_or_default() + &error.cause;
        self.document.blame(InputError::new(cause, error.fix).at(key)).into()
    }
}

fn count_runs(file: &StudyFile, axes: &[Axis]) -> Result<usize, InputError> {
    if let Some((_, twice)) = axes
        .iter()
        .enumerate()
        .find(|(k, axis)| axes[..*k].iter().any(|other| other.key == axis.key))
    {
        return Err(InputError::new("this key is varied twice", "keep one")
            .at(format!("vary.{}", twice.key)));
    }
    match axes.iter().map(Axis::count).fold(file.samples.unwrap_or(1), usize::saturating_mul) {
        0 => {
            Err(InputError::new("a study of no samples has no runs", "give 1 or more")
                .at("samples"))
        }
        runs @ ..=MAX_RUNS => Ok(runs),
        _ => {
            let cause = format!("the study has more than the limit of {MAX_RUNS} runs");
            Err(InputError::new(cause, "take fewer samples, or fewer values").at("samples"))
        }
    }
}
