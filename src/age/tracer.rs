//! A time that the resin carries with it, such as when it was mixed, as a field on the nodes.

use super::confluence::Confluences;
use super::field::Field;
use super::flow::{Flow, Passage};
use super::rheology::NodeAge;
use super::upwind;
use super::walk::Fate;
use crate::darcy::Network;
use crate::fill::State;

/// The time that resin is marked with, if it enters by a gate at a time.
pub(super) type Stamp<'a> = &'a (dyn Fn(usize, f64) -> f64 + Sync);

#[derive(Debug, Clone)]
pub(super) struct Tracer {
    /// A dry node has the time of the resin that will reach it first.
    pub times: Vec<f64>,
    /// `times`, carried on past the front so that it can be interpolated up to there.
    continued: Vec<f64>,
    /// The time of the first resin to reach each node. The front moves with the resin, so that is
    /// the time of the first resin from the gate behind it.
    leading: Vec<f64>,
    /// How fast each node's time moved on in the last step.
    renewal: Vec<f64>,
    /// How fast the time moves on at a gate: 1, or 0 for a batch.
    renewal_at_gate: f64,
}

impl Tracer {
    pub fn new(nodes: usize, renewal_at_gate: f64) -> Self {
        let [times, continued, leading, renewal] = [(); 4].map(|()| vec![0.0; nodes]);
        Self { times, continued, leading, renewal, renewal_at_gate }
    }

    /// Gets ready for a step in which the `new` gates first let resin in.
    pub fn begin(&mut self, flow: &Flow, new: &[usize], stamp: Stamp) {
        let (step, start) = (flow.step, flow.step.clock.start);
        let is_reached = |node: usize| step.before[node] != 0.0 || flow.enters(node);
        let was_dry = |node: usize| step.before[node] == 0.0;
        start_fronts(flow.network, &mut self.leading, new, was_dry, |gate| stamp(gate, start));
        if extend(flow.network, &mut self.leading, is_reached) {
            for node in (0..self.leading.len()).filter(|&node| !is_reached(node)) {
                (self.times[node], self.continued[node]) = (self.leading[node], self.leading[node]);
            }
        }
        take_over(flow.network, &mut self.leading, |node| step.state.full_at[node] <= start, start);
        for (time, passage) in self.continued.iter_mut().zip(&flow.passages) {
            if let Passage::Enters(gate) = *passage {
                *time = stamp(gate as usize, start);
            }
        }
    }

    /// The times at the start of the step, to interpolate in.
    pub fn earlier<'a>(&'a self, flow: &'a Flow) -> Field<'a> {
        Field::new(flow.network, &self.continued, |node| flow.step.before[node] > 0.0)
    }

    /// The resin that joins runners and feed lines, with the times that the last step foretells.
    pub fn confluences(&self, flow: &Flow) -> Confluences {
        Confluences::new(flow, |node, seconds| {
            (self.times[node] + self.renewal[node] * seconds).max(self.earliest_at(node))
        })
    }

    /// The time at a node at the end of the step. `fate` is that of a particle that was followed back
    /// from it, unless it is not full.
    pub fn found(
        &self,
        flow: &Flow,
        earlier: &Field,
        node: usize,
        fate: Option<Fate>,
        stamp: Stamp,
    ) -> f64 {
        let clock = flow.step.clock;
        match fate {
            None => self.leading[node],
            Some(Fate::Entered { gate, part: 1.0 }) => stamp(gate, clock.end),
            Some(Fate::Entered { gate, part }) => stamp(gate, clock.time_at(part)),
            Some(Fate::Stays(place)) => {
                // Ahead of the front, `continued` is earlier than any resin.
                let around =
                    place.weights(flow.network).map(|(other, _)| other).into_iter().chain([node]);
                let least = around.map(|n| self.earliest_at(n)).fold(f64::INFINITY, f64::min);
                earlier.at(place).max(least)
            }
            Some(Fate::Left(node)) => self.times[node],
        }
    }

    /// Ends a step with the `times` that were found.
    pub fn end(&mut self, flow: &Flow, mut times: Vec<f64>) {
        let state = &flow.step.state;
        self.continued.clone_from(&times);
        for node in state.air.front().filter(|&node| !flow.enters(node)) {
            self.continued[node] += self.lag(state, &times, node);
        }
        times
            .iter_mut()
            .zip(&self.continued)
            .for_each(|(time, continued)| *time = time.max(*continued));
        self.renew(flow, times);
    }

    /// Takes a whole step by mixing at the nodes, in place of following particles back.
    pub fn mix(&mut self, flow: &Flow, stamp: Stamp) {
        self.renew(flow, upwind::carry(flow, &self.times, stamp));
    }

    fn renew(&mut self, flow: &Flow, times: Vec<f64>) {
        let dt = flow.step.clock.duration();
        for (node, time) in times.iter().enumerate().filter(|_| dt > 0.0) {
            let moved = ((time - self.times[node]) / dt).clamp(0.0, 1.0);
            self.renewal[node] = if flow.enters(node) { self.renewal_at_gate } else { moved };
        }
        self.times = times;
    }

    /// How much later than the leading resin a front node's came in; negative ahead of the front.
    ///
    /// With fill fraction f, the front is f - ½ edges past the node, and f + ½ past those behind.
    fn lag(&self, state: &State, times: &[f64], node: usize) -> f64 {
        let behind = state.network.around(node).filter(|&(other, _)| state.air.is_full(other));
        let (sum, count) =
            behind.fold((0.0, 0.0), |(sum, n), (other, _)| (sum + times[other], n + 1.0));
        let fill = state.fill_fraction(node).max(0.0);
        (sum / count - self.leading[node]).max(0.0) * (fill - 0.5) / (fill + 0.5)
    }

    /// The earliest time that any resin at a node can have.
    #[inline]
    fn earliest_at(&self, node: usize) -> f64 {
        self.leading[node].min(self.times[node])
    }

    /// The earliest time of any resin in the mould, if there is any. `since` is the start of the
    /// last step.
    ///
    /// The resin at a node is a mean over its volume, and so is younger than that at a front. The
    /// front's resin stays where the front ends, on a wall or a weld line, unless a vent takes it.
    pub fn earliest(&self, state: &State, since: f64) -> Option<f64> {
        let has_bled = state.vents.iter().any(|vent| vent.reading.volume > 0.0);
        let birth = |node: usize| {
            let is_on_front = !state.air.is_full(node) || state.full_at[node] > since;
            let is_leading = is_on_front || !has_bled;
            if is_leading { self.earliest_at(node) } else { self.times[node] }
        };
        (0..self.times.len()).filter(|&node| state.resin[node] > 0.0).map(birth).reduce(f64::min)
    }

    /// The age at each node, if the times are those of mixing. The `new` gates have just opened, and
    /// have yet to be followed over a step.
    pub fn ages(&self, state: &State, new: &[usize], stamp: Stamp) -> Vec<NodeAge> {
        let (network, time) = (&state.network, state.time);
        let (mut leading, mut fresh) = (self.leading.clone(), vec![None; self.leading.len()]);
        if !new.is_empty() {
            for &gate in new {
                network.inlets(gate).for_each(|node| fresh[node] = Some(stamp(gate, time)));
            }
            start_fronts(
                network,
                &mut leading,
                new,
                |n| state.resin[n] == 0.0,
                |gate| stamp(gate, time),
            );
            extend(network, &mut leading, |node| state.resin[node] != 0.0 || fresh[node].is_some());
        }
        take_over(network, &mut leading, |node| state.air.is_full(node), time);
        let node_age = |node: usize| {
            let first = (!state.air.is_full(node)).then_some(leading[node]);
            let (mixed, renewal) = match (fresh[node], first) {
                (Some(mixed), _) => (mixed, self.renewal_at_gate),
                (None, Some(first)) if state.resin[node] == 0.0 => (first, self.renewal[node]),
                (None, Some(first)) => (self.times[node].max(first), self.renewal[node]),
                (None, None) => (self.times[node], self.renewal[node]),
            };
            NodeAge { age: (time - mixed).max(0.0), rate: 1.0 - renewal, oldest_mixed_at: first }
        };
        (0..leading.len()).map(node_age).collect()
    }
}

/// Starts a new front at each inlet of `gates` that has a dry node beside it, with its gate's `time`.
fn start_fronts(
    network: &Network,
    leading: &mut [f64],
    gates: &[usize],
    is_dry: impl Fn(usize) -> bool,
    time: impl Fn(usize) -> f64,
) {
    for &gate in gates {
        let is_on_front = |&node: &usize| network.around(node).any(|(other, _)| is_dry(other));
        network.inlets(gate).filter(is_on_front).for_each(|node| leading[node] = time(gate));
    }
}

/// Hands each node that waits for gelled resin to a fresher front, if one has come up to it.
fn take_over(network: &Network, leading: &mut [f64], is_full: impl Fn(usize) -> bool, time: f64) {
    let Some(gel_time) = network.model.resin.gel_time else { return };
    let has_gelled = |birth: f64| birth + gel_time <= time;
    for node in (0..leading.len()).filter(|&node| !is_full(node)) {
        if has_gelled(leading[node]) {
            let behind = network.around(node).filter(|&(other, _)| is_full(other));
            let fresh = behind.map(|(other, _)| leading[other]).filter(|&birth| !has_gelled(birth));
            leading[node] = fresh.reduce(f64::min).unwrap_or(leading[node]);
        }
    }
}

/// Gives each dry node the earliest time of its neighbours that are nearer the resin. Returns
/// whether the times differ at all, since otherwise there is nothing to do.
fn extend(network: &Network, times: &mut [f64], is_wet: impl Fn(usize) -> bool) -> bool {
    if times.iter().all(|&time| time == times[0]) {
        return false;
    }
    let mut distance: Vec<u32> =
        (0..times.len()).map(|n| if is_wet(n) { 0 } else { u32::MAX }).collect();
    let borders =
        |&node: &usize| distance[node] > 0 && network.around(node).any(|(n, _)| distance[n] == 0);
    let mut queue: Vec<usize> = (0..times.len()).filter(borders).collect();
    queue.iter().for_each(|&node| distance[node] = 1);
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        next += 1;
        times[node] = f64::INFINITY;
        for (other, _) in network.around(node) {
            if distance[other] < distance[node] {
                times[node] = times[node].min(times[other]);
            } else if distance[other] == u32::MAX {
                distance[other] = distance[node] + 1;
                queue.push(other);
            }
        }
    }
    true
}
