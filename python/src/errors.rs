//! The library's errors as the package's exceptions.

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

/// The exception of this class in `wetout._errors`.
pub fn exception<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made = py.import("wetout._errors").and_then(|module| module.call_method1(class, arguments));
    made.map_or_else(|error| error, PyErr::from_value)
}

pub fn bad_input(py: Python, cause: impl ToString, fix: &str) -> PyErr {
    exception(py, "InputError", (cause.to_string(), fix))
}

/// A result whose error can be raised in Python.
pub trait OrRaise<T> {
    fn or_raise(self, py: Python) -> PyResult<T>;
}

impl<T> OrRaise<T> for wetout::Result<T> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.map_err(|error| match error {
            wetout::Error::Input(wetout::InputError { file, place, cause, fix, .. }) => {
                exception(py, "InputError", (cause, fix, place, file))
            }
            wetout::Error::Write { .. } => exception(py, "WriteError", (error.to_string(),)),
            wetout::Error::Solver(_) => exception(py, "SolverError", (error.to_string(),)),
            _ => exception(py, "Error", (error.to_string(),)),
        })
    }
}

impl<T> OrRaise<T> for Result<T, wetout::bezier::Error> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.map_err(|error| bad_input(py, error, ""))
    }
}

impl<T> OrRaise<T> for serde_json::Result<T> {
    fn or_raise(self, py: Python) -> PyResult<T> {
        self.map_err(|error| bad_input(py, error, "give only what a TOML file could hold"))
    }
}
