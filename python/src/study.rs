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

#[pyclass(frozen, module = "wetout._native")]
pub struct Fit(Arc<study::Fit>);

/// `fit.json`, the command's words, and each test's name and case.
type Fitted = (String, String, Vec<(String, Case)>);

#[pymethods]
impl Fit {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        work(py, || Ok(Self(study::Fit::open(path)?.into())))
    }

    #[staticmethod]
    fn of_case(py: Python, case: &Case, keys: &str) -> PyResult<Self> {
        let (case, keys) = (case.0.clone(), serde_json::from_str(keys).or_raise(py)?);
        let read = move |text: &str| study::Fit::from_toml(text, &case);
        work(py, || Ok(Self(bindings::as_text(keys, read)?.into())))
    }

    fn run(&self, py: Python, out: PathBuf, progress: Progress) -> PyResult<Fitted> {
        let fit = self.0.clone();
        watch(py, progress, move |watch| {
            let fitted = fit.run(|done| watch.flow(done))?;
            fitted.write(out)?;
            let (text, words) = (json!(fitted).to_string(), fitted.to_string());
            let cases = fitted.cases.into_iter();
            Ok((
                text,
                words,
                cases.map(|(name, own)| (name, Case(bindings::anchored(own)))).collect(),
            ))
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
    region: Option<String>,
    progress: Progress,
) -> PyResult<(String, Case)> {
    let case = case.0.clone();
    watch(py, progress, move |watch| {
        let hear = |done| watch.report(done);
        let optimum = match region {
            Some(region) => study::optimise_within(&case, &gate, &region, hear),
            None => study::optimise(&case, &gate, hear),
        }?;
        Ok((json!(optimum).to_string(), Case(optimum.case)))
    })
}

#[pyclass(frozen, module = "wetout._native")]
pub struct Design(Arc<study::Design>);

#[pymethods]
impl Design {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        work(py, || Ok(Self(study::Design::open(path)?.into())))
    }

    #[staticmethod]
    fn of_case(py: Python, case: &Case, keys: &str) -> PyResult<Self> {
        let (case, keys) = (case.0.clone(), serde_json::from_str(keys).or_raise(py)?);
        let read = move |text: &str| study::Design::from_toml(text, &case);
        work(py, || Ok(Self(bindings::as_text(keys, read)?.into())))
    }

    /// Gives `optimum.json`, the command's words and the best case.
    fn run(&self, py: Python, progress: Progress) -> PyResult<(String, String, Case)> {
        let design = self.0.clone();
        watch(py, progress, move |watch| {
            let best = design.run(|done| watch.flow(done))?;
            Ok((json!(best).to_string(), best.to_string(), Case(bindings::anchored(best.case))))
        })
    }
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
