//! The loop from event to event: a node is half full, a node is full, or a sensor is reached.
//!
//! This is the classical finite-element/control-volume answer, for conductances that are constant
//! and nodes that stay full. Its intervals and rates go by the [flow time](Tempo).

use std::ops::Range;

use super::condensed::Slot;
use super::elimination::Elimination;
use super::event::{Event, Interval, Reach, Stop};
use super::lumped_pressures::{Lump, LumpFlows};
use super::soonest::{first_to_reach, time_for};
use crate::case::model::Milestone;
use crate::fill::air::Splitter;
use crate::fill::state::{ARRIVAL_ROUNDING, ARRIVED, Resolution, State};
use crate::fill::tempo::Tempo;

/// The most ticks in a row. Pockets that need more are stiff, and implicit steps are then quicker.
const MOST_TICKS: usize = 2000;

/// A ramp is followed in at least this many ticks, so that a gate meets its limit on time.
const TICKS_IN_RAMP: f64 = 100.0;

/// The most tries at making the lumped pressures agree with the time to the next event. Ten is
/// usually enough, and an implicit step takes over if this is not.
const MOST_TRIES: usize = 60;

/// After this many tries, a guess that is still [far off](NEAR) is taken to be swinging.
const PLAIN_TRIES: usize = 2;

/// The ratios of one guess at that time to the next, within which the tries are closing in.
const NEAR: Range<f64> = 0.8..1.25;

/// The flows are worked out afresh after this many events for each slot. That costs as much as one
/// event for each slot, and so adds an eighth at most.
const EVENTS_PER_REFRESH: usize = 8;

/// On a narrow front, a refresh waits for this many more events, which repay its fixed cost.
const LEAST_EVENTS_PER_REFRESH: usize = 1024;

impl Elimination {
    /// Advances `state`. Returns why it stopped, and the flow through the gates at both ends.
    pub fn run(
        &mut self,
        state: &mut State,
        splitter: &mut Splitter,
        reach: Reach,
        tempo: &Tempo,
    ) -> (Stop, [f64; 2]) {
        let start = tempo.flow_time(state.time);
        self.front.wire(state);
        let first = self.read_ports(state);
        let mut integrals = vec![0.0; self.front.lumps.list.len()];
        let events = EventLoop::new(self, state, splitter, reach, tempo, &mut integrals);
        let stop = pulp::Arch::new().dispatch(events);
        if !matches!(stop, Stop::PauseTime | Stop::PauseGain) {
            (self.ticks, self.is_filling) = (0, false);
        }
        self.count_ports(state);
        let duration = tempo.flow_time(state.time) - start;
        for (index, slot) in self.front.slots.iter().enumerate() {
            let mean = slot.lump.map_or(slot.given, |t| integrals[t] / duration);
            if mean.is_finite() {
                state.pressure[slot.node] = self.front.lumps.datum + mean;
            }
            if self.front.goal[index].is_finite() {
                state.resin[slot.node] = self.front.level[index];
            }
        }
        let mut last = self.read_ports(state);
        if state.air.is_gone() && stop == Stop::Changed {
            last = self.recall_last_arrival(state).unwrap_or(last);
        }
        (stop, [first, last])
    }
}

/// The loop over events, which is compiled once for each kind of vector unit.
struct EventLoop<'a> {
    elimination: &'a mut Elimination,
    state: &'a mut State,
    splitter: &'a mut Splitter,
    reach: Reach,
    tempo: &'a Tempo,
    /// The flow time now, at the horizon, and at the caller's pause.
    now: f64,
    horizon: f64,
    pause: f64,
    /// Each lump's ∫P dt.
    integrals: &'a mut [f64],
    /// Whether filling waits for free air.
    waits: bool,
    /// Where there is scrap, nodes of the part that may still be dry. Without any, the air itself
    /// tells when the last of it goes.
    awaited: Vec<usize>,
    may_drain: bool,
    has_pockets: bool,
    /// The longest interval that the gates' ramps allow, which is infinite if there are none.
    tick: f64,
}

impl pulp::WithSimd for EventLoop<'_> {
    type Output = Stop;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) -> Stop {
        let mut since_refresh = 0;
        loop {
            if let Err(stop) = self.go_to_next_event() {
                return stop;
            }
            since_refresh += 1;
            let slots = self.elimination.front.slots.len();
            if since_refresh >= EVENTS_PER_REFRESH * slots + LEAST_EVENTS_PER_REFRESH {
                self.elimination.front.refresh(self.state);
                since_refresh = 0;
            }
        }
    }
}

impl<'a> EventLoop<'a> {
    fn new(
        elimination: &'a mut Elimination,
        state: &'a mut State,
        splitter: &'a mut Splitter,
        reach: Reach,
        tempo: &'a Tempo,
        integrals: &'a mut [f64],
    ) -> Self {
        let waits = state.waits_for_free_air();
        let mut awaited = Vec::new();
        if state.network.model.has_scrap() && !state.is_filled() {
            awaited.extend(state.last_awaited());
        }
        let ramps = state.gates.iter().any(|gate| gate.tied && gate.ramps(state.time));
        let ramp = if ramps { state.next_break() - state.time } else { f64::INFINITY };
        let has_pockets = elimination.front.lumps.pockets().next().is_some();
        let (may_drain, tick) = (state.may_drain(), ramp / TICKS_IN_RAMP);
        Self {
            now: tempo.flow_time(state.time),
            horizon: tempo.flow_time(reach.horizon),
            pause: match reach.pause_time <= reach.horizon {
                true => tempo.flow_time(reach.pause_time),
                false => f64::INFINITY,
            },
            elimination,
            state,
            splitter,
            reach,
            tempo,
            integrals,
            waits,
            awaited,
            may_drain,
            has_pockets,
            tick,
        }
    }

    #[inline(always)]
    fn go_to_next_event(&mut self) -> Result<(), Stop> {
        let mut interval = match self.elimination.paused.take() {
            Some((interval, datum)) => self.resume(interval, datum),
            None => self.plan()?,
        };
        if self.has_pockets
            && let (dt, stop) = self.next_pause()
            && dt < interval.dt
        {
            self.pass(&interval.lumped, dt);
            interval.dt -= dt;
            self.elimination.paused = Some((interval, self.elimination.front.lumps.datum));
            return Err(self.stop(stop));
        }
        let Interval { lumped, dt, event } = interval;
        self.pass(&lumped, dt);
        let slots = &self.elimination.front.slots;
        self.elimination.is_filling =
            self.waits && matches!(event, Event::Slot(k) if slots[k].lump.is_none());
        self.handle(event, &lumped).map_or(Ok(()), Err)?;
        self.elimination.ticks = if event == Event::Tick { self.elimination.ticks + 1 } else { 0 };
        if self.elimination.ticks == MOST_TICKS {
            return Err(Stop::Stiff);
        }
        if self.has_wet_the_part() { Err(Stop::Changed) } else { Ok(()) }
    }

    /// Whether the last of the `awaited` nodes has just become wet.
    #[inline(always)]
    fn has_wet_the_part(&mut self) -> bool {
        let any = !self.awaited.is_empty();
        while self.awaited.pop_if(|node| !self.state.is_awaited(*node)).is_some() {}
        any && self.awaited.is_empty()
    }

    fn resume(&mut self, mut interval: Interval, datum: f64) -> Interval {
        let Elimination { front, rates, .. } = &mut *self.elimination;
        interval.lumped.pressure.iter_mut().for_each(|level| *level += datum - front.lumps.datum);
        front.rates(&interval.lumped, rates);
        interval
    }

    /// `None` if the pockets have settled and nothing else would fill; otherwise the time within
    /// which to look again.
    fn settling(&mut self) -> Option<f64> {
        let Elimination { front, rates, .. } = &mut *self.elimination;
        let heading = front.lumps.flows(self.state, f64::INFINITY);
        front.rates(&heading, rates);
        let fills = |(k, slot): (usize, &Slot)| {
            let is_still = self.state.is_still(rates[k], front.goal[k], Resolution::EXACT);
            slot.lump.is_none() && rates[k] > 0.0 && !is_still
        };
        if self.waits && (self.state.time == 0.0 || front.slots.iter().enumerate().any(fills)) {
            return Some(f64::INFINITY);
        }
        front.lumps.unsettled(self.state, &heading, self.waits)
    }

    /// The next interval. The lumps' mean pressures in it may depend on its length, and the two are
    /// then iterated until they agree.
    #[inline(always)]
    fn plan(&mut self) -> Result<Interval, Stop> {
        let mut longest = self.tick;
        if self.has_pockets && self.reach.until_rest && !self.elimination.is_filling {
            longest = longest.min(self.settling().ok_or(Stop::Rest)?);
        }
        let is_steady = !self.has_pockets && self.tick.is_infinite();
        let mut guess = self.elimination.last_dt.min(self.horizon - self.now).min(longest);
        let mut lumped = self.elimination.front.lumps.flows(self.state, guess);
        for tries in 1..=MOST_TRIES {
            self.elimination.front.rates(&lumped, &mut self.elimination.rates);
            let lumps = &self.elimination.front.lumps;
            let (dt, event) = self.soonest(&lumped, longest.min(lumps.longest_step(&lumped)))?;
            if is_steady || dt == 0.0 {
                return Ok(Interval { lumped, dt, event });
            }
            let better = lumps.flows(self.state, dt);
            if lumps.agree(&lumped, &better, dt) {
                self.elimination.last_dt = dt;
                return Ok(Interval { lumped, dt, event });
            }
            // The geometric mean damps an iteration that swings between a long and a short time.
            (guess, lumped) = if tries > PLAIN_TRIES && !NEAR.contains(&(guess / dt)) {
                let between = (guess * dt).sqrt();
                (between, lumps.flows(self.state, between))
            } else {
                (dt, better)
            };
        }
        Err(Stop::Stiff)
    }

    /// The first event at the present rates, and the time to it.
    #[inline(always)]
    fn soonest(&self, lumped: &LumpFlows, longest: f64) -> Result<(f64, Event), Stop> {
        let own = self.soonest_on_front(longest);
        let reach = &self.reach;
        if reach.until_rest && own.0 >= self.state.longest_wait(Resolution::EXACT) {
            return Err(Stop::Rest);
        }
        let gain = self.gain();
        let targets = [
            time_for(reach.targets.gain, gain),
            time_for(reach.targets.injection, self.injection()),
            time_for(
                reach.targets.free_air,
                gain - self.elimination.front.lumps.trapped_inflow(lumped),
            ),
        ];
        let target = (targets.into_iter().fold(f64::INFINITY, f64::min), Stop::Changed);
        let pause = if self.has_pockets { target } else { self.next_pause() };
        let stops = [target, (self.horizon - self.now, Stop::Horizon), pause];
        let sooner = |first: (f64, Event), (dt, stop): (f64, Stop)| {
            if dt < first.0 { (dt.max(0.0), Event::Stop(stop)) } else { first }
        };
        Some(stops.into_iter().fold(own, sooner))
            .filter(|first| first.0.is_finite())
            .ok_or(Stop::Rest)
    }

    /// The first event at a node or a sensor, or else a tick after the `longest` time.
    #[inline(always)]
    fn soonest_on_front(&self, longest: f64) -> (f64, Event) {
        let Elimination { front, rates, .. } = &*self.elimination;
        let mut first = (longest, Event::Tick);
        let mut offer = |dt: f64, event: Event| {
            if dt <= first.0 {
                first = (dt.max(0.0), event);
            }
        };
        if self.may_drain
            && let Some((_, dt)) = first_to_reach(&front.level, &front.floor, rates, -1.0)
        {
            offer(dt, Event::Stop(Stop::Drained));
        }
        if let Some((slot, dt)) = first_to_reach(&front.level, &front.goal, rates, 1.0) {
            offer(dt, Event::Slot(slot));
        }
        for sensor in (0..self.state.sensors.len()).filter(|&s| self.state.sensors[s].is_none()) {
            let (mut fill, mut rate) = (0.0, 0.0);
            for (node, weight) in self.state.network.sensor_nodes(sensor) {
                match front.slot_of(node).filter(|&slot| front.goal[slot].is_finite()) {
                    Some(slot) => {
                        fill += weight * front.level[slot] / self.state.capacity[node];
                        rate += weight * rates[slot] / self.state.capacity[node];
                    }
                    None => fill += weight * self.state.fill_fraction(node),
                }
            }
            if fill >= ARRIVED - ARRIVAL_ROUNDING {
                offer(0.0, Event::Sensor(sensor));
            } else if rate > 0.0 {
                offer((ARRIVED - fill) / rate, Event::Sensor(sensor));
            }
        }
        first
    }

    /// The time to the caller's next pause, at the present rates.
    #[inline(always)]
    fn next_pause(&self) -> (f64, Stop) {
        let by_time = (self.pause - self.now).max(0.0);
        let by_gain = time_for(self.reach.pause_gain, self.gain());
        if by_gain <= by_time { (by_gain, Stop::PauseGain) } else { (by_time, Stop::PauseTime) }
    }

    /// The rate at which the mould gains resin.
    fn gain(&self) -> f64 {
        -self.elimination.port_slots().map(|(_, slot)| self.elimination.rates[slot]).sum::<f64>()
    }

    /// The rate at which resin comes through the gates.
    fn injection(&self) -> f64 {
        let gates = (0..self.state.gates.len()).map(|gate| self.state.network.node_of_gate(gate));
        -gates
            .filter_map(|gate| Some(self.elimination.rates[self.elimination.front.slot_of(gate)?]))
            .sum::<f64>()
    }

    /// Puts the clock on the very time that a stop is for, which sums of intervals miss by rounding.
    fn stop(&mut self, stop: Stop) -> Stop {
        match stop {
            Stop::Horizon => self.state.time = self.reach.horizon,
            Stop::PauseTime => self.state.time = self.reach.pause_time,
            _ => {}
        }
        stop
    }

    /// Lets `dt` pass at the present rates.
    #[inline(always)]
    fn pass(&mut self, lumped: &LumpFlows, dt: f64) {
        let (gain, injection) = (self.gain(), self.injection());
        let Reach { targets, pause_gain, .. } = &mut self.reach;
        *pause_gain -= gain * dt;
        targets.gain -= gain * dt;
        targets.injection -= injection * dt;
        targets.free_air -= (gain - self.elimination.front.lumps.trapped_inflow(lumped)) * dt;
        let Elimination { front, rates, .. } = &mut *self.elimination;
        for (level, rate) in front.level.iter_mut().zip(rates) {
            *level += *rate * dt;
        }
        front.lumps.squeeze(self.state, lumped, dt);
        for (t, lump) in front.lumps.list.iter().enumerate() {
            self.integrals[t] += lumped.pressure[t] * dt;
            if let Lump::Gate(gate) = *lump {
                self.state.gates[gate].set_limited(lumped.limited[t], self.state.time);
            }
        }
        self.now += dt;
        self.state.time = self.tempo.time(self.now).min(self.reach.horizon).max(self.state.time);
    }

    #[inline(always)]
    fn handle(&mut self, event: Event, lumped: &LumpFlows) -> Option<Stop> {
        match event {
            Event::Tick => None,
            Event::Stop(stop) => Some(self.stop(stop)),
            Event::Sensor(sensor) => {
                self.state.sensors[sensor] = Some(self.state.time);
                let is_trigger = self.state.triggers().any(|on| on == Milestone::Sensor(sensor));
                is_trigger.then_some(Stop::Changed)
            }
            Event::Slot(k)
                if self.state.arrived_at[self.elimination.front.slots[k].node].is_nan() =>
            {
                self.arrive(k, lumped);
                None
            }
            Event::Slot(k) => self.fill(k),
        }
    }

    fn arrive(&mut self, k: usize, lumped: &LumpFlows) {
        let node = self.elimination.front.slots[k].node;
        self.state.arrived_at[node] = self.state.time;
        self.elimination.front.goal[k] = self.state.capacity[node];
        for gate in 0..self.state.gates.len() {
            if let Some(slot) =
                self.elimination.front.slot_of(self.state.network.node_of_gate(gate))
            {
                let pressure = self.elimination.pressure_at(slot, lumped);
                self.elimination.at_last_arrival[gate] = [pressure, -self.elimination.rates[slot]];
            }
        }
    }

    #[inline(always)]
    fn fill(&mut self, k: usize) -> Option<Stop> {
        let front = &mut self.elimination.front;
        let node = front.slots[k].node;
        self.state.resin[node] = front.level[k];
        front.spread(self.state, k);
        if self.state.outlet(node).is_some() {
            (front.level[k], front.goal[k]) = (0.0, f64::INFINITY);
            self.elimination.ports.push(node);
        } else {
            front.eliminate(k);
        }
        if self.state.mark_full(self.splitter, node, self.state.time) {
            return Some(Stop::Changed);
        }
        (front.slots.len() > self.reach.width).then_some(Stop::TooWide)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fill::fixture::{mobility, opened};

    #[test]
    fn the_front_in_a_channel_goes_as_the_root_of_time_from_stop_to_stop() {
        let (mut state, mut splitter) = opened("");
        let conductance = mobility(&state).conductance(&state.network, &state.pressure, [0.0; 2]);
        let mut elimination = Elimination::new(&state, conductance).unwrap();
        for (horizon, expected) in
            [(625.0, Stop::Horizon), (1600.0, Stop::Horizon), (9e3, Stop::Changed)]
        {
            let reach = Reach {
                horizon,
                targets: state.targets(),
                pause_time: f64::INFINITY,
                pause_gain: f64::INFINITY,
                width: 100,
                until_rest: true,
            };
            let (stop, _) = elimination.run(&mut state, &mut splitter, reach, &Tempo::default());
            assert_eq!(stop, expected);
            assert!((state.filled_fraction() - (state.time / 2500.0).sqrt()).abs() < 2e-3);
            state.assert_invariants();
        }
        assert!(state.air.is_gone());
    }
}
