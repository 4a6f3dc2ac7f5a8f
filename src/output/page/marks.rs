//! What is marked on the part: gates, vents, runners, sensors and dry spots.

use glam::DVec3;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::packed::Lines;
use crate::Model;
use crate::mesh::Surface;

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Symbol {
    Gate,
    Vent,
    Runner,
    Sensor,
    Dry,
    Last,
}

#[derive(Debug, Serialize)]
pub(super) struct Mark {
    pub symbol: Symbol,
    pub label: String,
    pub at: [f64; 3],
    /// When it first shows.
    pub since: f64,
    /// The edges that it runs along, if it is more than a point.
    pub lines: Option<Lines>,
}

/// The marks of everything that the case places on the mesh.
pub(super) fn of_process(model: &Model) -> Vec<Mark> {
    let surface = &*model.mesh.surface;
    let mark = |symbol, name: &str, at: DVec3, edges: &[[usize; 2]]| {
        let lines = edges.iter().map(|edge| edge.map(|node| surface.nodes[node]));
        let lines = (!edges.is_empty()).then(|| Lines::new(lines));
        Mark { symbol, label: name.into(), at: at.into(), since: 0.0, lines }
    };
    let port =
        |symbol, name, nodes| mark(symbol, name, middle(surface, nodes), &rim(surface, nodes));
    let gates = model.gates.iter().map(|gate| match gate.hole {
        Some(hole) => mark(Symbol::Gate, &gate.name, surface.point(hole.centre), &[]),
        None => port(Symbol::Gate, &gate.name, &gate.nodes),
    });
    let vents = model.vents.iter().map(|vent| port(Symbol::Vent, &vent.name, &vent.nodes));
    let runners = model.runners.iter().map(|runner| {
        let at = middle(surface, runner.lines.as_flattened());
        mark(Symbol::Runner, &runner.name, at, &runner.lines)
    });
    let sensors = model.sensors.iter();
    let sensors = sensors.map(|s| mark(Symbol::Sensor, &s.name, surface.point(s.spot), &[]));
    gates.chain(vents).chain(runners).chain(sensors).collect()
}

/// The one of `nodes` that is nearest to their mean.
pub(crate) fn middle(surface: &Surface, nodes: &[usize]) -> DVec3 {
    let points = nodes.iter().map(|&node| surface.nodes[node]);
    let mean = points.clone().sum::<DVec3>() / nodes.len() as f64;
    points.min_by(|a, b| a.distance(mean).total_cmp(&b.distance(mean))).unwrap_or_default()
}

/// The edges that join `nodes`, but for those inside a patch of them or across a corner.
pub(crate) fn rim(surface: &Surface, nodes: &[usize]) -> Vec<[usize; 2]> {
    let set: FxHashSet<usize> = nodes.iter().copied().collect();
    let holds = |nodes: &[usize]| nodes.iter().all(|node| set.contains(node));
    let is_held = |&t: &usize| holds(&surface.triangles[t]);
    let is_corner =
        |&t: &usize| surface.triangle_edges[t].iter().filter(|&&e| surface.is_wall(e)).count() == 2;
    let is_inside = |edge: usize| {
        let beside = &surface.edge_triangles[edge];
        !surface.is_wall(edge)
            && (beside.iter().all(is_held) || beside.iter().any(|t| is_held(t) && is_corner(t)))
    };
    let around = nodes.iter().flat_map(|&node| &surface.node_triangles[node]);
    let mut edges: Vec<usize> = around.flat_map(|&t| surface.triangle_edges[t]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.retain(|&edge| holds(&surface.edges[edge]) && !is_inside(edge));
    edges.into_iter().map(|edge| surface.edges[edge]).collect()
}
