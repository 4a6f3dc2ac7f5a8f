//! One implicit step of the channel, against its closed forms.

use super::balance::Balance;
use super::{Stepper, active_set, end_state};
use crate::darcy::Factor;
use crate::fill::clock::Clock;
use crate::fill::fixture::{mobility, opened};
use crate::fill::state::State;
use crate::{Error, SolverError};

/// The channel after one step of `dt` from its start.
fn after_one_step(tables: &str, dt: f64) -> State {
    let (start, mut splitter) = opened(tables);
    let (mobility, mut factor) = (mobility(&start), Factor::new(&start.network));
    let mut balance = Balance::over(&start, dt, &mobility, None);
    assert!(active_set::resolve(&mut balance, &mut factor, true, &[]).unwrap().is_some());
    let end =
        end_state::conclude(&balance, &factor, Clock::new(0.0, dt, [1.0, 0.0]), &mut splitter).0;
    end.assert_invariants();
    end
}

#[test]
fn one_step_of_any_length_is_exact_and_times_its_events_in_order() {
    for dt in [100.0, 1600.0] {
        let end = after_one_step("", dt);
        assert!((end.filled_fraction() / (dt / 2500.0).sqrt() - 1.0).abs() < 0.01);
        for node in (0..end.resin.len()).filter(|&node| end.air.is_full(node)) {
            let exact = 2500.0 * end.network.position(node).x.powi(2);
            assert!((end.arrived_at[node] - exact).abs() < 0.25 * dt);
        }
    }
}

#[test]
fn a_pocket_keeps_its_pressure_times_volume() {
    let end = after_one_step("[[vent]]\ngroup = 'right_edge'\nopen = 'never'", 400.0);
    let pocket = &end.air.regions[end.air.pockets().next().unwrap()];
    let gas = pocket.pressure * (1.0 - end.filled_fraction());
    assert!(end.filled_fraction() > 0.2);
    assert!((gas / 101_325.0 - 1.0).abs() < 1e-6);
}

#[test]
fn a_step_that_cannot_be_solved_is_an_error_with_its_time() {
    let (mut start, mut splitter) = opened("[[vent]]\ngroup = 'right_edge'\nopen = 'never'");
    start.time = 12.5;
    let (mobility, mut factor) = (mobility(&start), Factor::new(&start.network));
    let size = Stepper {
        start: &start,
        mobility: &mobility,
        splitter: &mut splitter,
        factor: &mut factor,
    }
    .probe(100.0)
    .unwrap();
    // No pressure fits a pocket that has none.
    start.air.regions[0].pressure = 0.0;
    let mut stepper = Stepper {
        start: &start,
        mobility: &mobility,
        splitter: &mut splitter,
        factor: &mut factor,
    };
    let error = stepper.next(&size, 100.0).err().unwrap();
    assert!(error.to_string().contains("the step from 12.500000 s did not converge"), "{error}");
    assert!(matches!(error, Error::Solver(SolverError::NotConverged { time: 12.5, .. })));
}
