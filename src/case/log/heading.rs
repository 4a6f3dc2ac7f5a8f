//! The heading of a column: a name, and perhaps a unit.

use crate::case::quantity::kinds::{Kind, Time};
use crate::case::quantity::{Unit, any_unit, unit_of};
use crate::error::Checked;

/// What loggers call their times, in the languages that moulders use most.
const TIME_WORDS: &str = "time times timestamp datetime elapsed clock seconds secs minutes hours \
     runtime zeit uhrzeit zeitstempel temps heure tiempo hora tempo tijd tid czas";

/// These stand for the time only if nothing else does: `T` may be a temperature, and a date may
/// have its clock beside it.
const LAST_RESORTS: [&str; 5] = ["t", "date", "datum", "fecha", "data"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Heading {
    /// As the file has it.
    pub text: String,
    /// Without the unit.
    pub name: String,
    pub unit: Option<String>,
    /// Whether the unit is only the end of a name, as in `inlet_Pa`.
    is_suffix: bool,
}

impl Heading {
    /// Reads `s1`, `s1 [kPa]`, `s1 (kPa)`, `s1 / kPa`, `s1 in kPa` or `s1_kPa`.
    pub fn parse(text: &str) -> Self {
        let text = text.trim_start_matches(['#', '%']).split_whitespace().collect::<Vec<_>>();
        let text = text.join(" ");
        let bracketed = [('[', ']'), ('(', ')')].into_iter().find_map(|(open, close)| {
            text.strip_suffix(close)?.split_once(open).map(|(name, unit)| (name, unit, false))
        });
        let trailing = || {
            text.match_indices([' ', '_', '/', ',']).find_map(|(at, joint)| {
                let unit = text[at + 1..].trim_start_matches([' ', '/']).trim_start_matches("in ");
                // A number ends many a name, and `s1` would pass for seconds.
                let is_unit = any_unit(unit).is_some() && !unit.ends_with('1');
                (at > 0 && is_unit && !unit.is_empty()).then_some((&text[..at], unit, joint == "_"))
            })
        };
        let (name, unit, is_suffix) = bracketed.or_else(trailing).unwrap_or((&text, "", false));
        Self {
            name: name.trim_end_matches([' ', '_', ',', '/']).to_owned(),
            unit: Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty() && unit != "-"),
            is_suffix,
            text,
        }
    }

    /// With the unit that a row of units gives it.
    pub(super) fn with_unit_below(self, cell: &str) -> Self {
        match Self::parse(&format!("[{}]", bare(cell))).unit {
            Some(unit) if self.unit.is_none() || self.is_suffix => {
                Self { unit: Some(unit), is_suffix: false, ..self }
            }
            _ => self,
        }
    }

    /// As another heading, which keeps this one's unit unless it has its own.
    pub fn renamed(&self, text: &str) -> Self {
        match Self::parse(text) {
            new if new.unit.is_some() && !new.is_suffix => new,
            new => Self { name: new.text.clone(), text: new.text, ..self.clone() },
        }
    }

    /// The same, with the end of its name no longer taken for a unit.
    pub fn without_suffix(&self) -> Self {
        Self { unit: self.unit.clone().filter(|_| !self.is_suffix), ..self.clone() }
    }

    /// Whether this is its name, with or without its unit, in any letter case.
    pub fn is_called(&self, name: &str) -> bool {
        let plain = |name: &str| name.trim().to_lowercase().replace([' ', '-'], "_");
        [&self.text, &self.name].into_iter().any(|own| plain(own) == plain(name))
    }

    /// How surely it is that of the times: 0 if it is not.
    pub(super) fn time_rank(&self) -> usize {
        let name = self.name.to_lowercase();
        let is_time_word = |word: &str| TIME_WORDS.split(' ').any(|known| known == word);
        let words: Vec<&str> = name.split(|sign: char| !sign.is_alphanumeric()).collect();
        let unit = self.unit.as_deref().and_then(any_unit);
        match unit.map(|unit| unit.dimension == Time::DIMENSION) {
            Some(false) => 0,
            _ if is_time_word(&name) => 3,
            _ if words.len() <= 3 && words.iter().any(|word| is_time_word(word)) => 2,
            Some(true) if !name.is_empty() && !self.is_suffix => 2,
            _ => usize::from(LAST_RESORTS.contains(&name.as_str())),
        }
    }

    /// Whether its unit is written out as one, and is not only the end of its name.
    pub fn states_unit(&self) -> bool {
        self.unit.is_some() && !self.is_suffix
    }

    /// Its unit, which must measure `K`, or else the `default` if that does.
    ///
    /// The end of a name is no more than a hint. `p_in` is not in inches, and `inlet_Pa` is gauge
    /// if the default is `Pag`.
    pub(super) fn unit_as<K: Kind>(&self, default: Option<&str>) -> Checked<Option<Unit>> {
        let default = default.and_then(|unit| unit_of::<K>(unit).ok());
        match self.unit.as_deref().map(unit_of::<K>) {
            Some(own) if !self.is_suffix => own.map(Some),
            Some(Ok(own)) if own.offset != 0.0 => Ok(Some(own)),
            Some(Ok(own)) => Ok(default.filter(|unit| unit.size() == own.size()).or(Some(own))),
            _ => Ok(default),
        }
    }
}

/// A unit without the brackets around it.
pub(super) fn bare(cell: &str) -> &str {
    let inside = |[open, close]: [char; 2]| cell.strip_prefix(open)?.strip_suffix(close);
    [['[', ']'], ['(', ')']].into_iter().find_map(inside).unwrap_or(cell)
}
