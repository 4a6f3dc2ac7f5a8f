//! Matches the columns of a log to what a case can compute, and reads them.

use std::path::Path;

use toml::Value;

use super::file::Measured;
use super::probe::{Kind, Probe, Site};
use crate::case::log::{Heading, Hints, Log, Units, mean};
use crate::case::model::ATMOSPHERE;
use crate::case::quantity::any_unit;
use crate::case::words::{figure, list, unknown};
use crate::error::Checked;
use crate::{InputError, Model};

/// A column of more readings than this is averaged in batches. It then tells as much, and the
/// outcomes that a search keeps take little memory.
const MOST_READINGS: usize = 5000;

/// The readings of one probe.
#[derive(Debug)]
pub(super) struct Column {
    /// Its heading in `history.csv`.
    pub name: String,
    pub probe: Probe,
    /// `[time, value]` in SI: at least one, after the start and with times that rise.
    pub readings: Vec<[f64; 2]>,
}

/// The columns of the log at `path` that can be used. An error's place is a key of `measured`,
/// unless it lies in the log.
pub(super) fn read(
    path: &Path,
    measured: &Measured,
    model: &Model,
    warnings: &mut Vec<String>,
) -> Checked<Vec<Column>> {
    let Measured { time_column, start, decimal, .. } = measured;
    let hints =
        Hints { time_column: time_column.as_deref(), start: start.as_ref(), decimal: *decimal };
    let log = Log::open(path, hints)?;
    let reader =
        Reader { log: &log, measured, model, probes: Probe::all(model), units: units(measured)? };
    let left_out = measured.skip.iter().map(|name| Ok(log.column(name)?.0));
    let left_out: Vec<usize> = left_out.collect::<Checked<_>>()?;
    let renamed = measured.columns.iter().map(|(old, new)| Ok((log.column(old)?.0, new)));
    let renamed: Vec<(usize, &String)> = renamed.collect::<Checked<_>>()?;

    let (mut columns, mut unmatched, mut empty) = (Vec::<Column>::new(), Vec::new(), Vec::new());
    for (index, own) in log.columns().filter(|column| !left_out.contains(&column.0)) {
        let new_name = renamed.iter().find(|renamed| renamed.0 == index).map(|renamed| renamed.1);
        let heading = new_name.map_or_else(|| own.clone(), |name| own.renamed(name));
        match (reader.column(index, &heading)?, new_name) {
            (None, Some(name)) => {
                let known = reader.probes.iter().map(|probe| probe.0.as_str());
                let sensors = model.sensors.iter().map(|sensor| sensor.name.as_str());
                return Err(unknown("sensor", name, sensors.chain(known)).at("columns"));
            }
            (None, None) => unmatched.push(format!("\"{}\"", own.text)),
            (Some(column), _) if column.readings.is_empty() => {
                empty.push(format!("\"{}\"", own.text))
            }
            (Some(column), _) if columns.iter().any(|other| other.probe == column.probe) => {
                let fix = format!("leave one out, as in skip = [\"{}\"]", own.text);
                let cause = format!("two columns hold {}", column.name);
                return Err(InputError::new(cause, fix).in_file(path));
            }
            (Some(column), _) => columns.push(column),
        }
    }
    let reasons = [
        (unmatched, "no sensor of the case has that name"),
        (empty, "no readings after the start"),
    ];
    let skipped = reasons.iter().filter(|reason| !reason.0.is_empty());
    let skipped: Vec<_> =
        skipped.map(|(names, why)| format!("{} ({why})", list(names, "and"))).collect();
    if columns.is_empty() {
        return Err(no_usable_column(&skipped, model).in_file(path));
    }
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    warnings.extend(skipped.iter().map(|what| format!("skipped in {file}: {what}")));
    check_zero(&columns, model).map_err(|error| error.in_file(path))?;
    Ok(columns)
}

struct Reader<'a> {
    log: &'a Log,
    measured: &'a Measured,
    model: &'a Model,
    probes: Vec<(String, Probe)>,
    /// For headings that have none.
    units: Vec<&'a str>,
}

impl Reader<'_> {
    fn column(&self, index: usize, heading: &Heading) -> Checked<Option<Column>> {
        let Some((name, probe)) = self.probe(heading).cloned() else { return Ok(None) };
        // A name such as `p_in` may end in what only looks like a unit.
        let is_whole_name = self.model.sensors.iter().any(|sensor| sensor.name == heading.text);
        let heading = if is_whole_name { &heading.without_suffix() } else { heading };
        let units = Units {
            default: self.units.iter().copied().find(|unit| probe.kind.is_in(unit)),
            are_gauge: self.measured.gauge,
            density: self.model.resin.density,
        };
        let mut readings = probe.kind.read(self.log, index, heading, units)?;
        let from = self.measured.from.map_or(0.0, |time| time.si);
        let until = self.measured.until.map_or(f64::INFINITY, |time| time.si);
        // At time zero the flow is infinite, and all else is as the case gives it.
        readings.retain(|[time, _]| *time > 0.0 && (from..=until).contains(time));
        let batch = readings.len().div_ceil(MOST_READINGS).max(1);
        Ok(Some(Column { name, probe, readings: readings.chunks(batch).map(mean).collect() }))
    }

    /// What a heading names: a column of `history.csv`, or a sensor, whose unit says what it read.
    fn probe(&self, heading: &Heading) -> Option<&(String, Probe)> {
        if let Some(probe) = self.probes.iter().find(|probe| heading.is_called(&probe.0)) {
            return Some(probe);
        }
        let names = || self.model.sensors.iter().map(|sensor| &sensor.name);
        let sensor = (names().position(|name| *name == heading.text))
            .or_else(|| names().position(|name| *name == heading.name))
            .or_else(|| names().position(|name| heading.is_called(name)))?;
        let kind_in = |unit: &str| {
            [Kind::Pressure, Kind::Temperature].into_iter().find(|kind| kind.is_in(unit))
        };
        let own =
            heading.unit.as_deref().filter(|_| self.model.sensors[sensor].name != heading.text);
        let kind =
            own.and_then(kind_in).or_else(|| self.units.iter().copied().filter_map(kind_in).min());
        let wanted = Probe { site: Site::Sensor(sensor), kind: kind.unwrap_or(Kind::Pressure) };
        self.probes.iter().find(|probe| probe.1 == wanted)
    }
}

fn units(measured: &Measured) -> Checked<Vec<&str>> {
    let given = measured.unit.iter().flat_map(|unit| match unit {
        Value::Array(list) => list.as_slice(),
        one => std::slice::from_ref(one),
    });
    let kinds = [
        Kind::Pressure,
        Kind::FlowRate,
        Kind::Volume,
        Kind::Temperature,
        Kind::ClampingForce,
        Kind::Cure,
    ];
    let is_of_use =
        |unit: &&str| any_unit(unit).is_some() && kinds.iter().any(|kind| kind.is_in(unit));
    given
        .map(|unit| {
            unit.as_str().filter(is_of_use).ok_or_else(|| {
                let fix = "give the unit of the readings, such as \"kPag\", or a list with one for each kind";
                InputError::new(format!("{unit} is not a unit of anything that is logged"), fix).at("unit")
            })
        })
        .collect()
}

fn no_usable_column(skipped: &[String], model: &Model) -> InputError {
    let names: Vec<_> = model.sensors.iter().map(|sensor| format!("\"{}\"", sensor.name)).collect();
    let sensors = match names.is_empty() {
        true => "a [[sensor]], of which the case has none".into(),
        false => format!("a sensor ({})", list(&names, "or")),
    };
    InputError::new(
        skipped.iter().fold("the log has no usable column".into(), |text, what| {
            format!("{text}; skipped {what}")
        }),
        format!(
            "head a column with the name of {sensors}, or as in history.csv, such as \
             \"gate.{}.volume\"; or rename one, as in columns = {{ CH1 = \"s1\" }}. A temperature \
             needs a case with [heat]",
            model.gates[0].name
        ),
    )
}

/// Refuses readings that are far below any that the mould could give, as gauge pressures and
/// degrees Celsius are when they are taken for SI.
fn check_zero(columns: &[Column], model: &Model) -> Checked<()> {
    /// No mould is this cold, in kelvin.
    const COLDEST: f64 = 230.0;
    let least_pressure = model.air_pressure().min(model.cavity.pressure) - 0.5 * ATMOSPHERE;
    let limits = [
        (
            Kind::Pressure,
            least_pressure,
            "Pa absolute, far below the air in the mould",
            "unit = \"kPag\" or gauge = true",
        ),
        (Kind::Temperature, COLDEST, "K", "unit = \"°C\""),
    ];
    for (kind, least, what, example) in limits {
        let firsts = columns.iter().filter(|column| column.probe.kind == kind);
        let mut firsts: Vec<f64> = firsts.map(|column| column.readings[0][1]).collect();
        firsts.sort_by(f64::total_cmp);
        if let Some(&first) =
            firsts.get(firsts.len().saturating_sub(1) / 2).filter(|&&first| first < least)
        {
            let cause = format!("the {}s start at {} {what}", kind.words(), figure(first));
            return Err(InputError::new(
                cause,
                format!("say what they are in, as with {example} under [measured]"),
            ));
        }
    }
    Ok(())
}
