//! Warnings about what is legal in a case, but unlikely to be meant.

use super::part::Part;
use crate::case::file::CaseFile;
use crate::case::model::{Drive, Layer, MixedAt, Mixing, Model, Trigger};
use crate::case::words::{figure, point};

/// A pot's level is not known to better than this, in metres, so a smaller one is a slip of the unit.
const LEAST_POT_LEVEL: f64 = 0.01;

/// A pressure that is this part of ambient above it is more than a bag's own weight and tension bear.
const LIFT: f64 = 0.005;

/// A laminate is commonly this part as permeable through its thickness as along it.
const USUAL_THROUGH: f64 = 0.1;

/// A flow medium plainly leads if the resin beneath it would lag by this part of the part's length.
const PLAIN_LAG: f64 = 0.05;

/// With more knots than this in a schedule, their steps take most of the time of any run.
const MANY_KNOTS: usize = 5000;

pub(super) fn warnings(file: &CaseFile, part: &Part, model: &Model) -> Vec<String> {
    let mut warnings = part.mesh.warnings.clone();
    warnings.extend(size(part));
    warnings.extend(super::unlikely::values(file));
    warnings.extend(super::heating::unused_keys(file));
    warnings.extend(super::settings::absent_fields(model));
    warnings.extend(hidden_zones(model));
    warnings.extend(point_gates(file, part, model));
    warnings.extend(pots(file, part, model));
    warnings.extend(unresolved(file, part, model));
    warnings.extend(long_schedules(model));
    warnings.extend(gate_everywhere(model));
    warnings.extend(unreached(part, model));
    warnings
}

fn size(part: &Part) -> Option<String> {
    let size = (part.bounds[1] - part.bounds[0]).max_element();
    let advice = match size {
        ..0.005 => "is mesh.unit right?",
        130.0.. => "if the mesh is in millimetres, set mesh.unit = \"mm\"",
        _ => return None,
    };
    Some(format!("the part is {} m long: {advice}", figure(size)))
}

fn hidden_zones(model: &Model) -> impl Iterator<Item = String> {
    let mut hidden = vec![true; model.zones.len()];
    if let [_, _, ..] = hidden[..] {
        model.preforms.iter().for_each(|preform| hidden[preform.zone] = false);
    }
    // The last zone is never hidden, and the first may be there only as a fallback.
    (1..model.zones.len()).filter(move |&zone| hidden[zone]).map(|zone| {
        format!(
            "zone \"{}\" has no effect, because later zones replace all of it",
            model.zones[zone].name
        )
    })
}

fn point_gates(file: &CaseFile, part: &Part, model: &Model) -> Vec<String> {
    let on_runner = |node: &usize| {
        model.runners.iter().any(|runner| runner.lines.as_flattened().contains(node))
    };
    let gates = model.gates.iter().zip(&file.gate).filter(|(gate, entry)| {
        let lone = |node: &usize| {
            let mut around =
                part.surface.node_triangles[*node].iter().flat_map(|&t| part.surface.triangles[t]);
            !on_runner(node)
                && around.all(|other| other == *node || gate.nodes.binary_search(&other).is_err())
        };
        matches!(gate.drive, Drive::Pressure(_))
            && entry.diameter.is_none()
            && gate.nodes.iter().all(lone)
    });
    let warning = |name| {
        format!(
            "gate \"{name}\" is a pressure gate at a point with no diameter, so the answer depends on the mesh: give it a diameter"
        )
    };
    gates.map(|(gate, _)| warning(&gate.name)).collect()
}

/// Pots that stand too high for a bag, at a level in the wrong unit, or with resin that has gelled.
fn pots(file: &CaseFile, part: &Part, model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    for (gate, entry) in model.gates.iter().zip(&file.gate) {
        let name = &gate.name;
        let level =
            entry.pot_level.map_or(0.0, |level| level.in_mesh_unit(part.scale) * part.scale);
        if part.scale < 1.0 && level != 0.0 && level.abs() < LEAST_POT_LEVEL {
            warnings.push(format!(
                "the pot of gate \"{name}\" is at a level of {} mm: a bare pot_level is in the mesh's unit",
                figure(1e3 * level)
            ));
        }
        let over = gate.peak_pressure().map_or(0.0, |peak| peak - model.cavity.ambient);
        if model.is_bagged() && over > LIFT * model.cavity.ambient {
            warnings.push(format!(
                "the pot of gate \"{name}\" stands so high that its resin can reach {} mbar above \
                 ambient. A bag would lift and let it pool, which is not modelled: lower the pot",
                figure(over / 100.0)
            ));
        }
        if let (Mixing::Batch, Some(gel_time), MixedAt::Time(mixed), Trigger::Time(opens)) =
            (model.resin.mixing, model.resin.gel_time, gate.mixed_at, gate.switching.open)
            && mixed + gel_time <= opens
        {
            warnings.push(format!(
                "the resin of gate \"{name}\" gels at {} s, before the gate opens: mix it later, with mixed_at",
                figure(mixed + gel_time)
            ));
        }
    }
    warnings
}

/// A part of one mean layer, whose flow medium would plainly lead or which asks for layers.
fn unresolved(file: &CaseFile, part: &Part, model: &Model) -> Option<String> {
    if model.layering.is_some() {
        return None;
    }
    // Resin that has a conductance T along the top and soaks through a resistance R lags by √(TR).
    let lag = |triangle: usize| {
        let rigid = model.preforms[triangle].rigid;
        let along =
            |layer: Layer| 0.5 * (layer.permeability[0] + layer.permeability[1]) * layer.thickness;
        let medium = model.zones[model.preforms[triangle].zone].medium;
        let bagged =
            model.laminate(triangle).map(|law| law.at(model.cavity.ambient - model.air_pressure()));
        let thickness =
            rigid.thickness - medium.thickness + bagged.map_or(0.0, |layer| layer.thickness);
        let beneath = along(rigid) - along(medium) + bagged.map_or(0.0, along);
        let leads = along(medium) > beneath;
        if leads { thickness * (along(medium) / (USUAL_THROUGH * beneath)).sqrt() } else { 0.0 }
    };
    let has_medium = |&triangle: &usize| {
        let zone = &model.zones[model.preforms[triangle].zone];
        zone.medium.thickness > 0.0 && !zone.scrap
    };
    let lags = (0..model.preforms.len()).filter(has_medium).map(|t| (lag(t), t));
    let size = (part.bounds[1] - part.bounds[0]).max_element();
    let key = |triangle: usize| match model.laminate(triangle) {
        Some(_) => "through_kozeny",
        None => "through_permeability",
    };
    match lags.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|most| most.0 > PLAIN_LAG * size) {
        Some((lag, triangle)) => Some(format!(
            "in zone \"{}\", resin would race along the flow medium, some {:.0} mm ahead of the tool \
             side. One mean layer cannot see that, nor the air that it may trap: give the laminate a {}",
            model.zones[model.preforms[triangle].zone].name,
            1e3 * lag,
            key(triangle)
        )),
        None => file.mesh.layers.map(|_| {
            "mesh.layers has no effect, because no material has a through_permeability".into()
        }),
    }
}

fn long_schedules(model: &Model) -> impl Iterator<Item = String> {
    let gates = model.gates.iter().map(|gate| match &gate.drive {
        Drive::Pressure(schedule) | Drive::FlowRate { rate: schedule, .. } => {
            ("gate", &gate.name, schedule)
        }
    });
    let ports = gates.chain(model.vents.iter().map(|vent| ("vent", &vent.name, &vent.pressure)));
    ports.filter(|port| port.2.knots.len() > MANY_KNOTS).map(|(kind, name, schedule)| {
        format!(
            "{kind} \"{name}\" follows {} readings, and each costs the run a step: to be quicker, \
             average its log, as with average = \"5 s\"",
            schedule.knots.len()
        )
    })
}

fn gate_everywhere(model: &Model) -> Option<String> {
    let mut whole = model.gates.iter().filter(|gate| gate.side.is_none());
    let gate = whole.find(|gate| gate.nodes.len() == model.mesh.node_count())?;
    Some(format!("gate \"{}\" covers the whole part, which is then full at once", gate.name))
}

/// Finds the pieces of the mesh by union-find, with all the gates as one more node.
fn unreached(part: &Part, model: &Model) -> Option<String> {
    let surface = part.surface;
    let gates = surface.nodes.len();
    let mut parents: Vec<usize> = (0..=gates).collect();
    let gate_nodes = model.gates.iter().flat_map(|gate| {
        gate.nodes
            .iter()
            .copied()
            .chain(gate.hole.map(|hole| surface.triangles[hole.centre.triangle][0]))
    });
    let runners = model.runners.iter().flat_map(|runner| &runner.lines);
    surface
        .edges
        .iter()
        .chain(runners)
        .copied()
        .chain(gate_nodes.map(|node| [node, gates]))
        .for_each(|[a, b]| {
            let (a, b) = (root(&mut parents, a), root(&mut parents, b));
            parents[a.max(b)] = a.min(b);
        });
    let reached = root(&mut parents, gates);
    let first = (0..gates).find(|&node| root(&mut parents, node) != reached)?;
    let dry = surface
        .triangles
        .iter()
        .filter(|triangle| root(&mut parents, triangle[0]) != reached)
        .count();
    Some(format!(
        "no gate reaches {dry} of the {} triangles, such as those at {}: they are a separate piece of the mesh, and will stay dry; mesh.weld joins a seam",
        surface.triangles.len(),
        point(surface.nodes[first], part.scale),
    ))
}

fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
