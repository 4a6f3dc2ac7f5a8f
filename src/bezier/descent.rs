//! The least value of a function of bounded unknowns, by spectral projected gradients.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Error;

/// The descents start from both corners of the box, and from seeded places inside it.
const STARTS: usize = 16;
/// A descent takes some tens of steps, and some hundreds at high degrees.
const MOST_STEPS: usize = 5000;
/// At a minimum, the value changes by less than this across the box, along any way that is open.
const LEVEL: f64 = 1e-7;
/// A step need only improve on the worst of so many values before it. That keeps long steps, which
/// are what makes the method fast.
const MEMORY: usize = 10;
/// The part of the fall that the gradient promises, which a step must give.
const SUFFICIENT: f64 = 1e-4;
/// The longest step, in widths of the box for each unit of gradient. Any longer would end on the
/// box's wall as well.
const LONGEST: f64 = 1.0 / LEVEL;

/// The `count` unknowns within `bounds` at which `function` is least. It gives a value of about 1,
/// and the gradient of that.
pub(super) fn least_within(
    bounds: RangeInclusive<f64>,
    count: usize,
    function: impl Fn(&[f64]) -> (f64, Vec<f64>),
) -> Result<Vec<f64>, Error> {
    let (low, high) = bounds.into_inner();
    if !(high - low).is_finite() {
        return Err(Error::NotFinite);
    }
    Error::unless_within("the greatest offset", high, low..=f64::INFINITY)?;
    let unscaled = |x: &[f64]| Vec::from_iter(x.iter().map(|x| low * (1.0 - x) + high * x));
    let in_unit_box = |x: &[f64]| {
        let (value, gradient) = function(&unscaled(x));
        (value, Vec::from_iter(gradient.iter().map(|slope| slope * (high - low))))
    };
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let inside = std::iter::repeat_with(|| Vec::from_iter((0..count).map(|_| random.random())));
    let starts = [vec![1.0; count], vec![0.0; count]].into_iter().chain(inside).take(STARTS);
    let minima = starts.filter_map(|start| descend(start, in_unit_box));
    let best = minima.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Error::Unconverged)?;
    Ok(unscaled(&best.1))
}

/// A local minimum in the unit box, with its place, if the steps reach one.
fn descend(
    mut x: Vec<f64>,
    function: impl Fn(&[f64]) -> (f64, Vec<f64>),
) -> Option<(f64, Vec<f64>)> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let less = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
    let (mut value, mut gradient) = function(&x);
    let (mut recent, mut length) = ([value; MEMORY], 1.0);
    for step in 0..MOST_STEPS {
        let downhill = |length: f64| {
            Vec::from_iter(x.iter().zip(&gradient).map(|(x, g)| (x - length * g).clamp(0.0, 1.0)))
        };
        if less(&downhill(1.0), &x).iter().all(|change| change.abs() < LEVEL) {
            return Some((value, x));
        }
        let next = downhill(length);
        let (change, (next_value, next_gradient)) = (less(&next, &x), function(&next));
        let worst = recent.into_iter().fold(value, f64::max);
        if next_value > worst + SUFFICIENT * dot(&gradient, &change) {
            length *= 0.25;
            continue;
        }
        let curvature = dot(&change, &less(&next_gradient, &gradient));
        length = (dot(&change, &change) / curvature.max(0.0)).abs().min(LONGEST);
        (x, value, gradient) = (next, next_value, next_gradient);
        recent[step % MEMORY] = value;
    }
    None
}
