//! Takes implicit steps: sizes them, halves those that fail, and cuts them at events.

use std::sync::Arc;

use super::balance::{Balance, Extent};
use super::cuts::{Change, Lateness};
use super::forecast::Trend;
use super::step_size::{SAFETY, StepSize};
use super::{active_set, end_state, last_drop};
use crate::darcy::{Conductance, Factor, FullMould};
use crate::fill::air::Splitter;
use crate::fill::clock::Clock;
use crate::fill::rheology::Mobility;
use crate::fill::state::{Phase, PocketFlow, Resolution, State};
use crate::{Result, SolverError};

/// A step is taken again if it is this many times as long as its error allows.
const TOO_LONG: f64 = 2.0;

/// A step that takes more solves than this is too long, whatever its error: two shorter ones would
/// cost less.
const USUAL_SOLVES: f64 = 14.0;

/// A step that takes too many solves is cut to no less than this part of the length that its error
/// allows. A step that is short already would not take fewer for being shorter still.
const MOST_CUT_FOR_SOLVES: f64 = 0.1;

/// A step that is taken again is no shorter than this part of the try before it.
const MOST_CUT_FOR_ERROR: f64 = 0.1;

/// A probe lasts this part of the time so far, in which the front hardly moves.
const PROBE: f64 = 1e-4;

/// At the start of a run it lasts this long, in seconds.
const FIRST_PROBE: f64 = 1e-3;

/// If a step would leave less than this part of itself before the horizon, two equal steps are taken.
const SLIVER: f64 = 0.2;

/// A step takes up no more than this part of the room that is left, since it must keep a node dry.
const MOST_OF_ROOM: f64 = 0.9;

/// In one step, the logarithm of the viscosity may change by this much, over the root of the
/// tolerance. That is 6% by default.
const MOST_THICKENING: f64 = 2.0;

/// Once filling has ended, thickening no longer matters if the ports would pass less than this part
/// of the resin in all the time so far.
const DEAD_FLOW: f64 = 1e-4;

/// A pause is never nearer to the start of a step than this part of its volume.
const SOONEST_PAUSE: f64 = 1e-6;

/// The shortest step, as a part of the time that the first try would have ended at. Rounding in the
/// volumes, over a shorter one, is as large as the flows.
const SHORTEST: f64 = 1e-10;

/// The [last drop](last_drop) may take this part of the time so far, times the tolerance.
const LAST_DROP: f64 = 2e-2;
/// The same for steps that are exact, and so have no error of their own to hide it in.
const EXACT_LAST_DROP: f64 = 2e-4;

/// What stays the same for the tries at one step.
pub(in crate::fill) struct Stepper<'a> {
    pub start: &'a State,
    pub mobility: &'a Mobility,
    pub splitter: &'a mut Splitter,
    pub factor: &'a mut Factor,
}

/// An implicit step that has been taken.
pub(in crate::fill) struct ImplicitStep {
    pub state: State,
    pub clock: Clock,
    pub conductance: Arc<Conductance>,
    pub known: KnownPressure,
    /// What it says about the next.
    pub size: StepSize,
    /// Whether its error is within the tolerance.
    pub is_accurate: bool,
}

/// Where a step's state has the mean pressure over the step.
#[derive(Debug)]
pub(in crate::fill) enum KnownPressure {
    /// On the front, after an elimination. The ports' readings are those at the end.
    OnFront,
    /// On the band about the front. The ports' readings are means.
    OnBand,
    /// At every node. The ports' readings are means.
    Everywhere {
        /// The part of the step for which each node was full.
        share: Vec<f64>,
    },
}

impl ImplicitStep {
    /// When a `part` of its volume had flowed, which is never quite at its start.
    pub fn time_of(&self, part: f64) -> f64 {
        self.clock.time_at(part.clamp(SOONEST_PAUSE, 1.0)).min(self.state.time)
    }
}

impl<'a> Stepper<'a> {
    /// The step size to start with, after anything has changed. It comes from a very short step,
    /// and is only a guess, so it does not matter if that has not converged.
    pub fn probe(&mut self, horizon: f64) -> Result<StepSize> {
        // Under a bag the first step is as long as the probe. One that is within the tolerance of
        // the time so far cannot do harm.
        let network = &self.start.network;
        let part = if network.is_bagged() { network.model.tolerance } else { PROBE };
        let dt = (part * self.start.time).max(FIRST_PROBE).min(horizon - self.start.time);
        let mut probe = Balance::over(self.start, dt, self.mobility, None);
        probe.settle(self.factor).map_err(|_| self.singular())?;
        let fill_time = probe.is_exact().then(|| self.least_fill_time(&probe)).flatten();
        Ok(StepSize::probed(&probe, fill_time))
    }

    /// When steady gates would have filled the mould, if all were at the highest of their pressures
    /// and no resin left it.
    fn least_fill_time(&mut self, probe: &Balance) -> Option<f64> {
        let (state, network) = (self.start, probe.network);
        let open = || state.gates.iter().filter(|gate| gate.tied);
        if state.awaits_change() || open().any(|gate| gate.sets_flow()) {
            return None;
        }
        let highest = open().map(|gate| gate.least_pressure(state.time)).reduce(f64::max)?;
        let drive = highest - state.air.free().next()?.pressure;
        let room = (0..network.size()).map(|node| state.room(node)).collect();
        let links = probe.conductance.links.clone();
        let mould = FullMould::new(network, links, room, |gate| state.gates[gate].tied);
        let time = state.time + mould.fill_time_by(self.factor, drive).ok()??;
        Some(time.min(network.model.stop_time.unwrap_or(time))).filter(|time| time.is_finite())
    }

    /// The next step, which ends by `horizon`.
    pub fn next(&mut self, size: &StepSize, horizon: f64) -> Result<ImplicitStep> {
        let time = self.start.time;
        let mut dt = size.dt.min(size.near_event).min(self.longest(size));
        if time + (1.0 + SLIVER) * dt > horizon {
            dt = if time + dt >= horizon { horizon - time } else { 0.5 * (horizon - time) };
        }
        let (shortest, mut cuts, mut tried) = (SHORTEST * (time + dt), size.cuts.clone(), None);
        loop {
            let (balance, solves) = self.solve(size, tried.as_ref(), dt, shortest)?;
            tried = Trend::new(&balance);
            dt = balance.dt;
            let overrun = size.overrun(&balance);
            let is_accurate = overrun <= TOO_LONG;
            let by_solves = (solves as f64 / USUAL_SOLVES).min(overrun / MOST_CUT_FOR_SOLVES);
            let (overrun, by_error) = (overrun.max(by_solves), overrun);
            if overrun > TOO_LONG && dt > shortest {
                dt *= (SAFETY / overrun).max(MOST_CUT_FOR_ERROR);
                continue;
            }
            let end = if dt == horizon - time { horizon } else { time + dt };
            let (mut step, changes) = self.conclude(balance, size, end, [overrun, by_error]);
            let tolerance = self.start.network.model.tolerance;
            let late = Lateness::new(tolerance, end, size.least_fill_time(), shortest);
            if let Some(shorter) = cuts.cut(time, dt, &changes, late) {
                dt = shorter;
                continue;
            }
            step.size.near_event = cuts.pass(&step.state, &changes, &step.size.forecast, late);
            step.size.cuts = cuts;
            self.finish_last_drops(&mut step, horizon);
            return Ok(ImplicitStep { is_accurate, ..step });
        }
    }

    /// A step to `end`, within one that is known to work. It is shorter if that does not converge.
    pub fn to(&mut self, size: &StepSize, end: f64) -> Result<ImplicitStep> {
        let time = self.start.time;
        let (balance, _) = self.solve(size, None, end - time, SHORTEST * end)?;
        let end = if balance.dt == end - time { end } else { time + balance.dt };
        Ok(self.conclude(balance, size, end, [1.0; 2]).0)
    }

    fn is_driven(&self) -> bool {
        self.start.gates.iter().any(|gate| gate.tied)
    }

    /// The longest step that neither overfills the mould nor steps over the resin's thickening.
    fn longest(&self, size: &StepSize) -> f64 {
        let state = self.start;
        let mut longest = f64::INFINITY;
        if self.is_driven() {
            let pieces = size.free_air(state, |node| size.was_dry(state, node));
            for [rate, room] in pieces.into_iter().filter(|piece| piece[0] > 0.0 && piece[1] > 0.0)
            {
                longest = longest.min(MOST_OF_ROOM * room / rate);
            }
        }
        let readings =
            state.gates.iter().map(|g| g.reading).chain(state.vents.iter().map(|v| v.reading));
        let flow: f64 = readings.map(|reading| reading.flow_rate.abs()).sum();
        let flows =
            state.ended_at.is_none() || flow * state.time > DEAD_FLOW * state.resin_volume();
        if let Some(rheology) = self.mobility.changing().filter(|_| flows) {
            let change = MOST_THICKENING * state.network.model.tolerance.sqrt();
            longest = longest
                .min(rheology.longest_step(state.time, size.dt, change))
                .min(size.until_gel(state, rheology));
        }
        longest
    }

    /// A solved balance over `dt`, or over a half, a quarter or less of it if that fails. A longer
    /// one that has been `tried` tells more of the pressures than the last step does.
    fn solve(
        &mut self,
        size: &StepSize,
        tried: Option<&Trend>,
        mut dt: f64,
        shortest: f64,
    ) -> Result<(Balance<'a>, usize)> {
        loop {
            let trend = tried.or(size.forecast.trend.as_ref());
            let guess = trend.and_then(|trend| trend.pressures(self.start, dt));
            let mut balance = Balance::over(self.start, dt, self.mobility, guess);
            let keep_air = self.is_driven();
            if let Ok(Some(solves)) =
                active_set::resolve(&mut balance, self.factor, keep_air, &size.forecast.inflows)
            {
                return Ok((balance, solves));
            }
            if dt <= shortest {
                return Err(self.failure(&balance).into());
            }
            dt *= 0.5;
        }
    }

    /// The step that a solved balance makes, and the events that it should have ended at.
    fn conclude(
        &mut self,
        balance: Balance,
        size: &StepSize,
        end: f64,
        overruns: [f64; 2],
    ) -> (ImplicitStep, Vec<Change>) {
        let mean = (balance.resin.iter().sum::<f64>() - self.start.resin_volume()) / balance.dt;
        let first = size.rate_between(mean, balance.dt);
        let clock = Clock::new(self.start.time, end, [first, 2.0 * mean - first]);
        let (mut state, changes) = end_state::conclude(&balance, self.factor, clock, self.splitter);
        state.prime(&self.start.priming(), self.start.time);
        let mut size = size.after(&balance, overruns);
        let is_freed = |node: usize| self.start.air.is_trapped(node) && state.air.is_free(node);
        size.has_freed_air =
            self.start.air.pockets().next().is_some() && state.air.front().any(is_freed);
        let known = match balance.flows.extent {
            Extent::OnBand => KnownPressure::OnBand,
            Extent::Everywhere => KnownPressure::Everywhere { share: balance.flows.share },
        };
        let conductance = balance.conductance;
        (ImplicitStep { state, clock, conductance, known, size, is_accurate: true }, changes)
    }

    /// Lengthens a step by the time that the [last drop](last_drop) of any piece takes.
    fn finish_last_drops(&mut self, step: &mut ImplicitStep, horizon: f64) {
        if !self.is_driven() || !self.start.priming().is_empty() {
            return;
        }
        let part = if step.size.was_exact { EXACT_LAST_DROP } else { LAST_DROP };
        let longest = part * self.start.network.model.tolerance * step.state.time;
        let pieces = step.size.free_air(&step.state, |node| !self.start.air.is_full(node));
        for (piece, [rate, room]) in pieces.into_iter().enumerate() {
            if room > 0.0 && room < rate * longest.min(horizon - step.state.time) {
                last_drop::finish(&mut step.state, self.splitter, piece, [rate, room]);
            }
        }
        step.clock.end = step.state.time;
    }

    /// Whether the free air has stopped filling and the pockets have settled, where the last step,
    /// which gave `size`, ended at `self.start`. If they will soon, the next step is to end there.
    pub fn is_at_rest(&mut self, size: &mut StepSize) -> Result<bool> {
        let state = self.start;
        let waits = state.waits_for_free_air();
        let pieces = size.free_air(state, |node| size.was_dry(state, node));
        let is_filling = |&[rate, room]: &[f64; 2]| {
            room > 0.0
                && !state.is_still(rate, state.resin_volume().min(room), Resolution::ITERATED)
        };
        if waits && pieces.iter().any(is_filling) {
            return Ok(false);
        }
        if waits && size.has_freed_air {
            return Ok(false);
        }
        let pockets = state.air.pockets().filter(|&p| waits || !state.air.regions[p].has_rebounded);
        let pockets: Vec<usize> = pockets.collect();
        if pockets.is_empty() || pockets.iter().any(|pocket| size.squeezed.contains(pocket)) {
            return Ok(pockets.is_empty());
        }
        let mut now = Balance::now(state, state.time, self.mobility);
        let mut heading = Balance::heading(state, self.mobility);
        if !now.settle(self.factor).map_err(|_| self.singular())? {
            return Ok(false);
        }
        let knows_heading = heading.settle(self.factor).map_err(|_| self.singular())?;
        let mut inflow = vec![0.0; state.air.regions.len()];
        for node in (0..state.resin.len()).filter(|&node| now.phases[node] == Phase::Air) {
            inflow[now.regions[node] as usize] += now.flows.inflow[node];
        }
        let volumes = state.air.volumes(&state.resin, &state.capacity);
        let flow = |pocket: usize| {
            let to_come = heading.air.by_region[pocket] / now.air.by_region[pocket] - 1.0;
            let to_come = knows_heading.then_some(to_come);
            PocketFlow { volume: volumes[pocket], inflow: inflow[pocket], to_come }
        };
        let unsettled = pockets.into_iter().map(flow).filter(|&p| !state.has_settled(p, waits));
        let Some(wait) = unsettled.map(PocketFlow::time_to_settle).reduce(f64::max) else {
            return Ok(true);
        };
        let late = state.network.model.tolerance * state.time;
        size.near_event = size.near_event.min(wait + late);
        Ok(false)
    }

    fn singular(&self) -> SolverError {
        SolverError::Singular { time: self.start.time }
    }

    fn failure(&self, balance: &Balance) -> SolverError {
        let misfit = |&node: &usize| (balance.pressure[node] - self.start.pressure[node]).abs();
        let node = (0..balance.resin.len()).max_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        let at = balance.network.position(node.unwrap_or(0)).to_array();
        SolverError::NotConverged { time: self.start.time, at }
    }
}
