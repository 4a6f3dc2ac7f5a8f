//! The mould as control volumes joined by conductances.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::bag::Bag;
use super::columns::Columns;
use super::element::{side_weights, transmissibility};
use super::factor::{Dissection, Graph};
use super::flip;
use super::links::{Feed, LinkKind, RunnerLink, feed_holes, lay_runners, raise_pillars};
use super::tiles::Tiles;
use crate::case::Model;
use crate::mesh::{Lists, Surface};

/// The [nodes](super::nodes), which are the control volumes and then the gates, and the links
/// between them.
#[derive(Debug)]
pub(crate) struct Network {
    pub model: Model,
    /// The mesh of the [tiles](super::tiles). In one layer, that is the [working mesh](Self::base).
    pub surface: Arc<Surface>,
    /// `None` if the part is one mean layer.
    pub columns: Option<Columns>,
    /// The links through the thickness.
    pub through: Range<usize>,
    /// What the rigid parts of those pass at unit viscosity.
    rigid_through: Vec<f64>,
    /// The two nodes of each link. Links are in the order of their [kinds](LinkKind).
    pub links: Vec<[usize; 2]>,
    /// Each control volume's `[neighbour, link]`, with the feeds left out.
    pub neighbours: Lists<[u32; 2]>,
    pub runners: Vec<RunnerLink>,
    /// The part of each node's capacity that is in runners.
    pub runner_capacity: Vec<f64>,
    /// -ρ g·x at each node, if there is gravity. Flow follows pressure plus head.
    pub head: Option<Vec<f64>>,
    feeds: Vec<Feed>,
    rigid_weights: Vec<[f64; 3]>,
    rigid_capacity: Vec<f64>,
    bag: Option<Bag>,
    dissection: OnceLock<Arc<Dissection>>,
}

/// Flow rate over difference of potential, in m³/(s Pa).
#[derive(Debug)]
pub(crate) struct Conductance {
    pub links: Vec<f64>,
    /// Each tile's share of its three sides.
    pub triangles: Vec<[f64; 3]>,
    /// Each runner line's share of its link.
    pub runners: Vec<f64>,
}

impl Network {
    pub fn new(model: &Model) -> Self {
        let weigh = |tiles: Tiles, surface: &Surface, tensor: &dyn Fn(usize) -> [f64; 3]| {
            let axis = |tile| model.preforms[tiles.triangle(tile)].axis;
            let of = |tile| side_weights(surface.corners(tile), axis(tile), tensor(tile));
            Vec::from_iter((0..surface.triangles.len()).map(of))
        };
        let (whole, mesh) = (Tiles::whole(model), &model.mesh.surface);
        let mut weights = weigh(whole, mesh, &|t| whole.dry_transmissibility(t));
        let base = flip::flipped(model, &weights).unwrap_or_else(|| Arc::clone(mesh));
        let columns =
            model.layering.clone().map(|layering| Columns::new(layering, Arc::clone(&base)));
        let surface =
            columns.as_ref().map_or(Arc::clone(&base), |columns| columns.surface().into());
        let (tiles, size) = (Tiles { model, columns: columns.as_ref() }, surface.nodes.len());
        if model.is_bagged() || !Arc::ptr_eq(&surface, mesh) {
            weights = weigh(tiles, &surface, &|tile| transmissibility(tiles.share(tile).rigid));
        }

        let mut links = surface.edges.clone();
        let (runners, runner_capacity) = lay_runners(tiles, &surface, &mut links);
        let first = links.len();
        let pillars =
            tiles.columns.map_or(Vec::new(), |columns| raise_pillars(columns, &mut links));
        let mut rigid_through = vec![0.0; links.len() - first];
        for pillar in pillars.iter().filter(|pillar| pillar.resistance.bagged == 0.0) {
            rigid_through[pillar.link - first] += pillar.area / pillar.resistance.rigid;
        }
        let through = first..links.len();
        let both_ways = links.iter().enumerate().flat_map(|(link, &[a, b])| {
            [(a, [b as u32, link as u32]), (b, [a as u32, link as u32])]
        });
        let neighbours = Lists::group(size, both_ways);

        let feeds = feed_holes(tiles, &base, size, &mut links);

        let mut rigid_capacity = runner_capacity.clone();
        for (tile, nodes) in surface.triangles.iter().enumerate() {
            let rigid = tiles.share(tile).rigid;
            let third = surface.area(tile) * rigid.thickness * rigid.porosity / 3.0;
            nodes.iter().for_each(|&node| rigid_capacity[node] += third);
        }
        let bag = Bag::new(tiles, &surface, &pillars, &links);
        Self {
            model: model.clone(),
            head: heads(model, &surface),
            surface,
            columns,
            through,
            rigid_through,
            links,
            neighbours,
            runners,
            runner_capacity,
            feeds,
            rigid_weights: weights,
            rigid_capacity,
            bag,
            dissection: OnceLock::new(),
        }
    }

    /// The working mesh: the user's, with edges flipped for anisotropy.
    pub fn base(&self) -> &Arc<Surface> {
        self.columns.as_ref().map_or(&self.surface, |columns| &columns.base)
    }

    #[inline]
    pub fn tiles(&self) -> Tiles<'_> {
        Tiles { model: &self.model, columns: self.columns.as_ref() }
    }

    /// The number of control volumes.
    #[inline]
    pub fn size(&self) -> usize {
        self.surface.nodes.len()
    }

    /// The number of nodes, gates included.
    pub fn full_size(&self) -> usize {
        self.size() + self.model.gates.len()
    }

    /// A control volume's neighbours, each with the link to it.
    #[inline]
    pub fn around(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.neighbours[node].iter().map(|&[other, link]| (other as usize, link as usize))
    }

    /// Those of its neighbours that are not above or below it.
    #[inline]
    pub fn beside(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.around(node).filter(|(_, link)| !self.through.contains(link))
    }

    #[inline]
    pub fn link_kind(&self, link: usize) -> LinkKind {
        if link < self.surface.edges.len() {
            LinkKind::Edge(link)
        } else if self.through.contains(&link) {
            LinkKind::Through
        } else if self.feeds().contains(&link) {
            LinkKind::Feed
        } else {
            LinkKind::Runner
        }
    }

    /// Whether a link runs along a wall of the mould.
    pub fn is_along_wall(&self, link: usize) -> bool {
        matches!(self.link_kind(link), LinkKind::Edge(edge) if self.surface.is_wall(edge))
    }

    /// The links from control volumes to the round gates that feed them.
    pub fn feeds(&self) -> Range<usize> {
        self.links.len() - self.feeds.len()..self.links.len()
    }

    #[inline]
    pub fn head_at(&self, node: usize) -> f64 {
        self.head.as_ref().map_or(0.0, |head| head[node])
    }

    pub fn is_bagged(&self) -> bool {
        self.bag.is_some()
    }

    pub(super) fn dissection(&self) -> Arc<Dissection> {
        let graph = Graph {
            positions: &self.surface.nodes,
            neighbours: &self.neighbours,
            links: &self.links,
            full_size: self.full_size(),
        };
        Arc::clone(self.dissection.get_or_init(|| Arc::new(Dissection::new(graph))))
    }

    /// The pore volume of each control volume, in m³, with `pressure` in the pores.
    pub fn capacity(&self, pressure: &[f64]) -> Vec<f64> {
        let [capacity, _] = self.capacity_and_compliance(pressure);
        capacity
    }

    /// That, and how much more it is for each pascal more.
    pub fn capacity_and_compliance(&self, pressure: &[f64]) -> [Vec<f64>; 2] {
        let (mut capacity, mut compliance) = (self.rigid_capacity.clone(), vec![0.0; self.size()]);
        if let Some(bag) = &self.bag {
            bag.add_pores(&self.model, pressure, &mut capacity, &mut compliance);
        }
        [capacity, compliance]
    }

    /// The conductances with `pressure` in the pores, and `viscosity` in each control volume.
    pub fn conductance(&self, pressure: &[f64], viscosity: &[f64]) -> Conductance {
        let mut triangles = self.rigid_weights.clone();
        let mut links = vec![0.0; self.links.len()];
        links[self.through.clone()].copy_from_slice(&self.rigid_through);
        if let Some(bag) = &self.bag {
            bag.add_weights(&self.model, pressure, &mut triangles);
            bag.add_pillars(&self.model, pressure, &mut links);
        }
        for link in self.through.clone() {
            let [lower, upper] = self.links[link];
            links[link] *= 2.0 / (viscosity[lower] + viscosity[upper]);
        }
        for (t, weights) in triangles.iter_mut().enumerate() {
            let [a, b, c] = self.surface.triangles[t];
            let fluidity = 3.0 / (viscosity[a] + viscosity[b] + viscosity[c]);
            for (weight, edge) in weights.iter_mut().zip(self.surface.triangle_edges[t]) {
                *weight *= fluidity;
                links[edge] += *weight;
            }
        }
        let of_runner = |runner: &RunnerLink| {
            let [a, b] = self.links[runner.link];
            let conductance = 2.0 * runner.weight / (viscosity[a] + viscosity[b]);
            links[runner.link] += conductance;
            conductance
        };
        let runners = self.runners.iter().map(of_runner).collect();
        for feed in &self.feeds {
            links[feed.link] = feed.factor * triangles[feed.tile].iter().sum::<f64>();
        }
        Conductance { links, triangles, runners }
    }

    /// The part by which `other` differs from `own`: the root mean square over the tiles that have a
    /// `wet` corner.
    pub fn difference(
        &self,
        own: &Conductance,
        other: &Conductance,
        wet: impl Fn(usize) -> bool,
    ) -> f64 {
        let (mut squares, mut count) = (0.0, 0.0_f64);
        for (nodes, (own, other)) in
            self.surface.triangles.iter().zip(own.triangles.iter().zip(&other.triangles))
        {
            if nodes.iter().any(|&node| wet(node)) {
                let change = other.iter().sum::<f64>() / own.iter().sum::<f64>() - 1.0;
                (squares, count) = (squares + change * change, count + 1.0);
            }
        }
        (squares / count.max(1.0)).sqrt()
    }

    /// The conductances at unit viscosity, with a bagged laminate as it lies before resin arrives.
    pub fn dry_conductance(&self) -> Conductance {
        let pressure = vec![self.model.cavity.pressure; self.size()];
        self.conductance(&pressure, &vec![1.0; self.size()])
    }

    /// The mean flow along a link into `to`, over a step.
    ///
    /// `share` is the part of the step for which each node is full. A link conducts while either
    /// end is; for the rest of the time both are at the air's pressure, so only gravity needs it.
    #[inline(always)]
    pub fn flow(&self, g: f64, [from, to]: [usize; 2], pressure: &[f64], share: &[f64]) -> f64 {
        let gravity = match &self.head {
            Some(head) => longer(share[from], share[to]) * (head[from] - head[to]),
            None => 0.0,
        };
        g * (pressure[from] - pressure[to] + gravity)
    }

    /// The net flow into each node, gates included. `links` has each link's conductance.
    pub fn inflow(&self, links: &[f64], pressure: &[f64], share: &[f64]) -> Vec<f64> {
        let mut inflow = vec![0.0; self.full_size()];
        for (&[a, b], &g) in self.links.iter().zip(links) {
            if g != 0.0 {
                let flow = self.flow(g, [a, b], pressure, share);
                inflow[a] -= flow;
                inflow[b] += flow;
            }
        }
        inflow
    }

    /// Whether a link between these nodes conducts. It does if an end is `wet`, unless it is the feed
    /// of a gate that is not.
    #[inline]
    pub fn conducts(&self, [a, b]: [usize; 2], wet: impl Fn(usize) -> bool) -> bool {
        wet(b) || (b < self.size() && wet(a))
    }

    /// The conductances of the `links`, with zero for those that do not [conduct](Self::conducts).
    pub fn conducting(&self, links: &[f64], wet: impl Fn(usize) -> bool) -> Vec<f64> {
        let pairs = self.links.iter().zip(links);
        pairs.map(|(&ends, &g)| if self.conducts(ends, &wet) { g } else { 0.0 }).collect()
    }
}

/// The greater of two shares of a step. They are numbers, so this need not look out for NaN.
#[inline]
fn longer(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The head at each node and at the centre of each gate, from zero at the first node.
fn heads(model: &Model, surface: &Surface) -> Option<Vec<f64>> {
    let weight = model.resin.density? * model.cavity.gravity;
    let centres = model.gates.iter().map(|gate| gate.centre(&model.mesh.surface));
    let points = surface.nodes.iter().copied().chain(centres);
    let head: Vec<f64> = points.map(|point| weight.dot(surface.nodes[0] - point)).collect();
    head.iter().any(|&value| value != 0.0).then_some(head)
}
