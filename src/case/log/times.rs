//! The times of a log, as seconds from the start of the run.

use toml::Value;

use super::clock::{DAY, DateOrder, Stamp};
use super::heading::Heading;
use super::layout::Row;
use super::number::{Notation, is_number};
use crate::case::quantity::kinds::Instant;
use crate::case::quantity::{Quantity, unit_of};
use crate::case::words::figure;
use crate::error::{Checked, InputError};

/// Times in this range count the seconds since 1970, as computers do.
const UNIX_TIMES: std::ops::Range<f64> = 1e9..1e10;

/// A log that starts after this many times its own length was not timed from the start of the run.
const LATEST_START: f64 = 100.0;

/// A clock that goes back by more than this has passed midnight.
const OVERNIGHT: f64 = 0.75 * DAY;

/// The rows that have a time, and those times.
pub(super) fn read(
    rows: Vec<Row>,
    headings: &[Heading],
    time_columns: &[usize],
    notation: Notation,
    start: Option<&Value>,
) -> Checked<(Vec<Row>, Vec<f64>)> {
    let (column, heading) = (time_columns[0], &headings[time_columns[0]]);
    let rows = timed(rows, column)?;
    let times = Times { rows: &rows, column, heading };
    let start = start.map(|start| match start {
        Value::String(text) => text.clone(),
        Value::Datetime(time) => time.to_string(),
        other => other.to_string(),
    });
    let seconds = match is_number(rows[0].cell(column)) {
        true => times.counted(notation, start.as_deref())?,
        false => times.clocked(start.as_deref())?,
    };
    if let Some(before) = seconds.windows(2).position(|pair| pair[1] < pair[0]) {
        let [earlier, later] = [before, before + 1].map(|row| rows[row].cell(column));
        let cause = format!("the times are out of order: {later} follows {earlier}");
        let fix = "sort the rows by time, and keep one run in each log";
        return Err(times.blame(&rows[before + 1], InputError::new(cause, fix)));
    }
    // A microsecond is finer than any logger, and coarser than the rounding of a clock's seconds.
    Ok((rows, seconds.into_iter().map(|time| (time * 1e6).round() / 1e6).collect()))
}

/// Leaves out remarks, and whatever follows the last time, such as totals.
fn timed(mut rows: Vec<Row>, column: usize) -> Checked<Vec<Row>> {
    let has_time =
        |row: &Row| is_number(row.cell(column)) || Stamp::parse(row.cell(column)).is_some();
    let is_remark = |row: &Row| row.cell(0).starts_with('#') || !row.has_numbers();
    let starts_as_time =
        |row: &Row| row.cell(column).starts_with(|sign: char| sign.is_ascii_digit());
    rows.truncate(
        rows.iter()
            .rposition(|row| has_time(row) || starts_as_time(row))
            .map_or(0, |last| last + 1),
    );
    rows.retain(|row| has_time(row) || !is_remark(row));
    if let Some(row) = rows.iter().find(|row| !has_time(row)) {
        let cause = match row.cell(column) {
            "" => "this row has readings, but no time".into(),
            cell => format!("{cell:?} is not a time"),
        };
        let fix = "give seconds, or a clock time such as 10:15:30, or remove the row";
        return Err(InputError::new(cause, fix).at(format!("line {}", row.line)));
    }
    if rows.is_empty() {
        let fix = "beneath its header, it needs a row for each time";
        return Err(InputError::new("the log has no readings", fix));
    }
    Ok(rows)
}

struct Times<'a> {
    /// At least one.
    rows: &'a [Row],
    column: usize,
    heading: &'a Heading,
}

impl Times<'_> {
    fn blame(&self, row: &Row, error: InputError) -> InputError {
        error.at(format!("line {}, column \"{}\"", row.line, self.heading.text))
    }

    fn each<T>(&self, read: impl Fn(&str) -> Checked<T>) -> Checked<Vec<T>> {
        let one = |row: &Row| read(row.cell(self.column)).map_err(|error| self.blame(row, error));
        self.rows.iter().map(one).collect()
    }

    /// Times that are numbers.
    fn counted(&self, notation: Notation, start: Option<&str>) -> Checked<Vec<f64>> {
        // A heading such as `minutes` is its own unit.
        let unit = self.heading.unit_as::<Instant>(Some(&self.heading.name));
        let unit = unit.map_err(|error| error.at(format!("column \"{}\"", self.heading.text)))?;
        let times = self.each(|cell| {
            let (number, own) = notation.read(cell)?.unwrap_or_default();
            let own = own.map(|own| unit_of::<Instant>(&own)).transpose()?;
            Ok(number * own.or(unit).map_or(1.0, |unit| unit.size()))
        })?;
        let (first, length) = (times[0], times[times.len() - 1] - times[0]);
        let origin = match start {
            Some(start) => Quantity::<Instant>::parse(start).map_err(|error| error.at("start"))?.si,
            None if UNIX_TIMES.contains(&first) => first,
            None if length > 0.0 && first > LATEST_START * length => {
                let cause = format!(
                    "the log starts at {first} s and lasts only {} s, so its zero is in doubt",
                    figure(length)
                );
                let fix = "give the times a unit, as in `time [day]`, and say when the run began, \
                           as in start = \"0 s\"";
                return Err(self.blame(&self.rows[0], InputError::new(cause, fix)));
            }
            None => 0.0,
        };
        Ok(times.into_iter().map(|time| time - origin).collect())
    }

    /// Times that a clock or a stopwatch showed.
    fn clocked(&self, start: Option<&str>) -> Checked<Vec<f64>> {
        let mut stamps = self.each(|cell| self.stamp(cell))?;
        let first = stamps[0];
        stamps.iter_mut().for_each(|stamp| *stamp = stamp.dated_as(&first));
        let start = start.map(|start| match Quantity::<Instant>::parse(start) {
            Ok(delay) => Ok(Start::After(delay.si)),
            Err(_) => self.stamp(start).map(|stamp| Start::At(stamp.dated_as(&first))),
        });
        let start = start.transpose().map_err(|error| error.at("start"))?;
        let (elapsed, order) = match first.has_date() {
            true => self.across_dates(&stamps).map(|(elapsed, order)| (elapsed, Some(order)))?,
            false => (across_midnights(&stamps), None),
        };
        // A stopwatch, unlike a clock, shows little more than zero at the first reading.
        let is_stopwatch = !first.has_date() && first.seconds <= elapsed[elapsed.len() - 1];
        let zero = if is_stopwatch && first.seconds < 3600.0 { -first.seconds } else { 0.0 };
        let origin = match start {
            Some(Start::After(delay)) => zero + delay,
            Some(Start::At(stamp)) => (order.and_then(|order| stamp.since(&first, order)))
                .unwrap_or_else(|| across_midnights(&[first, stamp])[1]),
            None => zero,
        };
        Ok(elapsed.into_iter().map(|time| time - origin).collect())
    }

    fn stamp(&self, cell: &str) -> Checked<Stamp> {
        let mut stamp = Stamp::parse(cell).ok_or_else(|| {
            InputError::new(format!("{cell:?} is not a clock time"), "write it like 10:15:30")
        })?;
        let unit = self.heading.unit.as_deref().unwrap_or("").to_lowercase();
        if stamp.is_ambiguous && unit.starts_with('m') {
            stamp.seconds /= 60.0;
        } else if stamp.is_ambiguous && !unit.starts_with('h') {
            return Err(InputError::new(
                format!("{cell} could be minutes and seconds, or hours and minutes"),
                "head the column `time [mm:ss]` or `time [hh:mm]`",
            ));
        }
        Ok(stamp)
    }

    /// The seconds since the first stamp. No run pauses for a month, so of the ways to read its
    /// dates, the right one makes the log shortest.
    fn across_dates(&self, stamps: &[Stamp]) -> Checked<(Vec<f64>, DateOrder)> {
        let readings = DateOrder::ALL.into_iter().filter_map(|order| {
            let elapsed = stamps.iter().map(|stamp| stamp.since(&stamps[0], order));
            Some((elapsed.collect::<Option<Vec<f64>>>()?, order))
        });
        let length = |times: &[f64]| times.windows(2).map(|t| (t[1] - t[0]).abs()).sum::<f64>();
        readings.min_by(|a, b| length(&a.0).total_cmp(&length(&b.0))).ok_or_else(|| {
            let error = InputError::new("the dates are not real", "write them like 2025-03-31");
            self.blame(&self.rows[0], error)
        })
    }
}

/// When the run began.
enum Start {
    /// So many seconds into the log.
    After(f64),
    At(Stamp),
}

/// The seconds since the first of some stamps with no dates.
fn across_midnights(stamps: &[Stamp]) -> Vec<f64> {
    let (mut days, mut last) = (0.0, stamps[0].seconds);
    let elapsed = |stamp: &Stamp| {
        if last - stamp.seconds > OVERNIGHT {
            days += DAY;
        }
        last = stamp.seconds;
        days + stamp.seconds - stamps[0].seconds
    };
    stamps.iter().map(elapsed).collect()
}
