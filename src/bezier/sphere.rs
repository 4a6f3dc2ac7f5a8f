//! Bézier curves on the unit sphere, after Sempere's chapter 3.

use glam::DVec3;

use super::{Chain, Error};

/// Two points whose sum is shorter than this are antipodal: rounding would choose their great circle.
const ANTIPODAL: f64 = 1e-8;

/// Bézier curves on the unit sphere, end to end. They come from De Casteljau's algorithm, with arcs
/// of great circles in place of straight lines.
///
/// Any point that is given stands for its direction from the centre.
///
/// ```
/// use wetout::bezier::SphereChain;
///
/// let tour = SphereChain::through(&[[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]])?;
/// assert!((tour.point(1.0)[1] - 1.0).abs() < 1e-12);
/// # Ok::<(), wetout::bezier::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SphereChain(Chain<3>);

impl SphereChain {
    /// The curves with the control points of `chain`, of which none is opposite the next.
    pub fn new(chain: &Chain<3>) -> Result<Self, Error> {
        let points = directions(&chain.points)?.iter().map(DVec3::to_array).collect();
        Ok(Self(Chain { shape: chain.shape.clone(), points }))
    }

    /// Each curve's control points, in order.
    pub fn curves(&self) -> impl ExactSizeIterator<Item = &[[f64; 3]]> + Clone {
        self.0.curves()
    }

    /// The point at parameter `t`, which runs as that of a [`Chain`] does.
    pub fn point(&self, t: f64) -> [f64; 3] {
        let (curve, u) = self.0.shape.locate(t);
        let controls = self.0.controls(curve).iter().copied().map(DVec3::from);
        de_casteljau(&mut Vec::from_iter(controls), u).into()
    }
}

/// The unit vectors toward some points, unless one is opposite the next.
pub(super) fn directions(points: &[[f64; 3]]) -> Result<Vec<DVec3>, Error> {
    let mut directions: Vec<DVec3> = Vec::new();
    for (point, &place) in points.iter().enumerate() {
        let place = DVec3::from(place);
        Error::unless_positive("a point's distance from the centre", place.length())?;
        let direction = place.normalize();
        if directions.last().is_some_and(|&last| (last + direction).length() < ANTIPODAL) {
            return Err(Error::Antipodal { point });
        }
        directions.push(direction);
    }
    Ok(directions)
}

/// The point at `u` of the curve with these control `points`, which it overwrites. Points of one
/// round are never further apart than those of the round before, so none become antipodal.
pub(super) fn de_casteljau(points: &mut [DVec3], u: f64) -> DVec3 {
    for count in (1..points.len()).rev() {
        for i in 0..count {
            points[i] = exp(points[i], u * log(points[i], points[i + 1]));
        }
    }
    points[0]
}

/// Where a great circle that leaves a point at this `velocity` is after unit time.
pub(super) fn exp(from: DVec3, velocity: DVec3) -> DVec3 {
    let (sin, cos) = velocity.length().sin_cos();
    (cos * from + sin * velocity.normalize_or_zero()).normalize()
}

/// The least velocity with which [`exp`] reaches one point from another.
pub(super) fn log(from: DVec3, to: DVec3) -> DVec3 {
    let across = (to - from).reject_from_normalized(from);
    across.length().atan2(from.dot(to)) * across.normalize_or_zero()
}
