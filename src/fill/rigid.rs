//! A mould whose conductances keep their proportions, and which can so be filled by elimination.

use std::sync::Arc;

use super::rheology::{Mobility, Variation};
use super::state::State;
use super::tempo::Tempo;
use crate::darcy::{Conductance, Network};

/// A rigid mould whose resin has one viscosity at any moment.
pub(super) struct Rigid {
    /// The conductances at `viscosity`, which is that at time zero.
    pub conductance: Arc<Conductance>,
    pub viscosity: f64,
    pub tempo: Tempo,
    /// When the resin gels. `None` if its viscosity is constant.
    changes_until: Option<f64>,
}

impl Rigid {
    /// `None` under a bag, or if the viscosity varies from place to place.
    pub fn new(network: &Network, mobility: &Mobility) -> Option<Self> {
        let (tempo, changes_until) = match mobility {
            Mobility::Fixed { .. } => (Tempo::default(), None),
            Mobility::Varying(batch)
                if !network.is_bagged() && batch.variation() == Variation::InTime =>
            {
                (Tempo::new(batch.as_ref()), Some(batch.gels_at(0)))
            }
            Mobility::Varying(_) => return None,
        };
        // The pressure matters only under a bag.
        let conductance = mobility.conductance(network, &[], [0.0; 2]);
        let viscosity = mobility.viscosity_at(network, 0, [0.0; 2]);
        Some(Self { conductance, viscosity, tempo, changes_until })
    }

    /// Whether the flows from `state` on go by the [`Tempo`] alone. Where the viscosity changes, they
    /// do so only at steady pressures.
    pub fn keeps_tempo(&self, state: &State) -> bool {
        self.changes_until.is_none_or(|gels_at| {
            let mut open = state.gates.iter().filter(|gate| gate.tied);
            state.time < gels_at
                && state.priming().is_empty()
                && open.all(|gate| !gate.sets_flow() && !gate.ramps(state.time))
        })
    }

    /// The mean conductances between two times.
    pub fn conductance_between(&self, start: f64, end: f64) -> Arc<Conductance> {
        if self.changes_until.is_none() || end <= start {
            return Arc::clone(&self.conductance);
        }
        let fluidity = (self.tempo.flow_time(end) - self.tempo.flow_time(start)) / (end - start);
        let Conductance { links, triangles, runners } = &*self.conductance;
        Arc::new(Conductance {
            links: links.iter().map(|g| fluidity * g).collect(),
            triangles: triangles.iter().map(|sides| sides.map(|g| fluidity * g)).collect(),
            runners: runners.iter().map(|g| fluidity * g).collect(),
        })
    }
}
