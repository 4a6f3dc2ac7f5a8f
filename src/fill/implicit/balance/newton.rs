//! Solves a balance on the whole mesh, by Newton's method on the laws of the gas and the bag.

use super::unknowns::{Balance, port_terms, scale};
use crate::darcy::{Factor, Singular};
use crate::fill::state::Phase;

/// The most Newton steps for the pressure at one instant. It usually takes two or three.
const MOST_NEWTON_STEPS: usize = 40;

/// In one Newton step, a pocket's pressure falls to no less than this part of itself. The tangent
/// to the gas law could take it below zero.
const DEEPEST_FALL: f64 = 0.2;

/// The balance, linearised about the present pressures.
struct Linearised {
    /// By how much each node's inflow is more than it can take.
    excess: Vec<f64>,
    /// What each node takes up, per unit of time and of pressure.
    storage: Vec<f64>,
    /// One node of each pocket, if it has any that is not empty.
    members: Vec<Option<usize>>,
}

impl Balance<'_> {
    /// Solves with the phases as they are. Returns whether that converged.
    pub fn settle(&mut self, factor: &mut Factor) -> Result<bool, Singular> {
        for _ in 0..MOST_NEWTON_STEPS {
            let drift = self.relax(factor)?;
            if !self.review_limits(drift) && drift <= self.tolerance() {
                return Ok(self.respects_flow_rates());
            }
        }
        Ok(false)
    }

    /// One Newton step for the present phases. Returns the *drift*: how far the pressures that the
    /// laws were taken at are from the result, as a fraction of what matters.
    pub fn relax(&mut self, factor: &mut Factor) -> Result<f64, Singular> {
        self.hold();
        self.press_bag();
        self.connect();
        let Linearised { excess, storage, members } = self.linearise();
        let (links, shared) = (&self.flows.links, self.shared_unknowns());
        factor.update(self.network, links, |node| self.role(node), shared, |node| storage[node])?;
        factor.correct(&mut self.pressure, &excess);
        self.count_resin();
        for vent in 0..self.outlets.unknowns() {
            self.outlets.follow(vent, self.behind_hose(vent).map(|node| self.pressure[node]));
        }

        let drift = self.follow_pockets(&members).max(self.bag_drift());
        if drift.is_finite() && self.scale.is_finite() { Ok(drift) } else { Err(Singular) }
    }

    /// One of the nodes that bleed into a vent's hose, if it has one.
    fn behind_hose(&self, vent: usize) -> Option<usize> {
        let bleeds = |&node: &usize| self.phases[node] == Phase::Bleeding(vent as u32);
        self.outlets.has_hose(vent).then(|| self.network.vent_volumes(vent).find(bleeds)).flatten()
    }

    fn linearise(&mut self) -> Linearised {
        let (network, start, dt) = (self.network, self.start, self.dt);
        let mut excess = network.inflow(&self.flows.links, &self.pressure, &self.flows.share);
        let mut storage = vec![0.0; network.full_size()];
        let mut members = vec![None; self.air.pockets.len()];
        let mut in_empty_nodes = vec![0.0; members.len()];
        let compliance = self.linear_law().map(|law| &law.compliance);
        for node in 0..network.size() {
            let (phase, dregs) = (self.phases[node], start.resin[node].min(0.0));
            let goal = if phase == Phase::Empty { dregs } else { self.capacity[node] };
            excess[node] -= (goal - start.resin[node]) / dt;
            if phase != Phase::Empty {
                storage[node] = compliance.map_or(0.0, |slopes| slopes[node] / dt);
            }
            match (phase, self.pocket_at(node)) {
                (Phase::Air, Some(pocket)) => members[pocket] = Some(node),
                (Phase::Empty, Some(pocket)) => {
                    in_empty_nodes[pocket] += self.capacity[node] - dregs
                }
                _ => {}
            }
        }
        for (index, pocket) in self.air.pockets.iter_mut().enumerate() {
            let pressure = &mut self.air.by_region[pocket.region];
            match members[index] {
                Some(node) => {
                    let [volume, give] = pocket.volume_at(*pressure);
                    excess[node] -= (in_empty_nodes[index] - volume) / dt;
                    storage[node] += give / dt;
                }
                // A pocket whose nodes are all empty has no unknown: its room is given.
                None => {
                    pocket.last_volume = in_empty_nodes[index];
                    *pressure = pocket.mean_pressure_for(pocket.last_volume);
                }
            }
        }
        let gates = (0..start.gates.len()).map(|g| (network.node_of_gate(g), self.supplies.of(g)));
        let vents = (0..start.vents.len())
            .filter_map(|v| Some((self.behind_hose(v)?, self.outlets.laws[v])));
        for (node, law) in gates.chain(vents) {
            let (inflow, slope) = port_terms(law, self.pressure[node]);
            excess[node] += inflow;
            storage[node] += slope;
        }
        Linearised { excess, storage, members }
    }

    /// Sets the flows and what they leave in each node, after a solve.
    fn count_resin(&mut self) {
        let flows = &mut self.flows;
        flows.inflow = self.network.inflow(&flows.links, &self.pressure, &flows.share);
        self.swell();
        for node in 0..self.resin.len() {
            self.resin[node] = self.holding(node);
        }
        self.scale = scale(self.pressure[..self.resin.len()].iter().copied());
    }

    /// Gives each pocket the pressure that was found at its member. Returns the greatest drift.
    fn follow_pockets(&mut self, members: &[Option<usize>]) -> f64 {
        let mut drift: f64 = 0.0;
        for (pocket, member) in self.air.pockets.iter_mut().zip(members) {
            let Some(node) = *member else { continue };
            let pressure = &mut self.air.by_region[pocket.region];
            let found = self.pressure[node].max(DEEPEST_FALL * *pressure);
            let [volume, give] = pocket.volume_at(*pressure);
            pocket.last_volume = volume - give * (found - *pressure);
            drift = drift.max((found / *pressure - 1.0).abs());
            *pressure = found;
        }
        drift
    }
}
