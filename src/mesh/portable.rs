//! A checked mesh as bytes, for another process of the same release.

use serde::{Deserialize, Serialize};

use super::{CellArray, Group, Members, Mesh, Surface};
use crate::error::InputError;

#[derive(Serialize, Deserialize)]
struct Portable {
    nodes: Vec<[f64; 3]>,
    triangles: Vec<[usize; 3]>,
    /// Each group's name, aliases and members.
    groups: Vec<(String, Vec<String>, Members)>,
    /// Each array's name, components and values. JSON has no NaN.
    cell_arrays: Vec<(String, usize, Vec<Option<f64>>)>,
    warnings: Vec<String>,
    two_faced: Vec<usize>,
}

impl Mesh {
    /// All of the mesh but the names of its files.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let group = |group: &Group| {
            let Group { name, aliases, members } = group.clone();
            (name, aliases, members)
        };
        let array = |(name, array): (&String, &CellArray)| {
            let values = array.values.iter().map(|value| value.is_finite().then_some(*value));
            (name.clone(), array.components, values.collect())
        };
        let portable = Portable {
            nodes: self.nodes().collect(),
            triangles: self.triangles().to_vec(),
            groups: self.groups.iter().map(group).collect(),
            cell_arrays: self.cell_arrays.iter().map(array).collect(),
            warnings: self.warnings.clone(),
            two_faced: self.two_faced.clone(),
        };
        serde_json::to_vec(&portable).expect("lists of numbers and names are valid JSON")
    }

    /// The mesh that gave these [bytes](Self::to_bytes). It is not checked again.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, InputError> {
        let Portable { nodes, triangles, groups, cell_arrays, warnings, two_faced } =
            serde_json::from_slice(bytes).map_err(|error| {
                InputError::new(format!("the stored mesh is damaged: {error}"), "make it again")
            })?;
        let group = |(name, aliases, members)| Group { name, aliases, members };
        let array = |(name, components, values): (_, _, Vec<Option<f64>>)| {
            let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect();
            (name, CellArray { components, values })
        };
        Ok(Self {
            surface: Surface::new(nodes.into_iter().map(Into::into).collect(), triangles).into(),
            groups: groups.into_iter().map(group).collect(),
            cell_arrays: cell_arrays.into_iter().map(array).collect(),
            warnings,
            files: Vec::new(),
            two_faced,
        })
    }
}
