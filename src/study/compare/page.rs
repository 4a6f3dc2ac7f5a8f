//! The comparison's `report.html`: the fronts overlaid, and their errors against mesh size.

use super::{Comparison, Method, Score};
use crate::output::page::{Axis, Layer, Page, Plot, Style, Tone, Unit, Viewer};
use crate::output::phrases::{count, percent};

const REFERENCE: &str = "Reference";
/// The colours of the methods, in their order, and of the reference.
const COLOURS: [usize; 4] = [1, 3, 2, 0];
const REFERENCE_COLOUR: usize = 7;

pub(super) fn of(comparison: &Comparison) -> Page {
    let (medians, name) = (comparison.medians(), &comparison.model.name);
    let tone = if medians.is_empty() { Tone::Doubtful } else { Tone::Good };
    let mut page = Page::new("compare", name, tone, &comparison.verdict(), &comparison.basis());
    page.warnings(&comparison.warnings);
    if medians.is_empty() {
        return page;
    }
    page.viewer(overlay(comparison, &medians));
    page.heading("Error against mesh size");
    page.plots([
        against_size(&medians, "Greatest distance", Unit::MILLIMETRE, |score| score.max_distance),
        against_size(&medians, "Mean distance", Unit::MILLIMETRE, |score| score.mean_distance),
        against_size(&medians, "Volume error", Unit::PERCENT, |score| score.volume_error),
        against_size(&medians, "Cost of a frame", Unit::new("ms", 1e-3), |score| score.cost),
    ]);
    page.table(Comparison::COLUMNS, comparison.rows());
    page.heading("Error through the fill, on the case's own mesh");
    page.plots([
        against_time(comparison, "Greatest distance", |score| score.max_distance),
        against_time(comparison, "Mean distance", |score| score.mean_distance),
    ]);
    page
}

fn overlay(comparison: &Comparison, medians: &[Score]) -> Viewer {
    let mut viewer = Viewer::new(&comparison.model);
    let layer = |(k, score): (usize, &Score)| Layer {
        key: k.to_string(),
        group: Some(count(score.triangles, "triangle")),
        is_on: score.method != Method::Bfd,
        ..Layer::new(&score.method.to_string(), COLOURS[score.method as usize])
    };
    viewer.layers = medians.iter().enumerate().map(layer).collect();
    viewer.layers.push(Layer { is_dashed: true, ..Layer::new(REFERENCE, REFERENCE_COLOUR) });
    viewer.start = 0.4;
    for (reference, traces) in &comparison.traces {
        let keyed = traces.iter().enumerate().map(|(k, trace)| (k.to_string(), trace));
        for (key, trace) in keyed.chain([(REFERENCE.into(), &reference.bezier)]) {
            viewer.lines(&key, trace.lines.iter().map(|line| line.iter().copied()));
        }
        viewer.end_frame(reference.time, format!("{} filled", percent(reference.filled_fraction)));
    }
    viewer
}

fn against_size(medians: &[Score], title: &str, unit: Unit, value: fn(&Score) -> f64) -> Plot {
    let x = Axis::new("Edge length", Unit::MILLIMETRE).logarithmic();
    let points = medians.iter().rev().filter(|score| value(score) > 0.0);
    let points = points.map(|score| (score.method, [score.edge_length, value(score)]));
    by_method(Plot::new(title, x, Axis::new(title, unit).logarithmic()), points)
}

fn against_time(comparison: &Comparison, title: &str, value: fn(&Score) -> f64) -> Plot {
    let end = comparison.frames.last().map_or(0.0, |frame| frame.0);
    let x = Axis::clock(end);
    let points = comparison.frames.iter().flat_map(|(time, scores)| {
        let own = scores.iter().filter(|score| score.refinement == 0 && value(score) > 0.0);
        own.map(|score| (score.method, [*time, value(score)]))
    });
    by_method(Plot::new(title, x, Axis::new(title, Unit::MILLIMETRE).logarithmic()), points)
}

fn by_method(plot: Plot, points: impl Iterator<Item = (Method, [f64; 2])> + Clone) -> Plot {
    Method::ALL.into_iter().zip(COLOURS).fold(plot, |plot, (method, colour)| {
        let own = points.clone().filter(|point| point.0 == method).map(|point| point.1);
        plot.with(&method.to_string(), Style::Line, colour, own)
    })
}
