//! Patches, their normal approximation and deformation, and shapes of least drag.

use std::f64::consts::PI;

use glam::DVec3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wetout::bezier::{Curve, Error, Patch, PatchApproximation};

use crate::common::assert_close;

fn random_patch(seed: u64) -> Patch<3> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Patch::new(random.random::<[[[f64; 3]; 4]; 3]>()).unwrap()
}

/// The mean over the unit square, by Simpson's rule.
fn mean(function: impl Fn([f64; 2]) -> f64) -> f64 {
    let weight = |k: i32| if k % 120 == 0 { 1.0 } else { f64::from(2 + 2 * (k % 2)) } / 360.0;
    let rule = || (0..=120).map(|k| (f64::from(k) / 120.0, weight(k)));
    rule().map(|(u, a)| rule().map(|(v, b)| a * b * function([u, v])).sum::<f64>()).sum()
}

fn apart(a: [f64; 3], b: [f64; 3]) -> DVec3 {
    DVec3::from(a) - DVec3::from(b)
}

#[test]
fn a_patch_has_its_sides_its_derivatives_and_a_basis_that_adds_up_to_one() {
    let patch = random_patch(1);
    let first_row = Curve::new(patch.rows().next().unwrap()).unwrap();
    let last_column = Curve::new(Vec::from_iter(patch.rows().map(|row| row[3]))).unwrap();
    assert!(apart(patch.point([0.0, 0.3]), first_row.point(0.3)).length() < 1e-15);
    assert!(apart(patch.point([0.3, 1.0]), last_column.point(0.3)).length() < 1e-15);
    for (derivative, [du, dv]) in
        patch.derivatives([0.2, 0.7]).into_iter().zip([[1e-5, 0.0], [0.0, 1e-5]])
    {
        let change = apart(patch.point([0.2 + du, 0.7 + dv]), patch.point([0.2 - du, 0.7 - dv]));
        assert!((change / 2e-5).distance(derivative.into()) < 1e-8);
    }
    assert_close(Patch::new([[[1.0]; 6]; 4]).unwrap().point([0.2, 0.7])[0], 1.0, 1e-15);
}

#[test]
fn a_deformed_patch_meets_its_targets_with_the_least_move() {
    let (patch, places) = (random_patch(2), [[0.0, 0.0], [0.5, 0.4], [0.9, 1.0], [0.5, 0.4]]);
    let targets = places.map(|[u, v]| ([u, v], [u, 2.0 * v, -1.0]));
    let deformed = patch.deform(&targets).unwrap();
    assert!(targets.iter().all(|&(at, goal)| apart(deformed.point(at), goal).length() < 1e-12));
    // The least move is orthogonal to its difference from any other patch that meets them.
    for seed in 3..6 {
        let other = random_patch(seed).deform(&targets).unwrap();
        let moved = |at| apart(deformed.point(at), patch.point(at));
        assert!(mean(|at| moved(at).dot(apart(other.point(at), deformed.point(at)))).abs() < 1e-6);
        assert!(mean(|at| apart(other.point(at), deformed.point(at)).length_squared()) > 1e-3);
    }
    // Four targets fix a cubic side, so a fifth may only agree with them.
    let mut side = [0.0, 0.25, 0.5, 0.75, 1.0].map(|v| ([0.0, v], [v * v, 0.0, 0.0]));
    assert_close(patch.deform(&side).unwrap().point([0.0, 0.6])[0], 0.36, 1e-12);
    side[4].1[2] = 0.01;
    assert!(matches!(patch.deform(&side), Err(Error::TargetOutOfReach { target: 4, .. })));
}

fn helicoid([u, v]: [f64; 2]) -> [[f64; 3]; 5] {
    let (out, radius) = (DVec3::new((PI * u).cos(), (PI * u).sin(), 0.0), 2.0 * v - 1.0);
    let along = PI * (radius * DVec3::Z.cross(out) + DVec3::Z);
    [radius * out + PI * u * DVec3::Z, along, 2.0 * out, -PI * PI * radius * out, DVec3::ZERO]
        .map(Into::into)
}

#[test]
fn the_normal_approximation_of_a_helicoid_has_the_known_offsets_and_error() {
    let best = PatchApproximation::new([3, 3], helicoid).unwrap();
    assert_close(best.error, 1.843_471e-3, 3e-7);
    for (i, j) in (0..4).flat_map(|i| (0..4).map(move |j| (i, j))) {
        match (i, j) {
            (0 | 3, _) => assert!(best.offsets[i][j].abs() < 1e-12),
            (_, 0 | 3) => assert_close(best.offsets[i][j], -0.518_458_9, 1e-7),
            _ => assert_close(best.offsets[i][j].abs(), 0.117_844, 5e-6),
        }
    }
    // With unequal degrees too, the error is the patch's own.
    let best = PatchApproximation::new([4, 2], helicoid).unwrap();
    let error = mean(|at| apart(best.patch.point(at), helicoid(at)[0]).length_squared());
    assert_close(best.error, error, 1e-5);
}

fn wall(t: f64) -> [[f64; 2]; 2] {
    [[0.0, 1.0 - t], [0.0, -1.0]]
}

fn plane([u, v]: [f64; 2]) -> [[f64; 3]; 5] {
    [[u, v, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]]
}

#[test]
fn a_wall_bent_by_one_control_point_has_the_closed_form_and_bends_to_its_bound() {
    for bound in [0.3_f64, 1.0, 2.0, 20.0] {
        let drag = (2.0 * bound).atan() / (2.0 * bound);
        // The straight wall is a maximum with no slope, which a descent from it would not leave.
        let nose = Curve::least_drag(2, wall, [-3.0, 0.0], -0.1..=bound).unwrap();
        assert_eq!(nose.controls(), [[0.0, 1.0], [bound, 0.5], [0.0, 0.0]]);
        assert_close(nose.drag([-3.0, 0.0]).unwrap(), drag, 1e-9);
        let rows = nose.controls().iter().map(|&[x, y]| [[x, y, 0.0], [x, y, 5.0]]);
        let swept = Patch::new(rows).unwrap().drag([1.0, 0.0, 0.0]).unwrap();
        assert!(bound > 2.0 || (swept / drag - 1.0).abs() < 1e-9, "{swept} for {drag}");
    }
}

#[test]
fn no_curve_on_a_grid_of_offsets_has_less_drag() {
    for (wind, [low, high]) in [([-1.0, 0.0], [0.0, 1.0]), ([1.0, 2.0], [-0.5, 0.8])] {
        let best = Curve::least_drag(4, wall, wind, low..=high).unwrap();
        assert!(best.controls()[1..4].iter().all(|[x, _]| (low..=high).contains(x)));
        let least = best.drag(wind).unwrap();
        for cell in 0..125 {
            let [a, b, c] = [1, 5, 25].map(|k| low + (high - low) * f64::from(cell / k % 5) / 4.0);
            let other = Curve::new([[0.0, 1.0], [a, 0.75], [b, 0.5], [c, 0.25], [0.0, 0.0]]);
            assert!(other.unwrap().drag(wind).unwrap() > least - 1e-12);
        }
    }
}

#[test]
fn a_patch_of_least_drag_gains_nothing_by_any_move_within_its_bounds() {
    let dome = Patch::least_drag([2, 2], plane, [0.0, 0.0, -1.0], 0.0..=3.0).unwrap();
    assert_eq!(dome.rows().nth(1).unwrap()[1], [0.5, 0.5, 3.0]);

    let (wind, bounds) = (DVec3::new(1.0, 0.3, -0.5).normalize(), -1.0..=1.0);
    let best = Patch::least_drag([4, 3], plane, wind.into(), bounds.clone()).unwrap();
    let least = best.drag(wind.into()).unwrap();
    let facing = |[a, b]: [[f64; 3]; 2]| DVec3::from(a).cross(b.into()).normalize().dot(wind);
    assert_close(least, mean(|at| facing(best.derivatives(at)).powi(2)), 1e-6);
    let mut free = 0;
    for (point, step) in (0..6).flat_map(|point| [(point, -1e-3), (point, 1e-3)]) {
        let mut rows = Vec::from_iter(best.rows().map(<[_]>::to_vec));
        let height = &mut rows[1 + point / 2][1 + point % 2][2];
        *height += step;
        if bounds.contains(height) {
            free += 1;
            assert!(Patch::new(rows).unwrap().drag(wind.into()).unwrap() > least);
        }
    }
    assert!(free > 6, "some offsets lie inside their bounds");
}

#[test]
fn degenerate_patches_and_winds_are_errors() {
    assert!(matches!(Patch::new([[[0.0]; 3]]), Err(Error::TooFewPoints { given: 1, .. })));
    assert_eq!(Patch::new([[[f64::NAN]; 2]; 2]), Err(Error::NotFinite));
    assert_eq!(random_patch(1).deform(&[([0.5; 2], [f64::NAN; 3])]), Err(Error::NotFinite));
    let line = |[u, v]: [f64; 2]| [[u + v; 3], [1.0; 3], [1.0; 3], [0.0; 3], [0.0; 3]];
    let flat = PatchApproximation::new([2, 2], line);
    assert!(matches!(flat, Err(Error::NoSurfaceNormal { at: [0.5, 0.5], .. })));
    assert_eq!(Curve::least_drag(2, wall, [1.0; 2], 0.0..=f64::INFINITY), Err(Error::NotFinite));
    for error in [
        Patch::new([vec![[0.0]; 3], vec![[0.0]; 2]]).err(),
        random_patch(1).deform(&[([0.5, 1.5], [0.0; 3])]).err(),
        PatchApproximation::new([3, 0], plane).err(),
        Curve::least_drag(2, wall, [0.0; 2], 0.0..=1.0).err(),
        Curve::least_drag(2, wall, [1.0; 2], 1.0..=0.0).err(),
    ] {
        assert!(matches!(error, Some(Error::OutOfRange { .. })), "{error:?}");
    }
}
