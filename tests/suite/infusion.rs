//! Bagged laminates, and resin that thickens and gels.

use wetout::{Frame, Model, Simulation, Status};

use crate::common::assert_close;
use crate::mould::*;
use crate::similarity::bagged_fill_time;

const BAGGED: &str = "[resin]\nviscosity = 0.2\n[cavity]\npressure = 2e3\n\
    [[zone]]\nbagged = { a = 0.16, b = 0.10, solid_thickness = '2 mm', kozeny = 2e-10 }";

/// The mean of a field over the nodes within 2 cm of x.
fn across(model: &Model, field: &[f64], x: f64) -> f64 {
    let near: Vec<f64> = model
        .mesh()
        .nodes()
        .zip(field)
        .filter(|(at, _)| (at[0] - x).abs() < 0.02)
        .map(|(_, &v)| v)
        .collect();
    near.iter().sum::<f64>() / near.len() as f64
}

fn thickness_at(model: &Model, frame: &Frame, x: f64) -> f64 {
    let nodes: Vec<_> = model.mesh().nodes().collect();
    let gap = |t: &usize| {
        (model.mesh().triangles()[*t].iter().map(|&n| nodes[n][0]).sum::<f64>() / 3.0 - x).abs()
    };
    frame.thickness[(0..frame.thickness.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap()]
}

#[test]
fn the_bagged_channel_follows_its_similarity_solution() {
    let model = on(&channel(64), &[BAGGED, &inlet("pressure = 95e3"), NO_FRONT]);
    let (summary, frames) = run(&model);
    let last = frames.last().unwrap();
    assert_close(summary.fill_time.unwrap(), bagged_fill_time(), 0.01);
    assert_close(across(&model, &last.pressure, 0.5), 61260.0, 0.01);
    assert_close(thickness_at(&model, last, 0.5), 4.3315e-3, 0.01);
    assert_close(summary.thickness.max, 5.2096e-3, 0.01);
    assert_close(thickness_at(&model, &frames[3], 0.9), 3.9555e-3, 1e-4);
    assert_close(summary.resin_volume, 0.5 * 2.4063e-3, 0.01);

    let bare = fill_time(&on(&channel(64), &[BAGGED, &inlet("pressure = 95e3"), BARE]));
    assert_close(summary.fill_time.unwrap(), bare, 1e-12);
}

#[test]
fn the_bagged_channel_converges_as_the_tolerance_tightens() {
    let strip = crate::common::Plate::new([1.0, 0.01], [400, 1]);
    let times = [1e-2, 1e-3, 1e-4, 1e-5].map(|tolerance| {
        let solver = format!("[solver]\ntolerance = {tolerance}");
        fill_time(&on(&strip, &[BAGGED, &inlet("pressure = 95e3"), &solver, BARE]))
    });
    // What is left at the end is the mesh's error.
    let changes: Vec<f64> = times.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    assert!(changes.is_sorted_by(|coarse, fine| *coarse > 2.0 * fine), "{times:?}");
    assert_close(times[3], bagged_fill_time(), 2e-4);
}

#[test]
fn a_gate_at_ambient_pressure_runs() {
    let (summary, _) = run(&on(&channel(32), &[BAGGED, &inlet("pressure = '1 atm'"), OUTLET]));
    assert!(
        (2500.0..bagged_fill_time()).contains(&summary.fill_time.unwrap()),
        "{:?}",
        summary.fill_time
    );
}

#[test]
fn clamping_a_gate_at_ambient_pressure_converges_at_a_tight_tolerance() {
    // Near the gate the stress is below the least, where the law has a kink.
    let mut case = wetout::Case::open("cases/infusion.toml").unwrap();
    for (key, value) in [("mesh.size", 70.0), ("solver.tolerance", 1e-4), ("stop.time", 900.0)] {
        case.set(key, value).unwrap();
    }
    let model = case.model().unwrap();
    assert_eq!(run(&model).0.status, Status::Filled);
}

#[test]
fn a_flow_rate_under_a_bag_gives_way_to_ambient_pressure() {
    for gravity in ["", "gravity = [-9.81, 0, 0]\n"] {
        let bagged = BAGGED.replace("[cavity]\n", &format!("density = 1100\n[cavity]\n{gravity}"));
        let gate = "[[gate]]\nname = 'g'\nat = [0.72, 0.33]\ndiameter = 0.012\nflow_rate = 6e-7";
        let (summary, _) = run(&on_rectangle(0.5, 0.03, &[&bagged, gate, BARE]));
        assert!(summary.fill_time.unwrap() > summary.injected_volume / 6e-7);
        assert_close(summary.gates["g"].pressure, ATMOSPHERE, 1e-9);
    }
}

#[test]
fn a_head_that_would_lift_the_bag_is_a_warning() {
    let bagged = BAGGED.replace("[cavity]\n", "density = 1100\n[cavity]\ngravity = [9.81, 0, 0]\n");
    let pieces = [&bagged, &inlet("pressure = '1 atm'"), "[stop]\ntime = 2e4", BARE];
    let (summary, _) = run(&on(&channel(20), &pieces));
    assert!(summary.warnings.iter().any(|warning| warning.contains("would lift")));
}

#[test]
fn resin_that_hangs_over_its_vent_is_a_warning() {
    let downhill = "[resin]\nviscosity = 0.1\ndensity = 1100\n[cavity]\npressure = 2e3\ngravity = [9.81, 0, 0]";
    let gate = inlet("pressure = '1 atm'\nclose = 'on_filled'");
    let (summary, _) =
        run(&on(&channel(20), &[downhill, PREFORM, &gate, OUTLET, "[stop]\ntime = 5e3", BARE]));
    assert!(summary.warnings.iter().any(|warning| warning.contains("would boil")));
}

#[test]
fn the_hull_has_no_pressure_below_that_of_its_vacuum_or_above_that_of_its_gates() {
    let mut case = wetout::Case::open("cases/hull.toml").unwrap();
    for (key, value) in
        [("zone.flange.scrap", "false"), ("output.frames", "60"), ("front.method", "none")]
    {
        case.set(key, value).unwrap();
    }
    let (summary, frames) = run(&case.model().unwrap());
    assert!(!summary.warnings.iter().any(|warning| warning.contains("would lift")));
    for frame in frames {
        for (&pressure, &fill) in frame.pressure.iter().zip(&frame.fill_fraction) {
            assert!(
                pressure > 0.0 && pressure < 1.02 * ATMOSPHERE,
                "{pressure} Pa at {} s",
                frame.time
            );
            assert!(fill > 0.0 || pressure >= 3000.0 - 1e-6, "{pressure} Pa in a dry node");
        }
    }
}

#[test]
fn a_stiff_preform_gives_the_rigid_answer() {
    let stiff = "[[zone]]\nbagged = { a = 0.5, b = 1e-8, solid_thickness = '2.5 mm', kozeny = 2e-10 }\n[cavity]\npressure = 0";
    let time = |zone| fill_time(&on(&channel(32), &[RESIN, zone, &inlet("pressure = 1e5"), BARE]));
    assert_close(time(stiff), time(&format!("{PREFORM}[cavity]\npressure = 0")), 1e-5);
}

#[test]
fn a_sealed_laminate_evens_out_at_the_pressure_that_holds_its_resin() {
    let gate = inlet("pressure = 95e3\nclose = 'on_filled'");
    let (summary, frames) =
        run(&on(&channel(32), &[BAGGED, &gate, "[stop]\ntime = 6e4", NO_FRONT]));
    assert_eq!((summary.status, summary.end_time), (Status::Filled, 6e4));
    let thickness = 2e-3 + summary.resin_volume / 0.5;
    let pressure = ATMOSPHERE - (2e-3 / thickness / 0.16).powi(10);
    assert!(frames.last().unwrap().pressure.iter().all(|p| (p / pressure - 1.0).abs() < 1e-3));
    assert_close(summary.thickness.min, thickness, 1e-4);
    assert_close(summary.fibre_fraction.max, 2e-3 / thickness, 1e-4);
}

#[test]
fn a_bled_laminate_goes_back_to_its_dry_thickness() {
    let gate = inlet("pressure = 95e3\nclose = 'on_filled'");
    let (summary, _) = run(&on(&channel(32), &[BAGGED, &gate, OUTLET, "[stop]\ntime = 1e5", BARE]));
    assert_close(summary.thickness.max, 3.9555e-3, 1e-3);
    assert_close(summary.vented_volume, 0.5 * (2.4063e-3 - 1.9555e-3), 0.05);
}

/// μ = 0.1 exp(age / τ), for ten times τ.
fn thickening(tau: f64, mixing: &str) -> String {
    format!(
        "[resin]\nviscosity = [[0, 0.1], [{}, {}]]\nmixing = '{mixing}'",
        10.0 * tau,
        0.1 * 10_f64.exp()
    )
}

#[test]
fn a_batch_follows_its_law() {
    for tau in [3000.0_f64, 10000.0] {
        let time = fill_time(&on(&channel(40), &[&thickening(tau, "batch"), PREFORM, INLET, BARE]));
        assert_close(time, -tau * (-2500.0 / tau).ln_1p(), 0.005);
    }
}

#[test]
fn a_batch_in_a_rigid_mould_fills_as_fresh_resin_does_by_a_slower_clock() {
    // Flow time is τ (1 - exp(-t / τ)). The sensor, the frames and the trapped air all keep to it.
    let tau = 4000.0_f64;
    let real = |flow_time: f64| -tau * (-flow_time / tau).ln_1p();
    let race = "[[runner]]\npath = [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]\ndiameter = 2e-3\n\
        [[vent]]\nname = 'v'\nat = [1, 0.25]\nclose = 'on_resin'";
    let sensor = sensors(&[[0.2, 0.25]]);
    let [(fresh, _), (batch, frames)] = [RESIN, &thickening(tau, "batch")]
        .map(|resin| run(&on(&channel(32), &[resin, PREFORM, INLET, race, &sensor, NO_FRONT])));
    assert_close(arrival(&batch, 0), real(arrival(&fresh, 0)), 1e-9);
    assert_close(batch.dry_spots[0].trapped_at, real(fresh.dry_spots[0].trapped_at), 1e-9);
    assert_close(batch.dry_spots[0].area, fresh.dry_spots[0].area, 1e-6);
    assert_close(frames[10].time, real(fresh.frames[10].time), 1e-6);
}

#[test]
fn a_batch_slows_its_gate_and_stops_where_it_gels() {
    let (tau, gel) = (1000.0_f64, 1500.0_f64);
    let resin = format!("{}\ngel_time = {gel}", thickening(tau, "batch"));
    let flow_time = |time: f64| -tau * (-time / tau).exp_m1();
    let mut simulation = Simulation::new(&on(&channel(64), &[&resin, PREFORM, INLET])).unwrap();
    simulation.advance_to(1000.0).unwrap();
    // The volume is the pores' times √(flow time / 2500 s).
    let rate = 1.25e-3 * (-1.0_f64).exp() / (2.0 * (2500.0 * flow_time(1000.0)).sqrt());
    assert_close(simulation.readings().unwrap().gates[0].flow_rate, rate, 0.01);
    let summary = simulation.finish().unwrap();
    assert_eq!((summary.status, summary.end_time), (Status::Gelled, gel));
    assert_close(summary.filled_fraction, (flow_time(gel) / 2500.0).sqrt(), 1e-3);
}

#[test]
fn inline_mixing_follows_its_law() {
    let pieces = [&thickening(600.0, "inline"), PREFORM, &inlet("flow_rate = 1e-6"), NO_FRONT];
    let mut simulation = Simulation::new(&on(&channel(64), &pieces)).unwrap();
    for time in [600.0_f64, 900.0, 1200.0] {
        let frames = simulation.advance_to(time).unwrap();
        let law = 4e-4 * 4e-4 * 600.0 * 0.1 * (time / 600.0).exp_m1() / 5e-11;
        let drive = simulation.readings().unwrap().gates[0].pressure - ATMOSPHERE;
        assert_close(drive, law, 0.02);
        let frame = frames.last().unwrap();
        assert!(
            rms_error(&on(&channel(64), &pieces), frame, &frame.injection_time, |[x, _, _]| frame
                .time
                - 1250.0 * x)
                < 0.01 * time
        );
    }
}

#[test]
fn a_resin_with_kinetics_cures_and_thickens_by_its_laws() {
    // At first order, α = 1 - exp(-kt). With c1 = 1, the fluidity is then linear in α.
    let (k, gel_cure) = (1e-4, 0.6);
    let resin = format!(
        "[resin]\nviscosity = 0.1\ndensity = 1150\nmixing = 'batch'\n\
         kamal_sourour = {{ a1 = {k}, n = 1 }}\ncastro_macosko = {{ gel_cure = {gel_cure}, c1 = 1 }}\n\
         [cavity]\ntemperature = '20 °C'"
    );
    let (summary, frames) = run(&on(&channel(40), &[&resin, PREFORM, INLET, NO_FRONT]));
    let cure = |time: f64| -(-k * time).exp_m1();
    for frame in &frames {
        let (cures, viscosities) =
            (frame.cure.as_ref().unwrap(), frame.viscosity.as_ref().unwrap());
        assert_close(cures[0], cure(frame.time), 1e-3);
        assert_close(viscosities[0], 0.1 / (1.0 - cure(frame.time) / gel_cure), 1e-3);
        let is_dry = frame.fill_fraction.iter().map(|&fill| fill <= 0.0);
        assert!(is_dry.clone().eq(cures.iter().map(|cure| cure.is_nan())));
        assert!(is_dry.eq(viscosities.iter().map(|viscosity| viscosity.is_nan())));
    }
    // The integral of the fluidity is the time that fresh resin would have taken.
    let time = summary.fill_time.unwrap();
    assert_close(time - (time - cure(time) / k) / gel_cure, 2500.0, 0.005);
    assert_close(summary.gel_margin.unwrap(), -(1.0 - gel_cure).ln() / k - time, 1e-3);
    assert_close(summary.injected_mass.unwrap(), 1150.0 * 1.25e-3, 1e-9);
}

#[test]
fn gelled_resin_halts_the_fill() {
    for (mixing, within) in [("batch", 1e-3), ("inline", 0.02)] {
        let resin = format!("[resin]\nviscosity = 0.1\ngel_time = 900\nmixing = '{mixing}'");
        let (summary, _) = run(&on(&channel(40), &[&resin, PREFORM, INLET, NO_FRONT]));
        assert_eq!((summary.status, summary.gel_margin), (Status::Gelled, None));
        assert_close(summary.filled_fraction, 0.6, within);
        assert_close(summary.end_time, 900.0, 1e-6);
    }
    let resin = "[resin]\nviscosity = 0.1\ngel_time = 3000";
    let (summary, _) = run(&on(&channel(40), &[resin, PREFORM, INLET, BARE]));
    assert_close(summary.gel_margin.unwrap(), 500.0, 0.02);
}

#[test]
fn gel_ends_a_bleed_and_its_margin_is_taken_when_the_mould_fills() {
    // The bleed is 2.5e-7 m³/s from 2500 s on. Mixed in line, the oldest resin is then at the vent,
    // and has the age 2500 + s - s² / 10000 after a further s seconds.
    for (mixing, bleed) in [("batch", 500.0), ("inline", 527.9)] {
        let resin = format!("[resin]\nviscosity = 0.1\ngel_time = 3000\nmixing = '{mixing}'");
        for (tolerance, within) in [(1e-3, 0.025), (1e-4, 0.005)] {
            let settings = format!("[stop]\ntime = 6000\n[solver]\ntolerance = {tolerance}");
            let pieces = [&resin, PREFORM, INLET, OUTLET, &settings, NO_FRONT];
            let (summary, _) = run(&on_rectangle(0.5, 0.025, &pieces));
            assert_close(summary.gel_margin.unwrap(), 500.0, 0.01);
            assert_close(summary.vented_volume, 2.5e-7 * bleed, within);
        }
    }
}

#[test]
fn every_random_infusion_comes_to_an_end_and_loses_no_resin() {
    use rand::{RngExt, SeedableRng};
    let seeds = std::env::var("WETOUT_SEEDS").map_or(16, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut at = |x: f64| [x + random.random_range(0.0..0.3), random.random_range(0.0..0.5)];
        let gate = format!(
            "[[gate]]\nat = {:?}\ndiameter = 0.02\n{}\nclose = 'on_filled'",
            at(0.0),
            ["pressure = '1 atm'", "pressure = '1 atm'", "flow_rate = 1e-6"][seed as usize % 3]
        );
        let vent = format!("[[vent]]\nat = {:?}", at(0.7));
        let runner = format!("[[runner]]\npath = [{:?}, {:?}]\ndiameter = 6e-3", at(0.0), at(0.3));
        let rigid = format!(
            "[[zone]]\nat = {:?}\ndiameter = 0.2\npermeability = 1e-11\nporosity = 0.4\nthickness = 4e-3",
            at(0.3)
        );
        let resin = ["viscosity = 0.2", "viscosity = [[0, 0.2], [9000, 2]]\ngel_time = 9000"]
            [seed as usize % 2];
        let stop = ["", "[stop]\ntime = 2e4"][seed as usize / 2 % 2];
        println!("seed {seed}");
        let pieces = [
            &BAGGED.replace("viscosity = 0.2", resin),
            &gate,
            &vent,
            &runner,
            &rigid,
            stop,
            "[output]\nframes = 3",
        ];
        let (summary, _) = run(&on(&channel(20), &pieces));
        // With a gate at 1 atm and a vent that stays open, only gel or the clock can stop the resin.
        match summary.status {
            Status::Filled | Status::DrySpots => {
                let open_area: f64 = summary.unfilled.iter().map(|place| place.area).sum();
                assert!(open_area < 0.01 * 0.5, "{open_area} m² is dry, and not trapped");
            }
            Status::Gelled => assert!(seed % 2 == 1 && summary.end_time >= 9000.0),
            status => assert_eq!((status, summary.end_time), (Status::Stopped, 2e4)),
        }
        // The pores are 1.6 mm deep in the rigid patch, and 1.96 mm in the dry laminate.
        let areas = summary.unfilled.iter().map(|place| place.area);
        let dry_area: f64 = areas.chain(summary.dry_spots.iter().map(|spot| spot.area)).sum();
        let air = summary.pore_volume - summary.resin_volume;
        assert!(
            !stop.is_empty() || (1.5e-3 * dry_area - 1e-12..4e-3 * dry_area + 1e-12).contains(&air)
        );
    }
}
