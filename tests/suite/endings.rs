//! When filling ends: the allowance at vents that bleed, scrap, zones and triggers by volume.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wetout::{Case, Model, Simulation, Status, Summary};

use crate::common::{CHANNEL_CASE, Desk, assert_close, assert_says};
use crate::mould::*;

/// The ordinary infusion: a panel of 2 m by 1.2 m, with a tight flange and a vacuum line all round.
pub const FLANGED_PANEL: &str = r#"
    mesh = { unit = "mm", rectangle = [2000, 1200], size = 40 }
    cavity.pressure = "30 mbar"
    resin = { viscosity = "250 mPa.s", gel_time = "90 min", mixing = "batch" }
    runner = [{ path = [[500, 600], [1500, 600]], diameter = "14 mm" }]
    gate = [{ name = "inlet", at = [1000, 600], pressure = "1 atm", close = "on_filled" }]
    vent = [{ name = "vacuum", group = "rim" }]
    output.frames = 0
    [[zone]]
    name = "flange"
    permeability = 3e-11
    porosity = 0.48
    thickness = "3 mm"
    [[zone]]
    name = "part"
    box = [[150, 150], [1850, 1050]]
    permeability = 6e-10
    porosity = 0.55
    thickness = "6 mm"
"#;

const SCRAP: (&str, &str) = ("zone.flange.scrap", "true");

/// Resin that is followed by implicit steps, though it hardly thickens.
pub const BARELY_THICKENING: &str =
    "[resin]\nviscosity = [[0, 0.1], [1e9, 0.1001]]\nmixing = 'batch'\n";

fn edited(mut case: Case, changes: &[(&str, &str)]) -> Model {
    changes.iter().for_each(|(key, value)| case.set(key, value).unwrap());
    case.model().unwrap()
}

pub fn panel(changes: &[(&str, &str)]) -> Summary {
    let (summary, _) = run(&edited(Case::from_toml(FLANGED_PANEL, ".").unwrap(), changes));
    assert_eq!(summary.solver.unconverged, 0);
    summary
}

fn warns_of_its_mesh(summary: &Summary) -> bool {
    summary.warnings.iter().any(|warning| warning.contains("too small for its mesh"))
}

#[test]
fn a_vacuum_line_all_round_gives_one_fill_time_on_any_mesh() {
    let finest = panel(&[("mesh.size", "14")]);
    assert!(!warns_of_its_mesh(&finest));
    for size in [80, 60, 50, 40, 28, 20] {
        let summary = panel(&[("mesh.size", &size.to_string())]);
        let within = if size <= 40 { 0.05 } else { 0.25 };
        assert_close(summary.fill_time.unwrap(), 2160.0, within);
        assert_close(summary.fill_time.unwrap(), finest.fill_time.unwrap(), within);
        assert_close(summary.injected_volume, finest.injected_volume, within);
        assert_eq!(warns_of_its_mesh(&summary), size > 40, "{size} mm");
    }
}

#[test]
fn the_allowance_is_met_exactly_and_the_corners_are_named() {
    for mixing in ["batch", "inline"] {
        for (allowance, air) in [("0.1%", 1e-3), ("1%", 1e-2)] {
            let summary = panel(&[("stop.allowance", allowance), ("resin.mixing", mixing)]);
            assert_close(1.0 - summary.filled_fraction, air, 0.005);
            let dry: f64 = summary.unfilled.iter().map(|place| place.area).sum();
            assert_close(dry * 0.48 * 3e-3, air * summary.pore_volume, 0.005);
            assert!(summary.dry_spots.is_empty());
            let is_in_corner =
                |[x, y, _]: [f64; 3]| (x - 1.0).abs() > 0.85 && (y - 0.6).abs() > 0.45;
            assert!(summary.unfilled[..4].iter().all(|place| is_in_corner(place.centre)));
        }
    }
}

#[test]
fn filling_does_not_wait_for_scrap() {
    for size in ["80", "50", "28"] {
        let summary = panel(&[("mesh.size", size), SCRAP]);
        assert_close(summary.fill_time.unwrap(), 490.0, 0.03);
        assert_eq!(summary.gates["inlet"].closed_at, summary.fill_time);
        assert_eq!(summary.zones["flange"].wet_at, None);
        assert_eq!(summary.zones["part"].wet_at, summary.fill_time);
        assert!(summary.unfilled.iter().all(|place| place.scrap) && !summary.unfilled.is_empty());
    }
}

#[test]
fn the_hull_has_one_verdict_as_its_mesh_is_refined() {
    let hull = |refine| {
        let changes = [("output.frames", "0"), ("mesh.refine", refine)];
        run(&edited(Case::open("cases/hull.toml").unwrap(), &changes)).0
    };
    let (coarse, fine) = rayon::join(|| hull("0"), || hull("1"));
    assert_close(coarse.fill_time.unwrap(), fine.fill_time.unwrap(), 0.05);
    assert_close(coarse.injected_volume, fine.injected_volume, 0.05);
    assert_eq!(coarse.solver.unconverged + fine.solver.unconverged, 0);
}

/// The far half of the channel, as a zone with these further keys.
fn far_half(keys: &str) -> String {
    format!(
        "[[zone]]\nname = 'far'\nbox = [[0.5, 0], [1, 0.5]]\npermeability = 1e-10\n\
         porosity = 0.5\n{keys}\n"
    )
}

#[test]
fn a_zone_is_wet_when_the_front_leaves_it() {
    for resin in [RESIN, BARELY_THICKENING] {
        let pieces = [resin, PREFORM, "name = 'near'", &far_half("thickness = 5e-3"), INLET, BARE];
        let (summary, _) = run(&on_rectangle(0.5, 0.02, &pieces));
        // The front takes 8% of that time over one edge, and the last node of the border counts.
        assert_close(summary.zones["near"].wet_at.unwrap(), 625.0, 0.015);
        assert_eq!(summary.zones["far"].wet_at, summary.fill_time);
    }
}

#[test]
fn the_part_is_wet_at_the_trim_line_however_thick_its_scrap_is() {
    for resin in [RESIN, BARELY_THICKENING] {
        for thickness in [1e-3, 5e-3, 1e-2] {
            let scrap = far_half(&format!("thickness = {thickness}\nscrap = true"));
            let time = fill_time(&on_rectangle(0.5, 0.02, &[resin, PREFORM, &scrap, INLET, BARE]));
            assert_close(time, 625.0, 0.015);
        }
    }
}

#[test]
fn air_that_is_trapped_in_scrap_is_listed_and_spoils_nothing() {
    // Against a shut vent, 4 bar squeezes the air into the last quarter of the channel.
    let sealed = "[cavity]\npressure = 1e5\n[[vent]]\ngroup = 'right_edge'\nopen = 'never'";
    let gate = inlet("pressure = 4e5");
    for (scrap, status) in [(true, Status::Filled), (false, Status::DrySpots)] {
        let far = far_half(&format!("thickness = 5e-3\nscrap = {scrap}"));
        let (summary, _) = run(&on_rectangle(0.5, 0.025, &[RESIN, PREFORM, &far, &gate, sealed]));
        assert_eq!((summary.status, summary.dry_spots[0].scrap), (status, scrap));
        summary.fill_time.into_iter().for_each(|time| assert_close(time, 257.49, 0.02));
    }
}

#[test]
fn a_front_that_meets_a_vent_head_on_is_not_hastened_by_the_allowance() {
    for resin in [RESIN, BARELY_THICKENING] {
        for size in [0.1, 0.03, 0.012] {
            let time =
                |vent| fill_time(&on_rectangle(0.5, size, &[resin, PREFORM, INLET, vent, BARE]));
            assert_close(time(OUTLET), time(""), 1e-3);
        }
    }
}

#[test]
fn ports_switch_on_a_filled_fraction_or_a_volume() {
    // The front is at √(t / 2500 s), and the channel holds 1.25 L.
    for resin in [RESIN, BARELY_THICKENING] {
        for trigger in ["{ filled = '60%' }", "{ volume = '0.75 L' }"] {
            let gate = inlet(&format!("pressure = '1 barg'\nclose = {trigger}"));
            let vent = format!("{OUTLET}[[vent]]\nname = 'late'\nat = [0.9, 0]\nopen = {trigger}");
            let (summary, _) = run(&on(&channel(40), &[resin, PREFORM, &gate, &vent, BARE]));
            let gate = summary.gates["inlet"];
            assert_close(summary.injected_volume, 0.75e-3, 5e-4);
            assert_close(gate.closed_at.unwrap(), 900.0, 2e-3);
            assert_eq!((summary.status, gate.opened_at), (Status::ShortShot, Some(0.0)));
            assert_eq!(summary.vents["late"].opened_at, gate.closed_at);
            assert_eq!(summary.vents["outlet"].arrival_time, None);
        }
    }
}

#[test]
fn a_flow_that_died_before_the_stop_time_is_a_short_shot() {
    let gate = inlet("pressure = '1 barg'\nclose = 100");
    for resin in [RESIN, BARELY_THICKENING] {
        for (stop, status) in [(50, Status::Stopped), (5000, Status::ShortShot)] {
            let stop = format!("[stop]\ntime = {stop}");
            let (summary, _) = run(&on(&channel(20), &[resin, PREFORM, &gate, &stop, BARE]));
            assert_eq!(summary.status, status);
        }
    }
}

#[test]
fn the_end_of_a_run_does_not_move_with_its_frames() {
    for name in ["race_tracking", "gels_short", "tall"] {
        let [bare, few, many] = ["0", "3", "17"].map(|frames| {
            let case = Case::open(format!("cases/{name}.toml")).unwrap();
            run(&edited(case, &[("output.frames", frames), ("front.method", "none")])).0
        });
        for framed in [few, many] {
            assert_eq!(framed.status, bare.status);
            assert_close(framed.end_time, bare.end_time, 1e-6);
        }
    }
}

#[test]
fn scatter_in_the_flange_gives_one_hump_of_fill_times() {
    // A flange that is more permeable never fills later, and no step in it makes a jump.
    let times = Vec::from_iter((0..12).map(|step| {
        let permeability = (2e-11 * 1.08_f64.powi(step)).to_string();
        panel(&[("mesh.size", "50"), ("zone.flange.permeability", &permeability)])
            .fill_time
            .unwrap()
    }));
    assert!(times.windows(2).all(|pair| (0.9..1.0).contains(&(pair[1] / pair[0]))), "{times:?}");
}

#[test]
fn every_shipped_case_converges() {
    for entry in std::fs::read_dir("cases").unwrap() {
        let path = entry.unwrap().path();
        if !path.to_string_lossy().ends_with("-study.toml") {
            let model = edited(Case::open(&path).unwrap(), &[("output.frames", "0")]);
            assert_eq!(run(&model).0.solver.unconverged, 0, "{}", path.display());
        }
    }
}

/// A panel with a feed line, a patch of flow medium, and perhaps a bag, gravity, scrap and gel.
/// Returns it, and the vacuum lines along its edges.
fn random_panel(random: &mut ChaCha8Rng) -> (String, String) {
    let mut within = |low: f64, high: f64| random.random_range(low..high);
    let (start, end) =
        ([within(0.2, 0.45), within(0.15, 0.35)], [within(0.55, 0.8), within(0.15, 0.35)]);
    let (margin, k) = (within(0.04, 0.12), 10_f64.powf(within(-10.7, -9.7)));
    let laminate = match within(0.0, 1.0) < 0.5 {
        true => format!(
            "bagged = {{ a = 0.16, b = 0.1, solid_thickness = 2e-3, kozeny = {} }}",
            3.0 * k
        ),
        false => format!(
            "permeability = [{k}, {}]\nangle = {}\nporosity = 0.5\nthickness = 4e-3",
            k * within(0.3, 1.0),
            within(0.0, 180.0)
        ),
    };
    let gel = match within(0.0, 3.0) {
        ..1.0 => String::new(),
        kind => format!(
            "gel_time = {}\nmixing = '{}'",
            within(60.0, 900.0),
            if kind < 2.0 { "batch" } else { "inline" }
        ),
    };
    let gravity = if within(0.0, 1.0) < 0.3 { "gravity = [-3, -9, 0]" } else { "" };
    let panel = format!(
        "[resin]\nviscosity = 0.2\ndensity = 1100\n{gel}\n[cavity]\npressure = 3e3\n{gravity}\n\
         [[zone]]\n{laminate}\nscrap = {}\n\
         [[zone]]\nbox = [[{margin}, {margin}], [{}, {}]]\n{laminate}\n\
         flow_medium = {{ permeability = 2e-9, porosity = 0.85, thickness = 1e-3 }}\n\
         [[runner]]\npath = [{start:?}, {end:?}]\ndiameter = 8e-3\n\
         [[gate]]\nat = {start:?}\npressure = 9e4\nclose = 'on_filled'\n",
        within(0.0, 1.0) < 0.3,
        1.0 - margin,
        0.5 - margin
    );
    let sides = ["left", "right", "top", "bottom"].into_iter();
    let sides = sides.filter(|&side| side == "right" || within(0.0, 1.0) < 0.75);
    (panel, sides.map(|side| format!("[[vent]]\ngroup = '{side}_edge'\n")).collect())
}

#[test]
fn every_random_panel_is_physical() {
    let seeds = std::env::var("WETOUT_SEEDS").map_or(24, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (panel, vents) = random_panel(&mut ChaCha8Rng::seed_from_u64(seed));
        println!("seed {seed}\n{panel}{vents}");
        let plate = crate::common::Plate::new([1.0, 0.5], [26, 13]).jittered(seed);
        // A step may take some 8% of the time by default, and times its events to a quarter of that.
        let (tolerance, timing) = if seed % 2 == 0 { (1e-4, 0.01) } else { (1e-3, 0.02) };
        let solver = format!("[solver]\ntolerance = {tolerance}");
        let model = on(&plate, &[&panel, &vents, &solver, "[output]\nframes = 30", NO_FRONT]);
        let (summary, frames) = run(&model);
        assert_eq!(summary.solver.unconverged, 0, "{:?}", summary.warnings);
        let gel_time = panel.lines().find_map(|line| line.strip_prefix("gel_time = "));
        let gel_time = gel_time.map_or(f64::INFINITY, |time| time.parse().unwrap());

        // The run without vents goes on for as long as the one with them. It is the measure, and so
        // takes tighter steps.
        let stop = format!("[stop]\ntime = {}\n[solver]\ntolerance = 1e-4", summary.end_time);
        let open = panel.replace("close = 'on_filled'", "");
        let mut unvented = Simulation::new(&on(&plate, &[&open, &stop, BARE])).unwrap();
        unvented.finish().unwrap();
        let soonest = unvented.arrival_times();

        let (mut is_wet, mut trapped_at) = (vec![false; soonest.len()], f64::INFINITY);
        for (frame, before) in
            frames.iter().zip([0.0].into_iter().chain(frames.iter().map(|frame| frame.time)))
        {
            let least = frame.pressure.iter().copied().fold(f64::INFINITY, f64::min);
            assert!(least >= 0.0, "{least} Pa at {} s", frame.time);
            if frame.dry_spot.iter().any(|&spot| spot > 0) {
                trapped_at = trapped_at.min(before);
            }
            for (node, &arrival) in frame.arrival_time.iter().enumerate() {
                if !arrival.is_nan() && !std::mem::replace(&mut is_wet[node], true) {
                    let age = frame.age[node] - (frame.time - arrival);
                    assert!(age <= 1.001 * gel_time, "node {node} was wetted at the age {age} s");
                }
            }
        }
        // A node on a wall has its final arrival time only once it is full.
        let last = frames.last().unwrap();
        for node in (0..soonest.len()).filter(|&node| last.fill_fraction[node] == 1.0) {
            let (arrival, soonest) = (last.arrival_time[node], soonest[node].min(last.time));
            let is_late_enough = arrival >= soonest - timing * last.time;
            assert!(
                arrival > trapped_at || is_late_enough,
                "node {node}: {arrival} s for {soonest} s"
            );
        }
    }
}

#[test]
fn what_is_left_dry_is_named_in_words_and_on_the_page() {
    let desk = Desk::new();
    desk.write("panel.toml", FLANGED_PANEL.replace("frames = 0", "frames = 2"));
    let printed = desk.wetout(0, &["run", "panel.toml", "--set", "mesh.size=60", "--out", "out"]);
    assert_says(&printed.out, &["allowance of 0.1%", "Left dry when filling ended: ", " cm² at ["]);
    assert_says(&printed.err, &["too small for its mesh", "wetout converge"]);
    assert_says(&desk.read("out/report.html"), &["Left dry when filling ended", "Wet after"]);
}

#[test]
fn an_absurd_allowance_or_nothing_but_scrap_is_bad_input() {
    let desk = Desk::new();
    for (more, parts) in [
        ("[stop]\nallowance = '6%'", ["stop.allowance", "5%"]),
        ("[stop]\nallowance = -0.001", ["stop.allowance", "5%"]),
    ] {
        desk.write("bad.toml", format!("{CHANNEL_CASE}{more}"));
        assert_says(&desk.wetout(2, &["run", "bad.toml"]).err, &parts);
    }
    let printed = desk.wetout(2, &["run", "channel.toml", "--set", "zone.skin.scrap=true"]);
    assert_says(&printed.err, &["channel.toml", "scrap"]);
}

#[test]
fn the_default_tolerance_holds_the_real_jobs_to_one_per_cent() {
    for job in ["benches/hull.toml", "cases/hat.toml"] {
        let [usual, tight] = [1e-3, 1e-4].map(|tolerance| {
            let mut case = wetout::Case::open(job).unwrap();
            case.set("output.frames", 0).unwrap();
            case.set("solver.tolerance", tolerance).unwrap();
            run(&case.model().unwrap()).0
        });
        let figures = |summary: &wetout::Summary| {
            let sensors = summary.sensors.values().map(|sensor| sensor.arrival_time);
            let vents = summary.vents.values().map(|vent| vent.arrival_time);
            let zones = summary.zones.values().map(|zone| zone.wet_at);
            let times = sensors.chain(vents).chain(zones).flatten();
            Vec::from_iter(times.chain([summary.end_time, summary.injected_volume]))
        };
        assert_eq!((usual.status, figures(&usual).len()), (tight.status, figures(&tight).len()));
        figures(&usual)
            .into_iter()
            .zip(figures(&tight))
            .for_each(|(a, b)| assert_close(a, b, 0.01));
    }
}

#[test]
fn a_run_ends_when_a_pocket_in_a_through_flow_has_been_at_its_smallest() {
    // The pocket in the tight patch would drift for ever, while resin bleeds past it.
    let patch = "[[zone]]\nbox = [[0.4, 0.15], [0.6, 0.35]]\n\
        permeability = 2e-12\nporosity = 0.5\nthickness = 5e-3";
    for columns in [64, 100, 136] {
        let (summary, _) =
            run(&on(&channel(columns), &[RESIN, PREFORM, patch, INLET, OUTLET, BARE]));
        assert_eq!(summary.status, Status::DrySpots);
        assert_close(summary.end_time, summary.vents["outlet"].arrival_time.unwrap(), 0.1);
    }
}
