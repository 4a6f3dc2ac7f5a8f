//! How sure a fit is, from the slopes and the misfits at its end.
//!
//! Near the end, each unknown is a weighted sum of the readings. Its variance is worked out from
//! that sum in four ways, and the greatest is taken: with the noise of each kind of reading, and
//! with the misfits themselves summed over each reading, each sensor and each stretch of time.
//! The last three are the cluster-robust "sandwich" estimates, which hold when errors go together.

use nalgebra_sparse::na::{DMatrix, DVector};

use super::data::{BELIEF, Data};
use super::slopes::cosines;

/// With no readings at all, an unknown would have this standard deviation, as a distance.
const IGNORANCE: f64 = 10.0;

/// A mixture of unknowns that changes the readings by less than this part of what each does alone
/// is lost in the roughness of the runs, and counts as changing nothing.
const LOST: f64 = 0.03;

/// Unknowns cannot be told apart if such a mixture is less than this part. For a pair, it is a
/// correlation of 0.995.
const ALIKE: f64 = 0.07;

/// An unknown belongs to a mixture if it has this much of it.
const SHARE: f64 = 0.2;

/// Each test's time is cut into this many stretches, within which all sensors may err together.
const STRETCHES: usize = 8;

/// A cluster's sum is raised for the error that the fit has absorbed, but for no more than this
/// part of it, as Fay and Graubard (2001) advise.
const MOST_LEVERAGE: f64 = 0.75;

#[derive(Debug)]
pub(super) struct Uncertainty {
    /// The change in each unknown that would make up for a unit of each misfit.
    influence: DMatrix<f64>,
    /// Each unknown's standard deviation, as a distance.
    pub sds: Vec<f64>,
    /// The sets of unknowns that the readings cannot tell apart.
    pub alike: Vec<Vec<usize>>,
}

impl Uncertainty {
    /// `slopes` are those of the `misfits` times their `weights`.
    pub fn new(data: &Data, misfits: &[f64], weights: &[f64], slopes: &DMatrix<f64>) -> Self {
        let unknowns = slopes.ncols();
        let (slopes, alike) = without_lost_mixtures(slopes);
        let prior = DMatrix::identity(unknowns, unknowns) / IGNORANCE.powi(2);
        let eigen = (slopes.tr_mul(&slopes) + &prior).symmetric_eigen();
        let inverses = eigen.eigenvalues.map(|value| 1.0 / value.max(IGNORANCE.powi(-2)));
        let inverse = &eigen.eigenvectors
            * DMatrix::from_diagonal(&inverses)
            * eigen.eigenvectors.transpose();
        let unseen = &inverse * prior * &inverse;
        let weighted = &inverse * slopes.transpose();
        let influence =
            DMatrix::from_fn(unknowns, misfits.len(), |k, row| weighted[(k, row)] * weights[row]);

        let noise = data.spread(|group| data.noise(group, misfits, unknowns).sd);
        let worth: f64 =
            data.groups.iter().map(|group| data.noise(group, misfits, unknowns).worth).sum();
        let widening = student((worth - unknowns as f64).max(0.0) + BELIEF);
        let partitions = partitions(data);
        let sd = |k: usize| {
            let by_noise =
                noise.iter().enumerate().map(|(row, sd)| (influence[(k, row)] * sd).powi(2));
            let by_clusters = |clusters: &Vec<usize>| {
                let mut sums = vec![[0.0; 2]; clusters.iter().max().map_or(0, |last| last + 1)];
                for (row, &cluster) in clusters.iter().enumerate() {
                    sums[cluster][0] += influence[(k, row)] * misfits[row];
                    sums[cluster][1] += weighted[(k, row)] * slopes[(row, k)];
                }
                let raised = |[sum, leverage]: [f64; 2]| {
                    sum * sum / (1.0 - leverage.clamp(0.0, MOST_LEVERAGE))
                };
                sums.into_iter().map(raised).sum()
            };
            let variance = partitions.iter().map(by_clusters).fold(by_noise.sum(), f64::max);
            (widening.powi(2) * variance + unseen[(k, k)]).sqrt()
        };
        Self { sds: (0..unknowns).map(sd).collect(), alike, influence }
    }

    /// How far each unknown would move to make up for these misfits.
    pub fn shift(&self, misfits: &[f64]) -> Vec<f64> {
        (-(&self.influence * DVector::from_column_slice(misfits))).as_slice().to_vec()
    }
}

/// The slopes without the mixtures that are [`LOST`], and the unknowns of those that are [`ALIKE`].
fn without_lost_mixtures(slopes: &DMatrix<f64>) -> (DMatrix<f64>, Vec<Vec<usize>>) {
    let count = slopes.ncols();
    let sizes: Vec<f64> = slopes.column_iter().map(|column| column.norm()).collect();
    // An unknown that the readings know less of than was known before is like no other.
    let is_seen = |k: usize| sizes[k] > 1.0 / IGNORANCE;
    let eigen = cosines(slopes, is_seen).symmetric_eigen();
    let (mut kept, mut alike) = (DMatrix::identity(count, count), Vec::<Vec<usize>>::new());
    for (square, mixture) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
        if *square < LOST.powi(2) {
            kept -= DMatrix::from_fn(count, count, |a, b| match is_seen(a) && is_seen(b) {
                true => mixture[a] * mixture[b] * sizes[b] / sizes[a],
                false => 0.0,
            });
        }
        if *square < ALIKE.powi(2) {
            let mut set: Vec<usize> = (0..count).filter(|&k| mixture[k].abs() > SHARE).collect();
            let own = set.clone();
            set.extend(
                alike.extract_if(.., |other| other.iter().any(|k| own.contains(k))).flatten(),
            );
            set.sort_unstable();
            set.dedup();
            alike.push(set);
        }
    }
    (slopes * kept, alike)
}

/// The cluster of each reading: by itself, by its sensor, and by its stretch of its test.
fn partitions(data: &Data) -> [Vec<usize>; 3] {
    let count = data.readings.len();
    let (mut by_sensor, mut by_time) = (vec![0; count], vec![0; count]);
    let mut ends = vec![0.0; data.series.last().map_or(0, |last| last.test + 1)];
    for series in &data.series {
        ends[series.test] = data.readings[series.rows.end - 1][0].max(ends[series.test]);
    }
    for (index, series) in data.series.iter().enumerate() {
        for row in series.rows.clone() {
            let stretch = (data.readings[row][0] / ends[series.test] * STRETCHES as f64) as usize;
            by_sensor[row] = index;
            by_time[row] = series.test * STRETCHES + stretch.min(STRETCHES - 1);
        }
    }
    [(0..count).collect(), by_sensor, by_time]
}

/// The factor by which Student's distribution is wider than the normal at two standard deviations,
/// by Fisher's series. A variance that rests on few readings needs it.
fn student(freedom: f64) -> f64 {
    1.0 + 1.25 / freedom + 1.53 / freedom.powi(2) + 1.43 / freedom.powi(3)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, StandardNormal};

    use super::super::data::rms;
    use super::super::probe::Kind;
    use super::*;

    /// Fits the slope of a ramp to five sensors, 200 times. Each error keeps `memory` of the one
    /// before. Returns how often the truth was within two standard deviations, and the root mean
    /// square of those over that of the true errors.
    fn coverage(memory: f64, is_shared: bool) -> (usize, f64) {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let ramp = || (1..=100).map(|k| [f64::from(k), f64::from(k) / 100.0]).collect();
        let mut data = Data::default();
        data.add(0, 0.0, (0..5).map(|_| ("", Kind::Volume, ramp())));
        let slopes =
            DMatrix::from_iterator(500, 1, data.readings.iter().map(|reading| 50.0 * reading[1]));
        let fit = |_| {
            let mut errors: Vec<f64> = Vec::new();
            for row in 0..500 {
                let fresh: f64 = StandardNormal.sample(&mut random);
                errors.push(match row % 100 {
                    _ if is_shared && row >= 100 => errors[row - 100],
                    0 => 0.02 * fresh,
                    _ => memory * errors[row - 1] + 0.02 * fresh * (1.0 - memory * memory).sqrt(),
                });
            }
            let error = Uncertainty::new(&data, &errors, &[50.0; 500], &slopes).shift(&errors)[0];
            let left: Vec<f64> =
                errors.iter().zip(&data.readings).map(|(e, at)| e + error * at[1]).collect();
            [error, Uncertainty::new(&data, &left, &[50.0; 500], &slopes).sds[0]]
        };
        let fits: Vec<[f64; 2]> = (0..200).map(fit).collect();
        let [error, sd] = [0, 1].map(|k| rms(fits.iter().map(|fit| fit[k])));
        (fits.iter().filter(|[error, sd]| error.abs() < 2.0 * sd).count(), sd / error)
    }

    #[test]
    fn two_standard_deviations_cover_the_truth_when_errors_go_together() {
        for (memory, is_shared) in [(0.0, false), (0.9, false), (0.99, false), (0.5, true)] {
            let (covered, ratio) = coverage(memory, is_shared);
            assert!(
                covered >= 170 && ratio < 1.5,
                "{memory}: {covered} of 200, {ratio} times the scatter"
            );
        }
    }
}
