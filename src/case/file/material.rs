//! Zones, fabrics and resin, as the case file gives them.

use schemars::JsonSchema;
use serde::Deserialize;

use super::heat::{Arrhenius, Transfer};
use super::place::entry;
use super::{Logged, OrList, OrTable};
use crate::case::model::Mixing;
use crate::case::quantity::Quantity;
use crate::case::quantity::kinds::*;

/// One value for a whole zone, or one for each triangle.
pub(crate) type Property<K> = OrTable<Quantity<K>, ArrayName>;

/// The same along both material axes, or `[first, second]`.
pub(crate) type Principal<T> = OrList<T, [T; 2]>;

/// A cell array of the mesh file.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ArrayName {
    pub array: String,
    /// The unit of its values. The default is SI, or degrees.
    pub unit: Option<String>,
}

entry! {
    /// The reinforcement in part of the mould; with no place, in all of it. A later zone replaces
    /// an earlier one.
    struct ZoneEntry in "zone" {
        /// With `at`, the zone is the triangles whose centres lie within this circle.
        pub diameter: Option<Quantity<Length>>,
        /// One value, or one along each material axis.
        pub permeability: Option<Principal<Property<Permeability>>>,
        /// Through the thickness. If any material has one, the thickness is resolved.
        pub through_permeability: Option<Property<Permeability>>,
        /// Projected on each triangle. The default is [1, 0, 0].
        pub direction: Option<OrTable<Vec<Quantity<Number>>, ArrayName>>,
        /// From `direction` to the first material axis, anticlockwise about the normal.
        pub angle: Option<Property<Angle>>,
        pub porosity: Option<Property<Porosity>>,
        /// One less the porosity.
        #[serde(alias = "fiber_fraction")]
        pub fibre_fraction: Option<Property<FibreFraction>>,
        pub thickness: Option<Property<Thickness>>,
        /// A layup from the bottom up, in place of permeability, porosity and thickness, or on top
        /// of `bagged`.
        pub plies: Option<Vec<Ply>>,
        /// A fabric on top of the rest: its name, or its properties.
        pub flow_medium: Option<OrTable<String, Fabric>>,
        pub bagged: Option<Bagged>,
        /// Trimmed off later: it takes resin, but filling does not wait for it.
        #[serde(default)]
        pub scrap: bool,
        /// The way that the top of its sheets faces, such as [0, 0, 1]. The default is the normal.
        pub top: Option<Vec<Quantity<Number>>>,
        /// With [heat], in place of cavity.temperature here. One value, or rows of [time, temperature].
        pub mould_temperature: Option<OverTime<Temperature>>,
        /// In place of that in [heat].
        pub conductivity: Option<Quantity<Conductivity>>,
        /// In place of that in [heat].
        #[serde(alias = "fiber_density")]
        pub fibre_density: Option<Quantity<FibreDensity>>,
        /// In place of that in [heat].
        #[serde(alias = "fiber_specific_heat")]
        pub fibre_specific_heat: Option<Quantity<SpecificHeat>>,
        /// In place of that in [heat].
        pub preform_temperature: Option<Quantity<Temperature>>,
        /// In place of that in [heat].
        pub transfer_coefficient: Option<Transfer>,
    }
}

/// One ply's properties.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fabric {
    /// One value, or one along each of the fabric's axes.
    pub permeability: Principal<Quantity<Permeability>>,
    /// Through the thickness. If any material has one, the thickness is resolved.
    pub through_permeability: Option<Quantity<Permeability>>,
    pub porosity: Option<Quantity<Porosity>>,
    /// One less the porosity.
    #[serde(alias = "fiber_fraction")]
    pub fibre_fraction: Option<Quantity<FibreFraction>>,
    pub thickness: Option<Quantity<Thickness>>,
    /// With this and `fibre_density`, the thickness or the fibre fraction follows from the other.
    pub areal_weight: Option<Quantity<ArealWeight>>,
    #[serde(alias = "fiber_density")]
    pub fibre_density: Option<Quantity<FibreDensity>>,
    /// A core holds and passes resin as given, and is no fibre.
    #[serde(default)]
    pub core: bool,
}

/// Plies of one fabric at one angle.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ply {
    /// The name of a `[fabric.NAME]` table.
    pub fabric: String,
    /// From the zone's first axis to the fabric's. The default is 0.
    pub angle: Option<Quantity<Angle>>,
    /// The default is 1.
    pub count: Option<usize>,
}

/// Rows of `[stress, value]`.
type OverStress<T> = Vec<(Quantity<Stress>, T)>;

/// A laminate under a vacuum bag. Its stress is the ambient pressure less the pore pressure.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bagged {
    /// The thickness that the fibres would have with no pores.
    pub solid_thickness: Option<Property<Thickness>>,
    /// In place of that, with `fibre_density`: the weight of all its plies together.
    pub areal_weight: Option<Property<ArealWeight>>,
    #[serde(alias = "fiber_density")]
    pub fibre_density: Option<Property<FibreDensity>>,
    /// The fibre fraction is a × stress^b, with the stress in Pa.
    pub a: Option<Property<Factor>>,
    pub b: Option<Property<Exponent>>,
    /// The power law takes any lower stress as this one. The default is "1 kPa".
    pub least_stress: Option<Quantity<Stress>>,
    /// In place of a and b: rows of [stress, fibre fraction].
    #[serde(alias = "fiber_fraction")]
    pub fibre_fraction: Option<OverStress<Quantity<FibreFraction>>>,
    /// The permeability is kozeny × (1 - vf)³ / vf².
    pub kozeny: Option<Principal<Property<Permeability>>>,
    /// The same through the thickness. If any material has one, the thickness is resolved.
    pub through_kozeny: Option<Property<Permeability>>,
    /// In place of kozeny: rows of [stress, permeability].
    pub permeability: Option<OverStress<Principal<Quantity<Permeability>>>>,
}

/// One value, rows of `[time, value]`, or a column of a log.
pub(crate) type OverTime<K> =
    OrTable<OrList<Quantity<K>, Vec<(Quantity<Time>, Quantity<K>)>>, Logged>;

/// The resin.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ResinTable {
    /// One value, or rows of [age, viscosity]. With kinetics, that of the uncured resin.
    pub viscosity: OverTime<Viscosity>,
    /// For gravity, and for the resin's mass.
    pub density: Option<Quantity<Density>>,
    /// The default is "inline".
    pub mixing: Option<Mixing>,
    /// The age at which it stops flowing.
    pub gel_time: Option<Quantity<Duration>>,
    /// With [heat], as it enters. The default is the mould's at the start.
    pub temperature: Option<Quantity<Temperature>>,
    /// For [heat].
    pub specific_heat: Option<Quantity<SpecificHeat>>,
    /// With [heat], what a full cure gives off, such as "400 J/g". The default is 0.
    pub reaction_heat: Option<Quantity<ReactionHeat>>,
    pub arrhenius: Option<Arrhenius>,
    pub kamal_sourour: Option<KamalSourour>,
    pub castro_macosko: Option<CastroMacosko>,
}

/// Cure kinetics: dα/dt = (k₁ + k₂ α^m) (1 - α)^n, where k = a exp(-e / RT).
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct KamalSourour {
    pub a1: Option<Quantity<Rate>>,
    pub e1: Option<Quantity<MolarEnergy>>,
    pub a2: Option<Quantity<Rate>>,
    pub e2: Option<Quantity<MolarEnergy>>,
    pub m: Option<Quantity<Exponent>>,
    pub n: Quantity<Exponent>,
    /// The degree of cure at age zero. The default is 0.
    pub initial_cure: Option<Quantity<Fraction>>,
}

/// Viscosity from cure: μ = viscosity × (gel_cure / (gel_cure - α))^(c1 + c2 α).
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CastroMacosko {
    /// The degree of cure at which the resin gels.
    pub gel_cure: Quantity<Fraction>,
    pub c1: Quantity<Exponent>,
    /// The default is 0.
    pub c2: Option<Quantity<Number>>,
    /// Multiplies the viscosity by exp(e / R × (1 / T - 1 / reference_temperature)).
    pub e: Option<Quantity<MolarEnergy>>,
    /// The temperature at which `resin.viscosity` was measured.
    pub reference_temperature: Option<Quantity<Temperature>>,
}
