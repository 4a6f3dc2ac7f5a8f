//! The part of a factor that one block of nodes makes.

use std::array::from_fn;
use std::cell::RefCell;

use pulp::{Arch, Simd, WithSimd};

use super::dense::{Dense, LANES, Lanes, Remainder, add, total};
use crate::darcy::Singular;

/// Stands for the unknown of a node that has none.
pub(super) const HELD: u32 = u32::MAX;

thread_local! {
    /// Where a thread makes block after block, which so stays in its cache.
    static WORKSPACE: RefCell<(Dense, Places)> = RefCell::default();
}

#[derive(Debug, Clone, Default)]
pub(super) struct Block {
    /// The unknowns that it eliminates, then those that they reach, in order, then [`HELD`].
    rows: Vec<u32>,
    /// One over the root of each pivot.
    scales: Vec<f64>,
    /// Each column times its scale, from the vector that its pivot is in.
    columns: Vec<Lanes>,
    /// The conductances that it leaves among the rows that it reaches, by columns below the
    /// diagonal. `None` once they have been let go.
    left: Option<Vec<f64>>,
}

impl Block {
    /// Eliminates `pivots`, with what the blocks `below` left and the pivots' own `links`: each is
    /// a place in `pivots`, a later unknown and a conductance. `anchor` gives the pivot of an
    /// unknown that is joined to nothing.
    pub fn new(
        pivots: Vec<u32>,
        links: &[(usize, u32, f64)],
        below: &[&Self],
        anchor: &dyn Fn(u32) -> f64,
    ) -> Result<Self, Singular> {
        WORKSPACE.with_borrow_mut(|(dense, places)| {
            let (count, rows) = (pivots.len(), places.gather(pivots, links, below));
            dense.clear(rows.len(), count);
            for &(pivot, other, conductance) in links {
                dense.join(pivot, places.of(other), conductance);
            }
            let remainders = below.iter().map(|block| Remainder {
                rows: block.reached(),
                conductances: block.left.as_deref().unwrap_or_default(),
            });
            let scales = dense.eliminate(&rows, remainders, &|pivot| anchor(rows[pivot]))?;
            Ok(Self { rows, scales, columns: dense.columns(), left: Some(dense.left()) })
        })
    }

    /// The rows that it reaches but does not eliminate.
    #[inline]
    fn reached(&self) -> &[u32] {
        &self.rows[self.scales.len()..]
    }

    /// Whether it still has what it left, for the block above.
    pub fn is_whole(&self) -> bool {
        self.left.is_some()
    }

    pub fn let_go(&mut self) {
        self.left = None;
    }

    /// The conductances that it leaves from an unknown to a later one, or to [`HELD`].
    pub fn left(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        let rows = self.reached();
        let pairs = (0..rows.len()).flat_map(|j| rows[j + 1..].iter().map(move |&i| (i, j)));
        pairs.zip(self.left.iter().flatten()).map(|((i, j), &g)| (rows[j], i, g))
    }

    /// Passes the sources at its pivots on to the rows that they reach.
    #[inline(always)]
    fn forward(&self, values: &mut [f64], scratch: &mut Vec<f64>) {
        if self.scales.is_empty() {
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
    fn back(&self, values: &mut [f64], scratch: &mut Vec<f64>) {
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
                sums = [sums[1], from_fn(|lane| sums[0][lane] + a[lane] * b[lane])];
            }
            let sum = total(from_fn(|lane| sums[0][lane] + sums[1][lane]));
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

/// Turns sources into pressures, going `up` through some blocks and then `down` through some.
pub(super) fn substitute<'a>(
    up: impl Iterator<Item = &'a Block>,
    down: impl Iterator<Item = &'a Block>,
    values: &mut [f64],
) {
    Arch::new().dispatch(Substitution { up, down, values });
}

/// The work of [`substitute`], which is compiled once for each kind of vector unit.
struct Substitution<'a, Up, Down> {
    up: Up,
    down: Down,
    values: &'a mut [f64],
}

impl<'a, Up, Down> WithSimd for Substitution<'_, Up, Down>
where
    Up: Iterator<Item = &'a Block>,
    Down: Iterator<Item = &'a Block>,
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let mut scratch = Vec::new();
        for block in self.up {
            block.forward(self.values, &mut scratch);
        }
        for block in self.down {
            block.back(self.values, &mut scratch);
        }
    }
}

/// The place of each unknown among the rows of the block that is being made.
#[derive(Default)]
struct Places {
    /// By unknown, after that of [`HELD`]. Any entry may be left over from an earlier block.
    places: Vec<u32>,
    rows: Vec<u32>,
}

impl Places {
    /// The `pivots`, and all that they and the blocks `below` reach.
    fn gather(
        &mut self,
        pivots: Vec<u32>,
        links: &[(usize, u32, f64)],
        below: &[&Block],
    ) -> Vec<u32> {
        self.rows.clear();
        pivots.iter().for_each(|&row| self.add(row));
        below.iter().flat_map(|block| block.reached()).for_each(|&row| self.add(row));
        links.iter().for_each(|link| self.add(link.1));
        self.add(HELD);
        // The rows from below are in order already, which this sort makes use of.
        self.rows[pivots.len()..].sort();
        for (place, &row) in (0..).zip(&self.rows).skip(pivots.len()) {
            self.places[row.wrapping_add(1) as usize] = place;
        }
        self.rows.clone()
    }

    #[inline]
    fn add(&mut self, row: u32) {
        let index = row.wrapping_add(1) as usize;
        if index >= self.places.len() {
            self.places.resize(index + 1, 0);
        }
        if self.rows.get(self.places[index] as usize) != Some(&row) {
            self.places[index] = self.rows.len() as u32;
            self.rows.push(row);
        }
    }

    #[inline]
    fn of(&self, row: u32) -> usize {
        self.places[row.wrapping_add(1) as usize] as usize
    }
}
