//! Arithmetic on points of any dimension.

/// `a + factor × b`.
#[inline]
pub(super) fn add_scaled<const D: usize>(a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    std::array::from_fn(|k| a[k] + factor * b[k])
}

/// The point that is `part` of the way from `a` to `b`.
pub(super) fn between<const D: usize>(a: [f64; D], b: [f64; D], part: f64) -> [f64; D] {
    add_scaled(scaled(1.0 - part, a), part, b)
}

#[inline]
pub(super) fn sub<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    std::array::from_fn(|k| a[k] - b[k])
}

#[inline]
pub(super) fn scaled<const D: usize>(factor: f64, a: [f64; D]) -> [f64; D] {
    a.map(|x| factor * x)
}

#[inline]
pub(super) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|k| a[k] * b[k]).sum()
}

pub(super) fn length<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

/// The greatest coordinate, whatever its sign.
pub(super) fn extent<const D: usize>(points: &[[f64; D]]) -> f64 {
    points.as_flattened().iter().fold(0.0, |most, x| x.abs().max(most))
}

pub(super) fn are_finite<const D: usize>(points: &[[f64; D]]) -> bool {
    points.as_flattened().iter().all(|x| x.is_finite())
}
