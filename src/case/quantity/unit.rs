//! Units, and their products, quotients and powers.

use crate::case::model::ATMOSPHERE;

/// The powers of mass, length, time, temperature, amount and angle.
pub(crate) type Dimension = [i32; 6];

pub(super) const NONE: Dimension = [0; 6];
pub(super) const LENGTH: Dimension = [0, 1, 0, 0, 0, 0];
pub(super) const AREA: Dimension = [0, 2, 0, 0, 0, 0];
pub(super) const VOLUME: Dimension = [0, 3, 0, 0, 0, 0];
pub(super) const TIME: Dimension = [0, 0, 1, 0, 0, 0];
pub(super) const RATE: Dimension = [0, 0, -1, 0, 0, 0];
pub(super) const PRESSURE: Dimension = [1, -1, -2, 0, 0, 0];
pub(super) const VISCOSITY: Dimension = [1, -1, -1, 0, 0, 0];
pub(super) const FLOW_RATE: Dimension = [0, 3, -1, 0, 0, 0];
pub(super) const DENSITY: Dimension = [1, -3, 0, 0, 0, 0];
pub(super) const ACCELERATION: Dimension = [0, 1, -2, 0, 0, 0];
pub(super) const TEMPERATURE: Dimension = [0, 0, 0, 1, 0, 0];
pub(super) const MOLAR_ENERGY: Dimension = [1, 2, -2, 0, -1, 0];
pub(super) const ANGLE: Dimension = [0, 0, 0, 0, 0, 1];
pub(super) const AREAL_WEIGHT: Dimension = [1, -2, 0, 0, 0, 0];
pub(super) const CONDUCTIVITY: Dimension = [1, 1, -3, -1, 0, 0];
pub(super) const HEAT_TRANSFER: Dimension = [1, 0, -3, -1, 0, 0];
pub(super) const SPECIFIC_HEAT: Dimension = [0, 2, -2, -1, 0, 0];
pub(super) const SPECIFIC_ENERGY: Dimension = [0, 2, -2, 0, 0, 0];
const POWER: Dimension = [1, 2, -3, 0, 0, 0];
const MASS: Dimension = [1, 0, 0, 0, 0, 0];
const MASS_FLOW: Dimension = [1, 0, -1, 0, 0, 0];
pub(super) const FORCE: Dimension = [1, 1, -2, 0, 0, 0];
const ENERGY: Dimension = [1, 2, -2, 0, 0, 0];
const AMOUNT: Dimension = [0, 0, 0, 0, 1, 0];

/// A reading `x` stands for `x × 10^power × factor + offset` in SI, or in degrees of angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    pub dimension: Dimension,
    pub factor: f64,
    pub power: i32,
    pub offset: f64,
}

const fn unit(dimension: Dimension, factor: f64, power: i32) -> Unit {
    Unit { dimension, factor, power, offset: 0.0 }
}

/// Each unit's spellings, with spaces between them.
const UNITS: &[(&str, Unit)] = &[
    ("1", unit(NONE, 1.0, 0)),
    ("% percent", unit(NONE, 1.0, -2)),
    ("m metre metres meter meters", unit(LENGTH, 1.0, 0)),
    ("dm", unit(LENGTH, 1.0, -1)),
    ("cm centimetre centimetres centimeter centimeters", unit(LENGTH, 1.0, -2)),
    ("mm millimetre millimetres millimeter millimeters", unit(LENGTH, 1.0, -3)),
    ("um micron microns", unit(LENGTH, 1.0, -6)),
    ("in inch inches \"", unit(LENGTH, 254.0, -4)),
    ("ft foot feet", unit(LENGTH, 3048.0, -4)),
    ("yd yard yards", unit(LENGTH, 9144.0, -4)),
    ("darcy darcys darcies D", unit(AREA, 9.869_233, -13)),
    ("millidarcy mD", unit(AREA, 9.869_233, -16)),
    ("L litre litres liter liters", unit(VOLUME, 1.0, -3)),
    ("mL cc ccm", unit(VOLUME, 1.0, -6)),
    ("s sec secs second seconds", unit(TIME, 1.0, 0)),
    ("ms", unit(TIME, 1.0, -3)),
    ("min mins minute minutes", unit(TIME, 60.0, 0)),
    ("h hr hrs hour hours", unit(TIME, 3600.0, 0)),
    ("day days", unit(TIME, 86_400.0, 0)),
    ("Pa pascal", unit(PRESSURE, 1.0, 0)),
    ("mPa", unit(PRESSURE, 1.0, -3)),
    ("hPa mbar mbara millibar", unit(PRESSURE, 1.0, 2)),
    ("kPa kPaa", unit(PRESSURE, 1.0, 3)),
    ("MPa", unit(PRESSURE, 1.0, 6)),
    ("bar bara bars", unit(PRESSURE, 1.0, 5)),
    ("atm", unit(PRESSURE, ATMOSPHERE, 0)),
    ("psi psia", unit(PRESSURE, 6_894.757_293_168_361, 0)),
    ("Torr", unit(PRESSURE, ATMOSPHERE / 760.0, 0)),
    ("mmHg", unit(PRESSURE, 133.322_387_415, 0)),
    ("inHg", unit(PRESSURE, 3_386.388_640_341, 0)),
    ("Pas", unit(VISCOSITY, 1.0, 0)),
    ("P poise", unit(VISCOSITY, 1.0, -1)),
    ("cP cps centipoise mPas", unit(VISCOSITY, 1.0, -3)),
    ("kg", unit(MASS, 1.0, 0)),
    ("g", unit(MASS, 1.0, -3)),
    ("lb", unit(MASS, 0.453_592_37, 0)),
    ("oz", unit(MASS, 0.453_592_37 / 16.0, 0)),
    ("gsm", unit(AREAL_WEIGHT, 1.0, -3)),
    ("N", unit(FORCE, 1.0, 0)),
    ("kN", unit(FORCE, 1.0, 3)),
    ("J", unit(ENERGY, 1.0, 0)),
    ("kJ", unit(ENERGY, 1.0, 3)),
    ("kcal", unit(ENERGY, 4184.0, 0)),
    ("W", unit(POWER, 1.0, 0)),
    ("mol", unit(AMOUNT, 1.0, 0)),
    ("K kelvin", unit(TEMPERATURE, 1.0, 0)),
    ("°C degC C celsius", Unit { offset: 273.15, ..unit(TEMPERATURE, 1.0, 0) }),
    ("°F degF F", Unit { offset: 459.67 / 1.8, ..unit(TEMPERATURE, 1.0 / 1.8, 0) }),
    ("° deg degree degrees", unit(ANGLE, 1.0, 0)),
    ("rad radian radians", unit(ANGLE, 180.0 / std::f64::consts::PI, 0)),
];

impl Unit {
    /// Reads a unit in plain signs, such as `mPa.s`, `cm^3/min` or `bar(g)`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let joined = text.replace(' ', "");
        let lower = joined.to_ascii_lowercase();
        // In the wrong case, a viscosity is still millipascal-seconds.
        if !text.starts_with("MPa") && lower.replace(['.', '*', '-'], "") == "mpas" {
            return named("cP");
        }
        let pressure_before = |ending: &&str| {
            let stem = &joined[..lower.strip_suffix(ending)?.len()];
            named(stem).filter(|unit| unit.dimension == PRESSURE && !stem.ends_with("ara"))
        };
        let gauge = || ["g", "(g)", "gauge"].iter().find_map(pressure_before);
        let absolute = || ["(a)", "abs", "absolute"].iter().find_map(pressure_before);
        let whole = if text.contains(' ') && !text.contains('°') { None } else { named(&joined) };
        whole
            .or_else(|| gauge().map(|unit| Self { offset: ATMOSPHERE, ..unit }))
            .or_else(absolute)
            .or_else(|| compound(text))
    }

    /// For a unit of mass or of its flow, the SI unit of that kind.
    pub fn of_mass(&self) -> Option<&'static str> {
        [(MASS, "kg"), (MASS_FLOW, "kg/s")]
            .iter()
            .find(|kind| kind.0 == self.dimension)
            .map(|kind| kind.1)
    }

    /// Whether it gives by mass what `dimension`, a volume or its flow, gives by volume.
    pub(super) fn weighs(&self, dimension: Dimension) -> bool {
        [(MASS, VOLUME), (MASS_FLOW, FLOW_RATE)].contains(&(self.dimension, dimension))
    }

    /// One of this unit, in SI.
    pub fn size(&self) -> f64 {
        let tens = 10_f64.powi(self.power.abs());
        if self.power < 0 { self.factor / tens } else { self.factor * tens }
    }

    fn times(self, other: Self, exponent: i32) -> Option<Self> {
        let dimension = std::array::from_fn(|k| self.dimension[k] + exponent * other.dimension[k]);
        let factor = self.factor * other.factor.powi(exponent);
        (other.offset == 0.0).then(|| unit(dimension, factor, self.power + exponent * other.power))
    }
}

/// The unit of this spelling, or the only one that differs from it in letter case alone.
fn named(name: &str) -> Option<Unit> {
    let spelt = |same: fn(&str, &str) -> bool| {
        let mut units = UNITS.iter().filter(|row| row.0.split(' ').any(|word| same(word, name)));
        units.next().filter(|_| units.next().is_none()).map(|row| row.1)
    };
    spelt(|a, b| a == b).or_else(|| spelt(str::eq_ignore_ascii_case))
}

/// Factors with powers; everything after a slash divides.
fn compound(text: &str) -> Option<Unit> {
    const LONGEST: usize = 40;
    if text.len() > LONGEST || text.ends_with('/') {
        return None;
    }
    let mut product = unit(NONE, 1.0, 0);
    // Datasheets run these together, and give a difference of temperature in degrees Celsius.
    let spelt_out =
        [("Pa-s", "Pa.s"), ("°C", "K"), ("mK", "m K"), ("m2K", "m2 K"), ("gK", "g K")].iter();
    let is_quotient = text.contains('/');
    let spelt_out = spelt_out.take(if is_quotient { usize::MAX } else { 1 });
    let text = spelt_out.fold(text.to_owned(), |text, (short, long)| text.replace(short, long));
    for (index, side) in text.split('/').enumerate() {
        for factor in side.split(['.', '*', ' ', '(', ')']).filter(|factor| !factor.is_empty()) {
            let (name, exponent) = with_exponent(factor)?;
            product = product.times(named(name)?, if index == 0 { exponent } else { -exponent })?;
        }
    }
    Some(product)
}

/// Splits `m2`, `m^2` or `s-1` into a name and a power.
fn with_exponent(factor: &str) -> Option<(&str, i32)> {
    match factor.find(|sign: char| sign == '^' || sign == '-' || sign.is_ascii_digit()) {
        None | Some(0) => Some((factor, 1)),
        Some(at) => {
            let exponent: i8 = factor[at..].trim_start_matches('^').parse().ok()?;
            Some((&factor[..at], exponent.into()))
        }
    }
}
