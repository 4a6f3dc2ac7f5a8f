//! The resin that joins a runner or a feed line from the side.
//!
//! A particle that is followed back along such a line keeps to the strongest flow, which is the line's
//! own, and so finds its youngest resin. What has come in through the laminate is older, and is mixed
//! into that at each node on the way.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::walk::Junction;

/// What joins in a step, at each node on a jump in permeability.
pub(super) struct Confluences(FxHashMap<usize, Confluence>);

#[derive(Clone, Copy, Default)]
struct Confluence {
    /// Its part of all that flows into the node.
    share: f64,
    /// That share of the time which it carries, at the start of the step and at the end.
    carried: [f64; 2],
}

impl Confluences {
    /// `carried` gives the time that the resin at a node has, so many seconds into the step.
    pub fn new(flow: &Flow, carried: impl Fn(usize, f64) -> f64) -> Self {
        let (network, step, at_jump) = (flow.network, flow.step, &flow.routes.at_jump);
        let joins = |node: usize| !at_jump[node] && step.state.full_at[node] <= step.clock.start;
        let dt = step.clock.duration();
        let at = |node: usize| {
            let inflows = network
                .around(node)
                .map(|(from, link)| (from, link, flow.in_link(link, from, node)));
            let inflows = inflows.filter(|inflow| inflow.2 > 0.0);
            let (total, mut sum) =
                (inflows.clone().map(|inflow| inflow.2).sum::<f64>(), Confluence::default());
            for (from, link, inflow) in inflows.filter(|inflow| joins(inflow.0)) {
                let (share, transit) = (inflow / total, flow.transit(link));
                sum.share += share;
                sum.carried[0] += share * carried(from, -transit);
                sum.carried[1] += share * carried(from, dt - transit);
            }
            sum
        };
        Self(
            (0..at_jump.len()).filter(|&node| at_jump[node]).map(|node| (node, at(node))).collect(),
        )
    }

    /// The `time` that a particle found at the far end of its way, after the `junctions` on that.
    #[inline]
    pub fn mixed(&self, time: f64, junctions: &[Junction]) -> f64 {
        junctions.iter().rev().fold(time, |time, &Junction { node, part }| {
            let Confluence { share, carried: [first, last] } = self.0[&node];
            (1.0 - share) * time + first + part * (last - first)
        })
    }
}
