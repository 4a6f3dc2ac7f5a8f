//! How the flow along a link is spread over a step, which gives only its volume.

use super::balance::Balance;
use crate::fill::clock::Clock;
use crate::mesh::Lists;

/// A flow lasts for at least this part of the step, so that its rate is finite.
const BRIEFEST: f64 = 1e-12;

/// In an exact step, a flow is taken to rise by this part of the way to its last rate. The pressure
/// there corrects the times as well.
const EXACT_RISE: f64 = 0.5;

/// What came to a node from one upstream. It is negative if the link's conductance is.
#[derive(Clone, Copy, Default)]
pub(super) struct Source {
    pub from: usize,
    pub volume: f64,
    /// What its last rate would have passed in the whole step; zero if that is not known.
    at_last_rate: f64,
    /// The part of the way from its mean to that rate which the flow is taken to rise by.
    rise: f64,
    /// What would have come at the same pressure upstream, had the node not filled; or zero.
    while_dry: f64,
}

impl Source {
    /// The volume that has passed by `when`, and its rate then, if the flow began at `start`. One
    /// that ends above its mean is taken to rise steadily.
    #[inline]
    pub fn passed(&self, start: f64, when: f64) -> [f64; 2] {
        let length = (1.0 - start).max(BRIEFEST);
        let (mean, part) = (self.volume / length, (when - start) / length);
        let rise = self.rise * (self.at_last_rate / mean - 1.0).clamp(0.0, 1.0);
        [self.volume * part * (1.0 + rise * (part - 1.0)), mean * (1.0 + rise * (2.0 * part - 1.0))]
    }

    /// As [`Self::passed`], but at the least. A flow that stops or turns back once the node is full
    /// leaves little volume to go by, but the pressure upstream still tells. Its integral grows as
    /// the square of time behind a steady front, and is taken to lag no more than the cube.
    #[inline]
    pub fn pressed(&self, start: f64, when: f64) -> [f64; 2] {
        let length = (1.0 - start).max(BRIEFEST);
        let part = (when - start) / length;
        [self.while_dry * part.powi(3), 3.0 * self.while_dry * part * part / length]
    }
}

/// The sources of each node that was not full.
pub(super) fn sources(balance: &Balance, clock: Clock) -> Lists<Source> {
    let (network, dt) = (balance.network, balance.dt);
    let is_exact = balance.is_exact();
    let was_dry = |node: usize| balance.was_full.get(node) == Some(&false);
    let (mut pairs, mut returned) = (Vec::new(), vec![0.0; network.full_size()]);
    for (&[a, b], &conductance) in network.links.iter().zip(&balance.flows.links) {
        if conductance == 0.0 || (!was_dry(a) && !was_dry(b)) {
            continue;
        }
        let drop = network.flow(1.0, [a, b], &balance.pressure, &balance.flows.share);
        let (from, to) = if drop > 0.0 { (a, b) } else { (b, a) };
        let mut source =
            Source { from, volume: conductance * drop.abs() * dt, ..Source::default() };
        if let Some(at_end) = &balance.at_end {
            let fall = network.head_at(from) - network.head_at(to);
            let last_drop = at_end[from] - at_end[to] + fall;
            source.at_last_rate = conductance * last_drop * dt * (1.0 + clock.bend);
            source.rise = if is_exact { EXACT_RISE } else { 1.0 };
        }
        // Only in an exact step is the pressure sure to rise.
        if is_exact {
            source.while_dry = conductance * (balance.pressure[from] - balance.air_at(to)) * dt;
            returned[from] -= source.while_dry.min(0.0);
        }
        if was_dry(to) && source.volume != 0.0 {
            pairs.push((to, source));
        }
    }
    // A negative link can lift a node above the neighbour that filled it, whose part is then taken
    // by those that are still upstream.
    for (to, source) in &mut pairs {
        source.while_dry += returned[*to];
    }
    Lists::group(network.size(), pairs.into_iter())
}
