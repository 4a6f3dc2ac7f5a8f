//! Quantities and results in words, in the units that a moulder would use. The pages and the
//! command line share them. They are no part of the library's interface, and may change.

use super::page::Unit;
use crate::summary::{DrySide, ResinUse, Unfilled};
use crate::{Model, Status, Summary};

/// How many places of one kind to name before counting the rest.
const PLACES: usize = 5;

/// An amount that is less than this part of its whole would not show in four figures of that.
const TOO_LITTLE: f64 = 1e-4;

/// An amount, or zero if it is too little beside `whole` to be more than the solver's noise.
pub(crate) fn above_noise(amount: f64, whole: f64) -> f64 {
    if amount.abs() > TOO_LITTLE * whole.abs() { amount } else { 0.0 }
}

/// Where a dry place is on the part, and in its thickness.
pub(crate) fn dry_place(model: &Model, centre: [f64; 3], side: Option<DrySide>) -> String {
    let depth = side.map_or("", |side| match side {
        DrySide::Bottom => ", on the bottom side",
        DrySide::Top => ", on the top side",
        DrySide::Both => ", through the thickness",
        DrySide::Inside => ", within the thickness",
    });
    point(model, centre) + depth
}

/// 0 °C, in kelvin.
pub(crate) const FREEZING: f64 = 273.15;

/// A temperature that is given in kelvin.
pub(crate) fn celsius(temperature: f64) -> String {
    format!("{:.1} °C", temperature - FREEZING)
}

/// A number to four significant figures.
pub fn figure(value: f64) -> String {
    crate::case::words::figure(value + 0.0)
}

/// A range, or one number if its ends read the same.
pub fn between(low: f64, high: f64) -> String {
    let [from, to] = [low, high].map(|end| figure(format!("{end:.2e}").parse().unwrap_or(end)));
    if from == to { figure(0.5 * (low + high)) } else { format!("{from} to {to}") }
}

pub fn count(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// A time in the one unit that suits it.
pub fn span(seconds: f64) -> String {
    Unit::of_time(seconds.abs()).say(seconds)
}

/// Times that are read together, in the unit that suits the first.
pub fn spans<const N: usize>(seconds: [f64; N]) -> [String; N] {
    seconds.map(|time| Unit::of_time(seconds[0]).say(time))
}

/// A time in seconds, and in minutes or hours too if it is long.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{} s", figure(seconds)),
        ..Unit::HOURS_FROM => format!("{} s ({:.1} min)", figure(seconds), seconds / 60.0),
        _ => format!("{} s ({})", figure(seconds), span(seconds)),
    }
}

pub fn area(area: f64) -> String {
    if area < 0.1 {
        format!("{} cm²", figure(area * 1e4))
    } else {
        format!("{} m²", figure(area))
    }
}

/// An amount in its `unit`, or in `thousandths` of that if it would read as less than 1.
fn metric(amount: f64, unit: &str, thousandths: &str) -> String {
    /// The least amount that is 1 to four figures.
    const ONE: f64 = 0.99995;
    match amount.abs() {
        ..ONE => format!("{} {thousandths}", figure(amount * 1e3)),
        _ => format!("{} {unit}", figure(amount)),
    }
}

pub fn volume(volume: f64) -> String {
    metric(volume * 1e3, "L", "mL")
}

/// A volume of resin, with its mass if that is known.
pub fn resin(amount: f64, mass: Option<f64>) -> String {
    volume(amount)
        + &mass.map(|kilograms| format!(" ({})", self::mass(kilograms))).unwrap_or_default()
}

/// The resin that left by the vents, unless it is too little to show in what was injected.
pub fn vented(summary: &Summary) -> Option<String> {
    (summary.vented_volume > TOO_LITTLE * summary.injected_volume)
        .then(|| volume(summary.vented_volume))
}

/// Each use of resin that is more than a trace, in words, with its volume.
pub(crate) fn uses(resin_use: &ResinUse) -> impl Iterator<Item = (&'static str, f64)> {
    let labels = ["part", "scrap", "flow media", "runners", "hoses", "vented"];
    let least = TOO_LITTLE * resin_use.total();
    labels.into_iter().zip(resin_use.items().map(|item| item.1)).filter(move |item| item.1 > least)
}

/// Where resin goes, in a line, unless it all goes into the part.
pub fn bill(resin_use: &ResinUse, density: Option<f64>) -> Option<String> {
    let say =
        |amount: f64| density.map_or_else(|| volume(amount), |density| mass(density * amount));
    let items: Vec<_> =
        uses(resin_use).map(|(label, amount)| format!("{label} {}", say(amount))).collect();
    (items.len() > 1).then(|| items.join(", "))
}

pub fn mass(mass: f64) -> String {
    metric(mass, "kg", "g")
}

/// The resin's density, if the case gives it.
pub fn density(model: &Model) -> Option<f64> {
    model.resin.density
}

/// The moment at which a run ended, in words that tell it from the end of filling.
pub(crate) fn at_end(summary: &Summary) -> String {
    match summary.fill_time {
        Some(time) if time == summary.end_time => "when filling ended".into(),
        _ => format!("when the run ended, after {}", span(summary.end_time)),
    }
}

pub fn bar(pressure: f64) -> String {
    format!("{} bar", figure(pressure / 1e5))
}

/// Rounded down, so that a mould with a dry spot never reads 100%.
pub fn percent(fraction: f64) -> String {
    format!("{}%", (fraction * 1e4 + 1e-6).floor() / 100.0)
}

/// A share of a whole, to a tenth of a percent unless that would read as none or all.
pub fn share(fraction: f64) -> String {
    match (fraction * 1e3).round() {
        0.0 if fraction > 0.0 => "under 0.1%".into(),
        1000.0 if fraction < 1.0 => "over 99.9%".into(),
        tenths => format!("{}%", tenths / 10.0),
    }
}

/// A point as it would be typed in the case: in the mesh's unit, and with no z on a flat part.
pub fn point(model: &Model, at: [f64; 3]) -> String {
    let (name, size) = &model.mesh_unit;
    let is_flat = model.mesh.nodes().all(|node| node[2] == 0.0);
    // To four or five figures of the part's size, however far from the origin it lies.
    let [low, high] = model.mesh.bounds();
    let longest = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
    let steps = 10_f64.powf(4.0 - (longest / size).log10().round()).max(1.0);
    let coordinates = at.map(|x| ((x / size * steps).round() / steps + 0.0).to_string());
    format!("[{}] {name}", coordinates[..if is_flat { 2 } else { 3 }].join(", "))
}

pub fn places(label: &str, places: impl ExactSizeIterator<Item = String>) -> Option<String> {
    let more = places.len().saturating_sub(PLACES);
    let named: Vec<_> =
        places.take(PLACES).chain((more > 0).then(|| format!("and {more} more"))).collect();
    (!named.is_empty()).then(|| format!("{label}: {}", named.join("; ")))
}

/// Rows in columns that line up.
pub fn table(rows: &[impl AsRef<[String]>]) -> String {
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.as_ref().get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> =
        (0..rows.first().map_or(0, |row| row.as_ref().len())).map(width).collect();
    let line = |row: &[String]| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(|row| line(row.as_ref())).collect::<Vec<_>>().join("\n")
}

/// The line that starts a run.
pub fn opening(model: &Model) -> String {
    let air = model.air_pressure();
    let drive = match model.driving_pressure() {
        Some(drive) => format!(
            "driving pressure {} (gate {}, air {}, both absolute)",
            bar(drive),
            bar(air + drive),
            bar(air)
        ),
        None => format!("driving pressure as the flow rate needs (air {} absolute)", bar(air)),
    };
    let triangles = count(model.mesh().triangle_count(), "triangle");
    let layers =
        model.layering.as_ref().map(|_| format!(" in {}", count(model.levels() - 1, "layer")));
    format!("{}: {drive}, on {triangles}{}", model.name(), layers.unwrap_or_default())
}

/// How a run ended, and when.
pub fn verdict(summary: &Summary) -> String {
    let how = match (summary.status, summary.fill_time) {
        (Status::Filled, Some(time)) => return format!("Filled in {}", duration(time)),
        (Status::DrySpots, _) => count(summary.spots_in_part().count(), "dry spot"),
        (Status::ShortShot, _) => "Short shot".into(),
        (Status::Gelled, _) => "Gelled".into(),
        _ => "Stopped".into(),
    };
    format!(
        "{how}: {} filled after {}",
        percent(summary.filled_fraction),
        duration(summary.end_time)
    )
}

/// How a run went, in a few lines.
pub fn closing(model: &Model, summary: &Summary) -> String {
    let mut lines = vec![verdict(summary)];
    let needs_reason = summary.status != Status::Filled || !summary.unfilled.is_empty();
    lines.extend(needs_reason.then(|| summary.reason.clone()));
    let injected = resin(summary.injected_volume, summary.injected_mass);
    lines.push(match vented(summary) {
        None => format!("Resin injected: {injected}"),
        Some(lost) => format!("Resin injected: {injected}, of which {lost} left by the vents"),
    });
    lines.extend(
        bill(&summary.resin_use, model.resin.density).map(|bill| format!("Where it went: {bill}")),
    );
    let each = model.gates.iter().filter(|_| model.gates.len() > 1).map(|gate| {
        let port = summary.gates[&gate.name];
        format!("{} {}", gate.name, port.mass.map_or_else(|| volume(port.volume), mass))
    });
    lines.extend(places("From each gate", each.collect::<Vec<_>>().into_iter()));
    let age = summary.age.map(|age| spans([age.max, age.mean]));
    lines.extend(age.map(|[max, mean]| {
        format!("Resin age {}: {mean} on average, {max} at most", at_end(summary))
    }));
    lines.extend(summary.gel_margin.map(|margin| {
        let late = if margin < 0.0 { "; the oldest resin had gelled" } else { "" };
        format!("Margin to gel: {} when filling ended{late}", span(margin))
    }));
    lines.extend(summary.temperature.map(|peak| {
        let (at, when) = (point(model, peak.at), span(peak.time));
        format!("Peak temperature: {} at {at}, after {when}", celsius(peak.max))
    }));
    lines.extend(summary.cure.map(|cure| {
        format!("Cure {}: {}%", at_end(summary), between(100.0 * cure.min, 100.0 * cure.max))
    }));
    lines.extend(
        summary.demould_time.map(|time| format!("Ready to demould after {}", duration(time))),
    );
    if model.is_bagged() {
        let (thickness, fibre) = (summary.thickness, summary.fibre_fraction);
        lines.push(format!(
            "Thickness at the end: {} mm, with {}% fibre{}",
            between(thickness.min * 1e3, thickness.max * 1e3),
            between(fibre.min * 100.0, fibre.max * 100.0),
            if model.zones.iter().any(|zone| zone.core.thickness > 0.0) {
                " outside the core"
            } else {
                ""
            }
        ));
    }
    let place =
        |dry: f64, centre, side| format!("{} at {}", area(dry), dry_place(model, centre, side));
    for (scrap, within) in [(false, ""), (true, " in scrap")] {
        let spots = summary.dry_spots.iter().filter(|spot| spot.scrap == scrap);
        let spots: Vec<_> = spots.map(|spot| place(spot.area, spot.centre, spot.side)).collect();
        lines.extend(places(&format!("Dry spots{within}"), spots.into_iter()));
    }
    let (in_scrap, in_part): (Vec<&Unfilled>, Vec<_>) =
        summary.unfilled.iter().partition(|open| open.scrap);
    let in_part = in_part.into_iter().map(|open| place(open.area, open.centre, open.side));
    lines.extend(places("Left dry when filling ended", in_part));
    lines.extend((!in_scrap.is_empty()).then(|| {
        let dry = area(in_scrap.iter().map(|open| open.area).sum());
        format!(
            "Left dry in scrap when filling ended: {dry}, in {}",
            count(in_scrap.len(), "place")
        )
    }));
    if summary.vents.is_empty() {
        let last = summary.last_to_fill.iter().rev().map(|last| point(model, last.at));
        lines.extend(places("Last to fill, where vents belong", last));
    }
    lines.join("\n")
}
