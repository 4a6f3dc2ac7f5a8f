//! The motion of the resin over one step.
//!
//! The step's mean flux, divided by the resin in a triangle as that goes linearly from its first
//! value to its last, carries the first distribution of resin exactly onto the last. It is kept as
//! rates of barycentric coordinates, so it needs no geometry and crosses creases unaided.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::routes::Routes;
use crate::darcy::{LinkKind, Network};
use crate::fill::{MeanPressure, Step};

/// The least saturation: it keeps speeds finite at the tip of the front.
const LEAST_SATURATION: f64 = 1e-9;

/// The flow in a triangle or along a runner.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion<const N: usize> {
    /// How far each corner's coordinate would go in the step, were the pores full.
    pub rates: [f64; N],
    /// The pore volume. Times a rate, it is the volume that flows toward that corner.
    pub volume: f64,
    /// How full the pores are at the start and at the end.
    pub saturation: [f64; 2],
}

/// What the resin does at a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Passage {
    Passes,
    Enters(u32),
    Leaves,
}

pub(crate) struct Flow<'a> {
    pub(super) network: &'a Network,
    pub(super) routes: &'a Routes,
    pub(super) step: &'a Step,
    pub(super) mean: &'a MeanPressure,
    pub(super) triangles: Vec<Motion<3>>,
    /// The motion along each link that has a runner.
    pub(super) runners: FxHashMap<usize, Motion<2>>,
    /// The motion up each link through the thickness.
    through: Vec<Motion<2>>,
    pub(super) passages: Vec<Passage>,
    /// How many walks went on for longer than any path through the mesh, and were broken off.
    pub(super) lost: AtomicUsize,
}

impl<'a> Flow<'a> {
    /// `pores` is the pore volume of each triangle of the working mesh.
    pub fn new(step: &'a Step, mean: &'a MeanPressure, pores: &[f64], routes: &'a Routes) -> Self {
        let (state, dt) = (&step.state, step.clock.duration());
        let network = &*state.network;
        let moved = |g: f64, [a, b]: [usize; 2]| match mean.share[a].max(mean.share[b]) > 0.0 {
            true => dt * network.flow(g, [a, b], &mean.pressure, &mean.share),
            false => 0.0,
        };
        let fill: Vec<[f64; 2]> = (0..network.size())
            .map(|n| {
                [step.before[n], state.resin[n]].map(|resin| resin.max(0.0) / state.capacity[n])
            })
            .collect();
        let saturation = |nodes: &[usize]| {
            let sum = |end: usize| nodes.iter().map(|&n| fill[n][end]).sum::<f64>();
            [
                (sum(0) / nodes.len() as f64).max(LEAST_SATURATION),
                (sum(1) / nodes.len() as f64).max(LEAST_SATURATION),
            ]
        };
        let in_triangle = |t: usize| {
            let (nodes, g) = (network.surface.triangles[t], step.conductance.triangles[t]);
            let [i, j, k] = nodes;
            let (a, b, c) = (moved(g[0], [j, k]), moved(g[1], [k, i]), moved(g[2], [i, j]));
            let rates = [(b - c) / pores[t], (c - a) / pores[t], (a - b) / pores[t]];
            Motion { rates, volume: pores[t], saturation: saturation(&nodes) }
        };
        let triangles =
            (0..pores.len()).into_par_iter().with_min_len(8192).map(in_triangle).collect();

        let mut runners: FxHashMap<usize, Motion<2>> = FxHashMap::default();
        for (runner, &g) in network.runners.iter().zip(&step.conductance.runners) {
            let ends = network.links[runner.link];
            let motion = runners.entry(runner.link).or_insert(Motion {
                rates: [0.0; 2],
                volume: 0.0,
                saturation: [0.0; 2],
            });
            let volume = motion.volume + runner.volume;
            let rate = (motion.rates[1] * motion.volume + moved(g, ends)) / volume;
            *motion = Motion { rates: [-rate, rate], volume, saturation: saturation(&ends) };
        }
        let across = |link: usize| {
            let ends = network.links[link];
            // A node in a face has half of one cell's pores, and any other has half of two cells'.
            let in_cell = |node: usize| {
                let cells = network.around(node).count() - network.beside(node).count();
                (state.capacity[node] - network.runner_capacity[node]) / cells as f64
            };
            let volume = 2.0 * in_cell(ends[0]).min(in_cell(ends[1]));
            let rate = moved(step.conductance.links[link], ends) / volume;
            Motion { rates: [-rate, rate], volume, saturation: saturation(&ends) }
        };
        let through =
            network.through.clone().into_par_iter().with_min_len(8192).map(across).collect();
        let (passages, lost) = (passages(step), AtomicUsize::new(0));
        Self { network, routes, step, mean, triangles, runners, through, passages, lost }
    }

    /// The motion along a link that is a way of its own: a runner, or a cell of a column.
    #[inline]
    pub(super) fn channel(&self, link: usize) -> Option<&Motion<2>> {
        match self.network.through.contains(&link) {
            true => Some(&self.through[link - self.network.through.start]),
            false => self.runners.get(&link),
        }
    }

    pub(super) fn has_channels(&self) -> bool {
        !self.runners.is_empty() || !self.through.is_empty()
    }

    /// How many times over the step the flow takes a tile's pores down to the tile below, and up to
    /// the one above.
    pub(super) fn soaking(&self, tile: usize) -> [f64; 2] {
        let (network, mut rates) = (self.network, [0.0; 2]);
        for node in network.surface.triangles[tile] {
            for (other, link) in
                network.around(node).filter(|(_, link)| network.through.contains(link))
            {
                let (motion, way) =
                    (&self.through[link - network.through.start], usize::from(other > node));
                let pores = self.step.state.capacity[node] - network.runner_capacity[node];
                rates[way] += motion.rates[way].max(0.0) * motion.volume / (3.0 * pores);
            }
        }
        let column = network.tiles().of(network.tiles().triangle(tile));
        [f64::from(tile > column.start) * rates[0], f64::from(tile + 1 < column.end) * rates[1]]
    }

    /// How many particles have been lost so far: they went round in circles, and were left there.
    pub fn lost_particles(&self) -> usize {
        self.lost.load(Ordering::Relaxed)
    }

    /// Whether resin enters the mould at a node.
    pub(super) fn enters(&self, node: usize) -> bool {
        matches!(self.passages[node], Passage::Enters(_))
    }

    /// The mean potential, which falls along every path.
    pub(super) fn drop(&self, from: usize, to: usize) -> f64 {
        self.network.flow(1.0, [from, to], &self.mean.pressure, &self.mean.share)
    }

    /// The mean flow in a link. Where its conductance is negative, that is up the potential.
    pub(super) fn in_link(&self, link: usize, from: usize, to: usize) -> f64 {
        self.step.conductance.links[link] * self.drop(from, to)
    }

    /// The mean rate at which a node gains resin.
    pub(super) fn stored(&self, node: usize) -> f64 {
        (self.step.state.resin[node] - self.step.before[node]) / self.step.clock.duration()
    }

    /// How long the resin takes to go along a link. In a runner off the mesh's edges, that is no time.
    pub(super) fn transit(&self, link: usize) -> f64 {
        match self.network.link_kind(link) {
            LinkKind::Edge(edge) => {
                self.step.clock.duration() / self.turnover(edge).max(f64::EPSILON)
            }
            _ => 0.0,
        }
    }

    /// How many times the flow along an edge renews the pores that the edge stands for, in the step.
    ///
    /// A triangle's pores are shared among its sides by the work that the flow does in each. So
    /// particles that go from node to node take as long as the resin does, and gather nowhere.
    pub(super) fn turnover(&self, edge: usize) -> f64 {
        let surface = &self.network.surface;
        let share = |&triangle: &usize| {
            let (sides, conductances) =
                (surface.triangle_edges[triangle], self.step.conductance.triangles[triangle]);
            let work = [0, 1, 2].map(|k| {
                let [from, to] = surface.edges[sides[k]];
                conductances[k].abs() * self.drop(from, to).powi(2)
            });
            let own: f64 = (0..3).filter(|&k| sides[k] == edge).map(|k| work[k]).sum();
            self.triangles[triangle].volume * own / work.iter().sum::<f64>().max(f64::MIN_POSITIVE)
        };
        let pores: f64 = surface.edge_triangles[edge].iter().map(share).sum();
        let [from, to] = surface.edges[edge];
        let passed = self.step.clock.duration() * self.in_link(edge, from, to).abs();
        if pores > 0.0 { passed / pores } else { 0.0 }
    }
}

fn passages(step: &Step) -> Vec<Passage> {
    let (state, network) = (&step.state, &step.state.network);
    let mut passages = vec![Passage::Passes; network.size()];
    let vent_nodes = (0..state.vents.len()).flat_map(|vent| network.vent_volumes(vent));
    for node in vent_nodes.filter(|&node| state.is_bleeding(node)) {
        passages[node] = Passage::Leaves;
    }
    for gate in (0..state.gates.len()).filter(|&gate| step.injected(gate) != 0.0) {
        let passage =
            if step.injected(gate) > 0.0 { Passage::Enters(gate as u32) } else { Passage::Leaves };
        network.inlets(gate).for_each(|node| passages[node] = passage);
    }
    passages
}
