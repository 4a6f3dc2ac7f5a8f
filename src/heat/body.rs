//! The part as heat sees it: slices of fibre and resin, between the faces of a mould.

use std::ops::Range;
use std::sync::Arc;

use crate::case::model::{DEFAULT_TOLERANCE, Heating, Schedule, Share};
use crate::darcy::Network;
use crate::mesh::Lists;

/// The slices through the thickness at the default tolerance. With them, heat leaves a slab 0.4%
/// too slowly. They grow as the fourth root of a tighter tolerance.
const SLICES: f64 = 19.0;

/// The slices at each face have these parts of the thickness of the others. Cool resin thins first in
/// a narrow skin there, which then carries much of the flow.
const AT_FACES: [f64; 3] = [0.12, 0.3, 0.6];

/// The least part of a tile that is taken as solid, and of that as fibre, so that a dry slice has a
/// temperature.
const LEAST_SOLID: f64 = 1e-3;

/// The fewest and the most slices, whatever the tolerance.
const SLICE_LIMITS: [f64; 2] = [11.0, 63.0];

#[derive(Debug)]
pub(super) struct Body {
    pub network: Arc<Network>,
    pub heating: Arc<Heating>,
    /// The slices in each column. They are the same number in each level.
    pub slices: usize,
    /// The thickness of each, beside the others of its node.
    pub widths: Vec<f64>,
    /// The case's tolerance over the default.
    pub laxity: f64,
    /// What each node has that is not pores.
    solids: Vec<Solid>,
    /// The zones at each vertex, each with its share of the area there.
    zones: Lists<(usize, f64)>,
    /// The area of each column, which a runner widens.
    areas: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Solid {
    volume: f64,
    /// The volume of the node's pores and solid together, before resin arrives.
    whole: f64,
    /// The heat that warms it by one kelvin. A core takes none.
    capacity: f64,
    /// Its volume times the temperature that it starts at.
    warmth: f64,
}

/// One slice, as it is at some time.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slice {
    /// The heat that warms its fibre by one kelvin.
    pub fibre: f64,
    /// The heat that it passes to the slice above in a second, for each kelvin between them.
    pub conductance: f64,
}

impl Body {
    pub fn new(network: Arc<Network>, heating: Arc<Heating>) -> Self {
        let (model, tiles, base) = (&network.model, network.tiles(), network.base());
        let mut solids = vec![Solid::default(); network.size()];
        let mut volumes = vec![0.0; base.nodes.len()];
        for (tile, nodes) in network.surface.triangles.iter().enumerate() {
            let zone = &heating.zones[model.preforms[tiles.triangle(tile)].zone];
            let (Share { core, .. }, layer) =
                (tiles.share(tile), tiles.layer(tile, [model.cavity.pressure; 3]));
            let third = network.surface.area(tile) / 3.0;
            let depth = (layer.thickness - layer.pore_depth()).max(LEAST_SOLID * layer.thickness);
            for &node in nodes {
                solids[node].whole += third * layer.thickness;
                solids[node].volume += third * depth;
                solids[node].capacity +=
                    third * (depth - core).max(LEAST_SOLID * depth) * zone.fibre_capacity;
                solids[node].warmth += third * depth * zone.preform_temperature;
                volumes[network.vertex_of(node)] += third * layer.thickness;
            }
        }
        let (mut shares, mut areas) = (Vec::new(), Vec::new());
        for (vertex, volume) in volumes.into_iter().enumerate() {
            let mut around = base.node_triangles[vertex].to_vec();
            around.sort_by_key(|&triangle| model.preforms[triangle].zone);
            let area_of =
                |triangles: &[usize]| triangles.iter().map(|&t| base.area(t) / 3.0).sum::<f64>();
            let in_runners: f64 = network.runner_capacity[network.nodes_at(vertex)].iter().sum();
            areas.push(area_of(&around) * (1.0 + in_runners / volume));
            for alike in around.chunk_by(|&a, &b| model.preforms[a].zone == model.preforms[b].zone)
            {
                shares.push((
                    vertex,
                    (model.preforms[alike[0]].zone, area_of(alike) / area_of(&around)),
                ));
            }
        }
        let (laxity, levels) = (model.tolerance / DEFAULT_TOLERANCE, model.levels());
        let wanted = (SLICES / laxity.powf(0.25)).clamp(SLICE_LIMITS[0], SLICE_LIMITS[1]).round()
            as usize
            | 1;
        let (slices, zones) =
            (wanted.next_multiple_of(levels), Lists::group(areas.len(), shares.into_iter()));
        let width =
            |slice: usize| AT_FACES.get(slice.min(slices - 1 - slice)).copied().unwrap_or(1.0);
        let widths = (0..slices).map(width).collect();
        Self { network, heating, slices, widths, laxity, solids, zones, areas }
    }

    pub fn vertices(&self) -> usize {
        self.areas.len()
    }

    /// The places of a vertex's slices among all of them.
    #[inline]
    pub fn column(&self, vertex: usize) -> Range<usize> {
        vertex * self.slices..(vertex + 1) * self.slices
    }

    /// The places of a node's slices within its column.
    #[inline]
    pub fn within(&self, node: usize) -> Range<usize> {
        let nodes = self.network.nodes_at(self.network.vertex_of(node));
        let (count, level) = (self.slices / nodes.len(), node - nodes.start);
        level * count..(level + 1) * count
    }

    /// The places of a node's slices among all of them.
    #[inline]
    pub fn of_node(&self, node: usize) -> Range<usize> {
        let (first, own) = (self.network.vertex_of(node) * self.slices, self.within(node));
        first + own.start..first + own.end
    }

    /// The part of a node that each of its slices has.
    #[inline]
    pub fn parts(&self, node: usize) -> impl Iterator<Item = f64> {
        let widths = &self.widths[self.within(node)];
        let inverse = widths.iter().sum::<f64>().recip();
        widths.iter().map(move |width| width * inverse)
    }

    /// The mean of a field over some `slices` of one column. If they agree, it is exactly their value.
    #[inline]
    pub fn mean(&self, field: &[f64], slices: Range<usize>) -> f64 {
        let (widths, values) =
            (&self.widths[slices.start % self.slices..][..slices.len()], &field[slices]);
        let excess: f64 =
            values.iter().zip(widths).map(|(value, width)| width * (value - values[0])).sum();
        values[0] + excess / widths.iter().sum::<f64>()
    }

    /// The value of a field half-way through a column.
    pub fn at_middle(&self, field: &[f64], vertex: usize) -> f64 {
        let volumes = self.network.nodes_at(vertex).flat_map(|node| {
            let volume = self.solids[node].whole;
            self.parts(node).map(move |part| part * volume)
        });
        let mut below = 0.0;
        let middle_of = |(volume, &value): (f64, &f64)| {
            below += volume;
            [below - 0.5 * volume, value]
        };
        let knots = volumes.zip(&field[self.column(vertex)]).map(middle_of).collect();
        Schedule { knots }.at(0.5 * below)
    }

    /// The temperatures of a column's bottom and top faces at `time`, from those of its slices. Each
    /// lies between that of its slice and the mould's.
    pub fn in_faces(
        &self,
        temperature: &[f64],
        pores: &[f64],
        vertex: usize,
        time: f64,
    ) -> [f64; 2] {
        let (halves, column) = (self.slice(vertex, pores, &mut Vec::new()), self.column(vertex));
        let outermost = [temperature[column.start], temperature[column.end - 1]];
        let moulds = self.faces(vertex, halves, time);
        [0, 1].map(|face| {
            let ([conductance, mould], own) = (moulds[face], outermost[face]);
            own + (mould - own) * conductance * halves[face] / self.areas[vertex]
        })
    }

    /// The temperature that a node's fibre starts at.
    pub fn preform_temperature(&self, node: usize) -> f64 {
        match self.zones[self.network.vertex_of(node)] {
            [(zone, _)] => self.heating.zones[zone].preform_temperature,
            _ => self.solids[node].warmth / self.solids[node].volume,
        }
    }

    /// The heat that warms a node's fibre by one kelvin.
    pub fn fibre_capacity(&self, node: usize) -> f64 {
        self.solids[node].capacity
    }

    /// Sets the `slices` of a vertex whose nodes have these `pores`. Returns the resistance of half of
    /// the bottom slice and of half of the top one, for a unit of area.
    #[inline]
    pub fn slice(&self, vertex: usize, pores: &[f64], slices: &mut Vec<Slice>) -> [f64; 2] {
        let zones = self.zones[vertex].iter();
        let conductivity: f64 =
            zones.map(|&(zone, share)| share * self.heating.zones[zone].conductivity).sum();
        let (area, nodes) = (self.areas[vertex], self.network.nodes_at(vertex));
        slices.clear();
        let mut halves = [0.0; 2];
        for node in nodes {
            let Solid { volume, capacity, .. } = self.solids[node];
            let resistance = (volume + pores[node]) / (area * conductivity);
            for part in self.parts(node) {
                let half = 0.5 * part * resistance;
                match slices.last_mut() {
                    Some(below) => below.conductance = area / (halves[1] + half),
                    None => halves[0] = half,
                }
                slices.push(Slice { fibre: part * capacity, conductance: 0.0 });
                halves[1] = half;
            }
        }
        halves
    }

    /// What the mould is to each face of a vertex at `time`: its conductance to the middle of the
    /// slice there, and its temperature. `halves` are from [`Self::slice`].
    #[inline]
    pub fn faces(&self, vertex: usize, halves: [f64; 2], time: f64) -> [[f64; 2]; 2] {
        [0, 1].map(|face| {
            let (mut conductance, mut temperature) = (0.0, 0.0);
            for &(zone, share) in &self.zones[vertex] {
                let zone = &self.heating.zones[zone];
                let own = share * self.areas[vertex] / (halves[face] + zone.transfer[face].recip());
                if own > 0.0 {
                    conductance += own;
                    temperature += own / conductance * (zone.mould.at(time) - temperature);
                }
            }
            [conductance, temperature]
        })
    }
}
