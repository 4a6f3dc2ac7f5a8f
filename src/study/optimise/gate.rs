//! The position of one gate that fills the mould soonest, and the vents that it then needs.

use std::path::Path;

use glam::DVec3;
use serde::Serialize;
use toml::Value;

use super::check::{Performance, on_finer_mesh};
use super::search::{Cost, Search};
use super::sites::{Sites, feed_lines};
use super::vents::{Venting, coordinates};
use crate::case::MeshCache;
use crate::case::document::entry_key;
use crate::case::model::{Drive, Frames, Gate};
use crate::case::words::{figure, unknown};
use crate::darcy::{DirectSolver, one_solve_with};
use crate::study::estimate;
use crate::study::trial::{finer, save_case, save_json};
use crate::{Case, Error, InputError, Model, Result, Simulation, Status, Summary};

/// A gate that has no size is given that of a common hose, in metres.
const USUAL_DIAMETER: f64 = 0.01;

/// On a small part, it is given this part of the root of the area instead.
const SMALL_DIAMETER: f64 = 0.05;

/// A winner that takes more than this many times as long as the case's own gate is no gain.
const SLOWER: f64 = 1.01;

/// The best place found for a gate. Coordinates are in metres.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The version of `optimum.json`.
    format: u32,
    /// The gate's name.
    pub gate: String,
    /// Where it belongs.
    pub at: [f64; 3],
    /// The fill time with the gate there and air escaping everywhere, from a run.
    pub fill_time: Option<f64>,
    /// The same with the gate where the case had it.
    pub original_fill_time: Option<f64>,
    /// Where vents then belong, beside any that are lines, which stay.
    pub vents: Vec<[f64; 3]>,
    /// How many positions were tried.
    pub trials: usize,
    /// Whether a trial was one solve. Otherwise the formula doesn't hold, and it was a whole run.
    pub by_formula: bool,
    /// How [`case`](Self::case) does with its mesh's edges halved, unless that cannot be run.
    pub finer: Option<Performance>,
    /// What the user should know about the search.
    pub warnings: Vec<String>,
    /// The case with the gate moved, and its vents at these places, with their own settings.
    #[serde(skip)]
    pub case: Case,
}

/// Moves the gate called `gate` to the node from which the mould fills soonest.
///
/// A gate on a feed line stays on it, and any other keeps clear of runners. The search is local
/// around the best of a coarse spread of nodes. `progress` hears the fraction done.
///
/// ```
/// let mut case = wetout::Case::open("src/cli/templates/plate.toml")?;
/// case.set("mesh.size", 30)?;
/// let optimum = wetout::study::optimise(&case, "inlet", |_| {})?;
/// assert!((optimum.at[0] - 0.3).abs() < 0.03, "the middle of a 600 mm plate");
/// # Ok::<(), wetout::Error>(())
/// ```
pub fn optimise(case: &Case, gate: &str, progress: impl FnMut(f64)) -> Result<Optimum> {
    place(case, gate, None, progress)
}

/// As [`optimise`], with the gate kept within a `region`: the name of a zone, a runner or a group
/// of the mesh, or the corners of a box or a polygon, written as in a case.
///
/// ```
/// let mut case = wetout::Case::open("src/cli/templates/plate.toml")?;
/// case.set("mesh.size", 30)?;
/// let optimum = wetout::study::optimise_within(&case, "inlet", "[[0, 0], [100, 300]]", |_| {})?;
/// assert!((0.07..=0.1).contains(&optimum.at[0]), "as near to the middle as it may be");
/// # Ok::<(), wetout::Error>(())
/// ```
pub fn optimise_within(
    case: &Case,
    gate: &str,
    region: &str,
    progress: impl FnMut(f64),
) -> Result<Optimum> {
    place(case, gate, Some(region), progress)
}

fn place(
    case: &Case,
    gate: &str,
    region: Option<&str>,
    progress: impl FnMut(f64),
) -> Result<Optimum> {
    let model = case.model()?;
    let names = model.gates.iter().map(|gate| gate.name.as_str());
    let index = names.clone().position(|name| name == gate);
    let index = index.ok_or_else(|| case.document.blame(unknown("gate", gate, names)))?;
    let layout = Layout::new(&model, index);
    let venting = Venting::new(case, &model);
    let region = region.map(|region| crate::case::region(&model, region)).transpose()?;
    let lines = venting.fixed().flat_map(|(_, vent)| vent.nodes.iter().copied());
    let sites = Sites::new(&model, index, layout.diameter.unwrap_or(0.0), region, lines);
    if sites.nodes.is_empty() {
        let fix = "give a wider region: a gate on a feed line stays on it, and any other keeps \
                   clear of runners and other ports";
        return Err(
            InputError::new(format!("there is nowhere for gate \"{gate}\" to go"), fix).into()
        );
    }

    let (surface, mut warnings) = (&model.mesh.surface, layout.warnings());
    let probe = layout.probe(&layout.unvented(case)?)?;
    let first = layout.moved(&probe, surface.nodes[sites.nodes[0]])?;
    let by_formula =
        first.model_reusing(&layout.meshes).is_ok_and(|first| estimate(&first).is_exact);
    let mut search = Search::new(&sites, usize::MAX, |&node| {
        let value = layout.cost(&probe, surface.nodes[node], by_formula)?;
        Some(Cost { shortfall: 0.0, value })
    });
    let nowhere = || {
        Error::Failed(format!(
            "no position of gate \"{gate}\" fills the mould: run the case to see why"
        ))
    };
    let at = surface.nodes[search.run(progress).first().ok_or_else(nowhere)?.0];

    let moved = layout.moved(case, at)?;
    let unvented = layout.unvented(&moved)?;
    let summary = simulate(&unvented, &layout.meshes)?;
    let gates = unvented.model_reusing(&layout.meshes)?.gates;
    let gates: Vec<usize> = gates.into_iter().flat_map(|gate| gate.nodes).collect();
    let (best, vents) = venting.place(&moved, &summary, &gates, |case| {
        let summary = simulate(case, &layout.meshes)?;
        // A pocket that is too small for this mesh needs its vent too.
        let finer = (summary.status == Status::Filled).then(|| finer(case, &model)).transpose()?;
        let finer = finer.flatten().and_then(|finer| simulate(&finer, &MeshCache::default()).ok());
        Ok(finer.unwrap_or(summary))
    })?;
    let finer = on_finer_mesh(&best, |finer| perform(finer).ok())?;
    warnings.extend(perform(&best)?.doubt(finer.as_ref()));
    // A gate at a bare node is compared at the size that the winner has.
    let original = match layout.gate.nodes[..] {
        [node] if layout.gate.hole.is_none() => layout.moved(case, surface.nodes[node])?,
        _ => case.clone(),
    };
    let original_fill_time = simulate(&layout.unvented(&original)?, &layout.meshes)?.fill_time;
    if summary.fill_time.zip(original_fill_time).is_some_and(|(new, old)| new > SLOWER * old) {
        warnings.push(format!("gate \"{gate}\" fills the mould sooner as the case has it than from any place that was tried"));
    }
    Ok(Optimum {
        format: 1,
        gate: gate.to_owned(),
        at: at.into(),
        fill_time: summary.fill_time,
        original_fill_time,
        vents,
        trials: search.trials(),
        by_formula,
        finer,
        warnings,
        case: best,
    })
}

impl Optimum {
    /// Writes `optimum.json` into `folder`, and the case as `optimum.toml`, which runs from there.
    ///
    /// ```
    /// let mut case = wetout::Case::open("src/cli/templates/plate.toml")?;
    /// case.set("mesh.size", 60)?;
    /// let folder = tempfile::tempdir()?;
    /// wetout::study::optimise(&case, "inlet", |_| {})?.write(&folder)?;
    /// wetout::Case::open(folder.path().join("optimum.toml"))?.model()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        save_case(&self.case, &folder.join("optimum.toml"))?;
        save_json(self, &folder.join("optimum.json"))
    }
}

/// Moves one gate on a mesh that stays as it is.
struct Layout<'a> {
    model: &'a Model,
    gate: &'a Gate,
    /// The gate's key.
    key: String,
    /// Its diameter wherever it goes. One that is on a feed line needs none.
    diameter: Option<f64>,
    meshes: MeshCache,
    /// Every trial has the same mesh, so they share one symbolic analysis.
    solver: DirectSolver,
}

impl<'a> Layout<'a> {
    fn new(model: &'a Model, index: usize) -> Self {
        let gate = &model.gates[index];
        // A bare node acts as a hole whose size changes from node to node, and with the mesh.
        let usual = USUAL_DIAMETER.min(SMALL_DIAMETER * model.mesh.area().sqrt());
        let given =
            feed_lines(model, gate).is_empty().then(|| figure(usual).parse().unwrap_or(usual));
        Self {
            model,
            gate,
            key: entry_key("gate", index),
            diameter: gate.hole.map(|hole| 2.0 * hole.radius).or(given),
            meshes: MeshCache::pinned(model.mesh.clone()),
            solver: DirectSolver::default(),
        }
    }

    /// How the search departs from the case.
    fn warnings(&self) -> Vec<String> {
        let (Gate { name, nodes, hole, .. }, mut warnings) = (self.gate, Vec::new());
        let size = self
            .diameter
            .map(|diameter| format!(" {} mm across", figure(1e3 * diameter)))
            .unwrap_or_default();
        if hole.is_none() && nodes.len() > 1 {
            warnings.push(format!(
                "gate \"{name}\" covers {} nodes, but is moved as a point{size}",
                nodes.len()
            ));
        } else if hole.is_none() && self.diameter.is_some() {
            warnings.push(format!(
                "gate \"{name}\" has no diameter, and is made{size}: give it its own"
            ));
        }
        warnings.extend(self.test_pressure().map(|_| {
            "a flow rate fixes the fill time, so positions are compared at a constant pressure"
                .into()
        }));
        warnings
    }

    /// The pressure at which to compare positions, for a lone gate that is driven by flow rate.
    fn test_pressure(&self) -> Option<f64> {
        match (&self.gate.drive, self.model.gates.len()) {
            (Drive::FlowRate { max_pressure, .. }, 1) => {
                Some(max_pressure.unwrap_or(self.model.air_pressure() + 1e5))
            }
            _ => None,
        }
    }

    /// The case with air escaping everywhere.
    fn unvented(&self, case: &Case) -> Result<Case> {
        let mut case = case.clone();
        case.set_value("vent", Value::Array(Vec::new()))?;
        case.set_value("cavity.pressure", self.model.air_pressure().into())?;
        Ok(case)
    }

    /// The case to compare positions with.
    fn probe(&self, case: &Case) -> Result<Case> {
        let mut probe = case.clone();
        if let Some(pressure) = self.test_pressure() {
            probe.set_value(&format!("{}.pressure", self.key), pressure.into())?;
        }
        Ok(probe)
    }

    fn moved(&self, case: &Case, at: DVec3) -> Result<Case> {
        let mut case = case.clone();
        case.set_value(&format!("{}.at", self.key), coordinates(self.model, at))?;
        let key = format!("{}.diameter", self.key);
        if let (Some(diameter), None) = (self.diameter, case.document.get(&key)) {
            case.set_value(&key, diameter.into())?;
        }
        Ok(case)
    }

    /// The fill time with the gate at `at`, if it may stand there and fills the mould. If the
    /// formula's solve fails, a whole run takes its place.
    fn cost(&self, case: &Case, at: DVec3, by_formula: bool) -> Option<f64> {
        let case = self.moved(case, at).ok()?;
        if by_formula {
            let solved = one_solve_with(&case.model_reusing(&self.meshes).ok()?, &self.solver);
            if !solved.has_failed {
                return solved.fill_time;
            }
        }
        simulate(&case, &self.meshes).ok()?.fill_time
    }
}

fn simulate(case: &Case, meshes: &MeshCache) -> Result<Summary> {
    Simulation::new(&Model { frames: Frames::None, ..case.model_reusing(meshes)? })?.finish()
}

/// Runs a case on the mesh that it makes for itself.
fn perform(case: &Case) -> Result<Performance> {
    let meshes = MeshCache::default();
    let triangles = case.model_reusing(&meshes)?.mesh.triangle_count();
    Ok(Performance::new(triangles, &simulate(case, &meshes)?))
}
