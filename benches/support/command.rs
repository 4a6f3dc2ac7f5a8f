//! Measures the `wetout` command from outside. Memory is read from Linux's `/proc`.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The seconds that the command takes in `folder`, and its peak memory in MiB.
pub fn measure(folder: &Path, arguments: &[&str]) -> [f64; 2] {
    measure_build(env!("CARGO_BIN_EXE_wetout").as_ref(), folder, arguments)
}

/// The same for any `build` of it.
pub fn measure_build(build: &OsStr, folder: &Path, arguments: &[&str]) -> [f64; 2] {
    let mut command = Command::new(build);
    command.args(arguments).arg("--quiet").current_dir(folder).stderr(Stdio::piped());
    let start = Instant::now();
    let child = command.spawn().unwrap();
    let status = format!("/proc/{}/status", child.id());
    let watcher = std::thread::spawn(move || {
        let read = || {
            std::thread::sleep(Duration::from_millis(3));
            let text = std::fs::read_to_string(&status).ok()?;
            text.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()
        };
        std::iter::from_fn(read).last().map_or(f64::NAN, |kib| kib / 1024.0)
    });
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    [start.elapsed().as_secs_f64(), watcher.join().unwrap()]
}
