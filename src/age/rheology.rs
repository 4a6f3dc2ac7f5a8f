//! The resin's viscosity and gel time at each node, from its age there.

use std::sync::Arc;

use crate::case::model::{Model, Resin};
use crate::darcy::Network;
use crate::fill::{Rheology, Variation};

/// A step may always take this part of `change` times the resin's age, so that a viscosity that
/// grows without bound at the gel time does not shorten the steps without end.
const SHORTEST_STEP: f64 = 0.15;

/// Whether the viscosity depends on where the resin has been.
pub(crate) fn needs_ages(model: &Model) -> bool {
    changes(&model.resin) && model.single_batch().is_none()
}

fn changes(resin: &Resin) -> bool {
    resin.thickens() || resin.gel_time.is_some()
}

/// Resin that is all of one age, or whose age does not matter.
#[derive(Debug)]
pub(crate) struct Batch {
    network: Arc<Network>,
    mixed_at: f64,
}

impl Batch {
    pub fn new(network: Arc<Network>) -> Self {
        Self { mixed_at: network.model.single_batch().unwrap_or(0.0), network }
    }
}

impl Rheology for Batch {
    fn viscosity(&self, _node: usize, time: f64) -> f64 {
        self.network.model.resin.viscosity(time - self.mixed_at)
    }

    fn gels_at(&self, _node: usize) -> f64 {
        self.mixed_at + self.network.model.resin.gel_time.unwrap_or(f64::INFINITY)
    }

    fn supply_viscosity(&self, _gate: usize, time: f64) -> f64 {
        self.viscosity(0, time)
    }

    fn supply_gels_at(&self, _gate: usize) -> f64 {
        self.gels_at(0)
    }

    fn longest_step(&self, start: f64, planned: f64, change: f64) -> f64 {
        longest_step(&self.network.model.resin, (start - self.mixed_at).max(0.0), planned, change)
    }

    fn next_knot(&self, time: f64) -> f64 {
        let Some(thickening) = &self.network.model.resin.thickening else { return f64::INFINITY };
        let knot = thickening.next_knot(time - self.mixed_at);
        // Rounding may have made the age at a knot a little less than the knot's.
        let knot = if self.mixed_at + knot > time { knot } else { thickening.next_knot(knot) };
        self.mixed_at + knot
    }

    fn variation(&self) -> Variation {
        if changes(&self.network.model.resin) { Variation::InTime } else { Variation::Constant }
    }
}

/// Resin whose age differs from place to place.
#[derive(Debug)]
pub(super) struct Aged {
    pub network: Arc<Network>,
    /// The time that the ages are for.
    pub time: f64,
    pub nodes: Vec<NodeAge>,
    /// The resin that each gate has yet to let in.
    pub supplies: Vec<NodeAge>,
    /// The greatest age of any resin in the mould.
    pub oldest: f64,
}

/// The resin at one node.
#[derive(Debug, Clone, Copy)]
pub(super) struct NodeAge {
    pub age: f64,
    /// How fast the age grows: 1 where the resin stands still, and 0 in a steady flow.
    pub rate: f64,
    /// When the resin that will gel first was mixed, if `age` does not tell. At a node that is not
    /// full, that is the resin at the front, which is older than the node's mean.
    pub oldest_mixed_at: Option<f64>,
}

impl Aged {
    fn viscosity_of(&self, NodeAge { age, rate, .. }: NodeAge, time: f64) -> f64 {
        self.network.model.resin.viscosity(age + rate * (time - self.time))
    }

    fn gel_time_of(&self, resin: NodeAge) -> f64 {
        let Some(gel_time) = self.network.model.resin.gel_time else { return f64::INFINITY };
        match resin {
            NodeAge { oldest_mixed_at: Some(mixed), .. } => mixed + gel_time,
            NodeAge { age, .. } if age >= gel_time => self.time - (age - gel_time),
            NodeAge { age, rate, .. } => self.time + (gel_time - age) / rate,
        }
    }
}

impl Rheology for Aged {
    fn viscosity(&self, node: usize, time: f64) -> f64 {
        self.viscosity_of(self.nodes[node], time)
    }

    fn gels_at(&self, node: usize) -> f64 {
        self.gel_time_of(self.nodes[node])
    }

    fn supply_viscosity(&self, gate: usize, time: f64) -> f64 {
        self.viscosity_of(self.supplies[gate], time)
    }

    fn supply_gels_at(&self, gate: usize) -> f64 {
        self.gel_time_of(self.supplies[gate])
    }

    fn longest_step(&self, start: f64, planned: f64, change: f64) -> f64 {
        longest_step(&self.network.model.resin, self.oldest + start - self.time, planned, change)
    }

    fn variation(&self) -> Variation {
        Variation::InTimeAndSpace
    }
}

/// The longest step, up to `planned`, in which resin of this `age` thickens by little enough.
fn longest_step(resin: &Resin, age: f64, planned: f64, change: f64) -> f64 {
    let thickening = |dt| (resin.viscosity(age + dt) / resin.viscosity(age)).ln().abs();
    let mut dt = planned;
    while dt > SHORTEST_STEP * change * age && !(..=change).contains(&thickening(dt)) {
        dt *= 0.8;
    }
    dt
}
