//! What one step foretells of the next, which spares that some of its solves.

use super::balance::Balance;
use crate::fill::state::{Phase, State};

/// A step's mean flow over its first, roughly. It only guesses where the front will be.
const SLOWING: f64 = 0.95;

/// Pressures are expected to rise by this part of what their trend gives, since their rise slows.
const EASING: f64 = 0.7;

#[derive(Debug, Clone, Default)]
pub(super) struct Forecast {
    /// The flow into each node of the front at the end of the step, if that is known.
    pub inflows: Vec<(usize, f64)>,
    /// `None` in a rigid mould, where the first guess at the pressure is of no account.
    pub trend: Option<Trend>,
}

/// How the mean pressure under a bag has changed from one step to the next.
#[derive(Debug, Clone)]
pub(super) struct Trend {
    rises: Vec<f64>,
    /// The time between the middles of those steps.
    interval: f64,
}

impl Forecast {
    pub fn new(balance: &Balance) -> Self {
        // The leap that follows a switch does not go on.
        let goes_on = balance.start.bag.as_ref().is_some_and(|bag| bag.last_step.is_some());
        let trend = Trend::new(balance).filter(|_| goes_on).map(Trend::eased);
        let Some(at_end) = &balance.at_end else { return Self { inflows: Vec::new(), trend } };
        let is_wet: Vec<f64> = balance.phases.iter().map(|p| f64::from(!p.is_dry())).collect();
        let inflow = balance.network.inflow(&balance.flows.links, at_end, &is_wet);
        let is_front = |&node: &usize| balance.phases[node] == Phase::Air && inflow[node] > 0.0;
        let front = (0..balance.resin.len()).filter(is_front);
        Self { inflows: front.map(|node| (node, SLOWING * inflow[node])).collect(), trend }
    }

    /// How long a node of the front would take to reach a fill fraction, from `state` on.
    pub fn time_to(&self, state: &State, (node, fraction): (usize, f64)) -> Option<f64> {
        let (_, inflow) = self.inflows[self.inflows.binary_search_by_key(&node, |n| n.0).ok()?];
        Some((fraction * state.capacity[node] - state.resin[node]) / inflow)
    }
}

impl Trend {
    /// From the last step to a solved one.
    pub fn new(balance: &Balance) -> Option<Self> {
        let start = balance.start;
        let interval = to_middle(start, balance.dt)?;
        let rise = |node: usize| match balance.phases[node] {
            Phase::Full => balance.pressure[node] - start.pressure[node],
            _ => 0.0,
        };
        Some(Self { rises: (0..start.pressure.len()).map(rise).collect(), interval })
    }

    fn eased(mut self) -> Self {
        self.rises.iter_mut().for_each(|rise| *rise *= EASING);
        self
    }

    /// The likely mean pressures over a step of `dt` from `start`.
    pub fn pressures(&self, start: &State, dt: f64) -> Option<Vec<f64>> {
        let ahead = (to_middle(start, dt)? / self.interval).min(1.0);
        Some(start.pressure.iter().zip(&self.rises).map(|(p, rise)| p + ahead * rise).collect())
    }
}

/// The time from the middle of the last step under a bag to that of one of `dt`.
fn to_middle(start: &State, dt: f64) -> Option<f64> {
    Some(0.5 * (start.bag.as_ref()?.last_step.unwrap_or(0.0) + dt))
}
