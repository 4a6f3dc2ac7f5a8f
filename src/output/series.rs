//! What each ParaView series holds.

use super::vtk::{Grid, Series};
use crate::case::model::Compression;
use crate::front::FrontChain;
use crate::simulation::SolidFields;
use crate::{Frame, Model, Side};

/// What a series shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Mould,
    Front,
    Sawtooth,
    Particles,
    IsoAge,
    /// Only a part with layers has it.
    Solid,
}

impl Subject {
    pub const ALL: [Self; 6] =
        [Self::Mould, Self::Front, Self::Sawtooth, Self::Particles, Self::IsoAge, Self::Solid];

    /// Those that a run of this model writes.
    pub fn of(model: &Model) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|&own| own != Self::Solid || model.layering.is_some())
    }

    pub fn series(self) -> Series {
        Series(match self {
            Self::Mould => "mould",
            Self::Front => "front",
            Self::Sawtooth => "sawtooth",
            Self::Particles => "particles",
            Self::IsoAge => "iso_age",
            Self::Solid => "solid",
        })
    }

    /// Whether it has the same points and cells in every frame.
    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Mould | Self::Solid)
    }

    pub fn grid<'a>(self, model: &'a Model, frame: &'a Frame) -> Option<Grid<'a>> {
        let is_chosen = |field: &str| model.storage.keeps(field);
        Some(match self {
            Self::Mould => mould(model, frame).keeping(is_chosen),
            Self::Front => front(frame),
            Self::Sawtooth => sawtooth(model, frame),
            Self::Particles => particles(model, frame),
            Self::IsoAge => iso_age(model, frame),
            Self::Solid => solid(model, frame.solid.as_ref()?).keeping(is_chosen),
        })
    }
}

fn single(vector: [f64; 3]) -> [f32; 3] {
    [vector[0] as f32, vector[1] as f32, vector[2] as f32]
}

/// Whether places may be written in single precision. A part that lies far from the origin would
/// lose figures to its distance, and keeps them all.
fn rounds_places(model: &Model) -> bool {
    /// The most that rounding may move a point, as a part of the part's length.
    const UNSEEN: f64 = 1e-6;
    let [low, high] = model.mesh.bounds().map(glam::DVec3::from);
    let rounding = 0.5 * f64::from(f32::EPSILON) * low.abs().max(high.abs()).max_element();
    model.storage.compression == Compression::Rounded
        && rounding <= UNSEEN * (high - low).max_element()
}

/// A grid whose `points` are in single precision if they are `rounded`.
fn placed<'a, const N: usize>(
    points: impl ExactSizeIterator<Item = [f64; 3]> + 'a,
    cells: Vec<[usize; N]>,
    rounded: bool,
) -> Grid<'a> {
    if rounded { Grid::new(points.map(single), cells) } else { Grid::new(points, cells) }
}

fn solid<'a>(model: &'a Model, fields: &'a SolidFields) -> Grid<'a> {
    let (shape, cells) = (&*fields.shape, model.levels() - 1);
    let at_points = |values: &'a [f64]| shape.nodes.iter().map(move |&node| values[node]);
    let wedges = 0..shape.wedges.len();
    let grid = Grid::new(shape.points.iter().map(|point| point.to_array()), &shape.wedges[..])
        .on_points("fill_fraction", at_points(&fields.fill_fraction))
        .on_points("pressure", at_points(&fields.pressure))
        .on_points("arrival_time", at_points(&fields.arrival_time))
        .on_points("age", at_points(&fields.age))
        .on_points("dry_spot", shape.nodes.iter().map(|&node| fields.dry_spot[node]))
        .on_cells("layer", wedges.clone().map(move |wedge| (wedge % cells) as i32))
        .on_cells("zone", wedges.map(move |wedge| model.preforms[wedge / cells].zone as i32));
    let more = [("temperature", &fields.temperature), ("cure", &fields.cure)];
    let more = more.into_iter().filter_map(|(name, field)| Some((name, field.as_deref()?)));
    more.fold(grid, |grid, (name, values)| grid.on_points(name, at_points(values)))
}

fn mould<'a>(model: &'a Model, frame: &'a Frame) -> Grid<'a> {
    let mut grid = Grid::new(model.mesh.nodes(), model.mesh.triangles())
        .on_points("fill_fraction", frame.fill_fraction.iter().copied())
        .on_points("pressure", frame.pressure.iter().copied())
        .on_points("arrival_time", frame.arrival_time.iter().copied())
        .on_points("age", frame.age.iter().copied())
        .on_points("injection_time", frame.injection_time.iter().copied())
        .on_points("dry_spot", frame.dry_spot.iter().copied());
    let velocities = frame.velocity.iter().copied();
    grid = match model.storage.compression {
        Compression::Rounded => grid.on_cells("velocity", velocities.map(single)),
        Compression::Lossless | Compression::None => grid.on_cells("velocity", velocities),
    };
    grid = grid
        .on_cells("thickness", frame.thickness.iter().copied())
        .on_cells("fibre_fraction", frame.fibre_fraction.iter().copied())
        .on_cells("zone", model.preforms.iter().map(|preform| preform.zone as i32));
    for (name, field) in [
        ("viscosity", &frame.viscosity),
        ("cure", &frame.cure),
        ("temperature", &frame.temperature),
        ("peak_temperature", &frame.peak_temperature),
        ("arrival_time_top", &frame.arrival_time_top),
        ("arrival_time_bottom", &frame.arrival_time_bottom),
    ] {
        if let Some(values) = field {
            grid = grid.on_points(name, values.iter().copied());
        }
    }
    grid
}

/// Chains as line cells. Each cell has the number of its chain.
fn lines<'a>(chains: impl Iterator<Item = &'a FrontChain>, rounded: bool) -> Grid<'a> {
    let (mut points, mut cells, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
    for (chain, number) in chains.zip(0_i32..) {
        let first = points.len();
        points.extend(&chain.line);
        cells.extend((first + 1..points.len()).map(|point| [point - 1, point]));
        numbers.resize(cells.len(), number);
    }
    placed(points.into_iter(), cells, rounded).on_cells("chain", numbers.into_iter())
}

/// In a part with layers, each cell also has its chain's side: 0 for the bottom, and 1 for the top.
fn front(frame: &Frame) -> Grid<'_> {
    let (chains, grid) = (frame.fronts.chains.iter(), lines(frame.fronts.chains.iter(), false));
    if frame.solid.is_none() {
        return grid;
    }
    let sides = chains.flat_map(|chain| {
        std::iter::repeat_n(
            i32::from(chain.side == Some(Side::Top)),
            chain.line.len().saturating_sub(1),
        )
    });
    grid.on_cells("side", Vec::from_iter(sides).into_iter())
}

fn iso_age<'a>(model: &Model, frame: &'a Frame) -> Grid<'a> {
    let all = &frame.fronts.iso_age;
    let ages = all.iter().flat_map(|line| std::iter::repeat_n(line.age, line.chain.line.len()));
    lines(all.iter().map(|line| &line.chain), rounds_places(model))
        .on_points("age", Vec::from_iter(ages).into_iter())
}

fn sawtooth<'a>(model: &'a Model, frame: &Frame) -> Grid<'a> {
    let edges = &frame.fronts.sawtooth;
    let mut nodes = edges.as_flattened().to_vec();
    nodes.sort_unstable();
    nodes.dedup();
    let cells: Vec<[usize; 2]> = edges
        .iter()
        .map(|edge| edge.map(|node| nodes.partition_point(|&other| other < node)))
        .collect();
    let points =
        Vec::from_iter(nodes.iter().map(|&node| model.mesh.surface.nodes[node].to_array()));
    Grid::new(points.into_iter(), cells)
        .on_points("node", nodes.into_iter().map(|node| node as i32))
}

fn particles<'a>(model: &Model, frame: &'a Frame) -> Grid<'a> {
    let all = &frame.particles;
    let cells: Vec<[usize; 1]> = (0..all.len()).map(|point| [point]).collect();
    placed(all.iter().map(|particle| particle.position), cells, rounds_places(model))
        .on_points("age", all.iter().map(|particle| particle.age))
        .on_points("gate", all.iter().map(|particle| particle.gate as i32))
}
