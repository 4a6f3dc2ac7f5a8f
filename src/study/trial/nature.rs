//! What kind of number a key takes, found by asking the case what it accepts there.

use toml::Value;

use crate::Case;

/// The unit of a bare number of each kind that has one.
const UNITS: [&str; 18] = [
    "m²",
    "m",
    "Pa.s",
    "Pa",
    "s",
    "deg",
    "K",
    "m³/s",
    "m³",
    "1/s",
    "kg/m³",
    "kg/m²",
    "m/s²",
    "W/(m K)",
    "W/(m² K)",
    "J/(kg K)",
    "J/kg",
    "J/mol",
];

/// How near a search may come to an end of a range that is itself ruled out.
const MARGIN: f64 = 1e-3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Nature {
    /// Empty for a plain number.
    pub unit: &'static str,
    pub takes_zero: bool,
    pub is_signed: bool,
    /// The most that it may be.
    pub most: f64,
}

impl Nature {
    /// `with` makes a value for `key` in which one number is replaced. `None` if the key takes no
    /// fractions, as a count does not.
    pub fn of(case: &Case, key: &str, with: impl Fn(Value) -> Value) -> Option<Self> {
        let accepts = |number: Value| {
            let mut case = case.clone();
            case.set_value(key, with(number)).and_then(|()| case.check_values()).is_ok()
        };
        let unit = UNITS.into_iter().find(|unit| accepts(format!("0.5 {unit}").into()));
        let most = [(2.0, f64::INFINITY), (1.0, 1.0), (0.5, 1.0 - MARGIN)];
        let most = most.into_iter().find(|(number, _)| accepts((*number).into()))?.1;
        accepts(0.5.into()).then(|| Self {
            unit: unit.unwrap_or(""),
            takes_zero: accepts(0.0.into()),
            is_signed: accepts((-0.5).into()),
            most,
        })
    }
}
