//! What a balance keeps of a laminate that swells under its bag.

use std::sync::Arc;

use crate::darcy::Conductance;

/// The lead of a step twice as long as the last, up to which the extrapolation is stable.
const MOST_LEAD: f64 = 2.0 / 3.0;

pub(super) struct Swelling {
    /// How far the end of the step lies past its middle, over the time from the last step's middle.
    pub lead: f64,
    /// The viscosity at each node, which the conductances are taken again with.
    pub viscosity: Vec<f64>,
    /// The bag's law, once it has been taken.
    pub law: Option<LinearLaw>,
}

/// The bag's law, linearised about the pressures of a round of Newton's method.
#[derive(Default)]
pub(super) struct LinearLaw {
    /// Each node's capacity at those pressures.
    pub capacity: Vec<f64>,
    /// The slope of each node's capacity against its pressure.
    pub compliance: Vec<f64>,
    /// The part of each node's pores that is left to a later step to fill or drain.
    pub deferred: Vec<f64>,
    /// The pressures at which the capacities were taken.
    pub taken_at: Vec<f64>,
    /// The pressures at which the conductances were, which may lag those.
    pub lagged: Vec<f64>,
    /// The pressures at which it was last found to hold.
    pub checked_at: Vec<f64>,
    /// The conductances at the pressures that showed it to be stale.
    pub at_hand: Option<Arc<Conductance>>,
    /// How often the law has been taken.
    pub rounds: usize,
    /// Whether the pressures have moved so far since that it must be taken again. Until they have,
    /// the matrix changes only where a phase does.
    pub is_stale: bool,
}

impl Swelling {
    /// For a step of `dt` that goes on from one of length `last`, or from none.
    pub fn new(dt: f64, last: Option<f64>, viscosity: Vec<f64>) -> Self {
        let lead = last.map_or(0.0, |last| (dt / (dt + last)).min(MOST_LEAD));
        Self { lead, viscosity, law: None }
    }
}
