//! The pressures and phases that an implicit step solves for.

use std::sync::Arc;

use super::air::AirPressures;
use super::outlets::Outlets;
use super::supplies::Supplies;
use super::swelling::Swelling;
use crate::darcy::{Conductance, Factor, Network, Role};
use crate::fill::rheology::Mobility;
use crate::fill::state::{GateState, Phase, PortLaw, State};

/// A bag's pores are always given this long to even out, in seconds, since a storage over no time
/// is infinite.
const LEAST_LAG: f64 = 1e-9;

/// A step of this many times the run so far ends where the pockets are heading.
const FOR_EVER: f64 = 1e6;

/// Pressures are judged against no less than this part of the highest, and no less than 1 Pa. In a
/// mould that has come to rest, their range is only rounding.
const LEAST_SCALE: f64 = 1e-2;

/// Newton's method has converged at a drift of this many times the tolerance. It closes in fast
/// enough that what is left after that round is less than the tolerance.
const CONVERGED_DRIFT: f64 = 3.0;

/// Where a solve has found the pressure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::fill) enum Extent {
    Everywhere,
    /// On the [band](super::band) about the front and the ports.
    OnBand,
}

/// The flows that the last solve gave.
pub(in crate::fill) struct Flows {
    pub extent: Extent,
    /// The conductance of each link, which is zero unless it conducts.
    pub links: Vec<f64>,
    /// The part of the step for which each node is full.
    pub share: Vec<f64>,
    /// The net flow into each node.
    pub inflow: Vec<f64>,
}

pub(in crate::fill) struct Balance<'a> {
    pub start: &'a State,
    pub network: &'a Network,
    pub mobility: &'a Mobility,
    pub dt: f64,
    /// The phase of each node at the end of the step.
    pub phases: Vec<Phase>,
    /// The region of each node that is not full, or was not at the start.
    pub regions: Vec<u32>,
    pub was_full: Vec<bool>,
    /// The part of the step for which a node that fills in it is taken to be full.
    pub full_for: Vec<f64>,
    /// The mean pressure at each node.
    pub pressure: Vec<f64>,
    /// The pressure at the very end, about the front, once it has been [found](Self::look_at_end).
    pub at_end: Option<Vec<f64>>,
    pub air: AirPressures,
    pub supplies: Supplies<'a>,
    pub outlets: Outlets,
    pub conductance: Arc<Conductance>,
    pub flows: Flows,
    /// The pore volume of each node at `pressure`.
    pub capacity: Vec<f64>,
    /// What each node holds at the end.
    pub resin: Vec<f64>,
    /// The range of pressure that drives the flow.
    pub scale: f64,
    /// `None` in a rigid mould.
    pub(super) bag: Option<Swelling>,
}

impl<'a> Balance<'a> {
    /// The balance over the `dt` after `start`. Without a `guess`, it starts from the last pressures.
    pub fn over(
        start: &'a State,
        dt: f64,
        mobility: &'a Mobility,
        guess: Option<Vec<f64>>,
    ) -> Self {
        let air = AirPressures::compressible(start, start.time + 0.5 * dt, dt);
        let pressure = guess.unwrap_or_else(|| start.pressure.clone());
        Self::new(start, dt, [start.time, start.time + dt], air, mobility, pressure)
    }

    /// The balance at the time of `start`, with the pockets held. A bag's pores are given the
    /// time `lag` to even out.
    pub fn now(start: &'a State, lag: f64, mobility: &'a Mobility) -> Self {
        let dt = if start.bag.is_some() { lag.max(LEAST_LAG) } else { f64::INFINITY };
        Self::new(
            start,
            dt,
            [start.time; 2],
            AirPressures::held(start),
            mobility,
            start.pressure.clone(),
        )
    }

    /// The balance that the pockets are heading for, if the front and the ports stay as they are.
    pub fn heading(start: &'a State, mobility: &'a Mobility) -> Self {
        let air = AirPressures::compressible(start, start.time, f64::INFINITY);
        Self::new(
            start,
            FOR_EVER * start.time,
            [start.time; 2],
            air,
            mobility,
            start.pressure.clone(),
        )
    }

    /// The resin and the gates are taken as they are between the two `times`.
    fn new(
        start: &'a State,
        dt: f64,
        times: [f64; 2],
        air: AirPressures,
        mobility: &'a Mobility,
        pressure: Vec<f64>,
    ) -> Self {
        let network = &*start.network;
        let mut phases: Vec<Phase> = (0..network.full_size()).map(|n| start.phase(n)).collect();
        start.held_phases.iter().for_each(|&(node, phase)| phases[node] = phase);
        let bag = start.bag.as_ref().map(|bag| {
            let last_step = bag.last_step.filter(|_| times[1] > times[0]);
            Swelling::new(dt, last_step, mobility.viscosity(network, times))
        });
        let [share, inflow] = [(); 2].map(|()| vec![0.0; network.full_size()]);
        Self {
            start,
            network,
            mobility,
            dt,
            phases,
            regions: start.air.region.clone(),
            was_full: (0..network.size()).map(|node| start.air.is_full(node)).collect(),
            full_for: vec![0.5; network.size()],
            at_end: None,
            air,
            supplies: Supplies::new(start, 0.5 * (times[0] + times[1]), mobility),
            outlets: Outlets::new(start, times, mobility),
            conductance: mobility.conductance(network, &pressure, times),
            pressure,
            flows: Flows { extent: Extent::Everywhere, links: Vec::new(), share, inflow },
            capacity: start.capacity.clone(),
            resin: start.resin.clone(),
            scale: 0.0,
            bag,
        }
    }

    /// Whether the answer at the end of the step is exact, however long that is.
    pub fn is_exact(&self) -> bool {
        let start = self.start;
        let is_steady =
            |gate: &GateState| !gate.tied || !(gate.ramps(start.time) || gate.limit.is_finite());
        matches!(self.mobility, Mobility::Fixed { .. })
            && !start.may_drain()
            && start.gates.iter().all(is_steady)
    }

    /// The drift at which Newton's method has converged.
    pub fn tolerance(&self) -> f64 {
        CONVERGED_DRIFT * self.network.model.tolerance
    }

    /// The pressure of the air at a node; for one that is full, of the air that filled last.
    #[inline]
    pub fn air_at(&self, node: usize) -> f64 {
        self.air.of(self.regions[node])
    }

    /// The pressure in a node's pores. An empty node is solved for the pressure that would stop it
    /// giving more than it has, but what its pores hold is air.
    #[inline]
    pub fn in_pores(&self, node: usize) -> f64 {
        if self.phases[node] == Phase::Empty { self.air_at(node) } else { self.pressure[node] }
    }

    /// Gives each pocket of the state at the end of the step its pressure then, and its conductance
    /// by the `factor` of the last solve.
    pub fn read_air(&self, state: &mut State, factor: &Factor) {
        for (region, &pressure) in state.air.regions.iter_mut().zip(&self.air.by_region) {
            region.pressure = pressure;
        }
        if self.air.pockets.is_empty() {
            return;
        }
        let only_settles = !self.start.waits_for_free_air() && !self.start.awaits_change();
        let conductances = factor.shared_conductances().into_iter().skip(self.start.gates.len());
        for (pocket, conductance) in self.air.pockets.iter().zip(conductances) {
            let region = &mut state.air.regions[pocket.region];
            region.pressure = pocket.last_pressure();
            region.has_rebounded |= only_settles && pocket.last_volume > pocket.first_volume;
            region.conductance = if conductance > 0.0 { conductance } else { f64::INFINITY };
        }
    }

    /// The pocket that a node lies in, if its pressure is an unknown.
    #[inline]
    pub(super) fn pocket_at(&self, node: usize) -> Option<usize> {
        self.air.pocket(*self.regions.get(node)?)
    }

    /// How many unknowns may be shared by several nodes: those of the gates, then of the pockets,
    /// then of the vents.
    pub(super) fn shared_unknowns(&self) -> usize {
        self.start.gates.len() + self.air.pockets.len() + self.outlets.unknowns()
    }

    #[inline]
    pub(super) fn role(&self, node: usize) -> Role {
        match self.phases[node] {
            Phase::Full | Phase::Empty => Role::Free,
            Phase::Tied(gate) => match self.supplies.of(gate as usize) {
                PortLaw::Pressure(_) => Role::Held,
                _ => Role::Shared(gate as usize),
            },
            Phase::Bleeding(vent) if self.outlets.has_hose(vent as usize) => {
                Role::Shared(self.start.gates.len() + self.air.pockets.len() + vent as usize)
            }
            Phase::Bleeding(_) => Role::Held,
            Phase::Air => match self.pocket_at(node) {
                Some(pocket) => Role::Shared(self.start.gates.len() + pocket),
                None => Role::Held,
            },
        }
    }

    /// Puts the gates', the vents' and the air's pressures on their nodes. An empty node starts from
    /// its air's too. If nothing reaches it, it would otherwise keep that of a rejected guess.
    pub(super) fn hold(&mut self) {
        let network = self.network;
        for gate in 0..self.start.gates.len() {
            if let PortLaw::Pressure(pressure) = self.supplies.of(gate) {
                self.pressure[network.node_of_gate(gate)] = pressure;
            }
        }
        for node in 0..network.size() {
            self.pressure[node] = match self.phases[node] {
                Phase::Full => continue,
                Phase::Air | Phase::Empty => self.air_at(node),
                Phase::Bleeding(vent) => self.outlets.pressure[vent as usize],
                Phase::Tied(gate) => {
                    let gate = network.node_of_gate(gate as usize);
                    self.pressure[gate] + network.head_at(gate) - network.head_at(node)
                }
            };
        }
    }

    /// Sets the part of the step for which each node is full, and finds the links that conduct. A
    /// node that drains counts for a half.
    pub(super) fn connect(&mut self) {
        let (network, flows) = (self.network, &mut self.flows);
        for (node, (share, phase)) in flows.share.iter_mut().zip(&self.phases).enumerate() {
            *share = match (self.was_full.get(node), phase.is_dry()) {
                (Some(true), true) => 0.5,
                (Some(false), false) => self.full_for[node],
                (_, is_dry) => f64::from(!is_dry),
            };
        }
        flows.links = network.conducting(&self.conductance.links, |node| flows.share[node] > 0.0);
        // Only some links of a triangle with an empty corner conduct, so a negative one could
        // outweigh the rest.
        let is_empty = |node: usize| self.phases[node] == Phase::Empty;
        let is_beside = |node: usize| network.around(node).any(|(other, _)| is_empty(other));
        for empty in (0..network.size()).filter(|&node| is_empty(node)) {
            for (node, _) in network.around(empty) {
                for (other, link) in network.around(node) {
                    if flows.links[link] < 0.0 && (is_empty(other) || is_beside(other)) {
                        flows.links[link] = 0.0;
                    }
                }
            }
        }
        for link in network.feeds().filter(|&link| is_empty(network.links[link][0])) {
            flows.links[link] = flows.links[link].max(0.0);
        }
    }

    /// The resin that a node's inflow leaves in it.
    #[inline]
    pub(super) fn holding(&self, node: usize) -> f64 {
        match self.phases[node] {
            Phase::Tied(_) | Phase::Bleeding(_) => self.capacity[node],
            _ => self.start.resin[node] + self.dt * self.flows.inflow[node],
        }
    }

    /// Whether resin flows back out of a dry node, other than by links of negative conductance.
    pub fn is_ebbing(&self, node: usize) -> bool {
        let share = &self.flows.share;
        let conducts = |&(other, _): &(usize, usize)| share[node].max(share[other]) > 0.0;
        let inflow = |(other, link): (usize, usize)| {
            let g = self.conductance.links[link].max(0.0);
            self.network.flow(g, [other, node], &self.pressure, share)
        };
        self.network.around(node).filter(conducts).map(inflow).sum::<f64>() < 0.0
    }
}

/// The range of some pressures, unless that is too small to judge others by.
pub(super) fn scale(pressures: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        pressures.fold((f64::INFINITY, 0.0_f64), |(low, high), p| (low.min(p), high.max(p)));
    (high - low).max(LEAST_SCALE * high).max(1.0)
}

/// The flow that a port's law gives into the mould at this `pressure`, and how much less it gives for
/// each pascal more. Both are zero where the pressure itself is given.
pub(super) fn port_terms(law: PortLaw, pressure: f64) -> (f64, f64) {
    match law {
        PortLaw::Pressure(_) => (0.0, 0.0),
        PortLaw::FlowRate(rate) => (rate, 0.0),
        PortLaw::Hose { pressure: beyond, conductance } => {
            (conductance * (beyond - pressure), conductance)
        }
    }
}
