//! `wetout view`: opens results in the browser, or in ParaView.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::console::{Failure, Outcome, say};
use super::scene;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder of a run, a sweep or another study
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Open the scene in ParaView, in place of the page
    #[arg(long)]
    paraview: bool,
}

pub fn main(Arguments { folder, paraview }: &Arguments) -> Outcome {
    if !folder.is_dir() {
        return Err(no_folder(folder));
    }
    if *paraview { open_scene(folder) } else { open_page(folder) }
}

fn no_folder(path: &Path) -> Failure {
    let cause = if path.exists() { "this is a file, not a folder" } else { "no such folder" };
    let by_name = path.file_stem().map(|name| Path::new("output").join(name));
    let candidates = path.parent().map(Path::to_owned).into_iter().chain(by_name);
    let mut meant = candidates.filter(|folder| folder.join("report.html").is_file());
    let fix = match meant.next() {
        Some(folder) => format!("did you mean {}?", Path::new(".").join(folder).display()),
        None => "name the folder that a run wrote, which by default is output/NAME".into(),
    };
    Failure::bad_input(format_args!("{}: {cause}", path.display()), fix)
}

/// Why a folder has nothing to open.
fn nothing_in(folder: &Path, what: &str) -> Failure {
    let has = |name: &str| folder.join(name).exists();
    let fix = if has("summary.json") {
        "this run wrote summary.json alone; run it again with --set output.frames=25"
    } else if has("mould.pvd") {
        "the run did not finish; --paraview shows its frames"
    } else if has("report.html") {
        "it has a page, which opens without --paraview"
    } else {
        "name the folder that a finished run wrote, which by default is output/NAME"
    };
    Failure::bad_input(format_args!("{}: there is no {what} here", folder.display()), fix)
}

fn open_page(folder: &Path) -> Outcome {
    let page = folder.join("report.html");
    if !page.is_file() {
        return Err(nothing_in(folder, "report.html"));
    }
    let system: &[&str] = match std::env::consts::OS {
        "macos" => &["open"],
        "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
        _ => &["xdg-open"],
    };
    let mut usual = Command::new(system[0]);
    usual.args(&system[1..]);
    let browsers = std::env::var_os("BROWSER").map(Command::new).into_iter().chain([usual]);
    let argument = absolute(&page);
    for mut browser in browsers {
        if browser
            .arg(&argument)
            .stderr(std::process::Stdio::null())
            .status()
            .is_ok_and(|status| status.success())
        {
            return say(format_args!("Opened {}", page.display()));
        }
    }
    say(format_args!("No browser could be started. Open this file in one: {}", page.display()))
}

fn open_scene(folder: &Path) -> Outcome {
    let has = |name: &str| folder.join(name).is_file();
    let (file, option, menu) = if has("mould.pvd") {
        // Earlier releases wrote no scene.
        if !scene::path(folder).exists() {
            scene::write(folder)?;
        }
        (scene::path(folder), "--state=", "File > Load State")
    } else if has("maps.vtu") {
        (folder.join("maps.vtu"), "--data=", "File > Open")
    } else {
        return Err(nothing_in(folder, "result for ParaView"));
    };
    let by_hand = format!("In ParaView, choose {menu}, and open {}", file.display());
    let mut argument = OsString::from(option);
    argument.push(absolute(&file));
    for program in paraviews() {
        // A scene that ParaView doesn't tell where it is looks in the working folder.
        match Command::new(&program).arg(&argument).current_dir(folder).status() {
            Ok(status) if status.success() => return Ok(()),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            ended => {
                let why = ended.map_or_else(|error| error.to_string(), |status| status.to_string());
                let cause = format!("{} failed ({why})", program.display());
                return Err(Failure::other(format_args!("{cause}\n  help: {by_hand}")));
            }
        }
    }
    say(format_args!("ParaView was not found: install it, or put it on the PATH.\n{by_hand}"))
}

/// The ParaView on the path, and then those that its installers keep off it, the last by name first.
fn paraviews() -> impl Iterator<Item = PathBuf> {
    let (home, inside) = match std::env::consts::OS {
        "macos" => (Some("/Applications".into()), "Contents/MacOS/paraview"),
        _ => (std::env::var_os("ProgramFiles"), "bin/paraview.exe"),
    };
    let entries =
        home.and_then(|home| std::fs::read_dir(home).ok()).into_iter().flatten().flatten();
    let is_paraview = |name: &OsStr| name.to_string_lossy().starts_with("ParaView");
    let installed = entries.filter(|entry| is_paraview(&entry.file_name()));
    let mut programs = Vec::from_iter(installed.map(|entry| entry.path().join(inside)));
    programs.sort();
    programs.push("paraview".into());
    programs.into_iter().rev()
}

/// The program that is started may work in another folder.
fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
