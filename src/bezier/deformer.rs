//! Shape deformation with one factorisation for every coordinate and every step (T-BSD).

use super::band::Band;
use super::chain::Shape;
use super::layout::{Condition, Value};
use super::vector::{add_scaled, are_finite, extent, length, scaled, sub};
use super::{Chain, Error, Layout, bernstein};

/// How far a hard constraint may be missed, as a part of the coordinates.
pub(super) const MET: f64 = 1e-9;

/// A factored [`Layout`], which deforms any chain of its shape in any dimension.
///
/// It finds the moves ε of the control points that minimise Σ ∫ ‖Σ εᵢ Bᵢ(u)‖² du over the curves,
/// plus the soft targets' weighted squared misses, and meet the hard constraints. That takes time
/// linear in the number of curves.
///
/// ```
/// use wetout::bezier::{Chain, Curve, Error, Layout};
///
/// let line = Chain::open([Curve::new([[0.0, 0.0], [2.0, 0.0]])?])?;
/// let deformer = Layout::new(&line).hard(0.0).hard(0.5).hard(1.0).factor()?;
/// let tilted = deformer.deform(&line, &[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]])?;
/// assert!((tilted.point(0.25)[1] - 0.5).abs() < 1e-12);
/// // A curve of degree one cannot bend.
/// let bent = deformer.deform(&tilted, &[[0.0, 0.0], [1.0, 1.0], [2.0, 0.0]]);
/// assert!(matches!(bent, Err(Error::Contradiction { .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Deformer {
    layout: Layout,
    rows: Rows,
    band: Band,
    /// The hard conditions that follow from the others, or else contradict them.
    redundant: Vec<usize>,
}

/// Where each unknown stands in the system.
#[derive(Debug, Clone)]
struct Rows {
    of_points: Vec<usize>,
    /// For each hard condition, its multiplier.
    of_conditions: Vec<Option<usize>>,
    count: usize,
}

impl Layout {
    /// Factors the system, in time linear in the number of curves.
    pub fn factor(self) -> Result<Deformer, Error> {
        Deformer::new(self.completed()?)
    }
}

impl Deformer {
    fn new(layout: Layout) -> Result<Self, Error> {
        let rows = Rows::new(&layout);
        let (band, redundant) = Band::factor(rows.count, |add| {
            add_gram_matrix(&layout.shape, &rows, add);
            add_conditions(&layout, &rows, add);
        })?;
        let is_redundant = |row| redundant.binary_search(&row).is_ok();
        let redundant = (0..layout.conditions.len())
            .filter(|&condition| rows.of_conditions[condition].is_some_and(is_redundant))
            .collect();
        Ok(Self { layout, rows, band, redundant })
    }

    /// The chain nearest to `chain` that meets the goals, given in the layout's order.
    ///
    /// Hard constraints may repeat each other. If they cannot all hold, the error is
    /// [`Error::Contradiction`].
    pub fn deform<const D: usize>(
        &self,
        chain: &Chain<D>,
        goals: &[[f64; D]],
    ) -> Result<Chain<D>, Error> {
        self.fits(chain)?;
        if goals.len() != self.layout.goals {
            return Err(Error::WrongGoals { expected: self.layout.goals, given: goals.len() });
        }
        let wanted = |condition: &Condition| match condition.value {
            Value::Goal(goal) => goals[goal],
            Value::Kept => self.sum(condition, chain),
            Value::Zero => [0.0; D],
        };
        let mut loads = self.loads();
        for (condition, row) in self.layout.conditions.iter().zip(&self.rows.of_conditions) {
            let miss = sub(wanted(condition), self.sum(condition, chain));
            if let Some(row) = *row {
                loads[row] = miss;
            } else if let Some(weight) = condition.weight {
                for &(point, coefficient) in &self.layout.terms[condition.terms.clone()] {
                    self.load(&mut loads, point, scaled(weight * coefficient, miss));
                }
            }
        }
        let deformed = self.solve(loads).0.scaled_onto(1.0, chain);
        if !are_finite(&deformed.points) {
            return Err(Error::NotFinite);
        }
        if !self.redundant.is_empty() {
            let allowed = MET * extent(&chain.points).max(extent(goals));
            let mut unchecked = self.redundant.iter().map(|&k| &self.layout.conditions[k]);
            let miss = |condition| length(sub(wanted(condition), self.sum(condition, &deformed)));
            if let Some(missed) = unchecked.find(|&c| miss(c).is_nan() || miss(c) > allowed) {
                return Err(Error::Contradiction { at: missed.at });
            }
        }
        Ok(deformed)
    }

    /// How the control points give way to `forces`, listed curve by curve with each joint twice,
    /// while every hard constraint goes on holding; and the work that the forces do.
    pub(crate) fn response<const D: usize>(
        &self,
        forces: impl IntoIterator<Item = [f64; D]>,
    ) -> (Chain<D>, f64) {
        let points = self.layout.shape.joints.windows(2).flat_map(|ends| ends[0]..=ends[1]);
        let mut loads = self.loads();
        points.zip(forces).for_each(|(point, force)| self.load(&mut loads, point, force));
        self.solve(loads)
    }

    pub(super) fn fits<const D: usize>(&self, chain: &Chain<D>) -> Result<(), Error> {
        if chain.shape == self.layout.shape { Ok(()) } else { Err(Error::WrongChain) }
    }

    /// A right-hand side of zeros.
    pub(super) fn loads<const D: usize>(&self) -> Vec<[f64; D]> {
        vec![[0.0; D]; self.rows.count]
    }

    /// Adds a force on one control point.
    #[inline]
    pub(super) fn load<const D: usize>(
        &self,
        loads: &mut [[f64; D]],
        point: usize,
        force: [f64; D],
    ) {
        let load = &mut loads[self.rows.of_points[point]];
        *load = add_scaled(*load, 1.0, force);
    }

    /// The moves of the control points, and the work that the loads do.
    pub(super) fn solve<const D: usize>(&self, mut loads: Vec<[f64; D]>) -> (Chain<D>, f64) {
        let work = self.band.solve(&mut loads);
        let points = self.rows.of_points.iter().map(|&row| loads[row]).collect();
        (Chain { shape: self.layout.shape.clone(), points }, work)
    }

    fn sum<const D: usize>(&self, condition: &Condition, chain: &Chain<D>) -> [f64; D] {
        let terms = self.layout.terms[condition.terms.clone()].iter();
        terms.fold([0.0; D], |sum, &(point, factor)| add_scaled(sum, factor, chain.points[point]))
    }
}

impl Rows {
    /// Orders the unknowns along the chain, each multiplier just after the last of its points.
    /// A closed chain is taken from both ends in turn, which makes its cyclic matrix banded too.
    fn new(layout: &Layout) -> Self {
        let (distinct, closed) = (layout.shape.distinct(), layout.shape.closed);
        let rank = |point: usize| {
            if closed { (2 * point).min(2 * (distinct - point) - 1) } else { point }
        };
        let last_rank = |condition: &Condition| {
            let ranks = layout.terms[condition.terms.clone()].iter().map(|term| rank(term.0));
            ranks.max().filter(|_| condition.weight.is_none())
        };
        let mut starts = vec![1; distinct + 1];
        starts[0] = 0;
        layout.conditions.iter().filter_map(last_rank).for_each(|rank| starts[rank + 1] += 1);
        for rank in 0..distinct {
            starts[rank + 1] += starts[rank];
        }
        let points = 0..distinct + usize::from(closed);
        let of_points = points.map(|point| starts[rank(point % distinct)]).collect();
        let mut take_row = |rank: usize| {
            starts[rank] += 1;
            starts[rank]
        };
        let of_conditions =
            layout.conditions.iter().map(|c| last_rank(c).map(&mut take_row)).collect();
        Self { of_points, of_conditions, count: starts[distinct] }
    }
}

fn add_gram_matrix(shape: &Shape, rows: &Rows, add: &mut dyn FnMut(usize, usize, f64)) {
    let mut gram = Vec::new();
    for curve in 0..shape.curves() {
        let n = shape.degree(curve);
        let pairs = (0..=n).flat_map(|i| (0..=n).map(move |j| (i, j)));
        if gram.len() != (n + 1) * (n + 1) {
            gram = pairs.map(|(i, j)| (i, j, bernstein::overlap((n, i), (n, j)))).collect();
        }
        let rows = &rows.of_points[shape.joints[curve]..];
        for &(i, j, value) in gram.iter().filter(|entry| rows[entry.0] >= rows[entry.1]) {
            add(rows[i], rows[j], value);
        }
    }
}

fn add_conditions(layout: &Layout, rows: &Rows, add: &mut dyn FnMut(usize, usize, f64)) {
    for (condition, multiplier) in layout.conditions.iter().zip(&rows.of_conditions) {
        let terms = layout.terms[condition.terms.clone()].iter();
        let terms = terms.map(|&(point, coefficient)| (rows.of_points[point], coefficient));
        for (row, coefficient) in terms.clone() {
            if let Some(multiplier) = *multiplier {
                add(multiplier, row, coefficient);
            } else if let Some(weight) = condition.weight {
                for (column, other) in terms.clone().filter(|term| term.0 <= row) {
                    add(row, column, weight * coefficient * other);
                }
            }
        }
    }
}
