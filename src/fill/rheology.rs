//! How the resin flows at each node: its viscosity, and when it gels.
//!
//! The fill takes both as fields, and does not ask where they come from.

use std::fmt::Debug;
use std::sync::Arc;

use crate::darcy::{Conductance, Network};

/// Gelled resin is this many times as viscous as fresh. That stops the flow to within the
/// conservation of resin that the tests hold, and keeps the equations regular.
const GELLED: f64 = 1e9;

/// The viscosity and the gel time at each node, as they are foreseen at the start of a step.
///
/// At a node that is not full, both are those of the resin that is about to fill it.
pub(crate) trait Rheology: Debug + Send + Sync {
    /// The viscosity at a node, at a `time` before it gels.
    fn viscosity(&self, node: usize, time: f64) -> f64;

    /// When the resin at a node gels. That is in the past if it has, and infinite if it will not.
    fn gels_at(&self, node: usize) -> f64;

    /// The viscosity of the resin in a gate's hose, at `time`.
    fn supply_viscosity(&self, gate: usize, time: f64) -> f64;

    /// From when on the resin that has yet to come through a gate has gelled.
    fn supply_gels_at(&self, gate: usize) -> f64;

    /// The longest step from `start`, up to `planned`, in which the logarithm of the viscosity
    /// changes by no more than about `change` anywhere.
    fn longest_step(&self, start: f64, planned: f64, change: f64) -> f64;

    /// The next time at which a viscosity that varies [in time](Variation::InTime) alone has a kink.
    /// Until then its logarithm is linear.
    fn next_knot(&self, _time: f64) -> f64 {
        f64::INFINITY
    }

    /// How the fields vary.
    fn variation(&self) -> Variation;
}

/// How the fields of a [`Rheology`] vary. The less they do, the less work a fill is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variation {
    /// The viscosity is one number throughout, and the resin never gels.
    Constant,
    /// They are the same at every node.
    InTime,
    InTimeAndSpace,
}

/// Where the conductances of a step come from.
#[derive(Debug, Clone)]
pub(super) enum Mobility {
    /// The mould is rigid and the viscosity is constant, so they never change.
    Fixed { conductance: Arc<Conductance>, viscosity: f64 },
    /// They follow the viscosity, or the pressure under a bag.
    Varying(Arc<dyn Rheology>),
}

impl Mobility {
    pub fn new(network: &Network, rheology: Arc<dyn Rheology>) -> Self {
        if network.is_bagged() || rheology.variation() != Variation::Constant {
            return Self::Varying(rheology);
        }
        Self::fixed(network, rheology.viscosity(0, 0.0))
    }

    pub fn fixed(network: &Network, viscosity: f64) -> Self {
        let [pressure, viscosities] =
            [network.model.cavity.pressure, viscosity].map(|value| vec![value; network.size()]);
        let conductance = network.conductance(&pressure, &viscosities);
        Self::Fixed { conductance: Arc::new(conductance), viscosity }
    }

    /// The rheology, unless the viscosity is constant.
    pub fn changing(&self) -> Option<&dyn Rheology> {
        match self {
            Self::Varying(rheology) if rheology.variation() != Variation::Constant => {
                Some(rheology.as_ref())
            }
            _ => None,
        }
    }

    /// When the resin at a node gels.
    pub fn gels_at(&self, node: usize) -> f64 {
        self.changing().map_or(f64::INFINITY, |rheology| rheology.gels_at(node))
    }

    /// The conductances from one time to another, with `pressure` in the pores.
    pub fn conductance(
        &self,
        network: &Network,
        pressure: &[f64],
        times: [f64; 2],
    ) -> Arc<Conductance> {
        match self {
            Self::Fixed { conductance, .. } => Arc::clone(conductance),
            Self::Varying(_) => {
                Arc::new(network.conductance(pressure, &self.viscosity(network, times)))
            }
        }
    }

    /// The viscosity of the resin in a gate's hose.
    pub fn supply_viscosity(&self, network: &Network, gate: usize, time: f64) -> f64 {
        match self {
            Self::Fixed { viscosity, .. } => *viscosity,
            Self::Varying(rheology) => rheology.supply_viscosity(gate, time).min(solid(network)),
        }
    }

    /// The steady viscosity at a node that would pass the same flow from `start` to `end`.
    #[inline]
    pub fn viscosity_at(&self, network: &Network, node: usize, [start, end]: [f64; 2]) -> f64 {
        let rheology = match self {
            Self::Fixed { viscosity, .. } => return *viscosity,
            Self::Varying(rheology) => rheology,
        };
        let gel = rheology.gels_at(node);
        if gel <= start {
            return solid(network);
        }
        let liquid_part = if gel >= end { 1.0 } else { (gel - start) / (end - start) };
        let middle = start + 0.5 * liquid_part * (end - start);
        (rheology.viscosity(node, middle) / liquid_part).min(solid(network))
    }

    /// That viscosity at every node.
    pub fn viscosity(&self, network: &Network, times: [f64; 2]) -> Vec<f64> {
        let at = |node: usize| self.viscosity_at(network, node, times);
        match self.changing().map(Rheology::variation) {
            Some(Variation::InTimeAndSpace) => (0..network.size()).map(at).collect(),
            _ => vec![at(0); network.size()],
        }
    }
}

/// The viscosity of resin that has gelled.
fn solid(network: &Network) -> f64 {
    GELLED * network.model.resin.base_viscosity
}
