//! The dense part of a factor that one block of nodes makes.
//!
//! It is kept as conductances. All that is held counts as one more node, and a pivot is the sum of
//! its column. That involves no cancellation, whatever the contrast in permeability.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use super::{HELD, Singular};

/// Columns are stored, and worked on, in vectors of this length.
const LANES: usize = 4;
/// Columns are eliminated one by one in panels of this width, with a matrix product between panels.
const PANEL: usize = 32;

type Lanes = [f64; LANES];

#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    /// The unknowns that it eliminates, then those that they reach, in order, then [`HELD`].
    rows: Vec<u32>,
    /// One over the root of each pivot.
    scales: Vec<f64>,
    /// Each column times its scale, from the vector that its pivot is in.
    columns: Vec<Lanes>,
    /// The conductances that it leaves among the rows that it reaches: a square's lower triangle.
    /// Empty once it has been let go.
    left: Vec<f64>,
}

impl Block {
    /// Eliminates `pivots`, with what the blocks `below` left and the pivots' own `links`: each is
    /// a place in `pivots`, a later unknown and a conductance. `anchor` gives the pivot of an
    /// unknown that is joined to nothing.
    #[inline(always)]
    pub fn new(
        pivots: Vec<u32>,
        links: &[(usize, u32, f64)],
        below: &[&Self],
        anchor: impl Fn(u32) -> f64,
    ) -> Result<Self, Singular> {
        let (count, rows) = (pivots.len(), rows(pivots, links, below));
        let mut dense = Dense::new(rows.len(), count);
        dense.gather(&rows, links, below);
        let scales = dense.eliminate(|pivot| anchor(rows[pivot]))?;
        let stride = dense.stride / LANES;
        let mut columns = Vec::with_capacity((0..count).map(|j| stride - j / LANES).sum());
        for (j, column) in dense.pivots.as_chunks().0.chunks_exact(stride).enumerate() {
            columns.extend_from_slice(&column[j / LANES..]);
        }
        Ok(Self { rows, scales, columns, left: dense.rest })
    }

    /// The rows that it reaches but does not eliminate.
    #[inline]
    pub fn reached(&self) -> &[u32] {
        &self.rows[self.scales.len()..]
    }

    /// Whether it still has what it left, for the block above.
    pub fn is_whole(&self) -> bool {
        !self.left.is_empty()
    }

    pub fn let_go(&mut self) {
        self.left = Vec::new();
    }

    /// The conductances that it leaves between two unknowns.
    pub fn left(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        let reached = self.reached();
        let pairs =
            (0..reached.len()).flat_map(|j| (j + 1..reached.len() - 1).map(move |i| (i, j)));
        pairs.map(|(i, j)| (reached[i], reached[j], self.left[j * reached.len() + i]))
    }

    /// Passes the sources at its pivots on to the rows that they reach.
    #[inline(always)]
    pub fn forward(&self, values: &mut [f64], scratch: &mut Vec<f64>) {
        if self.rows[..self.scales.len()].iter().all(|&row| values[row as usize] == 0.0) {
            return;
        }
        let (own, mut columns) = (self.fetch(values, scratch), &self.columns[..]);
        for (j, scale) in self.scales.iter().enumerate() {
            let value = own[j / LANES][j % LANES] * scale;
            values[self.rows[j] as usize] = value;
            let rest = &mut own[j / LANES..];
            let column;
            (column, columns) = columns.split_at(rest.len());
            rest.iter_mut().zip(column).for_each(|(sum, lanes)| add(sum, value, lanes));
        }
        let passed = self.rows.iter().zip(&*scratch).take(self.rows.len() - 1);
        passed.skip(self.scales.len()).for_each(|(&row, &value)| values[row as usize] = value);
    }

    /// Finds the pressures at its pivots, from those at the rows that they reach.
    #[inline(always)]
    pub fn back(&self, values: &mut [f64], scratch: &mut Vec<f64>) {
        if self.scales.is_empty() {
            return;
        }
        let (own, mut columns) = (self.fetch(values, scratch), &self.columns[..]);
        for (j, scale) in self.scales.iter().enumerate().rev() {
            let (rest, mut sums) = (&own[j / LANES..], [[0.0; LANES]; 2]);
            let column;
            (columns, column) = columns.split_at(columns.len() - rest.len());
            // The value that was found last is needed last.
            for (a, b) in rest.iter().zip(column).rev() {
                sums = [sums[1], std::array::from_fn(|lane| sums[0][lane] + a[lane] * b[lane])];
            }
            let sum = total(std::array::from_fn(|lane| sums[0][lane] + sums[1][lane]));
            let value = (own[j / LANES][j % LANES] + sum) * scale;
            (own[j / LANES][j % LANES], values[self.rows[j] as usize]) = (value, value);
        }
    }

    /// The values of its rows.
    #[inline(always)]
    fn fetch<'a>(&self, values: &[f64], scratch: &'a mut Vec<f64>) -> &'a mut [Lanes] {
        scratch.clear();
        scratch.extend(self.rows[..self.rows.len() - 1].iter().map(|&row| values[row as usize]));
        scratch.resize(self.rows.len().next_multiple_of(LANES), 0.0);
        scratch.as_chunks_mut().0
    }
}

/// The pivots, and all that they and the blocks below reach.
#[inline(always)]
fn rows(mut rows: Vec<u32>, links: &[(usize, u32, f64)], below: &[&Block]) -> Vec<u32> {
    let (count, last) = (rows.len(), rows.last().copied());
    let reached = below.iter().flat_map(|block| block.reached()).copied();
    let linked = links.iter().map(|link| link.1);
    rows.reserve(links.len() + below.iter().map(|block| block.reached().len()).sum::<usize>() + 1);
    rows.extend(reached.chain(linked).filter(|&row| Some(row) > last && row != HELD));
    rows[count..].sort_unstable();
    rows.push(HELD);
    rows.dedup();
    rows.shrink_to_fit();
    rows
}

/// A lower triangle of conductances, by columns.
struct Dense {
    size: usize,
    count: usize,
    /// The first `count` columns, `stride` apart.
    pivots: Vec<f64>,
    stride: usize,
    /// The square of the other rows and columns.
    rest: Vec<f64>,
}

impl Dense {
    #[inline(always)]
    fn new(size: usize, count: usize) -> Self {
        let stride = size.next_multiple_of(LANES);
        let (pivots, rest) = (vec![0.0; stride * count], vec![0.0; (size - count).pow(2)]);
        Self { size, count, pivots, stride, rest }
    }

    #[inline(always)]
    fn gather(&mut self, rows: &[u32], links: &[(usize, u32, f64)], below: &[&Block]) {
        for &(pivot, other, conductance) in links {
            let place = rows.partition_point(|&row| row < other);
            self.pivots[pivot * self.stride + place] += conductance;
        }
        let mut places = Vec::with_capacity(rows.len());
        for block in below {
            places.clear();
            places.resize(block.reached().len() + 1, 0);
            let mut found = 0;
            for (place, row) in rows.iter().enumerate() {
                places[found] = place;
                found += usize::from(block.reached()[found] == *row);
            }
            places.pop();
            for (j, from) in block.left.chunks_exact(places.len()).enumerate() {
                let (to, first) = match places[j].checked_sub(self.count) {
                    None => (&mut self.pivots[places[j] * self.stride..], 0),
                    Some(column) => {
                        (&mut self.rest[column * (self.size - self.count)..], self.count)
                    }
                };
                for (place, conductance) in places[j + 1..].iter().zip(&from[j + 1..]) {
                    to[place - first] += conductance;
                }
            }
        }
    }

    /// Eliminates the first columns, which are left scaled. Returns their scales.
    #[inline(always)]
    fn eliminate(&mut self, anchor: impl Fn(usize) -> f64) -> Result<Vec<f64>, Singular> {
        let Self { size, count, stride, .. } = *self;
        let mut scales = Vec::with_capacity(count);
        for first in (0..count).step_by(PANEL) {
            let width = PANEL.min(count - first);
            let (done, panel) = self.pivots.split_at_mut(first * stride);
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
                let pivot = catch_up(column, first + j, before.chunks_exact(stride / LANES));
                let is_alone = pivot == 0.0 && column.as_flattened().iter().all(|&c| c == 0.0);
                let scale = if is_alone { anchor(first + j) } else { pivot }.sqrt().recip();
                if !scale.is_finite() {
                    return Err(Singular);
                }
                // Couplings die away along a thin strip, and subnormal numbers are slow.
                for entry in column.as_flattened_mut() {
                    *entry = if entry.abs() > 1e-60 * pivot { *entry * scale } else { 0.0 };
                }
                scales.push(scale);
            }
        }
        let others = size - count;
        if count > 0 && others > 1 {
            let left = MatRef::from_column_major_slice(&self.pivots, stride, count);
            let left = left.subrows(count, others);
            let rest = MatMut::from_column_major_slice_mut(&mut self.rest, others, others);
            let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            let right = left.transpose();
            triangular::matmul(rest, lower, Accum::Add, left, whole, right, whole, 1.0, Par::Seq);
        }
        Ok(scales)
    }
}

/// Adds to the column of `pivot` what eliminating the columns `before` gives it. Returns its sum.
/// `column` starts at the vector that the pivot is in.
#[inline(always)]
fn catch_up<'a>(
    column: &mut [Lanes],
    pivot: usize,
    before: impl Iterator<Item = &'a [Lanes]>,
) -> f64 {
    let (vector, lane) = (pivot / LANES, pivot % LANES);
    for earlier in before {
        let factor = earlier[vector][lane];
        if factor != 0.0 {
            column.iter_mut().zip(&earlier[vector..]).for_each(|(sum, c)| add(sum, factor, c));
        }
    }
    column[0] = std::array::from_fn(|k| if k > lane { column[0][k] } else { 0.0 });
    let mut sums = [0.0; LANES];
    column.iter().for_each(|lanes| add(&mut sums, 1.0, lanes));
    total(sums)
}

#[inline(always)]
fn add(sums: &mut Lanes, factor: f64, lanes: &Lanes) {
    *sums = std::array::from_fn(|lane| sums[lane] + factor * lanes[lane]);
}

#[inline(always)]
fn total([a, b, c, d]: Lanes) -> f64 {
    (a + c) + (b + d)
}
