//! Resin age against closed forms and its conservation law.

use std::f64::consts::PI;

use wetout::{Frame, Model};

use crate::common::{Plate, assert_close};
use crate::mould::*;

/// Holds the nodes' ages to 1% of the elapsed time, and the particles' to 2%.
#[track_caller]
fn assert_ages(model: &Model, frame: &Frame, law: impl Fn([f64; 3]) -> f64) {
    let error = rms_error(model, frame, &frame.age, &law) / frame.time;
    let squares =
        frame.particles.iter().map(|particle| (particle.age - law(particle.position)).powi(2));
    let scatter = (squares.sum::<f64>() / frame.particles.len() as f64).sqrt() / frame.time;
    println!("at {:.0} s, nodes are off by {error:.1e} and particles by {scatter:.1e}", frame.time);
    assert!(error < 0.01 && scatter < 0.02);
    for (age, fill) in frame.age.iter().zip(&frame.fill_fraction) {
        assert_eq!((0.0..=frame.time).contains(age), *fill > 0.0);
    }
}

#[test]
fn ages_in_the_channel() {
    let model = on(&channel(64), &[RESIN, PREFORM, INLET, NO_FRONT]);
    let (summary, frames) = run(&model);
    for frame in frames.iter().skip(4).step_by(5) {
        let front = (frame.time / 2500.0).sqrt();
        assert_ages(&model, frame, |[x, _, _]| frame.time - 2500.0 * (front - x).powi(2));
    }
    assert_close(summary.age.unwrap().mean, 2500.0 * 2.0 / 3.0, 0.01);
    assert_close(frames[24].particles.len() as f64, 4000.0, 0.03);
}

#[test]
fn ages_in_radial_flow() {
    let plate = Plate::new([1.0, 1.0], [44, 44]).jittered(2);
    let [x0, y0, _] = plate.nodes[22 * 45 + 22];
    let gate = "[[gate]]\nat = [0.5, 0.5]\nflow_rate = 1e-6\n[stop]\ntime = 1600\n[output]\ninterval = 800";
    let model = on(&plate, &[RESIN, PREFORM, gate, NO_FRONT]);
    for frame in run(&model).1 {
        assert_ages(&model, &frame, |[x, y, _]| 2.5e3 * PI * ((x - x0).powi(2) + (y - y0).powi(2)));
    }
}

#[test]
fn the_mean_age_is_half_the_time_at_a_steady_flow() {
    let runner = "[[runner]]\ngroup = 'bottom_edge'\ndiameter = '3 mm'";
    let models = [
        on_example("obstacle", &[RESIN, PREFORM, &inlet("flow_rate = 1e-6"), NO_FRONT]),
        on_example(
            "ribbed",
            &[RESIN, PREFORM, "[[gate]]\ngroup = 'inlet'\nflow_rate = 1e-6", NO_FRONT],
        ),
        on(&channel(64), &[RESIN, PREFORM, &inlet("flow_rate = 1e-6"), runner, NO_FRONT]),
    ];
    for model in models {
        let (summary, _) = run(&model);
        assert_close(summary.age.unwrap().mean, 0.5 * summary.end_time, 0.02);
    }
}

#[test]
fn ages_are_unchanged_by_zones_in_series() {
    for permeability in [1e-12, 1e-8] {
        let zone = format!(
            "[[zone]]\nbox = [[0.3, -1], [0.6, 1]]\n\
             permeability = {permeability}\nporosity = 0.5\nthickness = 5e-3"
        );
        let model =
            on(&channel(40), &[RESIN, PREFORM, &zone, &inlet("flow_rate = 1e-6"), NO_FRONT]);
        let last = run(&model).1.pop().unwrap();
        let error = rms_error(&model, &last, &last.age, |[x, _, _]| 1250.0 * x) / last.time;
        println!("at {permeability} m², ages are off by {error:.1e}");
        assert!(error < 0.01);
    }
}

#[test]
fn bleeding_flushes_the_old_resin_and_its_particles_out() {
    let pieces =
        [RESIN, PREFORM, &inlet("flow_rate = 1e-6"), OUTLET, "[stop]\ntime = 5000", NO_FRONT];
    let model = on(&channel(40), &pieces);
    let (summary, frames) = run(&model);
    assert_close(summary.vented_volume, 3.75e-3, 1e-9);
    let last = frames.last().unwrap();
    assert!(rms_error(&model, last, &last.age, |[x, _, _]| 1250.0 * x) < 5.0);
    assert_close(last.particles.len() as f64, 4000.0, 0.03);
    assert!(last.particles.iter().all(|particle| particle.age < 1300.0));
}

/// Holds the particles in each of some equal shares of the pores to that share, within a `part` of it.
#[track_caller]
fn assert_even(frame: &Frame, shares: usize, share_of: impl Fn([f64; 3]) -> usize, part: f64) {
    let mut counts = vec![0.0; shares];
    frame.particles.iter().for_each(|p| counts[share_of(p.position).min(shares - 1)] += 1.0);
    println!("{counts:?}");
    for count in counts {
        assert_close(count, frame.particles.len() as f64 / shares as f64, part);
    }
}

#[test]
fn particles_leave_a_small_gate_alike_to_all_four_sides() {
    let at = [0.51, 0.507];
    for diameter in ["", "diameter = 0.006", "diameter = 0.03"] {
        let gate = format!("[[gate]]\nat = {at:?}\nflow_rate = 1e-6\n{diameter}");
        let rest = "[stop]\ntime = 1200\n[output]\nparticles = 20000";
        let model = on_rectangle(1.0, 0.023, &[RESIN, PREFORM, &gate, rest, NO_FRONT]);
        let last = run(&model).1.pop().unwrap();
        let quarter =
            |[x, y, _]: [f64; 3]| (4.5 + (y - at[1]).atan2(x - at[0]) * 2.0 / PI) as usize % 4;
        assert_even(&last, 4, quarter, 0.1);
    }
}

#[test]
fn resin_that_crosses_a_runner_is_carried_along_it() {
    // Nearly all that comes from the bottom edge meets the runner, which alone feeds the far end.
    let gate = "[[gate]]\nbox = [[0, -1], [0.2, 0]]\nflow_rate = 1e-6";
    let runner = "[[runner]]\npath = [[0, 0.125], [1, 0.125]]\ndiameter = '3 mm'";
    let plate = Plate::new([1.0, 0.5], [96, 48]);
    let (summary, mut frames) = run(&on(&plate, &[RESIN, PREFORM, gate, runner, NO_FRONT]));
    assert_close(summary.age.unwrap().mean, 0.5 * summary.end_time, 0.02);
    assert_even(&frames.pop().unwrap(), 5, |[x, _, _]| (5.0 * x) as usize, 0.1);
}

#[test]
fn the_hat_section_has_a_mean_age_of_half_the_time() {
    let mut case = wetout::Case::open("cases/hat.toml").unwrap();
    // Until then its pump keeps its rate, and no vent bleeds.
    for (key, value) in [("stop.time", "30 s"), ("gate.inlet.max_pressure", "200 bar")] {
        case.set(key, value).unwrap();
    }
    case.set("front.method", "none").unwrap();
    assert_close(run(&case.model().unwrap()).0.age.unwrap().mean, 15.0, 0.03);
}
