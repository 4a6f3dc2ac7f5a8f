//! What a bag stores over a step.

use std::sync::Arc;

use super::swelling::LinearLaw;
use super::unknowns::Balance;
use crate::darcy::Conductance;
use crate::fill::state::Phase;

/// What a node lacks of the law is made up over no less than this part of the time so far.
const TIME_TO_MAKE_UP: f64 = 0.01;

/// That is done no faster than its links would carry at this part of the ambient pressure.
const PRESSURE_TO_MAKE_UP: f64 = 0.1;

/// A change in pressure of less than this, in Pa, is too small to tell a slope from.
const LEAST_CHANGE: f64 = 1e-3;

/// Newton's method usually converges in this many rounds. After them it is taken to be swinging: at
/// a flow rate, a laminate that opens up needs less pressure, which closes it again.
const UNDAMPED_ROUNDS: usize = 4;

/// The conductances then follow the pressure by this part of the way in each round.
const DAMPING: f64 = 0.4;

/// The law need not be taken again if the conductances would change by this many times the
/// tolerance, in the mean square. That is what a converged drift does to a bare laminate at full
/// vacuum, where it is stiffest.
const SAME_CONDUCTANCES: f64 = 1.5;

/// The capacities must then differ from it by no more than this part of a step's allowed error.
const SAME_CAPACITIES: f64 = 0.2;

impl Balance<'_> {
    pub(super) fn linear_law(&self) -> Option<&LinearLaw> {
        self.bag.as_ref()?.law.as_ref()
    }

    /// The resin that a node's pores would make room for over the whole range of pressure.
    pub fn give(&self, node: usize) -> f64 {
        self.linear_law().map_or(0.0, |law| law.compliance[node] * self.scale)
    }

    fn lead_at(&self, node: usize) -> f64 {
        let stays_full = self.phases[node] == Phase::Full && self.was_full[node];
        self.bag.as_ref().filter(|_| stays_full).map_or(0.0, |bag| bag.lead)
    }

    /// The pressure at the end of the step, from its mean and the last one's. Storing resin at
    /// this, rather than at the mean, makes a bag's steps second order in time.
    pub fn final_pressure(&self) -> Vec<f64> {
        let at = |node: usize| {
            let mean = self.in_pores(node);
            mean + self.lead_at(node) * (mean - self.start.pressure[node])
        };
        (0..self.network.size()).map(at).collect()
    }

    /// Takes the bag's law at the present pressures, if there is a bag and they have drifted.
    pub(super) fn press_bag(&mut self) {
        if self.linear_law().is_some_and(|law| !law.is_stale) {
            return self.swell();
        }
        let Some(known) = self.bag.as_mut().map(|bag| bag.law.take()) else { return };
        let [mut capacity, mut tangents] =
            self.network.capacity_and_compliance(&self.final_pressure());
        tangents
            .iter_mut()
            .enumerate()
            .for_each(|(node, slope)| *slope *= 1.0 + self.lead_at(node));
        let mut law = known.unwrap_or_else(|| LinearLaw {
            deferred: self.deferred(&tangents),
            lagged: self.pressure.clone(),
            ..LinearLaw::default()
        });
        capacity.iter_mut().zip(&law.deferred).for_each(|(pores, deferred)| *pores -= deferred);
        let foreseen = std::mem::replace(&mut self.capacity, capacity);
        if law.rounds == 0 {
            law.compliance = tangents;
        } else {
            self.correct(&mut law, &foreseen, &tangents);
            self.conductance = match law.at_hand.take().filter(|_| law.rounds <= UNDAMPED_ROUNDS) {
                Some(conductance) => conductance,
                None => self.conductance_at(&law.lagged),
            };
        }
        (law.rounds, law.is_stale) = (law.rounds + 1, false);
        law.capacity.clone_from(&self.capacity);
        law.taken_at.clone_from(&self.pressure);
        law.checked_at.clone_from(&self.pressure);
        if let Some(bag) = &mut self.bag {
            bag.law = Some(law);
        }
    }

    fn conductance_at(&self, pressure: &[f64]) -> Arc<Conductance> {
        match &self.bag {
            Some(bag) => Arc::new(self.network.conductance(pressure, &bag.viscosity)),
            None => Arc::clone(&self.conductance),
        }
    }

    /// What a node holds differs a little from the law, since that was linearised. To make that up
    /// in a very short step, to shed it where the law is flat, or to draw it through resin that has
    /// gelled, could take an absurd pressure. This is the part that each node leaves for later.
    fn deferred(&self, compliance: &[f64]) -> Vec<f64> {
        let (start, network) = (self.start, self.network);
        let share = (self.dt / (TIME_TO_MAKE_UP * start.time)).min(1.0);
        let by_law = network.capacity(start.pore_pressure());
        let deferred = |node: usize| match by_law[node] - start.resin[node] {
            _ if !self.was_full[node] => 0.0,
            lack if lack < 0.0 && compliance[node] == 0.0 => lack,
            lack => {
                let links = network.around(node).map(|(_, link)| self.conductance.links[link]);
                let uptake = links.sum::<f64>().abs() * self.dt;
                let most = uptake * PRESSURE_TO_MAKE_UP * network.model.cavity.ambient;
                lack - (share * lack).min(most).max(-most)
            }
        };
        (0..by_law.len()).map(deferred).collect()
    }

    /// Learns from a solve, which had `foreseen` other capacities than the law gives.
    fn correct(&self, law: &mut LinearLaw, foreseen: &[f64], tangents: &[f64]) {
        let is_swinging = law.rounds > UNDAMPED_ROUNDS;
        let weight = if is_swinging { DAMPING } else { 1.0 };
        for (lagged, now) in law.lagged.iter_mut().zip(&self.pressure) {
            *lagged += weight * (now - *lagged);
        }
        // A slope that is too low, as on the flat side of a kink in the law, would overshoot.
        for (node, slope) in law.compliance.iter_mut().enumerate() {
            let change = self.pressure[node] - law.taken_at[node];
            let stays_full =
                self.was_full[node] && matches!(self.phases[node], Phase::Full | Phase::Tied(_));
            if tangents[node] > 0.0 && !is_swinging {
                *slope = tangents[node];
            } else if stays_full && change.abs() > LEAST_CHANGE {
                *slope += ((self.capacity[node] - foreseen[node]) / change).max(0.0);
            }
        }
    }

    /// Moves the capacities along the linear law, to the present pressures.
    pub(super) fn swell(&mut self) {
        let Some(law) = self.bag.as_ref().and_then(|bag| bag.law.as_ref()) else { return };
        for (node, slope) in law.compliance.iter().enumerate() {
            let rise = self.in_pores(node) - law.taken_at[node];
            self.capacity[node] = law.capacity[node] + slope * rise;
        }
    }

    /// How far the pressure under the bag is from where the law was last found to hold: the root mean
    /// square, over the scale. If that is too far, and the law has indeed moved, the next round takes
    /// it again.
    pub(super) fn bag_drift(&mut self) -> f64 {
        let Some(mut law) = self.bag.as_mut().and_then(|bag| bag.law.take()) else { return 0.0 };
        let in_pores: Vec<f64> = (0..self.network.size()).map(|node| self.in_pores(node)).collect();
        let rises = in_pores.iter().zip(&law.checked_at).map(|(now, old)| (now - old).powi(2));
        let wet = self.flows.share.iter().sum::<f64>().max(1.0);
        let mut drift = (rises.sum::<f64>() / wet).sqrt() / self.scale;
        if drift > self.tolerance() {
            let conductance = self.conductance_at(&in_pores);
            law.is_stale = !(self.has_conductances(&conductance) && self.has_capacities(&law));
            match law.is_stale {
                true => law.at_hand = Some(conductance),
                false => (law.checked_at, drift) = (in_pores, 0.0),
            }
        }
        if let Some(bag) = &mut self.bag {
            bag.law = Some(law);
        }
        drift
    }

    /// Whether the wet tiles conduct as they would with `other`, near enough. Under a flow medium,
    /// the laminate's pressure hardly matters to them.
    fn has_conductances(&self, other: &Conductance) -> bool {
        let is_wet = |node: usize| self.flows.share[node] > 0.0;
        self.network.difference(&self.conductance, other, is_wet)
            <= SAME_CONDUCTANCES * self.network.model.tolerance
    }

    /// Whether the linear `law` still gives the nodes' capacities, near enough.
    fn has_capacities(&self, law: &LinearLaw) -> bool {
        let by_law = self.network.capacity(&self.final_pressure());
        let pairs = by_law.iter().zip(&law.deferred).zip(&self.capacity);
        let misfit: f64 =
            pairs.map(|((pores, deferred), own)| (pores - deferred - own).abs()).sum();
        misfit <= SAME_CAPACITIES * self.start.allowed_error()
    }
}
