//! `wetout new`: cases that are built into the program.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use super::console::{Failure, Outcome, say};
use super::phrases::table;

#[derive(clap::Args)]
pub struct Arguments {
    /// With none, list them
    #[arg(ignore_case = true)]
    template: Option<Template>,
    /// Where to write it [default: TEMPLATE.toml]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Template {
    /// A flat panel, injected along one edge
    Plate,
    /// A disc of orthotropic fabric, injected at its centre
    Radial,
    /// A panel with a cut-out, a layup, race tracking, a vent and a sensor
    Vented,
    /// Vacuum infusion under a bag, with a feed line and a flow medium
    Infusion,
    /// A heated mould, with resin that cures as it flows
    Cure,
    /// A strip with marks and a stopwatch, to find a permeability with `wetout fit`
    PanelTest,
}

impl Template {
    fn text(self) -> &'static str {
        match self {
            Self::Plate => include_str!("templates/plate.toml"),
            Self::Radial => include_str!("templates/radial.toml"),
            Self::Vented => include_str!("templates/vented.toml"),
            Self::Infusion => include_str!("templates/infusion.toml"),
            Self::Cure => include_str!("templates/cure.toml"),
            Self::PanelTest => include_str!("templates/panel-test.toml"),
        }
    }

    fn name_and_purpose(&self) -> [String; 2] {
        let value = self.to_possible_value().expect("no template is skipped");
        [value.get_name().to_owned(), value.get_help().map(ToString::to_string).unwrap_or_default()]
    }
}

pub fn main(arguments: &Arguments) -> Outcome {
    let Some(template) = arguments.template else {
        let rows: Vec<_> =
            Template::value_variants().iter().map(Template::name_and_purpose).collect();
        return say(table(&rows));
    };
    let [name, _] = template.name_and_purpose();
    let path = arguments.file.clone().unwrap_or_else(|| format!("{name}.toml").into());
    let failure = |error: std::io::Error| match error.kind() {
        ErrorKind::AlreadyExists => Failure::bad_input(
            format_args!("{}: it exists already, and is left as it is", path.display()),
            format_args!("name another file, as in `wetout new {name} my-{name}.toml`"),
        ),
        _ => Failure::other(format_args!("cannot write {}: {error}", path.display())),
    };
    path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(failure)?;
    let mut file = File::create_new(&path).map_err(failure)?;
    if let Err(error) = file.write_all(template.text().as_bytes()) {
        // Half a case must not pass for a whole one.
        let _ = std::fs::remove_file(&path);
        return Err(failure(error));
    }
    let command = if matches!(template, Template::PanelTest) { "fit" } else { "run" };
    say(format_args!("Wrote {0}. Run it with: wetout {command} {0}", path.display()))
}
