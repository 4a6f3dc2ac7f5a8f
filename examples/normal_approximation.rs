//! Prints the errors of the normal approximations of some curves, and of a helicoid.

use std::f64::consts::PI;

use wetout::bezier::{Error, NormalApproximation, PatchApproximation};

fn main() -> Result<(), Error> {
    let quartic = |t: f64| [[t, t.powi(4)], [1.0, 4.0 * t.powi(3)]];
    let decay = |t: f64| [[t, (-t).exp()], [1.0, -(-t).exp()]];
    let helix = |t: f64| {
        let (sin, cos) = (PI * t).sin_cos();
        [[cos, sin, PI * t], [-PI * sin, PI * cos, PI], [-PI * PI * cos, -PI * PI * sin, 0.0]]
    };
    println!("{:<22}{:<8}{:<16}offsets", "shape", "degree", "error");
    for degree in 2..=3 {
        print("(t, t^4)", &NormalApproximation::in_plane(degree, quartic)?);
    }
    for degree in 2..=5 {
        print("(t, exp(-t))", &NormalApproximation::in_plane(degree, decay)?);
    }
    print("half a helix's turn", &NormalApproximation::in_space(3, helix)?);
    let best = PatchApproximation::new([3, 3], helicoid)?;
    let (side, inner) = (best.offsets[1][0], best.offsets[1][1].abs());
    let offsets = format!("{side:.7} on the helices, ±{inner:.7} inside");
    println!("{:<22}{:<8}{:<16.6e}{offsets}", "helicoid", "3 x 3", best.error);
    Ok(())
}

/// Half a turn of a helicoid, with its first and second derivatives along u and along v.
fn helicoid([u, v]: [f64; 2]) -> [[f64; 3]; 5] {
    let ((sin, cos), radius) = ((PI * u).sin_cos(), 2.0 * v - 1.0);
    [
        [radius * cos, radius * sin, PI * u],
        [-radius * sin, radius * cos, 1.0].map(|x| PI * x),
        [2.0 * cos, 2.0 * sin, 0.0],
        [cos, sin, 0.0].map(|x| -PI * PI * radius * x),
        [0.0; 3],
    ]
}

fn print<const D: usize>(name: &str, best: &NormalApproximation<D>) {
    let degree = best.curve.controls().len() - 1;
    println!("{name:<22}{degree:<8}{:<16.8e}{:.9?}", best.error, best.offsets);
}
