//! The cost of a fit of three unknowns on 4,000 triangles, in runs.
//!
//! `cargo bench --bench fit`, on an idle machine.

#[path = "support/command.rs"]
mod command;
#[path = "../tests/suite/made_up.rs"]
mod made_up;

use command::measure;
use made_up::{PERMEABILITY, RADIAL, RADIAL_UNKNOWNS, run_log};

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let write = |name: &str, text: &str| std::fs::write(folder.join(name), text).unwrap();
    let median = |arguments: &[&str]| {
        let mut times: Vec<f64> = (0..7).map(|_| measure(folder, arguments)[0]).collect();
        times.sort_by(f64::total_cmp);
        times[3]
    };
    write("case.toml", RADIAL);
    write("log.csv", &run_log(RADIAL, 0.007, 300.0, 1));
    let triangles =
        wetout::Case::from_toml(RADIAL, ".").unwrap().model().unwrap().mesh().triangle_count();
    let bare = median(&["run", "case.toml", "--set=output.frames=0"]);
    let usual = median(&["run", "case.toml"]);
    println!(
        "one run of {triangles} triangles: {:.1} ms, or {:.1} ms with frames = 0",
        1e3 * usual,
        1e3 * bare
    );

    let low = "zone.bulk = { permeability = [1e-10, 3.3e-11], angle = 90 }";
    for (start, unknown) in [("high", RADIAL_UNKNOWNS), ("low", low)] {
        let measured = "measured = { file = 'log.csv', unit = 'kPag' }";
        write("fit.toml", &format!("case = 'case.toml'\n{measured}\n[unknown]\n{unknown}"));
        let time = median(&["fit", "fit.toml", "--out=fit", "--threads=2"]);
        let json = std::fs::read(folder.join("fit/fit.json")).unwrap();
        let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
        println!(
            "from three times too {start}: {} runs in {time:.2} s on two threads, the time of {:.0} \
             runs, or of {:.0} with frames = 0; K = {}",
            json["runs"],
            time / usual,
            time / bare,
            json["unknowns"][PERMEABILITY]["value"]
        );
    }
}
