//! The case file as it is typed. The doc comments here are the help that editors show.

mod either;
mod heat;
mod logged;
mod material;
mod place;
mod process;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::model::{Compression, FIELDS, FrontMethod, FrontTargets};
use super::quantity::kinds::{
    Acceleration, Cure, Duration, Factor, Number, Pressure, Temperature, Time,
};
use super::quantity::{Coordinate, Quantity};
pub(crate) use either::{Either, OrList, OrTable};
pub(crate) use heat::{Arrhenius, HeatTable, Transfer};
pub(crate) use logged::Logged;
pub(crate) use material::*;
pub(crate) use place::{Entry, Place, Point};
pub(crate) use process::*;

/// A mould to fill with wetout. A bare number is SI; a string carries its unit.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "wetout case")]
pub(crate) struct CaseFile {
    pub mesh: MeshTable,
    pub resin: ResinTable,
    #[serde(default)]
    pub cavity: CavityTable,
    pub heat: Option<HeatTable>,
    /// Fabrics by name, for plies.
    #[serde(default)]
    #[schemars(with = "std::collections::BTreeMap<String, Fabric>")]
    pub fabric: IndexMap<String, Fabric>,
    #[serde(default)]
    pub zone: Vec<ZoneEntry>,
    #[serde(default)]
    pub gate: Vec<GateEntry>,
    #[serde(default)]
    pub vent: Vec<VentEntry>,
    #[serde(default)]
    pub runner: Vec<RunnerEntry>,
    #[serde(default)]
    pub sensor: Vec<SensorEntry>,
    #[serde(default)]
    pub front: FrontTable,
    #[serde(default)]
    pub output: OutputTable,
    #[serde(default)]
    pub stop: StopTable,
    #[serde(default)]
    pub solver: SolverTable,
    /// The keys for `wetout fit` or `wetout optimise` to find. A run takes no notice of it.
    #[serde(rename = "unknown")]
    #[schemars(with = "Option<serde_json::Map<String, serde_json::Value>>")]
    _unknown: Option<toml::Table>,
    /// What `wetout fit` is to match. A run takes no notice of it.
    #[serde(rename = "measured")]
    #[schemars(with = "Option<serde_json::Value>")]
    _measured: Option<toml::Value>,
    /// How `wetout fit` or `wetout optimise` is to search. A run takes no notice of it.
    #[serde(rename = "search")]
    #[schemars(with = "Option<serde_json::Map<String, serde_json::Value>>")]
    _search: Option<toml::Table>,
}

/// The keys of a case that hold lists of entries.
pub(crate) const LISTS: [&str; 5] =
    [ZoneEntry::LIST, GateEntry::LIST, VentEntry::LIST, RunnerEntry::LIST, SensorEntry::LIST];

/// The part: a mesh file, or a flat shape to mesh. Bare lengths here are in `unit`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeshTable {
    /// A Gmsh, Nastran, Abaqus, STL or VTK file, relative to the case file.
    pub file: Option<String>,
    /// The unit of the mesh and of bare coordinates. The default is "m".
    pub unit: Option<String>,
    /// The lengths in x and y of a rectangle with a corner at the origin.
    pub rectangle: Option<[Coordinate; 2]>,
    /// The diameter of a disc about the origin.
    pub disc: Option<Coordinate>,
    /// The corners of a polygon.
    pub outline: Option<Vec<Point>>,
    /// Holes in the shape: the corners of a polygon, or a circle.
    pub holes: Option<Vec<OrTable<Vec<Point>, Circle>>>,
    /// The edge length of the shape's triangles. The default gives about 4,000 of them.
    pub size: Option<Coordinate>,
    /// How many times to split each triangle into four.
    #[serde(default)]
    pub refine: usize,
    /// The cells through each laminate, if any material has a through_permeability. The default is 4.
    pub layers: Option<usize>,
    /// Merge nodes that coincide (true), or that lie within this distance.
    pub weld: Option<Weld>,
}

/// A round hole.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Circle {
    pub at: Point,
    pub diameter: Coordinate,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(try_from = "toml::Value")]
#[schemars(untagged, !try_from)]
pub(crate) enum Weld {
    Coincident(bool),
    Within(Coordinate),
}

impl TryFrom<toml::Value> for Weld {
    type Error = crate::InputError;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let within = || super::document::read_value(&value, "").map(Self::Within);
        value.as_bool().map_or_else(within, |weld| Ok(Self::Coincident(weld)))
    }
}

/// The air in and around the mould.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CavityTable {
    /// The air in the mould at the start, absolute. The default is "1 atm".
    pub pressure: Option<Quantity<Pressure>>,
    /// The air outside, and on the bag. The default is "1 atm".
    pub ambient: Option<Quantity<Pressure>>,
    /// Such as [0, 0, -9.81]. It needs `resin.density`.
    pub gravity: Option<Vec<Quantity<Acceleration>>>,
    /// The mould's temperature. With [heat], it may be rows of [time, temperature].
    pub temperature: Option<OverTime<Temperature>>,
}

/// The Bézier front.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FrontTable {
    /// The default is "bfd-a", which encloses the resin's volume.
    pub method: Option<FrontMethod>,
    /// The default is "corrected", toward the finite-element front.
    pub targets: Option<FrontTargets>,
    /// A fixed number of curves for each chain. By default it follows the chain's length.
    pub curves: Option<usize>,
    /// How many iso-age lines to release over the fill. The default is 8.
    pub iso_age_lines: Option<usize>,
}

/// When to take frames, and what to keep of them. The end of the run is always one.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct OutputTable {
    /// This many, evenly in filled volume. The default is 25; 0 writes the summary alone.
    pub frames: Option<usize>,
    /// At these times.
    pub times: Option<Vec<Quantity<Time>>>,
    /// At this interval.
    pub interval: Option<Quantity<Duration>>,
    /// About how many particles a full mould holds. The default is 4000.
    pub particles: Option<usize>,
    /// The ends of the line along which the page shows a section, if the thickness is resolved.
    pub section: Option<[Point; 2]>,
    /// The fields to write on the mould and its layers. The default is all that the run has.
    #[schemars(extend("items" = { "enum": FIELDS }))]
    pub fields: Option<Vec<String>>,
    /// How the series for ParaView are stored. The default is "rounded".
    pub compression: Option<Compression>,
}

/// When to end the run.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct StopTable {
    /// Run to this time, before or past the end of filling.
    pub time: Option<Quantity<Duration>>,
    /// With [heat], run on after filling until the resin has this cure everywhere, such as "95%".
    pub cure: Option<Quantity<Cure>>,
    /// While resin bleeds from vents, filling ends once the air that still reaches a vent is this
    /// part of the pores. From 0 to "5%"; the default is "0.1%".
    pub allowance: Option<Quantity<Number>>,
}

/// The accuracy of time steps, which a bag or a thickening resin needs.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SolverTable {
    /// The error allowed in a step, as a fraction of the resin. The default is 1e-3.
    pub tolerance: Option<Quantity<Factor>>,
}

/// The keys that cannot stand beside `key`, and that an override of it therefore removes.
pub(crate) fn displaced_by(key: &str) -> Vec<&'static str> {
    const ALTERNATIVES: &[&[&[&str]]] = &[
        &[&["frames"], &["times"], &["interval"]],
        &[&["group"], &["at"], &["box"], &["path"]],
        &[&["porosity"], &["fibre_fraction"]],
        &[&["pressure"], &["flow_rate", "max_pressure"]],
        &[&["solid_thickness"], &["areal_weight"]],
        &[&["sensor"], &["filled"], &["volume"]],
        &[&["diameter"], &["width", "height"]],
        &[&["file"], &["rectangle"], &["disc"], &["outline"]],
        &[&["file"], &["size", "holes"]],
    ];
    // These only qualify another key, so they displace nothing themselves.
    if ["max_pressure", "size", "holes"].contains(&key) {
        return Vec::new();
    }
    let choices = ALTERNATIVES.iter().filter(|sides| sides.iter().any(|side| side.contains(&key)));
    choices
        .flat_map(|sides| sides.iter().filter(|side| !side.contains(&key)))
        .flat_map(|side| side.iter().copied())
        .collect()
}

/// Whether a bare number under `key` is in the mesh's unit.
pub(crate) fn is_coordinate(key: &str) -> bool {
    let is_index = |word: &&str| ["x", "y", "z"].contains(word) || word.parse::<usize>().is_ok();
    match key.rsplit('.').find(|word| !is_index(word)) {
        Some("at" | "box" | "path" | "pot_level" | "section") => true,
        last => key.starts_with("mesh.") && !matches!(last, Some("refine" | "layers")),
    }
}
