//! The vents for a gate that has moved. They keep the settings of the case's own.

use glam::DVec3;
use toml::{Table, Value};

use crate::case::model::{Model, Vent, mean_position};
use crate::{Case, Result, Status, Summary};

/// How often vents are added where the earlier ones leave dry spots.
const ROUNDS: usize = 6;

/// The vents of a case as it was written.
pub(super) struct Venting<'a> {
    model: &'a Model,
    /// The entry of each.
    entries: Vec<Table>,
}

impl<'a> Venting<'a> {
    pub fn new(case: &Case, model: &'a Model) -> Self {
        let entries = case.document.get("vent").and_then(Value::as_array).into_iter().flatten();
        Self { model, entries: entries.filter_map(Value::as_table).cloned().collect() }
    }

    /// The vents that are lines or areas, as a vacuum line is. They stay where they are.
    pub fn fixed(&self) -> impl Iterator<Item = (usize, &Vent)> {
        let vents = self.model.vents.iter().enumerate();
        vents.filter(|&(index, vent)| {
            vent.nodes.len() > 1 && !self.entries[index].contains_key("diameter")
        })
    }

    /// Puts a vent wherever a dry region closes in the `unvented` run, and then in any dry spot
    /// that those leave. With lines to start from, it does only the second. If that does not fill
    /// the mould, and the case's own vents do, they stay.
    ///
    /// Returns the case, and where its vents are. `gates` are the nodes that no vent may take.
    pub fn place(
        &self,
        case: &Case,
        unvented: &Summary,
        gates: &[usize],
        simulate: impl Fn(&Case) -> Result<Summary>,
    ) -> Result<(Case, Vec<[f64; 3]>)> {
        let surface = &self.model.mesh.surface;
        let mut wanted = Vec::new();
        if self.fixed().next().is_none() {
            wanted.extend(unvented.last_to_fill.iter().map(|last| last.at));
            wanted.extend(unvented.unfilled.iter().map(|place| place.centre));
        }
        let (mut vented, mut nodes, mut status) = (case.clone(), Vec::new(), Status::Stopped);
        for _ in 0..ROUNDS {
            for node in wanted.drain(..).map(|at| surface.nearest_node(at.into())) {
                let is_taken = gates.contains(&node)
                    || self.fixed().any(|(_, vent)| vent.nodes.contains(&node));
                if !is_taken && !nodes.iter().any(|&other| self.overlap(node, other)) {
                    nodes.push(node);
                }
            }
            vented.set_value("vent", self.list(&nodes))?;
            let summary = simulate(&vented)?;
            status = summary.status;
            if status != Status::DrySpots {
                break;
            }
            wanted.extend(summary.spots_in_part().map(|spot| spot.centre));
        }
        let centre = |vent: &Vent| mean_position(surface, &vent.nodes).into();
        let fills = |case| simulate(case).is_ok_and(|summary| summary.status == Status::Filled);
        if status != Status::Filled && !self.entries.is_empty() && fills(case) {
            return Ok((case.clone(), self.model.vents.iter().map(centre).collect()));
        }
        Ok((vented, nodes.iter().map(|&node| surface.nodes[node].into()).collect()))
    }

    /// The case's vent whose settings a new one at `node` takes: the nearest, and a point rather
    /// than a line.
    fn pattern(&self, node: usize) -> Option<usize> {
        let surface = &self.model.mesh.surface;
        let rank = |index: usize| {
            let nodes = self.model.vents[index].nodes.iter();
            let distances = nodes.map(|&own| surface.nodes[own].distance(surface.nodes[node]));
            // The bits of a distance are in its order.
            (self.fixed().any(|fixed| fixed.0 == index), distances.map(f64::to_bits).min())
        };
        (0..self.entries.len()).min_by_key(|&index| rank(index))
    }

    /// Whether a vent at `node` would lie within one at `other`.
    fn overlap(&self, node: usize, other: usize) -> bool {
        let diameter = self.pattern(other).and_then(|index| self.entries[index].get("diameter"));
        let diameter =
            diameter.and_then(crate::case::quantity::any_quantity).map_or(0.0, |given| given.0);
        let nodes = &self.model.mesh.surface.nodes;
        nodes[node].distance(nodes[other]) <= diameter
    }

    /// The entries of the fixed vents, and of new ones at `nodes`.
    fn list(&self, nodes: &[usize]) -> Value {
        let mut names: Vec<String> = self.fixed().map(|(_, vent)| vent.name.clone()).collect();
        let mut list: Vec<Table> =
            self.fixed().map(|(index, _)| self.entries[index].clone()).collect();
        for &node in nodes {
            let pattern = self.pattern(node);
            let mut entry = pattern.map(|index| self.entries[index].clone()).unwrap_or_default();
            entry.retain(|key, _| !["group", "box", "path"].contains(&key));
            entry.insert("at".into(), coordinates(self.model, self.model.mesh.surface.nodes[node]));
            let stem = pattern.map(|index| self.model.vents[index].name.clone());
            let numbered = (1..).map(|n| match &stem {
                Some(stem) if n == 1 => stem.clone(),
                Some(stem) => format!("{stem}-{n}"),
                None => n.to_string(),
            });
            names.extend(numbered.into_iter().find(|name| !names.contains(name)));
            list.push(entry);
        }
        for (entry, name) in list.iter_mut().zip(names) {
            entry.insert("name".into(), name.into());
        }
        list.into()
    }
}

/// A point as a case gives it.
pub(super) fn coordinates(model: &Model, at: DVec3) -> Value {
    let tidy = |x: f64| format!("{x:.11e}").parse().unwrap_or(x);
    (at / model.mesh_unit.1).to_array().map(tidy).to_vec().into()
}
