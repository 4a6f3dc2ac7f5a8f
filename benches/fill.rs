//! Whole runs of the command on plates, in seconds, in sparse Cholesky solves of the same mesh, and in
//! memory.
//!
//! `cargo bench --bench fill [-- WORD]` runs the rows with WORD in their names. It wants an idle
//! machine. If `WETOUT_BASELINE` names another build of the command, that is timed in turn with this
//! one.

use std::fmt::Write;
use std::time::Instant;

use faer::prelude::*;
use faer::sparse::{SparseColMat, Triplet};

#[path = "../tests/suite/plate.rs"]
mod plate;
mod support;

use plate::Plate;
use support::{run, run_baseline, speed_up, typical};

/// The command's own, so that the solve that it is measured against has no handicap.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RIGID: &str = "[resin]\nviscosity = 0.1\n\
    [[zone]]\npermeability = 1e-10\nporosity = 0.5\nthickness = 5e-3\n";
const BAGGED: &str = "[resin]\nviscosity = 0.2\n[cavity]\npressure = 2e3\n\
    [[zone]]\nbagged = { a = 0.16, b = 0.10, solid_thickness = '2 mm', kozeny = 2e-10 }\n\
    [[gate]]\ngroup = 'left_edge'\npressure = 95e3\n";
const BATCH: &str =
    "viscosity = [[0, 0.1], [2000, 0.15], [5000, 0.5]]\ngel_time = 6000\nmixing = 'batch'";
const EDGE_GATE: &str = "[[gate]]\ngroup = 'left_edge'\npressure = '1 barg'\n";
const CENTRE_GATE: &str = "[[gate]]\nat = [0.5, 0.25]\ndiameter = 0.01\npressure = '1 barg'\n";
/// The front closes around it, and traps air if there is a vent.
const TIGHT_PATCH: &str = "[[zone]]\nbox = [[0.4, 0.15], [0.6, 0.35]]\n\
    permeability = 2e-12\nporosity = 0.5\nthickness = 5e-3\n";
const GAP: &str = "[[runner]]\npath = [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]\ndiameter = 2e-3\n";
const POINT_VENT: &str = "[[vent]]\nat = [1, 0.25]\nclose = 'on_resin'\n";
const VENT: &str = "[[vent]]\ngroup = 'right_edge'\nclose = 'on_filled'\n";

const LAYERED: &str = "[resin]\nviscosity = 0.2\n\
    [[zone]]\npermeability = 2e-11\nthrough_permeability = 1e-12\nporosity = 0.5\nthickness = 0.01\n\
    flow_medium = { permeability = 2e-9, porosity = 0.85, thickness = 1e-3 }\n";
/// The levels of that, with the default of four layers.
const LEVELS: usize = 5;

/// A spine and eight pairs of slanted ribs, 8 mm wide, with sensors between them.
fn herringbone() -> String {
    let mut text =
        format!("{RIGID}[[gate]]\nbox = [[-1, 0.245], [0, 0.255]]\npressure = '1 barg'\n");
    let mut line = |place: String| {
        writeln!(text, "[[zone]]\n{place}\npermeability = 1e-6\nporosity = 0.5\nthickness = 5e-3")
            .unwrap();
    };
    line("box = [[0, 0.246], [0.95, 0.254]]".into());
    let roots = (0..8).map(|rib| 0.02 + 0.11 * f64::from(rib));
    for (x, tip) in roots.clone().flat_map(|x| [(x, 0.03), (x, 0.47)]) {
        let corners = [[x, 0.25], [x + 0.01, 0.25], [x + 0.16, tip], [x + 0.15, tip]];
        line(format!("path = {corners:?}"));
    }
    roots.for_each(|x| writeln!(text, "[[sensor]]\nat = [{}, 0.36]", x + 0.12).unwrap());
    text
}

fn main() {
    let word = support::filter();
    let (edge, patch) = (format!("{RIGID}{EDGE_GATE}"), format!("{RIGID}{EDGE_GATE}{TIGHT_PATCH}"));
    let racing = format!("{edge}{GAP}");
    let rows: [(&str, usize, String, &[usize]); 16] = [
        ("edge gate", 68, edge.clone(), &[0, 25]),
        ("edge gate", 152, edge.clone(), &[0, 25]),
        ("edge gate", 480, edge.clone(), &[0, 25]),
        ("centre gate", 480, format!("{RIGID}{CENTRE_GATE}"), &[0]),
        ("air: plate, no vent", 272, edge.clone(), &[0]),
        ("batch mixing", 272, edge.replace("viscosity = 0.1", BATCH), &[0]),
        ("air: plate, vented", 272, edge.clone() + VENT, &[0]),
        ("air: race tracking, no vent", 272, racing.clone(), &[0]),
        ("air: race tracking, dry spot", 272, racing + POINT_VENT, &[0]),
        ("air: tight patch, drifting dry spot", 272, patch + VENT, &[0]),
        ("bagged", 272, BAGGED.into(), &[0]),
        ("layers", 142, format!("{LAYERED}{EDGE_GATE}"), &[0, 25]),
        ("herringbone", 272, herringbone(), &[0]),
        ("herringbone, vented", 272, herringbone() + VENT, &[0]),
        ("large", 1000, edge, &[0, 25, 200]),
        ("large, feed lines", 1000, herringbone(), &[0]),
    ];
    println!(
        "| case | triangles | frames | seconds | solves | steps | factorisations | MiB | times faster |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for (name, columns, case, frames) in rows.into_iter().filter(|row| row.0.contains(&word)) {
        let folder = tempfile::tempdir().unwrap();
        let plate = Plate::new([1.0, 0.5], [columns, columns / 2]).jittered(1);
        plate.write(folder.path());
        std::fs::write(folder.path().join("case.toml"), format!("mesh.file = 'plate.msh'\n{case}"))
            .unwrap();
        let (triangles, solve) =
            (plate.triangles.len(), solver(&plate, if name == "layers" { LEVELS } else { 1 }));
        for &frames in frames {
            // Each run is set against the solves next to it, since a machine's speed drifts.
            let [seconds, solves, memory, steps, factorisations, ratio] = typical(|| {
                let (before, [seconds, memory, steps, factorisations]) =
                    (solve(), run(folder.path(), frames));
                let solves = 2.0 * seconds / (before + solve());
                // The first release has no layers.
                let baseline =
                    if name == "layers" { f64::NAN } else { run_baseline(folder.path(), frames) };
                [seconds, solves, memory, steps, factorisations, baseline / seconds]
            });
            print!("| {name} | {triangles} | {frames} | {seconds:.3} | {solves:.1} | {steps} ");
            println!("| {factorisations} | {memory:.0} | {} |", speed_up(ratio));
        }
    }
}

/// Times faer as it analyses, factorises and solves the matrix of so many `levels` of the plate, on
/// one thread.
fn solver(plate: &Plate, levels: usize) -> impl Fn() -> f64 + use<> {
    let size = plate.nodes.len() * levels;
    let mut entries = Vec::new();
    let sides = plate.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let along = sides.flat_map(|(a, b)| (0..levels).map(move |k| (a * levels + k, b * levels + k)));
    let through = (0..size).filter(|node| node % levels > 0).map(|node| (node - 1, node));
    for (a, b) in along.chain(through) {
        let terms = [(a, a, 1.001), (b, b, 1.001), (a.max(b), a.min(b), -1.0)];
        entries.extend(terms.map(|(row, column, value)| Triplet::new(row, column, value)));
    }
    let matrix = SparseColMat::try_new_from_triplets(size, size, &entries).unwrap();
    move || {
        let (volumes, start) = (Col::<f64>::ones(size), Instant::now());
        std::hint::black_box(matrix.sp_cholesky(faer::Side::Lower).unwrap().solve(&volumes));
        start.elapsed().as_secs_f64()
    }
}
