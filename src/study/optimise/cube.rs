//! The values of some unknowns between their bounds, as a space to search.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::search::Space;

/// Each range is cut into so many steps. Descents that meet then share their runs.
const STEPS: f64 = 1000.0;

/// A descent ends when it has looked within this many steps.
const NEAREST: f64 = 4.0;

/// The coarse look tries this many points for each unknown.
const SPREAD: usize = 12;

/// A point has the number of steps from the start along each unknown.
pub(super) struct Cube {
    /// The distances of each unknown's bounds from its start.
    pub bounds: Vec<[f64; 2]>,
}

impl Cube {
    /// The distance of each unknown from its start.
    pub fn distances(&self, point: &[i32]) -> Vec<f64> {
        let each = point.iter().zip(&self.bounds);
        each.map(|(&steps, &[low, high])| {
            (f64::from(steps) / STEPS * (high - low)).clamp(low, high)
        })
        .collect()
    }

    /// The steps at the bounds of an unknown, or just beyond.
    fn ends(&self, k: usize) -> [f64; 2] {
        let [low, high] = self.bounds[k];
        if low == high {
            [0.0; 2]
        } else {
            [(STEPS * low / (high - low)).floor(), (STEPS * high / (high - low)).ceil()]
        }
    }

    fn nearest(&self, steps: impl Fn(usize) -> f64) -> Vec<i32> {
        (0..self.bounds.len())
            .map(|k| steps(k).round().clamp(self.ends(k)[0], self.ends(k)[1]) as i32)
            .collect()
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.bounds.len()).filter(|&k| self.bounds[k][0] < self.bounds[k][1])
    }
}

impl Space for Cube {
    type Point = Vec<i32>;

    /// The start, and a Latin hypercube: along each unknown, one point in each of as many slices.
    fn spread(&self) -> (Vec<Vec<i32>>, f64) {
        let (mut random, free) = (ChaCha8Rng::seed_from_u64(0), self.free().count());
        let count = SPREAD * free;
        let shuffled = |_| {
            let mut slices: Vec<usize> = (0..count).collect();
            slices.shuffle(&mut random);
            slices
        };
        let slices: Vec<_> = (0..self.bounds.len()).map(shuffled).collect();
        let point = |n: usize| {
            self.nearest(|k| self.ends(k)[0] + STEPS * (slices[k][n] as f64 + 0.5) / count as f64)
        };
        let points = [self.nearest(|_| 0.0)].into_iter().chain((0..count).map(point));
        (points.collect(), 0.5 * STEPS / (count as f64).powf(1.0 / free as f64))
    }

    /// A step each way along each unknown, and along as many other directions. A fill ends when
    /// its last corner does, so the way down is often a crease that no one unknown can follow.
    fn around(&self, centre: &Vec<i32>, radius: f64) -> (Vec<Vec<i32>>, bool) {
        let seed = centre
            .iter()
            .fold(radius as u64, |seed, &steps| seed.wrapping_mul(2003).wrapping_add(steps as u64));
        let (mut random, count) = (ChaCha8Rng::seed_from_u64(seed), self.bounds.len());
        let mut directions: Vec<Vec<f64>> = Vec::new();
        for axis in self.free() {
            directions.push((0..count).map(|k| f64::from(k == axis)).collect());
            let mut oblique = vec![0.0; count];
            self.free().for_each(|k| oblique[k] = StandardNormal.sample(&mut random));
            let length = oblique.iter().map(|x| x * x).sum::<f64>().sqrt();
            directions.push(oblique.into_iter().map(|x| x / length).collect());
        }
        let points = directions.iter().flat_map(|direction| {
            [radius, -radius]
                .map(|reach| self.nearest(|k| f64::from(centre[k]) + reach * direction[k]))
        });
        (points.collect(), radius <= NEAREST)
    }
}
