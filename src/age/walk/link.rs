//! A walk along a link: an edge, a runner, or a cell of a column.

use super::{Fate, Walk};
use crate::age::place::Place;
use crate::darcy::LinkKind;

impl Walk<'_> {
    /// The edge of the mesh that a link is, unless a runner lies on it.
    pub(super) fn bare_edge(&self, link: usize) -> Option<usize> {
        match self.flow.network.link_kind(link) {
            LinkKind::Edge(edge) if !self.flow.runners.contains_key(&link) => Some(edge),
            _ => None,
        }
    }

    /// Whether a particle keeps to a link from end to end, and follows the flow in it.
    #[inline]
    pub(super) fn goes_by_flux(&self, link: usize) -> bool {
        self.flow.network.links[link].iter().any(|&node| self.goes_by_links(node))
    }

    /// The fall in potential along a link, with the sign of the way that a particle slides on it.
    pub(super) fn drive(&self, link: usize, from: usize, to: usize) -> f64 {
        let is_against = self.goes_by_flux(link) && self.flow.step.conductance.links[link] < 0.0;
        if is_against { -self.flow.drop(from, to) } else { self.flow.drop(from, to) }
    }

    /// The motion along a link toward its second node: its runner's, or else its triangles'.
    fn along(&self, link: usize) -> (f64, [f64; 2]) {
        let Some(edge) = self.bare_edge(link) else {
            let channel = self.flow.channel(link).expect("a particle is on an edge or a channel");
            return (self.sense * channel.rates[1], channel.saturation);
        };
        let surface = &self.flow.network.surface;
        let [a, b] = surface.edges[edge];
        let (mut flux, mut volume, mut saturation) = (0.0, 0.0, [0.0; 2]);
        for &t in &surface.edge_triangles[edge] {
            let motion = &self.flow.triangles[t];
            let rate =
                0.5 * (motion.rates[surface.corner(t, b)] - motion.rates[surface.corner(t, a)]);
            (flux, volume) = (flux + rate * motion.volume, volume + motion.volume);
            (0..2).for_each(|end| saturation[end] += motion.saturation[end] * motion.volume);
        }
        let toward = self.drive(link, a, b);
        let speed = match self.draw.is_some() && self.goes_by_flux(link) {
            true => self.flow.turnover(edge),
            false => flux / volume,
        };
        let rate = if toward == 0.0 { 0.0 } else { speed.copysign(self.sense * toward) };
        (rate, saturation.map(|sum| sum / volume))
    }

    pub(super) fn slide(&mut self, link: usize, along: f64) -> Result<Place, Fate> {
        let (rate, saturation) = self.along(link);
        let end = usize::from(rate > 0.0);
        let distance = ((end as f64 - along) / rate).abs();
        let gone = if rate == 0.0 { 0.0 } else { self.spend(saturation, distance) };
        match gone == distance {
            true => Ok(Place::Node(self.flow.network.links[link][end])),
            false => {
                Err(Fate::Stays(Place::On { link, along: (along + gone * rate).clamp(0.0, 1.0) }))
            }
        }
    }
}
