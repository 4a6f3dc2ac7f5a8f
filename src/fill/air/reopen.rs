//! Air that takes back the nodes that drain: regions merge, and bubbles drift off.

use super::regions::{Air, Region, is_resolved};
use super::split::connected;
use crate::darcy::Network;

impl Air {
    /// Gives nodes that have drained back to the air, each to the region listed with it. Regions
    /// that then touch become one.
    pub(in crate::fill) fn reopen(
        &mut self,
        network: &Network,
        nodes: &[(usize, u32)],
        gas: impl Fn(usize) -> f64,
        time: f64,
    ) {
        nodes.iter().for_each(|&(node, region)| self.region[node] = region);
        for &(node, _) in nodes {
            for (other, _) in network.around(node) {
                if !self.is_full(other) && self.region[other] != self.region[node] {
                    self.merge([self.region[node], self.region[other]], &gas);
                }
            }
        }
        self.families.fill(0);
        self.left = 0;
        self.regions.iter_mut().for_each(Region::clear);
        for node in 0..self.region.len() {
            if !self.is_full(node) {
                self.touched[node] = network.around(node).any(|(other, _)| self.is_full(other));
                self.flanked[node] = network.beside(node).any(|(other, _)| self.is_full(other));
                self.count(node, 1);
            }
        }
        self.release_bubbles(network, time);
        self.set_vents(self.vents.clone(), time);
    }

    /// A speck that is cut from a pocket shares its air, so that none is lost. One that draws on
    /// that air and drifts off is made a pocket of its own, once it is resolved or nears a vent.
    fn release_bubbles(&mut self, network: &Network, time: f64) {
        let mut bodies = connected(network, |node| self.is_trapped(node));
        bodies.sort_by_key(|body| std::cmp::Reverse(body.len()));
        let mut has_main_body = vec![false; self.regions.len()];
        for body in bodies {
            let parent = self.region[body[0]] as usize;
            let counts = is_resolved(self.deep_among(&body));
            if std::mem::replace(&mut has_main_body[parent], true)
                && (counts || body.iter().any(|&node| self.is_beside_open_vent(node)))
            {
                self.branch(&body, parent, counts, time);
            }
        }
    }

    fn merge(&mut self, pair: [u32; 2], gas: impl Fn(usize) -> f64) {
        let [kept, gone] = pair.map(|region| region as usize);
        let mut volumes = [0.0; 2];
        for (node, region) in self.region.iter_mut().enumerate() {
            if let Some(which) = pair.iter().position(|member| member == region) {
                volumes[which] += gas(node).max(f64::MIN_POSITIVE);
                *region = pair[0];
            }
        }
        let Region { pressure, trapped_at, conductance, .. } = self.regions[gone];
        let region = &mut self.regions[kept];
        region.pressure += (pressure - region.pressure) * volumes[1] / (volumes[0] + volumes[1]);
        region.conductance += conductance;
        region.trapped_at = region.trapped_at.into_iter().chain(trapped_at).reduce(f64::min);
    }
}
