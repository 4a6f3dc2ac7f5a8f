//! Takes a fill from step to step, each by the method that suits it.

use std::sync::Arc;

use super::air::Splitter;
use super::clock::Clock;
use super::effort::{Effort, Shortfall};
use super::frontal::{Elimination, Reach, Stop};
use super::gel::Gel;
use super::implicit::{ImplicitStep, KnownPressure, StepSize, Stepper};
use super::pause::{Pause, Reached};
use super::rheology::{Mobility, Rheology};
use super::rigid::Rigid;
use super::state::{Ending, Outcome, StallWatch, State};
use super::step::{Start, Step};
use crate::darcy::{Factor, Network};
use crate::{Result, SolverError};

/// A filled fraction is reached if it is missed by this much, which is rounding.
const FRACTION_ROUNDING: f64 = 1e-10;

/// A pause this near to the end of an implicit step, as a part of its length, is taken at the end.
const SAME_INSTANT: f64 = 1e-9;

/// An elimination starts only on a front under this part of the widest, or it would give way to
/// implicit steps again at once.
const ROOM_TO_WIDEN: f64 = 0.75;

/// The most nodes on a front that is kept dense, in a mesh of `nodes`. Beyond it implicit steps are
/// faster: for each node, elimination costs the square of the width, and a sparse factor the root
/// of the count. The constants are where the two were measured to cost the same.
pub(crate) fn widest_front(nodes: usize) -> usize {
    (60.0 * (nodes as f64).powf(0.25)).max(850.0) as usize
}

/// How the next step is to be taken, with what that needs from the last.
enum Method {
    /// By elimination if that applies. Nothing is known of the flow, since something has changed.
    Undecided,
    /// By an implicit step, since elimination has met something that it cannot follow.
    ImplicitOnly,
    Eliminating(Box<Elimination>),
    /// The last step was implicit. If nodes were `draining` in it, the next must be too.
    Stepping {
        size: StepSize,
        draining: bool,
    },
    /// An implicit step has been solved, and waits until the pauses within it have been visited.
    Ahead {
        size: StepSize,
        step: Box<ImplicitStep>,
    },
}

impl Method {
    /// What is left of it after a port has switched.
    fn reset(&mut self) {
        *self = match self {
            Self::Undecided | Self::Eliminating(_) | Self::Stepping { draining: false, .. } => {
                Self::Undecided
            }
            _ => Self::ImplicitOnly,
        };
    }
}

/// One fill, from a dry mould to its end.
pub(crate) struct Fill {
    state: State,
    mobility: Mobility,
    /// The time that `mobility` was foreseen from.
    foreseen_at: f64,
    /// `None` if elimination never applies.
    rigid: Option<Arc<Rigid>>,
    method: Method,
    splitter: Splitter,
    /// The factor of the last implicit step, for the next to start from.
    factor: Option<Factor>,
    stall: StallWatch,
    ending: Option<Ending>,
    effort: Effort,
    /// A time that the next step must not pass, for the sake of what follows it.
    pub deadline: f64,
    /// The most nodes on a front that elimination takes.
    widest: usize,
}

impl Fill {
    /// A mould at time zero, with the ports that start open opened. The step that comes with it
    /// takes no time. `rheology` foresees the viscosity and the gel times from a state.
    pub fn new(
        network: Arc<Network>,
        widest: usize,
        rheology: impl FnOnce(&State) -> Arc<dyn Rheology>,
    ) -> (Self, Step) {
        let mut splitter = Splitter::new(network.size());
        let mut state = State::dry(network);
        state.switch(&mut splitter, |_| false);
        state.set_limits(false);
        let mobility = Mobility::new(&state.network, rheology(&state));
        let fill = Self {
            rigid: Rigid::new(&state.network, &mobility).map(Arc::new),
            mobility,
            foreseen_at: 0.0,
            state,
            method: Method::Undecided,
            splitter,
            factor: None,
            stall: StallWatch::default(),
            ending: None,
            effort: Effort::default(),
            deadline: f64::INFINITY,
            widest,
        };
        let step = fill.stand_still();
        (fill, step)
    }

    /// The state after the last step that was not interim.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// How and when filling ended, if it has.
    pub fn ending(&self) -> Option<Ending> {
        self.ending.map(|ending| ending.as_of(&self.state))
    }

    pub fn is_over(&self) -> bool {
        match self.state.network.model.stop_time {
            Some(stop) => self.state.time >= stop,
            None => self.ending.is_some(),
        }
    }

    pub fn effort(&self) -> Effort {
        let mut effort = self.effort.clone();
        effort.solves += self.factor.as_ref().map_or(0, Factor::factorisations);
        effort
    }

    /// Goes on from `state`, in which the caller has changed a port.
    pub fn restart(&mut self, state: State) {
        self.state = state;
        self.state.forget_last_step();
        self.stall = StallWatch::default();
        self.method.reset();
        if !self.has_filled() {
            (self.ending, self.state.ended_at) = (None, None);
        }
    }

    /// Takes one step, which ends at `pause` or before. An elimination, which has no length of its
    /// own, also ends at the filled fraction `look`. `rheology` is as for [`Self::new`].
    pub fn advance(
        &mut self,
        pause: Pause,
        look: f64,
        rheology: impl FnOnce(&State) -> Arc<dyn Rheology>,
    ) -> Result<(Step, Reached)> {
        if pause.time <= self.state.time {
            return Ok((self.stand_still(), Reached { time: true, ..Reached::default() }));
        }
        if !matches!(self.method, Method::Ahead { .. }) {
            self.prepare(rheology);
        }
        let start = self.begin_step();
        match self.rigid.clone() {
            Some(rigid) if rigid.keeps_tempo(&self.state) && self.can_eliminate() => {
                let (clock, reached) = self.eliminate(&rigid, pause, look)?;
                let conductance = rigid.conductance_between(clock.start, clock.end);
                let step =
                    start.end(self.state.clone(), clock, conductance, KnownPressure::OnFront);
                Ok((step, reached))
            }
            _ => {
                // On a thread of rayon's pool, each parallel loop starts at once. From outside, each
                // would wait for a worker to wake.
                let (step, reached) = rayon::scope(|_| self.step_implicitly(pause))?;
                let ImplicitStep { mut state, clock, conductance, known, size, is_accurate } = step;
                if !reached.is_interim {
                    self.effort.note(Shortfall::Step, usize::from(!is_accurate), clock.start);
                    self.accept(state, size)?;
                    state = self.state.clone();
                }
                Ok((start.end(state, clock, conductance, known), reached))
            }
        }
    }

    /// Switches the ports that are due, and takes up the resin's rheology for the next step.
    fn prepare(&mut self, rheology: impl FnOnce(&State) -> Arc<dyn Rheology>) {
        let (known, time) = (self.mobility.changing(), self.state.time);
        let has_gelled = |gate| known.is_some_and(|known| known.supply_gels_at(gate) <= time);
        self.state.note_milestones();
        if let Method::Eliminating(elimination) = &mut self.method
            && self.state.begin_holding_back()
        {
            elimination.close_held_nodes(&self.state);
        }
        if self.state.switch(&mut self.splitter, has_gelled) {
            self.method.reset();
            self.stall = StallWatch::default();
        }
        if self.mobility.changing().is_some() {
            self.mobility = Mobility::Varying(rheology(&self.state));
            self.foreseen_at = time;
            self.follow_supplies();
        }
        self.state.set_limits(self.gel().is_anywhere());
    }

    /// Gives the resin in each gate's hose its present viscosity.
    fn follow_supplies(&mut self) {
        let State { gates, network, time, .. } = &mut self.state;
        for (index, gate) in gates.iter_mut().enumerate() {
            gate.viscosity = self.mobility.supply_viscosity(network, index, *time);
        }
    }

    fn begin_step(&self) -> Start {
        Start::new(&self.state, self.mobility.clone())
    }

    /// A step of no length, from the present state.
    fn stand_still(&self) -> Step {
        let (state, network) = (&self.state, &self.state.network);
        let conductance = self.mobility.conductance(network, &state.pressure, [state.time; 2]);
        let clock = Clock::new(state.time, state.time, [1.0; 2]);
        self.begin_step().end(state.clone(), clock, conductance, KnownPressure::OnFront)
    }

    fn has_filled(&self) -> bool {
        self.ending.is_some_and(|ending| ending.outcome == Outcome::Filled)
    }

    fn gel(&self) -> Gel<'_> {
        Gel { state: &self.state, mobility: &self.mobility, foreseen_at: self.foreseen_at }
    }

    /// The latest end of the next step: when a port or a schedule changes, or a front gels.
    fn horizon(&self) -> f64 {
        let others =
            [self.state.network.model.stop_time, self.gel().next_on_front(), Some(self.deadline)];
        others.into_iter().flatten().fold(self.state.next_break(), f64::min)
    }

    fn may_rest(&self) -> bool {
        self.ending.is_none() && !self.state.awaits_change()
    }

    fn can_eliminate(&self) -> bool {
        match self.method {
            _ if self.state.has_varying_vent() => false,
            Method::Eliminating(_) => true,
            Method::Undecided | Method::Stepping { draining: false, .. } => {
                (self.state.air.front().count() as f64) < ROOM_TO_WIDEN * self.widest as f64
            }
            _ => false,
        }
    }

    fn eliminate(&mut self, rigid: &Rigid, pause: Pause, look: f64) -> Result<(Clock, Reached)> {
        let (start, priming) = (self.state.time, self.state.priming());
        let targets = self.state.targets();
        let pause_gain = self.state.volume_to(pause.filled_fraction.min(look));
        let primed = self.state.primed_with(pause_gain.min(targets.gain).min(targets.injection));
        let reach = Reach {
            horizon: self.horizon().min(primed),
            targets,
            pause_time: pause.time,
            pause_gain,
            width: self.widest,
            until_rest: self.may_rest(),
        };
        let mut elimination = match std::mem::replace(&mut self.method, Method::Undecided) {
            Method::Eliminating(elimination) => elimination,
            _ => {
                self.effort.solves += 1;
                let elimination = Elimination::new(&self.state, Arc::clone(&rigid.conductance));
                Box::new(elimination.map_err(|_| SolverError::Singular { time: start })?)
            }
        };
        self.state.gates.iter_mut().for_each(|gate| gate.viscosity = rigid.viscosity);
        let (stop, rates) =
            elimination.run(&mut self.state, &mut self.splitter, reach, &rigid.tempo);
        let rates = self.read_in_real_time(rigid, start, rates);
        self.state.prime(&priming, start);
        self.method = match stop {
            Stop::Drained | Stop::TooWide | Stop::Stiff => Method::ImplicitOnly,
            _ if priming.is_empty() => Method::Eliminating(elimination),
            _ => Method::Undecided,
        };
        self.state.note_wet_zones();
        let rests = stop == Stop::Rest && !(reach.until_rest && self.state.awaits_change());
        self.review(rests || self.gel().has_halted_all());
        let fraction = self.state.filled_fraction() >= pause.filled_fraction - FRACTION_ROUNDING
            || (stop == Stop::PauseGain && pause.filled_fraction <= look);
        let reached = Reached { time: self.state.time >= pause.time, fraction, is_interim: false };
        Ok((Clock::new(start, self.state.time, rates), reached))
    }

    /// Turns the ports' readings after an elimination from flow time into real time, and so too the
    /// gates' `rates` at its `start` and its end.
    fn read_in_real_time(&mut self, rigid: &Rigid, start: f64, rates: [f64; 2]) -> [f64; 2] {
        self.follow_supplies();
        let State { gates, vents, network, time, .. } = &mut self.state;
        let [first, last] = [start, *time]
            .map(|time| rigid.viscosity / self.mobility.viscosity_at(network, 0, [time; 2]));
        gates.iter_mut().filter(|gate| gate.tied).for_each(|gate| gate.reading.flow_rate *= last);
        vents.iter_mut().for_each(|vent| vent.reading.flow_rate *= last);
        [first * rates[0], last * rates[1]]
    }

    fn stepper(&mut self) -> Stepper<'_> {
        Stepper {
            start: &self.state,
            mobility: &self.mobility,
            splitter: &mut self.splitter,
            factor: self.factor.get_or_insert_with(|| Factor::new(&self.state.network)),
        }
    }

    /// The next implicit step, or an interim one to the first pause within it.
    fn step_implicitly(&mut self, pause: Pause) -> Result<(ImplicitStep, Reached)> {
        let (horizon, from) = (self.horizon(), self.state.filled_fraction());
        let method = std::mem::replace(&mut self.method, Method::ImplicitOnly);
        let mut stepper = self.stepper();
        let (whole, size) = match method {
            Method::Ahead { size, step } => (*step, size),
            Method::Stepping { size, .. } => (stepper.next(&size, horizon)?, size),
            _ => {
                let size = stepper.probe(horizon)?;
                (stepper.next(&size, horizon)?, size)
            }
        };
        let to = whole.state.filled_fraction();
        let by_fraction = match to >= pause.filled_fraction {
            true => whole.time_of((pause.filled_fraction - from) / (to - from)),
            false => f64::INFINITY,
        };
        let reached = |time: f64, is_interim: bool| Reached {
            time: time >= pause.time,
            fraction: time >= by_fraction,
            is_interim,
        };
        let end = by_fraction.min(pause.time);
        if end >= whole.state.time - SAME_INSTANT * whole.clock.duration() {
            let reached = reached(whole.state.time, false);
            return Ok((whole, reached));
        }
        let step = stepper.to(&size, end)?;
        // One that had to be shortened to converge is kept, or the pause would never be reached.
        let reached = reached(step.state.time, step.state.time >= end);
        if reached.is_interim {
            self.method = Method::Ahead { size, step: Box::new(whole) };
        }
        Ok((step, reached))
    }

    /// Makes the end of an implicit step the present state.
    fn accept(&mut self, state: State, mut size: StepSize) -> Result<()> {
        let is_overdrawn = |(now, before): (&f64, &f64)| *now < before.min(0.0);
        let draining = !state.held_phases.is_empty()
            || (state.may_drain() && state.resin.iter().zip(&self.state.resin).any(is_overdrawn));
        debug_assert!(state.time > self.state.time, "a step must move the clock");
        self.state = state;
        let has_stalled = self.stall.has_stalled(&self.state);
        let mut at_rest = self.ending.is_none()
            && !self.state.is_filled()
            && (self.gel().has_halted_all()
                || (self.may_rest() && self.stepper().is_at_rest(&mut size)?));
        if has_stalled && !at_rest && self.may_rest() && !self.state.is_filled() {
            self.effort.note(Shortfall::Stall, 1, self.state.time);
            at_rest = true;
        }
        self.method = Method::Stepping { size, draining };
        self.review(at_rest);
        Ok(())
    }

    /// Counts a step, and notes the ending once there is one.
    fn review(&mut self, at_rest: bool) {
        self.state.assert_invariants();
        self.effort.steps += 1;
        self.state.gates.iter_mut().for_each(|gate| gate.most_drawn = gate.peak_volume());
        self.state.note_milestones();
        let has_just_filled = !self.has_filled() && self.state.is_filled();
        if has_just_filled || (at_rest && self.ending.is_none()) {
            self.ending = Some(Ending::new(&self.state, self.gel().has_halted_any()));
            self.state.ended_at = Some(self.state.time);
        }
        if !self.state.air.is_gone() {
            self.state.set_limits(self.gel().is_anywhere());
        }
    }
}
