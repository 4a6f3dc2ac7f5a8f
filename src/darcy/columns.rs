//! The nodes of a part that is resolved through its thickness.
//!
//! The mesh is copied once for each level. A copy of a triangle is a *tile*, and the nodes at one
//! vertex are its *column*. A column is a single node wherever some material at it does not resist,
//! and a triangle whose three corners are single nodes has a single tile.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use crate::case::Model;
use crate::case::model::{Layering, Share, Side};
use crate::mesh::Surface;

#[derive(Debug)]
pub(crate) struct Columns {
    pub layering: Arc<Layering>,
    /// The working mesh, of which the levels are copies.
    pub base: Arc<Surface>,
    /// The first node at each vertex, and then the number of nodes.
    first_nodes: Vec<usize>,
    /// The vertex of each node.
    pub vertices: Vec<u32>,
    /// The first tile of each triangle, and then the number of tiles.
    first_tiles: Vec<usize>,
    /// The triangle of each tile.
    pub triangles: Vec<u32>,
    pub solid: Arc<Solid>,
}

/// The part as wedges, as it lies before resin arrives.
#[derive(Debug, Default)]
pub(crate) struct Solid {
    /// All the levels of each vertex in turn, and then those of each foot of a rib.
    pub points: Vec<DVec3>,
    /// The node that each point takes its values from.
    pub nodes: Vec<usize>,
    /// The points of each wedge: a triangle that runs anticlockwise seen from the top, and the one
    /// above it. The wedges of each triangle of the mesh come together, from the bottom up.
    pub wedges: Vec<[usize; 6]>,
}

/// The place of each count's first item, were they laid end to end, and then their sum.
fn starts(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = counts.scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The count that each item belongs to.
fn owners(starts: &[usize]) -> Vec<u32> {
    let counts = starts.windows(2).map(|pair| pair[1] - pair[0]).zip(0..);
    counts.flat_map(|(count, owner)| std::iter::repeat_n(owner, count)).collect()
}

impl Columns {
    pub fn new(layering: Arc<Layering>, base: Arc<Surface>) -> Self {
        let (levels, tops) = (layering.levels(), &layering.tops);
        let is_resolved = |vertex: usize| layering.is_resolved(&base, vertex);
        let resolved: Vec<bool> = (0..base.nodes.len()).map(is_resolved).collect();
        let count = |is_resolved: bool| if is_resolved { levels } else { 1 };
        let first_nodes = starts(resolved.iter().copied().map(count));
        let tiles = |(t, corners): (usize, &[usize; 3])| {
            count(corners.iter().any(|&vertex| resolved[vertex] && tops.foot(t, vertex).is_none()))
        };
        let first_tiles = starts(base.triangles.iter().enumerate().map(tiles));
        let (vertices, triangles) = (owners(&first_nodes), owners(&first_tiles));
        let solid = Arc::default();
        let mut columns =
            Self { layering, base, first_nodes, vertices, first_tiles, triangles, solid };
        columns.solid = Arc::new(columns.wedges());
        columns
    }

    /// The nodes at a vertex, from the bottom up.
    #[inline]
    pub fn nodes_at(&self, vertex: usize) -> Range<usize> {
        self.first_nodes[vertex]..self.first_nodes[vertex + 1]
    }

    /// The tiles of a triangle, from the bottom up.
    #[inline]
    pub fn tiles_of(&self, triangle: usize) -> Range<usize> {
        self.first_tiles[triangle]..self.first_tiles[triangle + 1]
    }

    /// The level of a face.
    pub fn level(&self, side: Side) -> usize {
        match side {
            Side::Bottom => 0,
            Side::Top => self.layering.levels() - 1,
        }
    }

    /// The node at a level of a vertex.
    #[inline]
    pub fn node(&self, vertex: usize, level: usize) -> usize {
        (self.first_nodes[vertex] + level).min(self.first_nodes[vertex + 1] - 1)
    }

    /// The node that a level of a triangle has at one of its vertices. At the foot of a rib, that is
    /// the skin's.
    #[inline]
    pub fn node_in(&self, triangle: usize, vertex: usize, level: usize) -> usize {
        let foot = self.layering.tops.foot(triangle, vertex);
        self.node(vertex, foot.map_or(level, |side| self.level(side)))
    }

    /// The tile that holds a level of a triangle.
    pub fn tile(&self, triangle: usize, level: usize) -> usize {
        (self.first_tiles[triangle] + level).min(self.first_tiles[triangle + 1] - 1)
    }

    /// What lies in a tile.
    #[inline]
    pub fn share(&self, model: &Model, tile: usize) -> Share {
        let triangle = self.triangles[tile] as usize;
        match self.tiles_of(triangle) {
            tiles if tiles.len() == 1 => model.whole(triangle),
            tiles => self.layering.stack(triangle).shares[tile - tiles.start],
        }
    }

    /// The mesh of all the tiles. Every node lies at its vertex, so that lengths are the mesh's.
    pub fn surface(&self) -> Surface {
        let corners = |(tile, &triangle): (usize, &u32)| {
            let triangle = triangle as usize;
            let level = tile - self.first_tiles[triangle];
            self.base.triangles[triangle].map(|vertex| self.node_in(triangle, vertex, level))
        };
        let nodes = self.vertices.iter().map(|&vertex| self.base.nodes[vertex as usize]);
        Surface::new(nodes.collect(), self.triangles.iter().enumerate().map(corners).collect())
    }

    /// Where a node lies within the thickness.
    pub fn point_of(&self, node: usize) -> DVec3 {
        let (vertex, levels) = (self.vertices[node] as usize, self.layering.levels());
        let (nodes, points) = (self.nodes_at(vertex), &self.solid.points[vertex * levels..]);
        if nodes.len() == 1 {
            points[0].midpoint(points[levels - 1])
        } else {
            points[node - nodes.start]
        }
    }

    /// The solid, with its bottom on the mesh.
    fn wedges(&self) -> Solid {
        let (base, tops, levels) = (&self.base, &self.layering.tops, self.layering.levels());
        let mut feet: Vec<(usize, u32)> = tops.feet.keys().copied().collect();
        feet.sort_unstable();
        let mut solid = Solid::default();
        let posts = (0..base.nodes.len()).map(|vertex| (vertex, None));
        for (vertex, rib) in posts.chain(feet.iter().map(|&(vertex, sheet)| (vertex, Some(sheet))))
        {
            let is_own = |&&t: &&usize| tops.foot(t, vertex).map(|_| tops.sheets[t]) == rib;
            let around: Vec<usize> =
                base.node_triangles[vertex].iter().filter(is_own).copied().collect();
            let angles: Vec<f64> = around.iter().map(|&t| base.angle(t, vertex)).collect();
            let up: DVec3 =
                around.iter().zip(&angles).map(|(&t, angle)| *angle * tops.up(base, t)).sum();
            let rise = up.normalize_or_zero() / angles.iter().sum::<f64>();
            for level in 0..levels {
                let heights = around.iter().map(|&t| self.layering.stack(t).heights[level]);
                let height: f64 = heights.zip(&angles).map(|(height, angle)| height * angle).sum();
                solid.points.push(base.nodes[vertex] + height * rise);
                solid.nodes.push(self.node_in(around[0], vertex, level));
            }
        }
        for (triangle, &[a, b, c]) in base.triangles.iter().enumerate() {
            let post = |vertex: usize| {
                let foot = feet.binary_search(&(vertex, tops.sheets[triangle]));
                levels * foot.map_or(vertex, |foot| base.nodes.len() + foot)
            };
            let [a, b, c] = if tops.is_turned[triangle] { [a, c, b] } else { [a, b, c] }.map(post);
            let wedge = |cell: usize| [a, b, c, a + 1, b + 1, c + 1].map(|point| point + cell);
            solid.wedges.extend((0..levels - 1).map(wedge));
        }
        solid
    }
}
