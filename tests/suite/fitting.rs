//! Fits to made-up readings, which come from closed forms or from runs on another mesh.

use std::ops::ControlFlow::{Break, Continue};

use wetout::study::{Fit, Fitted};
use wetout::{Case, Simulation};

use crate::common::{CHANNEL_CASE, Desk, assert_close, assert_says};
use crate::made_up::{PERMEABILITY, RADIAL, RADIAL_UNKNOWNS, noise, run_log};

/// A strip, whose front is at `√(2 K Δp t / φ μ)`, or `√(0.0008 t)`. It fills in 450 s.
const STRIP: &str = r#"
mesh = { rectangle = [0.6, 0.1], size = 0.015 }
resin = { viscosity = 0.1, density = 1100 }
zone = [{ name = "bulk", permeability = 2e-10, porosity = 0.5, thickness = 0.003 }]
gate = [{ name = "inlet", group = "left_edge", pressure = "1 barg" }]
sensor = [
    { name = "s1", at = [0.1, 0.05] },
    { name = "s2", at = [0.25, 0.02] },
    { name = "s3", at = [0.4, 0.08] },
]
"#;
const PLACES: [f64; 3] = [0.1, 0.25, 0.4];
const ARRIVALS: &str = "arrival_times = { s1 = 12.5, s2 = '78.125 s', s3 = '0:03:20' }";

fn front(time: f64) -> f64 {
    (8e-4 * time).sqrt()
}

/// The strip's pressures in kPag by the closed form, with 2% of noise.
fn strip_log(seed: u64) -> String {
    let mut noise = noise(seed);
    let row = |time: f64| {
        let [a, b, c] = PLACES.map(|x| 100.0 * (1.0 - x / front(time)).max(0.0) * noise());
        format!("{time},{a:.2},{b:.2},{c:.2}\n")
    };
    "time,s1,s2,s3\n".to_owned()
        + &(0..=30).map(|k| 14.0 * f64::from(k)).map(row).collect::<String>()
}

/// A desk with `case.toml`, `log.csv`, and a `fit.toml` of the two with these tables.
fn desk(case: &str, log: &str, unknown: &str, measured: &str) -> Desk {
    let desk = Desk::new();
    desk.write("case.toml", case);
    desk.write("log.csv", log);
    desk.write(
        "fit.toml",
        format!("case = 'case.toml'\n[unknown]\n{unknown}\n[measured]\n{measured}"),
    );
    desk
}

#[track_caller]
fn fit(desk: &Desk) -> Fitted {
    let fitted = Fit::open(desk.path("fit.toml")).and_then(|fit| fit.run(|_| Continue(())));
    fitted
        .inspect(|fitted| println!("{fitted}\n{:?}", fitted.warnings))
        .unwrap_or_else(|error| panic!("{error}"))
}

const LOG: &str = "file = 'log.csv'\nunit = 'kPag'";

fn fit_strip(unknown: &str) -> Fitted {
    fit(&desk(STRIP, &strip_log(1), unknown, LOG))
}

fn value(fitted: &Fitted, key: &str) -> f64 {
    fitted.unknowns[key].value[0]
}

#[test]
fn over_fifty_seeds_the_truth_lies_within_two_standard_deviations() {
    let (mut covered, mut worst) = (0, 0.0);
    for seed in 0..50 {
        let start = [6e-10, 2e-10 / 3.0][seed as usize % 2];
        let fitted =
            fit(&desk(STRIP, &strip_log(seed), &format!("'{PERMEABILITY}' = {start:e}"), LOG));
        let (error, sd) =
            (value(&fitted, PERMEABILITY) - 2e-10, fitted.unknowns[PERMEABILITY].sd[0]);
        assert!(error.abs() < 0.02 * 2e-10 && sd < 0.02 * 2e-10 && fitted.warnings.is_empty());
        covered += usize::from(error.abs() < 2.0 * sd);
        worst = f64::max(worst, error.abs() / 2e-10);
    }
    println!("covered {covered} times; the worst is off by {worst:.1e}");
    assert!(covered >= 40);
}

#[test]
fn a_radial_test_gives_both_permeabilities_and_their_angle() {
    let log = run_log(RADIAL, 0.008, 300.0, 1);
    let case = RADIAL.replace("size = 0.0107", "size = 0.014");
    for start in [RADIAL_UNKNOWNS, "zone.bulk = { permeability = [6e-11, 6e-11], angle = 80 }"] {
        let fitted = fit(&desk(&case, &log, start, LOG));
        assert_close(fitted.unknowns[PERMEABILITY].value[0], 3e-10, 0.03);
        assert_close(fitted.unknowns[PERMEABILITY].value[1], 1e-10, 0.03);
        assert!((value(&fitted, "zone.bulk.angle") - 30.0).abs() < 2.0 && fitted.runs <= 60);
    }
}

#[test]
fn an_edge_gap_is_found_beside_the_permeability() {
    let gap = "runner = [{ name = 'gap', group = 'bottom_edge', width = '1 mm', height = '3 mm' }]";
    let case = format!("{STRIP}{gap}\nvent = [{{ group = 'right_edge' }}]");
    let log = run_log(&case, 0.007, 200.0, 1);
    // From the last, the misfit hardly changes with the gap.
    for (width, permeability) in [("3 mm", 0.67e-10), ("0.33 mm", 6e-10), ("0.1 mm", 4e-10)] {
        let gap =
            format!("'runner.gap.width' = {{ start = '{width}', min = '0.05 mm', max = '3 mm' }}");
        let fitted =
            fit(&desk(&case, &log, &format!("{gap}\n'{PERMEABILITY}' = {permeability:e}"), LOG));
        assert_close(value(&fitted, "runner.gap.width"), 1e-3, 0.1);
    }
}

#[test]
fn a_scale_and_a_flow_meter_tell_the_porosity_from_the_permeability() {
    let row = |time: f64| {
        let volume = 0.1 * 0.003 * 0.5 * front(time);
        format!("{time},{},{}\n", 1.1e6 * volume, 6e7 * volume / (2.0 * time))
    };
    let log = (1..=40).map(|k| row(10.0 * f64::from(k))).collect::<String>();
    let log = format!("time,pot [g],gate.inlet.flow_rate [mL/min]\n{log}");
    let unknown = "zone.bulk = { permeability = 6e-10, porosity = 0.3 }";
    let measured = format!("file = 'log.csv'\ncolumns.pot = 'gate.inlet.volume'\n{ARRIVALS}");
    let fitted = fit(&desk(STRIP, &log, unknown, &measured));
    assert_close(value(&fitted, PERMEABILITY), 2e-10, 0.02);
    assert_close(value(&fitted, "zone.bulk.porosity"), 0.5, 0.02);
    assert_eq!(Vec::from_iter(fitted.rms.keys()), ["arrival_time", "flow_rate", "volume"]);
}

#[test]
fn a_thermocouple_gives_the_conductivity() {
    let case = |conductivity: f64| {
        let heat = "fibre_density = 2500, fibre_specific_heat = 800, preform_temperature = '20 °C'";
        STRIP
            .replace("size = 0.015", "size = 0.05")
            .replace("1100 }", "1100, specific_heat = 1800 }")
            + &format!(
                "cavity.temperature = '80 °C'\nheat = {{ conductivity = {conductivity}, {heat} }}"
            )
    };
    // Until resin comes, the dry slab warms from both faces, as Fourier's series has it.
    let rate = std::f64::consts::PI.powi(2) * 0.05 / (0.5 * 2500.0 * 800.0) / 0.003_f64.powi(2);
    let row = |time: f64| {
        let term = |k: i32| {
            (-1_f64).powi(k) / f64::from(2 * k + 1)
                * (-f64::from(2 * k + 1).powi(2) * rate * time).exp()
        };
        format!(
            "{time},{}\n",
            80.0 - 60.0 * 4.0 / std::f64::consts::PI * (0..20).map(term).sum::<f64>()
        )
    };
    let log = "time,s3 [°C]\n".to_owned()
        + &(1..=20).map(|k| row(3.0 * f64::from(k))).collect::<String>();
    let fitted = fit(&desk(&case(0.15), &log, "heat.conductivity = {}", "file = 'log.csv'"));
    assert_close(value(&fitted, "heat.conductivity"), 0.05, 0.03);
    assert!(fitted.rms["temperature"] < 1.0);
}

#[test]
fn two_tests_share_a_permeability_and_give_the_second_resin() {
    let desk = desk(STRIP, &strip_log(1), "", "");
    let text = format!(
        "case = 'case.toml'\nunknown = {{ '{PERMEABILITY}' = 6e-10, 'resin.viscosity' = 0.1 }}\n\
         [[measured]]\nname = 'oil'\nset.resin.viscosity = 0.1\n{LOG}\n\
         [[measured]]\nname = 'resin'\narrival_times = {{ s2 = 234.4, s3 = '10 min' }}"
    );
    desk.write("fit.toml", text);
    let fitted = fit(&desk);
    assert_close(value(&fitted, PERMEABILITY), 2e-10, 0.02);
    assert_close(value(&fitted, "resin.viscosity"), 0.3, 0.03);
    fitted.write(desk.path("out")).unwrap();
    assert_says(&desk.read("out/fitted-oil.toml"), &["viscosity = 0.1\n"]);
}

#[test]
fn what_the_readings_cannot_tell_is_a_warning() {
    for (other, start) in [
        ("resin.viscosity", "0.1"),
        ("zone.bulk.porosity", "0.4"),
        ("zone.bulk.fibre_fraction", "0.6"),
    ] {
        let fitted = fit_strip(&format!("'{PERMEABILITY}' = 6e-10\n'{other}' = {start}"));
        assert_says(&fitted.warnings.concat(), &["cannot tell", PERMEABILITY, other]);
        assert!(
            fitted.unknowns[PERMEABILITY].sd[0] > 0.3 * value(&fitted, PERMEABILITY),
            "{other}"
        );
    }
    let fitted = fit_strip(&format!("'{PERMEABILITY}' = 6e-10\n'zone.bulk.thickness' = '4 mm'"));
    assert_says(&fitted.warnings.concat(), &["hardly depend on zone.bulk.thickness"]);
    assert_close(value(&fitted, PERMEABILITY), 2e-10, 0.02);
    let fitted = fit_strip(&format!("'{PERMEABILITY}' = {{ start = 6e-10, min = 3e-10 }}"));
    assert_says(&fitted.warnings.concat(), &["lower bound", "does not describe the test"]);
    assert_eq!(value(&fitted, PERMEABILITY), 3e-10);
}

#[test]
fn a_start_that_is_far_out_or_a_trial_that_fails_does_not_end_the_search() {
    for start in [1e-8, 1e-12] {
        assert_close(
            value(&fit_strip(&format!("'{PERMEABILITY}' = {start:e}")), PERMEABILITY),
            2e-10,
            0.02,
        );
    }
    // A step from here takes the sensor off the strip.
    let fitted = fit_strip("'sensor.s3.at.x' = 0.599");
    assert_close(value(&fitted, "sensor.s3.at.x"), 0.4, 0.02);
    assert_says(&fitted.warnings.concat(), &["trials failed", "off the part"]);
}

#[test]
fn a_fit_that_does_not_converge_or_is_broken_off_has_no_result() {
    let unknown = format!("'{PERMEABILITY}' = 1e-11\n[search]\nmax_runs = 3");
    let desk = desk(STRIP, &strip_log(1), &unknown, LOG);
    assert_says(&desk.wetout(1, &["fit", "fit.toml"]).err, &["did not converge", "max_runs"]);
    assert!(!desk.path("output").exists());
    let error = Fit::open(desk.path("fit.toml")).unwrap().run(|_| Break(())).unwrap_err();
    assert_says(&error.to_string(), &["broken off"]);
}

#[test]
fn a_log_gives_one_result_however_it_was_saved() {
    let clean = strip_log(2);
    let unknown = format!("'{PERMEABILITY}' = 6e-10");
    let desk = desk(STRIP, &clean, &unknown, LOG);
    let expected = fit(&desk).unknowns;
    let body = clean.split_once('\n').unwrap().1;
    let clock = body.lines().map(|line| {
        let (time, rest) = line.split_once(',').unwrap();
        let time = time.parse::<u32>().unwrap() + 58 * 60;
        format!("{}:{:02}:{:02},{rest},,ok\r\n\r\n", 9 + time / 3600, time / 60 % 60, time % 60)
    });
    let wide = format!("\u{feff}{}", clean.replace(',', "\t"));
    let variants: [Vec<u8>; 3] = [
        format!(
            "Prüfung 7\n\nZeit;S1;S2;S3\ns;kPag;kPag;kPag\n{}",
            body.replace(',', ";").replace('.', ",")
        )
        .into(),
        ("Time,s1 [kPag],s2 (kPag),s3_kPa,,note\r\n".to_owned() + &clock.collect::<String>())
            .into(),
        wide.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for variant in variants {
        desk.write("log.csv", variant);
        assert_eq!(fit(&desk).unknowns, expected);
    }
}

#[test]
fn a_long_log_is_averaged_and_a_run_is_read_between_its_times() {
    let row = |time: f64| format!("{time},{}\n", 100.0 * (1.0 - 0.1 / front(time)).max(0.0));
    let log = (1..=20_000).map(|k| row(0.02 * f64::from(k))).collect::<String>();
    let fitted =
        fit(&desk(STRIP, &format!("time,s1\n{log}"), &format!("'{PERMEABILITY}' = 6e-10"), LOG));
    assert_close(value(&fitted, PERMEABILITY), 2e-10, 0.02);
    assert_says(&fitted.to_string(), &["5000 readings"]);
}

#[test]
fn the_panel_test_fits_as_it_is_and_leaves_a_case_that_runs() {
    let desk = Desk::new();
    assert_says(&desk.wetout(0, &["new", "panel-test"]).out, &["wetout fit panel-test.toml"]);
    let printed = desk.wetout(0, &["fit", "panel-test.toml", "--out", "out"]);
    assert_says(&printed.out, &["zone.strip.permeability", "m²", "report.html"]);
    assert_eq!(printed.err, "");
    let json = desk.json("out/fit.json");
    // By x² = 2 K Δp t / φ μ, from the mark that is reached at 816 s.
    let by_hand = 0.25 * 0.5 * 0.25 / (2.0 * 96_325.0 * 816.0);
    assert_close(
        json["unknowns"]["zone.strip.permeability"]["value"].as_f64().unwrap(),
        by_hand,
        0.02,
    );
    assert!(json["rms"]["arrival_time"].as_f64().unwrap() < 10.0 && json["runs"].is_u64());
    assert_says(&desk.read("out/report.html"), &["mark5", "Standard deviation"]);
    assert_says(&desk.read("out/fitted.toml"), &["e-10"]);
    desk.wetout(0, &["run", "out/fitted.toml", "--out", "again", "--set", "output.frames=0"]);
    assert_close(
        desk.json("again/summary.json")["sensors"]["mark5"]["arrival_time"].as_f64().unwrap(),
        816.0,
        0.02,
    );
}

#[test]
fn bad_input_names_its_cause() {
    let (one, log) = (format!("'{PERMEABILITY}' = 6e-10"), strip_log(1));
    let faults: &[(&str, &str, &str, &[&str])] = &[
        ("time,p1,p2\n1,2,3\n", &one, LOG, &["log.csv", "no usable column", "\"p2\"", "\"s1\""]),
        ("time,s1\n1,2\n3,4\n2,5\n", &one, LOG, &["line 4", "out of order"]),
        (&log, &one, "file = 'log.csv'", &["far below the air", "kPag"]),
        (&log, &one, "file = 'lgo.csv'", &["did you mean \"log.csv\""]),
        (&log, &one, "file = 'log.csv'\nunit = 'volts'", &["line 6, measured.unit"]),
        (&log, &one, "", &["no readings"]),
        (&log, &one, "arrival_times.s4 = 3", &["arrival_times.s4", "unknown sensor"]),
        (&log, &one, "arrival_times.s1 = '1:30'", &["could be minutes and seconds"]),
        (
            &log,
            "zone.bulk.permeability = [1e-10, 2e-10]",
            "arrival_times.s1 = 3",
            &["more unknowns than readings"],
        ),
        (
            &log,
            "'zone.blk.permeability' = 1e-10",
            LOG,
            &["fit.toml: line 3", "did you mean \"bulk\""],
        ),
        (&log, "'resin.viscosty' = 0.1", LOG, &["did you mean \"viscosity\""]),
        (
            &log,
            "'resin.viscosity' = { start = 0.1, max = '2 mm' }",
            LOG,
            &["not a unit of viscosity"],
        ),
        (&log, "'resin.viscosity' = { start = 0.1, min = 0.2 }", LOG, &["outside its bounds"]),
        (&log, "'resin.viscosity' = { min = 0.3, max = 0.2 }", LOG, &["not below max"]),
        (&log, "'mesh.refine' = 1", LOG, &["cannot change by degrees"]),
        (&log, "'zone.1.porosity' = 0.4\n'zone.bulk.porosity' = 0.4", LOG, &["unknown already"]),
    ];
    for (log, unknown, measured, words) in faults {
        let desk = desk(STRIP, log, unknown, measured);
        assert_says(&desk.wetout(2, &["fit", "fit.toml"]).err, words);
        assert!(!desk.path("output").exists());
    }
    let desk = desk(STRIP, &log.replacen("s3", "oven", 1), &one, LOG);
    assert_says(&desk.wetout(0, &["fit", "fit.toml"]).err, &["skipped", "\"oven\""]);
}

#[test]
fn a_gate_follows_its_log() {
    let desk = Desk::new();
    let schedule = "{ file = 'pump.csv', column = 'inlet', unit = 'kPag' }";
    desk.write("logged.toml", CHANNEL_CASE.replace("\"1 barg\"", schedule));
    desk.write("pump.csv", "time [min];inlet\n0;0\n25;150,0\n50;300,0\n");
    let model = Case::open(desk.path("logged.toml")).unwrap().model().unwrap();
    // The channel needs ∫Δp dt = 2500 bar s, and this ramp gives 50 Pa × t².
    let time = Simulation::new(&model).unwrap().finish().unwrap().fill_time.unwrap();
    assert_close(time, (2.5e8_f64 / 50.0).sqrt(), 2e-3);

    desk.write("study.toml", "case = 'logged.toml'\nvary.resin.viscosity = [0.1, 0.2]");
    desk.wetout(0, &["sweep", "study.toml"]);
    desk.write("pump.csv", "time,inlet\n0,100\n");
    assert_says(&desk.wetout(2, &["sweep", "study.toml"]).err, &["the case has changed"]);
    desk.write("pump.csv", "time,outlet\n0,100\n");
    assert_says(&desk.wetout(2, &["run", "logged.toml"]).err, &["pump.csv", "unknown column"]);
}
