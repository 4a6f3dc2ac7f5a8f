//! The wet mould, condensed onto its front.
//!
//! The front is the part-filled nodes that touch a full one, the open gates and the bleeding vent
//! nodes. Each has a slot. All other full nodes have been eliminated, so the flow into every slot
//! is known without a solve.

use super::lumped_pressures::{Lump, LumpFlows, LumpedPressures};
use super::schur::Schur;
use crate::darcy::{self, Factor, Role, Singular};
use crate::fill::state::{Phase, PortLaw, RESIN_ROUNDING, State};

/// The slot of a node that has none.
const NONE: usize = usize::MAX;

#[derive(Debug)]
pub(super) struct Condensed {
    schur: Schur,
    /// The conductance of every link.
    links: std::sync::Arc<darcy::Conductance>,
    slot_of: Vec<usize>,
    pub slots: Vec<Slot>,
    /// The resin that each slot holds. At a port it runs on with what passes.
    pub level: Vec<f64>,
    /// The level of each slot's next event: half full, full, or infinite at a port.
    pub goal: Vec<f64>,
    /// The level below which a slot has nothing more to give.
    pub floor: Vec<f64>,
    /// The flow into each slot when every lump is at the datum.
    base: Vec<f64>,
    /// The flow into each slot for each lump's unit pressure.
    responses: Vec<Vec<f64>>,
    pub lumps: LumpedPressures,
    /// Scratch space for an elimination.
    shares: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub node: usize,
    /// At a port, the level up to which its volume has been counted.
    pub counted: f64,
    /// Its lump, if its pressure varies.
    pub lump: Option<usize>,
    /// Its pressure from the datum if it has no lump, else zero.
    pub given: f64,
}

impl Condensed {
    pub fn new(state: &State, links: std::sync::Arc<darcy::Conductance>) -> Result<Self, Singular> {
        let network = &*state.network;
        let mut front = Self {
            schur: Schur::new(),
            links,
            slot_of: vec![NONE; network.full_size()],
            slots: Vec::new(),
            level: Vec::new(),
            goal: Vec::new(),
            floor: Vec::new(),
            base: Vec::new(),
            responses: Vec::new(),
            lumps: LumpedPressures::default(),
            shares: Vec::new(),
        };
        let is_wet = |node| state.phase(node) != Phase::Air;
        let conducts = |&link: &usize| network.conducts(network.links[link], is_wet);
        let active: Vec<usize> = (0..network.links.len()).filter(conducts).collect();
        let conductances = network.conducting(&front.links.links, is_wet);
        let gates = (0..state.gates.len()).map(|gate| network.node_of_gate(gate));
        let ends = active.iter().flat_map(|&link| network.links[link]);
        let mut any_full = false;
        for node in gates.filter(|&gate| state.phase(gate) != Phase::Air).chain(ends) {
            any_full |= front.slot_for(state, node).is_none();
        }
        let slot = |node| front.slot_of[stand_in(state, node)];
        if any_full {
            let role = |node| match (state.phase(node), slot(node)) {
                (Phase::Full, _) => Role::Free,
                (_, NONE) => Role::Held,
                (_, slot) => Role::Shared(slot),
            };
            Factor::condense(network, &conductances, role, |a, b, g| front.schur.join(a, b, g))?;
        } else {
            for &link in &active {
                let [a, b] = network.links[link].map(|node| front.slot_of[stand_in(state, node)]);
                front.schur.join(a, b, conductances[link]);
            }
        }
        Ok(front)
    }

    pub fn slot_of(&self, node: usize) -> Option<usize> {
        Some(self.slot_of[node]).filter(|&slot| slot != NONE)
    }

    /// A node's slot, which is made if need be. `None` for one that is eliminated.
    fn slot_for(&mut self, state: &State, node: usize) -> Option<usize> {
        let node = stand_in(state, node);
        if self.slot_of[node] == NONE {
            let (level, goal, floor) = match state.phase(node) {
                Phase::Full => return None,
                Phase::Tied(_) => (0.0, f64::INFINITY, f64::NEG_INFINITY),
                Phase::Bleeding(_) => (0.0, f64::INFINITY, -RESIN_ROUNDING * state.capacity[node]),
                Phase::Air | Phase::Empty => {
                    let (level, capacity) = (state.resin[node], state.capacity[node]);
                    let goal = if state.arrived_at[node].is_nan() {
                        state.arrival_fraction(node)
                    } else {
                        1.0
                    };
                    (level, goal * capacity, level.min(0.0) - RESIN_ROUNDING * capacity)
                }
            };
            self.slot_of[node] = self.slots.len();
            self.slots.push(Slot { node, counted: 0.0, lump: None, given: 0.0 });
            self.level.push(level);
            self.goal.push(goal);
            self.floor.push(floor);
            self.base.push(0.0);
            self.responses.iter_mut().for_each(|response| response.push(0.0));
            self.schur.push();
        }
        Some(self.slot_of[node])
    }

    fn potential(&self, state: &State, slot: usize) -> f64 {
        self.slots[slot].given + state.network.head_at(self.slots[slot].node)
    }

    /// Finds each slot's pressure or lump from `state`, and works out the flows afresh.
    pub fn wire(&mut self, state: &State) {
        let datum = state.air.last_pressure;
        let mut list = Vec::new();
        let mut lump_of_region = vec![None; state.air.regions.len()];
        if state.air.pockets().next().is_some() {
            let volumes = state.air.volumes(&state.resin, &state.capacity);
            for region in state.air.pockets() {
                lump_of_region[region] = Some(list.len());
                list.push(Lump::Pocket { region, volume: volumes[region] });
            }
        }
        for slot in &mut self.slots {
            let (lump, pressure) = match state.phase(slot.node) {
                Phase::Tied(index) => {
                    let gate = &state.gates[index as usize];
                    match gate.law(state.time, false, gate.viscosity) {
                        PortLaw::Pressure(pressure) if !gate.ramps(state.time) => (None, pressure),
                        _ => {
                            list.push(Lump::Gate(index as usize));
                            (Some(list.len() - 1), datum)
                        }
                    }
                }
                Phase::Bleeding(vent) => (None, state.vents[vent as usize].air),
                _ => {
                    let region = state.air.region[slot.node] as usize;
                    (lump_of_region[region], state.air.regions[region].pressure)
                }
            };
            (slot.lump, slot.given) = (lump, lump.map_or(pressure - datum, |_| 0.0));
        }
        self.lumps = LumpedPressures { list, datum, ..LumpedPressures::default() };
        self.refresh(state);
    }

    /// Works out the flows afresh, which clears the rounding that updating them gathers.
    pub fn refresh(&mut self, state: &State) {
        let potential: Vec<f64> = (0..self.slots.len()).map(|s| self.potential(state, s)).collect();
        self.base = self.schur.inflow(&potential);
        let count = self.lumps.list.len();
        let respond = |t| {
            let unit: Vec<f64> = self.slots.iter().map(|s| f64::from(s.lump == Some(t))).collect();
            self.schur.inflow(&unit)
        };
        self.responses = (0..count).map(respond).collect();
        self.lumps.base = vec![0.0; count];
        self.lumps.coupling = vec![vec![0.0; count]; count];
        for (index, slot) in self.slots.iter().enumerate() {
            let Some(t) = slot.lump else { continue };
            self.lumps.base[t] += self.base[index];
            (0..count).for_each(|u| self.lumps.coupling[t][u] += self.responses[u][index]);
        }
    }

    /// The flow into each slot, with the lumps' pressures those of `lumped`.
    #[inline(always)]
    pub fn rates(&self, lumped: &LumpFlows, rates: &mut Vec<f64>) {
        rates.clone_from(&self.base);
        for (response, pressure) in self.responses.iter().zip(&lumped.pressure) {
            for (rate, response) in rates.iter_mut().zip(response) {
                *rate += pressure * response;
            }
        }
    }

    /// Joins slot `k`, whose node is filling, to its dry neighbours, which come into the front.
    pub fn spread(&mut self, state: &State, k: usize) {
        let Slot { node, lump, given, .. } = self.slots[k];
        for (other, link) in state.network.around(node).filter(|&(n, _)| !state.air.is_full(n)) {
            let Some(j) = self.slot_for(state, other) else { continue };
            // They share their air, so only gravity drives a flow between them.
            (self.slots[j].lump, self.slots[j].given) = (lump, given);
            let conductance = self.links.links[link];
            self.schur.join(j, k, conductance);
            let flow = conductance * (self.potential(state, k) - self.potential(state, j));
            self.base[j] += flow;
            self.base[k] -= flow;
        }
    }

    /// Eliminates slot `k`: the others take over its inflow, and the last one takes its place.
    #[inline(always)]
    pub fn eliminate(&mut self, k: usize) {
        let total = self.schur.eliminate(k, &mut self.shares);
        if total > 0.0 {
            // By symmetry, lump t's share of k's inflow is its response at k, over the total.
            for (t, response) in self.responses.iter().enumerate() {
                let share = response[k] / total;
                self.lumps.base[t] += share * self.base[k];
                for (u, coupling) in self.lumps.coupling[t].iter_mut().enumerate() {
                    *coupling += share * self.responses[u][k];
                }
            }
        }
        for flows in std::iter::once(&mut self.base).chain(&mut self.responses) {
            let inflow = flows[k];
            for (flow, share) in flows.iter_mut().zip(&self.shares) {
                *flow += inflow * share;
            }
            flows.swap_remove(k);
        }
        self.schur.swap_remove(k);
        for values in [&mut self.level, &mut self.goal, &mut self.floor] {
            values.swap_remove(k);
        }
        self.slot_of[self.slots.swap_remove(k).node] = NONE;
        if let Some(moved) = self.slots.get(k) {
            self.slot_of[moved.node] = k;
        }
    }
}

/// The node itself, or the open gate that it is part of.
#[inline]
fn stand_in(state: &State, node: usize) -> usize {
    match state.phase(node) {
        Phase::Tied(gate) => state.network.node_of_gate(gate as usize),
        _ => node,
    }
}
