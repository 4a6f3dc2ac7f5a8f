//! From arrays in memory to a checked mesh.

use std::collections::BTreeMap;

use super::draft::{Draft, Set, Shape};
use super::{CellArray, Members, Mesh, memory};
use crate::error::{InputError, Result};

/// The arrays that a [`Mesh`] is made from. [`Mesh::builder`] starts one.
///
/// Indices count from 0. Groups of different dimensions may share a name.
#[derive(Debug, Clone)]
#[must_use]
pub struct MeshBuilder {
    nodes: Vec<[f64; 3]>,
    triangles: Vec<[usize; 3]>,
    groups: Vec<(String, Members)>,
    cell_arrays: BTreeMap<String, CellArray>,
}

impl Mesh {
    /// Starts a mesh from the coordinates of its nodes, and the three nodes of each triangle.
    ///
    /// ```
    /// let nodes = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let mesh = wetout::Mesh::builder(nodes, [[0, 1, 2], [0, 2, 3]])
    ///     .node_group("inlet", [0, 3])
    ///     .cell_array("permeability", 1, [1e-10, 2e-10])
    ///     .build()?;
    /// assert_eq!(mesh.area(), 2.0);
    /// # Ok::<(), wetout::Error>(())
    /// ```
    pub fn builder(
        nodes: impl Into<Vec<[f64; 3]>>,
        triangles: impl Into<Vec<[usize; 3]>>,
    ) -> MeshBuilder {
        let (nodes, triangles) = (nodes.into(), triangles.into());
        MeshBuilder { nodes, triangles, groups: Vec::new(), cell_arrays: BTreeMap::new() }
    }
}

impl MeshBuilder {
    /// Names some nodes, as for a gate or a vent.
    pub fn node_group(self, name: &str, nodes: impl Into<Vec<usize>>) -> Self {
        self.group(name, Members::Points(nodes.into()))
    }

    /// Names some pairs of nodes, as for a runner.
    pub fn line_group(self, name: &str, lines: impl Into<Vec<[usize; 2]>>) -> Self {
        self.group(name, Members::Lines(lines.into()))
    }

    /// Names some triangles, as for a zone.
    pub fn triangle_group(self, name: &str, triangles: impl Into<Vec<usize>>) -> Self {
        self.group(name, Members::Triangles(triangles.into()))
    }

    /// Gives each triangle in turn `components` numbers, which a zone reads as `{ array = name }`.
    pub fn cell_array(
        mut self,
        name: &str,
        components: usize,
        values: impl Into<Vec<f64>>,
    ) -> Self {
        self.cell_arrays.insert(name.into(), CellArray { components, values: values.into() });
        self
    }

    /// Checks the arrays, and mends them as it would a file's.
    ///
    /// Nodes and triangles keep their numbers, unless a node is unused or a triangle is degenerate
    /// or repeated. [`Mesh::warnings`] then says so, and groups and cell arrays follow.
    ///
    /// # Errors
    /// If an index is out of range, a number is not finite, a group is empty, or a cell array does
    /// not have a row for each triangle.
    pub fn build(self) -> Result<Mesh> {
        let (nodes, triangles) = (self.nodes.len(), self.triangles.len());
        let mut mesh = self.draft().and_then(Draft::finish).map_err(memory::classify)?;
        let has_lost_triangles = mesh.warnings.iter().any(|said| said.starts_with("removed"));
        if has_lost_triangles || mesh.node_count() != nodes {
            mesh.warnings.push(format!(
                "the mesh keeps {} of {nodes} nodes and {} of {triangles} triangles, which are \
                 numbered anew: results follow the mesh's own arrays, not those it was made from",
                mesh.node_count(),
                mesh.triangle_count(),
            ));
        }
        Ok(mesh)
    }

    fn group(mut self, name: &str, members: Members) -> Self {
        self.groups.push((name.into(), members));
        self
    }

    fn draft(self) -> Result<Draft, InputError> {
        let (nodes, triangles) = (self.nodes.len(), self.triangles.len());
        if triangles == 0 {
            return Err(InputError::new("the mesh has no triangles", "give at least one"));
        }
        for (index, corners) in self.triangles.iter().enumerate() {
            check_range("node", corners, nodes)
                .map_err(|error| error.at(format!("triangle {index}")))?;
        }
        let mut draft = Draft::of_triangles(&self.nodes, &self.triangles)?;
        for (name, members) in self.groups {
            let place = format!("group {name:?}");
            let in_range = match &members {
                Members::Triangles(all) => check_range("triangle", all, triangles),
                _ => check_range("node", members.indices(), nodes),
            };
            in_range.map_err(|error| error.at(&place))?;
            if members.indices().is_empty() {
                let fix = "check how its members were picked, or leave it out";
                return Err(InputError::new("the group is empty", fix).at(place));
            }
            let mut set = Set { name, ..Set::default() };
            match members {
                Members::Points(nodes) => set.nodes = nodes,
                Members::Triangles(triangles) => set.elements = triangles,
                Members::Lines(lines) => {
                    for line in lines {
                        set.elements.push(draft.add_element(0, Shape::Line, &line)?);
                    }
                }
            }
            draft.sets.push(set);
        }
        for (name, array) in &self.cell_arrays {
            array.check(name, triangles)?;
        }
        Ok(Draft { cell_arrays: self.cell_arrays, ..draft })
    }
}

fn check_range(thing: &str, indices: &[usize], count: usize) -> Result<(), InputError> {
    let Some(index) = indices.iter().find(|&&index| index >= count) else { return Ok(()) };
    let cause = format!("{thing} {index} is out of range: the mesh has {count} {thing}s");
    Err(InputError::new(cause, "count indices from 0"))
}
