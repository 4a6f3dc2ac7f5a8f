//! The checked model: every quantity in SI, every pressure absolute, every place found on the mesh.

mod compaction;
mod heating;
mod layer;
mod layering;
mod preform;
mod process;
mod resin;
mod schedule;
mod storage;

use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::DVec3;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::mesh::Mesh;
pub(crate) use compaction::{Compaction, FibreLaw, PermeabilityLaw};
pub(crate) use heating::{GAS_CONSTANT, Heating, Kinetics, ZoneHeat};
pub(crate) use layer::Layer;
pub use layering::Side;
pub(crate) use layering::{Layering, Resistance, Share, Stack, Tops};
pub(crate) use preform::{Preform, Zone};
pub(crate) use process::{
    Drive, Gate, Hole, Hose, Line, Milestone, MixedAt, Runner, Sensor, Switching, Trigger, Vent,
    mean_position,
};
pub(crate) use resin::{Mixing, Resin};
pub(crate) use schedule::Schedule;
pub(crate) use storage::{Compression, FIELDS, Storage};

/// One standard atmosphere, in Pa.
pub(crate) const ATMOSPHERE: f64 = 101_325.0;

/// The most frames that a run may take.
pub(crate) const MAX_FRAMES: usize = 10_000;

/// The most cells through a laminate.
pub(crate) const MAX_LAYERS: usize = 64;

/// What `solver.tolerance` is, unless the case gives it.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-3;

/// What `solver.tolerance` may be. Below this range, rounding is as large as the error of a step.
pub(crate) const TOLERANCES: RangeInclusive<f64> = 1e-8..=0.1;

/// A case that has been checked and laid onto its mesh, ready to run. [`Case::model`] makes one.
///
/// ```
/// let mut case = wetout::Case::open("cases/channel.toml")?;
/// case.set("gate.1.pressure", "3 barg")?;
/// let model = case.model()?;
/// assert_eq!((model.name(), model.driving_pressure()), ("channel", Some(3e5)));
/// assert!(model.warnings().is_empty());
/// # Ok::<(), wetout::Error>(())
/// ```
///
/// [`Case::model`]: crate::Case::model
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) name: String,
    /// The user's triangles, in metres.
    pub(crate) mesh: Arc<Mesh>,
    /// The unit of the case's coordinates: its name, and its size in metres.
    pub(crate) mesh_unit: (String, f64),
    pub(crate) zones: Vec<Zone>,
    /// What lies in each triangle.
    pub(crate) preforms: Vec<Preform>,
    /// The distinct laminates under the bag. A rigid mould has none.
    pub(crate) laminates: Vec<Compaction>,
    /// `None` if the part is one mean layer.
    pub(crate) layering: Option<Arc<Layering>>,
    /// With heat transfer, this leaves out what temperature and kinetics do.
    pub(crate) resin: Resin,
    /// `None` if all is at one temperature.
    pub(crate) heating: Option<Arc<Heating>>,
    pub(crate) cavity: Cavity,
    pub(crate) gates: Vec<Gate>,
    pub(crate) vents: Vec<Vent>,
    pub(crate) runners: Vec<Runner>,
    pub(crate) sensors: Vec<Sensor>,
    pub(crate) front: FrontSettings,
    pub(crate) frames: Frames,
    pub(crate) storage: Storage,
    /// About how many particles a full mould holds.
    pub(crate) particles: usize,
    pub(crate) stop_time: Option<f64>,
    /// The part of the pores that may still hold air when filling ends, while vents bleed.
    pub(crate) allowance: f64,
    /// The error allowed in one time step, as a fraction of the resin in the mould.
    pub(crate) tolerance: f64,
    /// What is legal but unlikely, the mesh's warnings included.
    pub(crate) warnings: Vec<String>,
    /// The case as TOML, overrides included.
    pub(crate) inputs: String,
}

impl Model {
    /// The case's name: that of its file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mesh, in metres, as refined and welded.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// What is legal in the case or its mesh, but unlikely to be meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The lowest pressure of the air that resin displaces: absolute, in Pa.
    pub fn air_pressure(&self) -> f64 {
        air_pressure(&self.cavity, &self.vents)
    }

    /// The highest pressure set at any gate, with the head from its pot, less
    /// [`air_pressure`](Self::air_pressure), in Pa.
    /// `None` if every gate is driven by flow rate.
    pub fn driving_pressure(&self) -> Option<f64> {
        let peaks = self.gates.iter().filter_map(Gate::peak_pressure);
        peaks.reduce(f64::max).map(|peak| peak - self.air_pressure())
    }

    pub(crate) fn is_bagged(&self) -> bool {
        !self.laminates.is_empty()
    }

    /// The laminate under the bag in a triangle, if there is one.
    #[inline]
    pub(crate) fn laminate(&self, triangle: usize) -> Option<&Compaction> {
        self.preforms[triangle].laminate.map(|laminate| &self.laminates[laminate as usize])
    }

    /// All that lies in a triangle.
    #[inline]
    pub(crate) fn whole(&self, triangle: usize) -> Share {
        let preform = &self.preforms[triangle];
        let medium = self.zones[preform.zone].medium.pore_depth();
        let core = self.zones[preform.zone].core;
        Share {
            rigid: preform.rigid,
            medium,
            core: core.thickness - core.pore_depth(),
            bagged: 1.0,
        }
    }

    /// How many levels the thickness has: one, unless it is resolved.
    pub(crate) fn levels(&self) -> usize {
        self.layering.as_ref().map_or(1, |layering| layering.levels())
    }

    /// When all the resin was mixed, if it is one batch.
    pub(crate) fn single_batch(&self) -> Option<f64> {
        let is_one = self.gates.iter().all(|gate| gate.mixed_at == self.gates[0].mixed_at);
        match (self.resin.mixing, self.gates[0].mixed_at) {
            (Mixing::Batch, MixedAt::Time(time)) if is_one => Some(time),
            _ => None,
        }
    }

    pub(crate) fn has_scrap(&self) -> bool {
        self.zones.iter().any(|zone| zone.scrap)
    }
}

/// The lowest of the vents that ever open, and of the cavity unless a vent is open from the start.
pub(crate) fn air_pressure(cavity: &Cavity, vents: &[Vent]) -> f64 {
    let start = Trigger::Time(0.0);
    let working =
        vents.iter().filter(|v| v.switching.open != Trigger::Never && v.switching.close != start);
    let vented = working.clone().any(|vent| vent.switching.open == start);
    working.fold(if vented { f64::INFINITY } else { cavity.pressure }, |low, vent| {
        low.min(vent.pressure.least_from(0.0))
    })
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cavity {
    /// The air in the mould at the start.
    pub pressure: f64,
    /// The air outside the mould, and on the bag.
    pub ambient: f64,
    /// Zero without gravity. Otherwise the resin has a density.
    pub gravity: DVec3,
}

/// When to take frames. The end of the run is one too, unless there are none.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Frames {
    None,
    /// This many, evenly in filled volume; the last is the end of filling.
    Count(usize),
    /// At these rising times.
    Times(Vec<f64>),
    Interval(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FrontSettings {
    pub method: FrontMethod,
    pub targets: FrontTargets,
    /// A fixed number of curves for each chain.
    pub curves: Option<usize>,
    /// How many iso-age lines to release over the fill.
    pub iso_age_lines: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FrontMethod {
    BfdA,
    Bfd,
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FrontTargets {
    Corrected,
    Advected,
}
