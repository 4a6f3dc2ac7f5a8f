//! Curves joined end to end.

use std::ops::Range;
use std::sync::Arc;

use super::vector::{add_scaled, extent, length, scaled, sub};
use super::{Curve, Error, bernstein};

/// How far apart, as a part of their coordinates, two ends may be and still count as joined.
const JOINED: f64 = 1e-12;

/// Bézier curves of any degrees joined end to end, open or closed.
///
/// The chain's parameter runs from 0 to the number of curves: 2.5 is the middle of the third.
///
/// ```
/// use wetout::bezier::{Chain, Curve};
///
/// let dome = Chain::closed([
///     Curve::new([[0.0, 0.0], [2.0, 0.0]])?,
///     Curve::new([[2.0, 0.0], [1.0, 3.0], [0.0, 0.0]])?,
/// ])?;
/// assert_eq!(dome.point(1.5), [1.0, 1.5]);
/// assert!((dome.area() - 2.0).abs() < 1e-15);
/// # Ok::<(), wetout::bezier::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Chain<const D: usize> {
    pub(super) shape: Arc<Shape>,
    /// The control points, with each joint once. A closed chain repeats its first at the end.
    pub(super) points: Vec<[f64; D]>,
}

/// All that there is to a chain but where its control points are.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// Which control point each curve starts at, and which the last ends at.
    pub joints: Vec<usize>,
    pub closed: bool,
}

impl Shape {
    pub fn curves(&self) -> usize {
        self.joints.len() - 1
    }

    pub fn degree(&self, curve: usize) -> usize {
        self.joints[curve + 1] - self.joints[curve]
    }

    /// The number of control points that are free to differ.
    pub fn distinct(&self) -> usize {
        self.joints[self.curves()] + usize::from(!self.closed)
    }

    /// The curve that the chain's parameter `t` is on, and that curve's own parameter.
    pub fn locate(&self, t: f64) -> (usize, f64) {
        let end = self.curves() as f64;
        let t = if self.closed { t.rem_euclid(end) } else { t.clamp(0.0, end) };
        let curve = (t as usize).min(self.curves() - 1);
        (curve, t - curve as f64)
    }
}

impl<const D: usize> Chain<D> {
    /// Joins curves, each of which must start where the one before it ends.
    pub fn open(curves: impl IntoIterator<Item = Curve<D>>) -> Result<Self, Error> {
        Self::join(curves, false)
    }

    /// Joins curves into a loop: the last must also end where the first starts.
    pub fn closed(curves: impl IntoIterator<Item = Curve<D>>) -> Result<Self, Error> {
        Self::join(curves, true)
    }

    pub(super) fn join(
        curves: impl IntoIterator<Item = Curve<D>>,
        closed: bool,
    ) -> Result<Self, Error> {
        let mut curves = curves.into_iter();
        let mut points = curves.next().ok_or(Error::Empty)?.controls().to_vec();
        let mut joints = vec![0, points.len() - 1];
        let gap = |end, next: &[[f64; D]]| length(sub(end, next[0])) > JOINED * extent(next);
        for curve in curves {
            if gap(points[points.len() - 1], curve.controls()) {
                return Err(Error::Gap { curve: joints.len() - 1 });
            }
            points.extend(&curve.controls()[1..]);
            joints.push(points.len() - 1);
        }
        let last = points.len() - 1;
        if closed {
            if gap(points[last], &points) {
                return Err(Error::Gap { curve: 0 });
            }
            points[last] = points[0];
        }
        Ok(Self { shape: Arc::new(Shape { joints, closed }), points })
    }

    /// `count` quadratics, at least one, that agree with `path` at their ends and middles. The
    /// path's parameter runs from 0 to 1.
    pub(crate) fn through(count: usize, closed: bool, path: impl Fn(f64) -> [f64; D]) -> Self {
        let mut points: Vec<_> =
            (0..=2 * count).map(|k| path(k as f64 / (2 * count) as f64)).collect();
        if closed {
            points[2 * count] = points[0];
        }
        for k in (1..2 * count).step_by(2) {
            let ends = add_scaled(points[k - 1], 1.0, points[k + 1]);
            points[k] = add_scaled(scaled(2.0, points[k]), -0.5, ends);
        }
        let joints = (0..=count).map(|curve| 2 * curve).collect();
        Self { shape: Arc::new(Shape { joints, closed }), points }
    }

    /// The stretch between two parameters as `count` quadratics: the chain's curves are split or
    /// joined, as the number asks. The parts of a split quadratic are exact.
    pub(crate) fn recut(&self, stretch: Range<f64>, count: usize, closed: bool) -> Self {
        let width = stretch.end - stretch.start;
        Self::through(count, closed, |part| self.point(stretch.start + part * width))
    }

    /// Open chains, at least one, end to end. Gaps of rounding between them are closed.
    pub(crate) fn concatenate<'a>(parts: impl Iterator<Item = &'a Self>, closed: bool) -> Self {
        let (mut points, mut joints) = (Vec::new(), vec![0]);
        for part in parts {
            points.pop();
            joints.extend(part.shape.joints[1..].iter().map(|joint| points.len() + joint));
            points.extend(&part.points);
        }
        if closed {
            points[joints[joints.len() - 1]] = points[0];
        }
        Self { shape: Arc::new(Shape { joints, closed }), points }
    }

    /// Whether it is a loop.
    pub fn is_closed(&self) -> bool {
        self.shape.closed
    }

    /// Each curve's control points, in order.
    pub fn curves(&self) -> impl ExactSizeIterator<Item = &[[f64; D]]> + Clone {
        (0..self.shape.curves()).map(|curve| self.controls(curve))
    }

    pub(super) fn controls(&self, curve: usize) -> &[[f64; D]] {
        &self.points[self.shape.joints[curve]..=self.shape.joints[curve + 1]]
    }

    /// The point at parameter `t`, which wraps on a closed chain and is clamped on an open one.
    pub fn point(&self, t: f64) -> [f64; D] {
        let (curve, u) = self.shape.locate(t);
        bernstein::point(self.controls(curve), u)
    }

    /// The derivative at parameter `t`. At a corner it is that of the curve that starts there.
    pub fn derivative(&self, t: f64) -> [f64; D] {
        let (curve, u) = self.shape.locate(t);
        bernstein::derivative(self.controls(curve), u)
    }

    /// `base` plus `factor` times this chain of moves, which has the same shape.
    pub(crate) fn scaled_onto(mut self, factor: f64, base: &Self) -> Self {
        for (step, &point) in self.points.iter_mut().zip(&base.points) {
            *step = add_scaled(point, factor, *step);
        }
        self
    }
}
