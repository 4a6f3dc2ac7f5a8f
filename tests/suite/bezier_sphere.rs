//! Bézier curves on the sphere.

use glam::{DVec3, Vec3Swizzles};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wetout::bezier::{Chain, Curve, Error, SphereChain};

use crate::common::assert_close;

fn on_sphere(curves: impl IntoIterator<Item = Vec<[f64; 3]>>) -> Result<SphereChain, Error> {
    SphereChain::new(&Chain::open(curves.into_iter().map(|curve| Curve::new(curve).unwrap()))?)
}

/// The point at an angle along a great circle that is tilted against every axis.
fn on_circle(angle: f64) -> DVec3 {
    (angle.cos() * DVec3::new(1.0, 2.0, 2.0) + angle.sin() * DVec3::new(2.0, 1.0, -2.0)) / 3.0
}

fn at(chain: &SphereChain, t: f64) -> DVec3 {
    chain.point(t).into()
}

/// A walk that strays from the circle, by up to `stray` along each axis.
fn walk(random: &mut ChaCha8Rng, count: u32, stray: f64) -> Vec<[f64; 3]> {
    let mut noise = || stray * (2.0 * DVec3::from(random.random::<[f64; 3]>()) - 1.0);
    (0..count).map(|k| (on_circle(0.8 * f64::from(k)) + noise()).normalize().into()).collect()
}

/// The integral of the squared acceleration along the sphere, plus the weighted squared misses.
fn cost(chain: &SphereChain, points: &[[f64; 3]], weight: f64) -> f64 {
    let (mut sum, dt) = (0.0, 1e-3);
    for t in (0..200 * chain.curves().len()).map(|k| (k as f64 + 0.5) / 200.0) {
        let bend = (at(chain, t - dt) - 2.0 * at(chain, t) + at(chain, t + dt)) / (dt * dt);
        sum += bend.reject_from(at(chain, t)).length_squared() / 200.0;
    }
    let miss = |(k, &point): (usize, _)| at(chain, k as f64).angle_between(DVec3::from(point));
    sum + weight * points.iter().enumerate().map(|point| miss(point).powi(2)).sum::<f64>()
}

#[test]
fn control_points_on_a_great_circle_give_that_circle_with_a_bezier_angle() {
    let angles = [0.0, 2.5, 1.0, 3.9, 6.0];
    let chain = on_sphere([angles.map(|angle| (2.0 * on_circle(angle)).into()).to_vec()]).unwrap();
    let angle = Curve::new(angles.map(|angle| [angle])).unwrap();
    for t in (0..=20).map(|k| f64::from(k) / 20.0) {
        assert!(at(&chain, t).distance(on_circle(angle.point(t)[0])) < 1e-14);
    }
}

#[test]
fn a_chain_through_points_on_a_great_circle_is_the_natural_spline_of_their_angles() {
    // The natural spline through 0, 1 and 3 has the second derivative 3/2 in the middle.
    let chain =
        SphereChain::through(&[0.0, 1.0, 3.0].map(|angle| on_circle(angle).into())).unwrap();
    for t in [0.2, 0.5, 1.0] {
        assert!(at(&chain, t).distance(on_circle(0.75 * t + 0.25 * t.powi(3))) < 1e-7);
    }
}

#[test]
fn fitted_chains_are_smooth_and_no_chain_near_them_costs_less() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // The points go more than once around, so some are all but opposite.
    let points = walk(&mut random, 10, 0.4);
    for weight in [0.0, 0.3, 20.0] {
        let is_exact = weight == 0.0;
        let chain = if is_exact {
            SphereChain::through(&points)
        } else {
            SphereChain::near(&points, weight)
        };
        let chain = chain.unwrap();
        for (t, &point) in (0..).map(f64::from).zip(&points) {
            assert_eq!(at(&chain, t).distance(point.into()) < 1e-14, is_exact);
            assert_close(at(&chain, t + 0.4).length(), 1.0, 1e-15);
            let kink = at(&chain, t - 1e-6) - 2.0 * at(&chain, t) + at(&chain, t + 1e-6);
            assert!(t % 9.0 == 0.0 || kink.length() < 1e-10, "the velocity jumps at {t}");
        }
        let least = cost(&chain, &points, weight);
        // Turning a joint with the control points beside it keeps the chain C¹.
        for (joint, angle) in (0..10).flat_map(|joint| [(joint, -3e-3), (joint, 3e-3)]) {
            let aside = if is_exact { DVec3::ZERO } else { on_circle(1.0).zxy() };
            let axis = (at(&chain, joint as f64) + 3.0 * aside).normalize();
            let turned = |k: usize, point: DVec3| match k.abs_diff(3 * joint) {
                0 | 1 => (glam::DQuat::from_axis_angle(axis, angle) * point).into(),
                _ => point.into(),
            };
            let curves = chain.curves().enumerate().map(|(curve, controls)| {
                (3 * curve..).zip(controls).map(|(k, &point)| turned(k, point.into())).collect()
            });
            assert!(
                cost(&on_sphere(curves).unwrap(), &points, weight) > least,
                "{weight}, {joint}"
            );
        }
    }
}

#[test]
fn smoothing_runs_from_a_great_circle_to_the_chain_through_the_points() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for (count, stray) in (2..12).flat_map(|count| [0.0, 1e-6, 0.1, 0.6].map(|by| (count, by))) {
        let points = walk(&mut random, count, stray);
        let [loose, tight] = [1e-7, 1e9].map(|weight| SphereChain::near(&points, weight).unwrap());
        assert!(cost(&loose, &points, 0.0) < 1e-9);
        let through = SphereChain::through(&points).unwrap();
        assert!(at(&tight, 0.5).distance(at(&through, 0.5)) < 1e-4, "{count} points, {stray}");
    }
}

#[test]
fn opposite_points_and_too_few_are_errors() {
    let [x, y] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let opposite = vec![y, x, [-2.0, 0.0, 0.0]];
    for chain in
        [SphereChain::through(&opposite), SphereChain::near(&opposite, 1.0), on_sphere([opposite])]
    {
        assert!(matches!(chain, Err(Error::Antipodal { point: 2, .. })));
    }
    assert!(matches!(SphereChain::through(&[x]), Err(Error::TooFewPoints { .. })));
    for chain in [SphereChain::through(&[x, [0.0; 3]]), SphereChain::near(&[x, y], 0.0)] {
        assert!(matches!(chain, Err(Error::OutOfRange { .. })));
    }
    assert_eq!(SphereChain::through(&[x, x, x]).unwrap().point(0.7), x);
}
