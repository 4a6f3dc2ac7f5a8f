//! The rows of a table of fills, each timed in turn with a baseline.

mod command;

use std::path::Path;
use std::time::{Duration, Instant};

use command::{measure, measure_build};

/// The word that was given after `--`, which picks the rows to run.
pub fn filter() -> String {
    std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default()
}

/// Runs `case.toml` in a folder. Returns its seconds, its MiB, its steps and its factorisations.
pub fn run(folder: &Path, frames: usize) -> [f64; 4] {
    let frames = format!("--set=output.frames={frames}");
    let _ = std::fs::remove_dir_all(folder.join("results"));
    let [seconds, memory] = measure(folder, &["run", "case.toml", "--out=results", &frames]);
    let summary = std::fs::read(folder.join("results/summary.json")).unwrap();
    let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap();
    let count = |name: &str| summary["solver"][name].as_f64().unwrap();
    [seconds, memory, count("steps"), count("solves")]
}

/// The seconds that the same run takes the build which `WETOUT_BASELINE` names, or NaN.
pub fn run_baseline(folder: &Path, frames: usize) -> f64 {
    let Some(build) = std::env::var_os("WETOUT_BASELINE") else { return f64::NAN };
    let build = std::fs::canonicalize(build).expect("WETOUT_BASELINE should name a file");
    let frames = format!("--set=output.frames={frames}");
    let _ = std::fs::remove_dir_all(folder.join("results"));
    measure_build(build.as_ref(), folder, &["run", "case.toml", "--out=results", &frames])[0]
}

/// A ratio to the baseline, as a cell of a table.
pub fn speed_up(ratio: f64) -> String {
    if ratio.is_nan() { String::new() } else { format!("{ratio:.1}") }
}

/// Each figure's median over as many tries as fit into a few seconds, or five within half a minute.
pub fn typical<const N: usize>(mut measure: impl FnMut() -> [f64; N]) -> [f64; N] {
    let (start, mut tries) = (Instant::now(), Vec::new());
    let patience = |tries: usize| Duration::from_secs(if tries < 5 { 30 } else { 5 });
    while tries.len() < 51 && start.elapsed() < patience(tries.len()) {
        tries.push(measure());
    }
    std::array::from_fn(|figure| {
        tries.sort_by(|a, b| a[figure].total_cmp(&b[figure]));
        tries[tries.len() / 2][figure]
    })
}
