//! Normal approximation of a parametric curve, after A. García Bedoya, "Una aproximación
//! geométrica a la aerodinámica de curvas y superficies", chapter 2.

use super::band::Band;
use super::quadrature::tanh_sinh;
use super::vector::{add_scaled, dot, length, scaled, sub};
use super::{Curve, Error, bernstein};

/// The fineness of the rule. Its 800 points resolve a curve that no useful degree could follow.
const FINENESS: i32 = 128;
/// An acceleration with less than this part of it across the curve is along it, but for rounding.
const STRAIGHT: f64 = 1e-12;

/// The Bézier curve B of degree n that shares the ends of a curve α on 0..1, has its inner control
/// points on α's normals, at α(i/n) + λᵢ n(i/n), and minimises ∫ ‖B - α‖² dt.
///
/// ```
/// use wetout::bezier::NormalApproximation;
///
/// let quartic = |t: f64| [[t, t.powi(4)], [1.0, 4.0 * t.powi(3)]];
/// let best = NormalApproximation::in_plane(2, quartic)?;
/// assert!((best.offsets[0] + 51.0 * 5f64.sqrt() / 280.0).abs() < 1e-12);
/// # Ok::<(), wetout::bezier::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NormalApproximation<const D: usize> {
    /// The Bézier curve.
    pub curve: Curve<D>,
    /// Each inner control point's λ.
    pub offsets: Vec<f64>,
    /// The integral of the squared distance.
    pub error: f64,
}

impl NormalApproximation<2> {
    /// Approximates a plane curve, given as its point and first derivative at each parameter. The
    /// normal points to the left.
    pub fn in_plane(degree: usize, curve: impl Fn(f64) -> [[f64; 2]; 2]) -> Result<Self, Error> {
        let normal = |t| {
            let [x, y] = curve(t)[1];
            [-y, x]
        };
        Self::new(degree, |t| curve(t)[0], normal)
    }
}

impl NormalApproximation<3> {
    /// Approximates a curve in space, given as its point and first two derivatives at each
    /// parameter. The normal is the principal one, so the curve must bend at each i/n.
    ///
    /// ```
    /// use wetout::bezier::NormalApproximation;
    ///
    /// let cubic = |t: f64| [[t, t * t, t * t * t], [1.0, 2.0 * t, 3.0 * t * t], [0.0, 2.0, 6.0 * t]];
    /// let [low, high] = [2, 5].map(|degree| NormalApproximation::in_space(degree, cubic));
    /// assert!(high?.error < low?.error);
    /// # Ok::<(), wetout::bezier::Error>(())
    /// ```
    pub fn in_space(degree: usize, curve: impl Fn(f64) -> [[f64; 3]; 3]) -> Result<Self, Error> {
        let normal = |t| {
            let [_, velocity, acceleration] = curve(t);
            principal_normal(velocity, acceleration)
        };
        Self::new(degree, |t| curve(t)[0], normal)
    }
}

impl<const D: usize> NormalApproximation<D> {
    pub(super) fn new(
        n: usize,
        alpha: impl Fn(f64) -> [f64; D],
        normal: impl Fn(f64) -> [f64; D],
    ) -> Result<Self, Error> {
        Error::unless_positive("the degree", n as f64)?;
        let station = |i: usize| i as f64 / n as f64;
        let unit_normal = |at| unit(normal(at)).ok_or(Error::NoNormal { at });
        let normals = (1..n).map(|i| unit_normal(station(i))).collect::<Result<Vec<_>, _>>()?;
        let mut controls: Vec<_> = (0..=n).map(|i| alpha(station(i))).collect();
        let miss = |controls: &[[f64; D]], t| sub(alpha(t), bernstein::point(controls, t));

        let mut offsets = vec![[0.0]; n - 1];
        for (t, weight) in tanh_sinh(FINENESS) {
            let miss = miss(&controls, t);
            for (i, basis) in bernstein::basis(n, t).skip(1).take(n - 1).enumerate() {
                offsets[i][0] += weight * basis * dot(normals[i], miss);
            }
        }
        let (matrix, _) = Band::factor(n - 1, |add| {
            for (i, j) in (0..n - 1).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                add(i, j, dot(normals[i], normals[j]) * bernstein::overlap((n, i + 1), (n, j + 1)));
            }
        })?;
        matrix.solve(&mut offsets);

        let offsets = offsets.into_flattened();
        for i in 1..n {
            controls[i] = add_scaled(controls[i], offsets[i - 1], normals[i - 1]);
        }
        let error = tanh_sinh(FINENESS).map(|(t, w)| w * length(miss(&controls, t)).powi(2)).sum();
        Ok(Self { curve: Curve::new(controls)?, offsets, error })
    }
}

/// A vector's direction, if it has one.
pub(super) fn unit<const D: usize>(vector: [f64; D]) -> Option<[f64; D]> {
    let size = length(vector);
    size.is_normal().then(|| scaled(1.0 / size, vector))
}

/// The part of a curve's acceleration that is across it, or zero where it runs straight.
pub(super) fn principal_normal(velocity: [f64; 3], acceleration: [f64; 3]) -> [f64; 3] {
    let along = dot(acceleration, velocity) / dot(velocity, velocity);
    let across = add_scaled(acceleration, -along, velocity);
    if length(across) > STRAIGHT * length(acceleration) { across } else { [0.0; 3] }
}
