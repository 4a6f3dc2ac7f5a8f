//! What a fit came to, as `fit.json` has it and in words.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::data::{Data, POOR, rms};
use super::page;
use super::probe::Kind;
use super::slopes::Outcome;
use crate::case::words::list;
use crate::output::folder::{REPORT, remove};
use crate::output::phrases::{count, table};
use crate::study::trial::{Unknowns, one_or_list, save_case, save_json};
use crate::{Case, Error, Result};

const JSON: &str = "fit.json";

/// A sensor stands out if its misfit is this many times the median of its kind, and is half poor.
const STANDS_OUT: f64 = 5.0;

/// The result of a fit that converged. Everything is SI, but angles are in degrees.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The version of `fit.json`.
    format: u32,
    /// Each unknown, by its key.
    pub unknowns: IndexMap<String, FittedValue>,
    /// The root mean square misfit of each kind of reading, such as `pressure` or `arrival_time`.
    pub rms: BTreeMap<String, f64>,
    /// How many runs it took.
    pub runs: usize,
    /// What the user should know before relying on it.
    pub warnings: Vec<String>,
    /// Each test's case with the fitted values, by the test's name.
    #[serde(skip)]
    pub cases: IndexMap<String, Case>,
    #[serde(skip)]
    evidence: Evidence,
}

/// The value of an unknown key: one number, or those of its list. `fit.json` gives a single number
/// without brackets.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedValue {
    /// The best match.
    #[serde(serialize_with = "one_or_list")]
    pub value: Vec<f64>,
    /// Its standard deviation, from the readings and the mesh. The case's other keys count as exact.
    #[serde(serialize_with = "one_or_list")]
    pub sd: Vec<f64>,
}

/// All that the words and the page are made from.
#[derive(Debug, Clone)]
pub(super) struct Evidence {
    pub name: String,
    /// The text of the fit's file.
    pub inputs: String,
    pub unknowns: Arc<Unknowns>,
    pub data: Arc<Data>,
    /// The distance of each variable from its start, and the standard deviation of that.
    pub x: Vec<f64>,
    pub sds: Vec<f64>,
    pub outcome: Arc<Outcome>,
}

impl Fitted {
    pub(super) fn new(
        evidence: Evidence,
        cases: IndexMap<String, Case>,
        runs: usize,
        mut warnings: Vec<String>,
    ) -> Self {
        let Evidence { unknowns, x, sds, .. } = &evidence;
        let found = unknowns.list.iter().map(|unknown| {
            let each = unknown.variables.clone().map(|k| {
                let variable = &unknowns.variables[k];
                (variable.in_si(variable.at(x[k])), variable.in_si(variable.slope(x[k]) * sds[k]))
            });
            let (value, sd) = each.unzip();
            (unknown.key.clone(), FittedValue { value, sd })
        });
        warnings.extend(evidence.mismatches(&cases.keys().cloned().collect::<Vec<_>>()));
        let rms =
            evidence.rms().into_iter().map(|(kind, rms)| (kind.key().to_owned(), rms)).collect();
        Self { format: 1, unknowns: found.collect(), rms, runs, warnings, cases, evidence }
    }

    /// Writes `fitted.toml`, `report.html` and, last, `fit.json` into `folder`. The first is the
    /// case of the first test; with several, each is also written as `fitted-NAME.toml`.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        remove(&folder.join(JSON))?;
        for (index, (name, case)) in self.cases.iter().enumerate() {
            if index == 0 {
                save_case(case, &folder.join("fitted.toml"))?;
            }
            if self.cases.len() > 1 {
                let name = name.replace(|sign: char| !sign.is_alphanumeric(), "-");
                save_case(case, &folder.join(format!("fitted-{name}.toml")))?;
            }
        }
        let tests: Vec<String> = self.cases.keys().cloned().collect();
        let Evidence { name, inputs, data, outcome, .. } = &self.evidence;
        let words = page::Words {
            name,
            verdict: self.evidence.verdict(),
            detail: self.basis(),
            values: self.evidence.rows(),
            warnings: &self.warnings,
            is_poor: self.evidence.is_poor(),
            tests: &tests,
            inputs,
        };
        page::of(words, data, &outcome.computed).write(&folder.join(REPORT))?;
        save_json(self, &folder.join(JSON))
    }

    /// The misfits, and what they are of.
    fn basis(&self) -> String {
        let say =
            |(kind, rms): (Kind, f64)| format!("{} in {}", kind.unit().0.say(rms), kind.words());
        let misfits: Vec<_> = self.evidence.rms().into_iter().map(say).collect();
        let readings = count(self.evidence.data.readings.len(), "reading");
        let misfits = if misfits.is_empty() { "not known".into() } else { list(&misfits, "and") };
        format!(
            "The root mean square misfit is {misfits}, over {readings} and from {}.",
            count(self.runs, "run")
        )
    }
}

/// A table of the unknowns, and a sentence on the misfit.
impl fmt::Display for Fitted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rows = self.evidence.rows();
        if !rows.is_empty() {
            rows.insert(0, page::HEADER.map(str::to_lowercase));
            writeln!(f, "{}\n", table(&rows))?;
        }
        f.write_str(&self.basis())
    }
}

impl Evidence {
    fn rms(&self) -> BTreeMap<Kind, f64> {
        let computed = &self.outcome.computed;
        let mut errors = BTreeMap::<Kind, Vec<f64>>::new();
        for group in &self.data.groups {
            for row in group.rows().filter(|row| !computed.unreached.contains(row)) {
                errors
                    .entry(group.kind)
                    .or_default()
                    .push(computed.values[row] - self.data.readings[row][1]);
            }
        }
        errors.into_iter().map(|(kind, errors)| (kind, rms(errors.into_iter()))).collect()
    }

    /// The cells under [`page::HEADER`].
    fn rows(&self) -> Vec<[String; 4]> {
        let row = |k: usize| {
            let (variable, x) = (&self.unknowns.variables[k], self.x[k]);
            let rounded = |value: f64| format!("{value:.1e}").parse().unwrap_or(value);
            let mut sd = variable.say(rounded(variable.slope(x) * self.sds[k]));
            if variable.is_log {
                sd += &format!(" ({}%)", rounded(100.0 * self.sds[k]));
            }
            [variable.name.clone(), variable.say(variable.at(x)), sd, variable.say(variable.start)]
        };
        (0..self.x.len()).map(row).collect()
    }

    fn verdict(&self) -> String {
        match &self.rows()[..] {
            _ if self.is_poor() => "The case does not match the readings".into(),
            [] => "Compared with the readings, with nothing fitted".into(),
            [[name, value, ..]] => format!("Fitted: {value} ({name})"),
            rows => format!("Fitted {}", count(rows.len(), "unknown")),
        }
    }

    fn is_poor(&self) -> bool {
        self.data.poor_groups(&self.outcome.misfits).next().is_some()
    }

    /// Warnings of readings that the case does not match.
    fn mismatches(&self, tests: &[String]) -> Vec<String> {
        let of = |test: usize| {
            if tests.len() > 1 { format!(" of test \"{}\"", tests[test]) } else { String::new() }
        };
        let poor = self.data.poor_groups(&self.outcome.misfits).map(|(test, kind, misfit)| {
            format!(
                "the {} readings{} are missed by {:.0}% of their size, so the case does not \
                 describe the test: check units, the sensors' places and the zero of time, and look \
                 for race tracking",
                kind.words(),
                of(test),
                100.0 * misfit
            )
        });
        let mut warnings: Vec<String> = poor.collect();
        let all = &self.data.series;
        let misfits: Vec<f64> =
            all.iter().map(|s| rms(self.outcome.misfits[s.rows.clone()].iter().copied())).collect();
        for (series, &misfit) in all.iter().zip(&misfits) {
            let peers = all
                .iter()
                .zip(&misfits)
                .filter(|(other, _)| (other.test, other.kind) == (series.test, series.kind));
            let mut peers: Vec<f64> = peers.map(|peer| *peer.1).collect();
            peers.sort_by(f64::total_cmp);
            let name = format!("\"{}\"{}", series.name, of(series.test));
            if self.outcome.computed.unreached.contains(&series.rows.start) {
                warnings.push(format!(
                    "resin never reaches {name} in the run, though it did in the test"
                ));
            } else if misfit > (STANDS_OUT * peers[peers.len() / 2]).max(0.5 * POOR) {
                warnings.push(format!(
                    "{name} is matched far worse than the rest: check its place and its readings, or leave it out"
                ));
            }
        }
        warnings
    }
}
