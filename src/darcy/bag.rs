//! Laminates under a bag, whose pores and permeability follow the pressure in them.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::element::{side_weights, transmissibility};
use super::links::Pillar;
use super::tiles::Tiles;
use crate::case::model::{Compaction, Model, Resistance};
use crate::mesh::Surface;

/// The bagged tiles, with the law taken at their corners.
#[derive(Debug)]
pub(super) struct Bag {
    patches: Vec<Patch>,
    cells: Vec<Cell>,
    pillars: Vec<SoftPillar>,
}

/// The part of a node's control volume that lies in one laminate.
#[derive(Debug)]
struct Patch {
    node: usize,
    laminate: usize,
    /// Its area, times the part of the laminate's thickness that it has.
    area: f64,
}

#[derive(Debug)]
struct Cell {
    tile: usize,
    patches: [usize; 3],
    /// The side weights for unit K h along each material axis.
    weights: [[f64; 3]; 2],
}

/// A [`Pillar`] in which some of the laminate resists.
#[derive(Debug)]
struct SoftPillar {
    link: usize,
    /// Those at its two ends.
    patches: [usize; 2],
    area: f64,
    resistance: Resistance,
}

impl Bag {
    /// `None` if no zone is bagged.
    pub fn new(
        tiles: Tiles,
        surface: &Surface,
        pillars: &[Pillar],
        links: &[[usize; 2]],
    ) -> Option<Self> {
        let (model, mut patches, mut cells) = (tiles.model, Vec::<Patch>::new(), Vec::new());
        let laminate_of = |triangle: usize| Some(model.preforms[triangle].laminate? as usize);
        let bagged = |tile: usize| Some((laminate_of(tiles.triangle(tile))?, tile));
        let mut bagged: Vec<_> = (0..surface.triangles.len()).filter_map(bagged).collect();
        bagged.sort_unstable();
        let mut patch_of = FxHashMap::default();
        for (laminate, tile) in bagged {
            let share = tiles.share(tile).bagged;
            if share == 0.0 {
                continue;
            }
            let third = share * surface.area(tile) / 3.0;
            let corners = surface.triangles[tile].map(|node| {
                let patch = *patch_of.entry((node, laminate)).or_insert_with(|| {
                    patches.push(Patch { node, laminate, area: 0.0 });
                    patches.len() - 1
                });
                patches[patch].area += third;
                patch
            });
            let (points, axis) = (surface.corners(tile), model.preforms[tiles.triangle(tile)].axis);
            let weights =
                [[share, 0.0, 0.0], [0.0, share, 0.0]].map(|unit| side_weights(points, axis, unit));
            cells.push(Cell { tile, patches: corners, weights });
        }
        let soft = |&Pillar { link, triangle, area, resistance }: &Pillar| {
            let laminate = laminate_of(triangle).filter(|_| resistance.bagged > 0.0)?;
            let [lower, upper] = links[link].map(|node| patch_of.get(&(node, laminate)).copied());
            // Rounding may leave a sliver of the laminate to a cell, and none of it to a level.
            let patches = [lower.or(upper)?, upper.or(lower)?];
            Some(SoftPillar { link, patches, area, resistance })
        };
        let pillars = pillars.iter().filter_map(soft).collect();
        (!cells.is_empty()).then_some(Self { patches, cells, pillars })
    }

    /// What a `law` gives for each patch. Neighbours at one pressure, as dry ones are, share the work.
    #[inline]
    fn by_patch<T: Copy + Default>(
        &self,
        model: &Model,
        pressure: &[f64],
        law: impl Fn(&Compaction, f64) -> T,
    ) -> impl Iterator<Item = T> {
        let mut last = ((usize::MAX, 0.0), T::default());
        self.patches.iter().map(move |patch| {
            let key = (patch.laminate, pressure[patch.node]);
            if key != last.0 {
                last = (key, law(&model.laminates[key.0], model.cavity.ambient - key.1));
            }
            last.1
        })
    }

    /// Adds the laminates' pores to each node's `capacity`, and their slope against the pressure to its
    /// `compliance`.
    pub fn add_pores(
        &self,
        model: &Model,
        pressure: &[f64],
        capacity: &mut [f64],
        compliance: &mut [f64],
    ) {
        let pores = self.by_patch(model, pressure, Compaction::pores);
        for (patch, [depth, slope]) in self.patches.iter().zip(pores) {
            capacity[patch.node] += patch.area * depth;
            compliance[patch.node] += patch.area * slope;
        }
    }

    /// Adds to each link through the thickness what the laminate in it passes at unit viscosity.
    pub fn add_pillars(&self, model: &Model, pressure: &[f64], links: &mut [f64]) {
        if self.pillars.is_empty() {
            return;
        }
        let resistance = |law: &Compaction, stress| law.resistance(law.at(stress));
        let resistances: Vec<f64> = self.by_patch(model, pressure, resistance).collect();
        for SoftPillar { link, patches: [lower, upper], area, resistance } in &self.pillars {
            let whole = 0.5 * (resistances[*lower] + resistances[*upper]);
            links[*link] += area / (resistance.rigid + resistance.bagged * whole);
        }
    }

    /// Adds the laminates' part to each tile's side weights.
    pub fn add_weights(&self, model: &Model, pressure: &[f64], weights: &mut [[f64; 3]]) {
        let third = |law: &Compaction, stress| {
            let [along, across, _] = transmissibility(law.at(stress));
            DVec2::new(along, across) * (1.0 / 3.0)
        };
        let thirds: Vec<DVec2> = self.by_patch(model, pressure, third).collect();
        for Cell { tile, patches: [a, b, c], weights: [along, across] } in &self.cells {
            let mean = thirds[*a] + thirds[*b] + thirds[*c];
            for (side, weight) in weights[*tile].iter_mut().enumerate() {
                *weight += mean.x * along[side] + mean.y * across[side];
            }
        }
    }
}
