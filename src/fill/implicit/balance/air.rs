//! The pressure of the air over a step: given where it is vented, and unknown where it is trapped.

use crate::fill::air::weight_of_last_pressure;
use crate::fill::state::State;

/// A pocket is not expected to shrink or grow by more than this factor. Its own pressure slows it.
const WILDEST: f64 = 2.0;

/// A pocket whose pressure follows the gas law. Its mean pressure over the step lies between its
/// first and its last, by a weight in their logarithms.
#[derive(Debug, Clone, Copy)]
pub(in crate::fill) struct Pocket {
    pub region: usize,
    first_pressure: f64,
    pub first_volume: f64,
    /// The volume that the last solve left it.
    pub last_volume: f64,
    /// The weight of its last pressure.
    pub weight: f64,
}

impl Pocket {
    /// The volume that it ends with at a `mean` pressure, and how much less for each pascal more.
    pub(super) fn volume_at(&self, mean: f64) -> [f64; 2] {
        let volume = self.first_volume * (self.first_pressure / mean).powf(self.weight.recip());
        [volume, volume / (self.weight * mean)]
    }

    /// The mean pressure at which it ends with a `volume`.
    pub(super) fn mean_pressure_for(&self, volume: f64) -> f64 {
        self.first_pressure * (self.first_volume / volume).powf(self.weight)
    }

    /// Its pressure at the end, which keeps its air exactly.
    pub(super) fn last_pressure(&self) -> f64 {
        self.first_pressure * self.first_volume / self.last_volume
    }
}

pub(in crate::fill) struct AirPressures {
    /// The pressure of each region.
    pub by_region: Vec<f64>,
    /// The pressure that stands in for a region's at a node which is full.
    last: f64,
    /// The pockets whose pressure is an unknown, in the order of their regions.
    pub pockets: Vec<Pocket>,
}

impl AirPressures {
    /// Every region keeps the pressure that it has in `state`.
    pub(super) fn held(state: &State) -> Self {
        let by_region = state.air.regions.iter().map(|region| region.pressure).collect();
        Self { by_region, last: state.air.last_pressure, pockets: Vec::new() }
    }

    /// The pockets' pressures follow the gas law over `dt`, and the free air is at that of its vents
    /// at `time`.
    pub(super) fn compressible(state: &State, time: f64, dt: f64) -> Self {
        let (mut pressures, vents) = (Self::held(state), state.vent_pressures(time));
        for (pressure, region) in pressures.by_region.iter_mut().zip(&state.air.regions) {
            *pressure = region.lowest_vent(&vents).unwrap_or(*pressure);
        }
        if state.air.pockets().next().is_some() {
            let volumes = state.air.volumes(&state.resin, &state.capacity);
            let pocket = |region: usize| {
                let (pressure, volume) = (pressures.by_region[region], volumes[region]);
                let relaxation_time = volume / (pressure * state.air.regions[region].conductance);
                Pocket {
                    region,
                    first_pressure: pressure,
                    first_volume: volume,
                    last_volume: volume,
                    weight: weight_of_last_pressure(dt / relaxation_time),
                }
            };
            pressures.pockets = state.air.pockets().map(pocket).collect();
        }
        pressures
    }

    /// Starts each pocket from the pressure at which it would take in its `gain` of resin.
    pub fn expect(&mut self, gain: impl Fn(usize) -> f64) {
        for pocket in &self.pockets {
            let left =
                (1.0 - gain(pocket.region) / pocket.first_volume).clamp(WILDEST.recip(), WILDEST);
            self.by_region[pocket.region] = pocket.mean_pressure_for(left * pocket.first_volume);
        }
    }

    /// The pressure of a region; for a node that is full, that of the air which filled last.
    #[inline]
    pub fn of(&self, region: u32) -> f64 {
        self.by_region.get(region as usize).copied().unwrap_or(self.last)
    }

    /// A region's place among the pockets.
    #[inline]
    pub(super) fn pocket(&self, region: u32) -> Option<usize> {
        self.pockets.binary_search_by_key(&(region as usize), |pocket| pocket.region).ok()
    }
}
