//! What each kind of quantity measures, and which values it may take.

use std::ops::RangeInclusive;

use super::unit::{self, Dimension};

/// A kind of quantity, such as a thickness or a viscosity.
pub(crate) trait Kind {
    const NAME: &'static str;
    const DIMENSION: Dimension;
    const RANGE: Range;
    /// Units to suggest. The first is that of a bare number.
    const UNITS: &'static [&'static str];
    /// Values outside this are legal, but earn a warning.
    const USUAL: RangeInclusive<f64>;
}

/// The legal values of a kind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Range {
    Any,
    Positive,
    NotNegative,
    /// Above 0, up to 1.
    UpToOne,
    /// From 0, below 1.
    BelowOne,
}

impl Range {
    /// Sizes beyond this, or nearer zero than its inverse, would overflow in the products of a run.
    pub const EXTREME: f64 = 1e30;

    pub fn holds(self, value: f64) -> bool {
        match self {
            Self::Any => true,
            Self::Positive => value > 0.0,
            Self::NotNegative => value >= 0.0,
            Self::UpToOne => value > 0.0 && value <= 1.0,
            Self::BelowOne => (0.0..1.0).contains(&value),
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Any => "a finite number",
            Self::Positive => "above zero",
            Self::NotNegative => "zero or more",
            Self::UpToOne => "above 0 and at most 1",
            Self::BelowOne => "at least 0 and below 1",
        }
    }
}

const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;

macro_rules! kinds {
    ($($kind:ident: $name:literal, $dimension:ident, $range:ident, $units:expr, $usual:expr;)*) => {$(
        #[derive(Debug, Clone, Copy)]
        pub(crate) struct $kind;

        impl Kind for $kind {
            const NAME: &'static str = $name;
            const DIMENSION: Dimension = unit::$dimension;
            const RANGE: Range = Range::$range;
            const UNITS: &'static [&'static str] = &$units;
            const USUAL: RangeInclusive<f64> = $usual;
        }
    )*};
}

kinds! {
    Number: "number", NONE, Any, [], ANY;
    Factor: "factor", NONE, Positive, [], ANY;
    Exponent: "exponent", NONE, NotNegative, [], ANY;
    Fraction: "fraction", NONE, BelowOne, [], ANY;
    FilledFraction: "filled fraction", NONE, UpToOne, [], ANY;
    Porosity: "porosity", NONE, UpToOne, [], 0.1..=1.0;
    FibreFraction: "fibre fraction", NONE, BelowOne, [], 0.0..=0.9;
    Position: "coordinate", LENGTH, Any, ["m", "mm", "cm", "in", "ft"], ANY;
    Length: "length", LENGTH, Positive, ["m", "mm", "cm", "in", "ft"], 1e-5..=0.5;
    Thickness: "thickness", LENGTH, Positive, ["m", "mm", "cm", "in"], 1e-5..=0.3;
    Permeability: "permeability", AREA, Positive, ["m2", "cm2", "mm2", "darcy"], 1e-16..=1e-4;
    Time: "time", TIME, NotNegative, ["s", "min", "h"], ANY;
    Instant: "time", TIME, Any, ["s", "min", "h"], ANY;
    HoseLength: "length", LENGTH, Positive, ["m", "mm", "cm", "in", "ft"], 0.01..=100.0;
    Bore: "diameter", LENGTH, Positive, ["m", "mm", "cm", "in"], 5e-4..=0.1;
    ArealWeight: "areal weight", AREAL_WEIGHT, Positive, ["kg/m2", "g/m2", "gsm", "oz/yd2"], 0.005..=100.0;
    FibreDensity: "fibre density", DENSITY, Positive, ["kg/m3", "g/cm3"], 900.0..=8000.0;
    Duration: "duration", TIME, Positive, ["s", "min", "h"], ANY;
    Rate: "rate constant", RATE, NotNegative, ["1/s", "1/min"], ANY;
    Pressure: "pressure", PRESSURE, NotNegative,
        ["Pa", "kPa", "bar", "mbar", "atm", "psi", "Torr", "barg", "kPag", "psig"], 0.0..=3e7;
    Stress: "stress", PRESSURE, NotNegative, ["Pa", "kPa", "MPa", "bar", "mbar", "psi"], ANY;
    Force: "force", FORCE, Any, ["N", "kN"], ANY;
    Viscosity: "viscosity", VISCOSITY, Positive, ["Pa.s", "mPa.s", "cP", "P"], 5e-4..=40.0;
    FlowRate: "flow rate", FLOW_RATE, NotNegative,
        ["m3/s", "mL/min", "cc/min", "cm3/s", "L/min", "g/min", "kg/min"], 0.0..=0.01;
    Volume: "volume", VOLUME, Positive, ["m3", "L", "mL", "cc", "kg", "g"], 0.0..=1.0;
    Density: "density", DENSITY, Positive, ["kg/m3", "g/cm3", "g/mL"], 500.0..=3000.0;
    Acceleration: "acceleration", ACCELERATION, Any, ["m/s2"], -100.0..=100.0;
    Temperature: "temperature", TEMPERATURE, Positive, ["K", "°C", "°F"], 263.0..=700.0;
    Conductivity: "conductivity", CONDUCTIVITY, Positive, ["W/(m K)"], 0.01..=20.0;
    HeatTransfer: "transfer coefficient", HEAT_TRANSFER, NotNegative, ["W/(m2 K)"], ANY;
    SpecificHeat: "specific heat", SPECIFIC_HEAT, Positive, ["J/(kg K)", "J/(g K)"], 300.0..=5000.0;
    ReactionHeat: "heat of reaction", SPECIFIC_ENERGY, NotNegative, ["J/kg", "J/g", "kJ/kg"], 1e4..=2e6;
    Cure: "cure", NONE, BelowOne, [], ANY;
    MolarEnergy: "activation energy", MOLAR_ENERGY, NotNegative, ["J/mol", "kJ/mol"], 1e3..=1e6;
    Angle: "angle", ANGLE, Any, ["deg", "°", "rad"], ANY;
}
