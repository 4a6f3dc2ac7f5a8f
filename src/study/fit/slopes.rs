//! How the misfits change with each unknown, from runs on either side.
//!
//! A run is rough at the scale of an element, so the step is one that moves a front by about that
//! much. It also jumps where a port switches or the mould fills, so a reading that lies before such
//! an event in one run and after it in the other gives no slope.

use std::sync::Arc;

use nalgebra_sparse::na::DMatrix;
use rayon::prelude::*;

use super::data::rms;
use super::experiment::Computed;

/// A step that changes the readings by more than this part of their signal is too long to give a
/// slope, and is cut to one that changes them by a third of that.
const MOST_RESPONSE: f64 = 0.15;

/// How often a step may be cut at one point.
const MOST_CUTS: usize = 3;

/// What the runs at one point gave.
#[derive(Debug)]
pub(super) struct Outcome {
    pub computed: Computed,
    pub misfits: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sides {
    One,
    Both,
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
}

impl<'a> Landscape<'a> {
    pub fn new(evaluate: Evaluate<'a>, bounds: Vec<[f64; 2]>, step: f64) -> Self {
        let steps = bounds.iter().map(|[low, high]| step.min(0.5 * (high - low))).collect();
        Self { evaluate, bounds, steps, known: Vec::new() }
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
    pub fn slopes(&mut self, x: &[f64], here: &Outcome, sides: Sides) -> DMatrix<f64> {
        let mut around = self.around(x, sides);
        for _ in 0..MOST_CUTS {
            let before = self.steps.clone();
            for (step, pair) in self.steps.iter_mut().zip(&around) {
                let changes = pair.iter().flatten().flat_map(|there| {
                    (0..here.misfits.len()).filter_map(|row| change(here, there, row))
                });
                let response = rms(changes);
                if response > MOST_RESPONSE {
                    *step *= MOST_RESPONSE / 3.0 / response;
                }
            }
            if self.steps == before {
                break;
            }
            around = self.around(x, sides);
        }
        DMatrix::from_fn(here.misfits.len(), x.len(), |row, k| {
            let rises = around[k].each_ref().map(|there| change(here, there.as_ref()?, row));
            match rises {
                [Some(ahead), Some(behind)] => 0.5 * (ahead - behind) / self.steps[k],
                [Some(ahead), None] => ahead / self.steps[k],
                [None, Some(behind)] => -behind / self.steps[k],
                [None, None] => 0.0,
            }
        })
    }

    /// The outcomes a step ahead of `x` and a step behind, along each unknown. With one side, the
    /// second is run only if the first cannot be.
    fn around(&mut self, x: &[f64], sides: Sides) -> Vec<[Option<Arc<Outcome>>; 2]> {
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
        let count = if sides == Sides::Both { 2 } else { 1 };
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
pub(super) fn change(here: &Outcome, there: &Outcome, row: usize) -> Option<f64> {
    (here.computed.regimes[row] == there.computed.regimes[row])
        .then(|| there.misfits[row] - here.misfits[row])
}
