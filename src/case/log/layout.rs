//! Finds the table in a log: what parts its cells, its header, its units and its rows.

use csv::StringRecord;

use super::clock::{Stamp, parse_date};
use super::heading::{Heading, bare};
use super::number::{is_blank, is_number};
use crate::case::quantity::any_unit;
use crate::error::{Checked, InputError};

/// In the order in which they are believed: a comma or a space may also stand within a number.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// The delimiter and the header are looked for in so many lines.
const PREVIEW: usize = 1000;

#[derive(Debug)]
pub(super) struct Row {
    pub line: usize,
    pub cells: StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    /// Whether any cell holds a number.
    pub fn has_numbers(&self) -> bool {
        self.filled().any(is_number)
    }

    /// Whether it looks like a time and readings.
    fn is_data(&self) -> bool {
        let values = self.filled().filter(|cell| is_value(cell)).count();
        values >= 2 || (self.cells.len() >= 2 && is_value(self.cell(0)))
    }

    fn headings(&self) -> Vec<Heading> {
        self.cells.iter().map(Heading::parse).collect()
    }

    /// Whether most of it is units, as it is if it says what the headings above it are in.
    fn is_units(&self) -> bool {
        let is_unit = |cell: &&str| {
            let unit = bare(cell);
            let is_name = unit.ends_with('1') || is_number(unit);
            unit != *cell || unit.contains(":mm") || (any_unit(unit).is_some() && !is_name)
        };
        !self.is_data() && 2 * self.filled().filter(is_unit).count() >= self.filled().count()
    }
}

fn is_value(cell: &str) -> bool {
    is_number(cell) || Stamp::parse(cell).is_some() || parse_date(cell).is_some()
}

pub(super) struct Layout {
    pub headings: Vec<Heading>,
    /// The columns that hold times or dates, the likeliest for the time first.
    pub time_columns: Vec<usize>,
    /// Those beneath the header and its units.
    pub rows: Vec<Row>,
    pub delimiter: u8,
}

impl Layout {
    pub fn find(text: &str, time_column: Option<&str>) -> Checked<Self> {
        let delimiter = delimiter(text)?;
        let mut rows: Vec<Row> = rows(text, delimiter).collect();
        let rank = |heading: &Heading| match time_column {
            Some(name) if heading.is_called(name) => usize::MAX,
            _ => heading.time_rank(),
        };
        let least = if time_column.is_some() { usize::MAX } else { 1 };
        let names_time = |row: &Row| row.headings().iter().any(|heading| rank(heading) >= least);
        let at = header(&rows, names_time).ok_or_else(|| no_header(&rows, time_column))?;
        let mut rows = rows.split_off(at).into_iter().peekable();
        let header = rows.next().expect("the header is one of the rows");
        let mut headings = header.headings();
        while let Some(row) = rows.next_if(|row| !row.has_numbers() && !row.is_data()) {
            if row.is_units() {
                let units = (0..).map(|column| row.cell(column));
                let both = headings.into_iter().zip(units);
                headings = both.map(|(heading, unit)| heading.with_unit_below(unit)).collect();
            }
        }
        // A logger that is paused may write its header again.
        let mut rows: Vec<Row> = rows.filter(|row| row.cells != header.cells).collect();
        // One that is switched off may stop in the middle of a number.
        if let [.., before, last] = &rows[..]
            && last.cells.len() < before.cells.len()
            && !text.ends_with('\n')
        {
            rows.pop();
        }
        check_widths(&rows, headings.len())?;
        let mut time_columns: Vec<usize> =
            (0..headings.len()).filter(|&column| rank(&headings[column]) > 0).collect();
        let first = |column: usize| rows.first().map_or("", |row| row.cell(column));
        // Elapsed time is better than a clock, which does not say when the run began.
        time_columns.sort_by_key(|&column| {
            let (rank, cell) = (rank(&headings[column]), first(column));
            let is_time = is_number(cell) || Stamp::parse(cell).is_some();
            std::cmp::Reverse((rank == usize::MAX, is_time, rank > 1, is_number(cell), rank))
        });
        let chosen = time_columns.first().copied().ok_or_else(|| no_header(&[], time_column))?;
        time_columns.retain(|&column| {
            column == chosen || rank(&headings[column]) > 1 || !is_number(first(column))
        });
        Ok(Self { headings, time_columns, rows, delimiter })
    }
}

/// The rows that are not empty. A quote that is never closed reaches no further than its line.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut lines = text.lines().zip(1..).peekable();
    let is_open = |line: &str| line.matches('"').count() % 2 == 1;
    let rows = std::iter::from_fn(move || {
        let (text, line) = lines.next()?;
        // A cell of a spreadsheet may be wrapped, with its unit beneath its name.
        let rest = lines.next_if(|next| is_open(text) && is_open(next.0));
        let text = rest.map_or_else(|| text.to_owned(), |rest| format!("{text} {}", rest.0));
        Some(Row { line, cells: cells(&text, delimiter) })
    });
    rows.filter(|row| row.filled().next().is_some())
}

fn cells(line: &str, delimiter: u8) -> StringRecord {
    if delimiter == b' ' {
        return words(line);
    }
    let mut is_quoted = false;
    let parts = line.split(|sign| {
        is_quoted ^= sign == '"';
        sign == char::from(delimiter) && !is_quoted
    });
    parts.map(|cell| cell.trim().trim_matches(['"', '\u{feff}']).trim()).collect()
}

/// The cells of a line that spaces part. A unit in brackets belongs to the name before it.
fn words(line: &str) -> StringRecord {
    let mut cells: Vec<String> = Vec::new();
    for word in line.trim_start_matches(['#', '%']).split_whitespace() {
        match cells.last_mut() {
            Some(last) if word.starts_with(['[', '(']) && !last.ends_with([']', ')']) => {
                *last += word;
            }
            _ => cells.push(word.trim_matches('"').to_owned()),
        }
    }
    cells.into()
}

/// The first of the delimiters that makes nearly as many rows of data as any.
fn delimiter(text: &str) -> Checked<u8> {
    let counts = DELIMITERS
        .map(|delimiter| rows(text, delimiter).take(PREVIEW).filter(Row::is_data).count());
    let most = counts.into_iter().max().unwrap_or(0);
    let found = counts.iter().position(|&count| 2 * count > most);
    found.map(|index| DELIMITERS[index]).ok_or_else(|| {
        InputError::new(
            "the log has no readings",
            "it needs a header such as `time,s1,s2`, and beneath that a row for each time",
        )
    })
}

/// Of the rows that name a time, the one with the most data beneath it, before the next. Titles may
/// speak of times too.
fn header(rows: &[Row], names_time: impl Fn(&Row) -> bool) -> Option<usize> {
    let mut candidates: Vec<(usize, usize)> = Vec::new();
    for (index, row) in rows.iter().enumerate().take(PREVIEW) {
        let last = candidates.last_mut();
        let continues = last.as_ref().is_some_and(|&&mut (at, _)| {
            row.cells == rows[at].cells || (at + 1 == index && row.is_units())
        });
        if row.filled().count() >= 2 && !is_value(row.cell(0)) && names_time(row) && !continues {
            candidates.push((index, 0));
        } else if let Some((_, count)) = last {
            *count += usize::from(row.is_data());
        }
    }
    candidates.into_iter().rev().max_by_key(|candidate| candidate.1).map(|candidate| candidate.0)
}

fn no_header(rows: &[Row], time_column: Option<&str>) -> InputError {
    let fix = "head the times \"time\", or name their column, as in time_column = \"Zeit\"";
    match (time_column, rows.first()) {
        (_, Some(first)) if first.is_data() && first.filled().all(is_value) => InputError::new(
            "the log has no header, so nothing says which is the time column",
            "add a first line that names the columns, such as `time,s1,s2`",
        ),
        (Some(name), _) => InputError::new(format!("no column is called \"{name}\""), fix),
        (None, _) => InputError::new("the log has no time column", fix),
    }
}

fn check_widths(rows: &[Row], width: usize) -> Checked<()> {
    let is_too_wide = |row: &&Row| {
        row.cells.iter().skip(width).any(|cell| !is_blank(cell) && is_number(cell)) && row.is_data()
    };
    let Some(row) = rows.iter().find(is_too_wide) else { return Ok(()) };
    let cause = format!("this row has {} cells, and the header has {width}", row.cells.len());
    let fix = "give each column a heading; with decimal commas, part the cells by semicolons";
    Err(InputError::new(cause, fix).at(format!("line {}", row.line)))
}
