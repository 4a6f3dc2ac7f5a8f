//! The resin: a constant viscosity, a table against age, or kinetics, at any temperature.

use super::checks::{Checked, both, missing, within};
use super::kinetics::{cured, kinetics};
use super::schedules::Schedules;
use crate::InputError;
use crate::case::file::{Arrhenius, Either, ResinTable};
use crate::case::model::{GAS_CONSTANT, Kinetics, Mixing, Resin, Schedule};
use crate::case::quantity::kinds::Range;

/// A temperature for laws that do not depend on it, in kelvin.
const ANY_TEMPERATURE: f64 = 300.0;

/// A resin, with what temperature and cure do to it kept apart.
pub(super) struct Chemistry {
    /// The resin as it is given.
    given: Resin,
    /// The activation energy of its viscosity over the gas constant, and the temperature at which
    /// that viscosity was measured.
    pub thinning: [f64; 2],
    pub kinetics: Option<Kinetics>,
    /// The mould's temperature, if anything depends on that.
    pub temperature: f64,
}

impl Chemistry {
    /// `temperature` is the mould's, if the case gives it.
    pub fn new(
        table: &ResinTable,
        temperature: Option<f64>,
        schedules: Schedules,
    ) -> Checked<Self> {
        let viscosity = schedules.of("age", &table.viscosity).map_err(within("resin.viscosity"))?;
        let base_viscosity = viscosity.at(0.0);
        let logs: Vec<_> = viscosity
            .knots
            .iter()
            .map(|&[age, value]| [age, (value / base_viscosity).ln()])
            .collect();
        let given = Resin {
            mixing: table.mixing.unwrap_or(Mixing::Inline),
            density: table.density.map(|density| density.si),
            gel_time: table.gel_time.map(|time| time.si),
            base_viscosity,
            thickening: logs.iter().any(|knot| knot[1] != 0.0).then_some(Schedule { knots: logs }),
            cure: None,
        };
        let of_kinetics = table
            .castro_macosko
            .as_ref()
            .and_then(|law| Some((law.e?, law.reference_temperature?)));
        let (energy, reference) = match (&table.arrhenius, of_kinetics) {
            (Some(_), Some(_)) => {
                return Err(within("resin")(both("castro_macosko.e", "arrhenius")));
            }
            (Some(Arrhenius { e, reference_temperature }), None) => {
                (e.si, reference_temperature.si)
            }
            (None, Some((e, reference_temperature))) => (e.si, reference_temperature.si),
            (None, None) => (0.0, ANY_TEMPERATURE),
        };
        let energies = table.kamal_sourour.iter().flat_map(|rate| [rate.e1, rate.e2]).flatten();
        let needs_temperature = energy > 0.0 || energies.into_iter().any(|energy| energy.si > 0.0);
        let kinetics = || of_table(table, temperature.unwrap_or(ANY_TEMPERATURE));
        if temperature.is_none()
            && needs_temperature
            && table.kamal_sourour.is_some() == table.castro_macosko.is_some()
        {
            let key = if table.kamal_sourour.is_some() {
                "resin.kamal_sourour"
            } else {
                "resin.arrhenius"
            };
            let example = "temperature = \"80 °C\", or your mould's, to [cavity]";
            return Err(missing("cavity.temperature", example).at(key));
        }
        let (thinning, temperature) =
            ([energy / GAS_CONSTANT, reference], temperature.unwrap_or(ANY_TEMPERATURE));
        Ok(Self { given, thinning, kinetics: kinetics()?, temperature })
    }

    /// The resin at a `temperature`, were it not to cure.
    pub fn uncured_at(&self, temperature: f64) -> Checked<Resin> {
        let [thinning, reference] = self.thinning;
        let warming = (thinning * (temperature.recip() - reference.recip())).exp();
        if !(1.0 / Range::EXTREME..Range::EXTREME).contains(&warming) {
            let cause = "the viscosity at the mould's temperature is out of range";
            let key = if self.kinetics.is_some() {
                "resin.castro_macosko.e"
            } else {
                "resin.arrhenius.e"
            };
            return Err(InputError::new(cause, "check e and both temperatures").at(key));
        }
        Ok(Resin { base_viscosity: self.given.base_viscosity * warming, ..self.given.clone() })
    }

    /// The resin as it ages at one `temperature`.
    pub fn at(&self, temperature: f64) -> Checked<Resin> {
        let resin = self.uncured_at(temperature)?;
        Ok(match self.kinetics {
            Some(kinetics) => cured(resin, kinetics, temperature),
            None => resin,
        })
    }
}

fn of_table(table: &ResinTable, temperature: f64) -> Checked<Option<Kinetics>> {
    match (&table.kamal_sourour, &table.castro_macosko) {
        (None, None) => Ok(None),
        (Some(_), None) => {
            let example =
                "castro_macosko = { gel_cure = 0.6, c1 = 1.5, c2 = 1 }, with your resin's values";
            Err(missing("castro_macosko", example).at("resin.kamal_sourour"))
        }
        (None, Some(_)) => {
            let example =
                "kamal_sourour = { a1 = 1e5, e1 = \"60 kJ/mol\", n = 1 }, with your resin's values";
            Err(missing("kamal_sourour", example).at("resin.castro_macosko"))
        }
        _ if !matches!(table.viscosity, Either::Plain(Either::Plain(_))) => {
            Err(within("resin")(both("a table of viscosity", "kamal_sourour")))
        }
        (Some(rate), Some(law)) => kinetics(rate, law, temperature).map(Some),
    }
}
