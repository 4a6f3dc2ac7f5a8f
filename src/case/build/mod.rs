//! Checks a case file and lays it onto its mesh. The place of an error here is the key at fault.

mod bag;
mod chain;
mod checks;
mod field;
mod heating;
mod kinetics;
mod layering;
mod layup;
mod material;
mod mesh;
mod part;
mod ports;
mod region;
mod resin;
mod runners;
mod schedules;
mod settings;
mod stack;
mod supply;
mod tops;
mod unlikely;
mod warnings;
mod zones;

use std::path::Path;
use std::sync::Arc;

use super::file::CaseFile;
use super::model::{Model, air_pressure};
use crate::InputError;
use checks::each;
pub(crate) use mesh::{MeshCache, mesh_scale};
use part::Part;
pub(crate) use region::region;
use schedules::Schedules;

/// The model of `file`, whose relative paths start from `folder`. It has no name or inputs yet.
pub(super) fn model(file: &CaseFile, folder: &Path, meshes: &MeshCache) -> crate::Result<Model> {
    // What needs no mesh comes first, so that a slip there is reported at once.
    let density = file.resin.density.map(|density| density.si);
    let schedules = Schedules { folder, density, cache: &meshes.logs() };
    let (resin, heating) = heating::resin_and_heating(file, schedules)?;
    let cavity = settings::cavity(&file.cavity, &resin)?;
    let front = settings::front(&file.front)?;
    let stop_time = file.stop.time.map(|time| time.si);
    let allowance = settings::allowance(&file.stop)?;
    let frames = settings::frames(&file.output, stop_time)?;
    let storage = settings::storage(&file.output)?;
    let particles = settings::particles(&file.output)?;
    let tolerance = settings::tolerance(&file.solver)?;
    layering::layers(file)?;

    let mesh = meshes.load(file, folder)?;
    let part = Part::new(&mesh, mesh_scale(&file.mesh)?);
    let zoning = zones::zones(file, &part)?;
    let layering = layering::layering(file, &part, &zoning, &cavity)?.map(Arc::new);
    let zones::Zoning { zones, preforms, laminates, .. } = zoning;
    let runners = each(&file.runner, |entry, name| runners::runner(entry, name, &part))?;
    let sensors = each(&file.sensor, |entry, name| ports::sensor(entry, name, &part))?;
    let mut ports =
        ports::Ports::new(&part, &sensors, &resin, &cavity, layering.as_deref(), schedules);
    let vents = each(&file.vent, |entry, name| ports.vent(entry, name))?;
    let air = air_pressure(&cavity, &vents);
    let gates = each(&file.gate, |entry, name| ports.gate(entry, name, air))?;
    if gates.is_empty() {
        let fix = "add a [[gate]] with a place and a pressure or flow_rate";
        return Err(InputError::new("the case has no gate", fix).into());
    }

    let mut model = Model {
        name: String::new(),
        mesh: mesh.clone(),
        mesh_unit: (file.mesh.unit.clone().unwrap_or("m".into()), mesh_scale(&file.mesh)?),
        zones,
        preforms,
        laminates,
        layering,
        resin,
        heating: heating.map(Arc::new),
        cavity,
        gates,
        vents,
        runners,
        sensors,
        front,
        frames,
        storage,
        particles,
        stop_time,
        allowance,
        tolerance,
        warnings: Vec::new(),
        inputs: String::new(),
    };
    bag::check_pressures(&mut model)?;
    model.warnings = warnings::warnings(file, &part, &model);
    Ok(model)
}
