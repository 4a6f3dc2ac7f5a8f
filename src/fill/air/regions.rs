//! The dry regions of the mould: which nodes are in each, and whether its air can leave.
//!
//! A node is *deep* while no node beside it is full. A region is *resolved* while it has at least
//! [`RESOLVED`] of those in one level, as a dry ply beneath a wet one has. Weld lines and walls cut
//! off smaller specks all the time. Those are the mesh's doing: their air is never trapped, and they
//! are not reported.

use std::sync::Arc;

use super::layout::Layout;
use super::split::Splitter;
use crate::darcy::Network;

/// The region of a node that is full.
pub(super) const FULL: u32 = u32::MAX;

/// The fewest nodes that enclose an area, and so the fewest that a true dry spot can have.
const RESOLVED: usize = 3;

/// Whether a region with so many deep nodes in each level is resolved.
pub(super) fn is_resolved(deep: impl IntoIterator<Item = usize>) -> bool {
    deep.into_iter().any(|count| count >= RESOLVED)
}

/// Below this part of a pocket's relaxation time, an interval weighs both of its ends alike. The
/// exact weight is a difference of large terms there.
const BRIEF: f64 = 1e-3;

/// The weight of a pocket's last pressure in its mean, over an interval of so many
/// `relaxation_times`. It is exact for a linear relaxation: a half for a slow pocket, and one for a
/// stiff one.
pub(in crate::fill) fn weight_of_last_pressure(relaxation_times: f64) -> f64 {
    let z = relaxation_times;
    if z > BRIEF { 1.0 / -(-z).exp_m1() - 1.0 / z } else { 0.5 }
}

#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub pressure: f64,
    /// When it was cut off from the vents, if it is a pocket.
    pub trapped_at: Option<f64>,
    /// The flow of resin out of a pocket for each pascal more in it, as the last implicit step found
    /// that. It is infinite until then.
    pub conductance: f64,
    /// Whether a pocket has grown again since filling stopped waiting for free air. It has then been
    /// as small as it will get, and what is left is drift.
    pub has_rebounded: bool,
    pub nodes: usize,
    /// The connected piece of the mesh that it lies in.
    pub piece: usize,
    /// How many of its nodes are deep, in each level.
    deep: Vec<usize>,
    /// How many of its nodes are on or beside each vent.
    contacts: Vec<usize>,
    /// How many of its nodes are neither on nor beside any vent.
    away_from_vents: usize,
    /// How many of its nodes are not [sheltered](Layout::is_sheltered).
    unsheltered: usize,
    /// A resolved region and the specks cut from it are one family, with one last point to fill.
    family: usize,
}

impl Region {
    /// The lowest pressure of the vents that it reaches. `vents` has that of each that is open.
    pub(in crate::fill) fn lowest_vent(&self, vents: &[Option<f64>]) -> Option<f64> {
        let reached = vents.iter().zip(&self.contacts).filter(|&(_, &count)| count > 0);
        reached.filter_map(|(&pressure, _)| pressure).reduce(f64::min)
    }

    /// Forgets its nodes, so that they can be counted again.
    pub(super) fn clear(&mut self) {
        (self.nodes, self.away_from_vents, self.unsheltered) = (0, 0, 0);
        self.deep.fill(0);
        self.contacts.fill(0);
    }

    fn is_resolved(&self) -> bool {
        is_resolved(self.deep.iter().copied())
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Air {
    pub regions: Vec<Region>,
    /// The last node of each family to fill, with the time.
    pub last_to_fill: Vec<(usize, f64)>,
    /// The air's pressure at the node that filled last.
    pub last_pressure: f64,
    /// The region of each node, or [`FULL`].
    pub(in crate::fill) region: Vec<u32>,
    /// Whether each node has a neighbour that is full.
    pub(super) touched: Vec<bool>,
    /// Whether each node has one that is full beside it, and so is not deep.
    pub(super) flanked: Vec<bool>,
    /// How many nodes are not full.
    pub(super) left: usize,
    /// How many nodes each family has left.
    pub(super) families: Vec<usize>,
    /// The pressure of each vent that is open.
    pub(super) vents: Vec<Option<f64>>,
    layout: Arc<Layout>,
}

impl Air {
    /// A dry mould, with one region for each piece of the mesh.
    pub fn new(network: &Network) -> Self {
        let layout = Layout::new(network);
        let region = |piece| Region {
            pressure: network.model.cavity.pressure,
            trapped_at: None,
            conductance: f64::INFINITY,
            has_rebounded: false,
            nodes: 0,
            piece,
            deep: vec![0; network.model.levels()],
            contacts: vec![0; network.model.vents.len()],
            away_from_vents: 0,
            unsheltered: 0,
            family: piece,
        };
        let mut air = Self {
            regions: (0..layout.gated.len()).map(region).collect(),
            last_to_fill: Vec::new(),
            last_pressure: network.model.cavity.pressure,
            region: layout.piece.iter().map(|&piece| piece as u32).collect(),
            touched: vec![false; network.size()],
            flanked: vec![false; network.size()],
            left: 0,
            families: vec![0; layout.gated.len()],
            vents: vec![None; network.model.vents.len()],
            layout: Arc::new(layout),
        };
        (0..network.size()).for_each(|node| air.count(node, 1));
        air
    }

    #[inline]
    pub fn is_full(&self, node: usize) -> bool {
        self.region[node] == FULL
    }

    /// The index of a node's region, unless it is full.
    #[inline]
    pub fn region_of(&self, node: usize) -> Option<usize> {
        (!self.is_full(node)).then(|| self.region[node] as usize)
    }

    /// Whether a node lies in a pocket.
    pub fn is_trapped(&self, node: usize) -> bool {
        self.region_of(node).is_some_and(|region| self.regions[region].trapped_at.is_some())
    }

    pub fn is_on_front(&self, node: usize) -> bool {
        self.touched[node] && !self.is_full(node)
    }

    /// The nodes that are not full, and have a neighbour that is.
    pub fn front(&self) -> impl Iterator<Item = usize> {
        (0..self.region.len()).filter(|&node| self.is_on_front(node))
    }

    pub fn is_beside_open_vent(&self, node: usize) -> bool {
        self.layout.contacts[node].iter().any(|&vent| self.vents[vent].is_some())
    }

    pub fn piece_of(&self, node: usize) -> usize {
        self.layout.piece[node]
    }

    pub fn pieces(&self) -> usize {
        self.layout.gated.len()
    }

    /// The indices of the regions of trapped air.
    pub fn pockets(&self) -> impl Iterator<Item = usize> {
        let indexed = self.regions.iter().enumerate();
        indexed.filter(|(_, r)| r.nodes > 0 && r.trapped_at.is_some()).map(|(index, _)| index)
    }

    /// The regions whose air can leave.
    pub fn free(&self) -> impl Iterator<Item = &Region> {
        self.regions.iter().filter(|region| region.nodes > 0 && region.trapped_at.is_none())
    }

    pub fn is_gone(&self) -> bool {
        self.left == 0
    }

    /// Whether a node is not full, and its air can leave.
    #[inline]
    pub fn is_free(&self, node: usize) -> bool {
        !self.is_full(node) && !self.is_trapped(node)
    }

    /// Whether there is free air, but only on and beside vents.
    pub fn is_all_at_vents(&self) -> bool {
        self.free().all(|region| region.away_from_vents == 0) && self.free().next().is_some()
    }

    /// Whether there is free air, but only in nodes that the vents [shelter](Layout::is_sheltered).
    pub fn is_all_sheltered(&self) -> bool {
        self.free().all(|region| region.unsheltered == 0) && self.free().next().is_some()
    }

    /// Whether a node is at a corner of the part, with a vent along both of its walls.
    pub fn is_vent_corner(&self, node: usize) -> bool {
        self.layout.is_vent_corner(node)
    }

    /// Whether any air that is free is more than specks.
    pub fn has_free_region(&self) -> bool {
        self.free().any(Region::is_resolved)
    }

    /// The volume of air in each region.
    pub fn volumes(&self, resin: &[f64], capacity: &[f64]) -> Vec<f64> {
        let mut volumes = vec![0.0; self.regions.len()];
        for node in 0..self.region.len() {
            if let Some(region) = self.region_of(node) {
                volumes[region] += capacity[node] - resin[node];
            }
        }
        volumes
    }

    /// Whether the counts that are kept up as nodes fill are those that counting afresh gives.
    pub(in crate::fill) fn has_true_counts(&self) -> bool {
        let mut counts = vec![0; self.regions.len()];
        (0..self.region.len()).filter_map(|node| self.region_of(node)).for_each(|r| counts[r] += 1);
        counts.iter().sum::<usize>() == self.left
            && self.regions.iter().map(|region| region.nodes).eq(counts)
    }

    /// Opens and shuts vents: `vents` has the pressure of each that is open.
    pub(in crate::fill) fn set_vents(&mut self, vents: Vec<Option<f64>>, time: f64) {
        self.vents = vents;
        for region in 0..self.regions.len() {
            self.review(region, time);
        }
    }

    /// Marks a node full. Returns whether that trapped air, split a pocket, changed a region's
    /// pressure, or used up the last free air in a piece.
    pub(in crate::fill) fn fill(
        &mut self,
        network: &Network,
        splitter: &mut Splitter,
        node: usize,
        time: f64,
    ) -> bool {
        let Some(parent) = self.region_of(node) else { return false };
        self.count(node, -1);
        self.region[node] = FULL;
        for (other, link) in network.around(node) {
            self.touched[other] = true;
            if !network.through.contains(&link)
                && !std::mem::replace(&mut self.flanked[other], true)
                && !self.is_full(other)
            {
                self.regions[self.region[other] as usize].deep[self.layout.level(other)] -= 1;
            }
        }
        self.last_pressure = self.regions[parent].pressure;
        if self.families[self.regions[parent].family] == 0 {
            self.last_to_fill.push((node, time));
        }
        let mut changed = false;
        for part in splitter.parts_cut_off(network, |n| self.region[n] != FULL, node) {
            changed |= self.detach(&part, parent, time);
        }
        let Region { nodes, piece, .. } = self.regions[parent];
        changed | self.review(parent, time)
            || (nodes == 0 && !self.free().any(|region| region.piece == piece))
    }

    /// How many of some dry nodes are deep, in each level.
    pub(super) fn deep_among(&self, nodes: &[usize]) -> Vec<usize> {
        let mut counts = vec![0; self.regions[0].deep.len()];
        let deep = nodes.iter().filter(|&&node| !self.flanked[node]);
        deep.for_each(|&node| counts[self.layout.level(node)] += 1);
        counts
    }

    /// Makes `part` a region of its own, unless it or the rest is only a speck of a pocket.
    fn detach(&mut self, part: &[usize], parent: usize, time: f64) -> bool {
        let deep = self.deep_among(part);
        let rest = self.regions[parent].deep.iter().zip(&deep).map(|(all, own)| all - own);
        let both_resolved = is_resolved(rest) && is_resolved(deep);
        let trapped = self.regions[parent].trapped_at.is_some();
        (both_resolved || !trapped) && (self.branch(part, parent, both_resolved, time) || trapped)
    }

    /// Moves `part` into a new region like its parent. Returns whether that is vented otherwise.
    pub(super) fn branch(
        &mut self,
        part: &[usize],
        parent: usize,
        new_family: bool,
        time: f64,
    ) -> bool {
        let mut child = self.regions[parent].clone();
        child.clear();
        if new_family {
            child.family = self.families.len();
            self.families.push(0);
        }
        self.regions.push(child);
        let child = self.regions.len() - 1;
        for &node in part {
            self.count(node, -1);
            self.region[node] = child as u32;
            self.count(node, 1);
        }
        self.review(child, time)
    }

    /// Adds a node to its region's counts, or takes it from them.
    pub(super) fn count(&mut self, node: usize, sign: isize) {
        let add = |count: &mut usize| *count = count.wrapping_add_signed(sign);
        let region = &mut self.regions[self.region[node] as usize];
        add(&mut region.nodes);
        add(&mut self.left);
        if self.layout.contacts[node].is_empty() {
            add(&mut region.away_from_vents);
        }
        if !self.layout.is_sheltered(node) {
            add(&mut region.unsheltered);
        }
        add(&mut self.families[region.family]);
        if !self.flanked[node] {
            add(&mut region.deep[self.layout.level(node)]);
        }
        self.layout.contacts[node].iter().for_each(|&vent| add(&mut region.contacts[vent]));
    }

    /// Vents or traps a region, as its contacts have it. Returns whether anything changed.
    fn review(&mut self, index: usize, time: f64) -> bool {
        let region = &mut self.regions[index];
        let before = (region.pressure, region.trapped_at);
        if let Some(lowest) = region.lowest_vent(&self.vents) {
            (region.pressure, region.trapped_at) = (lowest, None);
        } else if !self.vents.is_empty()
            && region.is_resolved()
            && region.pressure > 0.0
            && self.layout.gated[region.piece]
        {
            region.trapped_at.get_or_insert(time);
        }
        if region.trapped_at.is_none() {
            region.conductance = f64::INFINITY;
        }
        before != (region.pressure, region.trapped_at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fill::fixture::channel;

    #[test]
    fn a_band_of_resin_traps_the_air_on_the_side_away_from_the_vent() {
        let network = channel("[[vent]]\ngroup = 'right_edge'");
        let (mut air, mut splitter) = (Air::new(&network), Splitter::new(network.size()));
        air.set_vents(vec![Some(5e4)], 0.0);
        let x = |node: usize| network.position(node).x;
        let band = (0..network.size()).filter(|&node| (0.4..0.6).contains(&x(node)));
        let changes = band.filter(|&node| air.fill(&network, &mut splitter, node, 7.0)).count();
        assert!(changes == 1 && air.has_true_counts());
        assert!((0..network.size()).all(|node| air.is_trapped(node) == (x(node) < 0.4)));
        let pocket = &air.regions[air.pockets().next().unwrap()];
        assert_eq!((pocket.pressure, pocket.trapped_at), (5e4, Some(7.0)));

        air.set_vents(vec![None], 9.0);
        assert_eq!((air.pockets().count(), air.has_free_region()), (2, false));
    }
}
