//! The fronts of one run, as each method draws them.

use std::time::Instant;

use glam::DVec3;

use super::trace::Trace;
use crate::front::{self, FrontChain};
use crate::mesh::Surface;
use crate::summary::FrameRecord;
use crate::{Frame, Model, Result, Simulation};

/// The fronts of one frame.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    pub time: f64,
    pub filled_fraction: f64,
    pub sawtooth: Trace,
    pub contour: Trace,
    pub bezier: Trace,
}

/// Runs a model that has a Bézier front and frames. `progress` hears the filled fraction.
pub(super) fn record_run(model: &Model, mut progress: impl FnMut(f64)) -> Result<Vec<Snapshot>> {
    let (mut simulation, mut snapshots, mut spent) = (Simulation::new(model)?, Vec::new(), 0.0);
    while !simulation.is_over() {
        let frame = simulation.proceed(f64::INFINITY)?;
        progress(simulation.filled_fraction());
        let Some(frame) = frame else { continue };
        let before = std::mem::replace(&mut spent, simulation.seconds_spent_on_fronts());
        let record = simulation.records()[snapshots.len()];
        snapshots.push(Snapshot::new(&model.mesh.surface, &frame, record, spent - before));
    }
    Ok(snapshots)
}

/// A run's frame at `time`, or its last if it had ended by then.
pub(super) fn at(run: &[Snapshot], time: f64) -> &Snapshot {
    &run[run[..run.len() - 1].partition_point(|frame| frame.time < time * (1.0 - 1e-12))]
}

impl Snapshot {
    fn new(surface: &Surface, frame: &Frame, record: FrameRecord, cost: f64) -> Self {
        let fill = &frame.fill_fraction;
        let in_runners = record.front_volume.unwrap_or(0.0) - frame.fronts.volume.unwrap_or(0.0);
        let error = |held: f64| (held + in_runners) / record.resin_volume - 1.0;
        let error_with = |wet_part: fn([f64; 3]) -> f64| {
            let held = |(t, nodes): (usize, &[usize; 3])| {
                let pores = surface.area(t) * frame.pore_depth[t];
                pores * wet_part(nodes.map(|node| fill[node]))
            };
            error(surface.triangles.iter().enumerate().map(held).sum())
        };

        let (edges, seconds) = timed(|| front::sawtooth(surface, fill));
        let mut nodes = edges.as_flattened().to_vec();
        nodes.sort_unstable();
        nodes.dedup();
        let sawtooth = Trace {
            lines: edges.iter().map(|edge| edge.map(|node| surface.nodes[node]).into()).collect(),
            points: nodes.len(),
            volume_error: error_with(|fills| f64::from(front::is_behind_sawtooth(fills))),
            cost: seconds,
        };

        let (lines, seconds) = timed(|| front::half_full_contour(surface, fill));
        let vertices = |line: &Vec<DVec3>| line.len() - usize::from(line.first() == line.last());
        let contour = Trace {
            points: lines.iter().map(vertices).sum(),
            lines,
            volume_error: error_with(part_over_half),
            cost: seconds,
        };

        let chains = frame.fronts.chains.iter();
        let controls = |chain: &FrontChain| 2 * chain.curves.len() + usize::from(!chain.closed);
        let bezier = Trace {
            points: chains.clone().map(controls).sum(),
            lines: chains.map(|c| c.line.iter().copied().map(DVec3::from).collect()).collect(),
            volume_error: frame.fronts.volume.map_or(f64::NAN, error),
            cost,
        };
        Self { time: frame.time, filled_fraction: frame.filled_fraction, sawtooth, contour, bezier }
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// The part of a triangle where a linear field with these corner values is at least a half.
fn part_over_half(mut corners: [f64; 3]) -> f64 {
    corners.sort_by(f64::total_cmp);
    let [low, middle, high] = corners.map(|value| value - 0.5);
    match [low, middle, high].map(|value| value >= 0.0) {
        [true, _, _] => 1.0,
        [_, true, _] => 1.0 - low * low / ((middle - low) * (high - low)),
        [_, _, true] => high * high / ((high - low) * (high - middle)),
        _ => 0.0,
    }
}

#[test]
fn the_contour_cuts_a_quarter_off_a_triangle_with_one_odd_corner() {
    let corners = [[0.0; 3], [0.0, 1.0, 0.0], [1.0, 0.5, 0.0], [1.0, 0.0, 1.0], [0.5; 3]];
    assert_eq!(corners.map(part_over_half), [0.0, 0.25, 0.5, 0.75, 1.0]);
}
