//! Rules for integrals from 0 to 1, as points with their weights.

use std::f64::consts::PI;

/// The tanh-sinh rule, with 6 points for each unit of `fineness`. It is exact to rounding for a
/// smooth function, even one whose derivatives are infinite at its ends.
pub(super) fn tanh_sinh(fineness: i32) -> impl Iterator<Item = (f64, f64)> + Clone {
    // Beyond 25/8, the weights are lost in rounding.
    let (last, step) = (25 * fineness / 8, f64::from(fineness).recip());
    (-last..=last).map(move |k| {
        let x = f64::from(k) * step;
        let rise = (PI * x.sinh()).exp();
        (rise / (1.0 + rise), step * PI * x.cosh() * rise / (1.0 + rise).powi(2))
    })
}

/// The Gauss-Legendre rule, which needs the fewest points where the ends hold no surprise.
pub(super) fn gauss(count: u32) -> impl Iterator<Item = (f64, f64)> + Clone {
    /// From the first guess below, Newton's method has every digit of a root by then.
    const NEWTON_STEPS: usize = 6;
    let n = f64::from(count);
    (0..count).map(move |root| {
        let (mut x, mut slope) = ((PI * (f64::from(root) + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..NEWTON_STEPS {
            let [before, legendre] = (0..count)
                .map(f64::from)
                .fold([0.0, 1.0], |[a, b], k| [b, ((2.0 * k + 1.0) * x * b - k * a) / (k + 1.0)]);
            slope = n * (before - x * legendre) / (1.0 - x * x);
            x -= legendre / slope;
        }
        (0.5 * (1.0 - x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
}

/// A rule's product with itself, for the unit square.
pub(super) fn squared(rule: impl Iterator<Item = (f64, f64)>) -> Vec<([f64; 2], f64)> {
    let rule = Vec::from_iter(rule);
    rule.iter().flat_map(|&(u, a)| rule.iter().map(move |&(v, b)| ([u, v], a * b))).collect()
}
