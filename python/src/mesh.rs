//! Meshes, to and from arrays.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use wetout::{MeshBuilder, bindings};

use crate::arrays::{Bytes, floats, indices, of_floats, of_indices, rows};
use crate::worker::work;

/// A name, a dimension or a number of components, and an array.
type Named<Array> = (String, usize, Array);

#[pyclass(frozen, module = "wetout._native")]
pub struct Mesh(pub Arc<wetout::Mesh>);

#[pymethods]
impl Mesh {
    #[staticmethod]
    fn build(
        py: Python,
        points: &[u8],
        triangles: &[u8],
        groups: Vec<Named<PyBackedBytes>>,
        cell_arrays: Vec<Named<PyBackedBytes>>,
    ) -> PyResult<Self> {
        let with_group =
            |builder: MeshBuilder, (name, dimension, members): &Named<PyBackedBytes>| {
                match dimension {
                    0 => builder.node_group(name, indices(members)),
                    1 => builder.line_group(name, rows(indices(members))),
                    _ => builder.triangle_group(name, indices(members)),
                }
            };
        let builder = wetout::Mesh::builder(rows(floats(points)), rows(indices(triangles)));
        let builder = groups.iter().fold(builder, with_group);
        let builder = cell_arrays.iter().fold(builder, |builder, (name, components, values)| {
            builder.cell_array(name, *components, floats(values))
        });
        work(py, || Ok(Self(builder.build()?.into())))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        work(py, || Ok(Self(wetout::Mesh::read(path)?.into())))
    }

    #[staticmethod]
    fn unpickle(py: Python, state: &[u8]) -> PyResult<Self> {
        let state = state.to_vec();
        work(py, move || Ok(Self(bindings::unpickle_mesh(&state)?.into())))
    }

    fn pickle(&self, py: Python) -> Vec<u8> {
        py.detach(|| bindings::pickle_mesh(&self.0))
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        of_floats(py, Vec::from_iter(self.0.nodes()).as_flattened())
    }

    fn triangles<'py>(&self, py: Python<'py>) -> PyResult<Bytes<'py>> {
        of_indices(py, self.0.triangles().as_flattened().iter().copied())
    }

    fn groups<'py>(&self, py: Python<'py>) -> PyResult<Vec<Named<Bytes<'py>>>> {
        let named = |group: &wetout::Group| {
            let members = of_indices(py, group.indices().iter().copied())?;
            Ok((group.name().to_owned(), group.dimension(), members))
        };
        self.0.groups().iter().map(named).collect()
    }

    fn cell_arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Named<Bytes<'py>>>> {
        let named = |(name, components): (&str, usize)| {
            let values = of_floats(py, self.0.cell_array(name).unwrap_or_default())?;
            Ok((name.to_owned(), components, values))
        };
        self.0.cell_arrays().map(named).collect()
    }

    fn area(&self) -> f64 {
        self.0.area()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }
}
