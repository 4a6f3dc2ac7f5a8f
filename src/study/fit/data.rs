//! All the readings of a fit in one list, and how far each may be trusted.

use std::ops::Range;

use super::probe::Kind;

/// The error of a reading, as a part of its signal, until the misfits show better.
const USUAL_ERROR: f64 = 0.02;

/// That belief counts for as much as this many readings. It decides the matter only if they are
/// very few.
pub(super) const BELIEF: f64 = 2.0;

/// Errors are summed over this many stretches of a log, to see how far they go together.
const STRETCHES: usize = 4;

/// Arrival times err in proportion to themselves, but none as little as this part of the latest.
const EARLY: f64 = 0.1;

/// A misfit of more than this part of the signal is more than noise and a rough mesh explain.
pub(super) const POOR: f64 = 0.1;

/// The readings of one sensor.
#[derive(Debug)]
pub(super) struct Series {
    pub name: String,
    pub test: usize,
    pub kind: Kind,
    /// Where they lie in the list.
    pub rows: Range<usize>,
}

/// The series of one kind in one test, which share a scale and an error.
#[derive(Debug)]
pub(super) struct Group {
    pub test: usize,
    pub kind: Kind,
    /// The rows of each series.
    pub series: Vec<Range<usize>>,
    /// The size of its signal, in SI.
    scale: f64,
}

/// How the readings of a group err, as parts of its signal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Noise {
    /// The standard deviation that independent readings would need to tell as little.
    pub sd: f64,
    /// How many independent readings they are worth.
    pub worth: f64,
}

#[derive(Debug, Default)]
pub(super) struct Data {
    /// `[time, value]`, in SI.
    pub readings: Vec<[f64; 2]>,
    pub series: Vec<Series>,
    pub groups: Vec<Group>,
}

impl Data {
    /// Adds the series of a test, in which pressures count from that of the `air`.
    pub fn add<'a>(
        &mut self,
        test: usize,
        air: f64,
        series: impl Iterator<Item = (&'a str, Kind, Vec<[f64; 2]>)>,
    ) {
        let first = self.groups.len();
        for (name, kind, readings) in series {
            let rows = self.readings.len()..self.readings.len() + readings.len();
            self.readings.extend(readings);
            match self.groups[first..].iter_mut().find(|group| group.kind == kind) {
                Some(group) => group.series.push(rows.clone()),
                None => {
                    self.groups.push(Group { test, kind, series: vec![rows.clone()], scale: 1.0 })
                }
            }
            self.series.push(Series { name: name.to_owned(), test, kind, rows });
        }
        for group in &mut self.groups[first..] {
            let values = group.rows().map(|row| self.readings[row][1]).collect();
            group.scale = scale(group.kind, values, air);
        }
    }

    /// By how much each computed value is above its reading, as a part of the signal.
    pub fn misfits(&self, computed: &[f64]) -> Vec<f64> {
        let mut misfits = vec![0.0; computed.len()];
        for group in &self.groups {
            for row in group.rows() {
                misfits[row] = group.warp(computed[row]) - group.warp(self.readings[row][1]);
            }
        }
        misfits
    }

    /// The mean of each misfit with the later half of those before it in its series.
    pub fn smoothed(&self, misfits: &[f64]) -> Vec<f64> {
        let mut smoothed = Vec::with_capacity(misfits.len());
        for series in &self.series {
            let mut sums = vec![0.0];
            for (k, misfit) in misfits[series.rows.clone()].iter().enumerate() {
                sums.push(sums[k] + misfit);
                smoothed.push((sums[k + 1] - sums[k / 2]) / (k + 1 - k / 2) as f64);
            }
        }
        smoothed
    }

    /// The test, the kind and the misfit of each group whose misfit is [`POOR`].
    pub fn poor_groups(&self, misfits: &[f64]) -> impl Iterator<Item = (usize, Kind, f64)> {
        let each =
            self.groups.iter().map(|g| (g.test, g.kind, rms(g.rows().map(|row| misfits[row]))));
        each.filter(|group| group.2 > POOR)
    }

    /// Gives each reading the value of its group.
    pub fn spread(&self, of_group: impl Fn(&Group) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; self.readings.len()];
        for group in &self.groups {
            let value = of_group(group);
            group.rows().for_each(|row| values[row] = value);
        }
        values
    }

    /// How a group errs, by the `misfits` that are left once so many `unknowns` have been fitted.
    pub fn noise(&self, group: &Group, misfits: &[f64], unknowns: usize) -> Noise {
        let count = group.count() as f64;
        let squares: f64 = group.rows().map(|row| misfits[row].powi(2)).sum();
        // The square of a sum of independent errors is, on average, the sum of their squares.
        let stretches = group
            .series
            .iter()
            .flat_map(|rows| misfits[rows.clone()].chunks(rows.len().div_ceil(STRETCHES)));
        let sums: f64 = stretches.map(|stretch| stretch.iter().sum::<f64>().powi(2)).sum();
        let together = (sums / squares).max(1.0);
        // Each unknown takes up one reading's worth of the error, from the groups in proportion.
        let taken = unknowns as f64 * count / self.readings.len() as f64;
        let left = (count - together * taken).max(0.0);
        let variance = (squares + BELIEF * USUAL_ERROR.powi(2)) / (left + BELIEF);
        Noise { sd: (together * variance).sqrt(), worth: count / together }
    }
}

impl Group {
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.series.iter().cloned().flatten()
    }

    pub fn count(&self) -> usize {
        self.series.iter().map(Range::len).sum()
    }

    /// A value on the scale on which all the group's readings err alike, and the signal is 1.
    fn warp(&self, value: f64) -> f64 {
        match self.kind {
            Kind::ArrivalTime => (value / self.scale + EARLY).ln(),
            // The flow into a dry mould starts without bound, and must not drown the rest.
            Kind::FlowRate => (value / self.scale).asinh(),
            _ => value / self.scale,
        }
    }
}

/// The size of a signal that has these `values`.
fn scale(kind: Kind, mut values: Vec<f64>, air: f64) -> f64 {
    let zero = match kind {
        Kind::Pressure => air,
        Kind::Temperature => values.iter().copied().fold(f64::INFINITY, f64::min),
        _ => 0.0,
    };
    values.iter_mut().for_each(|value| *value = (*value - zero).abs());
    values.retain(|&value| value > 0.0);
    values.sort_by(f64::total_cmp);
    // Only the greatest hundredth may be spikes.
    let rank = if kind == Kind::FlowRate { values.len() / 2 } else { values.len() * 99 / 100 };
    let size = values.get(rank).copied().unwrap_or(kind.unit().0.size);
    if kind == Kind::Temperature { size.max(1.0) } else { size }
}

/// The root of the mean of the squares.
pub(super) fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    if count > 0.0 { f64::sqrt(sum / count) } else { 0.0 }
}
