//! One test: its case, what was measured in it, and what a run gives for the same readings.

use std::hash::{BuildHasher, Hash, Hasher};
use std::path::Path;

use rustc_hash::FxBuildHasher;
use toml::{Table, Value};

use super::columns::{self, Column};
use super::file::Measured;
use super::probe::{Kind, Site};
use crate::case::MeshCache;
use crate::case::log::{Log, stopwatch};
use crate::case::model::Frames;
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::Duration;
use crate::case::words::unknown;
use crate::study::trial::Trials;
use crate::{Case, Error, InputError, Model, Readings, Result, Simulation};

/// A run is read at no more than so many times, unless the file says otherwise. Each costs a
/// solve, and between them it is close to a straight line.
const MOST_TIMES: usize = 100;

/// A run waits for resin to arrive for this many times as long as the test did.
const PATIENCE: f64 = 30.0;

/// A mould is full, and its pressures may jump, once no more than this part of it is dry.
const LAST_DROP: f64 = 1e-9;

/// When resin was seen to reach a sensor or a vent.
#[derive(Debug)]
pub(super) struct Arrival {
    pub name: String,
    site: Site,
    pub time: f64,
}

#[derive(Debug)]
pub(super) struct Experiment {
    pub name: String,
    pub case: Case,
    /// That of the case as it is written.
    pub model: Model,
    /// The keys that this test sets for itself.
    pub own_keys: Vec<String>,
    pub columns: Vec<Column>,
    pub arrivals: Vec<Arrival>,
    /// The times at which a run is read.
    times: Vec<f64>,
    meshes: MeshCache,
}

/// What a run gives for each reading: those of each column in turn, and then the arrivals.
#[derive(Debug, Default, Clone)]
pub(super) struct Computed {
    pub values: Vec<f64>,
    /// A code for the state of the mould at each: whether it is full, and which ports are open.
    /// A reading may jump when that changes.
    pub regimes: Vec<u64>,
    /// Those that are arrivals which never came. A time beyond the end of the run stands for each.
    pub unreached: Vec<usize>,
}

impl Experiment {
    /// An error's place is a key of `measured`, unless it lies in another file. The log's path
    /// starts from `folder`.
    pub fn new(
        mut case: Case,
        measured: &Measured,
        folder: &Path,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut own_keys = Vec::new();
        set_all(&mut case, &measured.set, "", &mut own_keys)?;
        let meshes = MeshCache::default();
        let model = case.model_reusing(&meshes)?;
        let columns = match &measured.file {
            Some(file) => columns::read(&Log::path(folder, file), measured, &model, warnings)?,
            None => Vec::new(),
        };
        let arrivals = measured.arrival_times.iter().map(|(name, time)| {
            arrival(name, time, &model).map_err(|error| error.at(format!("arrival_times.{name}")))
        });
        let arrivals: Vec<Arrival> = arrivals.collect::<Result<_, _>>()?;
        if columns.is_empty() && arrivals.is_empty() {
            let fix = "give a log, as in file = \"log.csv\", or arrival_times = { s1 = \"12 s\" }";
            return Err(InputError::new("there are no readings", fix).into());
        }
        let most = measured.max_times.unwrap_or(MOST_TIMES);
        if most < 2 {
            let error = InputError::new("a run cannot be read at so few times", "give 2 or more");
            return Err(error.at("max_times").into());
        }
        let name = measured.name.clone().unwrap_or_else(|| case.name().to_owned());
        let times = times(&columns, most);
        Ok(Self { name, case, model, own_keys, columns, arrivals, times, meshes })
    }

    /// The time of its last reading.
    pub fn duration(&self) -> f64 {
        let arrivals = self.arrivals.iter().map(|arrival| arrival.time);
        arrivals.chain(self.times.last().copied()).fold(0.0, f64::max)
    }

    /// The name, the kind and the readings of each column, and then of each arrival.
    pub fn series(&self) -> impl Iterator<Item = (&str, Kind, Vec<[f64; 2]>)> {
        let columns = self.columns.iter().map(|c| (&*c.name, c.probe.kind, c.readings.clone()));
        columns
            .chain(self.arrivals.iter().map(|a| (&*a.name, Kind::ArrivalTime, vec![[a.time; 2]])))
    }

    /// The model of a variation of its case.
    pub fn model_of(&self, case: &Case) -> Result<Model> {
        case.model_reusing(&self.meshes)
    }

    /// Runs a variation of its case for as long as the readings need, even past the end of filling.
    pub fn compute(&self, case: &Case, trials: &Trials) -> Result<Computed> {
        let patience = if self.arrivals.is_empty() { 1.0 } else { PATIENCE };
        let stop_time = self.times.last().map(|_| patience * self.duration());
        let model = Model { frames: Frames::None, stop_time, ..self.model_of(case)? };
        let mut simulation = Simulation::new(&model)?;
        let mut history = Vec::with_capacity(self.times.len());
        for &time in &self.times {
            while simulation.time() < time {
                trials.step(&mut simulation, time)?;
            }
            history.push(simulation.readings()?);
        }
        let mut computed = self.interpolate(&history);
        for arrival in &self.arrivals {
            let mut time = arrival.in_run(&mut simulation)?;
            while time.is_none() && !simulation.is_over() {
                trials.step(&mut simulation, f64::INFINITY)?;
                time = arrival.in_run(&mut simulation)?;
            }
            // The less is wet, the later the stand-in, which shows the search the way.
            let late =
                simulation.time().max(self.duration()) * (2.0 - simulation.filled_fraction());
            computed.unreached.extend(time.is_none().then_some(computed.values.len()));
            computed.values.push(time.unwrap_or(late));
            computed.regimes.push(time.is_none().into());
        }
        match computed.values.iter().all(|value| value.is_finite()) {
            true => Ok(computed),
            false => Err(Error::Failed("a run gave a reading that is not a number".into())),
        }
    }

    /// The columns, from what a run read at each of `self.times`.
    fn interpolate(&self, history: &[Readings]) -> Computed {
        let regimes: Vec<u64> = history.iter().map(regime).collect();
        let mut computed = Computed::default();
        for Column { probe, readings, .. } in &self.columns {
            for &[time, _] in readings {
                let after = self.times.partition_point(|&known| known < time);
                let before = after - usize::from(self.times[after] > time);
                let [t0, t1] = [before, after].map(|k| self.times[k]);
                let [v0, v1] = [before, after].map(|k| probe.read(&history[k]));
                let part = if before == after { 0.0 } else { (time - t0) / (t1 - t0) };
                computed.values.push(v0 + part * (v1 - v0));
                computed.regimes.push(regimes[before].rotate_left(1) ^ regimes[after]);
            }
        }
        computed
    }
}

impl Arrival {
    fn in_run(&self, simulation: &mut Simulation) -> Result<Option<f64>> {
        match self.site {
            Site::Vent(vent) => Ok(simulation.readings()?.vents[vent].arrival_time),
            _ => simulation.sensor_arrival(&self.name),
        }
    }
}

fn regime(readings: &Readings) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    (readings.filled_fraction > 1.0 - LAST_DROP).hash(&mut hasher);
    for port in readings.gates.iter().chain(&readings.vents) {
        (port.opened_at.is_some(), port.closed_at.is_some()).hash(&mut hasher);
    }
    hasher.finish()
}

/// Overrides keys of a case. Those without quotes arrive as nested tables.
fn set_all(case: &mut Case, table: &Table, prefix: &str, keys: &mut Vec<String>) -> Result<()> {
    for (name, value) in table {
        let key = format!("{prefix}{name}");
        match value {
            Value::Table(inner) if !name.contains('.') && !inner.contains_key("column") => {
                set_all(case, inner, &format!("{key}."), keys)?;
            }
            _ => {
                case.set_value(&key, value.clone())?;
                keys.push(key);
            }
        }
    }
    Ok(())
}

fn arrival(name: &str, time: &Value, model: &Model) -> Result<Arrival, InputError> {
    let sensors =
        model.sensors.iter().enumerate().map(|(k, sensor)| (&*sensor.name, Site::Sensor(k)));
    let sites =
        sensors.chain(model.vents.iter().enumerate().map(|(k, vent)| (&*vent.name, Site::Vent(k))));
    let site = sites.clone().find(|site| site.0 == name).map(|site| site.1);
    let site = site.ok_or_else(|| unknown("sensor", name, sites.map(|site| site.0)))?;
    let text = match time {
        Value::String(text) => text.clone(),
        Value::Datetime(time) => time.to_string(),
        other => other.to_string(),
    };
    let time = match stopwatch(&text)? {
        Some(seconds) => Quantity::<Duration>::new(seconds)?,
        None => Quantity::parse(&text)?,
    };
    Ok(Arrival { name: name.to_owned(), site, time: time.si })
}

/// The times of the readings, or at `most` that many of them, with the first and the last. They are
/// spread as a front moves, evenly in the root of time.
fn times(columns: &[Column], most: usize) -> Vec<f64> {
    let mut all: Vec<f64> =
        columns.iter().flat_map(|c| &c.readings).map(|reading| reading[0]).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    if all.len() <= most {
        return all;
    }
    let [first, last] = [all[0], all[all.len() - 1]].map(f64::sqrt);
    let chosen = (0..most).map(|k| {
        let wanted = (first + (last - first) * k as f64 / (most - 1) as f64).powi(2);
        all[all.partition_point(|&time| time < wanted).min(all.len() - 1)]
    });
    let mut times: Vec<f64> = [all[0]].into_iter().chain(chosen.skip(1).take(most - 2)).collect();
    times.extend(all.last());
    times.dedup();
    times
}
