//! The last drop of a piece's free air.
//!
//! An implicit step must keep one node dry, or the resin would have nowhere to go. So the steps
//! close in on the end, and when what is left would take less than their error, the last step's
//! flow is taken to go on until it is gone.

use crate::fill::air::Splitter;
use crate::fill::state::State;

/// Fills the free air of a piece, which has `room` left, at a steady `rate`.
pub(super) fn finish(
    state: &mut State,
    splitter: &mut Splitter,
    piece: usize,
    [rate, room]: [f64; 2],
) {
    let is_left = |&node: &usize| state.air.is_free(node) && state.air.piece_of(node) == piece;
    let nodes: Vec<usize> = (0..state.resin.len()).filter(is_left).collect();
    let dt = room / rate;
    state.time += dt;
    let mut supplied = room;
    for vent in &mut state.vents {
        vent.reading.volume += vent.reading.flow_rate * dt;
        supplied += vent.reading.flow_rate * dt;
    }
    // Each gate gives its share by flow rate, and they share alike if none has any.
    let weight = |flow_rate: f64| flow_rate.max(f64::MIN_POSITIVE.sqrt());
    let open = state.gates.iter().filter(|gate| gate.tied);
    let total: f64 = open.map(|gate| weight(gate.reading.flow_rate)).sum();
    for gate in state.gates.iter_mut().filter(|gate| gate.tied) {
        gate.reading.volume += supplied * (weight(gate.reading.flow_rate) / total);
    }
    for &node in &nodes {
        state.resin[node] = state.capacity[node];
        state.mark_full(splitter, node, state.time);
    }
    state.held_phases.retain(|(node, _)| !nodes.contains(node));
    state.read_sensors();
    state.note_wet_zones();
}
