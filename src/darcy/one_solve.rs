//! The fill time from one solve.
//!
//! With u = ∫p dt, a full mould satisfies A u = -V, with u = Δp t on the gates and u = 0 where it
//! filled last. So t = max(A⁻¹V) / Δp, with the gates held at zero.

use super::{Factor, Network, Role};
use crate::case::model::{Drive, Model};

/// An estimate of a fill that needs no run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OneSolve {
    pub pore_volume: f64,
    /// `None` if the gates cannot fill the mould.
    pub fill_time: Option<f64>,
}

/// Exact for a rigid mould with no trapped air, whose gates are all open from the start at one
/// constant pressure, or all at constant flow rates. Otherwise it takes every gate as open, at the
/// greatest pressure or rate, and the preform as dry and the resin as fresh.
pub(crate) fn one_solve(model: &Model) -> OneSolve {
    let network = Network::new(model);
    let air = model.vents.iter().map(|vent| vent.pressure).reduce(f64::min);
    let air = air.unwrap_or(model.cavity.pressure);
    let dry = vec![air; network.full_size()];
    let capacity = network.capacity(&dry);
    let pore_volume = capacity.iter().sum();
    let (mut drive, mut flow_rate) = (0.0_f64, 0.0);
    for gate in &model.gates {
        match &gate.drive {
            Drive::Pressure(pressure) => drive = drive.max(pressure.peak_from(0.0) - air),
            Drive::FlowRate { rate, .. } => flow_rate += rate.peak_from(0.0),
        }
    }
    let fill_time = match drive > 0.0 {
        true => integrated_pressure(&network, &dry, capacity).map(|integral| integral / drive),
        false => Some(pore_volume / flow_rate),
    };
    OneSolve { pore_volume, fill_time: fill_time.filter(|time| time.is_finite()) }
}

/// max(A⁻¹V), unless part of the mesh has no gate.
fn integrated_pressure(network: &Network, dry: &[f64], mut capacity: Vec<f64>) -> Option<f64> {
    let (model, size) = (&network.model, network.size());
    let mut roles = vec![Role::Free; size];
    roles.resize(network.full_size(), Role::Held);
    model.gates.iter().flat_map(|gate| &gate.nodes).for_each(|&node| roles[node] = Role::Held);
    let conductance = network.conductance(dry, &vec![model.resin.viscosity(0.0); size]);
    let active = network.active(&conductance.links, |_| true);
    let mut factor = Factor::new(network);
    factor.update(network, &conductance.links, |node| roles[node], 0, |_| 0.0).ok()?;
    let mut integral = vec![0.0; network.full_size()];
    capacity.resize(network.full_size(), 0.0);
    factor.correct(&mut integral, &capacity);
    // Where no gate is, the resin had to come from the factor's anchor.
    let inflow = network.inflow(&active, &integral, &vec![0.0; network.full_size()]);
    let fed =
        (0..size).all(|node| roles[node] == Role::Held || inflow[node] < -0.5 * capacity[node]);
    fed.then(|| integral.into_iter().fold(0.0, f64::max))
}
