//! Made-up logs, for the tests and the benchmark of fitting.

use rand::SeedableRng;
use rand_distr::{Distribution, Normal};
use wetout::{Case, Simulation};

pub const PERMEABILITY: &str = "zone.bulk.permeability";

/// A radial test of an orthotropic fabric, on about 4,000 triangles.
pub const RADIAL: &str = r#"
mesh = { disc = 0.5, size = 0.0107 }
resin.viscosity = 0.1
gate = [{ at = [0, 0], diameter = 0.012, pressure = "1 barg" }]
sensor = [
    { name = "s1", at = [0.05, 0] },
    { name = "s2", at = [0.064, 0.064] },
    { name = "s3", at = [0, 0.05] },
    { name = "s4", at = [-0.064, 0.064] },
    { name = "s5", at = [-0.09, 0] },
    { name = "s6", at = [-0.035, -0.035] },
    { name = "s7", at = [0, -0.09] },
    { name = "s8", at = [0.035, -0.035] },
]

[[zone]]
name = "bulk"
permeability = [3e-10, 1e-10]
angle = 30
porosity = 0.5
thickness = 0.003
"#;

/// A start for it that is three times out, and turned by 30°.
pub const RADIAL_UNKNOWNS: &str = "zone.bulk = { permeability = [9e-10, 3e-10], angle = 0 }";

/// Factors that scatter about 1 by 2%.
pub fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    move || Normal::new(1.0, 0.02).unwrap().sample(&mut random)
}

/// Forty readings of a case's sensors `s1`, `s2` and so on, in kPag and with noise, from a run
/// with edges of this `size` up to the time `end`.
pub fn run_log(case: &str, size: f64, end: f64, seed: u64) -> String {
    let mut case = Case::from_toml(case, ".").unwrap();
    for (key, value) in [("mesh.size", size), ("stop.time", end), ("output.frames", 0.0)] {
        case.set(key, value).unwrap();
    }
    let (mut simulation, mut noise) =
        (Simulation::new(&case.model().unwrap()).unwrap(), noise(seed));
    let sensors = 1..=simulation.readings().unwrap().sensors.len();
    let mut log = sensors.fold("time".to_owned(), |header, n| format!("{header},s{n}"));
    for step in 1..=40 {
        simulation.advance_to(end * f64::from(step) / 40.0).unwrap();
        log += &format!("\n{}", simulation.time());
        for pressure in simulation.readings().unwrap().sensors {
            log += &format!(",{}", (pressure - 101_325.0) / 1e3 * noise());
        }
    }
    log + "\n"
}
