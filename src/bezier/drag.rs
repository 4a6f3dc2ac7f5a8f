//! Curves and patches of least drag, after García Bedoya's chapter 3.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use glam::DVec3;

use super::descent::least_within;
use super::normal::unit;
use super::normal_patch::Net;
use super::quadrature::{gauss, squared};
use super::vector::add_scaled;
use super::{Curve, Error, Patch, bernstein};

/// The rules along a curve and over a patch. The integrand peaks where the shape faces the wind.
/// These resolve a nose that is ten times as long as it is wide, and one that is as long as wide.
static CURVE_RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss(512).collect());
static PATCH_RULE: LazyLock<Vec<([f64; 2], f64)>> = LazyLock::new(|| squared(gauss(48)));

impl Curve<2> {
    /// The mean over the parameter of cos² θ, where θ is between the normal and the `wind`. It is 1
    /// for a wall across the wind, and 0 for one along it.
    pub fn drag(&self, wind: [f64; 2]) -> Result<f64, Error> {
        Ok(Shape::of_curve(self, &[], wind)?.drag(&[]).0)
    }

    /// The curve of least [`drag`](Self::drag) that shares the ends of a curve α, and has its inner
    /// control points at α(i/n) + λᵢ n(i/n), with each λᵢ among the `offsets`. α is given as for
    /// [`NormalApproximation::in_plane`](super::NormalApproximation::in_plane).
    ///
    /// Drag has many local minima. This is the least that descents from 16 starts find.
    ///
    /// ```
    /// use wetout::bezier::Curve;
    ///
    /// let wall = |t: f64| [[0.0, 1.0 - t], [0.0, -1.0]];
    /// let nose = Curve::least_drag(2, wall, [-1.0, 0.0], 0.0..=1.0)?;
    /// assert_eq!(nose.controls()[1], [1.0, 0.5]);
    /// # Ok::<(), wetout::bezier::Error>(())
    /// ```
    pub fn least_drag(
        degree: usize,
        curve: impl Fn(f64) -> [[f64; 2]; 2],
        wind: [f64; 2],
        offsets: RangeInclusive<f64>,
    ) -> Result<Self, Error> {
        Error::unless_positive("the degree", degree as f64)?;
        let stations = (0..=degree).map(|i| i as f64 / degree as f64);
        let mut controls = Vec::from_iter(stations.clone().map(|t| curve(t)[0]));
        let normal = |at| {
            let [x, y] = curve(at)[1];
            unit([-y, x]).ok_or(Error::NoNormal { at })
        };
        let normals = stations.take(degree).skip(1).map(normal).collect::<Result<Vec<_>, _>>()?;
        let shape = Shape::of_curve(&Self::new(controls.clone())?, &normals, wind)?;
        let best = least_within(offsets, normals.len(), |offsets| shape.drag(offsets))?;
        for ((control, normal), offset) in controls[1..].iter_mut().zip(normals).zip(best) {
            *control = add_scaled(*control, offset, normal);
        }
        Self::new(controls)
    }
}

impl Patch<3> {
    /// As [`Curve::drag`], with the mean taken over both parameters.
    pub fn drag(&self, wind: [f64; 3]) -> Result<f64, Error> {
        Ok(Shape::of_patch(self, &[], wind)?.drag(&[]).0)
    }

    /// As [`Curve::least_drag`], for a surface that is given as for
    /// [`PatchApproximation::new`](super::PatchApproximation::new). It has that patch's sides.
    pub fn least_drag(
        degrees: [usize; 2],
        surface: impl Fn([f64; 2]) -> [[f64; 3]; 5],
        wind: [f64; 3],
        offsets: RangeInclusive<f64>,
    ) -> Result<Self, Error> {
        let (net, _) = Net::new(degrees, surface)?;
        let shape = Shape::of_patch(&net.patch, &net.inner, wind)?;
        net.moved(&least_within(offsets, net.inner.len(), |offsets| shape.drag(offsets))?)
    }
}

/// A surface at the points of a rule, and how it changes as control points move along normals.
struct Shape {
    samples: Vec<Sample>,
    normals: Vec<DVec3>,
    wind: DVec3,
}

struct Sample {
    weight: f64,
    tangents: [DVec3; 2],
    /// For each control point that moves, the derivatives of its weight along the two tangents.
    slopes: Vec<[f64; 2]>,
}

impl Shape {
    /// A plane curve is the wall that stands on it.
    fn of_curve(curve: &Curve<2>, normals: &[[f64; 2]], wind: [f64; 2]) -> Result<Self, Error> {
        let (in_space, degree) = (|[x, y]: [f64; 2]| [x, y, 0.0], curve.controls().len() - 1);
        let samples = CURVE_RULE.iter().map(|&(t, weight)| {
            let slopes = bernstein::slopes(degree, t).skip(1).take(normals.len());
            let tangents = [in_space(curve.derivative(t)).into(), DVec3::Z];
            Sample { weight, tangents, slopes: slopes.map(|slope| [slope, 0.0]).collect() }
        });
        Self::new(samples, normals.iter().copied().map(in_space), in_space(wind))
    }

    fn of_patch(
        patch: &Patch<3>,
        inner: &[(usize, [f64; 3])],
        wind: [f64; 3],
    ) -> Result<Self, Error> {
        let samples = PATCH_RULE.iter().map(|&(at, weight)| {
            let [along_u, along_v] = [0, 1].map(|way| {
                let (degree, t) = (patch.degrees[way], at[way]);
                Vec::from_iter(bernstein::basis(degree, t).zip(bernstein::slopes(degree, t)))
            });
            let slopes = inner.iter().map(|&(point, _)| {
                let [i, j] = patch.indices(point);
                [along_u[i].1 * along_v[j].0, along_u[i].0 * along_v[j].1]
            });
            Sample {
                weight,
                tangents: patch.derivatives(at).map(DVec3::from),
                slopes: slopes.collect(),
            }
        });
        Self::new(samples, inner.iter().map(|&(_, normal)| normal), wind)
    }

    fn new(
        samples: impl Iterator<Item = Sample>,
        normals: impl Iterator<Item = [f64; 3]>,
        wind: [f64; 3],
    ) -> Result<Self, Error> {
        let wind = DVec3::from(wind);
        Error::unless_positive("the wind's speed", wind.length())?;
        let normals = normals.map(DVec3::from).collect();
        Ok(Self { samples: samples.collect(), normals, wind: wind.normalize() })
    }

    /// The drag at these offsets, and its gradient.
    fn drag(&self, offsets: &[f64]) -> (f64, Vec<f64>) {
        let (mut drag, mut gradient) = (0.0, vec![0.0; offsets.len()]);
        for Sample { weight, tangents, slopes } in &self.samples {
            let [mut a, mut b] = *tangents;
            for ((normal, offset), slope) in self.normals.iter().zip(offsets).zip(slopes) {
                a += offset * slope[0] * *normal;
                b += offset * slope[1] * *normal;
            }
            let facing = a.cross(b);
            let ratio = facing.dot(self.wind) / facing.length_squared();
            // Where the surface has no normal, it has no area for the wind to press on.
            if !ratio.is_finite() {
                continue;
            }
            drag += weight * ratio * facing.dot(self.wind);
            let by_facing = 2.0 * weight * ratio * (self.wind - ratio * facing);
            let (by_a, by_b) = (b.cross(by_facing), by_facing.cross(a));
            for ((normal, sum), slope) in self.normals.iter().zip(&mut gradient).zip(slopes) {
                *sum += normal.dot(slope[0] * by_a + slope[1] * by_b);
            }
        }
        (drag, gradient)
    }
}
