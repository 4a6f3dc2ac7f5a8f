//! Levenberg and Marquardt's descent to the least sum of squares, within bounds.

use std::sync::Arc;

use nalgebra_sparse::na::{DMatrix, DVector};
use rmpfit::{MPConfig, MPError, MPFitter, MPMaxFev, MPPar, MPResult, MPSide};

use super::slopes::{Landscape, Outcome, Stage};

/// No step is longer than this, which for a positive value is a factor of about seven.
const LONGEST_STEP: f64 = 2.0;

/// A step that is longer than this is taken unless it is [`IDLE`].
const STRIDE: f64 = 0.1;

/// A step that would change the misfits by less than this part of them does nothing.
const IDLE: f64 = 0.003;

/// What a trial that fails is given for each weighted misfit, so that the search turns back.
const FAILED: f64 = 1e50;

/// When a step is too small to be worth its run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tolerance {
    /// It changes no unknown by this much.
    pub step: f64,
    /// It would change the weighted misfits by less than this, in norm.
    pub change: f64,
    /// The same, as a part of their norm.
    pub relative_change: f64,
}

/// A point that the descent has reached.
#[derive(Debug, Clone)]
pub(super) struct Station {
    pub x: Vec<f64>,
    pub outcome: Arc<Outcome>,
    /// Those of the weighted misfits.
    pub slopes: DMatrix<f64>,
}

pub(super) struct Descent<'a, 'b> {
    pub landscape: &'a mut Landscape<'b>,
    pub weights: &'a [f64],
    pub stage: Stage,
    pub tolerance: Tolerance,
    /// Whether there may be more runs.
    pub may_go_on: &'a dyn Fn() -> bool,
}

impl Descent<'_, '_> {
    /// Descends from `x`, where the runs must succeed. Returns the lowest point, and whether the
    /// descent had settled there.
    pub fn from(self, x: &[f64]) -> Option<(Station, bool)> {
        let limits = self.landscape.bounds.iter().map(|&[low, high]| MPPar {
            fixed: low == high,
            limited_low: low.is_finite(),
            limited_up: high.is_finite(),
            limit_low: low,
            limit_up: high,
            side: MPSide::User,
            ..MPPar::new()
        });
        // The first step is limited by the damping in `jacobian`, and the runs by `may_go_on`.
        let config =
            MPConfig { step_factor: 1e12, max_fev: MPMaxFev::Limited(100_000), ..MPConfig::new() };
        let limits = limits.collect();
        let mut problem =
            Problem { descent: self, limits, config, station: None, has_settled: false };
        let ended = problem.mpfit(&mut x.to_vec());
        let has_settled =
            problem.has_settled || ended.is_ok_and(|end| end.success != rmpfit::MPSuccess::MaxIter);
        Some((problem.station?, has_settled))
    }
}

/// The descent as `rmpfit` asks for it. It has a row for each reading, and one for each unknown
/// that damps its steps. An error ends it.
struct Problem<'a, 'b> {
    descent: Descent<'a, 'b>,
    limits: Vec<MPPar>,
    config: MPConfig,
    station: Option<Station>,
    has_settled: bool,
}

impl Problem<'_, '_> {
    fn weighted(&self, outcome: &Outcome) -> DVector<f64> {
        let weighted = outcome
            .misfits_in(self.descent.stage)
            .iter()
            .zip(self.descent.weights)
            .map(|(r, weight)| r * weight);
        DVector::from_iterator(outcome.misfits.len(), weighted)
    }

    fn is_too_near(&self, x: &[f64]) -> bool {
        let Some(station) = &self.station else { return false };
        let step = DVector::from_column_slice(x) - DVector::from_column_slice(&station.x);
        let bounds = &self.descent.landscape.bounds;
        // A step that a bound has cut short says nothing of how far there is to go.
        let meets_bound = (0..x.len()).any(|k| step[k] != 0.0 && bounds[k].contains(&x[k]));
        let Tolerance { step: least, change, relative_change } = self.descent.tolerance;
        let misfit = self.weighted(&station.outcome).norm();
        let mut change = change.max(relative_change * misfit);
        // Far from the answer, the misfit passes for noise, and makes any step look needless.
        if step.amax() > STRIDE {
            change = change.min(IDLE * misfit);
        }
        !meets_bound && (step.amax() < least || (&station.slopes * &step).norm() < change)
    }
}

impl MPFitter for Problem<'_, '_> {
    fn eval(&mut self, x: &[f64], deviates: &mut [f64]) -> MPResult<()> {
        self.has_settled = self.is_too_near(x);
        if self.has_settled || (self.station.is_some() && !(self.descent.may_go_on)()) {
            return Err(MPError::Eval);
        }
        let (readings, damping) = deviates.split_at_mut(self.descent.weights.len());
        match self.descent.landscape.at(x) {
            Some(outcome) => readings.copy_from_slice(self.weighted(&outcome).as_slice()),
            None => readings.fill(FAILED),
        }
        damping.fill(0.0);
        Ok(())
    }

    fn jacobian(
        &mut self,
        x: &[f64],
        _: &mut [f64],
        columns: &mut [Option<Vec<f64>>],
    ) -> MPResult<()> {
        let outcome = self.descent.landscape.at(x).ok_or(MPError::Eval)?;
        let mut slopes = self.descent.landscape.slopes(x, &outcome, self.descent.stage);
        for (mut row, weight) in slopes.row_iter_mut().zip(self.descent.weights) {
            row *= *weight;
        }
        // The crate scales each unknown by its slopes, and so would fling one that has hardly any.
        // With this damping no step can pass the longest, and it fades as the misfit is explained.
        let misfits = self.weighted(&outcome);
        let explained = (slopes.clone().qr().q().transpose() * &misfits).norm();
        let damping = explained / (2.0 * LONGEST_STEP);
        for (k, column) in columns.iter_mut().enumerate() {
            let Some(column) = column else { continue };
            column[..misfits.len()].copy_from_slice(slopes.column(k).as_slice());
            column[misfits.len() + k] = damping;
        }
        self.station = Some(Station { x: x.to_vec(), outcome, slopes });
        Ok(())
    }

    fn number_of_points(&self) -> usize {
        self.descent.weights.len() + self.limits.len()
    }

    fn config(&self) -> &MPConfig {
        &self.config
    }

    fn parameters(&self) -> &[MPPar] {
        &self.limits
    }
}
