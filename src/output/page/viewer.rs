//! The picture of the part, with a slider over its frames, as `assets/viewer.js` draws it.

use std::sync::Arc;

use glam::DVec3;
use indexmap::IndexMap;
use serde::Serialize;

use super::frame_store::FrameStore;
use super::marks::{self, Mark, Symbol};
use super::packed::{Integers, Lines, Values};
use super::plot::Unit;
use super::sketch::Sketch;
use crate::Model;
use crate::mesh::Surface;

/// The most triangles that are drawn.
const TRIANGLES: usize = 120_000;

/// A range that holds no value. JSON has no infinity, so its ends are finite.
const NO_RANGE: [f64; 2] = [f64::MAX, f64::MIN];

/// Gathers a picture a frame at a time, in bounded memory: give it what a frame shows, end the
/// frame, and so on. What it is given after the last frame holds for all of them.
pub(crate) struct Viewer {
    surface: Arc<Surface>,
    sketch: Sketch,
    /// What the reader can colour the part by. The first is shown at the start.
    pub fields: Vec<Field>,
    /// The lines that the reader can switch on and off. Later ones are drawn on top.
    pub layers: Vec<Layer>,
    /// Where the slider starts, from 0 to 1.
    pub start: f64,
    /// Whether each node, and each triangle, is of the part and not only of scrap.
    in_part: [Vec<bool>; 2],
    /// The range of each key's values in the part, which its colours follow.
    ranges: IndexMap<String, [f64; 2]>,
    marks: Vec<Mark>,
    frames: FrameStore<Still>,
    next: Still,
}

/// What one frame shows, by key.
#[derive(Default, Serialize)]
struct Still {
    time: f64,
    remark: String,
    nodes: IndexMap<String, Values>,
    triangles: IndexMap<String, Values>,
    lines: IndexMap<String, Lines>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Field {
    /// Its name, and the key of its values.
    pub name: &'static str,
    pub unit: Unit,
    pub colours: Colours,
    /// Whether the part is left bare where it is dry.
    pub is_of_resin: bool,
    /// The keys of the arrival time and of the fill fraction that say where it is dry.
    pub wet_by: [&'static str; 2],
}

impl Field {
    pub const PRESSURE: &str = "Pressure";
    pub const AGE: &str = "Resin age";

    /// A field that shows only where there is resin.
    pub fn of_resin(name: &'static str, unit: Unit, colours: Colours) -> Self {
        Self { name, unit, colours, is_of_resin: true, wet_by: [Viewer::ARRIVAL, Viewer::FILL] }
    }

    /// A field that shows everywhere.
    pub fn of_part(name: &'static str, unit: Unit, colours: Colours) -> Self {
        Self { is_of_resin: false, ..Self::of_resin(name, unit, colours) }
    }

    /// The arrival time, the pressure and the age, which every picture of a run has.
    pub fn of_run(time: Unit) -> Vec<Self> {
        let absolute = Unit::new("bar, absolute", Unit::BAR.size);
        vec![
            Self::of_resin(Viewer::ARRIVAL, time, Colours::Viridis),
            Self::of_resin(Self::PRESSURE, absolute, Colours::Plasma),
            Self::of_resin(Self::AGE, time, Colours::Embers),
        ]
    }
}

/// Perceptually uniform colour maps.
#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Colours {
    Viridis,
    Plasma,
    Cividis,
    /// Magma reversed: from pale to dark.
    Embers,
    /// As embers, but from no colour at all, for what mostly doesn't happen.
    Sparks,
}

#[derive(Debug, Serialize)]
pub(crate) struct Layer {
    /// Layers of one name share a switch.
    pub name: String,
    /// The key of its lines: at first, its name.
    pub key: String,
    /// The reader chooses one group at a time. A layer with none shows with all of them.
    pub group: Option<String>,
    /// The number of its colour, as in a plot.
    pub colour: usize,
    pub is_on: bool,
    pub is_dashed: bool,
    /// Whether its earlier frames show too, faintly, over the arrival time.
    pub leaves_trail: bool,
}

impl Layer {
    pub fn new(name: &str, colour: usize) -> Self {
        let (name, key) = (name.into(), name.into());
        Self { name, key, group: None, colour, is_on: true, is_dashed: false, leaves_trail: false }
    }
}

/// All that the script needs.
#[derive(Serialize)]
pub(super) struct Scene {
    points: [Values; 3],
    corners: [Integers; 3],
    outline: Integers,
    grain: f64,
    clock: Unit,
    start: f64,
    fields: Vec<Field>,
    ranges: IndexMap<String, [f64; 2]>,
    layers: Vec<Layer>,
    marks: Vec<Mark>,
    frames: Vec<Still>,
    always: Still,
    caption: String,
}

impl Viewer {
    /// The key of the fill fraction, which tells wet from dry.
    pub const FILL: &str = "fill";
    /// The key of the arrival time, which does so more smoothly where the resin has stayed.
    pub const ARRIVAL: &str = "Arrival time";

    /// The bare part, with its gates, vents, runners and sensors.
    pub fn new(model: &Model) -> Self {
        let triangles: Vec<bool> =
            model.preforms.iter().map(|p| !model.zones[p.zone].scrap).collect();
        let around = |node: usize| &model.mesh.surface.node_triangles[node];
        let nodes = (0..model.mesh.node_count()).map(|n| around(n).iter().any(|&t| triangles[t]));
        let surface = model.mesh.surface.clone();
        let sketch = Sketch::new(&surface, |triangle| model.preforms[triangle].zone, TRIANGLES);
        Self {
            in_part: [nodes.collect(), triangles],
            marks: marks::of_process(model),
            ..Self::bare(surface, sketch)
        }
    }

    /// Any other surface, with no marks.
    pub fn of_surface(surface: Arc<Surface>) -> Self {
        let sketch = Sketch::new(&surface, |_| 0, usize::MAX);
        Self::bare(surface, sketch)
    }

    fn bare(surface: Arc<Surface>, sketch: Sketch) -> Self {
        Self {
            in_part: [surface.nodes.len(), surface.triangles.len()].map(|count| vec![true; count]),
            ranges: IndexMap::new(),
            surface,
            sketch,
            fields: Vec::new(),
            layers: Vec::new(),
            start: 1.0,
            marks: Vec::new(),
            frames: FrameStore::new(),
            next: Still::default(),
        }
    }

    /// A value for each of the mesh's nodes, or NaN. Arrival times draw fronts, and so are kept finer.
    pub fn on_nodes(&mut self, key: &str, values: &[f64]) {
        widen(self.ranges.entry(key.into()).or_insert(NO_RANGE), values, &self.in_part[0]);
        let steps = if key.starts_with("Arrival") { Values::FINE } else { Values::COARSE };
        let values = self.sketch.nodes.iter().map(|&node| values[node]);
        self.next.nodes.insert(key.into(), Values::new(values, steps));
    }

    /// As [`on_nodes`](Self::on_nodes), for a field whose narrow peaks must survive coarsening.
    pub fn peaks_on_nodes(&mut self, key: &str, values: &[f64]) {
        let mut peaks = values.to_vec();
        for (value, &patch) in values.iter().zip(&self.sketch.patches) {
            let peak = &mut peaks[self.sketch.nodes[patch]];
            *peak = peak.max(*value);
        }
        self.on_nodes(key, &peaks);
    }

    pub fn on_triangles(&mut self, key: &str, values: &[f64]) {
        widen(self.ranges.entry(key.into()).or_insert(NO_RANGE), values, &self.in_part[1]);
        let values = self.sketch.triangles.iter().map(|&triangle| values[triangle]);
        self.next.triangles.insert(key.into(), Values::new(values, Values::COARSE));
    }

    /// A layer's polylines.
    pub fn lines<P: Into<DVec3>>(
        &mut self,
        key: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = P>>,
    ) {
        self.next.lines.insert(key.into(), Lines::new(lines));
    }

    /// Makes a frame of what has been given since the last. `remark` stands beside its time.
    pub fn end_frame(&mut self, time: f64, remark: String) {
        let still = Still { time, remark, ..std::mem::take(&mut self.next) };
        let values = still.nodes.values().chain(still.triangles.values()).map(Values::size);
        let size = values.chain(still.lines.values().map(Lines::size)).sum();
        self.frames.push(still, size);
    }

    /// Marks a point, from the time `since` on.
    pub fn mark(&mut self, symbol: Symbol, label: String, at: [f64; 3], since: f64) {
        self.marks.push(Mark { symbol, label, at, since, lines: None });
    }

    pub(super) fn finish(self) -> Scene {
        let (surface, sketch, offered) = (&self.surface, &self.sketch, self.frames.offered);
        let frames = self.frames.into_items();
        let cuts = [
            (sketch.triangles.len(), surface.triangles.len(), "triangles"),
            (frames.len(), offered, "frames"),
        ];
        let cuts = cuts.iter().filter(|(kept, all, _)| kept < all);
        let points: Vec<DVec3> = sketch.nodes.iter().map(|&node| surface.nodes[node]).collect();
        let corner = |k: usize| {
            sketch.triangles.iter().map(move |&t| sketch.patches[surface.triangles[t][k]])
        };
        Scene {
            points: Values::of_points(&points),
            corners: [0, 1, 2].map(|k| Integers::new(corner(k))),
            outline: Integers::new(sketch.outline.iter().flatten().copied()),
            grain: sketch.grain,
            clock: Unit::of_time(frames.last().map_or(0.0, |frame| frame.time)),
            start: self.start,
            fields: self.fields,
            ranges: self.ranges,
            layers: self.layers,
            marks: self.marks,
            caption: cuts
                .map(|(kept, all, what)| format!(" Drawn with {kept} {what} for {all}."))
                .collect(),
            frames,
            always: self.next,
        }
    }
}

/// Makes a range hold those of the `values` that are `counted`.
fn widen([low, high]: &mut [f64; 2], values: &[f64], counted: &[bool]) {
    for (&value, _) in
        values.iter().zip(counted).filter(|&(value, &counts)| counts && value.is_finite())
    {
        (*low, *high) = (low.min(value), high.max(value));
    }
}
