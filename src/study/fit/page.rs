//! The fit's `report.html`: the values, and measured against computed for each sensor.

use super::data::{Data, Series, rms};
use super::experiment::Computed;
use super::probe::Kind;
use crate::output::page::{Axis, Page, Plot, Style, Tone, Unit};

/// The heads of the table of unknowns.
pub(super) const HEADER: [&str; 4] = ["Unknown", "Fitted", "Standard deviation", "Start"];

/// The colours of what was measured and of what was computed.
const MEASURED: usize = 1;
const COMPUTED: usize = 0;

/// A log of more readings than this is drawn as a line, since its dots would merge.
const MOST_DOTS: usize = 300;

/// What the page says.
pub(super) struct Words<'a> {
    pub name: &'a str,
    pub verdict: String,
    pub detail: String,
    /// The rows under [`HEADER`].
    pub values: Vec<[String; 4]>,
    pub warnings: &'a [String],
    pub is_poor: bool,
    /// The name of each test.
    pub tests: &'a [String],
    pub inputs: &'a str,
}

pub(super) fn of(words: Words, data: &Data, computed: &Computed) -> Page {
    let tone = match words.warnings {
        _ if words.is_poor => Tone::Bad,
        [] => Tone::Good,
        _ => Tone::Doubtful,
    };
    let mut page = Page::new("fit", words.name, tone, &words.verdict, &words.detail);
    page.warnings(words.warnings);
    if !words.values.is_empty() {
        page.table(HEADER, words.values);
        page.paragraph(
            "The truth lies within two standard deviations about 19 times in 20, if the rest of \
             the case is right. An error in a key that was not fitted, such as the viscosity, is \
             not counted.",
        );
    }
    for (test, name) in words.tests.iter().enumerate() {
        let name = if words.tests.len() > 1 { format!(": {name}") } else { String::new() };
        page.heading(&format!("Measured against computed{name}"));
        let (arrivals, logs): (Vec<&Series>, Vec<_>) = data
            .series
            .iter()
            .filter(|series| series.test == test)
            .partition(|series| series.kind == Kind::ArrivalTime);
        let times = arrivals.iter().map(|series| {
            let row = series.rows.start;
            let came = (!computed.unreached.contains(&row)).then(|| computed.values[row]);
            (series.name.as_str(), data.readings[row][1], came)
        });
        let times: Vec<_> = times.collect();
        let plots = logs.iter().map(|series| log_plot(series, data, computed));
        page.plots((!times.is_empty()).then(|| arrival_plot(&times)).into_iter().chain(plots));
        let second = Kind::ArrivalTime.unit().0;
        let rows = times.iter().map(|&(name, seen, came)| {
            let late = came.map_or(String::new(), |came| second.say(came - seen));
            [
                name.into(),
                second.say(seen),
                came.map_or("never".into(), |came| second.say(came)),
                late,
            ]
        });
        page.table(["Resin reaches", "Measured", "Computed", "Misfit"], rows);
    }
    page.listing("The file of this fit", words.inputs);
    page
}

fn log_plot(series: &Series, data: &Data, computed: &Computed) -> Plot {
    let (readings, values) =
        (&data.readings[series.rows.clone()], &computed.values[series.rows.clone()]);
    let (unit, zero) = series.kind.unit();
    let time = Axis::new("Time", Unit::of_time(readings[readings.len() - 1][0])).with_zero();
    let mut label = series.kind.words();
    label[..1].make_ascii_uppercase();
    if series.kind == Kind::Pressure {
        label += ", absolute";
    }
    let title = series.name.strip_prefix("sensor.").and_then(|name| name.rsplit_once('.'));
    let misfit = rms(readings.iter().zip(values).map(|(reading, value)| value - reading[1]));
    let style = if readings.len() > MOST_DOTS { Style::Line } else { Style::Dots };
    Plot::new(title.map_or(&series.name, |parts| parts.0), time, Axis::new(&label, unit))
        .remarking(format!("misfit {}", unit.say(misfit)))
        .with(
            "Measured",
            style,
            MEASURED,
            readings.iter().map(|&[time, value]| [time, value - zero]),
        )
        .with(
            "Computed",
            Style::Line,
            COMPUTED,
            readings.iter().zip(values).map(|(at, value)| [at[0], value - zero]),
        )
}

/// `times` has each place's name, and when resin came in the test and in the run.
fn arrival_plot(times: &[(&str, f64, Option<f64>)]) -> Plot {
    let latest = times.iter().map(|time| time.1).fold(0.0, f64::max);
    let axis = |label| Axis::new(label, Unit::of_time(latest)).with_zero();
    Plot::new("Arrival times", axis("Measured"), axis("Computed"))
        .with(
            "A perfect match",
            Style::Line,
            COMPUTED,
            (0..=20).map(|k| [latest * f64::from(k) / 20.0; 2]),
        )
        .with(
            "Each place",
            Style::Dots,
            MEASURED,
            times.iter().filter_map(|time| Some([time.1, time.2?])),
        )
}
