//! What the result files hold, and how tightly.

use schemars::JsonSchema;
use serde::Deserialize;

/// Every field that the mould's or the solid's series can have.
pub(crate) const FIELDS: [&str; 17] = [
    "fill_fraction",
    "pressure",
    "arrival_time",
    "age",
    "injection_time",
    "dry_spot",
    "viscosity",
    "cure",
    "temperature",
    "peak_temperature",
    "arrival_time_top",
    "arrival_time_bottom",
    "velocity",
    "thickness",
    "fibre_fraction",
    "zone",
    "layer",
];

#[derive(Debug, Clone)]
pub(crate) struct Storage {
    /// The fields that the case names. With `None`, all that the run has are written.
    pub fields: Option<Vec<String>>,
    pub compression: Compression,
}

impl Storage {
    pub fn keeps(&self, field: &str) -> bool {
        debug_assert!(FIELDS.contains(&field), "{field} cannot be chosen");
        self.fields.as_ref().is_none_or(|fields| fields.iter().any(|name| name == field))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Compression {
    /// As "lossless", with velocities and the places of particles and iso-age lines to 7 figures.
    Rounded,
    /// With zlib.
    Lossless,
    None,
}
