//! `report.html` for one run: the verdict, the part, the readings and the inputs.

use std::borrow::Cow;
use std::path::Path;

use super::section::Section;
use super::{
    Colours, Field, Layer, Page, Symbol, Tone, Unit, Viewer, bill, inputs, readings, timeline,
};
use crate::case::model::FrontMethod;
use crate::output::phrases::{self, area, bar, count, figure, percent, point, span, volume};
use crate::summary::Range;
use crate::{Frame, Model, Readings, Result, Side, Status, Summary};

const CURE: &str = "Cure";
const TEMPERATURE: &str = "Temperature";
const PEAK: &str = "Peak temperature";
const THICKNESS: &str = "Thickness";
const FIBRE: &str = "Fibre fraction";
const LAG: &str = "Lag of the bottom";
/// The keys of the arrival time and of the fill fraction in each face.
const ON_TOP: [&str; 2] = ["Arrival on top", "fill on top"];
const AT_BOTTOM: [&str; 2] = ["Arrival at the bottom", "fill at the bottom"];
const TOP_FRONT: &str = "Front on top";
const FRONT: &str = "Bézier front";
const SAWTOOTH: &str = "Sawtooth";
const ISO_AGE: &str = "Iso-age lines";

/// The most dry spots, or places that fill last, that are marked.
const MARKS: usize = 200;

/// Takes a run's frames as they come, in bounded memory.
pub(crate) struct Report<'a> {
    model: Cow<'a, Model>,
    viewer: Viewer,
    /// Whether the thickness changes from frame to frame.
    is_bagged: bool,
    /// The latest frame's arrival times and thickness.
    latest: [Vec<f64>; 2],
    /// Its arrival times on top and at the bottom, and the section, if the part has layers.
    faces: Option<[Vec<f64>; 2]>,
    section: Option<Section>,
}

impl<'a> Report<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self::of(Cow::Borrowed(model))
    }

    pub fn of(model: Cow<'a, Model>) -> Self {
        let is_bagged = model.is_bagged();
        let viewer = Viewer::new(&model);
        Self { model, viewer, is_bagged, latest: Default::default(), faces: None, section: None }
    }

    pub fn add(&mut self, frame: &Frame) {
        let (viewer, nodes) = (&mut self.viewer, &self.model.mesh.surface.nodes);
        viewer.on_nodes(Viewer::FILL, &frame.fill_fraction);
        viewer.on_nodes(Field::PRESSURE, &frame.pressure);
        viewer.on_nodes(Field::AGE, &frame.age);
        if let Some(cure) = &frame.cure {
            viewer.on_nodes(CURE, cure);
        }
        for (key, field) in [(TEMPERATURE, &frame.temperature), (PEAK, &frame.peak_temperature)] {
            if let Some(kelvin) = field {
                viewer.on_nodes(
                    key,
                    &Vec::from_iter(kelvin.iter().map(|value| value - phrases::FREEZING)),
                );
            }
        }
        if self.is_bagged {
            viewer.on_triangles(THICKNESS, &frame.thickness);
            viewer.on_triangles(FIBRE, &frame.fibre_fraction);
        }
        let fronts = &frame.fronts;
        let remark = format!("{} filled", percent(frame.filled_fraction));
        let chains = |is_on_top: bool| {
            let own =
                fronts.chains.iter().filter(move |c| (c.side == Some(Side::Top)) == is_on_top);
            own.map(|chain| chain.line.iter().copied())
        };
        viewer.lines(FRONT, chains(false));
        if let Some(solid) = &frame.solid {
            let levels = self.model.levels();
            for ([_, key], level) in [(AT_BOTTOM, 0), (ON_TOP, levels - 1)] {
                let fill =
                    |vertex: usize| solid.fill_fraction[solid.shape.nodes[vertex * levels + level]];
                viewer.on_nodes(key, &Vec::from_iter((0..nodes.len()).map(fill)));
            }
            viewer.lines(TOP_FRONT, chains(true));
            let section =
                self.section.get_or_insert_with(|| Section::new(&self.model, &solid.shape));
            section.add(solid, frame.time, remark.clone());
            self.faces = frame
                .arrival_time_top
                .clone()
                .zip(frame.arrival_time_bottom.clone())
                .map(Into::into);
        }
        viewer.lines(ISO_AGE, fronts.iso_age.iter().map(|iso| iso.chain.line.iter().copied()));
        viewer.lines(SAWTOOTH, fronts.sawtooth.iter().map(|edge| edge.map(|node| nodes[node])));
        viewer.end_frame(frame.time, remark);
        self.latest[0].clone_from(&frame.arrival_time);
        self.latest[1].clone_from(&frame.thickness);
    }

    pub fn write(self, path: &Path, summary: &Summary, history: &[Readings]) -> Result<()> {
        self.into_page(summary, history).write(path)
    }

    pub fn into_page(mut self, summary: &Summary, history: &[Readings]) -> Page {
        let model = &*self.model.clone();
        let (tone, detail) = match summary.status {
            Status::Filled if summary.gel_margin.is_some_and(|margin| margin < 0.0) => {
                let detail = "The oldest resin had gelled by then, so there is no margin at all.";
                (Tone::Doubtful, format!("{detail} {}", how_it_filled(model, summary)))
            }
            Status::Filled => (Tone::Good, how_it_filled(model, summary)),
            Status::Stopped => (Tone::Doubtful, summary.reason.clone()),
            _ => (Tone::Bad, summary.reason.clone()),
        };
        let mut page = Page::new("run", &model.name, tone, &phrases::verdict(summary), &detail);
        page.facts(facts(summary, history));
        page.warnings(&summary.warnings);
        dry_places(&mut page, model, summary);
        let section = self.section.take();
        page.viewer(self.into_viewer(summary));
        section.into_iter().for_each(|section| section.write(&mut page, model, summary));
        bill::write(&mut page, model, summary);
        timeline::write(&mut page, model, summary);
        zones(&mut page, model, summary);
        readings::write(&mut page, model, summary, history);
        inputs::write(&mut page, model);
        page
    }

    fn into_viewer(self, summary: &Summary) -> Viewer {
        let Self { model, mut viewer, is_bagged, latest: [arrival, thickness], faces, .. } = self;
        viewer.on_nodes(Viewer::ARRIVAL, &arrival);
        if !is_bagged {
            viewer.on_triangles(THICKNESS, &thickness);
        }
        let time = Unit::of_time(summary.end_time);
        viewer.fields = Field::of_run(time);
        viewer.fields.extend([
            Field::of_resin(CURE, Unit::PERCENT, Colours::Embers),
            Field::of_part(TEMPERATURE, Unit::CELSIUS, Colours::Plasma),
            Field::of_part(PEAK, Unit::CELSIUS, Colours::Plasma),
            Field::of_part(THICKNESS, Unit::MILLIMETRE, Colours::Cividis),
            Field::of_part(FIBRE, Unit::PERCENT, Colours::Cividis),
        ]);
        if let Some([top, bottom]) = &faces {
            viewer.on_nodes(ON_TOP[0], top);
            viewer.on_nodes(AT_BOTTOM[0], bottom);
            viewer.on_nodes(
                LAG,
                &Vec::from_iter(bottom.iter().zip(top).map(|(bottom, top)| bottom - top)),
            );
            let face = |wet_by: [&'static str; 2]| Field {
                wet_by,
                ..Field::of_resin(wet_by[0], time, Colours::Viridis)
            };
            let lag = Field { wet_by: AT_BOTTOM, ..Field::of_resin(LAG, time, Colours::Embers) };
            viewer.fields.splice(..1, [face(AT_BOTTOM), face(ON_TOP), lag]);
        }
        let has_chains = model.front.method != FrontMethod::None;
        viewer.layers = vec![
            Layer { is_on: false, is_dashed: true, ..Layer::new(ISO_AGE, 2) },
            Layer { is_on: !has_chains, leaves_trail: true, ..Layer::new(SAWTOOTH, 1) },
            Layer { is_dashed: true, ..Layer::new(TOP_FRONT, 3) },
            Layer { leaves_trail: true, ..Layer::new(FRONT, 0) },
        ];
        if let Some(layer) = viewer.layers.last_mut().filter(|_| faces.is_some()) {
            layer.name = "Front at the bottom".into();
        }
        for (spot, number) in summary.dry_spots.iter().zip(1..=MARKS) {
            viewer.mark(Symbol::Dry, format!("dry spot {number}"), spot.centre, spot.trapped_at);
        }
        let ended_at = summary.fill_time.unwrap_or(summary.end_time);
        for (place, number) in
            summary.unfilled.iter().zip(1..=MARKS).filter(|(place, _)| !place.scrap)
        {
            viewer.mark(Symbol::Last, format!("left dry {number}"), place.centre, ended_at);
        }
        if model.vents.is_empty() {
            for last in summary.last_to_fill.iter().rev().take(MARKS) {
                viewer.mark(Symbol::Last, "last to fill".into(), last.at, last.time);
            }
        }
        viewer
    }
}

fn how_it_filled(model: &Model, summary: &Summary) -> String {
    let places = summary.last_to_fill.iter().rev().map(|last| point(model, last.at));
    match phrases::places("A vent belongs at each place that filled last", places) {
        Some(vents) if model.vents.is_empty() => {
            format!("The case has no vent, so air escaped everywhere. {vents}.")
        }
        _ if summary.unfilled.is_empty() && summary.dry_spots.is_empty() => {
            "No air is left trapped.".into()
        }
        _ => format!("{} No air is trapped in the part.", summary.reason),
    }
}

/// The tables of trapped air, and of what was dry but still reached a vent.
fn dry_places(page: &mut Page, model: &Model, summary: &Summary) {
    let label = |number: usize, scrap: bool| match scrap {
        true => format!("{number}, in scrap"),
        false => number.to_string(),
    };
    page.table(
        ["Dry spot", "Area", "Centre", "Trapped after", "Air pressure"],
        summary.dry_spots.iter().zip(1..).map(|(spot, number)| {
            let (at, when) =
                (phrases::dry_place(model, spot.centre, spot.side), span(spot.trapped_at));
            [label(number, spot.scrap), area(spot.area), at, when, bar(spot.pressure)]
        }),
    );
    // Scrap is left dry by design, and in many places, so it has one row.
    let in_part = summary.unfilled.iter().zip(1..=MARKS).filter(|(place, _)| !place.scrap);
    let in_part = in_part.map(|(place, number)| {
        [number.to_string(), area(place.area), phrases::dry_place(model, place.centre, place.side)]
    });
    let in_scrap: Vec<f64> =
        summary.unfilled.iter().filter(|place| place.scrap).map(|place| place.area).collect();
    let in_scrap = (!in_scrap.is_empty())
        .then(|| ["in scrap".into(), area(in_scrap.iter().sum()), count(in_scrap.len(), "place")]);
    page.table(["Left dry when filling ended", "Area", "Around"], in_part.chain(in_scrap));
}

/// The table of when each zone was wet, if there are several.
fn zones(page: &mut Page, model: &Model, summary: &Summary) {
    let zones = model.zones.iter().filter(|_| model.zones.len() > 1).map(|zone| {
        let wet_at = summary.zones.get(&zone.name).and_then(|zone| zone.wet_at);
        let name = if zone.scrap { format!("{} (scrap)", zone.name) } else { zone.name.clone() };
        [name, wet_at.map_or("not when the run ended".into(), span)]
    });
    page.table(["Zone", "Wet after"], zones);
}

fn facts(summary: &Summary, history: &[Readings]) -> Vec<(&'static str, String, String)> {
    let mass = summary.injected_mass.map(phrases::mass);
    let lost = phrases::vented(summary).map(|lost| format!("{lost} vented"));
    let resin: Vec<_> = mass.into_iter().chain(lost).collect();
    let dry = match (summary.spots_in_part().count(), summary.dry_spots.len()) {
        (_, 0) => ("None".into(), String::new()),
        (0, in_scrap) => ("None".into(), format!("but {in_scrap} in scrap")),
        (spots, _) => (area(summary.dry_area()), format!("in {}", count(spots, "spot"))),
    };
    let pores = format!("of {} of pores", volume(summary.pore_volume));
    let mut facts = vec![
        ("Filled", percent(summary.filled_fraction), pores),
        ("Resin injected", volume(summary.injected_volume), resin.join(", ")),
        ("Dry spots", dry.0, dry.1),
    ];
    let age = summary.age.map(|age| phrases::spans([age.max, age.mean]));
    let when = phrases::at_end(summary);
    facts.extend(
        age.map(|[oldest, mean]| ("Oldest resin", oldest, format!("{when}; {mean} on average"))),
    );
    facts.extend(summary.gel_margin.map(|margin| {
        ("Margin to gel", span(margin), "for the oldest resin, when filling ended".into())
    }));
    facts.extend(summary.temperature.map(|peak| {
        ("Peak temperature", phrases::celsius(peak.max), format!("after {}", span(peak.time)))
    }));
    facts.extend(summary.cure.map(|cure| {
        ("Cure", format!("{}%", phrases::between(100.0 * cure.min, 100.0 * cure.max)), when.clone())
    }));
    facts.extend(
        summary
            .demould_time
            .map(|time| ("Demould after", span(time), "when all of it is cured".into())),
    );
    let force = history.iter().map(|readings| readings.clamping_force).fold(0.0, f64::max);
    if force > 1.0 {
        facts.push(("Clamping force", format!("{} kN", figure(force / 1e3)), "at its peak".into()));
    }
    let range = |Range { min, max }, unit| phrases::between(min / unit, max / unit);
    let fibre = format!("{}% fibre, {when}", range(summary.fibre_fraction, 0.01));
    facts.push(("Thickness", format!("{} mm", range(summary.thickness, 1e-3)), fibre));
    facts
}
