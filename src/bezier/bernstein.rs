//! The Bernstein polynomials Bᵢ(u) = C(n, i) uⁱ (1 - u)ⁿ⁻ⁱ.

use super::vector::{add_scaled, scaled, sub};

fn binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n - k)).fold(1.0, |product, j| product * (n - j) as f64 / (j + 1) as f64)
}

/// Each polynomial of one degree, at `u`.
pub(super) fn basis(degree: usize, u: f64) -> impl Iterator<Item = f64> {
    (0..=degree)
        .map(move |i| binomial(degree, i) * u.powi(i as i32) * (1.0 - u).powi((degree - i) as i32))
}

/// The derivative of each polynomial of a degree above zero, at `u`.
pub(super) fn slopes(degree: usize, u: f64) -> impl Iterator<Item = f64> {
    let lower = basis(degree - 1, u).chain([0.0]);
    lower.scan(0.0, move |before, own| Some(degree as f64 * (std::mem::replace(before, own) - own)))
}

/// The integral over 0..1 of polynomial `i` of degree `n` times polynomial `j` of degree `m`.
pub(super) fn overlap((n, i): (usize, usize), (m, j): (usize, usize)) -> f64 {
    binomial(n, i) * binomial(m, j) / (binomial(n + m, i + j) * (n + m + 1) as f64)
}

/// The sum of `control(i)` Bᵢ(u), by Horner's rule.
#[inline]
fn blend<const D: usize>(degree: usize, u: f64, control: impl Fn(usize) -> [f64; D]) -> [f64; D] {
    let (mut sum, mut power, mut choices) = (control(0), 1.0, 1.0);
    for i in 1..=degree {
        power *= u;
        choices = choices * (degree + 1 - i) as f64 / i as f64;
        sum = add_scaled(scaled(1.0 - u, sum), choices * power, control(i));
    }
    sum
}

/// The point at `u` of the curve with these control points.
#[inline]
pub(super) fn point<const D: usize>(controls: &[[f64; D]], u: f64) -> [f64; D] {
    blend(controls.len() - 1, u, |i| controls[i])
}

/// The derivative at `u` of the curve with these control points.
#[inline]
pub(super) fn derivative<const D: usize>(controls: &[[f64; D]], u: f64) -> [f64; D] {
    let degree = controls.len() - 1;
    scaled(degree as f64, blend(degree - 1, u, |i| sub(controls[i + 1], controls[i])))
}
