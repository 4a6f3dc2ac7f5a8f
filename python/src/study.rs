//! Studies. Those whose results are tables and pages write them into a folder, for Python to read.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde_json::{Value, json};
use wetout::{bindings, study};

use crate::case::Case;
use crate::errors::OrRaise;
use crate::worker::{Progress, watch, work};

#[pyclass(frozen, module = "wetout._native")]
pub struct Sweep(Arc<study::Sweep>);

#[pymethods]
impl Sweep {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        work(py, || Ok(Self(study::Sweep::open(path)?.into())))
    }

    #[staticmethod]
    fn of_case(py: Python, case: &Case, keys: &str) -> PyResult<Self> {
        let (case, keys) = (case.0.clone(), serde_json::from_str(keys).or_raise(py)?);
        work(py, || Ok(Self(bindings::sweep(case, keys)?.into())))
    }

    fn case(&self, py: Python, run: usize) -> PyResult<Case> {
        self.0.case(run).map(bindings::anchored).map(Case).or_raise(py)
    }

    fn run(&self, py: Python, out: PathBuf, restart: bool, progress: Progress) -> PyResult<String> {
        let sweep = self.0.clone();
        watch(py, progress, move |watch| {
            if restart {
                study::Sweep::discard(&out)?;
            }
            let summary = sweep.run(out, |done| watch.report(done))?;
            let result = json!({
                "runs": sweep.runs(),
                "new_runs": summary.new_runs,
                "outcomes": Value::from_iter(summary.outcomes),
                "correlations": Value::from_iter(summary.correlations),
                "warnings": sweep.base().warnings(),
            });
            Ok(result.to_string())
        })
    }
}

/// Gives `converge.json`, and the command's words.
#[pyfunction]
pub fn converge(
    py: Python,
    case: &Case,
    out: Option<PathBuf>,
    progress: Progress,
) -> PyResult<(String, String)> {
    let case = case.0.clone();
    watch(py, progress, move |watch| {
        let convergence = study::converge(&case, |done| watch.report(done))?;
        out.iter().try_for_each(|folder| convergence.write(folder))?;
        Ok((json!(convergence).to_string(), convergence.to_string()))
    })
}

/// Gives what the files don't, and the command's words.
#[pyfunction]
pub fn compare(
    py: Python,
    case: &Case,
    refinements: Option<usize>,
    out: PathBuf,
    progress: Progress,
) -> PyResult<(String, String)> {
    let case = case.0.clone();
    watch(py, progress, move |watch| {
        let comparison = study::compare(&case, refinements, |done| watch.report(done))?;
        comparison.write(out)?;
        let median = |score: study::Score| {
            json!({
                "refinement": score.refinement,
                "triangles": score.triangles,
                "edge_length": score.edge_length,
                "method": score.method,
                "max_distance": score.max_distance,
                "mean_distance": score.mean_distance,
                "volume_error": score.volume_error,
                "length": score.length,
                "points": score.points,
                "cost": score.cost,
            })
        };
        let result = json!({
            "reference_triangles": comparison.reference_triangles,
            "medians": Value::from_iter(comparison.medians().into_iter().map(median)),
            "warnings": comparison.warnings,
        });
        Ok((result.to_string(), comparison.to_string()))
    })
}

/// Gives `optimum.json`, and the best case.
#[pyfunction]
pub fn optimise(
    py: Python,
    case: &Case,
    gate: String,
    progress: Progress,
) -> PyResult<(String, Case)> {
    let case = case.0.clone();
    watch(py, progress, move |watch| {
        let optimum = study::optimise(&case, &gate, |done| watch.report(done))?;
        Ok((json!(optimum).to_string(), Case(optimum.case)))
    })
}

#[pyfunction]
pub fn estimate(py: Python, case: &Case) -> PyResult<String> {
    let case = case.0.clone();
    work(py, move || {
        let model = bindings::model(&case)?;
        model.check_limits().map_err(|error| case.blame(error))?;
        let estimate = study::estimate(&model);
        let result = json!({
            "pore_volume": estimate.pore_volume,
            "resin_mass": estimate.resin_mass,
            "resin_use": estimate.resin_use,
            "swelling": estimate.swelling,
            "fill_time": estimate.fill_time,
            "is_exact": estimate.is_exact,
        });
        Ok(result.to_string())
    })
}
