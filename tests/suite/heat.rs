//! Heat transfer and cure, against closed forms, conservation and the isothermal answer.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wetout::{Case, Frame, Model, Status, Summary};

use crate::air::random_case;
use crate::common::{Desk, Plate, assert_close, assert_says};
use crate::mould::*;

const FREEZING: f64 = 273.15;
const HEAT: &str = "[heat]\nconductivity = 0.3\nfibre_density = 2550\nfibre_specific_heat = 800";
const INSULATED: &str = "transfer_coefficient = 0";
const WARM_RESIN: &str = "[resin]\ndensity = 1150\nspecific_heat = 1800";
const KINETICS: &str = "kamal_sourour = { a1 = 2e4, a2 = 4e5, e1 = '55 kJ/mol', e2 = '55 kJ/mol', m = 1, n = 1.5 }\n\
    castro_macosko = { gel_cure = 0.6, c1 = 1.5, c2 = 1 }";
const THINNING: &str = "arrhenius = { e = '45 kJ/mol', reference_temperature = '100 °C' }";
/// The heat that warms a cubic metre of resin by one kelvin, and of the laminate.
const RESIN_CAPACITY: f64 = 1150.0 * 1800.0;
const CAPACITY: f64 = 0.5 * RESIN_CAPACITY + 0.5 * 2550.0 * 800.0;

fn mould_at(temperature: &str) -> String {
    format!("[cavity]\ntemperature = {temperature}")
}

/// Runs a model, and checks that neither resin nor heat was lost.
#[track_caller]
fn run_hot(model: &Model) -> (Summary, Vec<Frame>) {
    let (summary, frames) = run(model);
    assert!(summary.heat_balance.unwrap() < 1e-6, "{:?} of the heat is lost", summary.heat_balance);
    (summary, frames)
}

/// The hot channel: 0.3 m long and 5 mm thick, with resin at 40 °C flowing at 5 mm/s between faces at
/// 100 °C, until it is steady.
fn hot_channel(size: f64, resin: &str) -> (Model, Summary, Frame) {
    let zone = "[[zone]]\npermeability = 1e-9\nporosity = 0.5\nthickness = 5e-3";
    let (mould, gate) = (mould_at("'100 °C'"), inlet("flow_rate = 1.25e-6"));
    let resin = format!("{WARM_RESIN}\nviscosity = 0.05\ntemperature = '40 °C'\n{resin}");
    let pieces = [&mould, HEAT, &resin, zone, &gate, OUTLET, "[stop]\ntime = 400", NO_FRONT];
    let text =
        format!("mesh = {{ rectangle = [0.3, 0.05], size = {size} }}\n{}", pieces.join("\n"));
    let model = Case::from_toml(&text, ".").unwrap().model().unwrap();
    let (summary, mut frames) = run_hot(&model);
    (model, summary, frames.pop().unwrap())
}

#[test]
fn a_thermal_front_lags_the_resin_by_the_fibre_s_share_of_the_heat() {
    let resin = format!("{WARM_RESIN}\nviscosity = 0.1\ntemperature = '80 °C'");
    let pieces = [
        &mould_at("'20 °C'"),
        HEAT,
        INSULATED,
        &resin,
        PREFORM,
        &inlet("flow_rate = 1e-6"),
        NO_FRONT,
    ];
    let model = on(&channel(60), &pieces);
    let (_, frames) = run_hot(&model);
    let temperature = frames.last().unwrap().temperature.as_ref().unwrap();
    let edges = model.mesh().triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let (x, half) = (Vec::from_iter(model.mesh().nodes().map(|at| at[0])), FREEZING + 50.0);
    let crossings = edges.filter(|&[a, b]| temperature[a] > half && temperature[b] <= half);
    let crossings: Vec<f64> = crossings
        .map(|[a, b]| {
            x[a] + (x[b] - x[a]) * (half - temperature[a]) / (temperature[b] - temperature[a])
        })
        .collect();
    assert_close(
        crossings.iter().sum::<f64>() / crossings.len() as f64,
        0.5 * RESIN_CAPACITY / CAPACITY,
        0.03,
    );
}

#[test]
fn a_steady_flow_between_hot_faces_follows_its_series() {
    for size in [5e-3, 2.5e-3] {
        let (model, _, frame) = hot_channel(size, "");
        let series = |x: f64| -> f64 {
            let terms = (1..200).step_by(2).map(|n| (f64::from(n) * PI).powi(2));
            terms.map(|k| 8.0 / k * (-k * 0.3 * x / (RESIN_CAPACITY * 5e-3 * 25e-6)).exp()).sum()
        };
        let along =
            model.mesh().nodes().zip(frame.temperature.unwrap()).filter(|(at, _)| at[0] >= 0.015);
        let errors =
            along.map(|([x, ..], value)| ((FREEZING + 100.0 - value) / 60.0 - series(x)).abs());
        let worst = errors.fold(0.0, f64::max);
        println!("edges of {size} m: off by {worst:.1e}");
        assert!(worst < 0.01, "{worst}");
    }
}

#[test]
fn cool_resin_in_a_hot_channel_takes_more_pressure() {
    let (_, summary, _) = hot_channel(5e-3, THINNING);
    assert_close(summary.gates["inlet"].pressure - ATMOSPHERE, 128.6e3, 0.04);
}

/// A slab that is full from the start, in a mould at 80 °C.
fn slab(thickness: f64, faces: &str, stop: &str) -> Summary {
    let resin = format!("{WARM_RESIN}\nviscosity = 0.1\nreaction_heat = '400 J/g'\n{KINETICS}");
    let zone = format!("[[zone]]\npermeability = 1e-10\nporosity = 0.5\nthickness = {thickness}");
    let gate = "[[gate]]\nbox = [[-1, -1], [2, 2]]\npressure = '1 barg'";
    run_hot(&on(
        &channel(4),
        &[&mould_at("'80 °C'"), HEAT, faces, &resin, &zone, gate, "[stop]", stop, BARE],
    ))
    .0
}

#[test]
fn an_insulated_cure_rises_by_its_heat_of_reaction() {
    let summary = slab(0.01, INSULATED, "time = '3 h'");
    assert_close(
        summary.temperature.unwrap().max - FREEZING - 80.0,
        0.5 * 1150.0 * 4e5 / CAPACITY,
        1e-3,
    );
    assert!(summary.cure.unwrap().min > 0.999);
}

#[test]
fn a_slab_overheats_by_its_thickness() {
    for (thickness, exact, time) in
        [(0.005, 81.6, None), (0.02, 141.6, Some(728.0)), (0.04, 182.4, Some(627.0))]
    {
        let peak = slab(thickness, "", "time = '1 h'").temperature.unwrap();
        assert_close(peak.max - FREEZING, exact, 2.0 / exact);
        time.into_iter().for_each(|time| assert_close(peak.time, time, 0.03));
    }
}

#[test]
fn a_run_goes_on_to_its_stated_cure_and_foresees_its_gel() {
    // At first order and one temperature, a cure α takes -ln(1 - α) / k.
    let resin = format!(
        "{WARM_RESIN}\nviscosity = 0.01\nmixing = 'batch'\nkamal_sourour = {{ a1 = 1e-3, n = 1 }}\n\
         castro_macosko = {{ gel_cure = 0.6, c1 = 0 }}"
    );
    for output in [BARE, NO_FRONT] {
        let pieces =
            [&mould_at("350"), HEAT, &resin, PREFORM, INLET, "[stop]\ncure = '95%'", output];
        let (summary, frames) = run_hot(&on(&channel(20), &pieces));
        assert_close(summary.demould_time.unwrap(), 1e3 * 20_f64.ln(), 5e-3);
        assert_close(summary.end_time, summary.demould_time.unwrap(), 5e-3);
        assert_close(
            summary.fill_time.unwrap() + summary.gel_margin.unwrap(),
            1e3 * 2.5_f64.ln(),
            0.01,
        );
        assert!(frames.last().is_none_or(|last| last.time == summary.end_time));
    }
}

#[test]
fn a_sensor_reads_the_temperature_on_its_side() {
    // Heated from below by a ramp r, a slab lags at the height z by r C z (2h - z) / 2k.
    let sensor =
        |name: &str, side: &str| format!("[[sensor]]\nname = '{name}'\nat = [0.5, 0.25]\n{side}\n");
    let sensors = sensor("a", "side = 'bottom'") + &sensor("b", "") + &sensor("c", "side = 'top'");
    let (mould, heat) =
        (mould_at("[[0, 300], [4000, 400]]"), format!("{HEAT}\ntransfer_coefficient = [1e9, 0]"));
    let (zone, late) = ("through_permeability = 1e-12", "open = 5000\n[stop]\ntime = 3000");
    let pieces =
        [&mould, &heat, WARM_RESIN, "viscosity = 0.1", PREFORM, zone, &sensors, INLET, late];
    let mut simulation = wetout::Simulation::new(&on(&channel(8), &pieces)).unwrap();
    simulation.finish().unwrap();
    let read = simulation.readings().unwrap().sensor_temperatures;
    let whole_lag = 0.025 * (0.5 * 2550.0 * 800.0) * 25e-6 / 0.6;
    assert_close(read[0], 375.0, 1e-6);
    assert_close(375.0 - read[1], 0.75 * whole_lag, 0.03);
    assert_close(375.0 - read[2], whole_lag, 0.03);
}

#[test]
fn a_dry_preform_follows_its_mould_through_a_coefficient_and_a_schedule() {
    // It is thin enough to be at one temperature, and lags a ramp by its time constant.
    let (capacity, ramp) = (0.5 * 2550.0 * 800.0 * 5e-3, "[[0, 300], [4000, 400]]");
    let heat = HEAT.replace("0.3", "20") + "\ntransfer_coefficient = ['10 W/m2K', '20 W/(m² °C)']";
    let cold = format!(
        "{PREFORM}box = [[0.5, -1], [2, 2]]\nmould_temperature = 280\npreform_temperature = 280"
    );
    let pieces = [
        &mould_at(ramp),
        &heat,
        WARM_RESIN,
        "viscosity = 0.1",
        PREFORM,
        &cold,
        INLET,
        "open = 5000\n[stop]\ntime = 3000",
    ];
    let model = on(&channel(8), &pieces);
    let (_, frames) = run_hot(&model);
    for ([x, ..], value) in
        model.mesh().nodes().zip(frames.last().unwrap().temperature.as_ref().unwrap())
    {
        match x {
            ..0.3 => assert_close(375.0 - value, 0.025 * capacity / 30.0, 0.01),
            0.7.. => assert_close(*value, 280.0, 1e-12),
            _ => {}
        }
    }
}

#[test]
fn at_one_temperature_heat_changes_no_answer() {
    let bagged =
        "[[zone]]\nbagged = { a = 0.16, b = 0.10, solid_thickness = '2 mm', kozeny = 2e-10 }";
    let layered = format!("{PREFORM}through_permeability = 1e-11");
    for (mixing, zone, viscosity) in [
        ("inline", PREFORM, 0.015),
        ("batch", PREFORM, 0.015),
        ("inline", bagged, 0.01),
        ("batch", &layered[..], 0.015),
        ("inline", PREFORM, 0.1),
    ] {
        let resin =
            format!("{WARM_RESIN}\nviscosity = {viscosity}\nmixing = '{mixing}'\n{KINETICS}");
        let [plain, hot] = ["", HEAT].map(|heat| {
            let mould = mould_at("'80 °C'\npressure = 2e3");
            run(&on(&channel(32), &[&mould, heat, &resin, zone, &inlet("pressure = 1e5"), BARE])).0
        });
        assert_eq!(hot.status, plain.status);
        assert_close(hot.end_time, plain.end_time, 0.01);
        assert_close(hot.filled_fraction, plain.filled_fraction, 0.01);
        hot.gel_margin
            .zip(plain.gel_margin)
            .into_iter()
            .for_each(|(hot, plain)| assert_close(hot, plain, 0.01));
    }
}

#[test]
fn a_dwell_cures_the_thick_block_without_overheating_it() {
    let [hot, safe] = ["overheats", "overheats_cured"].map(|name| {
        let mut case = Case::open(format!("cases/{name}.toml")).unwrap();
        case.set("output.frames", 0).unwrap();
        run_hot(&case.model().unwrap()).0
    });
    assert!(
        hot.temperature.unwrap().max > FREEZING + 140.0
            && safe.temperature.unwrap().max < FREEZING + 100.0
    );
    assert!(
        [hot, safe].iter().all(|run| run.status == Status::Filled && run.cure.unwrap().min >= 0.95)
    );
}

#[test]
fn every_random_hot_mould_balances_and_keeps_within_its_temperatures() {
    let seeds = std::env::var("WETOUT_SEEDS").map_or(18, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let process = random_case(&mut random);
        let [mould, resin, preform] = [(); 3].map(|()| random.random_range(300.0..370.0_f64));
        let reacts = seed % 3 == 0;
        let curing = format!("{KINETICS}\nreaction_heat = 3e5");
        let chemistry = [&curing, THINNING, ""][seed as usize % 3];
        let faces = ["", INSULATED, "transfer_coefficient = [300, 8]", ""][seed as usize % 4];
        let zone = match seed % 5 {
            0 => format!("{PREFORM}through_permeability = 1e-11"),
            _ => PREFORM.into(),
        };
        let text = format!(
            "[cavity]\ntemperature = {mould}\n{HEAT}\npreform_temperature = {preform}\n{faces}\n\
             {WARM_RESIN}\nviscosity = 0.02\ntemperature = {resin}\n{chemistry}\n{zone}\n{process}\n\
             [output]\nframes = 4\n{NO_FRONT}"
        );
        println!("seed {seed}\n{text}");
        let (summary, frames) =
            run_hot(&on(&Plate::new([1.0, 0.5], [20, 10]).jittered(seed), &[&text]));
        let (low, high) = (mould.min(resin).min(preform), mould.max(resin).max(preform));
        let all = frames.iter().flat_map(|frame| frame.temperature.as_ref().unwrap());
        assert!(all.into_iter().all(|&value| value > low - 1e-7));
        assert!(reacts || summary.temperature.unwrap().max < high + 1e-7);
    }
}

#[test]
fn heat_is_in_the_files_on_the_page_and_in_studies() {
    let desk = Desk::new();
    let case = std::fs::read_to_string("cases/overheats.toml").unwrap();
    desk.write("case.toml", case.replace("size = 25", "size = 80"));
    let printed = desk.wetout(0, &["run", "case.toml", "--out", "out"]);
    assert_says(&printed.out, &["Peak temperature: 1", "Ready to demould after"]);
    assert_says(&desk.read("out/history.csv"), &["sensor.middle.temperature", "cure.min"]);
    assert_says(
        &desk.read("out/mould/mould_0003.vtu"),
        &["\"temperature\"", "peak_temperature", "\"cure\""],
    );
    assert_says(
        &desk.read("out/report.html"),
        &["Peak temperature", "hottest point", "Demould after"],
    );
    desk.wetout(0, &["converge", "case.toml", "--out", "out"]);
    assert!(
        desk.json("out/converge.json")["figures"]["peak_temperature"]["error"].as_f64().unwrap()
            < 4.0
    );
    desk.write(
        "study.toml",
        "case = 'case.toml'\n[vary]\n'cavity.temperature' = ['70 °C', '80 °C']",
    );
    desk.wetout(0, &["sweep", "study.toml", "--out", "sweep"]);
    assert_says(&desk.read("sweep/results.csv"), &["temperature.max", "demould_time"]);
}

#[test]
fn heat_that_cannot_be_is_bad_input_and_kinetics_that_overflow_are_an_error() {
    let (desk, case) = (Desk::new(), std::fs::read_to_string("cases/overheats.toml").unwrap());
    for (line, instead, status, parts) in [
        ("conductivity = 0.3", "", 2, ["heat", "\"conductivity\" is missing"]),
        ("fibre_specific_heat = 800", "", 2, ["heat", "\"fibre_specific_heat\" is missing"]),
        ("specific_heat = 1800", "", 2, ["resin", "\"specific_heat\" is missing"]),
        ("temperature = \"80 °C\"", "", 2, ["cavity.temperature", "is missing"]),
        ("\"80 °C\"", "80", 2, ["cavity.temperature", "\"80 °C\""]),
        ("\"80 °C\"", "[[0, 300], [60, 80]]", 2, ["cavity.temperature", "\"80 °C\""]),
        ("\"50 °C\"", "50", 2, ["resin.temperature", "\"50 °C\""]),
        ("\"400 J/g\"", "1e25", 1, ["kinetics overflow at", " m"]),
    ] {
        desk.write("case.toml", case.replace(line, instead));
        assert_says(&desk.wetout(status, &["run", "case.toml", "--out", "out"]).err, &parts);
    }
}
