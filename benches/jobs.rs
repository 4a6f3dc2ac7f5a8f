//! Whole runs of the command on real moulds: the hull and the hat section.
//!
//! `cargo bench --bench jobs [-- WORD]` runs the rows with WORD in their names. It wants an idle
//! machine. The finer meshes need Gmsh (`pip install gmsh`). If `WETOUT_BASELINE` names another build
//! of the command, that is timed in turn with this one.

use std::path::Path;
use std::process::Command;

mod support;

use support::{run, run_baseline, speed_up, typical};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// On more triangles, the first release takes too many minutes to wait for.
const MOST_FOR_BASELINE: usize = 50_000;

struct Job {
    name: &'static str,
    /// The example mesh.
    mesh: &'static str,
    case: String,
    /// The lengths of the edges of the finer meshes to fill too.
    finer: &'static [&'static str],
    /// Whether every release can run it.
    has_baseline: bool,
}

fn jobs() -> Vec<Job> {
    let job = |name, mesh, case: &str| {
        let case = std::fs::read_to_string(format!("{ROOT}/{case}")).unwrap();
        let case = case.replace("../meshes/", "");
        Job { name, mesh, case, finer: &[], has_baseline: false }
    };
    let tutorial = job("hull of the tutorial", "hull", "cases/hull.toml");
    let in_layers = (tutorial.case)
        .replace("kozeny = 8e-11", "kozeny = 8e-11, through_kozeny = 6e-12")
        .replace("core = true", "core = true\nthrough_permeability = 1e-11");
    vec![
        Job {
            finer: &["0.05", "0.0272"],
            has_baseline: true,
            ..job("hull", "hull", "benches/hull.toml")
        },
        Job {
            finer: &["5", "3.05"],
            has_baseline: true,
            ..job("hat section", "hat", "cases/hat.toml")
        },
        Job { name: "hull of the tutorial, in four layers", case: in_layers, ..tutorial },
        job("hull of the tutorial", "hull", "cases/hull.toml"),
        job("hat section with heat", "hat", "cases/hat_heat.toml"),
    ]
}

fn main() {
    println!("| job | triangles | seconds | steps | factorisations | MiB | times faster |");
    println!("|---|---|---|---|---|---|---|");
    for job in jobs().into_iter().filter(|job| job.name.contains(&support::filter())) {
        let folder = tempfile::tempdir().unwrap();
        let (folder, mesh) = (folder.path(), folder.path().join(format!("{}.msh", job.mesh)));
        std::fs::write(folder.join("case.toml"), &job.case).unwrap();
        std::fs::copy(format!("{ROOT}/meshes/{}.msh", job.mesh), &mesh).unwrap();
        time(&job, folder, &mesh);
        for edge in job.finer {
            let mut mesher = Command::new("python3");
            mesher.arg(format!("{ROOT}/scripts/make_meshes.py")).args(["--one", job.mesh, edge]);
            match mesher.arg(&mesh).output() {
                Ok(output) if output.status.success() => time(&job, folder, &mesh),
                _ => println!("| {} | needs Gmsh, for edges of {edge} |", job.name),
            }
        }
    }
}

fn time(job: &Job, folder: &Path, mesh: &Path) {
    let triangles = wetout::Mesh::read(mesh).unwrap().triangle_count();
    let [seconds, memory, steps, factorisations, ratio] = typical(|| {
        let [seconds, memory, steps, factorisations] = run(folder, 0);
        let baseline = if job.has_baseline && triangles <= MOST_FOR_BASELINE {
            run_baseline(folder, 0)
        } else {
            f64::NAN
        };
        [seconds, memory, steps, factorisations, baseline / seconds]
    });
    let (name, ratio) = (job.name, speed_up(ratio));
    println!(
        "| {name} | {triangles} | {seconds:.2} | {steps} | {factorisations} | {memory:.0} | {ratio} |"
    );
}
