//! A particle's place in the network.

use crate::darcy::Network;
use crate::mesh::Spot;

/// Where a particle is.
#[derive(Debug, Clone, Copy)]
pub(super) enum Place {
    Node(usize),
    In(Spot),
    /// On a link, `along` of the way from its first node to its second.
    On {
        link: usize,
        along: f64,
    },
}

impl Place {
    /// On a link, at the end that is `node`.
    #[inline]
    pub fn leaving(network: &Network, node: usize, link: usize) -> Self {
        Self::On { link, along: f64::from(network.links[link][1] == node) }
    }

    /// The nodes around it, with their weights.
    #[inline]
    pub fn weights(self, network: &Network) -> [(usize, f64); 3] {
        match self {
            Self::Node(node) => [(node, 1.0), (node, 0.0), (node, 0.0)],
            Self::In(spot) => {
                [0, 1, 2].map(|k| (network.surface.triangles[spot.triangle][k], spot.weights[k]))
            }
            Self::On { link, along } => {
                let [a, b] = network.links[link];
                [(a, 1.0 - along), (b, along), (a, 0.0)]
            }
        }
    }
}
