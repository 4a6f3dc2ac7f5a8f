//! `wetout run`: one case, or many with a table of how each went.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use wetout::{Case, Summary};

use super::console::{Failure, Outcome, Progress, guarded, warn};
use super::options::{Effort, Overrides, output_folder};
use super::phrases::{closing, duration, opening, percent, table};

#[derive(clap::Args)]
pub struct Arguments {
    /// The case files
    #[arg(required = true, value_name = "CASE.toml")]
    cases: Vec<PathBuf>,
    /// Where results go; several cases get a folder each in it [default: output/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    effort: Effort,
}

pub fn main(arguments: &Arguments) -> Outcome {
    arguments.effort.start_threads()?;
    let [path] = &arguments.cases[..] else {
        let run_one = |path: &Path, folder: &Path| {
            run(&arguments.overrides.open(path)?, folder, &arguments.effort)
        };
        return run_each(arguments, run_one);
    };
    let case = arguments.overrides.open(path)?;
    run(&case, &output_folder(&arguments.out, case.name()), &arguments.effort).map(drop)
}

/// Runs a case into `folder`, and says how it went.
pub fn run(case: &Case, folder: &Path, effort: &Effort) -> Outcome<Summary> {
    let model = case.model()?;
    effort.say(opening(&model))?;
    warn(model.warnings());
    let progress = Progress::new(model.name(), effort.quiet);
    let summary = wetout::run(&model, folder, |done| {
        progress.show(done);
        ControlFlow::Continue(())
    })
    .map_err(|error| case.blame(error))?;
    drop(progress);
    warn(summary.warnings.iter().filter(|warning| !model.warnings().contains(warning)));
    let results = match summary.frames.is_empty() {
        true => folder.join("summary.json").display().to_string(),
        false => format!(
            "{}, or for ParaView: wetout view {} --paraview",
            folder.join("report.html").display(),
            as_argument(folder)
        ),
    };
    effort.say(format_args!("{}\nResults: {results}", closing(&model, &summary)))?;
    Ok(summary)
}

/// A path as it is typed in a command.
fn as_argument(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = |letter: char| {
        letter.is_alphanumeric() || "_-./:".contains(letter) || std::path::is_separator(letter)
    };
    match text.chars().all(is_plain) {
        true => text,
        false if cfg!(windows) => format!("\"{text}\""),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// Runs each case into a folder of its own, whatever becomes of the others.
fn run_each(arguments: &Arguments, run: impl Fn(&Path, &Path) -> Outcome<Summary>) -> Outcome {
    let parent = arguments.out.as_deref().unwrap_or(Path::new("output"));
    let mut rows = vec![["case", "status", "filled", "fill time", "results"].map(String::from)];
    let mut failures = Vec::new();
    for (path, name) in arguments.cases.iter().zip(distinct_names(&arguments.cases)) {
        let folder = parent.join(&name);
        let ran = guarded(|| run(path, &folder));
        rows.push(match ran {
            Ok(summary) => {
                let (status, filled) = (summary.status.as_str(), percent(summary.filled_fraction));
                let time = summary.fill_time.map_or("-".into(), duration);
                [name, status.into(), filled, time, folder.display().to_string()]
            }
            Err(failure) => {
                failure.report();
                failures.push(failure.is_bad_input);
                let status = if failure.is_bad_input { "bad input" } else { "failed" };
                let why = failure.message.lines().take(1).collect();
                [name, status.into(), "-".into(), "-".into(), why]
            }
        });
        arguments.effort.say("")?;
    }
    arguments.effort.say(table(&rows))?;
    if failures.is_empty() {
        return Ok(());
    }
    let message =
        format!("{} of the {} cases could not be run", failures.len(), arguments.cases.len());
    Err(Failure { message, is_bad_input: !failures.contains(&false) })
}

/// Each file's name, numbered where it repeats, so that no case replaces another's results.
fn distinct_names(paths: &[PathBuf]) -> Vec<String> {
    let stems: Vec<String> = paths
        .iter()
        .map(|path| path.file_stem().unwrap_or_default().to_string_lossy().into())
        .collect();
    // Some file systems don't tell letter cases apart.
    let mut taken: HashSet<String> = stems.iter().map(|stem| stem.to_lowercase()).collect();
    let mut seen = HashSet::new();
    let distinct = |stem: String| {
        let mut numbered = (2..).map(|number| format!("{stem}-{number}"));
        let repeats = !seen.insert(stem.to_lowercase());
        repeats
            .then(|| numbered.find(|name| taken.insert(name.to_lowercase())))
            .flatten()
            .unwrap_or(stem)
    };
    stems.into_iter().map(distinct).collect()
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        arguments: Arguments,
    }

    #[test]
    fn a_panic_in_one_case_fails_the_batch_and_spares_the_rest() {
        let out = tempfile::tempdir().unwrap();
        let words = ["run", "faulty.toml", "cases/channel.toml", "--quiet", "--out"];
        let Command { arguments } =
            Command::parse_from(words.into_iter().chain(out.path().to_str()));
        let failure = run_each(&arguments, |path, folder| {
            assert!(!path.ends_with("faulty.toml"), "this fault is planted");
            run(&Case::open(path)?, folder, &arguments.effort)
        })
        .unwrap_err();
        assert_eq!(failure.message, "1 of the 2 cases could not be run");
        assert!(!failure.is_bad_input && out.path().join("channel/summary.json").exists());
    }
}
