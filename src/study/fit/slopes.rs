//! How the misfits change with each unknown, from runs on either side.
//!
//! A run is rough at the scale of an element, so the step is one that moves a front by about that
//! much. It also jumps where a port switches or the mould fills, so a reading that lies before such
//! an event in one run and after it in the other gives no slope.

use std::sync::Arc;

use nalgebra_sparse::na::{DMatrix, DVector};
use rayon::prelude::*;

use super::data::rms;
use super::experiment::Computed;

/// A step that changes the readings by more than this part of their signal is too long to give a
/// slope, and is cut to one that changes them by a third of that.
const MOST_RESPONSE: f64 = 0.15;

/// A mixture of unknowns is weak if it changes the readings by less than the first of these parts of
/// what each does alone: on a coarse mesh, roughness can pass for that much. If it is then below
/// the second, it is measured again, in a direction that is now better known.
const WEAK: [f64; 2] = [0.5, 0.2];

/// A weak mixture is followed for this many steps, to rise above the roughness.
const WEAK_STEPS: f64 = 3.0;

/// How often a step may be cut at one point.
const MOST_CUTS: usize = 3;

/// What the runs at one point gave.
#[derive(Debug)]
pub(super) struct Outcome {
    pub computed: Computed,
    pub misfits: Vec<f64>,
    /// The same, each averaged over the time before it.
    pub smoothed: Vec<f64>,
}

impl Outcome {
    pub fn misfits_in(&self, stage: Stage) -> &[f64] {
        if stage == Stage::Rough { &self.smoothed } else { &self.misfits }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Far from the answer, jumps come at quite the wrong times, and show the way only if they are
    /// smoothed. Slopes are taken on one side.
    Rough,
    /// Each reading counts by itself, and slopes are taken on both sides.
    Fine,
}

/// Makes the runs for a point. `None` if one of them fails.
pub(super) type Evaluate<'a> = &'a (dyn Fn(&[f64]) -> Option<Outcome> + Sync);

/// The outcomes at points that are given as distances from the start.
pub(super) struct Landscape<'a> {
    evaluate: Evaluate<'a>,
    pub bounds: Vec<[f64; 2]>,
    steps: Vec<f64>,
    /// The outcomes at and around the latest points.
    known: Vec<(Vec<f64>, Option<Arc<Outcome>>)>,
    /// The latest slopes, with where and how they were taken.
    last: Option<(Vec<f64>, Stage, DMatrix<f64>)>,
}

impl<'a> Landscape<'a> {
    pub fn new(evaluate: Evaluate<'a>, bounds: Vec<[f64; 2]>, step: f64) -> Self {
        let steps = bounds.iter().map(|[low, high]| step.min(0.5 * (high - low))).collect();
        Self { evaluate, bounds, steps, known: Vec::new(), last: None }
    }

    pub fn at(&mut self, x: &[f64]) -> Option<Arc<Outcome>> {
        self.at_each(&[x.to_vec()]).pop().flatten()
    }

    /// Runs side by side those `points` that are new and within the bounds.
    pub fn at_each(&mut self, points: &[Vec<f64>]) -> Vec<Option<Arc<Outcome>>> {
        let outcome = |x: &Vec<f64>| match self.known.iter().find(|known| known.0 == *x) {
            Some(known) => known.1.clone(),
            None if x.iter().zip(&self.bounds).any(|(x, [low, high])| x < low || x > high) => None,
            None => (self.evaluate)(x).map(Arc::new),
        };
        let outcomes: Vec<_> = points.par_iter().with_max_len(1).map(outcome).collect();
        self.known.retain(|known| !points.contains(&known.0));
        self.known.extend(points.iter().cloned().zip(outcomes.iter().cloned()));
        // Enough for a point, both its sides, and the steps that were tried from it.
        let kept = 4 * self.bounds.len() + 12;
        self.known.drain(..self.known.len().saturating_sub(kept));
        outcomes
    }

    /// The slope of each misfit, in a column for each unknown. `here` is the outcome at `x`.
    pub fn slopes(&mut self, x: &[f64], here: &Outcome, stage: Stage) -> DMatrix<f64> {
        // Slopes are means over a step, and so hold as well at any point within half of one.
        let is_near =
            |last: &[f64]| (0..x.len()).all(|k| (x[k] - last[k]).abs() <= 0.5 * self.steps[k]);
        if let Some((_, _, slopes)) =
            self.last.as_ref().filter(|last| last.1 == stage && is_near(&last.0))
        {
            return slopes.clone();
        }
        let slopes = self.along_each(x, here, stage);
        self.last = Some((x.to_vec(), stage, slopes.clone()));
        slopes
    }

    /// Measures the slope along the mixture of unknowns that changes the readings least, if that is
    /// [`WEAK`]. As a small difference of rough slopes, it would be mostly their error, and unknowns
    /// that cannot be told apart would seem well known. `slopes` are those of the weighted misfits.
    pub fn sharpen(
        &mut self,
        slopes: &mut DMatrix<f64>,
        x: &[f64],
        here: &Outcome,
        weights: &[f64],
    ) {
        for weak in WEAK {
            self.mend_weakest(slopes, x, here, weights, weak);
        }
    }

    fn mend_weakest(
        &mut self,
        slopes: &mut DMatrix<f64>,
        x: &[f64],
        here: &Outcome,
        weights: &[f64],
        weak: f64,
    ) {
        let Some(mut step) = weakest(slopes, weak) else { return };
        step /= (0..x.len())
            .map(|k| step[k].abs() / self.steps[k].max(f64::MIN_POSITIVE))
            .fold(0.0, f64::max)
            / WEAK_STEPS;
        let point = |side: f64| (0..x.len()).map(|k| x[k] + side * step[k]).collect();
        let pair = self.at_each(&[point(1.0), point(-1.0)]);
        let foreseen = &*slopes * &step;
        let error = DVector::from_fn(foreseen.len(), |row, _| {
            rise(here, &pair, row, Stage::Fine)
                .map_or(0.0, |rise| rise * weights[row] - foreseen[row])
        });
        // Each column takes a share of the error in proportion to its part in the mixture.
        let shares = DVector::from_fn(x.len(), |k, _| step[k] * slopes.column(k).norm_squared());
        *slopes += error * shares.transpose() / shares.dot(&step);
    }

    fn along_each(&mut self, x: &[f64], here: &Outcome, stage: Stage) -> DMatrix<f64> {
        let mut around = self.around(x, stage);
        for _ in 0..MOST_CUTS {
            let before = self.steps.clone();
            for (step, pair) in self.steps.iter_mut().zip(&around) {
                let changes = pair.iter().flatten().flat_map(|there| {
                    (0..here.misfits.len()).filter_map(|row| change(here, there, row, stage))
                });
                let response = rms(changes);
                if response > MOST_RESPONSE {
                    *step *= MOST_RESPONSE / 3.0 / response;
                }
            }
            if self.steps == before {
                break;
            }
            around = self.around(x, stage);
        }
        DMatrix::from_fn(here.misfits.len(), x.len(), |row, k| {
            rise(here, &around[k], row, stage).map_or(0.0, |rise| rise / self.steps[k])
        })
    }

    /// The outcomes a step ahead of `x` and a step behind, along each unknown. With one side, the
    /// second is run only if the first cannot be.
    fn around(&mut self, x: &[f64], stage: Stage) -> Vec<[Option<Arc<Outcome>>; 2]> {
        let mut around = vec![[None, None]; x.len()];
        let free: Vec<usize> = (0..x.len()).filter(|&k| self.steps[k] > 0.0).collect();
        let mut run = |wanted: Vec<(usize, usize)>, around: &mut Vec<[Option<_>; 2]>| {
            let point = |&(k, side): &(usize, usize)| {
                let mut point = x.to_vec();
                point[k] += [1.0, -1.0][side] * self.steps[k];
                point
            };
            let points: Vec<_> = wanted.iter().map(point).collect();
            for ((k, side), outcome) in wanted.into_iter().zip(self.at_each(&points)) {
                around[k][side] = outcome;
            }
        };
        let count = if stage == Stage::Fine { 2 } else { 1 };
        run(
            free.iter().flat_map(|&k| (0..count).map(move |side| (k, side))).collect(),
            &mut around,
        );
        let blocked = free.iter().filter(|&&k| around[k][0].is_none()).map(|&k| (k, 1)).collect();
        run(blocked, &mut around);
        around
    }
}

/// How much a misfit rises from one outcome to another, unless it may have jumped.
pub(super) fn change(here: &Outcome, there: &Outcome, row: usize, stage: Stage) -> Option<f64> {
    (stage == Stage::Rough || here.computed.regimes[row] == there.computed.regimes[row])
        .then(|| there.misfits_in(stage)[row] - here.misfits_in(stage)[row])
}

/// How much a misfit rises in a step, from a `pair` of outcomes: a step ahead, and a step behind.
fn rise(here: &Outcome, pair: &[Option<Arc<Outcome>>], row: usize, stage: Stage) -> Option<f64> {
    match [0, 1].map(|side| change(here, pair[side].as_ref()?, row, stage)) {
        [Some(ahead), Some(behind)] => Some(0.5 * (ahead - behind)),
        [ahead, behind] => ahead.or(behind.map(|behind| -behind)),
    }
}

/// The cosine of the angle between each pair of columns. One that is not seen is like no other.
pub(super) fn cosines(slopes: &DMatrix<f64>, is_seen: impl Fn(usize) -> bool) -> DMatrix<f64> {
    let products = slopes.tr_mul(slopes);
    DMatrix::from_fn(slopes.ncols(), slopes.ncols(), |a, b| match is_seen(a) && is_seen(b) {
        true => products[(a, b)] / (products[(a, a)] * products[(b, b)]).sqrt(),
        false => f64::from(a == b),
    })
}

/// The mixture of unknowns that changes the misfits least, if it does so by less than the part
/// `weak` of what each does alone.
fn weakest(slopes: &DMatrix<f64>, weak: f64) -> Option<DVector<f64>> {
    let sizes: Vec<f64> = slopes.column_iter().map(|column| column.norm()).collect();
    let eigen = cosines(slopes, |k| sizes[k] > 0.0).symmetric_eigen();
    let (least, square) = eigen.eigenvalues.argmin();
    let part =
        |k: usize, _| if sizes[k] > 0.0 { eigen.eigenvectors[(k, least)] / sizes[k] } else { 0.0 };
    (square < weak * weak).then(|| DVector::from_fn(sizes.len(), part))
}
