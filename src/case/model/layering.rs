//! A part that is resolved through its thickness.
//!
//! Every stack is cut into the same number of *cells*. A *level* is a face of a cell, and level 0
//! is the bottom. Each level takes the material about it, and each cell resists between two levels.

use glam::DVec3;
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Layer;
use crate::mesh::Surface;

/// A face of the part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// The face away from the flow medium. In an infusion, that is the tool's.
    Bottom,
    /// The face that the mesh's normal points to, on which any flow medium lies.
    Top,
}

#[derive(Debug)]
pub(crate) struct Layering {
    /// The cells through each laminate, as the case gives them.
    pub layers: usize,
    /// The distinct stacks.
    pub stacks: Vec<Stack>,
    /// The place among them of each triangle's.
    pub stack_of: Vec<u32>,
    pub tops: Tops,
    /// The ends of the line along which the page shows a section, if the case gives them.
    pub section: Option<[DVec3; 2]>,
}

impl Layering {
    /// Whether a vertex has a node in each level. It has if all the skin around it resists.
    pub fn is_resolved(&self, surface: &Surface, vertex: usize) -> bool {
        let around = surface.node_triangles[vertex].iter();
        let mut skin = around.filter(|&&triangle| self.tops.foot(triangle, vertex).is_none());
        skin.all(|&triangle| !self.stack(triangle).cells.is_empty())
    }

    pub fn levels(&self) -> usize {
        self.stacks[0].shares.len()
    }

    #[inline]
    pub fn stack(&self, triangle: usize) -> &Stack {
        &self.stacks[self.stack_of[triangle] as usize]
    }
}

/// What lies in a triangle, from the bottom up.
#[derive(Debug)]
pub(crate) struct Stack {
    /// What each level takes.
    pub shares: Vec<Share>,
    /// The height of each level above the bottom, before resin arrives.
    pub heights: Vec<f64>,
    /// The resistance of each cell. There are none if nothing in the stack resists.
    pub cells: Vec<Resistance>,
}

/// Some or all of what lies in a triangle.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Share {
    pub rigid: Layer,
    /// The depth of the pores in `rigid` that are a flow medium's.
    pub medium: f64,
    /// The depth of the solid in `rigid` that is a core's, and so no fibre.
    pub core: f64,
    /// The part that it has of the laminate under the bag.
    pub bagged: f64,
}

/// The thickness of a cell over its permeability through that.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Resistance {
    /// That of what is rigid in it.
    pub rigid: f64,
    /// The part that it has of the resistance of the laminate under the bag.
    pub bagged: f64,
}

/// Which way is up in each sheet, and how sheets stand on one another at junctions.
#[derive(Debug)]
pub(crate) struct Tops {
    /// The sheet that each triangle is in. Flipping an edge keeps it there.
    pub sheets: Vec<u32>,
    /// Whether each triangle's top is against its normal.
    pub is_turned: Vec<bool>,
    /// By vertex and sheet: the face of the skin that a rib stands on there.
    pub feet: FxHashMap<(usize, u32), Side>,
}

impl Tops {
    /// The unit vector out of a triangle's top.
    pub fn up(&self, surface: &Surface, triangle: usize) -> DVec3 {
        let normal = surface.normal(triangle);
        if self.is_turned[triangle] { -normal } else { normal }
    }

    /// The face that a triangle stands on at one of its vertices, if that is the foot of a rib.
    #[inline]
    pub fn foot(&self, triangle: usize, vertex: usize) -> Option<Side> {
        self.feet.get(&(vertex, self.sheets[triangle])).copied()
    }
}
