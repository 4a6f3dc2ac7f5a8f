//! The scene for ParaView. The command line shares it; it is no part of the library's interface.
//!
//! A saved state would hold the paths of its files, and suit one version of ParaView. So the scene
//! is a script, the same for every run, which shows whatever results lie beside it.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::folder::{PORTS, SCENE, write_whole};
use super::page::{middle, rim};
use super::vtk::Grid;
use crate::{Model, Result};

/// Where the scene of a folder of results is.
pub fn path(folder: &Path) -> PathBuf {
    folder.join(SCENE)
}

/// Puts the scene into a folder of results.
pub fn write(folder: &Path) -> Result<()> {
    write_whole(&path(folder), include_bytes!("paraview_scene.py"))
}

/// Writes the gates, vents and sensors as vertices. The first of each is where its name belongs.
pub(super) fn write_ports(model: &Model, folder: &Path) -> Result<()> {
    let surface = &*model.mesh.surface;
    let outlined = |nodes: &[usize]| -> Vec<DVec3> {
        let edges = rim(surface, nodes);
        // A patch is drawn by its rim alone, so that it does not hide what lies under it.
        let mut drawn = if edges.is_empty() { nodes.to_vec() } else { edges.into_flattened() };
        drawn.sort_unstable();
        drawn.dedup();
        let others = drawn.into_iter().map(|node| surface.nodes[node]);
        let first = middle(surface, nodes);
        std::iter::once(first).chain(others.filter(|&point| point != first)).collect()
    };
    let gates = model.gates.iter().map(|gate| {
        gate.hole.map_or_else(|| outlined(&gate.nodes), |hole| vec![surface.point(hole.centre)])
    });
    let vents = model.vents.iter().map(|vent| outlined(&vent.nodes));
    let sensors = model.sensors.iter().map(|sensor| vec![surface.point(sensor.spot)]);
    let mut vertices = Vec::new();
    for (ports, kind) in
        [Vec::from_iter(gates), vents.collect(), sensors.collect()].iter().zip(0_i32..)
    {
        for (points, number) in ports.iter().zip(0_i32..) {
            vertices.extend(points.iter().map(|point| (point.to_array(), kind, number)));
        }
    }
    let cells = Vec::from_iter((0..vertices.len()).map(|point| [point]));
    Grid::new(vertices.iter().map(|vertex| vertex.0), cells)
        .on_points("kind", vertices.iter().map(|vertex| vertex.1))
        .on_points("number", vertices.iter().map(|vertex| vertex.2))
        .write(&folder.join(PORTS))
}
