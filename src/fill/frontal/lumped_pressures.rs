//! The few pressures on the front that vary: ramps, hoses, flow-rate gates and pockets of air.
//!
//! The flow into lump t is `base[t] + Σ coupling[t][u] P[u]`, with P measured from a datum.

use nalgebra_sparse::na::{Cholesky, DMatrix, DVector};

use crate::fill::air::weight_of_last_pressure;
use crate::fill::state::{PocketFlow, PortLaw, State};

/// The most that a pocket's volume may change between two solves, as a part of it. The gas law is
/// linearised over that.
const SQUEEZE: f64 = 0.02;

/// The pivot of a lump that has no way out, as a part of its own coupling. That is just above
/// rounding, and gives it a huge pressure, so that it meets its limit.
const NO_WAY_OUT: f64 = 1e-14;

/// The coupling of a lump that is joined to nothing at all.
const UNJOINED: f64 = 1e-100;

/// Two solves agree on a gate if they differ by this part, which is near to rounding.
const AGREED: f64 = 1e-11;

/// With pockets, whose law is only linearised, this part is near enough.
const AGREED_WITH_POCKETS: f64 = 1e-4;

/// They agree on the flow into a pocket if they differ by this part of its volume.
const AGREED_VOLUME: f64 = 1e-5;

/// A pocket that has not settled is looked at again after this part of its way, at its present
/// flow, or after half of its relaxation time if that is sooner.
const LOOK_AGAIN: f64 = 0.1;

/// A pressure that several slots share, and that varies.
#[derive(Debug, Clone, Copy)]
pub(in crate::fill) enum Lump {
    Gate(usize),
    Pocket { region: usize, volume: f64 },
}

#[derive(Debug, Default)]
pub(in crate::fill) struct LumpedPressures {
    pub list: Vec<Lump>,
    pub base: Vec<f64>,
    pub coupling: Vec<Vec<f64>>,
    pub datum: f64,
}

/// The lumps' mean pressures, from the datum, and mean inflows over some time.
#[derive(Debug, Default)]
pub(in crate::fill) struct LumpFlows {
    pub pressure: Vec<f64>,
    pub inflow: Vec<f64>,
    pub limited: Vec<bool>,
}

/// What ties a lump's inflow F to its pressure P.
#[derive(Clone, Copy)]
enum Law {
    Given(f64),
    /// F = `inflow` + `give` P.
    Linear {
        inflow: f64,
        give: f64,
    },
}

/// A lump whose law is linear, with the factor that scales its row and its column.
#[derive(Clone, Copy)]
struct Unknown {
    lump: usize,
    inflow: f64,
    give: f64,
    scale: f64,
}

impl LumpedPressures {
    /// The means over the next `dt`: zero gives the present, and infinity where pockets are heading.
    pub fn flows(&self, state: &State, dt: f64) -> LumpFlows {
        let mut laws: Vec<Law> =
            (0..self.list.len()).map(|t| self.law(state, t, dt, false)).collect();
        let mut limited = vec![false; laws.len()];
        loop {
            let pressure = self.solve(&laws);
            let over = self.list.iter().enumerate().filter_map(|(t, lump)| {
                let (&Lump::Gate(gate), Law::Linear { inflow, .. }) = (lump, laws[t]) else {
                    return None;
                };
                let gate = &state.gates[gate];
                let over = gate.over_limit(pressure[t] + self.datum, -inflow, gate.viscosity);
                (gate.sets_flow() && !limited[t] && over > 0.0).then_some((t, over))
            });
            let Some((t, _)) = over.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                let inflow =
                    (0..laws.len()).map(|t| self.base[t] + dot(&self.coupling[t], &pressure));
                return LumpFlows { inflow: inflow.collect(), pressure, limited };
            };
            (laws[t], limited[t]) = (self.law(state, t, dt, true), true);
        }
    }

    fn law(&self, state: &State, t: usize, dt: f64, limited: bool) -> Law {
        match self.list[t] {
            Lump::Gate(gate) => {
                let gate = &state.gates[gate];
                let middle = state.time + if dt.is_finite() { 0.5 * dt } else { 0.0 };
                match gate.law(middle, limited, gate.viscosity) {
                    PortLaw::Pressure(pressure) => Law::Given(pressure - self.datum),
                    PortLaw::FlowRate(rate) => Law::Linear { inflow: -rate, give: 0.0 },
                    PortLaw::Hose { pressure, conductance } => Law::Linear {
                        inflow: conductance * (self.datum - pressure),
                        give: conductance,
                    },
                }
            }
            Lump::Pocket { region, volume } => {
                let pressure = state.air.regions[region].pressure;
                if dt == 0.0 {
                    return Law::Given(pressure - self.datum);
                }
                let weight =
                    weight_of_last_pressure(dt / self.relaxation_time(t, pressure, volume));
                let give = volume / (pressure * weight * dt);
                Law::Linear { inflow: -give * (pressure - self.datum), give }
            }
        }
    }

    fn relaxation_time(&self, t: usize, pressure: f64, volume: f64) -> f64 {
        volume / (pressure * self.coupling[t][t].abs())
    }

    /// The pressure of each lump. The matrix is positive semidefinite, and is scaled to a unit
    /// diagonal so that one pivot can stand in wherever it is singular.
    fn solve(&self, laws: &[Law]) -> Vec<f64> {
        let given = |law: &Law| if let Law::Given(pressure) = *law { pressure } else { 0.0 };
        let mut pressure: Vec<f64> = laws.iter().map(given).collect();
        let unknown = |(t, law): (usize, &Law)| {
            let Law::Linear { inflow, give } = *law else { return None };
            let scale = (self.coupling[t][t].abs() + give).max(UNJOINED).sqrt().recip();
            Some(Unknown { lump: t, inflow, give, scale })
        };
        let unknowns: Vec<Unknown> = laws.iter().enumerate().filter_map(unknown).collect();
        if unknowns.is_empty() {
            return pressure;
        }
        let matrix = DMatrix::from_fn(unknowns.len(), unknowns.len(), |i, j| {
            let (row, column) = (&unknowns[i], &unknowns[j]);
            let give = if i == j { row.give } else { 0.0 };
            (give - self.coupling[row.lump][column.lump]) * row.scale * column.scale
        });
        let mut solution = DVector::from_fn(unknowns.len(), |i, _| {
            let Unknown { lump, inflow, scale, .. } = unknowns[i];
            (self.base[lump] + dot(&self.coupling[lump], &pressure) - inflow) * scale
        });
        Cholesky::new_with_substitute(matrix, NO_WAY_OUT)
            .expect("the substitute is positive")
            .solve_mut(&mut solution);
        for (unknown, value) in unknowns.iter().zip(&solution) {
            pressure[unknown.lump] = value * unknown.scale;
        }
        pressure
    }

    /// Each pocket's index here, its region and its volume.
    pub fn pockets(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.list.iter().enumerate().filter_map(|(t, lump)| match *lump {
            Lump::Pocket { region, volume } => Some((t, region, volume)),
            Lump::Gate(_) => None,
        })
    }

    /// The flow into all the pockets together.
    pub fn trapped_inflow(&self, lumped: &LumpFlows) -> f64 {
        self.pockets().map(|(t, ..)| lumped.inflow[t]).sum()
    }

    /// The longest time for which `lumped` can stand for the pockets.
    pub fn longest_step(&self, lumped: &LumpFlows) -> f64 {
        let times = self.pockets().map(|(t, _, volume)| SQUEEZE * volume / lumped.inflow[t].abs());
        times.fold(f64::INFINITY, f64::min)
    }

    /// Whether two solves would move the same resin in `dt`.
    pub fn agree(&self, a: &LumpFlows, b: &LumpFlows, dt: f64) -> bool {
        let close = |x: f64, y: f64, within: f64| (x - y).abs() <= within * x.abs().max(y.abs());
        let loose = self.pockets().next().is_some();
        self.list.iter().enumerate().all(|(t, lump)| match *lump {
            Lump::Gate(_) => {
                let within = if loose { AGREED_WITH_POCKETS } else { AGREED };
                close(a.pressure[t], b.pressure[t], within)
                    && close(a.inflow[t], b.inflow[t], within)
            }
            Lump::Pocket { volume, .. } => {
                (a.inflow[t] - b.inflow[t]).abs() * dt <= AGREED_VOLUME * volume
                    && close(
                        a.pressure[t] + self.datum,
                        b.pressure[t] + self.datum,
                        AGREED_WITH_POCKETS,
                    )
            }
        })
    }

    /// Squeezes the pockets by what flows in over `dt`, at constant temperature.
    pub fn squeeze(&mut self, state: &mut State, lumped: &LumpFlows, dt: f64) {
        for (lump, inflow) in self.list.iter_mut().zip(&lumped.inflow) {
            if let Lump::Pocket { region, volume } = lump {
                let left = *volume - inflow * dt;
                state.air.regions[*region].pressure *= *volume / left;
                *volume = left;
            }
        }
    }

    /// The time within which to look again at the pockets that have not settled; `None` if all
    /// have. `waits` says whether filling waits for free air.
    pub fn unsettled(&self, state: &State, heading: &LumpFlows, waits: bool) -> Option<f64> {
        let now = self.flows(state, 0.0);
        let times = self.pockets().filter_map(|(t, region, volume)| {
            let pressure = state.air.regions[region].pressure;
            let gap = (heading.pressure[t] + self.datum - pressure) / pressure;
            let pocket = PocketFlow { volume, inflow: now.inflow[t], to_come: Some(gap) };
            let whole_way = (gap * volume / pocket.inflow).abs();
            let wait =
                (LOOK_AGAIN * whole_way).min(0.5 * self.relaxation_time(t, pressure, volume));
            (!state.has_settled(pocket, waits)).then_some(wait)
        });
        times.reduce(f64::min)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two lumps that are joined by a conductance of 2, the second with `outlet` to the datum.
    fn pair(outlet: f64) -> LumpedPressures {
        let coupling = vec![vec![-2.0, 2.0], vec![2.0, -2.0 - outlet]];
        LumpedPressures { base: vec![0.0; 2], coupling, ..LumpedPressures::default() }
    }

    #[test]
    fn a_flow_takes_the_pressure_that_its_way_out_needs() {
        let [pumped, free] = [-6.0, 0.0].map(|inflow| Law::Linear { inflow, give: 0.0 });
        for (second, expected) in [(free, [5.0, 2.0]), (Law::Given(10.0), [13.0, 10.0])] {
            let pressure = pair(3.0).solve(&[pumped, second]);
            assert!((0..2).all(|t| (pressure[t] - expected[t]).abs() < 1e-12), "{pressure:?}");
        }
        assert!(pair(0.0).solve(&[pumped, free]).iter().all(|&pressure| pressure > 1e12));
    }
}
