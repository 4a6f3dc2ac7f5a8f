//! The mould at one time.

use std::sync::Arc;

use super::ports::{GateState, VentState, Venting};
use super::zones::{ARRIVED, ZoneMap};
use crate::case::model::Milestone;
use crate::darcy::Network;
use crate::fill::air::Air;

/// The error of a step is judged against no less resin than this part of the pores. Against the
/// little that is there at first, the first steps would be endless.
const LEAST_JUDGED: f64 = 0.05;

/// A node's resin is known to this part of its pores. The rest is rounding.
pub(in crate::fill) const RESIN_ROUNDING: f64 = 1e-10;

/// The most resin that may go missing, as a part of all that has passed the ports. Rounding loses
/// less than a hundredth of this.
const MOST_LOST: f64 = 1e-7;

/// What decides a node's pressure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::fill) enum Phase {
    /// Not full, so at the pressure of its air.
    Air,
    /// Not full, and drained of all that it held: it has no more to give.
    Empty,
    /// Full, so it passes on what it takes in.
    Full,
    /// Part of an open gate.
    Tied(u32),
    /// Full, and on an open vent.
    Bleeding(u32),
}

impl Phase {
    /// Whether the node is not full.
    #[inline]
    pub fn is_dry(self) -> bool {
        matches!(self, Self::Air | Self::Empty)
    }
}

/// The port that a node belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Owner {
    Nobody,
    Gate(u32),
    Vent(u32),
}

/// What a laminate under a bag remembers of the last step.
#[derive(Debug, Clone)]
pub(crate) struct UnderBag {
    /// The pressure that each node's capacity goes with.
    pub pore_pressure: Vec<f64>,
    /// The length of the step that the state's pressure is the mean of, unless a port has switched
    /// since.
    pub(in crate::fill) last_step: Option<f64>,
}

/// The resin, the air and the ports at one time.
#[derive(Debug, Clone)]
pub(crate) struct State {
    pub network: Arc<Network>,
    pub time: f64,
    /// The volume of resin at each node. It is the state that is carried, so no resin is lost
    /// however a step is linearised.
    pub resin: Vec<f64>,
    /// The pore volume of each node.
    pub capacity: Vec<f64>,
    /// When each node first reached its [arrival fraction](Self::arrival_fraction), or NaN.
    pub arrived_at: Vec<f64>,
    /// When each node last filled, or NaN.
    pub full_at: Vec<f64>,
    /// When resin reached each sensor.
    pub sensors: Vec<Option<f64>>,
    pub air: Air,
    pub gates: Vec<GateState>,
    pub vents: Vec<VentState>,
    /// When each zone was first wet.
    pub wet_at: Vec<Option<f64>>,
    /// When filling ended, however it did.
    pub ended_at: Option<f64>,
    /// The filled fractions and injected volumes that ports wait for, with when each was passed.
    pub(super) milestones: Vec<(Milestone, Option<f64>)>,
    /// The mean pressure over the last step, gates included. An elimination sets it only on its
    /// front.
    pub(crate) pressure: Vec<f64>,
    /// `None` in a rigid mould.
    pub bag: Option<UnderBag>,
    /// The nodes that the last step left empty, and the vent nodes that it found drawing in.
    pub(in crate::fill) held_phases: Vec<(usize, Phase)>,
    pub(super) venting: Venting,
    pub(super) zones: Arc<ZoneMap>,
    owners: Arc<[Owner]>,
}

impl State {
    pub(in crate::fill) fn dry(network: Arc<Network>) -> Self {
        let (model, size) = (&network.model, network.size());
        let mut owners = vec![Owner::Nobody; size];
        for vent in 0..model.vents.len() {
            network.vent_volumes(vent).for_each(|node| owners[node] = Owner::Vent(vent as u32));
        }
        for gate in 0..model.gates.len() {
            network.gate_volumes(gate).for_each(|node| owners[node] = Owner::Gate(gate as u32));
        }
        let pressure = vec![model.cavity.pressure; network.full_size()];
        let gates = model.gates.iter().map(|gate| gate.switching);
        let ports = gates.chain(model.vents.iter().map(|vent| vent.switching));
        let milestones = ports
            .flat_map(|switching| switching.milestones())
            .filter(|milestone| !matches!(milestone, Milestone::Sensor(_)));
        Self {
            time: 0.0,
            resin: vec![0.0; size],
            capacity: network.capacity(&pressure),
            arrived_at: vec![f64::NAN; size],
            full_at: vec![f64::NAN; size],
            sensors: vec![None; model.sensors.len()],
            air: Air::new(&network),
            gates: model.gates.iter().map(|gate| GateState::new(gate, model)).collect(),
            vents: model.vents.iter().map(VentState::new).collect(),
            wet_at: vec![None; model.zones.len()],
            ended_at: None,
            milestones: milestones.map(|milestone| (milestone, None)).collect(),
            bag: (network.is_bagged())
                .then(|| UnderBag { pore_pressure: pressure.clone(), last_step: None }),
            pressure,
            held_phases: Vec::new(),
            venting: Venting::Early,
            zones: Arc::new(ZoneMap::new(&network)),
            owners: owners.into(),
            network,
        }
    }

    #[inline]
    pub fn fill_fraction(&self, node: usize) -> f64 {
        if self.air.is_full(node) { 1.0 } else { self.resin[node] / self.capacity[node] }
    }

    /// The fill fraction at which the front passes a node: a half, except on a trim line.
    #[inline]
    pub(in crate::fill) fn arrival_fraction(&self, node: usize) -> f64 {
        self.zones.arrival[node]
    }

    /// The pressure that sets the thickness of a laminate. A rigid one takes no notice of it.
    pub fn pore_pressure(&self) -> &[f64] {
        self.bag.as_ref().map_or(&self.pressure, |bag| &bag.pore_pressure)
    }

    /// Notes that something has changed, so that the last step says nothing of the next.
    pub(in crate::fill) fn forget_last_step(&mut self) {
        if let Some(bag) = &mut self.bag {
            bag.last_step = None;
        }
        for region in &mut self.air.regions {
            (region.conductance, region.has_rebounded) = (f64::INFINITY, false);
        }
    }

    pub fn fill_fractions(&self) -> Vec<f64> {
        (0..self.resin.len()).map(|node| self.fill_fraction(node)).collect()
    }

    pub fn resin_volume(&self) -> f64 {
        self.resin.iter().sum()
    }

    pub fn pore_volume(&self) -> f64 {
        self.capacity.iter().sum()
    }

    pub fn filled_fraction(&self) -> f64 {
        if self.air.is_gone() { 1.0 } else { self.resin_volume() / self.pore_volume() }
    }

    /// The resin that it takes to reach a filled fraction.
    pub(in crate::fill) fn volume_to(&self, filled_fraction: f64) -> f64 {
        filled_fraction * self.pore_volume() - self.resin_volume()
    }

    /// The volume of resin that one step may put in the wrong place.
    pub(in crate::fill) fn allowed_error(&self) -> f64 {
        self.network.model.tolerance * self.resin_volume().max(LEAST_JUDGED * self.pore_volume())
    }

    /// Asserts, in a debug build, what must hold after every step.
    pub(in crate::fill) fn assert_invariants(&self) {
        debug_assert!(self.time.is_finite() && self.resin.iter().all(|resin| resin.is_finite()));
        debug_assert!(self.air.has_true_counts(), "the air's counts have drifted");
        debug_assert!(self.conserves_resin(), "resin has been lost by {} s", self.time);
        debug_assert!(
            (0..self.resin.len())
                .all(|n| !self.air.is_full(n) || self.arrived_at[n] <= self.full_at[n]),
            "a node is full that resin had not reached"
        );
    }

    fn conserves_resin(&self) -> bool {
        let vented: f64 = self.vents.iter().map(|vent| vent.reading.volume).sum();
        let passed: f64 = self.gates.iter().map(|gate| gate.reading.volume.abs()).sum();
        let lost =
            self.gates.iter().map(GateState::delivered).sum::<f64>() - self.resin_volume() - vented;
        lost.abs() <= MOST_LOST * passed.max(self.pore_volume())
    }

    /// The resin in all the runners.
    pub fn in_runners(&self) -> f64 {
        let pores = self.network.runner_capacity.iter().enumerate();
        pores.map(|(node, pores)| self.fill_fraction(node) * pores).sum()
    }

    /// The resin in all the hoses.
    pub fn in_hoses(&self) -> f64 {
        let gates = self.gates.iter().map(|gate| gate.in_hose);
        gates.chain(self.vents.iter().map(VentState::in_hose)).fold(0.0, |sum, held| sum + held)
    }

    /// The resin that has left the gates' pots.
    pub fn injected_volume(&self) -> f64 {
        self.gates.iter().map(|gate| gate.reading.volume).sum()
    }

    /// The room that a node has left for resin.
    #[inline]
    pub(in crate::fill) fn room(&self, node: usize) -> f64 {
        if self.air.is_full(node) { 0.0 } else { self.capacity[node] - self.resin[node] }
    }

    /// The vent that a node is on.
    #[inline]
    pub(super) fn vent_at(&self, node: usize) -> Option<usize> {
        match self.owners[node] {
            Owner::Vent(vent) => Some(vent as usize),
            _ => None,
        }
    }

    /// The open vent that a node bleeds into once it is full.
    #[inline]
    pub(in crate::fill) fn outlet(&self, node: usize) -> Option<u32> {
        let vent = self.vent_at(node).filter(|&v| self.vents[v].open && self.vents[v].bleeds)?;
        match &self.venting {
            Venting::HeadOn(held) | Venting::Sheltering(held) if held[node] => None,
            _ => Some(vent as u32),
        }
    }

    /// Whether resin leaves the mould by a vent at this node.
    pub fn is_bleeding(&self, node: usize) -> bool {
        matches!(self.phase(node), Phase::Bleeding(_))
    }

    /// The phase of a control volume or a gate, unless it is held in another. A shut gate counts as air.
    #[inline]
    pub(in crate::fill) fn phase(&self, node: usize) -> Phase {
        let tied = |gate: u32| self.gates[gate as usize].tied.then_some(Phase::Tied(gate));
        match self.owners.get(node) {
            None => {
                self.network.gate_of_node(node).and_then(|g| tied(g as u32)).unwrap_or(Phase::Air)
            }
            Some(_) if !self.air.is_full(node) => Phase::Air,
            Some(&Owner::Gate(gate)) => tied(gate).unwrap_or(Phase::Full),
            Some(_) => self.outlet(node).map_or(Phase::Full, Phase::Bleeding),
        }
    }

    /// Records the sensors that resin has reached by now.
    pub(in crate::fill) fn read_sensors(&mut self) {
        for sensor in 0..self.sensors.len() {
            let nodes = self.network.sensor_nodes(sensor);
            let fill: f64 = nodes.iter().map(|&(n, weight)| weight * self.fill_fraction(n)).sum();
            if fill >= ARRIVED {
                self.sensors[sensor].get_or_insert(self.time);
            }
        }
    }

    /// Whether the pressure at any vent is changing, by its schedule or as resin bleeds up its hose.
    /// Only implicit steps can follow that.
    pub(in crate::fill) fn has_varying_vent(&self) -> bool {
        self.network.model.vents.iter().zip(&self.vents).any(|(given, vent)| {
            let meets_back_pressure = vent.has_back_pressure() && vent.reached_at.is_some();
            vent.open && (meets_back_pressure || given.pressure.ramps(self.time))
        })
    }

    /// Whether resin could flow back out of a part-filled node, or in through a vent.
    pub(in crate::fill) fn may_drain(&self) -> bool {
        let vents = self.vents.iter().filter(|vent| vent.open).map(|vent| vent.air);
        let outlets = self.air.free().map(|air| air.pressure).chain(vents);
        let (lowest, highest) = outlets
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), p| (low.min(p), high.max(p)));
        // A wet laminate swells when the vacuum is eased, and draws resin back from the front.
        let is_eased = self.bag.is_some() && highest > self.network.model.air_pressure();
        self.network.head.is_some()
            || is_eased
            || self.air.pockets().next().is_some()
            || lowest < highest
            || self.has_varying_vent()
            || self.gates.iter().any(|gate| gate.tied && gate.least_pressure(self.time) < highest)
    }
}
