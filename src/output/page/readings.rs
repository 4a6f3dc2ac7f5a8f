//! The part of a run's page that shows what its gates, vents and sensors read.

use super::{Axis, Page, Plot, Style, Unit};
use crate::output::phrases::{FREEZING, above_noise, bar, span, volume};
use crate::summary::Port;
use crate::{Model, Readings, Summary};

/// The most ports, or sensors, that a plot shows. It can tell no more apart.
const LINES: usize = 16;

/// A flow that lasts less than this part of the run is a rush, such as a gate starts with.
const RUSH: f64 = 0.1;

/// A plot of flow goes up to this many times the greatest that is no rush.
const HEADROOM: f64 = 2.0;

const FLOW: Unit = Unit::FLOW;

pub(super) fn write(page: &mut Page, model: &Model, summary: &Summary, history: &[Readings]) {
    page.heading("Readings");
    let heat = heat_plots(model, summary.end_time, history);
    page.plots(plots(model, summary.end_time, history).into_iter().chain(heat));
    let (injected, end) = (summary.injected_volume, summary.end_time);
    let gates = model.gates.iter().map(|gate| ("gate", &gate.name, summary.gates[&gate.name]));
    let vents = model.vents.iter().map(|vent| ("vent", &vent.name, summary.vents[&vent.name]));
    page.table(
        ["Port", "Resin through it", "Pressure when the run ended", "Flow then"],
        gates.chain(vents).map(|(kind, name, port)| {
            let flow = FLOW.say(above_noise(port.flow_rate, injected / end));
            [
                format!("{kind} {name}"),
                volume(above_noise(port.volume, injected)),
                bar(port.pressure),
                flow,
            ]
        }),
    );
    let sensors = summary.sensors.iter();
    page.table(
        ["Sensor", "Resin arrived after"],
        sensors
            .map(|(name, sensor)| [name.clone(), sensor.arrival_time.map_or("never".into(), span)]),
    );
}

fn plots(model: &Model, end: f64, history: &[Readings]) -> Vec<Plot> {
    let clock = Axis::clock(end).with_zero();
    let over_time = |read: &dyn Fn(&Readings) -> f64| -> Vec<[f64; 2]> {
        history.iter().map(|readings| [readings.time, read(readings)]).collect()
    };
    let filled = Axis::new("Filled", Unit::PERCENT).with_zero().reaching(1.0);
    let fill = Plot::new("Fill", clock.clone(), filled);
    let fill = fill.with("", Style::Line, 0, over_time(&|readings| readings.filled_fraction));

    let (mut rate, ceiling) =
        (Axis::new("Flow rate", FLOW).with_zero(), flow_ceiling(end, history));
    rate.ceiling = ceiling;
    let peak = history.iter().map(greatest_flow).fold(0.0, f64::max);
    let top = peak.min(ceiling.unwrap_or(peak));
    let cut = if peak > top { "the rush as a gate opens is off the top" } else { "" };
    let mut flow = Plot::new("Flow", clock.clone(), rate).remarking(cut.into());
    let absolute = Axis::new("Absolute pressure", Unit::BAR).reaching(model.air_pressure());
    let mut pressure = Plot::new("Pressure at the ports", clock.clone(), absolute.clone());
    let gates = model.gates.iter().map(|gate| format!("gate {}", gate.name));
    let vents = model.vents.iter().map(|vent| format!("vent {}", vent.name));
    for (k, name) in gates.chain(vents).take(LINES).enumerate() {
        let port = |readings: &Readings| -> Port {
            readings.gates.iter().chain(&readings.vents).nth(k).copied().unwrap_or_default()
        };
        let flows = over_time(&|readings| above_noise(port(readings).flow_rate, top));
        flow = flow.with(&name, Style::Line, k, flows);
        pressure =
            pressure.with(&name, Style::Line, k, over_time(&|readings| port(readings).pressure));
    }
    let mut sensors = Plot::new("Pressure at the sensors", clock, absolute);
    for (k, sensor) in model.sensors.iter().take(LINES).enumerate() {
        sensors =
            sensors.with(&sensor.name, Style::Line, k, over_time(&|readings| readings.sensors[k]));
    }
    [fill, flow, pressure]
        .into_iter()
        .chain((!model.sensors.is_empty()).then_some(sensors))
        .collect()
}

/// The temperatures and the cure, if the run has heat transfer.
fn heat_plots(model: &Model, end: f64, history: &[Readings]) -> Vec<Plot> {
    let Some(heating) = &model.heating else { return Vec::new() };
    let clock = Axis::clock(end).with_zero();
    let over_time = |read: &dyn Fn(&Readings) -> Option<f64>| -> Vec<[f64; 2]> {
        history.iter().filter_map(|readings| Some([readings.time, read(readings)?])).collect()
    };
    let celsius =
        |read: &dyn Fn(&Readings) -> Option<f64>| over_time(&|row| Some(read(row)? - FREEZING));
    let mould =
        |row: &Readings| heating.zones.iter().map(|zone| zone.mould.at(row.time)).reduce(f64::max);
    let mut temperature =
        Plot::new("Temperature", clock.clone(), Axis::new("Temperature", Unit::CELSIUS))
            .with("hottest point", Style::Line, 0, celsius(&|row| row.max_temperature))
            .with("mould", Style::Line, 1, celsius(&mould));
    for (k, sensor) in model.sensors.iter().take(LINES - 2).enumerate() {
        let line = celsius(&|row| row.sensor_temperatures.get(k).copied());
        temperature = temperature.with(&sensor.name, Style::Line, k + 2, line);
    }
    let cure = Plot::new("Cure", clock, Axis::new("Cure", Unit::PERCENT).with_zero())
        .with("least", Style::Line, 0, over_time(&|row| Some(row.cure?.min)))
        .with("most", Style::Line, 1, over_time(&|row| Some(row.cure?.max)));
    [temperature].into_iter().chain(heating.kinetics.map(|_| cure)).collect()
}

fn greatest_flow(readings: &Readings) -> f64 {
    readings.gates.iter().chain(&readings.vents).map(|port| port.flow_rate).fold(0.0, f64::max)
}

/// The flow beyond which a plot need not go, so that rushes do not flatten the rest of its lines.
fn flow_ceiling(end: f64, history: &[Readings]) -> Option<f64> {
    let steps =
        history.windows(2).map(|pair| (greatest_flow(&pair[1]), pair[1].time - pair[0].time));
    let mut steps: Vec<(f64, f64)> = steps.filter(|step| step.0 > 0.0).collect();
    steps.sort_by(|a, b| b.0.total_cmp(&a.0));
    // A run may go on long after its gates have shut, and only the time that they were open counts.
    let is_driven = |readings: &&Readings| readings.gates.iter().any(|gate| gate.flow_rate > 0.0);
    let mut left = RUSH * history.iter().rfind(is_driven).map_or(end, |last| last.time);
    let lasting = steps.into_iter().find(|&(_, duration)| {
        left -= duration;
        left <= 0.0
    });
    lasting.map(|(flow, _)| HEADROOM * flow)
}
