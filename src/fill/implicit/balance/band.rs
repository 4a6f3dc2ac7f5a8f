//! Solves a linear balance on the nodes about the front and the ports alone.
//!
//! That costs as much as the front is wide, however large the mould. Elsewhere the pressure is left
//! unknown, as it is by frontal elimination.

use super::unknowns::{Balance, Extent, port_terms, scale};
use crate::darcy::{Factor, Singular};
use crate::fill::state::Phase;

/// The nodes that resin is filling in a step, the ports, and those around them.
pub(in crate::fill) struct Band {
    pub nodes: Vec<usize>,
    /// Those that were not full at the start.
    pub filling: Vec<usize>,
    /// Those that were, and are in a port; and the gates.
    ports: Vec<usize>,
    is_in: Vec<bool>,
}

impl Band {
    pub fn new(balance: &Balance) -> Self {
        let (network, air) = (balance.network, &balance.start.air);
        let is_port = |&node: &usize| {
            node >= network.size() || (air.is_full(node) && balance.phases[node] != Phase::Full)
        };
        let ports: Vec<usize> = (0..network.full_size()).filter(is_port).collect();
        let is_in = vec![false; network.full_size()];
        let mut band = Self { nodes: Vec::new(), filling: Vec::new(), ports: ports.clone(), is_in };
        for node in
            air.front().chain(network.feeds().map(|link| network.links[link][0])).chain(ports)
        {
            band.add(balance, node);
            if node < network.size() {
                let behind = network.around(node).filter(|&(other, _)| air.is_full(other));
                behind.for_each(|(other, _)| band.add(balance, other));
            }
        }
        band
    }

    #[inline]
    pub fn add(&mut self, balance: &Balance, node: usize) {
        if !std::mem::replace(&mut self.is_in[node], true) {
            self.nodes.push(node);
            self.filling.extend((balance.was_full.get(node) == Some(&false)).then_some(node));
        }
    }
}

impl Balance<'_> {
    /// Whether the band is all that needs solving.
    pub fn is_linear(&self) -> bool {
        self.is_exact() && self.start.held_phases.is_empty()
    }

    /// The first solve of a balance that [is linear](Self::is_linear).
    pub fn solve_band(&mut self, factor: &mut Factor, band: &Band) -> Result<(), Singular> {
        let (network, size) = (self.network, self.network.size());
        // From a level pressure, there are sources only at the ports and on the front.
        let level = band.filling.first().map_or(self.start.air.last_pressure, |&n| self.air_at(n));
        self.pressure.fill(level);
        self.hold();
        let mut links = self.conductance.links.clone();
        let is_shut = |&link: &usize| self.phases[network.links[link][1]].is_dry();
        network.feeds().filter(is_shut).for_each(|link| links[link] = 0.0);
        let terms = |node: usize| {
            network
                .gate_of_node(node)
                .map_or((0.0, 0.0), |g| port_terms(self.supplies.of(g), level))
        };
        factor.update(network, &links, |n| self.role(n), self.shared_unknowns(), |n| terms(n).1)?;

        let mut sources = Vec::new();
        for &port in &band.ports {
            let rise = self.pressure[port] - level;
            sources.extend(factor.around(port).map(|(other, g)| (other, g * rise)));
            sources.push((port, terms(port).0));
        }
        let kept = band.filling.iter().chain(band.ports.iter().filter(|&&port| port < size));
        sources.extend(kept.map(|&node| (node, -self.uptake(node))));
        factor.correct_some(&mut self.pressure, &sources, &band.nodes);
        self.flows.extent = Extent::OnBand;
        self.count_band(factor, band);
        Ok(())
    }

    /// Solves again, after some nodes of the band have changed phase.
    pub fn amend_band(&mut self, factor: &mut Factor, band: &Band) -> Result<(), Singular> {
        let has_changed =
            |&node: &usize| factor.is_free(node) != (self.phases[node] == Phase::Full);
        let changed = band.filling.iter().copied().filter(has_changed);
        let (held, freed): (Vec<_>, Vec<_>) = changed.partition(|&node| factor.is_free(node));
        let mut sources = Vec::new();
        for node in held {
            factor.set_free(node, false);
            let air = self.air_at(node);
            let rise = air - std::mem::replace(&mut self.pressure[node], air);
            let free = factor.around(node).filter(|&(other, _)| !factor.is_held(other));
            sources.extend(free.map(|(other, conductance)| (other, conductance * rise)));
        }
        for node in freed {
            factor.set_free(node, true);
            sources.push((node, factor.inflow(node, &self.pressure) - self.uptake(node)));
        }
        factor.refresh()?;
        factor.correct_some(&mut self.pressure, &sources, &band.nodes);
        self.count_band(factor, band);
        Ok(())
    }

    /// The inflow that would just fill a node.
    #[inline]
    fn uptake(&self, node: usize) -> f64 {
        (self.capacity[node] - self.start.resin[node]) / self.dt
    }

    fn count_band(&mut self, factor: &Factor, band: &Band) {
        for &node in &band.filling {
            self.flows.inflow[node] = match self.phases[node] {
                Phase::Full => self.uptake(node),
                _ => factor.inflow(node, &self.pressure),
            };
            self.resin[node] = self.holding(node);
        }
        self.scale = scale(band.nodes.iter().map(|&node| self.pressure[node]));
    }

    /// After the last solve, finds the flows at the ports and the links that feed the front.
    pub fn close_band(&mut self, factor: &Factor, band: &Band) {
        let network = self.network;
        self.connect();
        for &port in &band.ports {
            self.flows.inflow[port] = factor.inflow(port, &self.pressure);
            if port < network.size() {
                self.resin[port] = self.capacity[port];
            }
        }
    }

    /// Finds the pressure on `nodes` at the end, when those that filled take no more, from the
    /// factor of the last solve.
    pub fn look_at_end(&mut self, factor: &Factor, nodes: &[usize]) {
        let filled = nodes.iter().filter(|&&node| self.was_full.get(node) == Some(&false));
        let sources: Vec<_> = filled.map(|&node| (node, self.flows.inflow[node])).collect();
        factor.correct_some(self.at_end.insert(self.pressure.clone()), &sources, nodes);
    }
}
