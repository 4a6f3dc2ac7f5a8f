//! Finds the length of step that ends just after an event.
//!
//! A step times its events too late where the flow into a node dies away before the node is full,
//! as when fronts meet. Each cut to the event then finds it a little sooner still. So the cuts are
//! extrapolated, by the secant method, to the length at which the event would end the step. A cut
//! that falls short is kept, and the steps after it aim at the event by the flow into its node.

use super::forecast::Forecast;
use crate::fill::state::State;

/// A step may end this long after an event that changes the problem, as a part of the time so far
/// times the tolerance.
const LATE: f64 = 0.3;

/// The same for one that is only to be timed. Early in a long fill, that goes by the geometric mean
/// of the time so far and the fill time.
const LATE_IF_HARMLESS: f64 = 2.0;

/// A step is cut to no less than this part of itself. A long step may time an event far too early,
/// and the steps that followed would then creep up to it.
const SHORTEST_CUT: f64 = 0.1;

/// After this many cuts, each further cut at least halves the step.
const GENTLE_CUTS: usize = 3;

/// The event is taken to follow the end of the step by no more than this part of each cut. Nearer to
/// one, the secant would leap to the start of the step.
const STEEPEST: f64 = 0.85;

/// An event that is overdue usually lies within this part of what is left of the try that showed it.
const NEAR_EVENT: f64 = 0.25;

/// An event is aimed at for this many steps. One that has not come by then may never do.
const PATIENCE: usize = 6;

/// An event that a step should end at.
#[derive(Debug, Clone, Copy)]
pub(super) struct Change {
    pub time: f64,
    /// The node whose wetting it is, if it is one's, with the fill fraction that this takes.
    pub node: Option<(usize, f64)>,
    /// Whether it is only to be timed: the flows after it are right as they are.
    pub is_harmless: bool,
}

impl Change {
    pub fn at(time: f64) -> Self {
        Self { time, node: None, is_harmless: false }
    }
}

/// An event that a try has shown, and that no step has reached yet.
#[derive(Debug, Clone, Copy)]
struct Awaited {
    change: Change,
    /// The end of that try, by which the event had come.
    by: f64,
    steps: usize,
}

/// The tries that had an event too long before their end.
#[derive(Debug, Clone, Default)]
pub(super) struct Cuts {
    /// How many there have been at this step.
    count: usize,
    /// The length of the last of those, and how far into it the first event came.
    last: Option<[f64; 2]>,
    awaited: Vec<Awaited>,
}

/// How long after an event a step may end.
#[derive(Clone, Copy)]
pub(super) struct Lateness {
    changing: f64,
    harmless: f64,
}

impl Lateness {
    /// For a step to `end`, in a fill that lasts until `fill_time` at least. No step is shorter than
    /// `shortest`.
    pub fn new(tolerance: f64, end: f64, fill_time: f64, shortest: f64) -> Self {
        let span = (end * fill_time.max(end)).sqrt();
        Self {
            changing: (LATE * tolerance * end).max(shortest),
            harmless: (LATE_IF_HARMLESS * tolerance * span).max(shortest),
        }
    }

    fn of(self, change: &Change) -> f64 {
        if change.is_harmless { self.harmless } else { self.changing }
    }
}

impl Cuts {
    /// The length to try after a step of `dt` from `start`, if any of its `changes` came too long
    /// before its end.
    pub fn cut(&mut self, start: f64, dt: f64, changes: &[Change], late: Lateness) -> Option<f64> {
        let deadline = |change: &&Change| change.time + late.of(change);
        let first = changes.iter().min_by(|a, b| deadline(a).total_cmp(&deadline(b)));
        let first = first.filter(|change| deadline(change) < start + dt)?;
        for &change in changes {
            self.awaited.retain(|known| known.change.node != change.node);
            self.awaited.push(Awaited { change, by: start + dt, steps: 0 });
        }
        let into = first.time - start;
        let slope = self.last.map_or(0.0, |[longer, later]| (later - into) / (longer - dt));
        let slope = if slope > 0.0 { slope.min(STEEPEST) } else { 0.0 };
        let aim = dt - (dt - into - 0.5 * late.of(first)) / (1.0 - slope);
        let most = if self.count < GENTLE_CUTS { dt } else { 0.5 * dt };
        (self.count, self.last) = (self.count + 1, Some([dt, into]));
        Some(aim.max(SHORTEST_CUT * dt).min(most))
    }

    /// Moves on to `state`, by a step that had `changes`. Returns the longest that the next should
    /// be, so as to end at an event that is still awaited.
    pub fn pass(
        &mut self,
        state: &State,
        changes: &[Change],
        forecast: &Forecast,
        late: Lateness,
    ) -> f64 {
        (self.count, self.last) = (0, None);
        self.awaited.retain_mut(|Awaited { change, by, steps }| {
            *steps += 1;
            let has_come = match change.node {
                Some((node, fraction)) => state.fill_fraction(node) >= fraction,
                None => changes.iter().any(|change| change.node.is_none()),
            };
            !has_come && *steps <= PATIENCE && state.time < *by
        });
        let wait = |&Awaited { change, by, .. }: &Awaited| {
            let (left, late) = (by - state.time, late.of(&change));
            let foreseen = change.node.and_then(|node| forecast.time_to(state, node));
            let shown = Some(change.time - state.time).filter(|&wait| wait > 0.0);
            let wait = foreseen.filter(|&wait| wait < left).or(shown);
            wait.map_or(NEAR_EVENT * left, |wait| wait + 0.5 * late).max(late)
        };
        self.awaited.iter().map(wait).fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_that_each_step_times_late_is_found_in_two_cuts() {
        let (event, late) = (3.0, Lateness { changing: 0.01, harmless: 1.0 });
        let timed = |dt: f64| [Change::at(event + 0.8 * (dt - event))];
        let (mut cuts, mut dt) = (Cuts::default(), 10.0);
        for _ in 0..2 {
            dt = cuts.cut(0.0, dt, &timed(dt), late).unwrap();
        }
        assert!(dt > event && cuts.cut(0.0, dt, &timed(dt), late).is_none(), "{dt}");
    }
}
