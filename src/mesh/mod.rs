//! Triangle meshes: groups, adjacency, point location and the file formats.

mod builder;
mod cell_array;
mod draft;
mod finish;
mod formats;
mod generate;
mod group;
mod limit;
mod lists;
mod locate;
pub(crate) mod memory;
mod mend;
mod names;
mod orient;
mod portable;
mod read;
mod refine;
mod repeats;
mod seam;
mod surface;
mod weld;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

pub use builder::MeshBuilder;
pub(crate) use cell_array::CellArray;
pub(crate) use formats::is_mesh_file;
pub(crate) use generate::{Border, Plan, generate};
pub use group::Group;
pub(crate) use group::Members;
pub(crate) use limit::MAX_TRIANGLES;
pub(crate) use lists::Lists;
pub(crate) use locate::Locator;
pub(crate) use surface::{Spot, Surface};

/// A thin part as triangles, with its named groups.
///
/// Every node belongs to a triangle, no triangle is degenerate or repeated, and each sheet
/// between junctions is wound one way: anticlockwise, if the mesh lies in the xy plane.
///
/// ```
/// let mesh = wetout::Mesh::read("meshes/insert.msh")?;
/// assert!((mesh.area() - 0.5).abs() < 1e-12);
/// assert!(mesh.groups().iter().any(|group| group.name() == "left_edge"));
/// # Ok::<(), wetout::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Mesh {
    pub(crate) surface: Arc<Surface>,
    pub(crate) groups: Vec<Group>,
    /// Values that the file gives for each triangle, by name.
    pub(crate) cell_arrays: BTreeMap<String, CellArray>,
    /// What was mended or looked wrong while reading.
    pub(crate) warnings: Vec<String>,
    /// The files that it was read from: the one named, then those that it includes.
    pub(crate) files: Vec<PathBuf>,
    /// A node of each sheet whose triangles faced both ways in the file.
    pub(crate) two_faced: Vec<usize>,
}

impl Mesh {
    /// The coordinates of each node.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + '_ {
        self.surface.nodes.iter().map(DVec3::to_array)
    }

    /// The three nodes of each triangle.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.surface.triangles
    }

    /// How many nodes there are.
    pub fn node_count(&self) -> usize {
        self.surface.nodes.len()
    }

    /// How many triangles there are.
    pub fn triangle_count(&self) -> usize {
        self.surface.triangles.len()
    }

    /// The area of all the triangles.
    pub fn area(&self) -> f64 {
        (0..self.triangle_count()).map(|triangle| self.surface.area(triangle)).sum()
    }

    /// The least and the greatest coordinates.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        self.surface.bounds().map(Into::into)
    }

    /// The named parts. Groups of different dimensions may share a name.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The name of each array of values on the triangles, with its number of components.
    pub fn cell_arrays(&self) -> impl Iterator<Item = (&str, usize)> {
        self.cell_arrays.iter().map(|(name, array)| (name.as_str(), array.components))
    }

    /// The values of a cell array, triangle by triangle. NaN stands where a file gave none.
    pub fn cell_array(&self, name: &str) -> Option<&[f64]> {
        self.cell_arrays.get(name).map(|array| &array.values[..])
    }

    /// What was mended or looked wrong while reading.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same mesh with every coordinate times `factor`, which must be positive.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        if factor != 1.0 {
            Arc::make_mut(&mut self.surface).nodes.iter_mut().for_each(|node| *node *= factor);
        }
        self
    }
}
