//! How a laminate yields to the stress that the bag puts on it.

use super::{Layer, Schedule};

#[derive(Debug, Clone)]
pub(crate) struct Compaction {
    /// The thickness that the fibres would have with no pores.
    pub solid_thickness: f64,
    pub fibre: FibreLaw,
    pub permeability: PermeabilityLaw,
    /// Kozeny's constant through the thickness, if it resists that way.
    pub through_kozeny: Option<f64>,
}

/// The fibre fraction against stress.
#[derive(Debug, Clone)]
pub(crate) enum FibreLaw {
    /// `a × stress^b`, with any stress below `least_stress` taken as that.
    Power {
        a: f64,
        b: f64,
        least_stress: f64,
    },
    Table(Schedule),
}

/// The permeability along each material axis.
#[derive(Debug, Clone)]
pub(crate) enum PermeabilityLaw {
    /// The constants of `K = constant × (1 - vf)³ / vf²`.
    KozenyCarman([f64; 2]),
    /// Its logarithm against stress.
    Table([Schedule; 2]),
}

/// The law was checked over the case's pressures, but a trial step may stray beyond them.
const MOST_FIBRE: f64 = 1.0 - 1e-6;

/// A table's slope is taken over this rise in stress, in Pa. That is small beside any stress that a
/// law is held at.
const SLOPE_STEP: f64 = 10.0;

impl FibreLaw {
    #[inline]
    pub fn at(&self, stress: f64) -> f64 {
        match self {
            Self::Power { a, b, least_stress } => a * stress.max(*least_stress).powf(*b),
            Self::Table(table) => table.at(stress),
        }
    }
}

impl Compaction {
    /// The laminate under `stress`, ambient less pore pressure, with K₁₂ zero. Defined and
    /// continuous for every stress, and never thicker under a greater one.
    #[inline]
    pub fn at(&self, stress: f64) -> Layer {
        let vf = self.fibre.at(stress).min(MOST_FIBRE);
        let permeability = match &self.permeability {
            PermeabilityLaw::KozenyCarman(constants) => {
                let shape = (1.0 - vf).powi(3) / (vf * vf);
                [constants[0] * shape, constants[1] * shape]
            }
            PermeabilityLaw::Table(logs) => logs.each_ref().map(|log| log.at(stress).exp()),
        };
        Layer::aligned(self.solid_thickness / vf, 1.0 - vf, permeability)
    }

    /// The depth of its pores under `stress`, and how much less that is for each pascal more.
    #[inline]
    pub fn pores(&self, stress: f64) -> [f64; 2] {
        let vf = self.fibre.at(stress).min(MOST_FIBRE);
        let stiffening = match &self.fibre {
            FibreLaw::Power { least_stress, .. } if stress < *least_stress => 0.0,
            FibreLaw::Power { b, .. } => b / stress,
            FibreLaw::Table(table) => (table.at(stress + SLOPE_STEP) / vf - 1.0) / SLOPE_STEP,
        };
        let thickness = self.solid_thickness / vf;
        [thickness * (1.0 - vf), thickness * stiffening]
    }

    /// Its thickness over its permeability through that, when it is this `layer`.
    #[inline]
    pub fn resistance(&self, layer: Layer) -> f64 {
        let per_constant =
            layer.thickness * (1.0 - layer.porosity).powi(2) / layer.porosity.powi(3);
        self.through_kozeny.map_or(0.0, |constant| per_constant / constant)
    }

    pub fn is_isotropic(&self) -> bool {
        match &self.permeability {
            PermeabilityLaw::KozenyCarman([first, second]) => first == second,
            PermeabilityLaw::Table([first, second]) => first == second,
        }
    }
}
