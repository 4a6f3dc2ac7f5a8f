//! The course of a fit: a foothold, a quick descent, and a careful one with the readings weighed.

use super::data::{Data, rms};
use super::descent::{Descent, Station, Tolerance};
use super::slopes::{Landscape, Outcome, Stage};
use crate::study::trial::Variable;

/// The quick descent has only to come near.
const ROUGH: Tolerance = Tolerance { step: 0.02, change: 0.0, relative_change: 0.1 };

/// The careful one ends within a tenth of a standard deviation, or two parts in ten thousand.
const FINE: Tolerance = Tolerance { step: 2e-4, change: 0.1, relative_change: 0.0 };

/// The readings are weighed again if the noise of a kind has changed by this factor.
const REWEIGH: f64 = 1.5;

/// They are weighed no more than so many times.
const MOST_WEIGHINGS: usize = 4;

/// How far to look for a foothold along each unknown: factors of about 4 and 20.
const REACHES: [f64; 4] = [-3.0, -1.5, 1.5, 3.0];

/// Smoothed misfits of more than this part of the signal are seldom noise.
const SUSPECT: f64 = 0.015;

/// A second start wins if it cuts the misfit to this part.
const BETTER: f64 = 0.9;

/// Slopes whose root mean square is below this part of the signal are rounding.
const FLAT: f64 = 1e-7;

/// Where a search ended.
pub(super) struct End {
    pub station: Station,
    /// That of each reading.
    pub weights: Vec<f64>,
}

/// Why a search has no result.
pub(super) enum Failure {
    /// No run succeeded.
    NoRun,
    /// The readings do not change with any unknown.
    Flat,
    /// It was still moving at this point.
    Unsettled(Vec<f64>),
}

pub(super) fn search(
    landscape: &mut Landscape,
    data: &Data,
    variables: &[Variable],
    may_go_on: &dyn Fn() -> bool,
) -> Result<End, Failure> {
    // Until their noise is known, each kind of reading counts alike.
    let mut weights = data.spread(|group| (group.count() as f64).sqrt().recip());
    let start = foothold(landscape, &weights)?;
    let descend = |landscape: &mut Landscape, x: &[f64], weights: &[f64], stage, tolerance| {
        match (Descent { landscape, weights, stage, tolerance, may_go_on }).from(x) {
            Some((station, true)) => Ok(station),
            Some((station, false)) => Err(Failure::Unsettled(station.x)),
            None => Err(Failure::Unsettled(x.to_vec())),
        }
    };
    let mut station = descend(landscape, &start, &weights, Stage::Rough, ROUGH)?;
    for start in second_starts(landscape, data, &station, &weights) {
        let here = cost(&station.outcome, &weights);
        if here < SUSPECT || landscape.at(&start).is_none() {
            continue;
        }
        let limit = BETTER * here;
        let other = descend(landscape, &start, &weights, Stage::Rough, ROUGH).ok();
        station = other.filter(|other| cost(&other.outcome, &weights) < limit).unwrap_or(station);
    }
    let turned = turned(variables, &station.x);
    let cost_here = cost(&station.outcome, &weights);
    if landscape.at(&turned).is_some_and(|there| cost(&there, &weights) <= 1.01 * cost_here) {
        station.x = turned;
    }
    for round in 0..MOST_WEIGHINGS {
        let misfits = &station.outcome.misfits;
        let new = data.spread(|group| data.noise(group, misfits, variables.len()).sd.recip());
        let has_changed = |(old, new): (&f64, &f64)| (old / new).max(new / old) > REWEIGH;
        if round > 0 && !weights.iter().zip(&new).any(has_changed) {
            break;
        }
        weights = new;
        station = descend(landscape, &station.x, &weights, Stage::Fine, FINE)?;
    }
    landscape.sharpen(&mut station.slopes, &station.x, &station.outcome, &weights);
    Ok(End { station, weights })
}

/// Where to start again, if the misfits at `station` are [`SUSPECT`]. It may be a ledge, as when
/// the mould is full before most of the readings, or a dip in the valley along which
/// they change least, as when a narrow gap and an open fabric pass for a wide gap and a tight one.
fn second_starts(
    landscape: &mut Landscape,
    data: &Data,
    station: &Station,
    weights: &[f64],
) -> Vec<Vec<f64>> {
    let (Station { x, outcome, slopes }, mut starts) = (station, Vec::new());
    if data.poor_groups(&outcome.misfits).next().is_some() {
        let best = far_around(landscape, x, weights).into_iter().next();
        starts.extend(best.filter(|best| best.0 < cost(outcome, weights)).map(|best| best.1));
    }
    let free: Vec<usize> =
        (0..x.len()).filter(|&k| landscape.bounds[k][0] < landscape.bounds[k][1]).collect();
    if free.len() > 1 {
        let eigen =
            slopes.select_columns(&free).tr_mul(&slopes.select_columns(&free)).symmetric_eigen();
        let valley = eigen.eigenvectors.column(eigen.eigenvalues.imin());
        let along = |reach: f64| {
            let mut point = x.clone();
            for (&k, part) in free.iter().zip(&valley) {
                let [low, high] = landscape.bounds[k];
                point[k] = (x[k] + reach * part / valley.amax()).clamp(low, high);
            }
            point
        };
        // The one that is farthest from the user's own start is the least likely.
        let mut points = REACHES.map(along);
        points.sort_by(|a, b| rms(a.iter().copied()).total_cmp(&rms(b.iter().copied())));
        starts.extend(points.into_iter().take(REACHES.len() - 1));
    }
    starts.dedup();
    starts
}

/// The root mean square of the smoothed misfits, as a part of the signal.
fn cost(outcome: &Outcome, weights: &[f64]) -> f64 {
    let weighted = outcome.smoothed.iter().zip(weights).map(|(misfit, weight)| misfit * weight);
    rms(weighted) / rms(weights.iter().copied())
}

/// The start, unless its run fails or the readings do not change there, as when resin reaches no
/// sensor in the time of the log. Otherwise the best of some points far around it.
fn foothold(landscape: &mut Landscape, weights: &[f64]) -> Result<Vec<f64>, Failure> {
    let start = vec![0.0; landscape.bounds.len()];
    let has_slope = |landscape: &mut Landscape, x: &[f64]| {
        let here = landscape.at(x)?;
        Some(rms(landscape.slopes(x, &here, Stage::Rough).iter().copied()) > FLAT)
    };
    let at_start = has_slope(landscape, &start);
    if at_start == Some(true) {
        return Ok(start);
    }
    let costs = far_around(landscape, &start, weights);
    let failure =
        if costs.is_empty() && at_start.is_none() { Failure::NoRun } else { Failure::Flat };
    let mut best = costs.into_iter().map(|(_, x)| x).take(REACHES.len());
    best.find(|x| has_slope(landscape, x) == Some(true)).ok_or(failure)
}

/// The cost of each point far around `x` that can be run, and the point: the best first.
fn far_around(landscape: &mut Landscape, x: &[f64], weights: &[f64]) -> Vec<(f64, Vec<f64>)> {
    let moved = |k: usize, reach: f64| {
        let (mut point, [low, high]) = (x.to_vec(), landscape.bounds[k]);
        point[k] = (x[k] + reach).clamp(low, high);
        point
    };
    let mut points: Vec<_> =
        (0..x.len()).flat_map(|k| REACHES.map(|reach| moved(k, reach))).collect();
    points.dedup();
    let outcomes = landscape.at_each(&points).into_iter().zip(points);
    let costs = outcomes.filter_map(|(outcome, x)| Some((cost(&*outcome?, weights), x)));
    let mut costs: Vec<_> = costs.collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    costs
}

/// The same fabric as at `x`, in the words nearest to the start. Half a turn changes nothing, and
/// nor does a quarter turn that swaps the two permeabilities.
fn turned(variables: &[Variable], x: &[f64]) -> Vec<f64> {
    let mut turned = x.to_vec();
    for (k, angle) in variables.iter().enumerate().filter(|(_, variable)| variable.is_angle()) {
        let mut turn = angle.at(x[k]) - angle.start;
        let owner = angle.name.strip_suffix("angle").unwrap_or(&angle.name);
        let is_axis = |k: &usize| {
            let rest = variables[*k].name.strip_prefix(owner);
            rest.is_some_and(|rest| {
                rest.starts_with("permeability.") || rest.starts_with("bagged.kozeny.")
            })
        };
        if let [a, b] = (0..x.len()).filter(is_axis).collect::<Vec<_>>()[..] {
            let ([first, second], [along, across]) =
                ([a, b].map(|k| &variables[k]), [a, b].map(|k| variables[k].at(x[k])));
            if (first.start >= second.start) != (along >= across) {
                (turned[a], turned[b]) = (first.distance(across), second.distance(along));
                turn += 90.0;
            }
        }
        let nearest = (turn + 90.0).rem_euclid(180.0) - 90.0;
        if turned != x || turn.abs() > 90.0 {
            turned[k] = angle.distance(angle.start + nearest);
        }
    }
    turned
}
