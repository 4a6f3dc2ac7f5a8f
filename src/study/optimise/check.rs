//! Runs a winner again on a finer mesh, since a search favours whatever its own mesh flatters.

use serde::Serialize;

use crate::output::phrases::{count, duration, volume};
use crate::study::trial::finer;
use crate::{Case, Result, Status, Summary};

/// A figure that changes by more than this part on the finer mesh is the mesh's, as `converge`
/// has it too.
const TRUSTED: f64 = 0.05;

/// How a layout did in one run. Everything is SI.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Performance {
    /// The size of the mesh.
    pub triangles: usize,
    /// How the run ended.
    pub status: Status,
    /// When filling ended, if the part filled.
    pub fill_time: Option<f64>,
    /// The resin that left the gates' pots.
    pub injected_volume: f64,
}

impl Performance {
    pub(super) fn new(triangles: usize, summary: &Summary) -> Self {
        let Summary { status, fill_time, injected_volume, .. } = *summary;
        Self { triangles, status, fill_time, injected_volume }
    }

    /// Why this run is not to be trusted, by how the same case did on a `finer` mesh.
    pub(super) fn doubt(&self, finer: Option<&Self>) -> Option<String> {
        let Some(finer) = finer else {
            return Some("the winner could not be checked on a finer mesh".into());
        };
        let differ = |a: f64, b: f64| (a - b).abs() > TRUSTED * b;
        let is_same = self.status == finer.status
            && !self.fill_time.zip(finer.fill_time).is_some_and(|(a, b)| differ(a, b))
            && !differ(self.injected_volume, finer.injected_volume);
        (!is_same).then(|| {
            format!("the winner depends on the mesh: it {self}, but {finer}. Refine the mesh, and search again")
        })
    }
}

/// A clause with no subject, such as `fills in 12 s with 1 L of resin, on 200 triangles`.
impl std::fmt::Display for Performance {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let how = match (self.fill_time, self.status) {
            (Some(time), _) => format!("fills in {}", duration(time)),
            (_, Status::DrySpots) => "traps air".into(),
            (_, Status::Gelled) => "gels short".into(),
            _ => "does not fill".into(),
        };
        write!(
            f,
            "{how} with {} of resin, on {}",
            volume(self.injected_volume),
            count(self.triangles, "triangle")
        )
    }
}

/// How `case` does with its edges halved, unless that is too large or fails.
pub(super) fn on_finer_mesh(
    case: &Case,
    run: impl FnOnce(&Case) -> Option<Performance>,
) -> Result<Option<Performance>> {
    Ok(finer(case, &case.model()?)?.and_then(|finer| run(&finer)))
}
