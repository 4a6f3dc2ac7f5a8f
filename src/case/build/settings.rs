//! The tables that need no mesh: cavity, front, output, stop and solver.

use std::ops::RangeInclusive;

use glam::DVec3;

use super::checks::{Checked, both, table, within};
use crate::InputError;
use crate::case::file::{CavityTable, FrontTable, OutputTable, SolverTable, StopTable};
use crate::case::model::{
    ATMOSPHERE, Cavity, Compression, DEFAULT_TOLERANCE, FIELDS, Frames, FrontMethod, FrontSettings,
    FrontTargets, MAX_FRAMES, Model, Resin, Storage, TOLERANCES,
};
use crate::case::quantity::Quantity;
use crate::case::words::figure;
use crate::case::words::unknown;

const MAX_PARTICLES: usize = 10_000_000;
/// Beyond this, what is left dry is no longer a few corners but a part of the part.
const MAX_ALLOWANCE: f64 = 0.05;

pub(super) fn cavity(cavity: &CavityTable, resin: &Resin) -> Checked<Cavity> {
    let gravity = cavity
        .gravity
        .as_deref()
        .map_or(Ok(DVec3::ZERO), vector)
        .map_err(within("cavity.gravity"))?;
    if gravity != DVec3::ZERO && resin.density.is_none() {
        let fix = "add density = \"1100 kg/m3\", or your resin's, to [resin]";
        return Err(InputError::new("gravity needs the resin's density", fix).at("cavity.gravity"));
    }
    let [pressure, ambient] =
        [cavity.pressure, cavity.ambient].map(|given| given.map_or(ATMOSPHERE, |p| p.si));
    Ok(Cavity { pressure, ambient, gravity })
}

/// `[x, y]` or `[x, y, z]`.
pub(super) fn vector<K>(components: &[Quantity<K>]) -> Checked<DVec3> {
    match components {
        [x, y] => Ok(DVec3::new(x.si, y.si, 0.0)),
        [x, y, z] => Ok(DVec3::new(x.si, y.si, z.si)),
        _ => Err(InputError::new(
            format!("a vector has two or three components, not {}", components.len()),
            "write [x, y, z], with decimal points and no decimal commas",
        )),
    }
}

pub(super) fn front(front: &FrontTable) -> Checked<FrontSettings> {
    Ok(FrontSettings {
        method: front.method.unwrap_or(FrontMethod::BfdA),
        targets: front.targets.unwrap_or(FrontTargets::Corrected),
        curves: front
            .curves
            .map(|curves| count("front.curves", curves, 1..=100_000))
            .transpose()?,
        iso_age_lines: count("front.iso_age_lines", front.iso_age_lines.unwrap_or(8), 0..=1000)?,
    })
}

pub(super) fn frames(output: &OutputTable, stop_time: Option<f64>) -> Checked<Frames> {
    match (output.frames, &output.times, output.interval) {
        (Some(0), None, None) => Ok(Frames::None),
        (frames, None, None) => {
            count("frames", frames.unwrap_or(25), 0..=MAX_FRAMES).map(Frames::Count)
        }
        (None, Some(times), None) if times.is_empty() => Ok(Frames::Count(1)),
        (None, Some(times), None) => count("times", times.len(), 0..=MAX_FRAMES)
            .and_then(|_| {
                table("time", times.iter().map(|time| [time.si, 0.0])).map_err(within("times"))
            })
            .map(|_| Frames::Times(times.iter().map(|time| time.si).collect())),
        (None, None, Some(interval))
            if stop_time.is_some_and(|end| end / interval.si > MAX_FRAMES as f64) =>
        {
            let cause =
                format!("this gives more than the limit of {MAX_FRAMES} frames by stop.time");
            Err(InputError::new(cause, "give a longer interval").at("interval"))
        }
        (None, None, Some(interval)) => Ok(Frames::Interval(interval.si)),
        (Some(_), Some(_), _) => Err(both("frames", "times")),
        (Some(_), None, Some(_)) => Err(both("frames", "interval")),
        (None, Some(_), Some(_)) => Err(both("times", "interval")),
    }
    .map_err(within("output"))
}

pub(super) fn storage(output: &OutputTable) -> Checked<Storage> {
    let fields = output.fields.clone();
    if let Some(name) = fields.iter().flatten().find(|name| !FIELDS.contains(&name.as_str())) {
        return Err(unknown("field", name, FIELDS).at("output.fields"));
    }
    Ok(Storage { fields, compression: output.compression.unwrap_or(Compression::Rounded) })
}

/// A warning for each field that the case asks for, and that its run will not have.
pub(super) fn absent_fields(model: &Model) -> impl Iterator<Item = String> {
    let (resin, heating) = (&model.resin, model.heating.as_deref());
    model.storage.fields.iter().flatten().filter_map(move |field| {
        let (is_there, need) = match field.as_str() {
            "temperature" | "peak_temperature" => (heating.is_some(), "[heat]"),
            "cure" => (
                heating.map_or(resin.cure(0.0).is_some(), |heating| heating.kinetics.is_some()),
                "resin.kinetics",
            ),
            "viscosity" => (
                resin.thickens() || heating.is_some_and(|heating| heating.acts_on_flow()),
                "a viscosity that changes",
            ),
            "arrival_time_top" | "arrival_time_bottom" | "layer" => {
                (model.layering.is_some(), "a through_permeability")
            }
            _ => return None,
        };
        (!is_there)
            .then(|| format!("output.fields: {field:?} is not written, since it needs {need}"))
    })
}

pub(super) fn particles(output: &OutputTable) -> Checked<usize> {
    count("output.particles", output.particles.unwrap_or(4000), 1..=MAX_PARTICLES)
}

pub(super) fn allowance(stop: &StopTable) -> Checked<f64> {
    let allowance = stop.allowance.map_or(1e-3, |given| given.si);
    if (0.0..=MAX_ALLOWANCE).contains(&allowance) {
        return Ok(allowance);
    }
    let cause = format!("an allowance of {}% is out of range", figure(100.0 * allowance));
    let fix =
        "give a value from 0 to \"5%\"; the default is \"0.1%\", and a bare number is a fraction";
    Err(InputError::new(cause, fix).at("stop.allowance"))
}

pub(super) fn tolerance(solver: &SolverTable) -> Checked<f64> {
    let tolerance = solver.tolerance.map_or(DEFAULT_TOLERANCE, |given| given.si);
    if TOLERANCES.contains(&tolerance) {
        return Ok(tolerance);
    }
    let fix = "give a value from 1e-8 to 0.1; the default is 1e-3";
    Err(InputError::new(format!("a tolerance of {tolerance:e} is out of range"), fix)
        .at("solver.tolerance"))
}

pub(super) fn count(key: &str, count: usize, limits: RangeInclusive<usize>) -> Checked<usize> {
    if limits.contains(&count) {
        return Ok(count);
    }
    let fix = format!("the limit is from {} to {}", limits.start(), limits.end());
    Err(InputError::new(format!("a count of {count} is out of range"), fix).at(key))
}
