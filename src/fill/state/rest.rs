//! The test for rest, which both methods use: no free air is filling, and every pocket has settled.

use super::mould::State;

/// A pocket has settled when its pressure is within this part of where it is heading.
const SETTLED: f64 = 1e-3;

/// How well a method knows its flows. One is taken for nothing if it would move less than this part
/// of a volume in all the time that the run has taken.
#[derive(Debug, Clone, Copy)]
pub(in crate::fill) struct Resolution(f64);

impl Resolution {
    /// That of flows which no iteration has touched, and so are exact to rounding.
    pub const EXACT: Self = Self(1e-10);
    /// That of flows which come from an iteration, or which die away without end.
    pub const ITERATED: Self = Self(1e-7);
}

/// What is happening to a pocket of trapped air.
#[derive(Debug, Clone, Copy)]
pub(in crate::fill) struct PocketFlow {
    pub volume: f64,
    /// The flow of resin into it.
    pub inflow: f64,
    /// The change of pressure that it is heading for, as a part of its pressure, if that is known.
    pub to_come: Option<f64>,
}

impl PocketFlow {
    /// How long it would take to settle if its flow died away exponentially. That is infinite if it is
    /// not closing in on where it is heading.
    pub fn time_to_settle(self) -> f64 {
        let Some(to_come) = self.to_come else { return f64::INFINITY };
        let relaxation_time = to_come * self.volume / self.inflow;
        let wait = relaxation_time * (to_come.abs() / SETTLED).ln();
        if wait > 0.0 { wait } else { f64::INFINITY }
    }
}

impl State {
    /// The longest that a flow may take to fill a volume, and still count as a flow.
    #[inline]
    pub(in crate::fill) fn longest_wait(&self, resolution: Resolution) -> f64 {
        if self.time > 0.0 { self.time / resolution.0 } else { f64::INFINITY }
    }

    /// Whether a flow at this `rate` is too small to change a `volume`.
    #[inline]
    pub(in crate::fill) fn is_still(&self, rate: f64, volume: f64, resolution: Resolution) -> bool {
        rate == 0.0 || rate.abs() * self.longest_wait(resolution) <= volume
    }

    /// Whether a pocket has settled. Once filling no longer `waits` for free air, one that grows
    /// has too. With every port shut, nothing but their flows fixes where the pockets are heading.
    pub(in crate::fill) fn has_settled(&self, pocket: PocketFlow, waits: bool) -> bool {
        pocket.to_come.is_some_and(|change| change.abs() <= SETTLED)
            || self.is_still(pocket.inflow, pocket.volume, Resolution::ITERATED)
            || (!waits && pocket.inflow <= 0.0)
    }
}

/// Tells a mould that will never come to rest, as when air is drawn from one vent to another.
#[derive(Debug, Default)]
pub(in crate::fill) struct StallWatch {
    /// The most resin that the mould has held.
    most: f64,
    /// When that was, and the steps since.
    time: f64,
    steps: usize,
}

impl StallWatch {
    /// The least gain that counts, as a part of the pores. It is a tenth of the default tolerance.
    const GAIN: f64 = 1e-4;
    /// More steps than a whole fill usually takes.
    const STEPS: usize = 300;

    /// Notes a step. Returns whether the last half of the run has gained nothing, in many steps.
    pub fn has_stalled(&mut self, state: &State) -> bool {
        let volume = state.resin_volume();
        if volume > self.most + Self::GAIN * state.pore_volume() {
            *self = Self { most: volume, time: state.time, steps: 0 };
        }
        self.steps += 1;
        self.steps > Self::STEPS && state.time > 2.0 * self.time
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fill::fixture::opened;

    #[test]
    fn a_pocket_that_shrinks_has_settled_only_near_its_end() {
        let mut state = opened("").0;
        state.time = 100.0;
        let pocket = |inflow, to_come| PocketFlow { volume: 1e-4, inflow, to_come };
        for waits in [false, true] {
            assert!(!state.has_settled(pocket(1e-9, Some(0.01)), waits));
            assert!(!state.has_settled(pocket(1e-9, None), waits));
            assert!(state.has_settled(pocket(1e-9, Some(1e-4)), waits));
            assert!(state.has_settled(pocket(1e-15, None), waits));
            assert_eq!(state.has_settled(pocket(-1e-9, Some(-0.01)), waits), !waits);
        }
    }

    #[test]
    fn a_mould_has_stalled_only_after_many_steps_and_half_of_its_run() {
        let (mut state, mut watch) = (opened("").0, StallWatch::default());
        let mut stalls_at = |time: f64| {
            state.time = time;
            watch.has_stalled(&state)
        };
        assert!(!stalls_at(100.0) && !stalls_at(500.0));
        assert!((0..1000).all(|_| !stalls_at(150.0)) && stalls_at(201.0));
    }
}
