//! Sweeps and the search for a gate, through the command line.

use std::collections::HashMap;
use std::process::Stdio;

use rand::{RngExt, SeedableRng};

use crate::common::{CHANNEL_CASE, Desk, Plate, assert_close, assert_says};

const STUDY: &str = r#"case = "channel.toml"
samples = 4
seed = 1
[vary]
"resin.viscosity" = ["100 cP", 0.2, 0.4]
"zone.skin.permeability" = { lognormal = { median = 1e-10, cov = 0.2 } }
"#;

type Row = HashMap<String, String>;

fn desk_with(study: &str) -> Desk {
    let desk = Desk::new();
    desk.write("study.toml", study);
    desk
}

#[track_caller]
fn sweep(desk: &Desk, status: i32, folder: &str, options: &[&str]) -> String {
    let printed =
        desk.wetout(status, &[&["sweep", "study.toml", "--out", folder], options].concat());
    printed.out + &printed.err
}

fn rows(desk: &Desk, folder: &str) -> Vec<Row> {
    let mut table = csv::Reader::from_path(desk.path(folder).join("results.csv")).unwrap();
    table.deserialize().map(Result::unwrap).collect()
}

/// The rows of a study of the channel that has this `[vary]` table.
fn rows_varying(vary: &str, samples: usize) -> Vec<Row> {
    let desk = desk_with(&format!("case = 'channel.toml'\nsamples = {samples}\n[vary]\n{vary}"));
    Plate::new([1.0, 0.5], [4, 2]).write(&desk.path(""));
    sweep(&desk, 0, "out", &[]);
    rows(&desk, "out")
}

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row[name].parse().unwrap()).collect()
}

#[test]
fn fill_time_goes_as_viscosity_over_permeability() {
    let desk = desk_with(STUDY);
    sweep(&desk, 0, "out", &[]);
    assert!(
        desk.read("out/results.csv")
            .starts_with("run,resin.viscosity,zone.skin.permeability,status,fill_time,")
    );
    let rows = rows(&desk, "out");
    let [run, mu, k, time] = ["run", "resin.viscosity", "zone.skin.permeability", "fill_time"]
        .map(|name| column(&rows, name));
    assert_close(time[0] * k[0] / mu[0], 2.5e-6, 2e-3);
    for row in 0..12 {
        assert_eq!((run[row], mu[row]), (row as f64, [0.1, 0.2, 0.4][row / 4]));
        assert_close(time[row] * k[row] / mu[row], time[0] * k[0] / mu[0], 1e-10);
    }
    sweep(&desk, 0, "out", &["--row", "7"]);
    assert_close(
        desk.json("out/run-7/summary.json")["fill_time"].as_f64().unwrap(),
        time[7],
        1e-10,
    );
    assert!(desk.path("out/run-7/mould.pvd").exists());
}

#[test]
fn ranges_and_distributions_give_what_they_say() {
    let vary = "resin.viscosity = { range = { from = '10 cP', to = 1, count = 3, log = true } }
        'zone.skin.porosity' = { uniform = { min = 0.4, max = '60 %' } }
        'gate.inlet.pressure' = { normal = { mean = '2 barg', sd = '0.1 barg' } }
        'zone.skin.permeability' = { lognormal = { median = 1e-10, cov = 0.5 } }";
    let rows = rows_varying(vary, 400);
    assert_eq!([0, 400, 1199].map(|run| column(&rows, "resin.viscosity")[run]), [0.01, 0.1, 1.0]);
    let moments = [
        ("zone.skin.porosity", 0.5, 0.2 / 12_f64.sqrt()),
        ("gate.inlet.pressure", 301_325.0, 1e4),
        ("zone.skin.permeability", 1e-10 * 1.25_f64.sqrt(), 0.5e-10 * 1.25_f64.sqrt()),
    ];
    for (key, mean, deviation) in moments {
        let values = column(&rows, key);
        assert_close(
            values.iter().sum::<f64>() / 1200.0,
            mean,
            4.0 * deviation / mean / 1200_f64.sqrt(),
        );
        assert_close(
            (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 1200.0).sqrt(),
            deviation,
            0.12,
        );
    }
}

#[test]
fn an_invalid_draw_is_a_row_with_its_reason() {
    let rows = rows_varying("'zone.skin.porosity' = { normal = { mean = 0.9, sd = 0.2 } }", 20);
    let invalid = rows.iter().zip(column(&rows, "zone.skin.porosity")).filter(|(row, porosity)| {
        assert_eq!(row["status"], if *porosity > 1.0 { "invalid" } else { "filled" });
        row["reason"].starts_with("zone.skin.porosity: ") && row["fill_time"].is_empty()
    });
    assert!(invalid.count() > 1);
}

#[test]
fn a_bad_study_is_refused_before_any_run() {
    for (vary, says) in [
        ("'resin.viscocity' = [0.1]", "did you mean \"viscosity\""),
        ("'gate.outlet.pressure' = [2e5]", "\"inlet\""),
        ("'gate.inlet.group' = ['left', 'right']", "left_edge"),
        ("'resin.viscosity' = []", "empty"),
        ("'resin.viscosity' = ['1 mm']", "not a unit"),
        ("'resin.viscosity' = { uniform = { min = 2, max = 1 } }", "impossible"),
        ("'resin.viscosity' = { uniform = { min = -1, max = 1 } }", "above zero"),
        ("'resin.viscosity' = { lognormal = { median = 1, cov = -1 } }", "impossible"),
        ("'resin.viscosity' = { lognorml = { median = 1, cov = 1 } }", "\"lognormal\""),
        ("'resin.viscosity' = { range = { from = 1, to = 2, count = 1e15 } }", "limit"),
    ] {
        let desk = desk_with(&format!("case = 'channel.toml'\n[vary]\n{vary}"));
        assert_says(&sweep(&desk, 2, "out", &[]), &["study.toml", says]);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn threads_shards_and_kills_change_no_result() {
    let desk = desk_with(&STUDY.replace("samples = 4", "samples = 100"));
    sweep(&desk, 0, "one", &["--threads", "1"]);
    sweep(&desk, 0, "two", &["--threads", "2"]);
    for shard in ["2/3", "0/3", "1/3"] {
        assert_says(&sweep(&desk, 0, "shards", &["--shard", shard]), &["did 100 runs"]);
    }
    assert!(!desk.path("shards/results.csv").exists());
    assert_says(&sweep(&desk, 0, "shards", &[]), &["Did 0 runs"]);

    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for kill in 0..3 {
        let awaited =
            desk.path(&format!("killed/parts/{:06}.part", random.random_range(0..20) + 20 * kill));
        let mut child = desk
            .command(&["sweep", "study.toml", "--out", "killed"])
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !awaited.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    desk.write(
        "killed/parts/000000.part",
        &std::fs::read(desk.path("one/parts/000000.part")).unwrap()[..3000],
    );
    assert!(!sweep(&desk, 0, "killed", &[]).contains("Did 300 runs"));
    for (folder, file) in ["two", "shards", "killed"]
        .iter()
        .flat_map(|folder| [(folder, "results.csv"), (folder, "maps.vtu")])
    {
        assert!(
            desk.read(&format!("{folder}/{file}")) == desk.read(&format!("one/{file}")),
            "{folder}/{file}"
        );
    }
}

#[test]
fn a_changed_study_case_or_mesh_is_never_mixed_in() {
    let desk = desk_with(STUDY);
    sweep(&desk, 0, "out", &["--shard", "0/2"]);
    let changes = [
        ("study.toml", STUDY.replace("seed = 1", "seed = 2"), "the study has changed"),
        ("channel.toml", CHANNEL_CASE.replace("0.5", "0.6"), "the case has changed"),
        ("plate.msh", Plate::new([1.0, 0.5], [8, 4]).gmsh(), "the mesh has changed"),
    ];
    for (file, changed, says) in changes {
        let original = desk.read(file);
        desk.write(file, changed);
        assert_says(&sweep(&desk, 2, "out", &[]), &[says, "--restart"]);
        desk.write(file, original);
    }
    desk.write("channel.toml", format!("# A comment changes nothing.\n{CHANNEL_CASE}"));
    assert_says(&sweep(&desk, 0, "out", &[]), &["Did 6 runs"]);
    desk.write("out/parts/notes.txt", "mine");
    desk.write("channel.toml", CHANNEL_CASE.replace("0.5", "0.25"));
    assert_says(&sweep(&desk, 0, "out", &["--restart"]), &["Did 12 runs"]);
    column(&rows(&desk, "out"), "pore_volume")
        .into_iter()
        .for_each(|volume| assert_close(volume, 6.25e-4, 1e-12));
    assert_eq!(desk.read("out/parts/notes.txt"), "mine");
}

#[test]
fn a_sweep_that_the_first_release_left_half_done_is_finished() {
    let desk = Desk::new();
    let parts = [0, 2, 4].map(|part| format!("out/parts/{part:06}.part"));
    let inputs = ["study.toml", "strip.toml", "strip.msh", "out/sweep.json"];
    for name in parts.iter().map(String::as_str).chain(inputs) {
        desk.write(name, std::fs::read(format!("tests/sweeps/format-1/{name}")).unwrap());
    }
    assert_says(&sweep(&desk, 0, "out", &[]), &["Did 3 runs; 3 had been done"]);
    sweep(&desk, 0, "fresh", &[]);
    let (resumed, fresh) = (rows(&desk, "out"), rows(&desk, "fresh"));
    assert!(resumed[4..].iter().all(|row| row["status"] == "invalid"));
    let [mu, k, porosity] = ["resin.viscosity", "zone.skin.permeability", "zone.skin.porosity"]
        .map(|key| {
            assert_eq!(column(&resumed, key), column(&fresh, key), "the draws of {key}");
            column(&resumed, key)
        });
    let exact: Vec<f64> =
        (0..4).map(|run| porosity[run] * mu[run] / (2.0 * k[run] * 1e5)).collect();
    for (time, &exact) in column(&resumed[..4], "fill_time").into_iter().zip(&exact) {
        assert_close(time, exact, 0.01);
    }
    // Node 10 is halfway, which resin reaches in a quarter of the fill time.
    assert_close(map(&desk, "arrival_time_mean")[10], exact.iter().sum::<f64>() / 16.0, 0.02);
}

#[test]
fn runs_of_the_first_release_that_mean_something_else_now_are_done_again() {
    let desk = Desk::new();
    let parts = [0, 2].map(|part| format!("out/parts/{part:06}.part"));
    let inputs = ["study.toml", "panel.toml", "out/sweep.json"];
    for name in parts.iter().map(String::as_str).chain(inputs) {
        desk.write(name, std::fs::read(format!("tests/sweeps/format-1-vented/{name}")).unwrap());
    }
    let printed = desk.wetout(0, &["sweep", "study.toml", "--out", "out"]);
    assert_says(&printed.err, &["1 run from an earlier release will be run again"]);
    assert_says(&printed.out, &["Did 3 runs; 1 had been done"]);
    sweep(&desk, 0, "fresh", &[]);
    let header =
        |folder: &str| desk.read(&format!("{folder}/results.csv")).lines().next().map(String::from);
    assert_eq!(header("out"), header("fresh"));
    let [resumed, fresh] = ["out", "fresh"].map(|folder| column(&rows(&desk, folder), "fill_time"));
    resumed.iter().zip(fresh).for_each(|(&time, fresh)| assert_close(time, fresh, 1e-6));
    let again = desk.wetout(0, &["sweep", "study.toml", "--out", "out"]);
    assert!(again.err.is_empty() && again.out.contains("Did 0 runs"));
}

#[test]
fn the_page_totals_the_runs_at_each_listed_value() {
    let desk = desk_with(
        "case = 'channel.toml'\n[vary]\n'resin.viscosity' = ['50 cP', '200 cP']\n'stop.time' = [2000, 3000, 9000]",
    );
    sweep(&desk, 0, "out", &[]);
    // The thin resin needs 1250 s, and the thick 5000 s.
    let page = desk.read("out/report.html").replace("</td><td>", "|");
    assert_says(
        &page,
        &["4 of 6 runs filled", "|50 cP|3|100%|20.8", "|200 cP|3|33.3%|83.", "|3000|2|50%|20.8"],
    );
}

/// A point array of a sweep's maps.
fn map(desk: &Desk, name: &str) -> Vec<f64> {
    use vtkio::model::{Attribute, DataSet, Piece};
    let file = vtkio::Vtk::import(desk.path("out/maps.vtu")).unwrap();
    let DataSet::UnstructuredGrid { pieces, .. } = file.data else { panic!("not a grid") };
    let Piece::Inline(piece) = &pieces[0] else { panic!("not inline") };
    let Some(Attribute::DataArray(array)) =
        piece.data.point.iter().find(|array| array.name() == name)
    else {
        panic!("no {name}")
    };
    array.data.cast_into().unwrap()
}

#[test]
fn maps_follow_the_channel_law_on_whatever_mesh_each_run_has() {
    let desk = desk_with(
        "case = 'channel.toml'\n[vary]\n'resin.viscosity' = [0.1, 0.3]\n'mesh.refine' = [0, 1]",
    );
    sweep(&desk, 0, "out", &[]);
    // Node 115 is in the middle, which resin reaches at 625 s or 1875 s.
    assert_close(map(&desk, "arrival_time_mean")[115], 1250.0, 0.01);
    assert_close(map(&desk, "arrival_time_deviation")[115], 625.0 * (4.0_f64 / 3.0).sqrt(), 0.01);
    let last = map(&desk, "last_to_fill_probability");
    assert!(
        last.iter().sum::<f64>() >= 1.0
            && (0..last.len()).all(|node| last[node] == 0.0 || node % 21 == 20)
    );
}

#[test]
fn the_map_of_dry_spots_is_their_frequency() {
    let desk =
        desk_with("case = 'channel.toml'\n[vary]\n'vent.1.close' = [0, 'never', 'never', 'never']");
    desk.write(
        "channel.toml",
        CHANNEL_CASE.replace("1 barg", "3 barg") + "[[vent]]\ngroup = 'right_edge'",
    );
    sweep(&desk, 0, "out", &[]);
    // Sealed in, the air ends in the last quarter.
    let dry = map(&desk, "dry_spot_probability");
    assert_eq!([dry[105 + 13], dry[105 + 17]], [0.0, 0.25]);
}

#[test]
fn awkward_names_stay_text() {
    const NAME: &str = "=1+1, \"it's\" </script> $(x)";
    let study = format!(
        "case = 'channel.toml'\n[vary]\n'zone.skin.name' = [{NAME:?}]\n[slurm]\npartition = {NAME:?}\ntime = '1.5 h'"
    );
    let desk = desk_with(&study);
    desk.write("channel.toml", CHANNEL_CASE.replace("\"inlet\"", &format!("{NAME:?}")));
    sweep(&desk, 0, "out", &[]);
    let row = &rows(&desk, "out")[0];
    assert_eq!(row["zone.skin.name"], format!("'{NAME}"));
    assert_close(row[&format!("gates.{NAME}.volume")].parse().unwrap(), 1.25e-3, 1e-9);
    desk.wetout(0, &["run", "channel.toml", "--out", "run", "--set", "output.frames=2"]);
    for page in ["out/report.html", "run/report.html"].map(|page| desk.read(page)) {
        assert!(page.contains("&lt;/script&gt; $(x)") && !page.contains("</script> $(x)"));
    }
    let mut history = csv::Reader::from_path(desk.path("run/history.csv")).unwrap();
    assert!(history.headers().unwrap().iter().any(|cell| cell == format!("gate.{NAME}.volume")));
    vtkio::Vtk::import(desk.path("run/mould/mould_0001.vtu")).unwrap();

    let scripts = sweep(&desk, 0, "it's $HOME", &["--slurm", "--dry-run"]);
    assert_says(
        &scripts,
        &[
            r#"--partition="=1+1, \"it's\" </script> $(x)""#,
            "--time=90\n",
            "--array=0-0\n",
            r"/it'\''s $HOME'",
        ],
    );
    assert!(!desk.path("it's $HOME").exists());
}

/// The channel's material on a generated `shape`, with its gate at `[0.3, 0.1]`.
fn optimum(shape: &str, gate: &str) -> (Desk, serde_json::Value) {
    let desk = Desk::new();
    let case = CHANNEL_CASE
        .replace("file = \"plate.msh\"", shape)
        .replace("group = \"left_edge\"", "at = [0.3, 0.1]\ndiameter = 0.01");
    desk.write("part.toml", case + gate + "\n[output]\nframes = 0");
    desk.wetout(0, &["optimise", "part.toml", "--gate", "inlet", "--out", "out"]);
    let optimum = desk.json("out/optimum.json");
    (desk, optimum)
}

#[test]
fn the_best_gate_of_a_disc_is_its_centre() {
    let (desk, optimum) = optimum("disc = 1\nsize = 0.04", "");
    assert_eq!(
        (&optimum["at"], &optimum["by_formula"]),
        (&serde_json::json!([0.0, 0.0, 0.0]), &true.into())
    );
    let radial_law =
        0.5 * 0.1 * (0.25 * (2.0 * 100_f64.ln() - 1.0) + 0.005 * 0.005) / (4.0 * 1e-10 * 1e5);
    assert_close(optimum["fill_time"].as_f64().unwrap(), radial_law, 0.02);
    assert_eq!(desk.json("out/summary.json")["status"], "filled");
}

#[test]
fn a_delayed_gate_is_placed_by_runs_and_its_plate_is_vented_at_the_corners() {
    let (desk, optimum) = optimum("rectangle = [1, 0.5]\nsize = 0.07", "open = 10");
    let at = |point: &serde_json::Value| [0, 1].map(|k| point[k].as_f64().unwrap());
    assert!((at(&optimum["at"])[0] - 0.5).abs() < 0.07 && optimum["by_formula"] == false);
    let vents: Vec<_> = optimum["vents"].as_array().unwrap().iter().map(at).collect();
    assert!([0.0, 1.0].iter().all(|&end| vents.iter().any(|vent| vent[0] == end)), "{vents:?}");
    desk.wetout(0, &["run", "out/optimum.toml", "--out", "again"]);
    assert_eq!(desk.json("again/summary.json")["status"], "filled");
    assert_says(&desk.wetout(2, &["optimise", "part.toml", "--gate", "inlt"]).err, &["\"inlet\""]);
}
