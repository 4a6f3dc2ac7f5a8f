//! `wetout fit`: the values of a case's keys that match what was measured.

use std::ops::ControlFlow;
use std::path::PathBuf;

use wetout::study::Fit;

use super::console::{Failure, Outcome, Progress, warn};
use super::options::{Effort, output_folder};

#[derive(clap::Args)]
pub struct Arguments {
    /// A file with a case, its unknown keys and what was measured
    #[arg(value_name = "FIT.toml")]
    fit: PathBuf,
    /// Where fitted.toml, fit.json and report.html go [default: output/NAME-fit]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    effort: Effort,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let effort = &arguments.effort;
    effort.start_threads()?;
    let fit = Fit::open(&arguments.fit)?;
    warn(fit.warnings());
    let folder = output_folder(&arguments.out, &format!("{}-fit", fit.name()));
    let progress = Progress::new("fitting", effort.quiet);
    let fitted = fit.run(|done| {
        progress.show(done);
        ControlFlow::Continue(())
    });
    drop(progress);
    let fitted = fitted.map_err(|error| {
        let mut failure = Failure::from(error);
        if folder.join("fit.json").exists() {
            failure.message += &format!("\n  note: {} holds an earlier fit", folder.display());
        }
        failure
    })?;
    warn(fitted.warnings.iter().filter(|warning| !fit.warnings().contains(warning)));
    fitted.write(&folder)?;
    effort.say(format_args!(
        "{fitted}\nResults: {}, with the case as fitted.toml beside it",
        folder.join("report.html").display()
    ))
}
