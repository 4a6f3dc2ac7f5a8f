//! `wetout._native`: the library as the Python package calls it.
//!
//! The package in `../wetout` checks and converts arguments, and gives results their types. Keys
//! and results cross as JSON, and arrays as bytes in the machine's order.

mod arrays;
mod bezier;
mod case;
#[path = "../../src/cli/mod.rs"]
mod cli;
mod errors;
mod frame;
mod mesh;
mod simulation;
mod study;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;

use pyo3::prelude::*;

/// As in the command. It serves Rust's allocations alone, and leaves Python's as they are.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// The file that starts the command, for scripts that call it again. The process's own is Python.
fn program() -> std::io::Result<PathBuf> {
    PROGRAM.get().cloned().ok_or(std::io::ErrorKind::NotFound.into())
}

/// Runs the `wetout` command, which the file `program` starts, and gives its exit status.
#[pyfunction]
fn command(py: Python, program: PathBuf, arguments: Vec<OsString>) -> u8 {
    PROGRAM.get_or_init(|| program);
    let status = py.detach(|| cli::main(std::iter::once("wetout".into()).chain(arguments)));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::bezier::{Chain, Deformer};
    #[pymodule_export]
    use super::case::Case;
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use super::mesh::Mesh;
    #[pymodule_export]
    use super::simulation::{Simulation, run};
    #[pymodule_export]
    use super::study::{Design, Fit, Sweep, compare, converge, estimate, optimise};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_: &Bound<PyModule>) -> PyResult<()> {
        super::worker::note_process();
        Ok(())
    }
}
