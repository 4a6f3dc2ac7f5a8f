//! What the Python module needs beyond the public API. None of it is a promise.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::case::MeshCache;
use crate::case::document::Document;
use crate::case::model::Frames;
use crate::output::page::Report;
use crate::study::Sweep;
use crate::{Case, Error, Frame, InputError, Mesh, Model, Readings, Result, Simulation, Summary};

/// A case that was never a file, so that its errors name no line.
pub fn case_of(table: Table, name: &str, folder: &Path) -> Case {
    let (name, folder) = (name.to_owned(), folder.to_owned());
    Case { name, folder, document: Document::of_table(table), mesh: None }
}

/// The same case, whose files are found from whichever folder the process moves to.
pub fn anchored(case: Case) -> Case {
    let folder = std::env::current_dir().unwrap_or_default().join(&case.folder);
    Case { folder, ..case }
}

/// The keys of a case, overrides included.
pub fn keys(case: &Case) -> &Value {
    case.document.value()
}

/// The value of a key, if the case gives it.
pub fn get<'a>(case: &'a Case, key: &str) -> Option<&'a Value> {
    case.document.get(key)
}

/// Overrides a key, or removes it.
pub fn set(case: &mut Case, key: &str, value: Option<Value>) -> Result<()> {
    match value {
        Some(value) => case.set_value(key, value),
        None => Ok(case.document.remove(key)?),
    }
}

/// As [`Case::set_cell_array`], on a mesh that may have been loaded before.
pub fn set_cell_array(
    case: &mut Case,
    name: &str,
    components: usize,
    values: Vec<f64>,
) -> Result<()> {
    case.set_cell_array_reusing(name, components, values, &MeshCache::lasting())
}

/// As [`Case::model`], on a mesh that may have been loaded before. A script runs case after case on
/// one mesh, and would otherwise spend half of its time on reading it.
pub fn model(case: &Case) -> Result<Model> {
    case.model_reusing(&MeshCache::lasting())
}

/// The mesh that the case's model would have.
pub fn mesh(case: &Case) -> Result<Arc<Mesh>> {
    case.mesh_reusing(&MeshCache::lasting())
}

/// The text of a case, overrides included.
pub fn to_toml(case: &Case) -> String {
    case.document.to_toml()
}

/// A case as it is pickled.
#[derive(Serialize, Deserialize)]
struct Pickled {
    name: String,
    folder: PathBuf,
    document: Document,
}

/// A case as text, and the mesh that it holds, if any.
pub fn pickle_case(case: &Case) -> Result<(String, Option<Arc<Mesh>>)> {
    let Case { name, folder, document, mesh } = case.clone();
    let text = toml::to_string(&Pickled { name, folder, document }).map_err(|error| {
        InputError::new(format!("the case cannot be pickled: {error}"), "rename its folder")
    })?;
    Ok((text, mesh))
}

/// The case that [`pickle_case`] was given.
pub fn unpickle_case(text: &str, mesh: Option<Arc<Mesh>>) -> Result<Case> {
    let Pickled { name, folder, document } = toml::from_str(text).map_err(|error| {
        InputError::new(format!("the stored case is damaged: {error}"), "make it again")
    })?;
    Ok(Case { name, folder, document, mesh })
}

/// A mesh as bytes.
pub fn pickle_mesh(mesh: &Mesh) -> Vec<u8> {
    mesh.to_bytes()
}

/// The mesh that [`pickle_mesh`] was given.
pub fn unpickle_mesh(bytes: &[u8]) -> Result<Mesh> {
    Ok(Mesh::from_bytes(bytes)?)
}

/// A sweep of a case in memory. `study` has the keys of a study file, but for `case`.
pub fn sweep(case: Case, mut study: Table) -> Result<Sweep> {
    study.insert("case".into(), case.name().into());
    Sweep::of_case(case.name().to_owned(), Document::of_table(study), case)
}

/// Hands `read` the keys as the text of a file. Nobody typed that, so an error names no line of it.
pub fn as_text<T>(keys: Table, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    read(&Document::of_table(keys).to_toml()).map_err(|error| match error {
        Error::Input(mut error @ InputError { file: None, .. }) => {
            if let Some(place) = error.place.take_if(|place| place.starts_with("line ")) {
                error.place = place.split_once(", ").map(|(_, key)| key.to_owned());
            }
            error.into()
        }
        other => other,
    })
}

/// The names of the gates, of the vents and of the sensors, in the order of their readings.
pub fn names(model: &Model) -> [Vec<String>; 3] {
    [
        model.gates.iter().map(|gate| gate.name.clone()).collect(),
        model.vents.iter().map(|vent| vent.name.clone()).collect(),
        model.sensors.iter().map(|sensor| sensor.name.clone()).collect(),
    ]
}

/// Takes one step of a run that is not over, to `until` at most. Returns any frame that it reaches.
pub fn step(simulation: &mut Simulation, until: f64) -> Result<Option<Frame>> {
    simulation.proceed(until)
}

/// A run's `report.html`, made in memory.
pub struct Page(Report<'static>);

impl Page {
    /// `None` if the case asks for no frames.
    pub fn new(model: &Model) -> Option<Self> {
        (model.frames != Frames::None).then(|| Self(Report::of(Cow::Owned(model.clone()))))
    }

    /// Takes the next frame.
    pub fn add(&mut self, frame: &Frame) {
        self.0.add(frame);
    }

    /// Ends the page.
    pub fn into_html(self, summary: &Summary, history: &[Readings]) -> String {
        self.0.into_page(summary, history).into_html()
    }
}
