//! A dense network of conductances from which nodes are eliminated one at a time.
//!
//! Eliminating node k adds cᵢ cⱼ / Σc between every two others, where c is k's column. Those
//! updates wait in a panel and are applied with one matrix product; until then only the column in
//! use is corrected. The diagonal is never kept: taking the pivot as Σc involves no cancellation,
//! and conserves flow to rounding whatever the contrast in permeability.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::darcy::NEGLIGIBLE;

/// From this width on, the product is cut into strips for several threads.
const WIDE: usize = 448;
/// The columns in one strip.
const STRIP: usize = 96;
/// How many eliminations wait for one product, on a narrow front and on a wide one. More make the
/// product quicker, and the correction of each column slower.
const PANEL: [usize; 2] = [24, 64];

#[derive(Debug, Default)]
pub(super) struct Schur {
    /// The lower triangle, by columns `stride` apart.
    matrix: Vec<f64>,
    /// The columns c/√Σc of the eliminations that are waiting.
    panel: Vec<f64>,
    waiting: usize,
    len: usize,
    stride: usize,
    /// The nodes from this one on have nothing in the matrix, but for the `joins` since the last product.
    fresh: usize,
    joins: Vec<[usize; 2]>,
}

impl Schur {
    pub fn new() -> Self {
        Self { fresh: usize::MAX, ..Self::default() }
    }

    /// Adds a node that is joined to nothing.
    pub fn push(&mut self) {
        if self.len == self.stride {
            // An odd number of cache lines keeps a row from landing in one set of the cache.
            let stride = 8 * (((self.len + self.len / 4) / 8 + 4) | 1);
            let widen = |old: &[f64], columns: usize| {
                let mut new = vec![0.0; stride * columns];
                for (to, from) in new.chunks_mut(stride).zip(old.chunks(self.stride.max(1))) {
                    to[..from.len()].copy_from_slice(from);
                }
                new
            };
            self.matrix = widen(&self.matrix, stride);
            self.panel = widen(&self.panel, PANEL[usize::from(stride >= WIDE)]);
            self.stride = stride;
        }
        self.len += 1;
    }

    #[inline]
    fn at(&mut self, i: usize, j: usize) -> &mut f64 {
        &mut self.matrix[i.min(j) * self.stride + i.max(j)]
    }

    pub fn join(&mut self, i: usize, j: usize, conductance: f64) {
        *self.at(i, j) += conductance;
        if i.max(j) >= self.fresh {
            self.joins.push([i, j]);
        }
    }

    /// Eliminates node `k`, which is left joined to nothing. `shares` gets the part of k's inflow
    /// that each node takes over. Returns k's total conductance.
    #[inline(always)]
    pub fn eliminate(&mut self, k: usize, shares: &mut Vec<f64>) -> f64 {
        let (len, stride) = (self.len, self.stride);
        shares.resize(len, 0.0);
        let (left, below) = shares.split_at_mut(k);
        for (share, column) in left.iter_mut().zip(self.matrix.chunks_exact_mut(stride)) {
            *share = std::mem::take(&mut column[k]);
        }
        let own = &mut self.matrix[k * stride + k..k * stride + len];
        below.copy_from_slice(own);
        own.fill(0.0);
        self.joins.retain(|ends| !ends.contains(&k));
        self.add_waiting(k, shares);
        shares[k] = 0.0;

        let total = sum(shares);
        let inverse = if total > 0.0 { total.recip() } else { 0.0 };
        let root = total.max(0.0).sqrt();
        let next = &mut self.panel[self.waiting * stride..][..len];
        for (entry, share) in next.iter_mut().zip(shares) {
            *share = if (*share * inverse).abs() > NEGLIGIBLE { *share * inverse } else { 0.0 };
            *entry = *share * root;
        }
        self.waiting += 1;
        if self.waiting * stride == self.panel.len() {
            self.flush();
        }
        total
    }

    /// Adds the waiting updates to column `k`, and takes node `k` out of them.
    #[inline(always)]
    fn add_waiting(&mut self, k: usize, column: &mut [f64]) {
        let (len, stride) = (self.len, self.stride);
        // Columns past the waiting ones are zero, so they can go four at a time.
        let used = &mut self.panel[..self.waiting.next_multiple_of(4) * stride];
        for four in used.chunks_exact_mut(4 * stride) {
            let [p, q, r, s] = [0, 1, 2, 3].map(|i| std::mem::take(&mut four[i * stride + k]));
            let [a, b, c, d] = [0, 1, 2, 3].map(|i| &four[i * stride..][..len]);
            for ((((entry, a), b), c), d) in column.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *entry += (p * a + q * b) + (r * c + s * d);
            }
        }
    }

    /// Applies the waiting updates.
    fn flush(&mut self) {
        let (len, stride) = (self.len, self.stride);
        self.fresh = len;
        self.joins.clear();
        if self.waiting == 0 {
            return;
        }
        let panel =
            MatRef::from_column_major_slice_with_stride(&self.panel, len, self.waiting, stride);
        let width = if len < WIDE { len } else { STRIP };
        let update = |(strip, values): (usize, &mut [f64])| {
            let (first, columns) = (strip * width, values.len() / stride);
            let strip = MatMut::from_column_major_slice_mut(values, stride, columns);
            let (square, below) = strip.subrows_mut(first, len - first).split_at_row_mut(columns);
            let (top, rest) = panel.subrows(first, len - first).split_at_row(columns);
            let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            let right = top.transpose();
            triangular::matmul(square, lower, Accum::Add, top, whole, right, whole, 1.0, Par::Seq);
            matmul(below, Accum::Add, rest, right, 1.0, Par::Seq);
        };
        let used = &mut self.matrix[..len * stride];
        if len < WIDE {
            update((0, used));
        } else {
            used.par_chunks_mut(width * stride).enumerate().for_each(update);
        }
        self.panel[..self.waiting * stride].fill(0.0);
        self.waiting = 0;
    }

    /// Moves the last node into `vacant`, which is joined to nothing, and drops the last place.
    pub fn swap_remove(&mut self, vacant: usize) {
        self.len -= 1;
        let last = self.len;
        // A row is slow to go along, and the last node has usually only just come.
        if last < self.fresh || self.joins.as_flattened().contains(&last) {
            for other in 0..=last {
                let moved = std::mem::take(self.at(last, other));
                if other != last && other != vacant && vacant != last {
                    *self.at(vacant, other) = moved;
                }
            }
            self.fresh = last;
            self.joins.clear();
        }
        for column in self.panel.chunks_exact_mut(self.stride).take(self.waiting) {
            column.swap(vacant, last);
        }
    }

    /// The flow into each node when they are at `potential`.
    pub fn inflow(&mut self, potential: &[f64]) -> Vec<f64> {
        self.flush();
        let mut inflow = vec![0.0; self.len];
        for j in 0..self.len {
            let column = &self.matrix[j * self.stride..][j + 1..self.len];
            let (own, others) = inflow[j..].split_at_mut(1);
            for ((other, conductance), level) in
                others.iter_mut().zip(column).zip(&potential[j + 1..])
            {
                let flow = conductance * (potential[j] - level);
                *other += flow;
                own[0] -= flow;
            }
        }
        inflow
    }
}

/// A sum in eight lanes, which the compiler may then vectorise.
#[inline(always)]
fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        for (lane, value) in lanes.iter_mut().zip(chunk) {
            *lane += value;
        }
    }
    lanes.iter().chain(rest).sum()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn elimination_in_any_order_gives_the_star_mesh_transform() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        let (mut schur, mut plain) = (Schur::new(), Vec::<Vec<f64>>::new());
        for round in 0..300 {
            schur.push();
            plain.iter_mut().for_each(|row| row.push(0.0));
            let new = plain.len();
            plain.push(vec![0.0; new + 1]);
            (new.saturating_sub(3)..new).for_each(|other| {
                let conductance = random.random();
                schur.join(new, other, conductance);
                (plain[new][other], plain[other][new]) = (conductance, conductance);
            });
            if round % 3 == 2 {
                let k = random.random_range(0..new);
                let (column, total) = (plain[k].clone(), plain[k].iter().sum::<f64>());
                for (i, row) in plain.iter_mut().enumerate() {
                    (0..=new)
                        .filter(|&j| j != i)
                        .for_each(|j| row[j] += column[i] * column[j] / total);
                    row.swap_remove(k);
                }
                plain.swap_remove(k);
                assert!((schur.eliminate(k, &mut Vec::new()) / total - 1.0).abs() < 1e-12);
                schur.swap_remove(k);
            }
        }
        let potential: Vec<f64> = plain.iter().map(|_| random.random()).collect();
        for (i, inflow) in schur.inflow(&potential).into_iter().enumerate() {
            let flows =
                plain[i].iter().zip(&potential).map(|(g, other)| g * (other - potential[i]));
            assert!((inflow - flows.sum::<f64>()).abs() < 1e-12);
        }
    }
}
