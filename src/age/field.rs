//! Interpolation that is exact for quadratics. Linear interpolation, repeated in every step, would
//! smear the ages by a few per cent.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::place::Place;
use crate::darcy::Network;

/// Holds the slope to zero in a direction that no edge takes, such as a sheet's normal.
const DAMPING: f64 = 0.05;

pub(super) struct Field<'a> {
    network: &'a Network,
    values: &'a [f64],
    /// Zero where there is too little to go on.
    slopes: Vec<DVec3>,
}

impl<'a> Field<'a> {
    /// Slopes are fitted to the nodes that are `known`.
    pub fn new(
        network: &'a Network,
        values: &'a [f64],
        known: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let points = &network.surface.nodes;
        let slope = |node: usize| {
            if !known(node) {
                return DVec3::ZERO;
            }
            let (mut normal, mut right) = (DMat3::IDENTITY * DAMPING, DVec3::ZERO);
            for (other, _) in network.around(node).filter(|&(other, _)| known(other)) {
                let edge = points[other] - points[node];
                let weighed = edge / edge.length_squared();
                normal += DMat3::from_cols(edge * weighed.x, edge * weighed.y, edge * weighed.z);
                right += weighed * (values[other] - values[node]);
            }
            // A second pass takes out what the damping cost the other directions.
            let inverse = normal.inverse();
            inverse * (right + DAMPING * (inverse * right))
        };
        let slopes = (0..values.len()).into_par_iter().with_min_len(4096).map(slope).collect();
        Self { network, values, slopes }
    }

    /// The value at a place, which never lies outside those of the nodes around it.
    pub fn at(&self, place: Place) -> f64 {
        let (points, corners) = (&self.network.surface.nodes, place.weights(self.network));
        let point: DVec3 = corners.iter().map(|&(node, weight)| weight * points[node]).sum();
        let (mut value, mut least, mut most) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        for (node, weight) in corners {
            let own = self.values[node];
            value += weight * (own + 0.5 * self.slopes[node].dot(point - points[node]));
            (least, most) = (least.min(own), most.max(own));
        }
        value.max(least).min(most)
    }
}
