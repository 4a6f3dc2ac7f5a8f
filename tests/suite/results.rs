//! The files of a run: what they hold, how tightly, and how they are opened.

use std::collections::BTreeMap;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::read::ZlibDecoder;

use crate::common::{CHANNEL_CASE, Desk, assert_says};

/// Runs the channel into a folder, with more keys of `[output]`. It gives the warnings.
fn run(desk: &Desk, folder: &str, output: &str) -> String {
    desk.write("case.toml", format!("{CHANNEL_CASE}\n[output]\nframes = 4\n{output}\n"));
    desk.wetout(0, &["run", "case.toml", "--out", folder]).err
}

/// The bytes of an array that is stored as one zlib stream, or as it is.
fn decode(text: &str, is_compressed: bool) -> Vec<u8> {
    if !is_compressed {
        return STANDARD.decode(text).unwrap().split_off(8);
    }
    // The header of one block has four numbers of eight bytes.
    let (header, block) = text.split_at(44);
    assert_eq!(STANDARD.decode(header).unwrap()[0], 1);
    let mut bytes = Vec::new();
    ZlibDecoder::new(&STANDARD.decode(block).unwrap()[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

/// Every array of a series' second frame, by name.
fn arrays(desk: &Desk, folder: &str, series: &str) -> BTreeMap<String, Vec<f64>> {
    let file = desk.read(&format!("{folder}/{series}/{series}_0001.vtu"));
    let arrays = file.lines().filter(|line| line.starts_with("<DataArray")).map(|line| {
        let parts = Vec::from_iter(line.split('"'));
        let bytes = decode(line.split(['<', '>']).nth(2).unwrap(), file.contains("compressor"));
        let words = bytes.as_chunks::<4>().0.iter().copied();
        let values = match parts[1] {
            "Float64" => bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect(),
            "Float32" => words.map(|word| f32::from_le_bytes(word).into()).collect(),
            "UInt8" => bytes.iter().copied().map(f64::from).collect(),
            _ => words.map(|word| i32::from_le_bytes(word).into()).collect(),
        };
        (parts[3].to_owned(), values)
    });
    arrays.collect()
}

#[test]
fn compression_keeps_every_bit_but_those_that_it_says_it_rounds() {
    let desk = Desk::new();
    for folder in ["none", "lossless"] {
        run(&desk, folder, &format!("compression = '{folder}'"));
    }
    run(&desk, "default", "");
    for series in ["mould", "front", "sawtooth", "particles", "iso_age"] {
        let [plain, lossless, default] =
            ["none", "lossless", "default"].map(|folder| arrays(&desk, folder, series));
        // They are compared as text, in which NaN equals itself.
        assert!(format!("{plain:?}") == format!("{lossless:?}"), "{series}");
        for (name, values) in plain {
            let is_rounded = matches!(
                (series, name.as_str()),
                ("mould", "velocity") | ("particles" | "iso_age", "Points")
            );
            let kept = values.iter().map(|&x| if is_rounded { f64::from(x as f32) } else { x });
            assert!(!values.is_empty(), "{series}: {name}");
            assert!(format!("{:?}", Vec::from_iter(kept)) == format!("{:?}", default[&name]));
        }
    }
    let size = |folder: &str| desk.read(&format!("{folder}/mould/mould_0001.vtu")).len();
    assert!(size("default") < size("lossless") && 2 * size("lossless") < size("none"));
}

#[test]
fn a_case_chooses_its_fields() {
    let desk = Desk::new();
    let warnings = run(&desk, "out", "fields = ['zone', 'age', 'temperature']");
    let names = Vec::from_iter(arrays(&desk, "out", "mould").into_keys());
    assert_eq!(names, ["Points", "age", "connectivity", "offsets", "types", "zone"]);
    assert_says(&desk.read("out/mould/mould_0001.vtu"), &["<PointData Scalars=\"age\">"]);
    assert_says(&warnings, &["output.fields", "temperature", "[heat]"]);
    for (setting, cause) in [
        ("output.fields=['presure']", ["output.fields", "\"pressure\""]),
        ("output.compression=zip", ["output.compression", "lossless"]),
    ] {
        assert_says(&desk.wetout(2, &["run", "channel.toml", "--set", setting]).err, &cause);
    }
}

#[test]
fn a_run_with_no_frames_leaves_no_scene_and_view_says_so() {
    let desk = Desk::new();
    run(&desk, "out", "");
    assert!(desk.path("out/paraview_scene.py").exists());
    desk.wetout(0, &["run", "channel.toml", "--out", "out", "--set", "output.frames=0"]);
    assert_eq!(std::fs::read_dir(desk.path("out")).unwrap().count(), 1);
    for command in [&["view", "out"][..], &["view", "out", "--paraview"]] {
        assert_says(&desk.wetout(2, command).err, &["out", "output.frames"]);
    }
    assert_says(&desk.wetout(2, &["view", "absent"]).err, &["absent", "no such folder"]);
}

/// Elsewhere, `view` also looks for programs off the path, and might start a real one.
#[cfg(target_os = "linux")]
#[test]
fn view_starts_a_viewer_or_says_which_file_to_open() {
    let desk = Desk::new();
    run(&desk, "it's here", "");
    let view = |status: i32, options: &[&str]| {
        let mut command = desk.command(&["view", "it's here"]);
        command.args(options).env("PATH", desk.path("bin")).env_remove("BROWSER");
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    let install = |name: &str, program: &str| {
        let path = desk.path(&format!("bin/{name}"));
        std::fs::create_dir_all(desk.path("bin")).unwrap();
        let _ = std::fs::remove_file(&path);
        std::os::unix::fs::symlink(program, path).unwrap();
    };
    assert_says(&view(0, &[]), &["No browser", "it's here/report.html"]);
    // Earlier releases wrote no scene.
    std::fs::remove_file(desk.path("it's here/paraview_scene.py")).unwrap();
    assert_says(&view(0, &["--paraview"]), &["not found", "it's here/paraview_scene.py"]);
    assert!(desk.path("it's here/paraview_scene.py").exists());

    ["xdg-open", "paraview"].into_iter().for_each(|name| install(name, "/bin/echo"));
    assert_says(&view(0, &[]), &["/it's here/report.html\n", "Opened"]);
    assert_says(&view(0, &["--paraview"]), &["--state=", "paraview_scene.py"]);
    install("paraview", "/bin/false");
    assert_says(&view(1, &["--paraview"]), &["paraview failed", "Load State"]);
}

#[test]
fn a_litre_that_all_goes_into_the_part_is_billed_so() {
    let desk = Desk::new();
    // The pores then hold a rounding less than a litre.
    let porosity = "zone.skin.porosity=0.399999";
    desk.wetout(0, &["run", "channel.toml", "--set", porosity, "--set", "output.frames=1"]);
    let page = desk.read("output/channel/report.html");
    let bill = page.split_once("Where it went").unwrap().1.split_once("</table>").unwrap().0;
    assert_eq!((bill.matches(">1 L<").count(), bill.matches(">100%<").count()), (2, 2), "{bill}");
}
