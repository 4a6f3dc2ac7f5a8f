//! Normal approximation of a parametric surface, after García Bedoya's section 2.3.

use glam::DVec3;

use super::band::Band;
use super::normal::{principal_normal, unit};
use super::quadrature::{squared, tanh_sinh};
use super::vector::{add_scaled, dot, length, sub};
use super::{Error, NormalApproximation, Patch};

/// The fineness of the rule in each direction. It has 200 points, and resolves some tens of waves.
const FINENESS: i32 = 32;

/// The patch B whose sides are the [normal approximations](NormalApproximation) of those of a
/// surface S, whose inner control points are on S's normals, at S(i/n, j/m) + λᵢⱼ N(i/n, j/m), and
/// which minimises ∫∫ ‖B - S‖² du dv.
///
/// ```
/// use wetout::bezier::PatchApproximation;
///
/// let bowl = |[u, v]: [f64; 2]| {
///     let bend = [0.0, 0.0, 2.0];
///     [[u, v, u * u + v * v], [1.0, 0.0, 2.0 * u], [0.0, 1.0, 2.0 * v], bend, bend]
/// };
/// let [low, high] = [2, 5].map(|degree| PatchApproximation::new([degree; 2], bowl));
/// assert!(high?.error < low?.error);
/// # Ok::<(), wetout::bezier::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PatchApproximation {
    /// The Bézier patch.
    pub patch: Patch<3>,
    /// Each control point's λ, by rows. It is 0 at the corners.
    pub offsets: Vec<Vec<f64>>,
    /// The integral of the squared distance.
    pub error: f64,
}

impl PatchApproximation {
    /// Approximates a surface, given at each `[u, v]` as S, ∂S/∂u, ∂S/∂v, ∂²S/∂u² and ∂²S/∂v².
    ///
    /// N is along ∂S/∂u × ∂S/∂v. A side moves along its principal normal, or along N where it runs
    /// straight.
    pub fn new(
        degrees: [usize; 2],
        surface: impl Fn([f64; 2]) -> [[f64; 3]; 5],
    ) -> Result<Self, Error> {
        let (net, mut offsets) = Net::new(degrees, &surface)?;
        let (inner, rule) = (&net.inner, squared(tanh_sinh(FINENESS)));
        let miss = |patch: &Patch<3>, at| sub(surface(at)[0], patch.point(at));
        let mut moves = vec![[0.0]; inner.len()];
        for &(at, weight) in &rule {
            let (miss, basis) = (miss(&net.patch, at), net.patch.basis(at));
            for ([load], &(point, normal)) in moves.iter_mut().zip(inner) {
                *load += weight * basis[point] * dot(normal, miss);
            }
        }
        let (matrix, _) = Band::factor(inner.len(), |add| {
            for (a, b) in (0..inner.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                add(a, b, dot(inner[a].1, inner[b].1) * net.patch.overlap(inner[a].0, inner[b].0));
            }
        })?;
        matrix.solve(&mut moves);
        inner.iter().zip(&moves).for_each(|(&(point, _), &[offset])| offsets[point] = offset);
        let patch = net.moved(moves.as_flattened())?;
        let error = rule.iter().map(|&(at, w)| w * length(miss(&patch, at)).powi(2)).sum();
        let offsets = offsets.chunks(degrees[1] + 1).map(<[f64]>::to_vec).collect();
        Ok(Self { patch, offsets, error })
    }
}

/// A patch whose sides are settled, and whose inner control points still lie on a surface.
pub(super) struct Net {
    pub patch: Patch<3>,
    /// Each inner control point's place among all, and the surface's unit normal at it.
    pub inner: Vec<(usize, [f64; 3])>,
}

impl Net {
    /// Also gives how far each control point is off the surface.
    pub fn new(
        degrees: [usize; 2],
        surface: impl Fn([f64; 2]) -> [[f64; 3]; 5],
    ) -> Result<(Self, Vec<f64>), Error> {
        let [n, m] = degrees;
        Error::unless_positive("the degree", n.min(m) as f64)?;
        let station = |[i, j]: [usize; 2]| [i as f64 / n as f64, j as f64 / m as f64];
        let place = |[i, j]: [usize; 2]| i * (m + 1) + j;
        let normal = |at| {
            let [_, along_u, along_v, ..] = surface(at).map(DVec3::from);
            unit(along_u.cross(along_v).into()).ok_or(Error::NoSurfaceNormal { at })
        };
        let all = (0..=n).flat_map(|i| (0..=m).map(move |j| [i, j]));
        let points = all.clone().map(|indices| surface(station(indices))[0]).collect();
        let mut patch = Patch { degrees, points }.checked()?;
        let mut offsets = vec![0.0; patch.points.len()];
        // A side runs along one parameter, from a corner.
        for (way, corner) in [(0, [0, 0]), (0, [0, m]), (1, [0, 0]), (1, [n, 0])] {
            let (indices, at) = (|k| with(corner, way, k), |t| with(station(corner), way, t));
            let side_normal = |t| {
                let jet = surface(at(t));
                // A side that has shrunk to a point, as at a pole, has no normal and needs none.
                let any = || normal(at(t)).unwrap_or([1.0, 0.0, 0.0]);
                unit(principal_normal(jet[1 + way], jet[3 + way])).unwrap_or_else(any)
            };
            let side = NormalApproximation::new(degrees[way], |t| surface(at(t))[0], side_normal)?;
            for (k, &offset) in (1..).zip(&side.offsets) {
                patch.points[place(indices(k))] = side.curve.controls()[k];
                offsets[place(indices(k))] = offset;
            }
        }
        let inner = all.filter(|&[i, j]| i % n != 0 && j % m != 0);
        let inner = inner.map(|indices| Ok((place(indices), normal(station(indices))?)));
        Ok((Self { patch, inner: inner.collect::<Result<_, Error>>()? }, offsets))
    }

    /// The patch with each inner control point at an offset along its normal.
    pub fn moved(&self, offsets: &[f64]) -> Result<Patch<3>, Error> {
        let mut patch = self.patch.clone();
        for (&(point, normal), &offset) in self.inner.iter().zip(offsets) {
            patch.points[point] = add_scaled(patch.points[point], offset, normal);
        }
        patch.checked()
    }
}

/// A pair with one of its values replaced.
fn with<T>(mut pair: [T; 2], place: usize, value: T) -> [T; 2] {
    pair[place] = value;
    pair
}
