//! A schedule that is read from a log, as the case file gives it.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::case::log::DecimalMark;
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::Duration;

/// A column of a log, such as a logger or a spreadsheet saves.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Logged {
    /// Relative to the case file.
    pub file: String,
    /// The heading of the column, with or without its unit.
    pub column: String,
    /// If the heading has none. The default is SI.
    pub unit: Option<String>,
    /// The pressures are above the atmosphere, though their unit does not say so.
    #[serde(default)]
    pub gauge: bool,
    /// The heading of the times, if it is not one that wetout knows.
    pub time_column: Option<String>,
    /// The time in the log at which the run starts, such as "12 s" or "10:15:30".
    #[schemars(with = "Option<serde_json::Value>")]
    pub start: Option<toml::Value>,
    /// Needed only if every number could have either mark.
    pub decimal: Option<DecimalMark>,
    /// Take the mean of the readings in each such interval. Every reading costs a run one step.
    pub average: Option<Quantity<Duration>>,
}
