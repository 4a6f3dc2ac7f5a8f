//! Gates, vents, runners and sensors, as the case file gives them.

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Value;

use super::place::entry;
use super::{OrTable, OverTime};
use crate::InputError;
use crate::case::document::read_value;
use crate::case::model::Side;
use crate::case::quantity::kinds::{
    Bore, FilledFraction, FlowRate, HoseLength, Instant, Length, Pressure, Time, Volume,
};
use crate::case::quantity::{Coordinate, Quantity};
use crate::case::words::unknown;

entry! {
    /// Where resin enters.
    struct GateEntry in "gate" {
        /// The face that it is in, if the thickness is resolved. The default is all of the thickness.
        pub side: Option<Side>,
        /// The true size of a gate at a point.
        pub diameter: Option<Quantity<Length>>,
        /// Absolute, unless in barg, kPag or psig. One value, rows of [time, pressure], or a log.
        /// With a hose or a `pot_level`, it is the pressure on the pot.
        pub pressure: Option<OverTime<Pressure>>,
        /// In place of a pressure, by volume or by mass. One value, rows of [time, flow rate], or
        /// a log.
        pub flow_rate: Option<OverTime<FlowRate>>,
        /// Hold this pressure while the flow rate would need more.
        pub max_pressure: Option<Quantity<Pressure>>,
        /// The hose from the pot. It is empty at first.
        pub hose: Option<HoseTable>,
        /// The height of the resin in the pot, as a coordinate against gravity. The default is
        /// level with the gate.
        pub pot_level: Option<Coordinate>,
        /// When its batch was mixed: a time, which may be before the start, or "on_open". The
        /// default is 0.
        pub mixed_at: Option<Mixed>,
        /// The default is at the start.
        pub open: Option<When>,
        /// The default is never.
        pub close: Option<When>,
    }
}

entry! {
    /// Where air leaves. With no vent at all, it escapes everywhere.
    struct VentEntry in "vent" {
        /// The face that it is in, if the thickness is resolved. The default is all of the thickness.
        pub side: Option<Side>,
        /// The vent takes every node within this circle.
        pub diameter: Option<Quantity<Length>>,
        /// One value, rows of [time, pressure], or a log. The default is the cavity's.
        pub pressure: Option<OverTime<Pressure>>,
        /// It passes air, and no resin.
        #[serde(default)]
        pub membrane: bool,
        /// The hose to the catch pot. Resin that bleeds fills it, and is held back by it.
        pub hose: Option<HoseTable>,
        /// The height at which resin falls into the catch pot, as a coordinate against gravity.
        /// The default is level with the vent.
        pub pot_level: Option<Coordinate>,
        /// The default is at the start.
        pub open: Option<When>,
        /// The default is never, so that it bleeds.
        pub close: Option<When>,
    }
}

entry! {
    /// An open channel: a feed line, or a gap along which resin races.
    struct RunnerEntry in "runner" {
        /// The face that it lies on, if the thickness is resolved. The default is "top".
        pub side: Option<Side>,
        /// Of a round section.
        pub diameter: Option<Quantity<Length>>,
        /// Of a rectangular section.
        pub width: Option<Quantity<Length>>,
        pub height: Option<Quantity<Length>>,
    }
}

entry! {
    /// A point that records its pressure and when resin arrives.
    struct SensorEntry in "sensor" {
        /// The face that it is in, if the thickness is resolved. The default is "bottom".
        pub side: Option<Side>,
    }
}

/// A round tube between a port and its pot.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HoseTable {
    pub length: Quantity<HoseLength>,
    /// Its bore.
    pub diameter: Quantity<Bore>,
}

/// When a batch was mixed.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(try_from = "Value")]
#[schemars(untagged, !try_from)]
pub(crate) enum Mixed {
    Event(MixingEvent),
    Time(Quantity<Instant>),
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MixingEvent {
    /// When its gate opens.
    OnOpen,
}

impl TryFrom<Value> for Mixed {
    type Error = InputError;

    fn try_from(value: Value) -> Result<Self, InputError> {
        let Some(word) = word_of(&value) else { return read_value(&value, "").map(Self::Time) };
        read_value(&value, "").map(Self::Event).map_err(|_| {
            let mut error = unknown("event", word, ["on_open"]);
            error.fix += " (or give a time)";
            error
        })
    }
}

/// The word that a value is, unless it is a quantity.
fn word_of(value: &Value) -> Option<&str> {
    value.as_str().filter(|word| word.starts_with(char::is_alphabetic))
}

pub(crate) type When = OrTable<Moment, After>;

/// A while after resin reaches a sensor, or the mould a filled fraction, or the gates a volume.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct After {
    /// The name of a sensor.
    pub sensor: Option<String>,
    /// The part of all the pores that resin fills, such as "95%".
    pub filled: Option<Quantity<FilledFraction>>,
    /// The resin that has come through all the gates together, such as "5 L" or "5 kg".
    pub volume: Option<Quantity<Volume>>,
    /// The default is 0.
    pub delay: Option<Quantity<Time>>,
}

/// A time, or an event.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(try_from = "Value")]
#[schemars(untagged, !try_from)]
pub(crate) enum Moment {
    Event(Event),
    Time(Quantity<Time>),
}

#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Event {
    Never,
    /// When resin reaches this vent.
    OnResin,
    /// When filling ends.
    OnFilled,
}

impl TryFrom<Value> for Moment {
    type Error = InputError;

    fn try_from(value: Value) -> Result<Self, InputError> {
        match word_of(&value) {
            Some(word) => read_value(&value, "").map(Self::Event).map_err(|_| {
                let mut error = unknown("event", word, ["on_resin", "on_filled", "never"]);
                error.fix += " (or give a time, or a table with a sensor, filled or volume)";
                error
            }),
            None => read_value(&value, "").map(Self::Time),
        }
    }
}
