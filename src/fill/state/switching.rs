//! Gates and vents in time: when they open and shut, and what they are held to.

use std::ops::Range;

use super::mould::State;
use super::ports::{BLOCKED_LIMIT, GateState, PortTimes, VentState};
use crate::case::model::{Drive, Milestone, MixedAt, Switching, Trigger};
use crate::fill::air::Splitter;

/// A bleed is waited for if it would bring in the volume that a port waits for within this many
/// times the run so far.
const LONGEST_BLEED: f64 = 1e3;

impl State {
    /// When the fill passed a milestone, if it has.
    pub fn passed_at(&self, milestone: Milestone) -> Option<f64> {
        match milestone {
            Milestone::Sensor(sensor) => self.sensors[sensor],
            _ => self.milestones.iter().find(|(known, _)| *known == milestone)?.1,
        }
    }

    /// When a port opens and when it shuts, as far as is known yet.
    fn window(&self, switching: Switching, reached_at: Option<f64>) -> Range<f64> {
        let when = |trigger| match trigger {
            Trigger::Never => None,
            Trigger::Time(time) => Some(time),
            Trigger::After { milestone, delay } => self.passed_at(milestone).map(|at| at + delay),
            Trigger::OnResin => reached_at,
            Trigger::OnFilled => self.ended_at,
        };
        when(switching.open).unwrap_or(f64::INFINITY)
            ..when(switching.close).unwrap_or(f64::INFINITY)
    }

    /// A gate waits for its resin to be mixed.
    fn gate_window(&self, gate: usize) -> Range<f64> {
        let window = self.window(self.gates[gate].switching, None);
        match self.network.model.gates[gate].mixed_at {
            MixedAt::Time(mixed) => window.start.max(mixed)..window.end,
            MixedAt::Opening => window,
        }
    }

    fn vent_window(&self, vent: usize) -> Range<f64> {
        self.window(self.vents[vent].switching, self.vents[vent].reached_at)
    }

    pub fn is_gate_open(&self, gate: usize) -> bool {
        self.gate_window(gate).contains(&self.time)
    }

    /// Whether a vent is open now, which its `open` flag says only after the next switch.
    pub(super) fn is_vent_open(&self, vent: usize) -> bool {
        self.vent_window(vent).contains(&self.time)
    }

    pub fn gate_times(&self, gate: usize) -> PortTimes {
        self.gates[gate].times.at(self.time, self.gate_window(gate))
    }

    pub fn vent_times(&self, vent: usize) -> PortTimes {
        self.vents[vent].times.at(self.time, self.vent_window(vent))
    }

    /// Marks a node full. Returns whether that changes the problem. It does if it changes the air
    /// ([`Air::fill`]), if resin first reaches an open vent, if a vent now holds the node at another
    /// pressure, or if the front has closed in on the vents.
    ///
    /// [`Air::fill`]: crate::fill::air::Air::fill
    pub(in crate::fill) fn mark_full(
        &mut self,
        splitter: &mut Splitter,
        node: usize,
        time: f64,
    ) -> bool {
        self.full_at[node] = time;
        self.arrived_at[node] = self.arrived_at[node].min(time);
        let mut changed = self.air.fill(&self.network, splitter, node, time);
        if let Some(index) = self.vent_at(node) {
            let vent = &mut self.vents[index];
            let is_first = vent.reached_at.is_none();
            vent.reached_at.get_or_insert(time);
            changed |= vent.open && (is_first || vent.air != self.air.last_pressure);
        }
        changed || self.is_venting_due()
    }

    /// Opens and shuts what is due. Returns whether any port switched. A gate whose supply
    /// `has_gelled` never opens.
    pub(in crate::fill) fn switch(
        &mut self,
        splitter: &mut Splitter,
        has_gelled: impl Fn(usize) -> bool,
    ) -> bool {
        let mut switched = false;
        // A gate's own volumes fill at once, which may pass a milestone that another port awaits.
        while self.switch_vents() | self.switch_gates(splitter, &has_gelled) {
            switched = true;
            self.note_milestones();
        }
        switched |= self.review_venting();
        if switched {
            self.held_phases.clear();
            self.forget_last_step();
        }
        switched
    }

    fn switch_vents(&mut self) -> bool {
        let mut switched = false;
        for vent in 0..self.vents.len() {
            let open = self.is_vent_open(vent);
            self.vents[vent].times = self.vent_times(vent);
            switched |= std::mem::replace(&mut self.vents[vent].open, open) != open;
        }
        self.follow_vents();
        switched
    }

    /// The pressure of the air at each vent that is open, at `time`.
    pub(in crate::fill) fn vent_pressures(&self, time: f64) -> Vec<Option<f64>> {
        let vents = self.network.model.vents.iter().zip(&self.vents);
        vents.map(|(given, vent)| vent.open.then(|| given.pressure.at(time))).collect()
    }

    /// Brings the vents, and the air that reaches them, to their present pressures.
    pub(in crate::fill) fn follow_vents(&mut self) {
        for (vent, given) in self.vents.iter_mut().zip(&self.network.model.vents) {
            let before = std::mem::replace(&mut vent.air, given.pressure.at(self.time));
            if !vent.has_back_pressure() || vent.reading.pressure == before {
                vent.reading.pressure = vent.air;
            }
        }
        self.air.set_vents(self.vent_pressures(self.time), self.time);
    }

    fn switch_gates(
        &mut self,
        splitter: &mut Splitter,
        has_gelled: impl Fn(usize) -> bool,
    ) -> bool {
        let mut switched = false;
        for gate in 0..self.gates.len() {
            if has_gelled(gate) && !self.gates[gate].tied {
                let open = std::mem::replace(&mut self.gates[gate].switching.open, Trigger::Never);
                self.gates[gate].has_gelled |= open != Trigger::Never;
            }
            self.gates[gate].times = self.gate_times(gate);
            let (open, tied) = (self.is_gate_open(gate), self.gates[gate].tied);
            if tied && !open {
                (self.gates[gate].tied, self.gates[gate].reading.flow_rate) = (false, 0.0);
                switched = true;
            } else if !open {
                self.gates[gate].reading.flow_rate = 0.0;
            } else if !tied && self.is_primed(gate) {
                self.tie(gate, splitter);
                switched = true;
            }
        }
        switched
    }

    /// Sets the pressure that each flow-rate gate may reach. `gelled` says whether any resin has.
    pub(in crate::fill) fn set_limits(&mut self, gelled: bool) {
        for gate in 0..self.gates.len() {
            self.gates[gate].limit = self.limit_of(gate, gelled);
        }
    }

    /// The volume that has come into the mould through each gate.
    pub(in crate::fill) fn delivered_by_gate(&self) -> Vec<f64> {
        self.gates.iter().map(GateState::delivered).collect()
    }

    fn limit_of(&self, gate: usize, gelled: bool) -> f64 {
        let Drive::FlowRate { max_pressure, .. } = self.gates[gate].drive else {
            return f64::INFINITY;
        };
        let network = &self.network;
        let reaches = |piece| network.inlets(gate).any(|node| self.air.piece_of(node) == piece);
        let vents = (0..self.vents.len()).filter(|&v| self.vents[v].open && self.vents[v].bleeds);
        let mut outlets = vents.flat_map(|v| network.vent_volumes(v)).map(|n| self.air.piece_of(n));
        let way_on = self.air.free().any(|air| reaches(air.piece)) || outlets.any(reaches);
        match max_pressure {
            Some(limit) => limit,
            None if network.is_bagged() => network.model.cavity.ambient,
            None if way_on && !gelled => f64::INFINITY,
            None => BLOCKED_LIMIT,
        }
    }

    /// The next time at which a port switches, a schedule bends or a gate has primed.
    pub(in crate::fill) fn next_break(&self) -> f64 {
        let open_gates = (0..self.gates.len()).filter(|&gate| self.is_gate_open(gate));
        let knots = open_gates.map(|gate| self.gates[gate].schedule().next_knot(self.time));
        let switches = self.switch_times().filter(|&time| time > self.time);
        let vents = self.network.model.vents.iter().zip(&self.vents).filter(|(_, vent)| vent.open);
        let knots = knots.chain(vents.map(|(given, _)| given.pressure.next_knot(self.time)));
        knots.chain(switches).fold(self.primed_with(f64::INFINITY), f64::min)
    }

    /// Every time at which a port is known to open or shut.
    pub(in crate::fill) fn switch_times(&self) -> impl Iterator<Item = f64> {
        let gates = (0..self.gates.len()).map(|gate| self.gate_window(gate));
        let windows = gates.chain((0..self.vents.len()).map(|vent| self.vent_window(vent)));
        windows.flat_map(|window| [window.start, window.end]).filter(|time| time.is_finite())
    }

    /// The milestones that the ports switch on.
    pub fn triggers(&self) -> impl Iterator<Item = Milestone> {
        let gates = self.gates.iter().map(|gate| gate.switching);
        let ports = gates.chain(self.vents.iter().map(|vent| vent.switching));
        ports.flat_map(Switching::milestones)
    }

    /// Whether a gate is due to open on dry preform, where it would start a front of its own.
    pub(in crate::fill) fn awaits_new_front(&self) -> bool {
        (0..self.gates.len()).any(|gate| {
            let window = self.gate_window(gate);
            let is_due = window.start.max(self.time) < window.end && !self.gates[gate].tied;
            is_due && self.network.inlets(gate).any(|node| self.resin[node] == 0.0)
        })
    }

    /// Whether resin that bleeds through the mould will bring in a volume on which a gate opens or
    /// a vent switches.
    fn awaits_volume(&self) -> bool {
        let bleed: f64 = self.vents.iter().map(|vent| vent.reading.flow_rate).sum();
        let gates = self.gates.iter().map(|g| Switching { close: Trigger::Never, ..g.switching });
        let ports = gates.chain(self.vents.iter().map(|vent| vent.switching));
        self.gates.iter().any(|gate| gate.tied)
            && ports.flat_map(Switching::milestones).any(|milestone| {
                matches!(milestone, Milestone::Injected(_))
                    && self.passed_at(milestone).is_none()
                    && self.volume_short_of(milestone) < LONGEST_BLEED * self.time * bleed
            })
    }

    /// Whether something is still to come that could set a resting mould going again.
    pub(in crate::fill) fn awaits_change(&self) -> bool {
        let gate_is_due = |(index, gate): (usize, &GateState)| {
            let window = self.gate_window(index);
            let from = window.start.max(self.time);
            let peak = gate.schedule().peak_from(from);
            from < window.end
                && if gate.tied {
                    peak > gate.schedule().at(from)
                } else {
                    self.can_prime(index, from)
                }
        };
        let vent_is_due = |(index, vent): (usize, &VentState)| {
            let window = self.vent_window(index);
            if vent.open {
                let will_fall =
                    self.network.model.vents[index].pressure.least_from(self.time) < vent.air;
                // With no gate to drive the resin, shutting a vent can only stop it.
                will_fall || (window.end.is_finite() && self.gates.iter().any(|gate| gate.tied))
            } else {
                window.start.max(self.time) < window.end
            }
        };
        self.gates.iter().enumerate().any(gate_is_due)
            || self.vents.iter().enumerate().any(vent_is_due)
            || self.awaits_volume()
            || self.is_venting_due()
    }
}

#[cfg(test)]
mod tests {
    use crate::fill::fixture::opened;

    #[test]
    fn a_port_switches_at_its_times_and_each_of_them_ends_a_step() {
        let (mut state, mut splitter) = opened("[[vent]]\nat = [1, 0]\nopen = 5\nclose = 9");
        for (next, is_open) in [(5.0, true), (9.0, false)] {
            assert_eq!(state.next_break(), next);
            state.time = next;
            assert!(state.switch(&mut splitter, |_| false));
            assert_eq!(state.vents[0].open, is_open);
            assert!(!state.switch(&mut splitter, |_| false));
        }
        let times = state.vent_times(0);
        assert_eq!((times.opened_at, times.closed_at), (Some(5.0), Some(9.0)));
        assert!(state.next_break().is_infinite() && !state.awaits_change());
    }
}
