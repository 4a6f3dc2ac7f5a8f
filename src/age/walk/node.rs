//! The way that a walk takes from a node.

use super::{Fate, Junction, Walk, redraw};
use crate::age::place::Place;
use crate::mesh::Spot;

impl Walk<'_> {
    pub(super) fn leave(&mut self, node: usize) -> Result<Place, Fate> {
        if let Some(fate) = self.end_at(node) {
            return Err(fate);
        }
        if self.goes_by_links(node) {
            return self.leave_by_link(node);
        }
        let way = self.leave_by_velocity(node).ok_or(Fate::Stays(Place::Node(node)))?;
        Ok(match way {
            Place::On { link, .. } if self.bare_edge(link).is_none() => way,
            _ => self.spread_from(node).unwrap_or(way),
        })
    }

    /// Takes a link by its flow. A particle with a draw may instead be stored at the node.
    fn leave_by_link(&mut self, node: usize) -> Result<Place, Fate> {
        let (flow, sense) = (self.flow, self.sense);
        let ways = flow.network.around(node).map(|(other, link)| {
            (sense * flow.in_link(link, node, other), Place::leaving(flow.network, node, link))
        });
        let stay = self.draw.map(|_| (flow.stored(node), Place::Node(node)));
        match Self::choose(&mut self.draw, ways.chain(stay)) {
            Some(Place::Node(_)) => Err(Fate::Stays(self.place_in_volume(node))),
            Some(way @ Place::On { link, .. }) => {
                if sense < 0.0 && flow.network.links[link].iter().all(|&n| flow.routes.at_jump[n]) {
                    self.junctions.push(Junction { node, part: self.part });
                }
                Ok(way)
            }
            way => way.ok_or(Fate::Stays(Place::Node(node))),
        }
    }

    /// Takes a triangle or a channel that the flow leads into, or else the steepest edge.
    fn leave_by_velocity(&mut self, node: usize) -> Option<Place> {
        let (flow, sense) = (self.flow, self.sense);
        let (network, surface) = (flow.network, &flow.network.surface);
        let start_of = |link: usize| Place::leaving(network, node, link);
        let inside = surface.node_triangles[node].iter().map(|&triangle| {
            let (own, motion) = (surface.corner(triangle, node), &flow.triangles[triangle]);
            let [first, second] = [1, 2].map(|k| sense * motion.rates[(own + k) % 3]);
            let flux =
                if first.min(second) >= 0.0 { (first + second) * motion.volume } else { 0.0 };
            (flux, Place::In(Spot { triangle, weights: [0, 1, 2].map(|k| f64::from(k == own)) }))
        });
        let runners =
            network.around(node).take_while(|_| flow.has_channels()).filter_map(|(other, link)| {
                let runner = flow.channel(link)?;
                let toward = usize::from(network.links[link][1] == other);
                Some((sense * runner.rates[toward] * runner.volume, start_of(link)))
            });
        let edges = network.beside(node).map(|(other, link)| {
            let length = surface.nodes[node].distance(surface.nodes[other]);
            (sense * self.drive(link, node, other) / length, start_of(link))
        });
        let steepest = || Self::choose(&mut None, edges);
        let mut draw = self.draw;
        let way = Self::choose(&mut draw, inside.chain(runners)).or_else(steepest);
        self.draw = draw;
        way
    }

    /// A point on the line of equal potential through a node, for a particle with a draw.
    ///
    /// All that come to a node would otherwise go on in single file. They spread as the node's
    /// shape function does, so those of neighbouring nodes add up to an even flow.
    fn spread_from(&mut self, node: usize) -> Option<Place> {
        let (flow, surface) = (self.flow, &self.flow.network.surface);
        let out = 1.0 - redraw(self.draw.as_mut()?).sqrt();
        // The nodes of a gate are level, but for rounding.
        let is_level = |other: usize| flow.enters(node) && flow.enters(other);
        let drop_to = |other: usize| if is_level(other) { 0.0 } else { flow.drop(node, other) };
        let crossed = surface.node_triangles[node].iter().filter_map(|&triangle| {
            let (own, motion) = (surface.corner(triangle, node), &flow.triangles[triangle]);
            let others = [1, 2].map(|k| (own + k) % 3);
            let [first, second] = others.map(|k| drop_to(surface.triangles[triangle][k]));
            let along =
                (first * second <= 0.0 && first != second).then(|| first / (first - second))?;
            let mut weights = [1.0 - out; 3];
            (weights[others[0]], weights[others[1]]) = (out * (1.0 - along), out * along);
            // This is the cross product of the line and the velocity, in barycentric coordinates.
            let across = (1.0 - along) * motion.rates[others[1]] - along * motion.rates[others[0]];
            Some((across.abs() * motion.volume, Place::In(Spot { triangle, weights })))
        });
        Self::choose(&mut self.draw, crossed)
    }

    /// Where resin that a node stores comes to lie. On the slow side of a jump it is not flushed on.
    fn place_in_volume(&mut self, node: usize) -> Place {
        let (flow, surface) = (self.flow, &self.flow.network.surface);
        let [u, v] = [(); 2].map(|()| self.draw.as_mut().map_or(0.5, redraw));
        // The node's third of a triangle has its corners at the node, two midpoints and the centroid.
        let [first, second] = [u, v].map(|own| own / 2.0 - u * v / 6.0);
        let shares = surface.node_triangles[node].iter().map(|&triangle| {
            let mut weights = [1.0 - first - second, first, second];
            weights.rotate_right(surface.corner(triangle, node));
            (flow.triangles[triangle].volume, Place::In(Spot { triangle, weights }))
        });
        Self::choose(&mut self.draw, shares).unwrap_or(Place::Node(node))
    }
}
