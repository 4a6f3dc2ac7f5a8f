//! When the resin at each node came through its gate, and when it was mixed.

use std::sync::Arc;

use rayon::prelude::*;

use super::flow::Flow;
use super::mixer::{self, Mixer};
use super::place::Place;
use super::rheology::{Aged, NodeAge};
use super::tracer::{Stamp, Tracer};
use super::walk::Walk;
use crate::case::model::MixedAt;
use crate::fill::{Rheology, State};

#[derive(Debug, Clone)]
pub(crate) struct Births {
    entry: Tracer,
    /// The times of mixing, if they [need a field of their own](mixer::needs_own_field).
    mixing: Option<Tracer>,
    /// Whether each gate has let resin in.
    started: Vec<bool>,
}

impl Births {
    pub fn new(state: &State) -> Self {
        let (model, nodes) = (&state.network.model, state.resin.len());
        let mixing = || Tracer::new(nodes, f64::from(mixer::is_inline(model)));
        Self {
            entry: Tracer::new(nodes, 1.0),
            mixing: mixer::needs_own_field(model).then(mixing),
            started: vec![false; state.gates.len()],
        }
    }

    /// When the resin at each node came into the mould.
    pub fn entry_times(&self) -> &[f64] {
        &self.entry.times
    }

    /// The age of the resin at a node.
    pub fn age(&self, state: &State, node: usize) -> f64 {
        let mixed = state.network.model.single_batch().unwrap_or(self.mixing().times[node]);
        (state.time - mixed).max(0.0)
    }

    /// The age of the oldest resin in the mould. `since` is the start of the last step.
    pub fn oldest(&self, state: &State, since: f64) -> f64 {
        let batch = state.network.model.single_batch();
        let mixed = batch.or_else(|| self.mixing().earliest(state, since));
        mixed.map_or(0.0, |mixed| (state.time - mixed).max(0.0))
    }

    fn mixing(&self) -> &Tracer {
        self.mixing.as_ref().unwrap_or(&self.entry)
    }

    /// Follows a particle back from every full node, and gives each field the time that it finds.
    pub fn advance(&mut self, flow: &Flow, mixer: &Mixer) {
        let state = &flow.step.state;
        let is_new = |&gate: &usize| flow.step.injected(gate) > 0.0 && !self.started[gate];
        let new: Vec<usize> = (0..self.started.len()).filter(is_new).collect();
        new.iter().for_each(|&gate| self.started[gate] = true);
        let stamps: [Stamp; 2] = [&|_, time| time, &|gate, time| mixer.mixed_at(state, gate, time)];
        let mut tracers = Vec::from_iter(std::iter::once(&mut self.entry).chain(&mut self.mixing));
        tracers.iter_mut().zip(stamps).for_each(|(tracer, stamp)| tracer.begin(flow, &new, stamp));

        if flow.network.columns.is_some() {
            return tracers
                .into_iter()
                .zip(stamps)
                .for_each(|(tracer, stamp)| tracer.mix(flow, stamp));
        }

        let earlier: Vec<_> = tracers.iter().map(|tracer| tracer.earlier(flow)).collect();
        let confluences: Vec<_> = tracers.iter().map(|tracer| tracer.confluences(flow)).collect();
        let find = |&node: &usize| {
            let is_followed = state.air.is_full(node) || flow.enters(node);
            let mut walk = Walk::back(flow);
            let fate = is_followed.then(|| walk.from(Place::Node(node)));
            let time = |k: usize| {
                let found = tracers.get(k)?.found(flow, &earlier[k], node, fate, stamps[k]);
                Some(confluences[k].mixed(found, &walk.junctions))
            };
            [time(0).unwrap_or_default(), time(1).unwrap_or_default()]
        };
        let nodes = &flow.routes.nodes;
        let found: Vec<[f64; 2]> = nodes.par_iter().with_min_len(1024).map(find).collect();
        for (k, tracer) in tracers.into_iter().enumerate() {
            let mut times = vec![0.0; nodes.len()];
            nodes.iter().zip(&found).for_each(|(&node, found)| times[node] = found[k]);
            tracer.end(flow, times);
        }
    }

    /// The viscosity and the gel time at each node, for a step from `state`.
    pub fn rheology(&self, state: &State, mixer: &Mixer) -> Arc<dyn Rheology> {
        let (network, time) = (&state.network, state.time);
        let is_new = |&gate: &usize| {
            let has_resin = state.gates[gate].in_hose >= state.gates[gate].line.volume();
            state.is_gate_open(gate) && has_resin && !self.started[gate]
        };
        let new: Vec<usize> = (0..self.started.len()).filter(is_new).collect();
        let nodes =
            self.mixing().ages(state, &new, &|gate, time| mixer.mixed_at(state, gate, time));
        let is_unmixed = |gate: usize| {
            network.model.gates[gate].mixed_at == MixedAt::Opening
                && state.gate_times(gate).opened_at.is_none()
        };
        let supply = |gate: usize| {
            let mixed = mixer.mixed_at(state, gate, time);
            let age = (time - mixed).max(0.0);
            match mixer::is_inline(&network.model) {
                // The resin in the hose is of every age, from fresh to that at its end.
                true => NodeAge { age: 0.5 * age, rate: 0.0, oldest_mixed_at: None },
                false if is_unmixed(gate) => NodeAge { age, rate: 0.0, oldest_mixed_at: None },
                false => NodeAge { age, rate: 1.0, oldest_mixed_at: Some(mixed) },
            }
        };
        let supplies = (0..state.gates.len()).map(supply).collect();
        let wet = nodes.iter().zip(&state.resin).filter(|&(_, &resin)| resin > 0.0);
        let oldest = wet.map(|(node, _)| node.age).fold(0.0, f64::max);
        Arc::new(Aged { network: Arc::clone(network), time, nodes, supplies, oldest })
    }
}
