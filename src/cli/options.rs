//! Options that several commands share.

use std::path::{Path, PathBuf};

use wetout::Case;

use super::console::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Overrides {
    /// Override a key of the case, as in --set "gate.inlet.pressure=2 barg"
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

impl Overrides {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    pub fn open(&self, path: &Path) -> Outcome<Case> {
        let mut case = Case::open(path)?;
        for (key, value) in &self.set {
            case.set(key, value)?;
        }
        Ok(case)
    }
}

/// Splits at the first `=` that doesn't start a name.
fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let mut signs = text.match_indices('=').map(|(at, _)| at);
    let at = signs
        .find(|&at| !text[..at].ends_with(['.', '"']))
        .ok_or("write KEY=VALUE, as in resin.viscosity=0.2")?;
    Ok((text[..at].to_owned(), text[at + 1..].to_owned()))
}

#[derive(clap::Args)]
pub struct Effort {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

impl Effort {
    /// Sizes the pool of threads. Without the option, the pool starts only when it is needed.
    pub fn start_threads(&self) -> Outcome {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|error| Failure::other(format_args!("cannot start threads: {error}")))
    }

    pub fn say(&self, line: impl std::fmt::Display) -> Outcome {
        if self.quiet { Ok(()) } else { super::console::say(line) }
    }
}

/// The folder that was asked for, or else `output/NAME`.
pub fn output_folder(out: &Option<PathBuf>, name: &str) -> PathBuf {
    out.clone().unwrap_or_else(|| Path::new("output").join(name))
}
