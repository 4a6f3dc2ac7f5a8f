//! Particles that leave the gates, spread by flux, each standing for the same volume of resin.

use std::collections::BTreeMap;

use glam::DVec3;

use super::flow::Flow;
use super::mixer::Mixer;
use super::place::Place;
use super::walk::{Fate, Walk};
use crate::darcy::Network;

/// Multiples of these, less their whole parts, spread evenly over the unit square.
const SPREAD: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Particle {
    place: Place,
    pub mixed_at: f64,
    pub gate: usize,
    draw: f64,
}

impl Particle {
    pub fn position(&self, network: &Network) -> DVec3 {
        let point =
            |node| network.columns.as_ref().map_or(network.position(node), |c| c.point_of(node));
        self.place.weights(network).iter().map(|&(node, weight)| weight * point(node)).sum()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Particles {
    pub list: Vec<Particle>,
    /// The volume that one stands for.
    volume: f64,
    /// How many a full mould holds.
    count: usize,
    /// How many each gate has let in, with the part of the next.
    released: Vec<f64>,
}

impl Particles {
    pub fn new(count: usize, pore_volume: f64, gates: usize) -> Self {
        Self {
            list: Vec::new(),
            volume: pore_volume / count as f64,
            count,
            released: vec![0.5; gates],
        }
    }

    pub fn advance(&mut self, flow: &Flow, mixer: &Mixer) {
        self.list.retain_mut(|particle| carry(flow, particle, 0.0));
        for gate in (0..self.released.len()).filter(|&gate| flow.step.injected(gate) > 0.0) {
            self.release(flow, mixer, gate);
        }
    }

    fn release(&mut self, flow: &Flow, mixer: &Mixer, gate: usize) {
        let first = self.released[gate];
        let last = first + flow.step.injected(gate) / self.volume;
        self.released[gate] = last;
        let outlets = outlets(flow, gate);
        let Some(&(total, _)) = outlets.last() else { return };
        // In a long bleed, all but the latest would have left again.
        let earliest = (first as usize + 1).max((last as usize).saturating_sub(4 * self.count));
        for serial in earliest..=last as usize {
            let part = (serial as f64 - first) / (last - first);
            let [pick, draw] = SPREAD.map(|step| (serial as f64 * step).fract());
            let index = outlets.partition_point(|outlet| outlet.0 < pick * total);
            let mixed_at = mixer.mixed_at(&flow.step.state, gate, flow.step.clock.time_at(part));
            let place = Place::Node(outlets[index].1);
            let mut particle = Particle { place, mixed_at, gate, draw };
            if carry(flow, &mut particle, part) {
                self.list.push(particle);
            }
        }
    }
}

/// Moves a particle to the end of the step. Returns whether it is still in the mould.
fn carry(flow: &Flow, particle: &mut Particle, part: f64) -> bool {
    particle.draw = (particle.draw + SPREAD[0]).fract();
    match Walk::forward(flow, part, Some(particle.draw)).from(particle.place) {
        Fate::Stays(place) => particle.place = place,
        _ => return false,
    }
    true
}

/// The nodes at which a gate's particles start, each with the running total of the flow.
///
/// A round gate's links to the nodes around it correct those of the mesh. So its particles start at
/// those nodes, by the sum of the two.
fn outlets(flow: &Flow, gate: usize) -> Vec<(f64, usize)> {
    let (network, own) = (flow.network, flow.network.node_of_gate(gate));
    let feeds = network.feeds().filter(|&link| network.links[link][1] == own);
    let feeds = feeds.map(|link| (network.links[link][0], link));
    let mut flows: BTreeMap<usize, f64> =
        feeds.map(|(node, link)| (node, flow.in_link(link, own, node))).collect();
    for node in network.gate_volumes(gate) {
        for (other, link) in network.around(node).filter(|&(other, _)| !flow.enters(other)) {
            let outlet = if flows.contains_key(&other) { other } else { node };
            *flows.entry(outlet).or_default() += flow.in_link(link, node, other);
        }
    }
    let add = |total: &mut f64, (node, flux): (usize, f64)| {
        *total += flux;
        Some((*total, node))
    };
    flows.into_iter().filter(|outlet| outlet.1 > 0.0).scan(0.0, add).collect()
}
