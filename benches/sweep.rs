//! A sweep against one run, its memory against its size, and the size of a large run's report.
//!
//! `cargo bench --bench sweep`, on an idle machine.

#[path = "../tests/suite/channel.rs"]
mod channel;
#[path = "support/command.rs"]
mod command;
#[path = "../tests/suite/plate.rs"]
mod plate;

use channel::CHANNEL_CASE;
use command::measure;
use plate::Plate;

fn main() {
    sweeps();
    reports();
}

/// A folder with the channel on a plate that is so many cells long.
fn channel(columns: usize) -> (tempfile::TempDir, usize) {
    let folder = tempfile::tempdir().unwrap();
    let plate = Plate::new([1.0, 0.5], [columns, columns / 2]).jittered(1);
    plate.write(folder.path());
    std::fs::write(folder.path().join("channel.toml"), CHANNEL_CASE).unwrap();
    (folder, plate.triangles.len())
}

fn sweeps() {
    let (folder, triangles) = channel(68);
    let once = |_| measure(folder.path(), &["run", "channel.toml", "--set=output.frames=0"])[0];
    let mut times: Vec<f64> = (0..51).map(once).collect();
    times.sort_by(f64::total_cmp);
    let one = times[times.len() / 2];
    println!("one run of {triangles} triangles with frames = 0: {:.2} ms", one * 1e3);

    let vary = "vary.zone.skin.permeability.lognormal = { median = 1e-10, cov = 0.2 }";
    for runs in [100, 1000, 10_000] {
        let study = format!("case = 'channel.toml'\nsamples = {runs}\n{vary}");
        std::fs::write(folder.path().join("study.toml"), study).unwrap();
        let arguments = ["sweep", "study.toml", "--threads=2", &format!("--out={runs}")];
        let [time, memory] = measure(folder.path(), &arguments);
        let ratio = time / one;
        println!("{runs} runs on two threads: {time:.2} s, {ratio:.0} times one, {memory:.1} MiB");
    }
}

fn reports() {
    let (folder, triangles) = channel(480);
    for frames in [25, 100] {
        let set = format!("--set=output.frames={frames}");
        let [_, memory] = measure(folder.path(), &["run", "channel.toml", "--out=run", &set]);
        let size = folder.path().join("run/report.html").metadata().unwrap().len() as f64 / 1e6;
        println!(
            "{frames} frames of {triangles} triangles: {memory:.0} MiB, a report of {size:.1} MB"
        );
    }
}
