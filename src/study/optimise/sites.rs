//! The nodes at which a gate may stand, as a space to search.

use std::collections::BTreeSet;

use super::search::Space;
use crate::case::model::{Gate, Model};
use crate::mesh::Surface;

/// How many nodes the coarse look tries.
const SPREAD: usize = 48;
/// How many nodes one step of a descent tries.
const STEP: usize = 12;

/// A gate keeps this many of its diameters from a race track. Any nearer, most of its resin would
/// take that way.
const CLEARANCE: f64 = 3.0;

pub(super) struct Sites<'a> {
    surface: &'a Surface,
    /// In order.
    pub nodes: Vec<usize>,
}

impl<'a> Sites<'a> {
    /// Where a gate of this `diameter` may go, within any `region`.
    ///
    /// One that is on a feed line stays on it. Any other keeps clear of all runners, unless the
    /// region lies on them: the model would reward a gate in a race track, but no one can count on
    /// that gap. None may touch another gate, or the `vents` that are to stay.
    pub fn new(
        model: &'a Model,
        gate: usize,
        diameter: f64,
        region: Option<Vec<usize>>,
        vents: impl Iterator<Item = usize>,
    ) -> Self {
        let surface = &*model.mesh.surface;
        let on_runners = runner_nodes(model, 0..model.runners.len());
        let lines = feed_lines(model, &model.gates[gate]);
        let mut nodes = region.unwrap_or_else(|| (0..surface.nodes.len()).collect());
        let others = model.gates.iter().enumerate().filter(|other| other.0 != gate);
        let mut shunned: Vec<usize> =
            others.flat_map(|other| footprint(surface, other.1)).chain(vents).collect();
        if !lines.is_empty() {
            let on_line = runner_nodes(model, lines.into_iter());
            nodes.retain(|node| on_line.contains(node));
        } else if !nodes.iter().all(|node| on_runners.contains(node)) {
            shunned.extend(&on_runners);
            // On a part that is too narrow for this, it keeps as clear as of any port.
            let wide: Vec<usize> = nodes
                .iter()
                .copied()
                .filter(|&node| is_beyond(surface, node, &on_runners, CLEARANCE * diameter))
                .collect();
            if wide.len() > STEP {
                nodes = wide;
            }
        }
        // A hole is joined to the nodes of the triangles around it, so those are too near as well.
        let beside: BTreeSet<usize> =
            shunned.iter().flat_map(|&node| ring(surface, node)).collect();
        nodes.retain(|&node| {
            !beside.contains(&node) && is_beyond(surface, node, &shunned, diameter)
        });
        Self { surface, nodes }
    }

    /// `first` and `count` more of `nodes`, each the farthest from those before, and how far the
    /// last one was.
    fn spread_out(&self, first: usize, nodes: &[usize], count: usize) -> (Vec<usize>, f64) {
        let (mut chosen, mut spacing) = (vec![first], 0.0);
        let mut gaps = vec![f64::INFINITY; nodes.len()];
        for _ in 0..count {
            let latest = self.surface.nodes[chosen[chosen.len() - 1]];
            let mut farthest = (0.0, first);
            for (gap, &node) in gaps.iter_mut().zip(nodes) {
                *gap = gap.min(self.surface.nodes[node].distance(latest));
                farthest = if *gap > farthest.0 { (*gap, node) } else { farthest };
            }
            spacing = farthest.0;
            chosen.push(farthest.1);
        }
        (chosen, spacing)
    }
}

impl Space for Sites<'_> {
    type Point = usize;

    fn spread(&self) -> (Vec<usize>, f64) {
        self.spread_out(self.nodes[0], &self.nodes, SPREAD)
    }

    /// A descent ends at a node that beats all within two edges of it.
    fn around(&self, &centre: &usize, radius: f64) -> (Vec<usize>, bool) {
        let surface = self.surface;
        let is_near =
            |&other: &usize| surface.nodes[other].distance(surface.nodes[centre]) <= radius;
        let near: Vec<usize> = self.nodes.iter().copied().filter(is_near).collect();
        if near.len() > 2 * STEP {
            return (self.spread_out(centre, &near, STEP).0, false);
        }
        let rings = ring(surface, centre).flat_map(|node| ring(surface, node));
        (rings.filter(|node| self.nodes.binary_search(node).is_ok()).collect(), true)
    }
}

fn is_beyond<'a>(
    surface: &Surface,
    node: usize,
    others: impl IntoIterator<Item = &'a usize>,
    distance: f64,
) -> bool {
    others.into_iter().all(|&other| surface.nodes[other].distance(surface.nodes[node]) >= distance)
}

/// A node and its neighbours, some more than once.
fn ring(surface: &Surface, node: usize) -> impl Iterator<Item = usize> {
    surface.node_triangles[node].iter().flat_map(|&triangle| surface.triangles[triangle])
}

fn runner_nodes(model: &Model, runners: impl Iterator<Item = usize>) -> BTreeSet<usize> {
    runners.flat_map(|runner| model.runners[runner].lines.as_flattened()).copied().collect()
}

/// A gate's nodes, or the nearest one if it is a hole between them.
fn footprint(surface: &Surface, gate: &Gate) -> Vec<usize> {
    match gate.nodes.is_empty() {
        true => vec![surface.nearest_node(gate.centre(surface))],
        false => gate.nodes.clone(),
    }
}

/// The runners that a gate feeds: those that its hole touches, or that hold all its nodes. A gate
/// along an edge is not on the race track that leaves from its corner.
pub(super) fn feed_lines(model: &Model, gate: &Gate) -> Vec<usize> {
    let nodes = footprint(&model.mesh.surface, gate);
    let feeds = |&runner: &usize| {
        let is_on = |node: &usize| model.runners[runner].lines.as_flattened().contains(node);
        if gate.hole.is_some() { nodes.iter().any(is_on) } else { nodes.iter().all(is_on) }
    };
    (0..model.runners.len()).filter(feeds).collect()
}
