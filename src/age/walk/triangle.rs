//! A walk within triangles, and from one to the next.

use super::{Fate, Walk, redraw};
use crate::age::flow::Motion;
use crate::age::place::Place;
use crate::age::routes::Door;
use crate::mesh::Spot;

/// A particle this near to a node, as a part of the edge, is taken to be at the node.
const AT_NODE: f64 = 1e-9;

impl Walk<'_> {
    /// Goes from triangle to triangle, for as long as each has a door to the next.
    pub(super) fn cross(&mut self, spot: Spot) -> Result<Place, Fate> {
        let (flow, sense) = (self.flow, self.sense);
        let Spot { mut triangle, mut weights } = spot;
        self.try_port(spot)?;
        loop {
            let Motion { rates: [a, b, c], saturation, .. } = flow.triangles[triangle];
            let rates = [sense * a, sense * b, sense * c];
            let to_side = |k: usize| if rates[k] < 0.0 { weights[k] / -rates[k] } else { f64::MAX };
            let nearer =
                |one: (usize, f64), k| if to_side(k) < one.1 { (k, to_side(k)) } else { one };
            let (side, distance) = nearer(nearer(nearer((0, f64::MAX), 0), 1), 2);
            let soaks = self.soak(triangle).filter(|&(_, within)| within < distance);
            let distance = soaks.map_or(distance, |(_, within)| within);
            let gone = self.spend(saturation, distance);
            for (weight, rate) in weights.iter_mut().zip(rates) {
                *weight = (*weight + gone * rate).max(0.0);
            }
            if gone < distance || distance == f64::MAX {
                return Err(Fate::Stays(Place::In(Spot { triangle, weights })));
            }
            if let Some((triangle, _)) = soaks {
                return Ok(Place::In(Spot { triangle, weights }));
            }
            let (i, j) = [(1, 2), (2, 0), (0, 1)][side];
            let ends = [weights[i], weights[j]];
            self.moves += 1;
            if let Some(Door { triangle: beyond, corners: [k, l] }) =
                flow.routes.doors[triangle][side]
                && ends[0].min(ends[1]) > AT_NODE
                && sense * flow.triangles[beyond as usize].rates[usize::from(3 - k - l)] > 0.0
                && !self.is_lost()
            {
                (triangle, weights) = (beyond as usize, [0.0; 3]);
                (weights[usize::from(k)], weights[usize::from(l)]) = (ends[0], ends[1]);
            } else {
                return Ok(self.leave_by(triangle, side, ends[1] / (ends[0] + ends[1])));
            }
        }
    }

    /// The tile above or below this one that the particle soaks into, and how far it goes before that.
    #[inline]
    fn soak(&mut self, tile: usize) -> Option<(usize, f64)> {
        self.flow.network.columns.as_ref()?;
        let [down, up] = self.flow.soaking(tile);
        let draw = self.draw.as_mut().filter(|_| down + up > 0.0)?;
        let within = -(1.0 - redraw(draw)).ln() / (down + up);
        Some((if redraw(draw) * (down + up) < down { tile - 1 } else { tile + 1 }, within))
    }

    /// The way on from `along` a triangle's side, which runs anticlockwise.
    fn leave_by(&mut self, triangle: usize, side: usize, along: f64) -> Place {
        let surface = &self.flow.network.surface;
        let [from, to] = [1, 2].map(|k| surface.triangles[triangle][(side + k) % 3]);
        if !(AT_NODE..=1.0 - AT_NODE).contains(&along) {
            return Place::Node(if along < 0.5 { from } else { to });
        }
        let edge = surface.triangle_edges[triangle][side];
        let along = if from < to { along } else { 1.0 - along };
        self.enter(edge, along).unwrap_or(Place::On { link: edge, along })
    }

    /// The way into a triangle from a point of an edge, if the flow leads into any.
    #[inline]
    pub(super) fn enter(&mut self, edge: usize, along: f64) -> Option<Place> {
        let surface = &self.flow.network.surface;
        let ways = surface.edge_triangles[edge].iter().map(|&triangle| {
            let [i, j] = surface.edges[edge].map(|node| surface.corner(triangle, node));
            let mut weights = [0.0; 3];
            (weights[i], weights[j]) = (1.0 - along, along);
            let motion = &self.flow.triangles[triangle];
            (
                self.sense * motion.rates[3 - i - j] * motion.volume,
                Place::In(Spot { triangle, weights }),
            )
        });
        let ends = surface.edges[edge];
        if !ends.iter().all(|&node| self.goes_by_links(node)) {
            return Self::choose(&mut self.draw, ways);
        }
        // A particle with a draw is shared out at the node, where the flows add up.
        let nearer = Place::Node(ends[usize::from(along > 0.5)]);
        if self.draw.is_some() {
            return Some(nearer);
        }
        let untaken = -ways.clone().map(|way| way.0).sum::<f64>();
        Self::choose(&mut self.draw, ways.chain([(untaken, nearer)]))
    }

    /// Ends the walk in a triangle at a port, if there is time to get there. Heading straight for
    /// the port's corners spares the spiral that the elements around a single node would give.
    #[inline]
    fn try_port(&mut self, spot: Spot) -> Result<(), Fate> {
        let nodes = self.flow.network.surface.triangles[spot.triangle];
        if nodes.iter().all(|&node| self.end_at(node).is_none()) {
            return Ok(());
        }
        let Motion { rates, saturation, .. } = self.flow.triangles[spot.triangle];
        let (at_port, rates) =
            (nodes.map(|node| self.end_at(node).is_some()), rates.map(|rate| self.sense * rate));
        let away = || (0..3).filter(|&k| !at_port[k]);
        let (gap, closing) =
            (away().map(|k| spot.weights[k]).sum::<f64>(), -away().map(|k| rates[k]).sum::<f64>());
        let part = self.part;
        if gap <= 0.0 || (closing > 0.0 && self.spend(saturation, gap / closing) == gap / closing) {
            return nodes.iter().find_map(|&node| self.end_at(node)).map_or(Ok(()), Err);
        }
        self.part = part;
        Ok(())
    }
}
