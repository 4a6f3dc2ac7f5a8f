//! The values of any keys that fill the mould soonest, or with least resin, and leave no dry spot.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::check::{Performance, on_finer_mesh};
use super::cube::Cube;
use super::search::{Cost, Search};
use super::sites::feed_lines;
use crate::case::MeshCache;
use crate::case::document::Document;
use crate::case::model::Frames;
use crate::output::phrases::{count, table};
use crate::study::estimate;
use crate::study::trial::{
    Trials, Unknowns, Variable, one_or_list, open_case, own_tables, save_case, save_json, stem,
};
use crate::{Case, Error, InputError, Model, Result, Simulation, Status, Summary};

/// The runs that a search may take for each unknown, unless the file says otherwise.
const MOST_RUNS: usize = 300;

/// The best design lies at the brink of a dry spot, and may tip over on a finer mesh. Those of
/// these ranks are tried there in turn, each further from the brink.
const RANKS: [usize; 7] = [0, 3, 8, 16, 32, 64, 128];

/// The file of a design, as it is typed.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct DesignFile {
    case: Option<String>,
    #[serde(default, alias = "minimize")]
    minimise: Option<Goal>,
    #[serde(default)]
    unknown: Table,
    #[serde(default)]
    search: SearchTable,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct SearchTable {
    /// The same as at the top of the file, for a search that is part of its case.
    #[serde(default, alias = "minimize")]
    minimise: Option<Goal>,
    max_runs: Option<usize>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Goal {
    FillTime,
    Resin,
}

/// A case, the keys of it that may change, and what to make least, checked and ready to search.
///
/// ```
/// let mut case = wetout::Case::open("src/cli/templates/plate.toml")?;
/// case.set("mesh.size", 50)?;
/// let text = "unknown.resin.viscosity = { min = 0.1, max = 0.3 }";
/// let design = wetout::study::Design::from_toml(text, &case)?;
/// let best = design.run(|_| std::ops::ControlFlow::Continue(()))?;
/// assert_eq!(best.unknowns["resin.viscosity"].value, [0.1]);
/// # Ok::<(), wetout::Error>(())
/// ```
#[derive(Debug)]
pub struct Design {
    name: String,
    case: Case,
    /// That of the case as it is written.
    model: Model,
    meshes: MeshCache,
    unknowns: Unknowns,
    goal: Goal,
    max_runs: usize,
}

/// The best design found that fills with no dry spot. Everything is SI, but angles are in degrees.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BestDesign {
    /// The version of `optimum.json`.
    format: u32,
    minimise: Goal,
    /// Each unknown, by its key.
    pub unknowns: IndexMap<String, DesignValue>,
    /// How it does.
    #[serde(flatten)]
    pub performance: Performance,
    /// How the start does, unless it cannot be run.
    pub original: Option<Performance>,
    /// How it does with the mesh's edges halved, unless that cannot be run.
    pub finer: Option<Performance>,
    /// How many runs it took.
    pub runs: usize,
    /// What the user should know about the search.
    pub warnings: Vec<String>,
    /// The case with these values.
    #[serde(skip)]
    pub case: Case,
    /// Each number's key, value and start, in words.
    #[serde(skip)]
    rows: Vec<[String; 3]>,
}

/// The value of an unknown key: one number, or those of its list. `optimum.json` gives a single
/// number without brackets.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DesignValue {
    /// The best found.
    #[serde(serialize_with = "one_or_list")]
    pub value: Vec<f64>,
}

impl Design {
    /// Reads a file with an `[unknown]` table, and its case.
    ///
    /// # Errors
    /// If either is bad input, as with an unknown that has no bounds.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let document = Document::open(path.as_ref())?;
        let file = Self::file(&document)?;
        let case = open_case(&document, file.case.as_deref(), "case")?;
        Self::new(stem(path.as_ref()), &document, file, case)
    }

    /// A design of `case`, from the text of such a file.
    ///
    /// # Errors
    /// As for [`Self::open`].
    pub fn from_toml(text: &str, case: &Case) -> Result<Self> {
        let document = Document::parse(text, None)?;
        Self::new(case.name().into(), &document, Self::file(&document)?, case.clone())
    }

    fn file(document: &Document) -> Result<DesignFile, InputError> {
        let refuse = |cause, fix| Err(document.blame(InputError::new(cause, fix)));
        if document.has("measured") {
            return refuse(
                "this is a fit to measurements, not a design",
                "run it with `wetout fit`",
            );
        }
        let file: DesignFile = own_tables(document).map_err(|error| document.blame(error))?;
        if file.unknown.is_empty() {
            let fix = "name a gate to move, with --gate NAME, or give keys in an [unknown] table";
            return refuse("there is nothing to change", fix);
        }
        Ok(file)
    }

    fn new(name: String, document: &Document, file: DesignFile, case: Case) -> Result<Self> {
        let meshes = MeshCache::default();
        let model = case.model_reusing(&meshes)?;
        let duration = estimate(&model).fill_time.unwrap_or(1.0);
        let unknowns = Unknowns::read(&file.unknown, &[(&case, &model)], duration);
        let mut unknowns = unknowns.map_err(|error| document.blame(error))?;
        for unknown in &unknowns.list {
            for variable in &mut unknowns.variables[unknown.variables.clone()] {
                bound(variable).map_err(|error| {
                    document.blame(error.at(format!("unknown.{}", unknown.key)))
                })?;
            }
        }
        let goal = file.minimise.or(file.search.minimise).unwrap_or(Goal::FillTime);
        let max_runs = file.search.max_runs.unwrap_or(MOST_RUNS * unknowns.variables.len()).max(1);
        Ok(Self { name, case, model, meshes, unknowns, goal, max_runs })
    }

    /// The name of its file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Searches between the bounds. It finds a local optimum, from the best of a coarse spread.
    ///
    /// `progress` is called from any thread at each step of each run, with a guess at the fraction
    /// done, and may break the search off.
    ///
    /// # Errors
    /// If no design that it tries fills the mould with no dry spot, or it is broken off.
    pub fn run(&self, progress: impl Fn(f64) -> ControlFlow<()> + Sync) -> Result<BestDesign> {
        let variables = &self.unknowns.variables;
        let trials = Trials::new(self.max_runs.min(MOST_RUNS / 2 * variables.len()), &progress);
        let cube = Cube { bounds: variables.iter().map(Variable::bounds).collect() };
        let case_at = |x: &[f64]| self.unknowns.apply(&self.case, x, &[]);
        let cost = |point: &Vec<i32>| {
            let (model, summary) =
                trials.attempt(|| self.simulate(&case_at(&cube.distances(point))?, &trials))?;
            Some(self.cost(&model, &summary))
        };
        let mut search = Search::new(&cube, self.max_runs, cost);
        let ranked = search.run(|_| {});
        trials.go_on()?;
        let mut warnings: Vec<String> = trials.failures().into_iter().collect();
        let good: Vec<_> = ranked.iter().take_while(|(_, cost)| cost.shortfall == 0.0).collect();
        if good.is_empty() {
            return Err(
                self.none_fills(ranked.first().map(|best| cube.distances(&best.0)), &trials)
            );
        }

        let perform = |case: &Case| {
            let (model, summary) = trials.attempt(|| self.simulate(case, &trials))?;
            Some(Performance::new(model.mesh.triangle_count(), &summary))
        };
        let mut checked = Vec::new();
        let holds =
            |finer: &Option<Performance>| finer.is_none_or(|finer| finer.status == Status::Filled);
        for (point, _) in RANKS.iter().filter_map(|&rank| good.get(rank)) {
            let x = cube.distances(point);
            let finer = on_finer_mesh(&case_at(&x)?, perform)?;
            checked.push((x, finer));
            if holds(&finer) {
                break;
            }
        }
        let chosen = checked.iter().position(|(_, finer)| holds(finer)).unwrap_or(0);
        let (x, finer) = checked.swap_remove(chosen);
        let case = case_at(&x)?;
        let (model, summary) = self.simulate(&case, &trials)?;
        let performance = Performance::new(model.mesh.triangle_count(), &summary);
        let original = perform(&case_at(&vec![0.0; x.len()])?);
        trials.go_on()?;

        warnings.extend((chosen > 0).then(|| {
            "the very best design does not fill on a finer mesh, so this is one near it that does: \
             expect little margin against a dry spot"
                .into()
        }));
        warnings.extend(performance.doubt(finer.as_ref()));
        warnings.extend(search.is_cut_short.then(|| {
            format!(
                "the search ended at search.max_runs, {}, and more might find better",
                self.max_runs
            )
        }));
        warnings.extend(model.vents.is_empty().then(|| {
            "the case has no vent, so air escapes everywhere and no design can trap any".into()
        }));
        let values = self.unknowns.list.iter().map(|unknown| {
            let value =
                unknown.variables.clone().map(|k| variables[k].in_si(variables[k].at(x[k])));
            (unknown.key.clone(), DesignValue { value: value.collect() })
        });
        let row = |(v, &x): (&Variable, _)| [v.name.clone(), v.say(v.at(x)), v.say(v.start)];
        Ok(BestDesign {
            format: 1,
            minimise: self.goal,
            unknowns: values.collect(),
            performance,
            original,
            finer,
            runs: trials.count(),
            warnings,
            case,
            rows: variables.iter().zip(&x).map(row).collect(),
        })
    }

    /// Runs a variation of the case, unless it has taken a gate off its feed line or into a runner.
    fn simulate(&self, case: &Case, trials: &Trials) -> Result<(Model, Summary)> {
        let model = Model { frames: Frames::None, ..case.model_reusing(&self.meshes)? };
        for (gate, written) in model.gates.iter().zip(&self.model.gates) {
            let (now, before) = (feed_lines(&model, gate), feed_lines(&self.model, written));
            let fault = match (now.first(), before.first()) {
                (Some(&runner), None) => Some(("landed in", runner)),
                (_, Some(&runner)) if !now.iter().any(|line| before.contains(line)) => {
                    Some(("came off", runner))
                }
                _ => None,
            };
            if let Some((how, runner)) = fault {
                let runner = &model.runners[runner].name;
                return Err(Error::Failed(format!(
                    "gate \"{}\" {how} runner \"{runner}\"",
                    gate.name
                )));
            }
        }
        let mut simulation = Simulation::new(&model)?;
        while !simulation.is_over() {
            trials.step(&mut simulation, f64::INFINITY)?;
        }
        Ok((model, simulation.summary()?))
    }

    fn cost(&self, model: &Model, summary: &Summary) -> Cost {
        let dry = (summary.dry_area() + summary.unfilled_area()) / model.mesh.area();
        match (summary.fill_time, self.goal) {
            (Some(time), Goal::FillTime) => Cost { shortfall: 0.0, value: time },
            (Some(_), Goal::Resin) => Cost { shortfall: 0.0, value: summary.injected_volume },
            (None, _) => Cost {
                shortfall: (1.0 - summary.filled_fraction + dry).max(f64::EPSILON),
                value: 0.0,
            },
        }
    }

    fn none_fills(&self, nearest: Option<Vec<f64>>, trials: &Trials) -> Error {
        let nearest = nearest.map(|x| format!("the nearest was {}", self.unknowns.say(&x)));
        let details: String =
            nearest.into_iter().chain(trials.failures()).map(|text| format!("; {text}")).collect();
        Error::Failed(format!(
            "none of {} fills the mould with no dry spot{details}\n  help: widen the bounds, or \
             add a vent, whose place may be unknown too",
            count(trials.count(), "design")
        ))
    }
}

/// Sees that a variable has both bounds. Those of a coordinate default to the ends of the part.
fn bound(variable: &mut Variable) -> Result<(), InputError> {
    if let Some([low, high]) = variable.extent {
        variable.min =
            if variable.min.is_finite() { variable.min } else { low.min(variable.start) };
        variable.max =
            if variable.max.is_finite() { variable.max } else { high.max(variable.start) };
    }
    if variable.bounds().iter().all(|bound| bound.is_finite()) {
        return Ok(());
    }
    let fix = "give it a min and a max, as in { min = \"1 barg\", max = \"3 barg\" }; for a positive \
               quantity, both above zero";
    Err(InputError::new("a design needs to know how far this may go", fix))
}

impl BestDesign {
    /// Writes `optimum.json` into `folder`, and the case as `optimum.toml`, which runs from there.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        save_case(&self.case, &folder.join("optimum.toml"))?;
        save_json(self, &folder.join("optimum.json"))
    }
}

/// A table of the values, and how they do beside the start.
impl fmt::Display for BestDesign {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rows = [&[["unknown", "best", "start"].map(String::from)], &self.rows[..]].concat();
        write!(
            f,
            "{}\n\nThe best of {} {}.",
            table(&rows),
            count(self.runs, "run"),
            self.performance
        )?;
        self.finer.iter().try_for_each(|finer| write!(f, "\nOn a finer mesh it {finer}."))?;
        self.original.iter().try_for_each(|original| write!(f, "\nThe start {original}."))
    }
}
