//! The dense matrix in which a block is eliminated.
//!
//! It is kept as conductances. All that is held counts as one more node, and a pivot is the sum of
//! its column. That involves no cancellation, whatever the contrast in permeability.

use std::array::from_fn;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use pulp::{Arch, Simd, WithSimd};

use crate::darcy::Singular;

/// Columns are stored, and worked on, in vectors of this length.
pub(super) const LANES: usize = 4;
/// Columns are eliminated one by one in panels of this width, with a matrix product between panels.
const PANEL: usize = 32;

/// A coupling that is less than this part of its pivot is dropped. Couplings die away along a thin
/// strip, and subnormal numbers are slow.
pub(crate) const NEGLIGIBLE: f64 = 1e-60;

pub(super) type Lanes = [f64; LANES];

/// A lower triangle of conductances.
#[derive(Default)]
pub(super) struct Dense {
    size: usize,
    /// The number of columns to eliminate.
    count: usize,
    /// By columns, `stride` apart.
    values: Vec<f64>,
    stride: usize,
    runs: Vec<Run>,
}

/// What an earlier elimination left: see [`Dense::left`].
pub(super) struct Remainder<'a> {
    pub rows: &'a [u32],
    pub conductances: &'a [f64],
}

/// Rows of a remainder, up to `end`, that lie together here too, `shift` further down.
#[derive(Clone, Copy)]
struct Run {
    end: usize,
    shift: usize,
}

impl Dense {
    /// Starts on a matrix of zeros.
    pub fn clear(&mut self, size: usize, count: usize) {
        (self.size, self.count, self.stride) = (size, count, size.next_multiple_of(LANES));
        self.values.clear();
        self.values.resize(self.stride * size, 0.0);
    }

    #[inline]
    pub fn join(&mut self, column: usize, row: usize, conductance: f64) {
        self.values[column * self.stride + row] += conductance;
    }

    /// Adds the `remainders`, whose rows are among these `rows`, and eliminates the first columns.
    /// Returns one over the root of each pivot. `anchor` gives that of a column of zeros.
    pub fn eliminate<'a>(
        &mut self,
        rows: &[u32],
        remainders: impl Iterator<Item = Remainder<'a>>,
        anchor: &dyn Fn(usize) -> f64,
    ) -> Result<Vec<f64>, Singular> {
        Arch::new().dispatch(Elimination { dense: self, rows, remainders, anchor })
    }

    /// The eliminated columns over the roots of their pivots, each from its pivot's vector on.
    pub fn columns(&self) -> Vec<Lanes> {
        let stride = self.stride / LANES;
        let mut columns = Vec::with_capacity((0..self.count).map(|j| stride - j / LANES).sum());
        for (j, column) in self.values.as_chunks().0.chunks(stride).enumerate().take(self.count) {
            columns.extend_from_slice(&column[j / LANES..]);
        }
        columns
    }

    /// The other columns, below the diagonal.
    pub fn left(&self) -> Vec<f64> {
        let others = self.size - self.count;
        let mut left = Vec::with_capacity(others * (others - 1) / 2);
        for j in self.count..self.size {
            left.extend_from_slice(&self.values[j * self.stride..][j + 1..self.size]);
        }
        left
    }

    #[inline(always)]
    fn gather(&mut self, rows: &[u32], Remainder { rows: own, mut conductances }: Remainder) {
        self.runs.clear();
        let mut place = 0;
        for (index, row) in own.iter().enumerate() {
            while rows[place] != *row {
                place += 1;
            }
            match self.runs.last_mut() {
                Some(run) if run.shift == place - index => run.end += 1,
                _ => self.runs.push(Run { end: index + 1, shift: place - index }),
            }
            place += 1;
        }
        let mut runs = &self.runs[..];
        for j in 0..own.len() {
            runs = &runs[usize::from(runs[0].end == j)..];
            let (column, mut start) =
                (&mut self.values[(j + runs[0].shift) * self.stride..], j + 1);
            for run in runs {
                let part;
                (part, conductances) = conductances.split_at(run.end - start);
                let sums = &mut column[start + run.shift..run.end + run.shift];
                sums.iter_mut().zip(part).for_each(|(sum, conductance)| *sum += conductance);
                start = run.end;
            }
        }
    }

    #[inline(always)]
    fn factorise(&mut self, anchor: impl Fn(usize) -> f64) -> Result<Vec<f64>, Singular> {
        let Self { size, count, stride, .. } = *self;
        let mut scales = Vec::with_capacity(count);
        for first in (0..count).step_by(PANEL) {
            let width = PANEL.min(count - first);
            let (done, panel) = self.values.split_at_mut(first * stride);
            if first > 0 {
                let done = MatRef::from_column_major_slice(done, stride, first);
                let (done, rows) = (done.subrows(first, size - first), first..size);
                let panel = MatMut::from_column_major_slice_mut(
                    &mut panel[..width * stride],
                    stride,
                    width,
                );
                let right = done.subrows(0, width).transpose();
                matmul(panel.get_mut(rows, ..), Accum::Add, done, right, 1.0, Par::Seq);
            }
            for j in 0..width {
                let (before, column) = panel.as_chunks_mut().0.split_at_mut(j * stride / LANES);
                let column = &mut column[(first + j) / LANES..stride / LANES];
                let pivot = catch_up(column, first + j, before, stride / LANES);
                let is_alone = pivot == 0.0 && column.as_flattened().iter().all(|&c| c == 0.0);
                let scale = if is_alone { anchor(first + j) } else { pivot }.sqrt().recip();
                if !scale.is_finite() {
                    return Err(Singular);
                }
                for entry in column.as_flattened_mut() {
                    *entry = if entry.abs() > NEGLIGIBLE * pivot { *entry * scale } else { 0.0 };
                }
                scales.push(scale);
            }
        }
        let others = size - count;
        if count > 0 && others > 1 {
            let all = MatMut::from_column_major_slice_mut(&mut self.values, stride, size);
            let (left, rest) = all.subrows_mut(count, others).split_at_col_mut(count);
            let left = left.as_ref();
            let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            let right = left.transpose();
            triangular::matmul(rest, lower, Accum::Add, left, whole, right, whole, 1.0, Par::Seq);
        }
        Ok(scales)
    }
}

/// The work of [`Dense::eliminate`], which is compiled once for each kind of vector unit.
struct Elimination<'a, Remainders> {
    dense: &'a mut Dense,
    rows: &'a [u32],
    remainders: Remainders,
    anchor: &'a dyn Fn(usize) -> f64,
}

impl<'a, Remainders: Iterator<Item = Remainder<'a>>> WithSimd for Elimination<'_, Remainders> {
    type Output = Result<Vec<f64>, Singular>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        for remainder in self.remainders {
            self.dense.gather(self.rows, remainder);
        }
        self.dense.factorise(self.anchor)
    }
}

/// Adds to the column of `pivot` what eliminating the columns `before` gives it. Returns its sum.
/// `column` starts at the vector that the pivot is in.
#[inline(always)]
fn catch_up(column: &mut [Lanes], pivot: usize, before: &[Lanes], stride: usize) -> f64 {
    let (vector, lane, length) = (pivot / LANES, pivot % LANES, column.len());
    let mut rest = before;
    while let Some(four) = rest.split_off(..4 * stride) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| &four[k * stride + vector..][..length]);
        let [p, q, r, s] = [a[0][lane], b[0][lane], c[0][lane], d[0][lane]];
        for ((((sum, a), b), c), d) in column.iter_mut().zip(a).zip(b).zip(c).zip(d) {
            *sum = from_fn(|k| sum[k] + ((p * a[k] + q * b[k]) + (r * c[k] + s * d[k])));
        }
    }
    while let Some(earlier) = rest.split_off(..stride) {
        let factor = earlier[vector][lane];
        column.iter_mut().zip(&earlier[vector..]).for_each(|(sum, c)| add(sum, factor, c));
    }
    column[0] = from_fn(|k| if k > lane { column[0][k] } else { 0.0 });
    let mut sums = [0.0; LANES];
    column.iter().for_each(|lanes| add(&mut sums, 1.0, lanes));
    total(sums)
}

#[inline(always)]
pub(super) fn add(sums: &mut Lanes, factor: f64, lanes: &Lanes) {
    *sums = from_fn(|lane| sums[lane] + factor * lanes[lane]);
}

#[inline(always)]
pub(super) fn total([a, b, c, d]: Lanes) -> f64 {
    (a + c) + (b + d)
}
