//! How the network's nodes are numbered, and where the case's places lie among them.
//!
//! A *vertex* is a point of the mesh. A *node* is an unknown of the network: a control volume, or
//! a gate. The fill knows only nodes, and asks here for whatever it needs of the mesh.

use std::ops::Range;

use glam::DVec3;

use super::network::Network;
use crate::case::model::Side;

/// The part of a control volume that lies in one tile.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sector {
    pub zone: usize,
    /// The tile's angle at the node, in radians. Tiles of one triangle that share the node share it.
    pub angle: f64,
    /// Its pore volume before resin arrives.
    pub pores: f64,
}

impl Network {
    /// The vertex that a control volume is centred on.
    #[inline]
    pub fn vertex_of(&self, node: usize) -> usize {
        debug_assert!(node < self.size(), "a gate has no vertex");
        self.columns.as_ref().map_or(node, |columns| columns.vertices[node] as usize)
    }

    /// The control volumes at a vertex, from the bottom up.
    #[inline]
    pub fn nodes_at(&self, vertex: usize) -> Range<usize> {
        self.columns.as_ref().map_or(vertex..vertex + 1, |columns| columns.nodes_at(vertex))
    }

    /// The control volume in one face at a vertex.
    #[inline]
    pub fn node_on(&self, vertex: usize, side: Side) -> usize {
        self.columns.as_ref().map_or(vertex, |columns| columns.node(vertex, columns.level(side)))
    }

    /// How many control volumes lie below one.
    #[inline]
    pub fn level_of(&self, node: usize) -> usize {
        node - self.nodes_at(self.vertex_of(node)).start
    }

    /// The control volumes at some vertices: in one face, or else all of them.
    fn covered(
        &self,
        vertices: &[usize],
        side: Option<Side>,
    ) -> impl Iterator<Item = usize> + Clone {
        vertices.iter().flat_map(move |&vertex| match side {
            Some(side) => self.node_on(vertex, side)..self.node_on(vertex, side) + 1,
            None => self.nodes_at(vertex),
        })
    }

    /// The node that stands for a gate.
    #[inline]
    pub fn node_of_gate(&self, gate: usize) -> usize {
        self.size() + gate
    }

    /// The gate that a node stands for, unless it is a control volume.
    #[inline]
    pub fn gate_of_node(&self, node: usize) -> Option<usize> {
        node.checked_sub(self.size())
    }

    /// Where a control volume lies on the mesh.
    pub fn position(&self, node: usize) -> DVec3 {
        self.surface.nodes[node]
    }

    /// The control volumes that a gate covers. A round gate between vertices covers none.
    pub fn gate_volumes(&self, gate: usize) -> impl Iterator<Item = usize> + Clone {
        self.covered(&self.model.gates[gate].nodes, self.model.gates[gate].side)
    }

    /// The control volumes that a vent covers.
    pub fn vent_volumes(&self, vent: usize) -> impl Iterator<Item = usize> + Clone {
        self.covered(&self.model.vents[vent].nodes, self.model.vents[vent].side)
    }

    /// The control volumes at which a gate's resin enters: its own, or else those that it feeds.
    pub fn inlets(&self, gate: usize) -> impl Iterator<Item = usize> {
        let covers_none = self.model.gates[gate].nodes.is_empty();
        let feeds = self.feeds().map(|link| self.links[link]);
        let fed = feeds.filter(move |ends| covers_none && ends[1] == self.node_of_gate(gate));
        self.gate_volumes(gate).chain(fed.map(|ends| ends[0]))
    }

    /// The control volumes that a sensor reads, with their weights.
    #[inline]
    pub fn sensor_nodes(&self, sensor: usize) -> [(usize, f64); 3] {
        let (sensor, tiles) = (&self.model.sensors[sensor], self.tiles());
        let column = tiles.of(sensor.spot.triangle);
        let tile = if sensor.side == Some(Side::Top) { column.end - 1 } else { column.start };
        let nodes = tiles.nodes_on_mesh(tile);
        [0, 1, 2].map(|k| (nodes[k], sensor.spot.weights[k]))
    }

    /// The zone of each tile that a control volume lies in.
    pub fn zones_at(&self, node: usize) -> impl Iterator<Item = usize> {
        let tiles = self.surface.node_triangles[node].iter();
        tiles.map(|&tile| self.model.preforms[self.tiles().triangle(tile)].zone)
    }

    /// The parts of a control volume.
    pub fn sectors(&self, node: usize) -> impl Iterator<Item = Sector> {
        let (model, surface, tiles) = (&self.model, &self.surface, self.tiles());
        surface.node_triangles[node].iter().map(move |&tile| {
            let (triangle, layer) =
                (tiles.triangle(tile), tiles.layer(tile, [model.cavity.pressure; 3]));
            let sharers =
                tiles.of(triangle).filter(|&other| surface.triangles[other].contains(&node));
            Sector {
                zone: model.preforms[triangle].zone,
                angle: surface.angle(tile, node) / sharers.count() as f64,
                pores: surface.area(tile) * layer.thickness * layer.porosity / 3.0,
            }
        })
    }
}
