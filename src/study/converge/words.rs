//! Whether to trust a verdict, and what to change if not.

use std::fmt;

use super::error::Series;
use super::figures::{Convergence, Headline, Rerun};
use crate::case::model::Drive;
use crate::output::page::Unit;
use crate::output::phrases::{area, celsius, figure, span, table, volume};
use crate::{Model, Summary};

/// The greatest error that is trusted in the fill time or the resin, as a part of it. Permeability
/// itself is seldom known better.
const TRUSTED_ERROR: f64 = 0.05;

/// The figures that a verdict stands on.
const DECISIVE: [Headline; 3] =
    [Headline::FillTime, Headline::InjectedVolume, Headline::DemouldTime];

impl Headline {
    fn label(self) -> &'static str {
        match self {
            Self::FillTime => "fill time",
            Self::InjectedVolume => "resin injected",
            Self::VentedVolume => "resin vented",
            Self::FilledFraction => "filled",
            Self::DryArea => "dry spots",
            Self::GelMargin => "margin to gel",
            Self::PeakTemperature => "peak temperature",
            Self::DemouldTime => "time to demould",
        }
    }

    fn say(self, value: f64) -> String {
        match self {
            Self::FillTime => format!("{} s", figure(value)),
            Self::GelMargin | Self::DemouldTime => span(value),
            Self::PeakTemperature => celsius(value),
            Self::InjectedVolume | Self::VentedVolume => volume(value),
            Self::FilledFraction => format!("{}%", figure(100.0 * value)),
            Self::DryArea => area(value),
        }
    }

    fn say_error(self, series: &Series) -> String {
        let error = rough(series.error());
        match self {
            Self::GelMargin | Self::DemouldTime => {
                let unit = Unit::of_time(series.written.abs());
                unit.say(unit.size * rough(series.error() / unit.size))
            }
            Self::PeakTemperature => format!("{} K", figure(error)),
            _ => self.say(error),
        }
    }
}

/// An error, to the two figures that it is worth.
fn rough(error: f64) -> f64 {
    format!("{error:.1e}").parse().unwrap_or(error)
}

/// An error as a percentage of its figure.
fn relative(series: &Series) -> String {
    match 100.0 * series.error() / series.written.abs() {
        ..0.01 => "0.01%".into(),
        percent => format!("{}%", figure(rough(percent))),
    }
}

/// The verdict on runs that leave no [`doubt`].
pub(super) fn trust(runs: &[Rerun]) -> String {
    let within = DECISIVE.iter().filter_map(|&headline| {
        let series = Series::new(runs, headline).filter(|series| series.written > 0.0)?;
        Some(format!(", and the {} is good to {}", headline.label(), relative(&series)))
    });
    let within: Vec<String> = within.collect();
    let within = within.concat().replacen(", and", ",", within.len().saturating_sub(1));
    format!("Trust the verdict: every run ends as `{}`{within}.", runs[0].status.as_str())
}

/// Why the verdict of the case as written, whose run gave `summary`, is not to be trusted.
pub(super) fn doubt(model: &Model, summary: &Summary, runs: &[Rerun]) -> Option<String> {
    let (cause, is_of_steps) = changed_status(runs).or_else(|| wide_error(runs)).or_else(|| {
        let cause = "the solver fell short of its tolerance, as the run's warnings say";
        (runs[0].unconverged > 0).then(|| (cause.into(), true))
    })?;
    let remedy = match is_of_steps {
        true => format!("set `solver.tolerance = {:.0e}`", runs[1].tolerance),
        false => mesh_remedy(model, summary),
    };
    Some(format!("Do not trust the verdict yet: {cause}; {remedy}, and converge again."))
}

/// The first run that ends otherwise, in words, and whether its tolerance alone did that.
fn changed_status(runs: &[Rerun]) -> Option<(String, bool)> {
    let other = runs.iter().find(|run| run.status != runs[0].status)?;
    let is_of_steps = other.triangles == runs[0].triangles;
    let how = match is_of_steps {
        true => "at a tighter tolerance".into(),
        false => format!("on {} triangles", other.triangles),
    };
    let [written, other] = [&runs[0], other].map(|run| run.status.as_str());
    Some((format!("the case ends as `{written}`, but as `{other}` {how}"), is_of_steps))
}

/// The first figure that is too uncertain, in words, and whether that is mostly the steps' doing.
fn wide_error(runs: &[Rerun]) -> Option<(String, bool)> {
    let of_steps = |series: &Series| series.step_error() > series.mesh_error();
    let decisive = DECISIVE.iter().find_map(|&headline| {
        let series = Series::new(runs, headline)?;
        let cause = format!("the {} may be out by {}", headline.label(), relative(&series));
        (series.error() > TRUSTED_ERROR * series.written).then(|| (cause, of_steps(&series)))
    });
    decisive.or_else(|| {
        let margin = Series::new(runs, Headline::GelMargin)?;
        let cause = "the margin to gel is smaller than its own error".into();
        (margin.error() > margin.written.abs()).then(|| (cause, of_steps(&margin)))
    })
}

/// What makes an answer depend less on the mesh.
fn mesh_remedy(model: &Model, summary: &Summary) -> String {
    let bare = model.gates.iter().find(|gate| {
        gate.hole.is_none() && gate.nodes.len() == 1 && matches!(gate.drive, Drive::Pressure(_))
    });
    let on_runner = |node: &usize| {
        model.runners.iter().any(|runner| runner.lines.as_flattened().contains(node))
    };
    let halve = "halve the mesh's edges, by `mesh.size` or `mesh.refine`";
    match bare.filter(|gate| !on_runner(&gate.nodes[0])) {
        Some(gate) => format!(
            "give gate \"{}\" a `diameter`, since a bare node shrinks with the mesh",
            gate.name
        ),
        None if summary.unfilled.iter().any(|place| !place.scrap)
            && summary.vented_volume > 0.0 =>
        {
            format!("mark what will be trimmed off as `scrap`, or {halve}")
        }
        None => halve.into(),
    }
}

impl fmt::Display for Convergence {
    /// A table of the runs and the errors, and then the verdict.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |label: &str, cell: &dyn Fn(&Rerun) -> String, last: String| -> Vec<String> {
            [label.to_owned()].into_iter().chain(self.runs.iter().map(cell)).chain([last]).collect()
        };
        let mut rows = vec![
            row("triangles", &|run| run.triangles.to_string(), String::new()),
            row("tolerance", &|run| format!("{:.0e}", run.tolerance), String::new()),
            row("status", &|run| run.status.as_str().into(), "error as written".into()),
        ];
        if self.runs[0].layers.is_some() {
            rows.insert(
                1,
                row("layers", &|run| run.layers.unwrap_or(1).to_string(), String::new()),
            );
        }
        for headline in Headline::ALL {
            let value = |run: &Rerun| run.figures[headline.key()];
            let is_telling = |value: f64| match headline {
                Headline::FilledFraction => value < 1.0,
                _ => value != 0.0,
            };
            if self.runs.iter().filter_map(value).any(is_telling) {
                let cell = |run: &Rerun| value(run).map_or("-".into(), |value| headline.say(value));
                let error = Series::new(&self.runs, headline);
                let error = error.map(|series| format!("± {}", headline.say_error(&series)));
                rows.push(row(headline.label(), &cell, error.unwrap_or("not known".into())));
            }
        }
        write!(f, "{}\n\n{}", table(&rows), self.verdict)
    }
}
