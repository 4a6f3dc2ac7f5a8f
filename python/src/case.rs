//! Cases. Each change makes a new one, so that threads may share them.

use std::path::PathBuf;

use pyo3::prelude::*;
use wetout::bindings;

use crate::arrays::floats;
use crate::errors::OrRaise;
use crate::mesh::Mesh;
use crate::worker::work;

#[pyclass(frozen, module = "wetout._native")]
pub struct Case(pub wetout::Case);

impl Case {
    fn changed(
        &self,
        py: Python,
        change: impl FnOnce(&mut wetout::Case) -> wetout::Result<()>,
    ) -> PyResult<Self> {
        let mut case = self.0.clone();
        change(&mut case).or_raise(py)?;
        Ok(Self(case))
    }
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        work(py, || Ok(Self(bindings::anchored(wetout::Case::open(path)?))))
    }

    #[staticmethod]
    fn of_toml(py: Python, text: &str, folder: PathBuf) -> PyResult<Self> {
        Ok(Self(bindings::anchored(wetout::Case::from_toml(text, folder).or_raise(py)?)))
    }

    #[staticmethod]
    fn of_json(py: Python, keys: &str, name: &str, folder: PathBuf) -> PyResult<Self> {
        let keys = serde_json::from_str(keys).or_raise(py)?;
        Ok(Self(bindings::anchored(bindings::case_of(keys, name, &folder))))
    }

    #[staticmethod]
    fn unpickle(py: Python, text: &str, mesh: Option<&Mesh>) -> PyResult<Self> {
        bindings::unpickle_case(text, mesh.map(|mesh| mesh.0.clone())).map(Self).or_raise(py)
    }

    fn pickle(&self, py: Python) -> PyResult<(String, Option<Mesh>)> {
        let (text, mesh) = bindings::pickle_case(&self.0).or_raise(py)?;
        Ok((text, mesh.map(Mesh)))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        serde_json::to_string(bindings::keys(&self.0)).or_raise(py)
    }

    fn to_toml(&self) -> String {
        bindings::to_toml(&self.0)
    }

    fn get(&self, py: Python, key: &str) -> PyResult<String> {
        serde_json::to_string(&bindings::get(&self.0, key)).or_raise(py)
    }

    fn with_text(&self, py: Python, key: &str, text: &str) -> PyResult<Self> {
        self.changed(py, |case| case.set(key, text))
    }

    /// `null` removes the key.
    fn with_json(&self, py: Python, key: &str, value: &str) -> PyResult<Self> {
        let value = serde_json::from_str(value).or_raise(py)?;
        self.changed(py, |case| bindings::set(case, key, value))
    }

    fn with_mesh(&self, py: Python, mesh: &Mesh) -> PyResult<Self> {
        self.changed(py, |case| case.set_mesh(mesh.0.clone()))
    }

    fn with_cell_array(
        &self,
        py: Python,
        name: String,
        components: usize,
        values: &[u8],
    ) -> PyResult<Self> {
        let (mut case, values) = (self.0.clone(), floats(values));
        work(py, move || {
            bindings::set_cell_array(&mut case, &name, components, values).map(|()| Self(case))
        })
    }

    fn mesh(&self, py: Python) -> PyResult<Mesh> {
        let case = self.0.clone();
        work(py, move || bindings::mesh(&case).map(Mesh))
    }

    fn check(&self, py: Python) -> PyResult<Vec<String>> {
        let case = self.0.clone();
        work(py, move || Ok(bindings::model(&case)?.warnings().to_vec()))
    }
}
