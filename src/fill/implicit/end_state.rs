//! The state that a solved balance leads to.

use super::balance::Balance;
use super::cuts::Change;
use super::event_times::EventTimes;
use crate::darcy::Factor;
use crate::fill::air::Splitter;
use crate::fill::clock::Clock;
use crate::fill::state::{Phase, State};

/// The state that a solved balance leads to, and the events in it that the step should have ended at.
pub(super) fn conclude(
    balance: &Balance,
    factor: &Factor,
    clock: Clock,
    splitter: &mut Splitter,
) -> (State, Vec<Change>) {
    let network = balance.network;
    let mut state = balance.start.clone();
    state.time = clock.end;
    state.resin.clone_from(&balance.resin);
    state.pressure.clone_from(&balance.pressure);
    let is_dry = |node: usize| balance.phases[node].is_dry();
    if let Some(bag) = &mut state.bag {
        let capacity =
            |node| if is_dry(node) { balance.capacity[node] } else { balance.resin[node] };
        state.capacity = (0..network.size()).map(capacity).collect();
        (bag.pore_pressure, bag.last_step) = (balance.final_pressure(), Some(balance.dt));
    }
    balance.read_ports(&mut state);
    for (index, gate) in state.gates.iter_mut().enumerate() {
        gate.set_limited(balance.supplies.is_limited(index), clock.end);
    }
    let passing = state.gates.iter_mut().filter(|gate| gate.tied).map(|gate| &mut gate.reading);
    for reading in passing.chain(state.vents.iter_mut().map(|vent| &mut vent.reading)) {
        reading.volume += reading.flow_rate * balance.dt;
    }
    balance.read_air(&mut state, factor);
    if balance.start.has_varying_vent() {
        state.follow_vents();
    }

    let times = EventTimes::new(balance, clock);
    let mut changes = Vec::new();
    times.reached.iter().for_each(|&(node, when)| state.arrived_at[node] = clock.time_at(when));
    for sensor in 0..state.sensors.len() {
        if state.sensors[sensor].is_none() {
            let arrival = times.arrival(&network.sensor_nodes(sensor));
            state.sensors[sensor] = arrival.map(|when| clock.time_at(when));
        }
    }
    let drained = (0..network.size()).filter(|&node| balance.was_full[node] && is_dry(node));
    let drained: Vec<_> = drained.map(|node| (node, balance.regions[node])).collect();
    if !drained.is_empty() {
        let gas = |node: usize| {
            if is_dry(node) { balance.capacity[node] - balance.resin[node] } else { 0.0 }
        };
        state.air.reopen(network, &drained, gas, clock.end);
    }
    for &(node, when) in &times.filled {
        // Where air has pushed into the resin, it is the mesh's doing when the resin closes on it again.
        let is_refilled = balance.start.full_at[node].is_finite();
        if state.mark_full(splitter, node, clock.time_at(when)) && !is_refilled {
            changes.push(Change { node: Some((node, 1.0)), ..Change::at(clock.time_at(when)) });
        }
    }
    for zone in state.note_wet_zones() {
        let node = state.last_wet_in(zone);
        // The step is to end there, so the zone is noted as wet at its end.
        let time = state.wet_at[zone].replace(clock.end);
        changes.extend(time.map(|time| Change { time, node, is_harmless: true }));
    }
    let switches = state.switch_times().filter(|&time| time > clock.start);
    changes.extend(switches.chain(targets(balance.start, &state, clock)).map(Change::at));
    let differs = |&(node, phase): &(usize, Phase)| phase != state.phase(node);
    state.held_phases = balance.phases.iter().copied().enumerate().filter(differs).collect();
    (state, changes)
}

/// When a step from `start` to `end` wet the part, met the allowance, or passed a milestone.
fn targets(start: &State, end: &State, clock: Clock) -> Vec<f64> {
    let crossing = |before: f64, after: f64| {
        (before > 0.0 && after <= 0.0)
            .then(|| clock.start + clock.duration() * before / (before - after))
    };
    let mut times = Vec::new();
    if start.ended_at.is_none() {
        times.extend(end.part_wet_after(start));
    }
    if start.ended_at.is_none() && start.waits_for_free_air() {
        times.extend(start.excess_air().and_then(|before| crossing(before, end.excess_air()?)));
    }
    times.extend(start.milestones_ahead().filter_map(|milestone| {
        crossing(start.volume_short_of(milestone), end.volume_short_of(milestone))
    }));
    times
}
