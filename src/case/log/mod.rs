//! Logs, as loggers and spreadsheets save them: a column of times, and columns of readings.

mod clock;
mod heading;
mod layout;
mod number;
#[cfg(test)]
mod tests;
mod times;

use std::path::{Path, PathBuf};

use super::quantity::kinds::{Kind, Pressure};
use super::quantity::{Unit, unit_of};
use super::words::{figure, unknown};
use crate::error::Checked;
use crate::{InputError, text};
pub(crate) use heading::Heading;
use layout::{Layout, Row};
pub(crate) use number::DecimalMark;
use number::Notation;

/// What a log may need to be told, since it cannot always say so itself.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Hints<'a> {
    /// The heading of the times.
    pub time_column: Option<&'a str>,
    /// The time in the log at which the run starts.
    pub start: Option<&'a toml::Value>,
    pub decimal: Option<DecimalMark>,
}

/// How to take the numbers of a column.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Units<'a> {
    /// For a heading that has no unit.
    pub default: Option<&'a str>,
    /// Whether pressures are above the atmosphere, though their unit does not say so.
    pub are_gauge: bool,
    /// The resin's, for what was weighed.
    pub density: Option<f64>,
}

/// A log whose times have been read. A column is read only when it is asked for, so one that holds
/// remarks does no harm.
#[derive(Debug)]
pub(crate) struct Log {
    pub file: PathBuf,
    headings: Vec<Heading>,
    /// The columns that hold times or dates.
    time_columns: Vec<usize>,
    rows: Vec<Row>,
    /// That of each row, in seconds from the start of the run.
    times: Vec<f64>,
    notation: Notation,
}

impl Log {
    /// The path of a log that a file in `folder` names, perhaps with Windows' backslashes.
    pub fn path(folder: &Path, name: &str) -> PathBuf {
        let path = folder.join(name);
        if path.exists() { path } else { folder.join(name.replace('\\', "/")) }
    }

    pub fn open(file: &Path, hints: Hints) -> Checked<Self> {
        Self::parse(&text::read_bytes(file)?, file, hints).map_err(|error| error.in_file(file))
    }

    fn parse(bytes: &[u8], file: &Path, hints: Hints) -> Checked<Self> {
        let text = text::decode(bytes);
        if bytes.starts_with(b"PK\x03\x04") || text.trim_end_matches('\0').contains('\0') {
            let cause = "this is a workbook or another binary file, not text";
            return Err(InputError::new(cause, "save the sheet as CSV"));
        }
        let Layout { headings, time_columns, rows, delimiter } =
            Layout::find(text.trim_end_matches(['\0', '\u{1a}']), hints.time_column)?;
        let cells = rows.iter().flat_map(|row| &row.cells);
        let notation = Notation::of(cells, delimiter, hints.decimal);
        let (rows, times) = times::read(rows, &headings, &time_columns, notation, hints.start)?;
        Ok(Self { file: file.to_owned(), headings, time_columns, rows, times, notation })
    }

    /// The number and the heading of each column that is not for times, and not wholly blank.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &Heading)> {
        self.headings.iter().enumerate().filter(|(column, heading)| {
            let is_blank = || self.rows.iter().all(|row| row.cell(*column).is_empty());
            !(self.time_columns.contains(column) || (heading.text.is_empty() && is_blank()))
        })
    }

    /// The one column that has this name.
    pub fn column(&self, name: &str) -> Checked<(usize, &Heading)> {
        let mut found: Vec<_> = self.columns().filter(|column| column.1.text == name).collect();
        if found.is_empty() {
            found = self.columns().filter(|column| column.1.is_called(name)).collect();
        }
        match found[..] {
            [column] => Ok(column),
            [] => Err(unknown("column", name, self.columns().map(|column| &*column.1.text))),
            _ => Err(InputError::new(
                format!("{} columns are called \"{name}\"", found.len()),
                "give the whole heading of one, or rename the others",
            )),
        }
        .map_err(|error| error.in_file(&self.file))
    }

    /// The `[time, value]` of each reading in a column, in SI and with times that rise.
    pub fn readings<K: Kind>(
        &self,
        column: usize,
        heading: &Heading,
        units: Units,
    ) -> Checked<Vec<[f64; 2]>> {
        let name = &self.headings[column].text;
        let unit = heading.unit_as::<K>(units.default);
        let unit =
            unit.map_err(|error| error.at(format!("column \"{name}\"")).in_file(&self.file))?;
        let (mut readings, mut last_stamp) = (Vec::<[f64; 2]>::new(), "");
        for (row, &time) in self.rows.iter().zip(&self.times) {
            let blame = |error: InputError| {
                error.at(format!("line {}, column \"{name}\"", row.line)).in_file(&self.file)
            };
            let Some((number, own)) = self.notation.read(row.cell(column)).map_err(blame)? else {
                continue;
            };
            let own = own.map(|own| unit_of::<K>(&own)).transpose().map_err(blame)?;
            let reading = [time, in_si::<K>(number, own.or(unit), units).map_err(blame)?];
            let stamp = row.cell(self.time_columns[0]);
            match readings.last() {
                Some(last) if *last == reading => {}
                // Times that differ by less than their rounding are in order, and one will do.
                Some(last) if last[0] == time && stamp != last_stamp => {}
                Some(last) if last[0] == time => {
                    return Err(blame(InputError::new(
                        format!("the times are out of order: {} s has two readings", figure(time)),
                        "save the times with more decimals, or keep one row for each",
                    )));
                }
                _ => readings.push(reading),
            }
            last_stamp = stamp;
        }
        Ok(readings)
    }
}

/// The mean time and value of some readings.
pub(crate) fn mean(readings: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|k| readings.iter().map(|reading| reading[k]).sum::<f64>() / readings.len() as f64)
}

/// The seconds that a stopwatch shows, if `text` is written as one.
pub(crate) fn stopwatch(text: &str) -> Checked<Option<f64>> {
    match clock::Stamp::parse(text).filter(|stamp| !stamp.has_date()) {
        Some(stamp) if stamp.is_ambiguous => Err(InputError::new(
            format!("{text} could be minutes and seconds, or hours and minutes"),
            format!("write \"0:{text}\" for the first, or \"{text}:00\" for the second"),
        )),
        stamp => Ok(stamp.map(|stamp| stamp.seconds)),
    }
}

/// A number in SI, by volume if it was weighed. With no unit, it is SI already.
fn in_si<K: Kind>(number: f64, unit: Option<Unit>, units: Units) -> Checked<f64> {
    let offset = match unit.map_or(0.0, |unit| unit.offset) {
        0.0 if units.are_gauge && K::NAME == Pressure::NAME => super::model::ATMOSPHERE,
        offset => offset,
    };
    let value = number * unit.map_or(1.0, |unit| unit.size()) + offset;
    if unit.is_none_or(|unit| unit.of_mass().is_none()) {
        return Ok(value);
    }
    units.density.map(|density| value / density).ok_or_else(|| {
        let fix = "add resin.density to the case, as in density = \"1.1 g/cm3\"";
        InputError::new(format!("a {} by mass needs a density", K::NAME), fix)
    })
}
