//! A region of a model, as a command's option gives it.

use toml::Value;

use super::checks::Checked;
use super::part::Part;
use crate::InputError;
use crate::case::document::read_value;
use crate::case::file::{Place, Point};
use crate::case::model::Model;
use crate::case::words::unknown;

/// The nodes, in order, of the zone, runner or group that `text` names, or of the box or polygon
/// whose corners it lists.
pub(crate) fn region(model: &Model, text: &str) -> Checked<Vec<usize>> {
    let part = Part::new(&model.mesh, model.mesh_unit.1);
    let found = match text.trim() {
        corners if corners.starts_with('[') => enclosed(&part, corners),
        name => named(&part, model, name),
    };
    let mut nodes =
        found.map_err(|error| InputError { place: Some("the region".into()), ..error })?;
    nodes.sort_unstable();
    nodes.dedup();
    Ok(nodes)
}

fn named(part: &Part, model: &Model, name: &str) -> Checked<Vec<usize>> {
    let is_in_zone = |&triangle: &usize| model.zones[model.preforms[triangle].zone].name == name;
    let in_zone =
        (0..model.preforms.len()).filter(is_in_zone).flat_map(|t| part.surface.triangles[t]);
    let runners = model.runners.iter().filter(|runner| runner.name == name);
    let nodes: Vec<usize> =
        in_zone.chain(runners.flat_map(|runner| runner.lines.concat())).collect();
    if !nodes.is_empty() {
        return Ok(nodes);
    }
    part.nodes(Place::Group(name)).map_err(|_| {
        let zones = model.zones.iter().map(|zone| zone.name.as_str());
        let runners = model.runners.iter().map(|runner| runner.name.as_str());
        let groups = model.mesh.groups().iter().map(|group| group.name());
        let known: indexmap::IndexSet<&str> = zones.chain(runners).chain(groups).collect();
        unknown("zone, runner or group", name, known)
    })
}

fn enclosed(part: &Part, corners: &str) -> Checked<Vec<usize>> {
    let fix = "write a box as [[x0, y0], [x1, y1]], or a polygon with more corners";
    let malformed = || InputError::new(format!("{corners} is not a list of corners"), fix);
    let value: Value = corners.parse().map_err(|_| malformed())?;
    let points: Vec<Point> = read_value(&value, "").map_err(|_| malformed())?;
    match &points[..] {
        [] | [_] => Err(malformed()),
        [low, high] => part.nodes(Place::Box(&[low.clone(), high.clone()])),
        polygon => {
            // A node on the rim of these triangles may lie outside the polygon.
            let triangles = part.triangles(Place::Path(polygon), None)?;
            let is_inside = |&node: &usize| {
                part.surface.node_triangles[node].iter().all(|t| triangles.binary_search(t).is_ok())
            };
            Ok((0..part.surface.nodes.len()).filter(is_inside).collect())
        }
    }
}
