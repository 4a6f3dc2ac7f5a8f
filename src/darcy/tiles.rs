//! The network's triangles, and what lies in each.
//!
//! A part of one mean layer has a tile for each triangle of the mesh. One that is resolved through
//! its thickness has [more](super::columns).

use std::ops::Range;

use super::columns::Columns;
use super::element::transmissibility;
use crate::case::Model;
use crate::case::model::{Compaction, Layer, Share};

#[derive(Clone, Copy)]
pub(crate) struct Tiles<'a> {
    pub model: &'a Model,
    pub columns: Option<&'a Columns>,
}

impl<'a> Tiles<'a> {
    /// The tiles of a model that is taken as one layer.
    pub fn whole(model: &'a Model) -> Self {
        Self { model, columns: None }
    }

    /// The triangle of the mesh that a tile is a copy of.
    #[inline]
    pub fn triangle(self, tile: usize) -> usize {
        self.columns.map_or(tile, |columns| columns.triangles[tile] as usize)
    }

    /// The tiles of a triangle, from the bottom up.
    #[inline]
    pub fn of(self, triangle: usize) -> Range<usize> {
        self.columns.map_or(triangle..triangle + 1, |columns| columns.tiles_of(triangle))
    }

    /// The nodes of a tile, at the corners that its triangle has in the user's mesh.
    #[inline]
    pub fn nodes_on_mesh(self, tile: usize) -> [usize; 3] {
        let triangle = self.triangle(tile);
        let (vertices, level) =
            (self.model.mesh.surface.triangles[triangle], tile - self.of(triangle).start);
        self.columns
            .map_or(vertices, |columns| vertices.map(|v| columns.node_in(triangle, v, level)))
    }

    #[inline]
    pub fn share(self, tile: usize) -> Share {
        self.columns
            .map_or_else(|| self.model.whole(tile), |columns| columns.share(self.model, tile))
    }

    /// The laminate under the bag that a tile has some of.
    #[inline]
    pub fn laminate(self, tile: usize) -> Option<&'a Compaction> {
        self.model.laminate(self.triangle(tile))
    }

    /// K h of a tile before resin arrives.
    pub fn dry_transmissibility(self, tile: usize) -> [f64; 3] {
        let (share, cavity) = (self.share(tile), self.model.cavity);
        let rigid = transmissibility(share.rigid);
        let Some(laminate) = self.laminate(tile) else { return rigid };
        let soft = transmissibility(laminate.at(cavity.ambient - cavity.pressure));
        [0, 1, 2].map(|i| rigid[i] + share.bagged * soft[i])
    }

    /// All that lies in a tile as one layer, given the pressure at its corners.
    #[inline]
    pub fn layer(self, tile: usize, pressure: [f64; 3]) -> Layer {
        let Share { rigid, bagged, .. } = self.share(tile);
        let Some(laminate) = self.laminate(tile) else { return rigid };
        let [a, b, c] = pressure.map(|p| laminate.at(self.model.cavity.ambient - p));
        let stack = [(rigid, 1.0), (a, bagged / 3.0), (b, bagged / 3.0), (c, bagged / 3.0)];
        let total = |of: &dyn Fn(&Layer) -> f64| -> f64 {
            stack.iter().map(|(layer, share)| share * layer.thickness * of(layer)).sum()
        };
        let thickness = total(&|_| 1.0);
        Layer {
            thickness,
            porosity: total(&|layer| layer.porosity) / thickness,
            permeability: [0, 1, 2].map(|i| total(&|layer| layer.permeability[i]) / thickness),
        }
    }
}

/// K h of a whole triangle before resin arrives.
pub(crate) fn dry_transmissibility(model: &Model, triangle: usize) -> [f64; 3] {
    Tiles::whole(model).dry_transmissibility(triangle)
}
