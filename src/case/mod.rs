//! The case file: quantities, validation, and the checked [`Model`] that the rest takes.

mod build;
pub(crate) mod document;
mod file;
pub(crate) mod log;
pub(crate) mod model;
pub(crate) mod quantity;
#[cfg(test)]
mod tests;
pub(crate) mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Value;

use crate::mesh::{CellArray, Mesh, is_mesh_file, memory};
use crate::{Error, InputError, Result};
pub(crate) use build::{MeshCache, region};
use document::Document;
use file::CaseFile;
pub(crate) use file::is_coordinate;
pub use model::Model;

/// A case file, which can be changed key by key and then checked into a [`Model`].
///
/// ```
/// let text = r#"
///     mesh = { rectangle = [1.0, 0.5], size = 0.1 }
///     resin = { viscosity = "100 mPa.s" }
///     zone = [{ permeability = 1e-10, porosity = 0.5, thickness = "5 mm" }]
///     gate = [{ name = "inlet", group = "left_edge", pressure = "1 barg" }]
/// "#;
/// let mut case = wetout::Case::from_toml(text, ".")?;
/// case.set("gate.inlet.pressure", "2 barg")?;
/// assert_eq!(case.model()?.driving_pressure(), Some(2e5));
/// # Ok::<(), wetout::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Case {
    pub(crate) name: String,
    /// Where its relative paths start.
    pub(crate) folder: PathBuf,
    pub(crate) document: Document,
    /// The mesh in its own unit, if the case holds it rather than naming a file or a shape.
    pub(crate) mesh: Option<Arc<Mesh>>,
}

impl Case {
    /// Reads a case file. Only its TOML syntax is checked until [`model`](Self::model).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let document = Document::open(path);
        let refuse = |cause, fix| Err(InputError::new(cause, fix).in_file(path).into());
        match &document {
            Err(_) if is_mesh_file(path) && path.is_file() => {
                let fix = "`wetout new plate` writes a case; give the mesh as its mesh.file";
                return refuse("this is a mesh, not a case", fix);
            }
            Ok(document) if document.has("case") && !document.has("mesh") => {
                let fix = match (document.has("measured"), document.has("unknown")) {
                    (true, _) => "run it with `wetout fit`",
                    (_, true) => "run it with `wetout optimise`, and no --gate",
                    _ => "run it with `wetout sweep`",
                };
                return refuse("this is a study, not a case", fix);
            }
            _ => {}
        }
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            folder: path.parent().unwrap_or(path).to_owned(),
            document: document?,
            mesh: None,
        })
    }

    /// Reads a case from its text. Its name is `case`, and its mesh file is relative to `folder`.
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        let document = Document::parse(text, None)?;
        Ok(Self { name: "case".into(), folder: folder.as_ref().to_owned(), document, mesh: None })
    }

    /// The name of its file, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Overrides a key, such as `resin.viscosity` or `gate.inlet.pressure`.
    ///
    /// `value` is written as in the file, but a string needs no quotes: `0.2`, `2 barg`,
    /// `[0.5, 0.25]`. The key replaces its alternatives, as `flow_rate` does `pressure`.
    pub fn set(&mut self, key: &str, value: impl ToString) -> Result<()> {
        let text = value.to_string();
        self.set_value(key, text.trim().parse().unwrap_or_else(|_| text.trim().into()))
    }

    pub(crate) fn set_value(&mut self, key: &str, value: Value) -> Result<()> {
        let list = key.split_once('.').map_or("", |(list, _)| list);
        if file::LISTS.contains(&list) && !self.document.has(list) {
            let fix =
                format!("add one to the file, or set the whole list: {list}=[{{ at = [0, 0] }}]");
            return Err(self
                .document
                .blame(InputError::new(format!("the case has no {list}"), fix).at(key))
                .into());
        }
        Ok(self.document.set(key, value, file::displaced_by)?)
    }

    /// Takes this mesh in place of any file or shape. The case then needs no `[mesh]` table, but
    /// any `unit`, `refine`, `weld` and `layers` there still hold.
    pub fn set_mesh(&mut self, mesh: impl Into<Arc<Mesh>>) -> Result<()> {
        if !self.document.has("mesh") {
            self.set_value("mesh", toml::Table::new().into())?;
        }
        for key in ["file", "rectangle", "disc", "outline", "size", "holes"] {
            self.document.remove(&format!("mesh.{key}"))?;
        }
        let mut mesh = mesh.into();
        if !mesh.files.is_empty() {
            Arc::make_mut(&mut mesh).files.clear();
        }
        self.mesh = Some(mesh);
        Ok(())
    }

    /// Gives each triangle in turn `components` numbers, which a zone reads as `{ array = name }`.
    ///
    /// The triangles are those of [`Model::mesh`], or those from before `mesh.refine`. From now on
    /// the case holds that mesh, as by [`set_mesh`](Self::set_mesh), so a shape is not meshed again
    /// when a gate moves.
    ///
    /// ```
    /// let mut case = wetout::Case::open("cases/channel.toml")?;
    /// let triangles = case.model()?.mesh().triangle_count();
    /// case.set_cell_array("k", 1, vec![2e-10; triangles])?;
    /// case.set("zone.1.permeability", "{ array = 'k' }")?;
    /// let time = wetout::Simulation::new(&case.model()?)?.finish()?.fill_time.unwrap();
    /// assert!((time / 1250.0 - 1.0).abs() < 1e-3);
    /// # Ok::<(), wetout::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a number is not finite, there is not a row for each triangle, or the case is wrong.
    pub fn set_cell_array(
        &mut self,
        name: &str,
        components: usize,
        values: impl Into<Vec<f64>>,
    ) -> Result<()> {
        self.set_cell_array_reusing(name, components, values.into(), &MeshCache::default())
    }

    pub(crate) fn set_cell_array_reusing(
        &mut self,
        name: &str,
        components: usize,
        values: Vec<f64>,
        meshes: &MeshCache,
    ) -> Result<()> {
        let (file, array) = (self.document.read::<CaseFile>()?, CellArray { components, values });
        let load = |refine| {
            let mesh = meshes.holding(&self.mesh).load_unscaled(&file, &self.folder, refine);
            mesh.map_err(|error| self.blame(error))
        };
        let coarse = load(0)?;
        let is_coarse = array.values.len() / components.max(1) == coarse.triangle_count();
        let mut mesh =
            Arc::unwrap_or_clone(if is_coarse { coarse } else { load(file.mesh.refine)? });
        array.check(name, mesh.triangle_count())?;
        mesh.cell_arrays.insert(name.into(), array);
        self.document.remove("mesh.weld")?;
        if !is_coarse {
            self.document.remove("mesh.refine")?;
        }
        self.set_mesh(mesh)
    }

    /// The mesh that a model would have, whether or not the case's places lie on it.
    pub(crate) fn mesh_reusing(&self, meshes: &MeshCache) -> Result<Arc<Mesh>> {
        let mesh = meshes.holding(&self.mesh).load(&self.document.read()?, &self.folder);
        mesh.map_err(|error| self.blame(error))
    }

    /// Checks the case, reads or generates its mesh, and finds every place on it.
    pub fn model(&self) -> Result<Model> {
        self.model_reusing(&MeshCache::default())
    }

    /// As [`model`](Self::model), but takes the mesh from `meshes` if it is there already.
    pub(crate) fn model_reusing(&self, meshes: &MeshCache) -> Result<Model> {
        match build::model(&self.document.read()?, &self.folder, &meshes.holding(&self.mesh)) {
            Ok(model) => {
                Ok(Model { name: self.name.clone(), inputs: self.document.to_toml(), ..model })
            }
            Err(error) => Err(self.blame(error)),
        }
    }

    /// Adds the file and the line to an error in the input that a model of this case met.
    #[doc(hidden)]
    pub fn blame(&self, error: Error) -> Error {
        match error {
            Error::Input(error) => memory::classify(self.document.blame(error)),
            other => other,
        }
    }

    /// Checks keys, kinds and ranges, but nothing that needs the mesh.
    pub(crate) fn check_values(&self) -> Result<()> {
        Ok(self.document.read::<CaseFile>().map(drop)?)
    }

    /// The same case with its mesh refined so many more times.
    pub(crate) fn refined(&self, levels: usize) -> Result<Self> {
        let mut case = self.clone();
        case.set("mesh.refine", self.document.read::<CaseFile>()?.mesh.refine + levels)?;
        Ok(case)
    }

    /// The same case with its edges halved so many times. A shape that has a `size` is meshed
    /// afresh, so that its round borders get rounder.
    pub(crate) fn with_edges_halved(&self, times: usize) -> Result<Self> {
        let Some(size) = self.document.read::<CaseFile>()?.mesh.size else {
            return self.refined(times);
        };
        let mut case = self.clone();
        let size = size.in_mesh_unit(self.mesh_scale()?) / f64::from(1 << times);
        case.set_value("mesh.size", size.into())?;
        Ok(case)
    }

    /// The mesh's unit, in metres.
    pub(crate) fn mesh_scale(&self) -> Result<f64> {
        let scale = build::mesh_scale(&self.document.read::<CaseFile>()?.mesh);
        Ok(scale.map_err(|error| self.document.blame(error))?)
    }

    /// The JSON Schema of case files, for editors.
    pub fn json_schema() -> String {
        let generator = schemars::generate::SchemaSettings::draft07().into_generator();
        format!("{:#}", generator.into_root_schema_for::<CaseFile>().as_value())
    }
}
