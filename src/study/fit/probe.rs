//! What can be measured, and the names that a log may give it.

use crate::case::log::{Heading, Log, Units};
use crate::case::quantity::any_unit;
use crate::case::quantity::kinds::{self, Kind as _};
use crate::output::page::Unit;
use crate::output::phrases::FREEZING;
use crate::{InputError, Model, Readings};

/// A kind of reading. Those of one kind are taken to err alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Pressure,
    FlowRate,
    Volume,
    Temperature,
    FilledFraction,
    ClampingForce,
    Cure,
    ArrivalTime,
}

impl Kind {
    /// Its key in `fit.json`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Pressure => "pressure",
            Self::FlowRate => "flow_rate",
            Self::Volume => "volume",
            Self::Temperature => "temperature",
            Self::FilledFraction => "filled_fraction",
            Self::ClampingForce => "clamping_force",
            Self::Cure => "cure",
            Self::ArrivalTime => "arrival_time",
        }
    }

    pub fn words(self) -> String {
        self.key().replace('_', " ")
    }

    /// The unit to show it in, and the zero of that unit in SI.
    pub fn unit(self) -> (Unit, f64) {
        match self {
            Self::Pressure => (Unit::new("kPa", 1e3), 0.0),
            Self::FlowRate => (Unit::FLOW, 0.0),
            Self::Volume => (Unit::new("mL", 1e-6), 0.0),
            Self::Temperature => (Unit::CELSIUS, FREEZING),
            Self::FilledFraction | Self::Cure => (Unit::PERCENT, 0.0),
            Self::ClampingForce => (Unit::new("kN", 1e3), 0.0),
            Self::ArrivalTime => (Unit::new("s", 1.0), 0.0),
        }
    }

    /// Whether the unit of this name measures it, by volume or by mass.
    pub fn is_in(self, unit: &str) -> bool {
        let Some(unit) = any_unit(unit) else { return false };
        match self {
            Self::Pressure => unit.dimension == kinds::Pressure::DIMENSION,
            Self::FlowRate => {
                unit.dimension == kinds::FlowRate::DIMENSION || unit.of_mass() == Some("kg/s")
            }
            Self::Volume => {
                unit.dimension == kinds::Volume::DIMENSION || unit.of_mass() == Some("kg")
            }
            Self::Temperature => unit.dimension == kinds::Temperature::DIMENSION,
            Self::ClampingForce => unit.dimension == kinds::Force::DIMENSION,
            Self::FilledFraction | Self::Cure => unit.dimension == kinds::Number::DIMENSION,
            Self::ArrivalTime => unit.dimension == kinds::Time::DIMENSION,
        }
    }

    /// The `[time, value]` of each reading in a column of this kind, in SI.
    pub fn read(
        self,
        log: &Log,
        column: usize,
        heading: &Heading,
        units: Units,
    ) -> Result<Vec<[f64; 2]>, InputError> {
        let read = match self {
            Self::Pressure => Log::readings::<kinds::Pressure>,
            Self::FlowRate => Log::readings::<kinds::FlowRate>,
            Self::Volume => Log::readings::<kinds::Volume>,
            Self::Temperature => Log::readings::<kinds::Temperature>,
            Self::ClampingForce => Log::readings::<kinds::Force>,
            Self::FilledFraction | Self::Cure => Log::readings::<kinds::Number>,
            Self::ArrivalTime => Log::readings::<kinds::Time>,
        };
        read(log, column, heading, units)
    }
}

/// Where a reading is taken. Each number is a place in one of the case's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    Sensor(usize),
    Gate(usize),
    Vent(usize),
    /// All of the mould, or the greatest value in it.
    Whole,
    /// The least value in the mould.
    Least,
}

/// One column of `history.csv`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Probe {
    pub site: Site,
    pub kind: Kind,
}

impl Probe {
    /// All that a run of `model` can give, each by its heading in `history.csv`.
    pub fn all(model: &Model) -> Vec<(String, Self)> {
        let mut all = Vec::new();
        let mut add = |name: String, site, kind| all.push((name, Self { site, kind }));
        let has_heat = model.heating.is_some();
        for (index, sensor) in model.sensors.iter().enumerate() {
            for kind in [Kind::Pressure].into_iter().chain(has_heat.then_some(Kind::Temperature)) {
                add(format!("sensor.{}.{}", sensor.name, kind.key()), Site::Sensor(index), kind);
            }
        }
        let gates =
            model.gates.iter().enumerate().map(|(k, gate)| ("gate", &gate.name, Site::Gate(k)));
        let vents =
            model.vents.iter().enumerate().map(|(k, vent)| ("vent", &vent.name, Site::Vent(k)));
        for (list, name, site) in gates.chain(vents) {
            for kind in [Kind::Pressure, Kind::FlowRate, Kind::Volume] {
                add(format!("{list}.{name}.{}", kind.key()), site, kind);
            }
        }
        for kind in [Kind::FilledFraction, Kind::ClampingForce] {
            add(kind.key().into(), Site::Whole, kind);
        }
        if let Some(heating) = &model.heating {
            add("temperature.max".into(), Site::Whole, Kind::Temperature);
            if heating.kinetics.is_some() {
                add("cure.min".into(), Site::Least, Kind::Cure);
                add("cure.max".into(), Site::Whole, Kind::Cure);
            }
        }
        all
    }

    pub fn read(self, readings: &Readings) -> f64 {
        let port = match (self.site, self.kind) {
            (Site::Gate(gate), _) => readings.gates[gate],
            (Site::Vent(vent), _) => readings.vents[vent],
            (Site::Sensor(sensor), Kind::Temperature) => {
                return readings.sensor_temperatures[sensor];
            }
            (Site::Sensor(sensor), _) => return readings.sensors[sensor],
            (Site::Least, _) => return readings.cure.map_or(0.0, |cure| cure.min),
            (_, Kind::Cure) => return readings.cure.map_or(0.0, |cure| cure.max),
            (_, Kind::Temperature) => return readings.max_temperature.unwrap_or(f64::NAN),
            (_, Kind::ClampingForce) => return readings.clamping_force,
            _ => return readings.filled_fraction,
        };
        match self.kind {
            Kind::FlowRate => port.flow_rate,
            Kind::Volume => port.volume,
            _ => port.pressure,
        }
    }
}
