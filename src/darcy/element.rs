//! One linear triangle.

use glam::DVec3;

use crate::case::model::Layer;
use crate::mesh::Surface;

/// K h in the material axes, as T₁₁, T₂₂ and T₁₂, in m³.
#[inline]
pub(super) fn transmissibility(layer: Layer) -> [f64; 3] {
    let [xx, yy, xy] = layer.permeability;
    [xx * layer.thickness, yy * layer.thickness, xy * layer.thickness]
}

/// The conductance along each side at unit viscosity: -A ∇λᵢ·T∇λⱼ for the side from i to j.
///
/// It is negative where the opposite angle is obtuse in the metric of T⁻¹.
pub(super) fn side_weights([a, b, c]: [DVec3; 3], axis: DVec3, t: [f64; 3]) -> [f64; 3] {
    let normal = (b - a).cross(c - a);
    let twice_area = normal.length();
    let across = normal.cross(axis) / twice_area;
    // ∇λ is the opposite side, turned a quarter and divided by 2A.
    let turned = [c - b, a - c, b - a].map(|side| [-side.dot(across), side.dot(axis)]);
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let ([x, y], [u, v]) = (turned[i], turned[j]);
        -(t[0] * x * u + t[1] * y * v + t[2] * (x * v + y * u)) / (2.0 * twice_area)
    })
}

/// The Darcy velocity -K∇Φ/μ in a triangle, from the potential Φ at its corners.
pub(crate) fn darcy_velocity(
    surface: &Surface,
    triangle: usize,
    axis: DVec3,
    mobility: [f64; 3],
    potential: [f64; 3],
) -> DVec3 {
    let [_, b, c] = surface.gradients(triangle);
    let gradient = (potential[1] - potential[0]) * b + (potential[2] - potential[0]) * c;
    let across = surface.normal(triangle).cross(axis);
    let (x, y) = (gradient.dot(axis), gradient.dot(across));
    -(mobility[0] * x + mobility[2] * y) * axis - (mobility[2] * x + mobility[1] * y) * across
}
