//! A tensor-product Bézier surface, and its shape deformation.

use super::band::Band;
use super::deformer::MET;
use super::vector::{add_scaled, are_finite, extent, length, sub};
use super::{Error, bernstein};

/// The surface Σ Pᵢⱼ Bᵢ(u) Bⱼ(v) of any degrees in `D` dimensions, with u and v from 0 to 1.
///
/// ```
/// use wetout::bezier::Patch;
///
/// let saddle = Patch::new([[[0.0], [1.0]], [[1.0], [0.0]]])?;
/// assert_eq!(saddle.point([0.5, 0.5]), [0.5]);
/// assert_eq!(saddle.derivatives([0.0, 0.0]), [[1.0], [1.0]]);
/// # Ok::<(), wetout::bezier::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Patch<const D: usize> {
    pub(super) degrees: [usize; 2],
    /// The control points, row after row.
    pub(super) points: Vec<[f64; D]>,
}

impl<const D: usize> Patch<D> {
    /// The patch whose row i has the control points Pᵢⱼ. It takes two or more rows of one length,
    /// which is two or more.
    pub fn new(rows: impl IntoIterator<Item = impl AsRef<[[f64; D]]>>) -> Result<Self, Error> {
        let rows = Vec::from_iter(rows);
        Error::unless_enough(2, rows.len())?;
        let (width, mut points) = (rows[0].as_ref().len(), Vec::new());
        Error::unless_enough(2, width)?;
        for row in rows.iter().map(AsRef::as_ref) {
            Error::unless_within("a row's length", row.len() as f64, width as f64..=width as f64)?;
            points.extend(row);
        }
        Self { degrees: [rows.len() - 1, width - 1], points }.checked()
    }

    pub(super) fn checked(self) -> Result<Self, Error> {
        if are_finite(&self.points) { Ok(self) } else { Err(Error::NotFinite) }
    }

    /// Each row of control points, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[[f64; D]]> + Clone {
        self.points.chunks_exact(self.degrees[1] + 1)
    }

    /// The point at the parameters `[u, v]`.
    pub fn point(&self, [u, v]: [f64; 2]) -> [f64; D] {
        bernstein::point(&Vec::from_iter(self.rows().map(|row| bernstein::point(row, v))), u)
    }

    /// The derivatives with respect to u and to v.
    pub fn derivatives(&self, [u, v]: [f64; 2]) -> [[f64; D]; 2] {
        let points = Vec::from_iter(self.rows().map(|row| bernstein::point(row, v)));
        let slopes = Vec::from_iter(self.rows().map(|row| bernstein::derivative(row, v)));
        [bernstein::derivative(&points, u), bernstein::point(&slopes, u)]
    }

    /// The patch nearest to this one that has each target's point at its parameters. It minimises
    /// the integral over u and v of the squared move.
    ///
    /// A side of degree n stays as it is if n + 1 targets hold points of it. Targets may repeat
    /// each other. If they cannot all be met, the error is [`Error::TargetOutOfReach`].
    ///
    /// ```
    /// let flat = wetout::bezier::Patch::new([[[0.0]; 3]; 3])?;
    /// let dome = flat.deform(&[([0.5, 0.5], [1.0]), ([0.0, 0.0], [0.0])])?;
    /// assert!((dome.point([0.5, 0.5])[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), wetout::bezier::Error>(())
    /// ```
    pub fn deform(&self, targets: &[([f64; 2], [f64; D])]) -> Result<Self, Error> {
        for &parameter in targets.iter().flat_map(|(at, _)| at) {
            Error::unless_within("a target's parameter", parameter, 0.0..=1.0)?;
        }
        let count = self.points.len();
        let (band, _) = Band::factor(count + targets.len(), |add| {
            for (a, b) in (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                add(a, b, self.overlap(a, b));
            }
            for (row, &(at, _)) in (count..).zip(targets) {
                self.basis(at).into_iter().enumerate().for_each(|(a, value)| add(row, a, value));
            }
        })?;
        let mut moves = vec![[0.0; D]; count];
        moves.extend(targets.iter().map(|&(at, goal)| sub(goal, self.point(at))));
        let reach = extent(&self.points).max(extent(&moves));
        band.solve(&mut moves);
        let points = self.points.iter().zip(moves).map(|(&point, by)| add_scaled(point, 1.0, by));
        let deformed = Self { degrees: self.degrees, points: points.collect() }.checked()?;
        let is_missed = |&(at, goal): &(_, _)| length(sub(goal, deformed.point(at))) > MET * reach;
        match targets.iter().position(is_missed) {
            Some(target) => Err(Error::TargetOutOfReach { target }),
            None => Ok(deformed),
        }
    }

    /// The i and the j of a control point.
    pub(super) fn indices(&self, point: usize) -> [usize; 2] {
        [point / (self.degrees[1] + 1), point % (self.degrees[1] + 1)]
    }

    /// What each control point weighs at some parameters.
    pub(super) fn basis(&self, [u, v]: [f64; 2]) -> Vec<f64> {
        let ([n, m], mut weights) = (self.degrees, Vec::with_capacity(self.points.len()));
        let across = Vec::from_iter(bernstein::basis(m, v));
        bernstein::basis(n, u).for_each(|a| weights.extend(across.iter().map(|b| a * b)));
        weights
    }

    /// The integral of the product of two control points' weights.
    pub(super) fn overlap(&self, a: usize, b: usize) -> f64 {
        let ([n, m], [i, j], [k, l]) = (self.degrees, self.indices(a), self.indices(b));
        bernstein::overlap((n, i), (n, k)) * bernstein::overlap((m, j), (m, l))
    }
}
