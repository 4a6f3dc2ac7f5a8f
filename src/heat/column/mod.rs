//! One column over one step.
//!
//! Where the resin is *flushed* through, what it brings, conduction and reaction are one implicit
//! step, since they nearly cancel. Elsewhere it is moved first, and the column then *soaks* in steps
//! of its own, as short as its error asks. So a runaway costs little where there is none.

mod carry;
pub(super) mod soak;

use super::body::{Body, Slice};
use super::tridiagonal::Tridiagonal;

/// A column is flushed if the resin that comes to it in a step is over this part of what it holds.
/// While the mould fills, steps are short beside any runaway, and a lesser part spares many soaks.
const FLUSHED: f64 = 0.2;
const FLUSHED_IN_FILLING: f64 = 0.01;

/// Temperatures that differ by less than this, in kelvin, are one.
pub(super) const ROUNDING: f64 = 1e-10;

/// The resin that one slice holds and exchanges in a step, by volume.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Traffic {
    pub before: f64,
    pub after: f64,
    /// What comes from other columns and from gates, and that times its temperature and its cure.
    pub inflow: [f64; 3],
    /// What goes on to other columns.
    pub onward: f64,
    /// What leaves the mould.
    pub lost: f64,
}

/// The heat that has come to a column, in joules.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Gains {
    pub from_mould: f64,
    pub from_cure: f64,
}

/// The temperature and the cure of each slice, and the heat that they took to get there.
#[derive(Debug, Clone, Default)]
struct Profile {
    temperature: Vec<f64>,
    cure: Vec<f64>,
    gains: Gains,
}

/// The space that one column after another is worked out in.
pub(super) struct Column<'a> {
    body: &'a Body,
    vertex: usize,
    slices: Vec<Slice>,
    halves: [f64; 2],
    pub traffic: Vec<Traffic>,
    /// The resin that rises from each slice to the next.
    rising: Vec<f64>,
    matrix: Tridiagonal,
    /// The cure that is made in each slice, times its resin, and a change in each temperature.
    made: Vec<f64>,
    change: Vec<f64>,
    trials: [Profile; 2],
}

fn extent<'a>(values: impl IntoIterator<Item = &'a f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], &value: &f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The heat that each of the mould's [`faces`](Body::faces) passes to a `slice` in `dt`, for each
/// kelvin between them. Only the first slice and the `last` touch one.
#[inline]
fn mould_ties(faces: [[f64; 2]; 2], dt: f64, slice: usize, last: usize) -> [f64; 2] {
    [0, 1].map(|face| f64::from(slice == face * last) * dt * faces[face][0])
}

/// The heat that both `faces` give in `dt` to a column whose slices have these `temperatures`.
#[inline]
fn heat_from_mould(faces: [[f64; 2]; 2], dt: f64, temperatures: &[f64]) -> f64 {
    let last = temperatures.len() - 1;
    let through = |face: usize| dt * faces[face][0] * (faces[face][1] - temperatures[face * last]);
    through(0) + through(1)
}

impl<'a> Column<'a> {
    pub fn new(body: &'a Body) -> Self {
        let zeros = || vec![0.0; body.slices];
        Self {
            body,
            vertex: 0,
            slices: Vec::new(),
            halves: [0.0; 2],
            traffic: vec![Traffic::default(); body.slices],
            rising: zeros(),
            matrix: Tridiagonal::default(),
            made: zeros(),
            change: zeros(),
            trials: Default::default(),
        }
    }

    /// Turns to a vertex, whose nodes have these `pores`. Its traffic is left to be set.
    pub fn turn_to(&mut self, vertex: usize, pores: &[f64]) {
        (self.vertex, self.halves) = (vertex, self.body.slice(vertex, pores, &mut self.slices));
    }

    pub fn is_flushed(&self, is_filling: bool) -> bool {
        let sum = |of: fn(&Traffic) -> f64| self.traffic.iter().map(of).sum::<f64>();
        let least = if is_filling { FLUSHED_IN_FILLING } else { FLUSHED };
        sum(|slice| slice.inflow[0]) > least * sum(|slice| slice.after)
    }

    /// The range of some temperatures and of the mould's, where that touches the column.
    fn bounds(temperatures: &[f64], faces: [[f64; 2]; 2]) -> [f64; 2] {
        extent(
            temperatures
                .iter()
                .chain(faces.iter().filter(|face| face[0] > 0.0).map(|face| &face[1])),
        )
    }
}
