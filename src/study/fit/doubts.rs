//! All that makes a fitted value unsure: the readings, the mesh and the search itself.

use super::search::End;
use super::uncertainty::Uncertainty;
use crate::case::words::list;
use crate::study::trial::Variable;

/// Halving the edges takes away at least half of the mesh's error, so all of it is at most twice
/// the shift that this makes. It counts as two standard deviations, with a margin of a half.
const MESH_SD_PER_SHIFT: f64 = 1.5;

/// A shift of this much on a finer mesh earns a warning, if the readings are surer than that.
const COARSE: f64 = 0.03;

/// An unknown whose standard deviation is this distance is not known to within a factor of two.
const UNSEEN: f64 = 0.35;

/// A search is stuck if the slopes still point this far on, and by this many standard deviations.
const STUCK: [f64; 2] = [0.2, 4.0];

pub(super) struct Doubts<'a> {
    variables: &'a [Variable],
    x: Vec<f64>,
    uncertainty: Uncertainty,
    /// How far each unknown would move on a mesh with its edges halved, if that could be run.
    mesh_shift: Option<Vec<f64>>,
    /// How far the slopes would still move each, though the runs are too rough to follow them.
    remaining: Vec<f64>,
}

impl<'a> Doubts<'a> {
    pub fn new(
        variables: &'a [Variable],
        end: &End,
        uncertainty: Uncertainty,
        mesh_shift: Option<Vec<f64>>,
    ) -> Self {
        let (x, remaining) =
            (end.station.x.clone(), uncertainty.shift(&end.station.outcome.misfits));
        let mut doubts = Self { variables, x, uncertainty, mesh_shift, remaining };
        // Where a bound holds one back, the slopes lead all the others astray too.
        if (0..variables.len()).any(|k| doubts.bound_at(k).is_some()) {
            doubts.remaining.fill(0.0);
        }
        doubts
    }

    /// Which of its bounds an unknown has ended on, if any.
    fn bound_at(&self, k: usize) -> Option<&'static str> {
        let [low, high] = self.variables[k].bounds();
        let sides = [(low, "lower"), (high, "upper")].into_iter().filter(|_| low < high);
        sides.filter(|side| (side.0 - self.x[k]).abs() < 1e-6).map(|side| side.1).next()
    }

    pub fn is_stuck(&self) -> bool {
        let mut each = self.remaining.iter().zip(&self.uncertainty.sds);
        each.any(|(left, sd)| left.abs() > STUCK[0].max(STUCK[1] * sd))
    }

    /// Each unknown's standard deviation, as a distance.
    pub fn sds(&self) -> Vec<f64> {
        let sd = |k: usize| {
            let mesh = self.mesh_shift.as_ref().map_or(0.0, |shift| MESH_SD_PER_SHIFT * shift[k]);
            let is_fixed = self.variables[k].min == self.variables[k].max;
            if is_fixed {
                0.0
            } else {
                self.uncertainty.sds[k].hypot(mesh).hypot(self.remaining[k])
            }
        };
        (0..self.x.len()).map(sd).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let Uncertainty { alike, sds, .. } = &self.uncertainty;
        let mut warnings = Vec::new();
        for set in alike {
            let names: Vec<_> = set.iter().map(|&k| &self.variables[k].name).collect();
            warnings.push(format!(
                "the readings cannot tell {} apart: a change in one is made up for by the rest. \
                 Measure one of them by itself, or add readings of another kind",
                list(&names, "and")
            ));
        }
        for (k, variable) in self.variables.iter().enumerate().filter(|(_, v)| v.min < v.max) {
            let (name, value) = (&variable.name, variable.say(variable.at(self.x[k])));
            if let Some(side) = self.bound_at(k) {
                warnings.push(format!(
                    "{name} ended on its {side} bound, {value}, so the best match may lie beyond: \
                     widen the bound, or look for what else in the case is wrong"
                ));
            } else if sds[k] > UNSEEN && !alike.iter().any(|set| set.contains(&k)) {
                warnings.push(format!(
                    "the readings hardly depend on {name}, and cannot tell its value"
                ));
            }
            let shift = self.mesh_shift.as_ref().map_or(0.0, |shift| shift[k]);
            if shift.abs() > COARSE.max(sds[k]) && !alike.concat().contains(&k) {
                warnings.push(format!(
                    "{name} would be about {} on a mesh with its edges halved: refine the mesh",
                    variable.say(variable.at(self.x[k] + shift))
                ));
            }
        }
        warnings.extend(self.mesh_shift.is_none().then(|| {
            "a finer mesh could not be run, so the standard deviations leave out the mesh's error".into()
        }));
        warnings
    }
}
