//! Values over time: one value, rows that were typed, or a column of a log.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::checks::{Checked, table, within};
use crate::InputError;
use crate::case::file::{Either, Logged, OverTime};
use crate::case::log::{Heading, Hints, Log, Units, mean};
use crate::case::model::Schedule;
use crate::case::quantity::kinds::{Kind, Range};
use crate::case::quantity::{Quantity, unit_of};
use crate::case::words::figure;

/// A reading that is below zero by less than this part of the peak is noise about zero.
const NOISE: f64 = 0.05;

/// The columns that have been read, by their file and by all that the case says of them.
#[derive(Debug, Default)]
pub(super) struct LogCache(Mutex<FxHashMap<(PathBuf, String), Schedule>>);

/// Makes the schedules of one case.
#[derive(Clone, Copy)]
pub(super) struct Schedules<'a> {
    /// Where the paths of logs start.
    pub folder: &'a Path,
    /// The resin's, for flow rates by mass.
    pub density: Option<f64>,
    pub cache: &'a LogCache,
}

impl Schedules<'_> {
    /// `argument` is what its first column is called.
    pub fn of<K: Kind>(&self, argument: &str, given: &OverTime<K>) -> Checked<Schedule> {
        let si = |value: &Quantity<K>| value.by_volume(self.density);
        match given {
            Either::Plain(Either::Plain(value)) => si(value).map(Schedule::constant),
            Either::Plain(Either::Compound(rows)) => {
                let rows = rows.iter().map(|(time, value)| Ok([time.si, si(value)?]));
                table(argument, rows.collect::<Checked<Vec<_>>>()?.into_iter())
            }
            Either::Compound(logged) => {
                let path = Log::path(self.folder, &logged.file);
                let key = (path, format!("{logged:?} {} {:?}", K::NAME, self.density));
                let mut known = self.cache.0.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(schedule) = known.get(&key) {
                    return Ok(schedule.clone());
                }
                let schedule = self.logged::<K>(&key.0, logged)?;
                known.insert(key, schedule.clone());
                Ok(schedule)
            }
        }
    }

    fn logged<K: Kind>(&self, path: &Path, logged: &Logged) -> Checked<Schedule> {
        let Logged { unit, time_column, start, decimal, .. } = logged;
        let hints =
            Hints { time_column: time_column.as_deref(), start: start.as_ref(), decimal: *decimal };
        let log = Log::open(path, hints)?;
        let (column, heading) = log.column(&logged.column)?;
        check_unit::<K>(logged, heading).map_err(within("unit"))?;
        let units =
            Units { default: unit.as_deref(), are_gauge: logged.gauge, density: self.density };
        let mut knots = log.readings::<K>(column, heading, units)?;
        if let Some(interval) = logged.average {
            knots = averaged(&knots, interval.si);
        }
        let peak = knots.iter().map(|knot| knot[1]).fold(0.0, f64::max);
        for [time, value] in &mut knots {
            if K::RANGE == Range::NotNegative && *value >= -NOISE * peak {
                *value = value.max(0.0);
            }
            Quantity::<K>::new(*value).map_err(|error| {
                let cause = format!("at {} s in the log, {}", figure(*time), error.cause);
                InputError { cause, fix: format!("check the unit: {}", error.fix), ..error }
            })?;
        }
        if knots.is_empty() {
            let cause = format!("the column \"{}\" has no readings", heading.text);
            return Err(InputError::new(cause, "name another column").at("column"));
        }
        // Each knot ends a step, and one within a level stretch changes nothing.
        let is_level =
            |k: usize| k > 0 && knots[k - 1..].iter().take(3).all(|n| n[1] == knots[k][1]);
        Ok(Schedule {
            knots: (0..knots.len()).filter(|&k| !is_level(k)).map(|k| knots[k]).collect(),
        })
    }
}

/// Sees that the case's unit is one of `K`, and does not dispute the zero of the heading's.
fn check_unit<K: Kind>(logged: &Logged, heading: &Heading) -> Checked<()> {
    let Some(name) = &logged.unit else { return Ok(()) };
    let given = unit_of::<K>(name)?;
    let own = heading.unit.as_deref().filter(|_| heading.states_unit() && !logged.gauge);
    match own.and_then(|own| unit_of::<K>(own).ok()) {
        Some(own) if own.size() == given.size() && own.offset != given.offset => {
            Err(InputError::new(
                format!("the unit is {name} here, but the log's heading says otherwise"),
                "leave `unit` out to go by the heading; add gauge = true if its pressures are gauge",
            ))
        }
        _ => Ok(()),
    }
}

/// The mean time and value of the readings in each interval.
fn averaged(readings: &[[f64; 2]], interval: f64) -> Vec<[f64; 2]> {
    let batches = readings.chunk_by(|a, b| (a[0] / interval).floor() == (b[0] / interval).floor());
    batches.map(mean).collect()
}
