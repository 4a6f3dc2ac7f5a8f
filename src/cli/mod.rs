//! Arguments, progress and messages: the only code that prints.

mod check;
mod compare;
mod console;
mod converge;
mod fit;
mod info;
mod new;
mod optimise;
mod options;
mod run;
mod slurm;
mod sweep;
mod view;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use wetout::{Case, phrases, scene};

use console::{Outcome, guarded, say};

/// Mould filling for resin transfer moulding and vacuum infusion.
#[derive(Parser)]
#[command(
    name = "wetout",
    version,
    after_help = "To start: wetout new plate && wetout run plate.toml"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a commented case that runs as it is
    New(new::Arguments),
    /// Validate a case, and estimate its resin volume and fill time, without a run
    Check(check::Arguments),
    /// Say what a mesh holds: its size, groups and cell arrays
    Info(info::Arguments),
    /// Simulate one case or several
    Run(run::Arguments),
    /// Open a folder of results in the browser, or in ParaView
    View(view::Arguments),
    /// Rerun a case finer and tighter, and say whether to trust its verdict
    Converge(converge::Arguments),
    /// Measure the sawtooth against the Bézier fronts, on finer and finer meshes
    Compare(compare::Arguments),
    /// Run one case many times, with some of its keys varied
    Sweep(sweep::Arguments),
    /// Find the values of a case's keys that match a test's logs or arrival times
    Fit(fit::Arguments),
    /// Find the place for a gate, or the values of any keys, that fill the mould best
    #[command(alias = "optimize")]
    Optimise(optimise::Arguments),
    /// Print the JSON Schema of case files, for editors
    Schema,
    /// Print a script of completions for a shell
    Completions { shell: clap_complete::Shell },
}

/// Does what the `words` of a command line ask. The Python package brings this module too, so it
/// takes nothing from the process but through its arguments and `crate::program`.
pub fn main(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    let outcome = guarded(|| match Arguments::parse_from(words).command {
        Command::New(arguments) => new::main(&arguments),
        Command::Check(arguments) => check::main(&arguments),
        Command::Info(arguments) => info::main(&arguments),
        Command::Run(arguments) => run::main(&arguments),
        Command::View(arguments) => view::main(&arguments),
        Command::Converge(arguments) => converge::main(&arguments),
        Command::Compare(arguments) => compare::main(&arguments),
        Command::Sweep(arguments) => sweep::main(&arguments),
        Command::Fit(arguments) => fit::main(&arguments),
        Command::Optimise(arguments) => optimise::main(&arguments),
        Command::Schema => say(Case::json_schema()),
        Command::Completions { shell } => completions(shell),
    });
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "wetout", &mut script);
    say(String::from_utf8_lossy(&script).trim_end())
}
