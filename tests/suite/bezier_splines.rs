//! Hermite chains, splines, and curves with shape parameters or a fractional order.

use std::f64::consts::PI;

use glam::DVec2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wetout::bezier::{Chain, Curve, Error};

fn scattered(count: usize) -> Vec<[f64; 2]> {
    let mut random = ChaCha8Rng::seed_from_u64(count as u64);
    (0..count).map(|_| [random.random(), random.random()]).collect()
}

#[track_caller]
fn assert_same(a: impl Into<DVec2>, b: impl Into<DVec2>) {
    let (a, b) = (a.into(), b.into());
    assert!(a.distance(b) < 1e-12, "{a} is not {b}");
}

fn blend(weights: impl IntoIterator<Item = f64>, points: &[[f64; 2]]) -> DVec2 {
    weights.into_iter().zip(points).map(|(weight, &point)| weight * DVec2::from(point)).sum()
}

const PARAMETERS: [f64; 5] = [0.0, 0.2, 0.5, 0.9, 1.0];

#[test]
fn a_hermite_chain_has_its_data_on_both_sides_of_each_joint() {
    let mut data = scattered(10).as_chunks::<2>().0.to_vec();
    assert!(!Chain::hermite(&data).unwrap().is_closed());
    data.push(data[0]);
    let chain = Chain::hermite(&data).unwrap();
    assert!(chain.is_closed() && chain.curves().len() == 5);
    for (controls, ends) in chain.curves().zip(data.windows(2)) {
        let curve = Curve::new(controls).unwrap();
        for (u, [point, derivative]) in [(0.0, ends[0]), (1.0, ends[1])] {
            assert_same(curve.point(u), point);
            assert_same(curve.derivative(u), derivative);
        }
    }
}

#[test]
fn a_b_spline_blends_its_points_by_the_uniform_basis() {
    let points = scattered(7);
    let chain = Chain::b_spline(&points).unwrap();
    assert_eq!(chain, Chain::beta_spline(&points, 1.0, 0.0).unwrap());
    assert!(!chain.is_closed() && chain.curves().len() == 4);
    let outer = |u: f64| u.powi(3) / 6.0;
    let inner = |u: f64| 2.0 / 3.0 - u * u + 0.5 * u.powi(3);
    for (k, u) in (0..4).flat_map(|k| PARAMETERS.map(|u| (k, u))) {
        let basis = [outer(1.0 - u), inner(u), inner(1.0 - u), outer(u)];
        assert_same(chain.point(k as f64 + u), blend(basis, &points[k..]));
    }
}

#[test]
fn a_beta_spline_meets_its_conditions_at_every_joint_and_its_basis_adds_up_to_one() {
    let mut points = scattered(6);
    points.extend_from_within(..3);
    for (bias, tension) in [(1.0, 0.0), (2.5, 0.0), (1.0, 7.0), (0.4, 3.0)] {
        let chain = Chain::beta_spline(&points, bias, tension).unwrap();
        assert!(chain.is_closed());
        for (before, after) in chain.curves().zip(chain.curves().cycle().skip(1)) {
            let slope = blend([0.0, 0.0, -3.0, 3.0], before);
            let bend = blend([0.0, 6.0, -12.0, 6.0], before);
            assert_same(blend([-3.0, 3.0], after), bias * slope);
            assert_same(blend([6.0, -12.0, 6.0], after), bias * bias * bend + tension * slope);
        }
        // Each coordinate is one function of the basis.
        let units = [0, 1, 2, 3].map(|i| [0, 1, 2, 3].map(|j| f64::from(i == j)));
        let basis = Chain::beta_spline(&units, bias, tension).unwrap();
        for weights in PARAMETERS.map(|u| basis.point(u)) {
            assert!(weights.iter().all(|&weight| weight >= 0.0));
            assert!((weights.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        }
    }
}

/// The basis of degree 3 with shape parameters, from its definition.
fn shaped_basis(parameters: [f64; 3], t: f64) -> [f64; 4] {
    let a = [0.0, parameters[0], parameters[1], parameters[2], 0.0];
    std::array::from_fn(|i| {
        let plain = [1.0, 3.0, 3.0, 1.0][i] * t.powi(i as i32) * (1.0 - t).powi(3 - i as i32);
        plain * (1.0 + a[i] * (1.0 - t) / (4 - i) as f64 - a[i + 1] * t / (i + 1) as f64)
    })
}

#[test]
fn shape_parameters_and_fractional_orders_give_the_curves_that_define_them() {
    let points = scattered(4);
    let plain = Curve::new(points.clone()).unwrap();
    for parameters in [[0.0; 3], [0.7, -1.2, 2.0], [-3.0, -2.0, -1.0], [1.0, 2.0, 3.0]] {
        let shaped = plain.with_shape(&parameters).unwrap();
        assert_eq!(shaped.controls().len(), 5);
        for t in PARAMETERS {
            assert_same(shaped.point(t), blend(shaped_basis(parameters, t), &points));
            for (order, gamma) in [(0.0, 1.0), (0.5, 0.75 * PI.sqrt()), (2.0, 6.0)] {
                let power = t.powf(order + 1.0);
                let defined = blend(shaped_basis(parameters, power / gamma), &points);
                assert_same(shaped.fractional(order).unwrap().point(power), defined);
            }
        }
    }
}

#[test]
fn too_few_points_and_parameters_out_of_range_are_errors() {
    let points = scattered(4);
    let few = [Chain::hermite(&[[points[0]; 2]]), Chain::b_spline(&points[..3])];
    assert!(matches!(few[0], Err(Error::TooFewPoints { needed: 2, given: 1, .. })));
    assert!(matches!(few[1], Err(Error::TooFewPoints { needed: 4, given: 3, .. })));
    assert_eq!(Chain::b_spline(&[[f64::NAN]; 4]), Err(Error::NotFinite));
    let curve = Curve::new(points.clone()).unwrap();
    for error in [
        Chain::beta_spline(&points, 0.0, 0.0).err(),
        Chain::beta_spline(&points, 1.0, -1.0).err(),
        curve.with_shape(&[0.0; 2]).err(),
        curve.with_shape(&[1.1, 0.0, 0.0]).err(),
        curve.with_shape(&[0.0, 0.0, -1.1]).err(),
        curve.fractional(-0.5).err(),
        curve.fractional(f64::NAN).err(),
    ] {
        assert!(matches!(error, Some(Error::OutOfRange { .. })), "{error:?}");
    }
}
