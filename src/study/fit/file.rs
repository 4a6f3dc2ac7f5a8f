//! The file of a fit, as it is typed.

use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Table, Value};

use crate::InputError;
use crate::case::document::{entry_key, read_value};
use crate::case::log::DecimalMark;
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::Time;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FitFile {
    /// Relative to this file.
    pub case: Option<String>,
    #[serde(default)]
    pub unknown: Table,
    /// One table, or a list with one for each test.
    measured: Option<Value>,
    #[serde(default)]
    pub search: SearchTable,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SearchTable {
    pub max_runs: Option<usize>,
}

/// One test.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Measured {
    pub name: Option<String>,
    /// In place of the file's case.
    pub case: Option<String>,
    /// Overrides of the case, for this test alone.
    #[serde(default)]
    pub set: Table,
    /// The log, relative to this file.
    pub file: Option<String>,
    /// For columns whose heading has none: one unit, or one for each kind.
    pub unit: Option<Value>,
    #[serde(default)]
    pub gauge: bool,
    pub time_column: Option<String>,
    pub start: Option<Value>,
    pub decimal: Option<DecimalMark>,
    /// What the columns of these headings hold.
    #[serde(default)]
    pub columns: IndexMap<String, String>,
    /// Headings to leave out.
    #[serde(default)]
    pub skip: Vec<String>,
    /// The stretch of the log to match, in the time of the run.
    pub from: Option<Quantity<Time>>,
    pub until: Option<Quantity<Time>>,
    /// The most times at which a run is read.
    pub max_times: Option<usize>,
    #[serde(default)]
    pub arrival_times: IndexMap<String, Value>,
}

impl FitFile {
    /// The key and the table of each test.
    pub fn tests(&self) -> Result<Vec<(String, Measured)>, InputError> {
        let read = |key: String, value| Ok((key.clone(), read_value(value, &key)?));
        match &self.measured {
            Some(Value::Array(list)) if !list.is_empty() => list
                .iter()
                .enumerate()
                .map(|(k, test)| read(entry_key("measured", k), test))
                .collect(),
            Some(table) => read("measured".into(), table).map(|test| vec![test]),
            None => Err(InputError::new(
                "there is no [measured] table",
                "add one, with a file or arrival_times; `wetout new panel-test` writes an example",
            )),
        }
    }
}
