//! A time as a clock shows it, with or without its date.

pub(super) const DAY: f64 = 86_400.0;

/// Such as `10:15:30.5`, `2:30`, `1:05:00 PM` or `2025-03-01T10:15:30+01:00`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    /// The three numbers of its date in the order written, with a named month in the middle.
    date: Option<[i64; 3]>,
    /// Since midnight, with two fields taken for hours and minutes.
    pub seconds: f64,
    /// Whether its two fields could as well be minutes and seconds.
    pub is_ambiguous: bool,
    /// How far its zone is ahead, in seconds.
    zone: f64,
}

impl Stamp {
    pub fn parse(cell: &str) -> Option<Self> {
        let text =
            cell.trim_start_matches('\'').to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
        let hours_at = text[..text.find(':')?].trim_end_matches(|sign: char| sign.is_ascii_digit());
        let (date, rest) = text.split_at(hours_at.len());
        let end = rest.find(|sign: char| !sign.is_ascii_digit() && !":.,".contains(sign));
        let (clock, suffix) = rest.split_at(end.unwrap_or(rest.len()));
        let date = date.trim_end_matches([' ', 't', ',', '_']);
        let date = if date.is_empty() { None } else { Some(parse_date(date)?) };
        let fields = clock.split(':').map(|field| field.replace(',', ".").parse().ok());
        let fields: Vec<f64> = fields.collect::<Option<_>>()?;
        let suffix = suffix.trim().replace('.', "");
        let (hours, minutes, seconds, is_ambiguous) = match fields[..] {
            [minutes, seconds] if clock.contains(['.', ',']) && seconds < 60.0 => {
                (0.0, minutes, seconds, false)
            }
            [hours, minutes] if minutes < 60.0 => {
                (hours, minutes, 0.0, date.is_none() && suffix.is_empty())
            }
            [hours, minutes, seconds] if minutes < 60.0 && seconds <= 60.0 => {
                (hours, minutes, seconds, false)
            }
            [hours, minutes, seconds, milliseconds] if clock.rfind(':')? + 4 == clock.len() => {
                (hours, minutes, seconds + 1e-3 * milliseconds, false)
            }
            _ => return None,
        };
        let (hours, zone) = match suffix.as_str() {
            "" | "z" | "utc" | "gmt" => (hours, 0.0),
            "am" => (hours % 12.0, 0.0),
            "pm" => (hours % 12.0 + 12.0, 0.0),
            zone => (hours, parse_zone(zone)?),
        };
        Some(Self { date, seconds: 3600.0 * hours + 60.0 * minutes + seconds, is_ambiguous, zone })
    }

    pub fn has_date(&self) -> bool {
        self.date.is_some()
    }

    /// The seconds since another stamp, if both dates are real with their fields in this `order`.
    pub fn since(&self, other: &Self, order: DateOrder) -> Option<f64> {
        let days = order.day_number(self.date?)? - order.day_number(other.date?)?;
        Some(days as f64 * DAY + (self.seconds - other.seconds) - (self.zone - other.zone))
    }

    /// The same, on the day of another and in its zone, if it has no date of its own.
    pub fn dated_as(self, other: &Self) -> Self {
        if self.has_date() { self } else { Self { date: other.date, zone: other.zone, ..self } }
    }
}

/// Where the year, the month and the day stand in a date.
#[derive(Debug, Clone, Copy)]
pub(super) struct DateOrder([usize; 3]);

impl DateOrder {
    pub const ALL: [Self; 3] = [Self([0, 1, 2]), Self([2, 1, 0]), Self([2, 0, 1])];

    /// A count of days in the Gregorian calendar, in which a year starts with March.
    fn day_number(self, date: [i64; 3]) -> Option<i64> {
        let [year, month, day] = self.0.map(|field| date[field]);
        let (year, since_march) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
        let leap_days = year / 4 - year / 100 + year / 400;
        ((1..=12).contains(&month) && (1..=31).contains(&day))
            .then(|| 365 * year + leap_days + (153 * since_march + 2) / 5 + day)
    }
}

pub(super) fn parse_date(text: &str) -> Option<[i64; 3]> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let text = text.to_lowercase();
    let words = text.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty());
    let month = |word: &str| MONTHS.iter().zip(1..).find(|month| word.starts_with(month.0));
    let mut words: [&str; 3] = words.collect::<Vec<_>>().try_into().ok()?;
    if month(words[0]).is_some() {
        words.swap(0, 1);
    }
    let number = |word: &str| word.parse::<u16>().ok().or(month(word).map(|month| month.1));
    Some([number(words[0])?, number(words[1])?, number(words[2])?].map(i64::from))
}

/// The seconds in `+01:00`, `-0500` or `+01`.
fn parse_zone(text: &str) -> Option<f64> {
    let digits = text.strip_prefix(['+', '-'])?.replace(':', "");
    let number: u16 = format!("{digits:0<4}").parse().ok()?;
    let seconds = 3600.0 * f64::from(number / 100) + 60.0 * f64::from(number % 100);
    Some(if text.starts_with('-') { -seconds } else { seconds })
}
