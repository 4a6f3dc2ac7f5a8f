//! Whole runs, and runs that the caller steers.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};
use wetout::{Error, Frame, Model, Readings, Result, Summary, bindings, phrases};

use crate::arrays::{Bytes, of_floats};
use crate::case::Case;
use crate::frame;
use crate::mesh::Mesh;
use crate::worker::{Progress, Watch, watch, work};

/// A summary as JSON, the same in the words of the command, and the page if it is in no file.
type Outcome = (String, String, Option<String>);

fn outcome(model: &Model, summary: &Summary, page: Option<String>) -> Outcome {
    (json!(summary).to_string(), phrases::closing(model, summary), page)
}

/// Runs a case to its end, and writes its results if there is a folder for them.
#[pyfunction]
pub fn run(py: Python, case: &Case, out: Option<PathBuf>, progress: Progress) -> PyResult<Outcome> {
    let case = case.0.clone();
    watch(py, progress, move |watch| {
        let model = bindings::model(&case)?;
        let hear = |done| watch.flow(done);
        let ran = match out {
            Some(folder) => {
                wetout::run(&model, folder, hear).map(|end| outcome(&model, &end, None))
            }
            None => Run::new(model.into()).and_then(|mut run| run.finish(watch)),
        };
        ran.map_err(|error| case.blame(error))
    })
}

/// A simulation that can be interrupted between any two steps, and go on as if it had not been.
struct Run {
    model: Arc<Model>,
    simulation: wetout::Simulation,
    /// The frames that have fallen due, and that the caller has not had.
    frames: VecDeque<Frame>,
    /// The page, until the run has first been summed up at its end.
    page: Option<bindings::Page>,
    /// Its text from then on, and the time that it shows.
    html: Option<(f64, String)>,
}

impl Run {
    fn new(model: Arc<Model>) -> Result<Self> {
        let (simulation, page) = (wetout::Simulation::new(&model)?, bindings::Page::new(&model));
        Ok(Self { model, simulation, frames: VecDeque::new(), page, html: None })
    }

    fn keep(&mut self, frames: impl IntoIterator<Item = Frame>) {
        for frame in frames {
            self.page.iter_mut().for_each(|page| page.add(&frame));
            self.frames.push_back(frame);
        }
    }

    /// Takes a step to `until` at most, unless the caller has stopped waiting.
    fn step(&mut self, until: f64, watch: &Watch) -> Result<()> {
        if !watch.goes_on(self.simulation.filled_fraction()) {
            return Err(Error::Failed("the run was broken off".into()));
        }
        bindings::step(&mut self.simulation, until).map(|frame| self.keep(frame))
    }

    fn reach_frame(&mut self, watch: &Watch) -> Result<()> {
        while self.frames.is_empty() && !self.simulation.is_over() {
            self.step(f64::INFINITY, watch)?;
        }
        Ok(())
    }

    fn advance_to(&mut self, time: f64, watch: &Watch) -> Result<()> {
        while self.simulation.time() < time && !self.simulation.is_over() {
            self.step(time, watch)?;
        }
        // A mould at rest may yet wait for its caller, which takes no long steps.
        self.simulation.advance_to(time).map(|frames| self.keep(frames))
    }

    fn finish(&mut self, watch: &Watch) -> Result<Outcome> {
        self.frames.clear();
        while !self.simulation.is_over() {
            self.step(f64::INFINITY, watch)?;
            self.frames.clear();
        }
        self.sum_up()
    }

    fn sum_up(&mut self) -> Result<Outcome> {
        let (summary, now) = (self.simulation.summary()?, self.simulation.time());
        if let Some(page) = self.page.take_if(|_| self.simulation.is_over()) {
            self.html = Some((now, page.into_html(&summary, self.simulation.history())));
        }
        let html = self.html.clone().filter(|(time, _)| *time == now);
        Ok(outcome(&self.model, &summary, html.map(|(_, html)| html)))
    }
}

#[pyclass(frozen, module = "wetout._native")]
pub struct Simulation {
    model: Arc<Model>,
    run: Arc<Mutex<Run>>,
}

impl Simulation {
    fn with_run<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&mut Run, &Watch) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let run = self.run.clone();
        watch(py, None, move |watch| {
            let broken = |_| Error::Failed("an earlier fault has ended this simulation".into());
            job(&mut *run.lock().map_err(broken)?, watch)
        })
    }

    fn with<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&mut wetout::Simulation) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.with_run(py, |run, _| job(&mut run.simulation))
    }

    /// Hands over up to so many of the frames that are due. It is a job apart from the one that
    /// makes them, so that an interruption of that loses none.
    fn take_frames<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let frames = self.with_run(py, move |run, _| {
            Ok(Vec::from_iter(run.frames.drain(..most.min(run.frames.len()))))
        })?;
        frames.into_iter().map(|frame| frame::to_dict(py, &frame)).collect()
    }
}

#[pymethods]
impl Simulation {
    #[staticmethod]
    fn start(py: Python, case: &Case) -> PyResult<Self> {
        let case = case.0.clone();
        work(py, move || {
            let model = Arc::new(bindings::model(&case)?);
            let run = Run::new(model.clone()).map_err(|error| case.blame(error))?;
            Ok(Self { model, run: Mutex::new(run).into() })
        })
    }

    fn mesh(&self) -> Mesh {
        Mesh(self.model.mesh().clone().into())
    }

    fn names(&self) -> [Vec<String>; 3] {
        bindings::names(&self.model)
    }

    /// The next frame, or none.
    fn next_frame<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.with_run(py, Run::reach_frame)?;
        self.take_frames(py, 1)
    }

    fn advance_to<'py>(&self, py: Python<'py>, time: f64) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.with_run(py, move |run, watch| run.advance_to(time, watch))?;
        self.take_frames(py, usize::MAX)
    }

    fn finish(&self, py: Python) -> PyResult<Outcome> {
        self.with_run(py, Run::finish)
    }

    fn summary(&self, py: Python) -> PyResult<Outcome> {
        self.with_run(py, |run, _| run.sum_up())
    }

    /// The time, the filled fraction, and whether the run is over.
    fn state(&self, py: Python) -> PyResult<(f64, f64, bool)> {
        self.with(py, |now| Ok((now.time(), now.filled_fraction(), now.is_over())))
    }

    fn fill_fractions<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        of_floats(py, &self.with(py, |simulation| Ok(simulation.fill_fractions()))?)
    }

    fn arrival_times<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        of_floats(py, &self.with(py, |simulation| Ok(simulation.arrival_times()))?)
    }

    fn readings(&self, py: Python) -> PyResult<String> {
        self.with(py, |simulation| Ok(to_json(&simulation.readings()?).to_string()))
    }

    fn history(&self, py: Python) -> PyResult<String> {
        self.with(py, |now| Ok(Value::from_iter(now.history().iter().map(to_json)).to_string()))
    }

    fn sensor_arrival(&self, py: Python, name: String) -> PyResult<Option<f64>> {
        self.with(py, move |simulation| simulation.sensor_arrival(&name))
    }

    fn set_gate_open(&self, py: Python, name: String, is_open: bool) -> PyResult<()> {
        self.with(py, move |simulation| simulation.set_gate_open(&name, is_open))
    }

    fn set_vent_open(&self, py: Python, name: String, is_open: bool) -> PyResult<()> {
        self.with(py, move |simulation| simulation.set_vent_open(&name, is_open))
    }

    fn set_gate_pressure(&self, py: Python, name: String, pressure: f64) -> PyResult<()> {
        self.with(py, move |simulation| simulation.set_gate_pressure(&name, pressure))
    }

    fn set_gate_flow_rate(&self, py: Python, name: String, flow_rate: f64) -> PyResult<()> {
        self.with(py, move |simulation| simulation.set_gate_flow_rate(&name, flow_rate))
    }
}

fn to_json(readings: &Readings) -> Value {
    json!({
        "time": readings.time,
        "filled_fraction": readings.filled_fraction,
        "clamping_force": readings.clamping_force,
        "gates": readings.gates,
        "vents": readings.vents,
        "sensors": readings.sensors,
        "sensor_temperatures": readings.sensor_temperatures,
        "max_temperature": readings.max_temperature,
        "cure": readings.cure,
    })
}
