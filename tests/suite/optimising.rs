//! What `optimise` keeps of a case, and the designs that it finds.

use serde_json::Value;

use crate::common::{Desk, assert_close, assert_says};

/// A strip that would fill from one end in 2500 s, as the square of its length.
const STRIP: &str = r#"
mesh = { rectangle = [1, 0.2], size = 0.04 }
resin.viscosity = 0.1
zone = [{ permeability = 1e-10, porosity = 0.5, thickness = 0.005 }]
output.frames = 0
"#;
const GATE: &str = "gate = [{ name = 'inlet', at = [0.2, 0.1], pressure = '1 barg' }]\n";

/// Optimises the strip with more `lines`. Returns the desk, `optimum.json` and `optimum.toml`.
fn optimise(lines: &str, options: &[&str]) -> (Desk, Value, toml::Value) {
    let desk = Desk::new();
    desk.write("part.toml", format!("{STRIP}{lines}"));
    desk.wetout(0, &[&["optimise", "part.toml", "--out", "out"], options].concat());
    let (json, case) = (desk.json("out/optimum.json"), desk.read("out/optimum.toml"));
    println!("{json:#}\n{case}");
    (desk, json, toml::from_str(&case).unwrap())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_moved_gate_gets_a_size_and_its_vents_keep_their_settings() {
    let vent = "vent = [{ name = 'out', at = [1, 0.1], close = 'on_resin', pressure = '0.1 bar' }]";
    let (desk, json, case) = optimise(&format!("{GATE}{vent}"), &["--gate", "inlet"]);
    assert!((number(&json["at"][0]) - 0.5).abs() < 0.04);
    assert_eq!(case["gate"][0]["diameter"].as_float(), Some(0.01));
    let vents = case["vent"].as_array().unwrap();
    assert!(vents.len() >= 2 && vents[0]["name"].as_str() == Some("out"));
    for vent in vents {
        assert_eq!(
            [&vent["close"], &vent["pressure"]].map(|v| v.as_str().unwrap()),
            ["on_resin", "0.1 bar"]
        );
    }
    assert_eq!([&desk.json("out/summary.json")["status"], &json["finer"]["status"]], ["filled"; 2]);
}

#[test]
fn a_gate_stays_on_its_feed_line_and_a_vacuum_line_stays_where_it_is() {
    let lines = "runner = [{ path = [[0.2, 0], [0.2, 0.2]], diameter = 0.002 }]\n\
                 vent = [{ group = 'right_edge' }, { group = 'left_edge' }]";
    let (_, json, case) = optimise(&format!("{GATE}{lines}"), &["--gate", "inlet"]);
    assert_close(number(&json["at"][0]), 0.2, 1e-9);
    assert!(case["gate"][0].get("diameter").is_none());
    assert_eq!(case["vent"][0]["group"].as_str(), Some("right_edge"));
}

#[test]
fn a_gate_keeps_out_of_a_race_track_and_within_its_region() {
    let lines = format!("{GATE}runner = [{{ group = 'top_edge', width = 0.002, height = 0.005 }}]");
    let (desk, json, _) = optimise(&lines, &["--gate", "inlet"]);
    assert!(number(&json["at"][1]) < 0.2 - 0.04);
    let (_, json, _) = optimise(GATE, &["--gate", "inlet", "--region", "[[0, 0], [0.3, 0.2]]"]);
    assert!((0.26..=0.3).contains(&number(&json["at"][0])));
    for (region, words) in [
        ("top_egde", "did you mean \"top_edge\""),
        ("[[5, 5], [6, 6]]", "off the part"),
        ("[1", "corners"),
    ] {
        let printed =
            desk.wetout(2, &["optimise", "part.toml", "--gate", "inlet", "--region", region]);
        assert_says(&printed.err, &["the region", words]);
    }
}

#[test]
fn two_line_gates_belong_at_the_quarters() {
    let lines = "gate = [\n{ name = 'a', path = [[0.1, 0], [0.1, 0.2]], pressure = '1 barg' },\n\
                 { name = 'b', path = [[0.6, 0], [0.6, 0.2]], pressure = '1 barg' }]\n[unknown]\n\
                 'gate.a.path.1.x' = { min = 0.05, max = 0.45, also = ['gate.a.path.2.x'] }\n\
                 'gate.b.path.1.x' = { min = 0.55, max = 0.95, also = ['gate.b.path.2.x'] }";
    let (desk, json, case) = optimise(lines, &[]);
    assert_close(number(&json["unknowns"]["gate.a.path.1.x"]["value"]), 0.25, 0.03);
    assert_close(number(&json["unknowns"]["gate.b.path.1.x"]["value"]), 0.75, 0.01);
    assert_close(number(&json["fill_time"]), 2500.0 / 16.0, 0.04);
    assert_close(number(&json["original"]["fill_time"]), 2500.0 * 0.4 * 0.4, 0.02);
    assert_eq!(desk.json("out/summary.json")["fill_time"], json["fill_time"]);
    assert!(case.get("unknown").is_none());
}

#[test]
fn a_second_gate_opens_as_soon_as_it_traps_no_air() {
    let lines = "vent = [{ group = 'right_edge' }]\n\
                 gate = [{ group = 'left_edge', pressure = '1 barg' },\n\
                 { name = 'b', path = [[0.5, 0], [0.5, 0.2]], pressure = '1 barg', open = 0 }]\n";
    let unknown = |most: u32| format!("{lines}unknown.'gate.b.open' = {{ min = 0, max = {most} }}");
    let (desk, json, _) = optimise(&unknown(2000), &[]);
    // The front comes to it at 625 s, and each half then takes as long.
    assert_close(number(&json["unknowns"]["gate.b.open"]["value"]), 625.0, 0.1);
    assert_close(number(&json["fill_time"]), 1250.0, 0.05);
    assert_eq!([&json["original"]["status"], &json["finer"]["status"]], ["dry_spots", "filled"]);
    desk.write("early.toml", format!("{STRIP}{}", unknown(100)));
    assert_says(&desk.wetout(1, &["optimise", "early.toml"]).err, &["no dry spot", "gate.b.open"]);
    assert!(!desk.path("output").exists());
}

#[test]
fn the_least_resin_takes_the_narrowest_feed_line() {
    let desk = Desk::new();
    desk.write(
        "part.toml",
        format!("{STRIP}{GATE}runner = [{{ path = [[0.2, 0], [0.2, 0.2]], diameter = 0.01 }}]"),
    );
    let design = |text: &str| desk.write("design.toml", format!("case = 'part.toml'\n{text}"));
    design("minimise = 'resin'\nunknown.runner.1.diameter = { min = '4 mm', max = '20 mm' }");
    desk.wetout(0, &["optimise", "design.toml"]);
    let json = desk.json("output/design-optimum/optimum.json");
    assert_eq!(json["unknowns"]["runner.1.diameter"]["value"], 0.004);
    assert_close(number(&json["injected_volume"]), 5e-4 + 0.2 * std::f64::consts::PI * 4e-6, 1e-6);

    design("unknown.runner.1.diameter = {}");
    assert_says(&desk.wetout(2, &["optimise", "design.toml"]).err, &["line 2", "a min and a max"]);
    assert_says(&desk.wetout(2, &["optimise", "part.toml"]).err, &["--gate"]);
}
