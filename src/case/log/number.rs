//! The numbers in a log's cells, whose decimal mark the whole file decides.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::case::quantity::kinds::Range;
use crate::case::quantity::{any_unit, plain};
use crate::error::{Checked, InputError};

/// What stands for no reading.
const BLANKS: [&str; 13] =
    ["", "-", "--", "---", "—", "?", "na", "n/a", "#n/a", "#nv", "nan", "null", "none"];

/// What parts a number from its decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// The number that `digits` is with this mark, if any. The other may group its thousands.
    fn read(self, digits: &str) -> Option<f64> {
        let [mark, other] = if self == Self::Point { ['.', ','] } else { [',', '.'] };
        let (whole, rest) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
        let groups: Vec<&str> = whole.split([other, ' ', '\'']).collect();
        let first = groups[0].trim_start_matches(['-', '+']);
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && !rest.contains(['e', 'E']);
        if (groups.len() > 1 && !is_grouped) || rest.contains(other) {
            return None;
        }
        (groups.concat() + &rest.replace(mark, ".")).parse().ok()
    }
}

/// How a log writes its numbers: the mark by which to take one that could have either.
#[derive(Debug, Clone, Copy)]
pub(super) struct Notation(Option<DecimalMark>);

impl Notation {
    /// The mark that is `given`, or else that of every cell that can have only one.
    pub fn of<'a>(
        cells: impl Iterator<Item = &'a str>,
        delimiter: u8,
        given: Option<DecimalMark>,
    ) -> Self {
        let (mut has_points, mut has_commas, mut has_any_comma) = (false, false, false);
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            let text = plain(cell);
            let readings = DecimalMark::BOTH.map(|mark| mark.read(split(&text).0).is_some());
            let [by_point, by_comma] = readings.map(|reads| reads && is_number(cell));
            has_points |= by_point && !by_comma;
            has_commas |= by_comma && !by_point;
            has_any_comma |= by_comma && cell.contains(',');
        }
        Self(given.or(match (has_points, has_commas) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            // Semicolons are for lands in which a point may group thousands.
            (false, false) if !has_any_comma && delimiter != b';' => Some(DecimalMark::Point),
            _ => None,
        }))
    }

    /// The number in a cell, and any unit after it. `None` if the cell has no reading.
    pub fn read(self, cell: &str) -> Checked<Option<(f64, Option<String>)>> {
        if is_blank(cell) {
            return Ok(None);
        }
        let text = plain(cell);
        let (digits, unit) = split(&text);
        let number = match (DecimalMark::BOTH.map(|mark| mark.read(digits)), self.0) {
            ([Some(by_point), Some(by_comma)], None) if by_point != by_comma => {
                return Err(InputError::new(
                    format!("{cell} could be {by_point} or {by_comma}"),
                    "say which mark the decimals have: decimal = \"point\" or decimal = \"comma\"",
                ));
            }
            ([_, Some(by_comma)], Some(DecimalMark::Comma)) => Some(by_comma),
            ([by_point, by_comma], _) => by_point.or(by_comma),
        };
        match number.filter(|number| number.abs() <= Range::EXTREME && is_unit(unit)) {
            Some(number) => Ok(Some((number, (!unit.is_empty()).then(|| unit.to_owned())))),
            None => Err(InputError::new(
                format!("{cell:?} is not a number"),
                "correct the cell, or leave it empty if there was no reading",
            )),
        }
    }
}

pub(super) fn is_blank(cell: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// Whether a cell holds a number, with either mark.
pub(super) fn is_number(cell: &str) -> bool {
    let text = plain(cell);
    let (digits, unit) = split(&text);
    DecimalMark::BOTH.iter().any(|mark| mark.read(digits).is_some()) && is_unit(unit)
}

fn is_unit(text: &str) -> bool {
    text.is_empty() || any_unit(text).is_some()
}

/// Splits a cell into its digits and the rest. A spreadsheet marks text with a leading apostrophe.
fn split(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches('\'');
    let end = text.find(|sign: char| !sign.is_ascii_digit() && !"+-.,' eE".contains(sign));
    let (digits, unit) = text.split_at(end.unwrap_or(text.len()));
    (digits.trim_end(), unit)
}
