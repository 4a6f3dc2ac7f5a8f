//! Quantities as people type them: a bare SI number, or a string with its unit.

pub(crate) mod kinds;
mod number;
#[cfg(test)]
mod tests;
mod unit;

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer, Visitor};
use toml::Value;

use super::words::{figure, list, near_matches};
use crate::InputError;
use kinds::{Kind, Position, Range};
pub(crate) use number::plain;
pub(crate) use unit::Unit;

/// A value of kind `K` that is in its range, in SI or in degrees of angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantity<K> {
    pub si: f64,
    /// Whether it was given without a unit.
    pub bare: bool,
    /// Whether it is a volume, or a flow rate, that was given by mass. `si` is then in kilograms.
    by_mass: bool,
    kind: PhantomData<K>,
}

/// A length that is in the mesh's unit when it is bare.
pub(crate) type Coordinate = Quantity<Position>;

impl Coordinate {
    /// The length in the mesh's unit, which is `scale` metres.
    pub fn in_mesh_unit(self, scale: f64) -> f64 {
        if self.bare { self.si } else { self.si / scale }
    }
}

impl<K: Kind> Quantity<K> {
    /// A bare number.
    pub fn new(si: f64) -> Result<Self, InputError> {
        Self::checked(si, true, || figure(si))
    }

    pub fn parse(text: &str) -> Result<Self, InputError> {
        let plain = number::plain(text);
        let Some((number, unit)) = number::split(&plain)? else {
            return Err(InputError::new(
                format!("{text:?} does not start with a number"),
                fix::<K>(),
            ));
        };
        let unit = (!unit.is_empty()).then(|| unit_of::<K>(unit)).transpose()?;
        let si = unit.map_or_else(|| number.shifted(0), |unit| convert(&number, unit));
        let by_mass = unit.is_some_and(|unit| unit.weighs(K::DIMENSION));
        Ok(Self { by_mass, ..Self::checked(si, unit.is_none(), || format!("{text:?}"))? })
    }

    /// The value by volume, for a resin of this `density`, if it was given by mass.
    pub fn by_volume(&self, density: Option<f64>) -> Result<f64, InputError> {
        let fix = "add resin.density, as in density = \"1.1 g/cm3\", or give it by volume";
        let unknown = || InputError::new(format!("a {} by mass needs a density", K::NAME), fix);
        if self.by_mass {
            density.map(|density| self.si / density).ok_or_else(unknown)
        } else {
            Ok(self.si)
        }
    }

    fn checked(si: f64, bare: bool, shown: impl Fn() -> String) -> Result<Self, InputError> {
        let refuse =
            |fault, fix| Err(InputError::new(format!("the {} {} {fault}", K::NAME, shown()), fix));
        let tiny = K::RANGE != Range::Any && si != 0.0 && si.abs() < 1.0 / Range::EXTREME;
        if !si.is_finite() || si.abs() > Range::EXTREME || tiny {
            return refuse(
                "is out of range",
                "give a finite value between 1e-30 and 1e30 in size".into(),
            );
        }
        if !K::RANGE.holds(si) {
            let hint = match K::RANGE {
                Range::UpToOne | Range::BelowOne if si > 1.0 => {
                    "; a percentage is written \"55 %\""
                }
                _ if K::UNITS.contains(&"barg") => {
                    "; pressures are absolute, so a vacuum is \"20 mbar\" or \"-0.98 barg\""
                }
                _ => "",
            };
            return refuse("is out of range", format!("it must be {}{hint}", K::RANGE.in_words()));
        }
        Ok(Self { si, bare, by_mass: false, kind: PhantomData })
    }

    /// Why the value is unlikely, if it is.
    pub fn why_unlikely(&self) -> Option<String> {
        if self.si == 0.0 || self.by_mass || K::USUAL.contains(&self.si) {
            return None;
        }
        let side = if self.si < *K::USUAL.start() { "low" } else { "high" };
        let value = format!("{} {}", figure(self.si), K::UNITS.first().unwrap_or(&""));
        let advice = match (K::UNITS, self.bare) {
            ([], _) => "",
            (_, true) => ": a bare number is SI, so is a unit missing?",
            (_, false) => ": is its unit right?",
        };
        Some(format!("{} is an unusually {side} {}{advice}", value.trim_end(), K::NAME))
    }
}

/// The size in SI of the unit that `text` names, which must measure `K` from zero.
pub(crate) fn unit_size<K: Kind>(text: &str) -> Result<f64, InputError> {
    unit_of::<K>(text).map(|unit| unit.size())
}

/// A quantity of any kind: its SI value, and its unit unless it is bare.
pub(crate) fn any_quantity(value: &Value) -> Option<(f64, Option<Unit>)> {
    match value {
        Value::Integer(number) => Some((*number as f64, None)),
        Value::Float(number) => Some((*number, None)),
        Value::String(text) => match number::split(&number::plain(text)).ok()?? {
            (number, "") => Some((number.shifted(0), None)),
            (number, unit) => Unit::parse(unit).map(|unit| (convert(&number, unit), Some(unit))),
        },
        _ => None,
    }
}

fn convert(number: &number::Decimal, unit: Unit) -> f64 {
    number.shifted(unit.power) * unit.factor + unit.offset
}

/// The unit that `text` names, of any kind.
pub(crate) fn any_unit(text: &str) -> Option<Unit> {
    Unit::parse(&plain(text))
}

/// The unit that `text` names, which must measure `K`.
pub(crate) fn unit_of<K: Kind>(text: &str) -> Result<Unit, InputError> {
    let text = &plain(text);
    let takes_offset = K::UNITS.contains(&"barg") || K::UNITS.contains(&"°C");
    match Unit::parse(text) {
        Some(unit) if unit.dimension == K::DIMENSION && (unit.offset == 0.0 || takes_offset) => {
            Ok(unit)
        }
        Some(unit) if unit.weighs(K::DIMENSION) => Ok(unit),
        Some(_) => {
            Err(InputError::new(format!("{text:?} is not a unit of {}", K::NAME), fix::<K>()))
        }
        None => {
            let near = near_matches(text, K::UNITS.iter().copied());
            let guess = near.first().map(|unit| format!("did you mean {unit:?}? If not, "));
            let fix = format!("{}{}", guess.unwrap_or_default(), fix::<K>());
            Err(InputError::new(format!("unknown unit {text:?}"), fix))
        }
    }
}

fn fix<K: Kind>() -> String {
    match K::UNITS {
        [] => "give a plain number, such as 0.5".into(),
        units => format!("give the {} in {}", K::NAME, list(units, "or")),
    }
}

impl<'de, K: Kind> Deserialize<'de> for Quantity<K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader(PhantomData))
    }
}

struct Reader<K>(PhantomData<K>);

impl<K: Kind> Visitor<'_> for Reader<K> {
    type Value = Quantity<K>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "one {}", K::NAME)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
        Quantity::new(number).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Quantity::parse(text).map_err(E::custom)
    }
}

impl<K: Kind> JsonSchema for Quantity<K> {
    fn schema_name() -> Cow<'static, str> {
        K::NAME.replace(' ', "_").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let description = format!("It must be {}: {}.", K::RANGE.in_words(), fix::<K>());
        json_schema!({ "type": ["number", "string"], "description": description })
    }
}
