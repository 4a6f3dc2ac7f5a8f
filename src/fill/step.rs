//! A finished step, and the pressures in it.

use std::sync::Arc;

use super::clock::Clock;
use super::implicit::{Balance, KnownPressure};
use super::rheology::Mobility;
use super::state::{Phase, State};
use crate::darcy::{Conductance, Factor};
use crate::{Result, SolverError};

/// For the pressure at the end of a step, a bag's pores are given this part of the step to even
/// out. With none, the law's rounding would show as spikes of pressure.
const LAG: f64 = 0.1;

/// What a step keeps of the state that it starts from.
pub(super) struct Start {
    resin: Vec<f64>,
    injected: Vec<f64>,
    mobility: Mobility,
}

impl Start {
    pub fn new(state: &State, mobility: Mobility) -> Self {
        Self { resin: state.resin.clone(), injected: state.delivered_by_gate(), mobility }
    }

    /// The step from here to `state`.
    pub fn end(
        self,
        state: State,
        clock: Clock,
        conductance: Arc<Conductance>,
        known: KnownPressure,
    ) -> Step {
        let Self { resin: before, injected: injected_before, mobility } = self;
        Step { state, clock, before, injected_before, conductance, known, mobility }
    }
}

/// One step, with all that its pressures are found from.
#[derive(Debug)]
pub(crate) struct Step {
    pub state: State,
    pub clock: Clock,
    /// Each node's resin at the start.
    pub before: Vec<f64>,
    /// Each gate's volume at the start.
    injected_before: Vec<f64>,
    /// The conductances over the step.
    pub conductance: Arc<Conductance>,
    known: KnownPressure,
    mobility: Mobility,
}

/// The mean of the pressure over a step. The flows that it gives account exactly for the change
/// in every node's resin.
#[derive(Debug)]
pub(crate) struct MeanPressure {
    pub pressure: Vec<f64>,
    /// The part of the step for which each node was full.
    pub share: Vec<f64>,
}

/// The pressure at the end of a step, and the viscosity that goes with it.
#[derive(Debug)]
pub(crate) struct Pressure {
    pub pressure: Vec<f64>,
    /// Whether each node drives a flow: those that are full, but for the last layer of a fill.
    pub wet: Vec<bool>,
    pub viscosity: Vec<f64>,
    /// Whether the solve met its tolerance.
    pub has_converged: bool,
}

impl Step {
    /// The volume that came into the mould through a gate in the step.
    pub fn injected(&self, gate: usize) -> f64 {
        self.state.gates[gate].delivered() - self.injected_before[gate]
    }

    pub fn knows_mean(&self) -> bool {
        matches!(self.known, KnownPressure::Everywhere { .. })
    }

    /// The mean pressure, if the step has found it already.
    pub fn known_mean(&self) -> Option<MeanPressure> {
        let KnownPressure::Everywhere { share } = &self.known else { return None };
        Some(MeanPressure { pressure: self.state.pressure.clone(), share: share.clone() })
    }

    /// Whether the ports' readings are means over the step, until [`Self::solve`] is called.
    pub fn reads_means(&self) -> bool {
        !matches!(self.known, KnownPressure::OnFront)
    }

    /// The pressure at the end and its mean over the step, from one factorisation.
    pub fn solve(&mut self, factor: &mut Factor) -> Result<(Pressure, MeanPressure)> {
        let state = &self.state;
        let mut balance = Balance::now(state, LAG * self.clock.duration(), &self.mobility);
        self.hold_last_layer(&mut balance);
        let singular = |_| SolverError::Singular { time: state.time };
        let has_converged = balance.settle(factor).map_err(singular)?;
        let mean = self.known_mean().unwrap_or_else(|| self.mean(&balance, factor));
        let pressure = Pressure {
            viscosity: self.mobility.viscosity(&state.network, [state.time; 2]),
            wet: balance.flows.share.iter().map(|&share| share > 0.0).collect(),
            pressure: (0..balance.pressure.len()).map(|node| balance.in_pores(node)).collect(),
            has_converged,
        };
        if self.reads_means() {
            let mut read = state.clone();
            balance.read_ports(&mut read);
            self.state = read;
        }
        Ok((pressure, mean))
    }

    /// At the moment that the mould fills, its front is the nodes that were still filling when
    /// resin reached the last of them.
    fn hold_last_layer(&self, balance: &mut Balance) {
        let State { air, arrived_at, full_at, time, .. } = &self.state;
        if !air.is_gone() || !full_at.contains(time) {
            return;
        }
        let last_arrival = arrived_at.iter().copied().fold(0.0, f64::max);
        for node in (0..full_at.len()).filter(|&node| full_at[node] > last_arrival) {
            if balance.phases[node] == Phase::Full {
                (balance.phases[node], balance.was_full[node]) = (Phase::Air, false);
            }
        }
    }

    /// The mean pressure of a step that knows it on the front. `now` was solved with `factor`.
    fn mean(&self, now: &Balance, factor: &Factor) -> MeanPressure {
        let (state, network, dt) = (&self.state, now.network, self.clock.duration());
        let (mut pressure, mut share) = (now.pressure.clone(), now.flows.share.clone());
        if dt <= 0.0 {
            return MeanPressure { pressure, share };
        }
        let size = network.size();
        for node in 0..network.full_size() {
            match now.phases[node] {
                Phase::Air if node < size && !state.air.is_full(node) => {
                    pressure[node] = state.pressure[node]
                }
                Phase::Tied(gate) => {
                    let gate = network.node_of_gate(gate as usize);
                    pressure[node] += state.pressure[gate] - now.pressure[gate];
                }
                Phase::Full => share[node] = ((state.time - state.full_at[node]) / dt).min(1.0),
                _ => {}
            }
        }
        // A batch thickens within a step, so its last conductances would take longer over the flows.
        let total = |conductance: &Conductance| conductance.links.iter().sum::<f64>();
        let dt = dt * (total(&self.conductance) / total(&now.conductance));
        let mut excess = network.inflow(&now.flows.links, &pressure, &share);
        for (node, excess) in excess.iter_mut().enumerate().take(size) {
            *excess -= (state.resin[node] - self.before[node]) / dt;
        }
        for gate in 0..state.gates.len() {
            excess[network.node_of_gate(gate)] += self.injected(gate) / dt;
        }
        factor.correct(&mut pressure, &excess);
        MeanPressure { pressure, share }
    }
}
