//! What makes walks quick: the sides that leave nothing to decide, and an order that suits the cache.

use glam::DVec3;
use rustc_hash::FxHashSet;

use crate::darcy::Network;

/// The ratio of two triangles' transmissibilities from which their border counts as a jump.
const JUMP: f64 = 3.0;

/// The flow fans out from a gate for as long as each ring of nodes is this many times the last. About
/// a point, that holds for three rings, and beyond them the triangles' velocities are true enough.
const FANNING: f64 = 1.4;

/// The triangle beyond a side, and which of its corners the side's two ends are.
#[derive(Debug, Clone, Copy)]
pub(super) struct Door {
    pub triangle: u32,
    pub corners: [u8; 2],
}

#[derive(Debug)]
pub(crate) struct Routes {
    /// The door in each side of each triangle. A wall, a junction or a jump has none, and none leads
    /// to a triangle at a port.
    pub(super) doors: Vec<[Option<Door>; 3]>,
    /// Whether each node lies on a jump in permeability, as a runner is.
    pub(super) at_jump: Vec<bool>,
    /// Whether each node lies where the flow fans out from a gate.
    pub(super) by_gate: Vec<bool>,
    /// The nodes, with neighbours close together.
    pub(super) nodes: Vec<usize>,
}

impl Routes {
    pub fn new(network: &Network) -> Self {
        let (surface, model) = (&network.surface, &network.model);
        let mut at_port = vec![false; network.size()];
        let inlets = (0..model.gates.len()).flat_map(|gate| network.inlets(gate));
        let outlets = (0..model.vents.len()).flat_map(|vent| network.vent_volumes(vent));
        inlets.chain(outlets).for_each(|node| at_port[node] = true);
        let at_jump = jumps(network);
        let door = |t: usize, side: usize| {
            let edge = surface.triangle_edges[t][side];
            let [a, b] = surface.edge_triangles[edge] else {
                return None;
            };
            let beyond = a + b - t;
            let corner = |k: usize| surface.corner(beyond, surface.triangles[t][(side + k) % 3]);
            let door =
                Door { triangle: beyond as u32, corners: [corner(1) as u8, corner(2) as u8] };
            let is_jump = surface.edges[edge].iter().all(|&node| at_jump[node]);
            let leads_to_port = surface.triangles[beyond].iter().any(|&node| at_port[node]);
            (!is_jump && !leads_to_port).then_some(door)
        };
        let doors = (0..surface.triangles.len()).map(|t| [0, 1, 2].map(|side| door(t, side)));
        Self {
            doors: doors.collect(),
            at_jump,
            by_gate: by_gates(network),
            nodes: z_order(&surface.nodes),
        }
    }
}

/// Which nodes have triangles of far different transmissibility around them, or lie between such
/// nodes, as in the middle of a feed line two triangles wide.
fn jumps(network: &Network) -> Vec<bool> {
    let mut ranges = vec![[f64::INFINITY, 0.0]; network.size()];
    for (t, nodes) in network.surface.triangles.iter().enumerate() {
        let [xx, yy, _] = network.tiles().dry_transmissibility(t);
        for &node in nodes {
            let [least, most] = ranges[node];
            ranges[node] = [least.min(xx + yy), most.max(xx + yy)];
        }
    }
    let is_on_jump = |node: usize| ranges[node][1] >= JUMP * ranges[node][0];
    let is_between = |node: usize| {
        let votes = network.beside(node);
        votes.map(|(other, _)| if is_on_jump(other) { 1 } else { -1 }).sum::<i32>() > 0
    };
    let mut at_jump = Vec::from_iter((0..ranges.len()).map(|n| is_on_jump(n) || is_between(n)));
    // A runner counts if it carries as much as a strip of the laminate that is one edge wide.
    for runner in &network.runners {
        for node in network.links[runner.link] {
            at_jump[node] |= runner.weight >= 0.5 * ranges[node][0];
        }
    }
    at_jump
}

/// The rings of nodes, from each gate's own outward, from which the flow is still [`FANNING`] out.
fn by_gates(network: &Network) -> Vec<bool> {
    let mut by_gate = vec![false; network.size()];
    for gate in 0..network.model.gates.len() {
        let mut ring = Vec::from_iter(network.inlets(gate));
        let mut seen = FxHashSet::from_iter(ring.iter().copied());
        let mut inner = Vec::new();
        while !ring.is_empty() && ring.len() as f64 >= FANNING * inner.len() as f64 {
            inner.iter().for_each(|&node| by_gate[node] = true);
            let around = ring.iter().flat_map(|&node| network.beside(node));
            let next = around.map(|(other, _)| other).filter(|&other| seen.insert(other)).collect();
            inner = std::mem::replace(&mut ring, next);
        }
    }
    by_gate
}

/// The points' indices along a Z curve.
fn z_order(points: &[DVec3]) -> Vec<usize> {
    let low = points.iter().fold(DVec3::INFINITY, |low, &point| low.min(point));
    let size = points.iter().map(|&point| (point - low).max_element()).fold(0.0, f64::max);
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_cached_key(|&index| {
        let cell = ((points[index] - low) * (1023.0 / size)).to_array().map(|x| x as u32);
        (0..30).fold(0_u32, |key, bit| key | (cell[bit % 3] >> (bit / 3) & 1) << bit)
    });
    order
}
