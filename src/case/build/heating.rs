//! The resin at the mould's temperature, and all that heat transfer needs if the case asks for it.

use super::checks::{Checked, missing, within};
use super::resin::Chemistry;
use super::schedules::Schedules;
use crate::InputError;
use crate::case::document::entry_key;
use crate::case::file::{CaseFile, Either, HeatTable, OverTime, Transfer, ZoneEntry};
use crate::case::model::{Heating, Resin, Schedule, ZoneHeat};
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::Temperature;
use crate::case::words::{figure, list};

/// No resin is moulded below this many kelvin, so a bare number that is less was meant in Celsius.
const COLDEST: f64 = 230.0;

pub(super) fn resin_and_heating(
    file: &CaseFile,
    schedules: Schedules,
) -> Checked<(Resin, Option<Heating>)> {
    let Some(table) = &file.heat else {
        let temperature = match &file.cavity.temperature {
            Some(Either::Plain(Either::Plain(temperature))) => Some(temperature.si),
            Some(_) => {
                let cause = "a temperature that changes needs heat transfer";
                let fix = "add a [heat] table, or give one temperature";
                return Err(InputError::new(cause, fix).at("cavity.temperature"));
            }
            None => None,
        };
        let chemistry = Chemistry::new(&file.resin, temperature, schedules)?;
        return Ok((chemistry.at(chemistry.temperature)?, None));
    };
    let absent = |key: &str, example: &str, place: &str| missing(key, example).at(place);
    let mould = file.cavity.temperature.as_ref().ok_or_else(|| {
        absent(
            "cavity.temperature",
            "temperature = \"120 °C\", or your mould's, to [cavity]",
            "heat",
        )
    })?;
    let mould = over_time(mould, schedules).map_err(within("cavity.temperature"))?;
    let (given, at_start) = (&file.resin, mould.at(0.0));
    let references = [
        given.arrhenius.as_ref().map(|law| ("arrhenius", law.reference_temperature)),
        given
            .castro_macosko
            .as_ref()
            .and_then(|law| Some(("castro_macosko", law.reference_temperature?))),
    ];
    for (law, reference) in references.into_iter().flatten() {
        kelvin(reference).map_err(within(format!("resin.{law}.reference_temperature")))?;
    }
    let chemistry = Chemistry::new(given, Some(at_start), schedules)?;
    let density = given
        .density
        .ok_or_else(|| absent("density", "density = 1150, or your resin's", "resin"))?;
    let specific_heat = given.specific_heat.ok_or_else(|| {
        absent("specific_heat", "specific_heat = 1800, or your resin's in J/(kg K)", "resin")
    })?;
    let reaction_heat = given.reaction_heat.map_or(0.0, |heat| heat.si);
    let needing =
        [("resin.reaction_heat", reaction_heat > 0.0), ("stop.cure", file.stop.cure.is_some())];
    if let Some((key, _)) = needing.iter().find(|key| key.1 && chemistry.kinetics.is_none()) {
        let fix = "give the resin kamal_sourour and castro_macosko, or leave this key out";
        return Err(InputError::new("the resin has no kinetics, so it never cures", fix).at(*key));
    }
    let resin_temperature =
        given.temperature.map_or(Ok(at_start), kelvin).map_err(within("resin.temperature"))?;
    table
        .preform_temperature
        .map(kelvin)
        .transpose()
        .map_err(within("heat.preform_temperature"))?;
    let zones = file
        .zone
        .iter()
        .enumerate()
        .map(|(index, entry)| zone(entry, index, table, &mould, schedules));
    let heating = Heating {
        zones: zones.collect::<Checked<_>>()?,
        resin_capacity: density.si * specific_heat.si,
        reaction_heat: density.si * reaction_heat,
        resin_temperature,
        supply: chemistry.at(resin_temperature)?,
        thinning: chemistry.thinning[0],
        reference_temperature: at_start,
        kinetics: chemistry.kinetics,
        stop_cure: file.stop.cure.map(|cure| cure.si),
    };
    Ok((chemistry.uncured_at(at_start)?, Some(heating)))
}

fn zone(
    entry: &ZoneEntry,
    index: usize,
    table: &HeatTable,
    mould: &Schedule,
    schedules: Schedules,
) -> Checked<ZoneHeat> {
    let in_zone = |key: &str| within(format!("{}.{key}", entry_key("zone", index)));
    let absent = |key: &str, example: &str| {
        missing(key, &format!("{key} = {example}, or your own")).at("heat")
    };
    let conductivity = entry.conductivity.or(table.conductivity);
    let density = entry.fibre_density.or(table.fibre_density);
    let specific_heat = entry.fibre_specific_heat.or(table.fibre_specific_heat);
    let mould =
        entry.mould_temperature.as_ref().map_or(Ok(mould.clone()), |own| over_time(own, schedules));
    let mould = mould.map_err(in_zone("mould_temperature"))?;
    let preform = entry.preform_temperature.or(table.preform_temperature);
    let transfer: Option<&Transfer> =
        entry.transfer_coefficient.as_ref().or(table.transfer_coefficient.as_ref());
    Ok(ZoneHeat {
        conductivity: conductivity.ok_or_else(|| absent("conductivity", "0.3"))?.si,
        fibre_capacity: density.ok_or_else(|| absent("fibre_density", "2550"))?.si
            * specific_heat.ok_or_else(|| absent("fibre_specific_heat", "800"))?.si,
        preform_temperature: preform
            .map_or(Ok(mould.at(0.0)), kelvin)
            .map_err(in_zone("preform_temperature"))?,
        transfer: match transfer {
            None => [f64::INFINITY; 2],
            Some(Either::Plain(both)) => [both.si; 2],
            Some(Either::Compound(faces)) => faces.map(|face| face.si),
        },
        mould,
    })
}

fn kelvin(temperature: Quantity<Temperature>) -> Checked<f64> {
    if temperature.si >= COLDEST {
        return Ok(temperature.si);
    }
    let value = figure(temperature.si);
    let fix =
        format!("a bare temperature is in kelvin: write \"{value} °C\" if that is what you mean");
    Err(InputError::new(format!("a temperature of {value} K is far below freezing"), fix))
}

fn over_time(given: &OverTime<Temperature>, schedules: Schedules) -> Checked<Schedule> {
    let schedule = schedules.of("time", given)?;
    schedule.knots.iter().try_for_each(|knot| kelvin(Quantity::new(knot[1])?).map(drop))?;
    Ok(schedule)
}

/// The warning for a case at one temperature, if it has keys that only heat transfer would read.
pub(super) fn unused_keys(file: &CaseFile) -> Option<String> {
    let in_zone = |zone: &ZoneEntry| {
        zone.mould_temperature.is_some()
            || zone.preform_temperature.is_some()
            || zone.conductivity.is_some()
            || zone.fibre_density.is_some()
            || zone.fibre_specific_heat.is_some()
            || zone.transfer_coefficient.is_some()
    };
    let keys = [
        ("resin.temperature", file.resin.temperature.is_some()),
        ("resin.reaction_heat", file.resin.reaction_heat.is_some_and(|heat| heat.si > 0.0)),
        ("stop.cure", file.stop.cure.is_some()),
        ("what its zones say of heat", file.zone.iter().any(in_zone)),
    ];
    let keys: Vec<&str> = keys.iter().filter(|key| key.1).map(|key| key.0).collect();
    (file.heat.is_none() && !keys.is_empty()).then(|| {
        format!(
            "the case has no [heat] table, so it is all at one temperature, and ignores {}",
            list(&keys, "and")
        )
    })
}
