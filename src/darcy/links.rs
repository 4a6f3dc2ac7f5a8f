//! The kinds of link between the network's nodes.

use super::columns::Columns;
use super::element::side_weights;
use super::hole;
use super::tiles::Tiles;
use crate::case::model::Resistance;
use crate::mesh::Surface;

/// What a link stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkKind {
    /// The preform along this edge of the working mesh, and any runner that lies on it.
    Edge(usize),
    /// A line of a runner that is no edge.
    Runner,
    /// The cell between two nodes of a column, of which the second is the upper.
    Through,
    /// The preform between a control volume and a round gate, which is its second node.
    Feed,
}

/// One line of a runner.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RunnerLink {
    pub link: usize,
    pub volume: f64,
    /// The conductance at unit viscosity.
    pub weight: f64,
}

/// A link from a control volume to a round gate, which gives the gate its true size.
#[derive(Debug)]
pub(super) struct Feed {
    pub link: usize,
    /// Its conductance is `factor` times the sum of this tile's.
    pub tile: usize,
    pub factor: f64,
}

/// The runners' lines, with links added for those that are no edge, and their volume by node.
pub(super) fn lay_runners(
    tiles: Tiles,
    surface: &Surface,
    links: &mut Vec<[usize; 2]>,
) -> (Vec<RunnerLink>, Vec<f64>) {
    let mut capacity = vec![0.0; surface.nodes.len()];
    let mut laid = Vec::new();
    for runner in &tiles.model.runners {
        let node = |vertex| tiles.columns.map_or(vertex, |c| c.node(vertex, c.level(runner.side)));
        for [a, b] in runner.lines.iter().map(|line| line.map(node)) {
            let link = surface.edge_between(a, b).unwrap_or_else(|| {
                links.push([a, b]);
                links.len() - 1
            });
            let length = runner.stretch * surface.nodes[a].distance(surface.nodes[b]);
            let volume = runner.area * length;
            capacity[a] += 0.5 * volume;
            capacity[b] += 0.5 * volume;
            laid.push(RunnerLink { link, volume, weight: runner.conductance / length });
        }
    }
    (laid, capacity)
}

/// The part of a link through the thickness that lies in one kind of stack.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pillar {
    pub link: usize,
    /// One of the triangles that have that stack.
    pub triangle: usize,
    pub area: f64,
    pub resistance: Resistance,
}

/// Adds a link for each cell of each column, and returns their parts.
pub(super) fn raise_pillars(columns: &Columns, links: &mut Vec<[usize; 2]>) -> Vec<Pillar> {
    let (base, layering, mut pillars) = (&columns.base, &columns.layering, Vec::new());
    for vertex in (0..base.nodes.len()).filter(|&vertex| columns.nodes_at(vertex).len() > 1) {
        let (nodes, first) = (columns.nodes_at(vertex), links.len());
        links.extend(nodes.skip(1).map(|upper| [upper - 1, upper]));
        let mut skin = base.node_triangles[vertex].to_vec();
        skin.retain(|&triangle| layering.tops.foot(triangle, vertex).is_none());
        skin.sort_by_key(|&triangle| layering.stack_of[triangle]);
        for alike in skin.chunk_by(|&a, &b| layering.stack_of[a] == layering.stack_of[b]) {
            let (triangle, area) = (alike[0], alike.iter().map(|&t| base.area(t) / 3.0).sum());
            let cells = (first..).zip(&layering.stack(triangle).cells);
            pillars.extend(cells.map(|(link, &resistance)| Pillar {
                link,
                triangle,
                area,
                resistance,
            }));
        }
    }
    pillars
}

/// The links that give each round gate its true size. `surface` is the working mesh, and `nodes` the
/// number of control volumes.
pub(super) fn feed_holes(
    tiles: Tiles,
    surface: &Surface,
    nodes: usize,
    links: &mut Vec<[usize; 2]>,
) -> Vec<Feed> {
    let (model, mut feeds) = (tiles.model, Vec::new());
    for (index, gate) in model.gates.iter().enumerate() {
        let Some(hole) = gate.hole else { continue };
        // The tiles at the gate's centre say which levels there are to feed.
        let levels = match (tiles.columns, gate.side) {
            (Some(columns), Some(side)) => columns.level(side)..columns.level(side) + 1,
            _ => 0..tiles.of(hole.centre.triangle).len(),
        };
        for level in levels {
            let tile = |t: usize| tiles.columns.map_or(t, |columns| columns.tile(t, level));
            let tensors = |t: usize| tiles.dry_transmissibility(tile(t));
            let (centre, added) = hole::feeds(model, surface, &tensors, hole, &gate.nodes);
            let axis = model.preforms[centre].axis;
            let reference: f64 =
                side_weights(surface.corners(centre), axis, tensors(centre)).iter().sum();
            for (vertex, weight) in added {
                let node = tiles.columns.map_or(vertex, |c| c.node_in(centre, vertex, level));
                feeds.push(Feed {
                    link: links.len(),
                    tile: tile(centre),
                    factor: weight / reference,
                });
                links.push([node, nodes + index]);
            }
        }
    }
    feeds
}
