//! Follows a particle through a [`Flow`], forward or back.
//!
//! A linear element's velocity jumps at its sides. Where two velocities meet head on, or one meets
//! a wall, the particle slides along the edge down the potential, so it neither sticks nor circles.
//!
//! On a jump in permeability the velocities on the two sides can differ by any factor, and only the
//! flows in the links add up. So too along a runner, and where the flow fans out from a gate. There
//! a particle goes from node to node by those.
//!
//! Between levels, a particle soaks from tile to tile by chance, at the rate at which resin does.

mod link;
mod node;
mod triangle;

use std::sync::atomic::Ordering;

use super::flow::{Flow, Passage};
use super::place::Place;
use crate::mesh::Spot;

/// A saturation that changes by less than this part of itself is steady. The formula for one that
/// changes would lose its figures.
const STEADY: f64 = 1e-6;

/// How a walk ended.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fate {
    /// The step ran out.
    Stays(Place),
    /// Going back, it reached a gate at this part of the step.
    Entered { gate: usize, part: f64 },
    /// Going forward, it left the mould here.
    Left(usize),
}

/// A node at which a walk back went on along a jump, and the part of the step at which it was there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Junction {
    pub node: usize,
    pub part: f64,
}

pub(super) struct Walk<'a> {
    flow: &'a Flow<'a>,
    /// 1 forward, -1 back.
    sense: f64,
    /// The part of the step's volume that has flowed.
    part: f64,
    /// A number from 0 to 1 that picks among branches by their flux. Without one, the strongest
    /// branch is taken.
    draw: Option<f64>,
    /// Whether it is a speck of resin. A point of a front is not: it keeps its place among its
    /// neighbours, even at a jump.
    is_resin: bool,
    moves: usize,
    pub junctions: Vec<Junction>,
}

/// A way on, with the flux that takes it.
type Way = (f64, Place);

impl<'a> Walk<'a> {
    pub fn back(flow: &'a Flow<'a>) -> Self {
        Self { sense: -1.0, ..Self::forward(flow, 1.0, None) }
    }

    /// From `part` of the step on. `draw` lies between 0 and 1.
    pub fn forward(flow: &'a Flow<'a>, part: f64, draw: Option<f64>) -> Self {
        Self { flow, sense: 1.0, part, draw, is_resin: true, moves: 0, junctions: Vec::new() }
    }

    pub fn from(&mut self, mut place: Place) -> Fate {
        // A particle that the last step left on an edge, at the tip of the front, may now have a way on.
        if let Place::On { link, along } = place
            && let Some(edge) = self.bare_edge(link).filter(|_| !self.goes_by_flux(link))
        {
            place = self.enter(edge, along).unwrap_or(place);
        }
        while !self.is_lost() {
            self.moves += 1;
            let next = match place {
                Place::In(spot) => self.cross(spot),
                Place::On { link, along } => self.slide(link, along),
                Place::Node(node) => self.leave(node),
            };
            match next {
                Ok(next) => place = next,
                Err(fate) => return fate,
            }
        }
        self.flow.lost.fetch_add(1, Ordering::Relaxed);
        Fate::Stays(place)
    }

    /// Whether the walk is longer than any path through the mesh.
    #[inline]
    fn is_lost(&self) -> bool {
        self.moves > 8 * self.flow.triangles.len() + 16
    }

    /// Spends the time to go `distance` at unit rate, and returns how much of it there was time for.
    #[inline(always)]
    fn spend(&mut self, [first, last]: [f64; 2], distance: f64) -> f64 {
        let left = if self.sense > 0.0 { 1.0 - self.part } else { self.part };
        let (now, change) = (first + (last - first) * self.part, self.sense * (last - first));
        let steady = change.abs() < STEADY * now;
        let needed =
            if steady { now * distance } else { now * (change * distance).exp_m1() / change };
        if needed < left {
            self.part += self.sense * needed;
            return distance;
        }
        self.part += self.sense * left;
        let reached = if steady { left / now } else { (change * left / now).ln_1p() / change };
        reached.min(distance * (1.0 - f64::EPSILON))
    }

    /// Whether the particle leaves a node by the flows in its links.
    #[inline]
    fn goes_by_links(&self, node: usize) -> bool {
        let routes = self.flow.routes;
        self.is_resin && (routes.at_jump[node] || (self.draw.is_some() && routes.by_gate[node]))
    }

    /// What becomes of the walk at a node, if it ends there.
    #[inline]
    fn end_at(&self, node: usize) -> Option<Fate> {
        match self.flow.passages[node] {
            Passage::Enters(gate) if self.sense < 0.0 => {
                Some(Fate::Entered { gate: gate as usize, part: self.part })
            }
            Passage::Leaves if self.sense > 0.0 => Some(Fate::Left(node)),
            _ => None,
        }
    }

    /// One of the ways that have a flux.
    #[inline]
    fn choose(draw: &mut Option<f64>, ways: impl Iterator<Item = Way>) -> Option<Place> {
        let (mut chosen, mut total) = (None, 0.0);
        for (flux, place) in ways.filter(|way| way.0 > 0.0) {
            let takes = match draw {
                Some(draw) if chosen.is_some() => redraw(draw) * (total + flux) < flux,
                _ => flux > total,
            };
            total = if draw.is_some() { total + flux } else { total.max(flux) };
            if takes {
                chosen = Some(place);
            }
        }
        chosen
    }
}

/// Stirs a number from 0 to 1 into the next, and returns that.
#[inline]
fn redraw(draw: &mut f64) -> f64 {
    *draw = (*draw * 997.0 + 0.618_033_988_749_895).fract();
    *draw
}

impl Flow<'_> {
    /// Where the resin that starts the step at `spot` ends it; at a vent, if it leaves there.
    pub fn carry(&self, spot: Spot) -> Spot {
        let mut walk = Walk { is_resin: false, ..Walk::forward(self, 0.0, None) };
        let place = match walk.from(Place::In(spot)) {
            Fate::Stays(Place::In(spot)) => return spot,
            Fate::Stays(place) => place,
            Fate::Left(node) => Place::Node(node),
            Fate::Entered { .. } => return spot,
        };
        let [(a, first), (b, second), _] = place.weights(self.network);
        let surface = &self.network.surface;
        let (a, b) = if first >= second { (a, b) } else { (b, a) };
        let around = &surface.node_triangles[a];
        let triangle =
            *around.iter().find(|&&t| surface.triangles[t].contains(&b)).unwrap_or(&around[0]);
        let other = if surface.triangles[triangle].contains(&b) { first.min(second) } else { 0.0 };
        let weight = |node| f64::from(node == a) * (1.0 - other) + f64::from(node == b) * other;
        Spot { triangle, weights: surface.triangles[triangle].map(weight) }
    }
}
