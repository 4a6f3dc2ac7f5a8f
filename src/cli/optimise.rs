//! `wetout optimise`: the best place for a gate, or the best values of any keys, confirmed by a full run.

use std::ops::ControlFlow;
use std::path::PathBuf;

use wetout::Case;
use wetout::study::{Design, optimise, optimise_within};

use super::console::{Failure, Outcome, Progress, warn};
use super::options::{Effort, Overrides, output_folder};
use super::phrases::{count, duration, places, point};

#[derive(clap::Args)]
pub struct Arguments {
    /// A case, with --gate; or else a file with an `[unknown]` table
    #[arg(value_name = "FILE.toml")]
    case: PathBuf,
    /// The gate to move
    #[arg(long, value_name = "NAME")]
    gate: Option<String>,
    /// Keep the gate in a zone, a runner or a group, or in a box such as "[[0, 0], [300, 150]]"
    #[arg(long, value_name = "PLACE", requires = "gate")]
    region: Option<String>,
    /// Where the best case and its results go [default: output/NAME-optimum]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    effort: Effort,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let effort = &arguments.effort;
    effort.start_threads()?;
    let (case, folder) = match &arguments.gate {
        Some(gate) => place_gate(arguments, gate)?,
        None => design(arguments)?,
    };
    super::run::run(&case, &folder, effort)?;
    effort.say(format_args!("The case: {}", folder.join("optimum.toml").display()))
}

/// Returns the best case, and the folder that it was written to.
fn design(arguments: &Arguments) -> Outcome<(Case, PathBuf)> {
    let design = Design::open(&arguments.case)?;
    if !arguments.overrides.is_empty() {
        return Err(Failure::bad_input(
            "--set goes only with --gate",
            "change the key in the case",
        ));
    }
    let progress = Progress::new("searching", arguments.effort.quiet);
    let best = design.run(|done| {
        progress.show(done);
        ControlFlow::Continue(())
    })?;
    drop(progress);
    warn(&best.warnings);
    arguments.effort.say(format_args!("{best}\n\nA full run with those values:"))?;
    let folder = output_folder(&arguments.out, &format!("{}-optimum", design.name()));
    best.write(&folder)?;
    Ok((best.case, folder))
}

/// Returns the best case, and the folder that it was written to.
fn place_gate(arguments: &Arguments, gate: &str) -> Outcome<(Case, PathBuf)> {
    let effort = &arguments.effort;
    let case = arguments.overrides.open(&arguments.case)?;
    let progress = Progress::new("searching", effort.quiet);
    let optimum = match &arguments.region {
        Some(region) => optimise_within(&case, gate, region, |done| progress.show(done)),
        None => optimise(&case, gate, |done| progress.show(done)),
    }?;
    drop(progress);
    warn(&optimum.warnings);

    let model = optimum.case.model()?;
    let trials = count(optimum.trials, if optimum.by_formula { "solve" } else { "run" });
    let [best, before] = [optimum.fill_time, optimum.original_fill_time]
        .map(|time| time.map_or("no fill".into(), duration));
    let vents = places("Vents belong at", optimum.vents.iter().map(|&at| point(&model, at)));
    effort.say(format_args!(
        "The best place for gate \"{}\" is {}, from {trials}",
        optimum.gate,
        point(&model, optimum.at)
    ))?;
    effort.say(format_args!(
        "Fill time with no trapped air: {best}, against {before} as the case has the gate"
    ))?;
    effort.say(vents.unwrap_or("No vent was moved or added".into()))?;
    if let Some(finer) = optimum.finer {
        effort.say(format_args!("On a finer mesh, that layout {finer}"))?;
    }
    effort.say("\nA full run with that gate and those vents:")?;

    let folder = output_folder(&arguments.out, &format!("{}-optimum", case.name()));
    optimum.write(&folder)?;
    Ok((optimum.case, folder))
}
