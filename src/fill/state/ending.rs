//! When zones are wet, and when and how filling ends.
//!
//! Filling ends when the part is wet: all that is not scrap. While resin bleeds from vents, it also
//! ends once the free air is down to the case's allowance. A corner between two bleeding vents
//! shrinks exponentially and never closes, so the time of the last node grows without bound as the
//! mesh is refined, while the time to any fixed fraction converges.

use super::mould::State;
use super::zones::Need;
use crate::case::model::Milestone;

/// A volume is met if it is missed by this part of the pores, which is rounding.
const ROUNDING: f64 = 1e-12;

/// Air has come back into a part that had filled if it has gained this part of the pores there. Less
/// is a pocket in scrap that touches the trim line, or the air that was allowed for.
const AIR_RETURNED: f64 = 1e-3;

/// How filling ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Filled,
    /// Trapped air is all that is left.
    DrySpots,
    /// The flow died out.
    ShortShot,
    Gelled,
}

/// How and when filling ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ending {
    pub outcome: Outcome,
    pub time: f64,
    /// The air that was left in the part then, if it had filled.
    air_in_part: Option<f64>,
}

impl Ending {
    /// The ending of a mould that has filled, or come to rest. `gelled` says whether gel has halted
    /// its front.
    pub(in crate::fill) fn new(state: &State, gelled: bool) -> Self {
        let air_in_part = state.is_filled().then(|| state.air_in_part());
        Self { outcome: state.outcome(gelled), time: state.time, air_in_part }
    }

    /// The ending as it stands at a later `state`. A run that goes on may trap air or let it out,
    /// and the outcome follows that.
    pub(in crate::fill) fn as_of(self, state: &State) -> Self {
        let outcome = match self.outcome {
            _ if state.has_dry_spot() && self.has_let_air_back(state) => Outcome::DrySpots,
            Outcome::Filled => Outcome::Filled,
            first => state.outcome(first == Outcome::Gelled),
        };
        Self { outcome, ..self }
    }

    /// Whether the part had filled, and air has come back into it by `state`.
    pub fn has_let_air_back(self, state: &State) -> bool {
        let gained = |before: f64| state.air_in_part() - before;
        self.air_in_part.is_some_and(|before| gained(before) > AIR_RETURNED * state.pore_volume())
    }
}

/// The volumes that may yet flow before a port switches or the allowance is met. A step must end
/// when the first of them has. One that nothing waits for is infinite.
#[derive(Debug, Clone, Copy)]
pub(in crate::fill) struct Targets {
    /// The resin to add to the mould.
    pub gain: f64,
    /// The resin to come through the gates.
    pub injection: f64,
    /// The free air to displace.
    pub free_air: f64,
}

impl State {
    #[inline]
    fn is_wet(&self, node: usize, need: Need) -> bool {
        match need {
            Need::Nothing => true,
            Need::Arrival => !self.arrived_at[node].is_nan(),
            Need::Full => self.air.is_full(node),
        }
    }

    /// Whether the part waits for more resin at a node.
    #[inline]
    pub fn is_awaited(&self, node: usize) -> bool {
        !self.is_wet(node, self.zones.part[node])
    }

    /// The nodes at which the part waits for resin.
    pub fn awaited(&self) -> impl Iterator<Item = usize> {
        (0..self.resin.len()).filter(|&node| self.is_awaited(node))
    }

    /// When the part had what it needs of a node. That is zero for a node in scrap.
    pub fn wet_at_part(&self, node: usize) -> f64 {
        match self.zones.part[node] {
            Need::Nothing => 0.0,
            need => self.wet_since(node, need),
        }
    }

    /// When a node that is wet became so.
    fn wet_since(&self, node: usize, need: Need) -> f64 {
        if need == Need::Full { self.full_at[node] } else { self.arrived_at[node] }
    }

    /// Notes when each zone became wet, and returns those that are newly so.
    pub(in crate::fill) fn note_wet_zones(&mut self) -> Vec<usize> {
        let wet_at = |zone: usize| {
            let mut times = self
                .zones
                .needs(zone)
                .map(|(node, need)| self.is_wet(node, need).then(|| self.wet_since(node, need)));
            let first = times.next()??;
            times.try_fold(first, |latest, time| Some(latest.max(time?)))
        };
        let dry = (0..self.wet_at.len()).filter(|&zone| self.wet_at[zone].is_none());
        let wet: Vec<(usize, f64)> = dry.filter_map(|zone| Some((zone, wet_at(zone)?))).collect();
        wet.iter().for_each(|&(zone, time)| self.wet_at[zone] = Some(time));
        wet.into_iter().map(|(zone, _)| zone).collect()
    }

    /// The node of a wet zone that was the last to be so, with the fill fraction that this took.
    pub(in crate::fill) fn last_wet_in(&self, zone: usize) -> Option<(usize, f64)> {
        let since = |&(node, need): &(usize, Need)| self.wet_since(node, need);
        let (node, need) = self.zones.needs(zone).max_by(|a, b| since(a).total_cmp(&since(b)))?;
        Some((node, if need == Need::Full { 1.0 } else { self.arrival_fraction(node) }))
    }

    /// The nodes whose wetting may end the filling: those of the part that have free air, or once
    /// that is no longer waited for, those that have trapped air.
    pub(in crate::fill) fn last_awaited(&self) -> impl Iterator<Item = usize> {
        let waits = self.waits_for_free_air();
        self.awaited().filter(move |&node| self.air.is_free(node) == waits)
    }

    /// When the last of the [nodes that `earlier` awaited](Self::last_awaited) became wet, if all of
    /// them have, or have changed their kind of air.
    pub(in crate::fill) fn part_wet_after(&self, earlier: &Self) -> Option<f64> {
        let mut latest = None;
        for node in earlier.last_awaited() {
            if !self.is_awaited(node) {
                latest = Some(self.wet_at_part(node).max(latest.unwrap_or(0.0)));
            } else if self.air.is_free(node) == earlier.air.is_free(node) {
                return None;
            }
        }
        latest
    }

    /// How far the free air is above the allowance, while there is one.
    pub(in crate::fill) fn excess_air(&self) -> Option<f64> {
        let allowance = self.network.model.allowance;
        let applies =
            allowance > 0.0 && self.has_reached_open_vent() && !self.meets_vents_head_on();
        applies.then(|| self.free_air_volume() - allowance * self.pore_volume())
    }

    /// Whether filling waits for air that can still leave.
    pub fn waits_for_free_air(&self) -> bool {
        self.awaited().any(|node| self.air.is_free(node))
            && self.excess_air().is_none_or(|excess| excess > ROUNDING * self.pore_volume())
    }

    /// Whether any trapped air lies in the part.
    pub fn has_dry_spot(&self) -> bool {
        self.air.pockets().next().is_some() && self.awaited().any(|node| self.air.is_trapped(node))
    }

    /// Whether the part is as full as it needs to be. Trapped air is never allowed for.
    pub(in crate::fill) fn is_filled(&self) -> bool {
        !self.waits_for_free_air() && !self.has_dry_spot()
    }

    /// The volume of the air in the part.
    pub fn air_in_part(&self) -> f64 {
        self.awaited().map(|node| self.room(node)).sum()
    }

    /// The volume that must yet flow to pass a milestone. It is not known for a sensor.
    pub(in crate::fill) fn volume_short_of(&self, milestone: Milestone) -> f64 {
        match milestone {
            Milestone::Sensor(_) => f64::INFINITY,
            Milestone::Filled(fraction) => self.volume_to(fraction),
            Milestone::Injected(volume) => volume - self.injected_volume(),
        }
    }

    /// The filled fractions and injected volumes that ports are still waiting for.
    pub(in crate::fill) fn milestones_ahead(&self) -> impl Iterator<Item = Milestone> {
        self.milestones.iter().filter(|(_, time)| time.is_none()).map(|&(milestone, _)| milestone)
    }

    /// Notes the filled fractions and injected volumes that have been passed by now.
    pub(in crate::fill) fn note_milestones(&mut self) {
        for index in 0..self.milestones.len() {
            if let (milestone, None) = self.milestones[index]
                && self.volume_short_of(milestone) <= ROUNDING * self.pore_volume()
            {
                self.milestones[index].1 = Some(self.time);
            }
        }
    }

    pub(in crate::fill) fn targets(&self) -> Targets {
        let nearest = |is_of_kind: fn(&Milestone) -> bool| {
            let ahead = self.milestones_ahead().filter(is_of_kind);
            ahead.map(|milestone| self.volume_short_of(milestone)).fold(f64::INFINITY, f64::min)
        };
        Targets {
            gain: nearest(|milestone| matches!(milestone, Milestone::Filled(_))),
            injection: nearest(|milestone| matches!(milestone, Milestone::Injected(_))),
            free_air: self
                .excess_air()
                .filter(|_| self.waits_for_free_air())
                .unwrap_or(f64::INFINITY),
        }
    }

    /// The outcome for a mould that is at rest. `gelled` says whether gel has halted the front.
    fn outcome(&self, gelled: bool) -> Outcome {
        let only_trapped = !(self.air.has_free_region() && self.waits_for_free_air());
        if self.is_filled() {
            Outcome::Filled
        } else if gelled {
            Outcome::Gelled
        } else if self.has_dry_spot() && only_trapped && self.resin_volume() > 0.0 {
            Outcome::DrySpots
        } else {
            Outcome::ShortShot
        }
    }
}
