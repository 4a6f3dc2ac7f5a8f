//! The fill time from one solve.
//!
//! With u = ∫p dt, a full mould satisfies A u = -V, with u = Δp t on the gates and u = 0 where it
//! filled last. So t = max(A⁻¹V) / Δp, with the gates held at zero.

use super::direct::{Condition, DirectSolver};
use super::{Factor, Network, Pores, Role, Singular};
use crate::case::model::{Drive, Hose, Model};

/// The most resin that the direct solve may misplace, as a part of the pore volume. Rounding leaves
/// about 10⁻⁹ on a million triangles of one preform.
const MOST_IMBALANCE: f64 = 1e-7;

/// An estimate of a fill that needs no run.
#[derive(Debug)]
pub(crate) struct OneSolve {
    network: Network,
    /// The pressure of the air in the mould.
    air: f64,
    pub pore_volume: f64,
    /// `None` if the gates cannot fill the mould, or the solve has failed.
    pub fill_time: Option<f64>,
    /// Whether the equations could not be solved, so that nothing is known of the fill time.
    pub has_failed: bool,
}

impl OneSolve {
    /// Whose the pores are, while the mould is dry.
    pub fn pores(&self) -> Pores {
        let dry = vec![self.air; self.network.size()];
        self.network.apportion(&self.network.capacity(&dry), &dry)
    }

    /// How much more room there would be, were all the resin at the highest pressure of any gate.
    pub fn swelling(&self) -> f64 {
        let model = &self.network.model;
        let peaks =
            model.gates.iter().map(|gate| gate.peak_pressure().unwrap_or(model.cavity.ambient));
        let lifted =
            self.network.capacity(&vec![peaks.fold(self.air, f64::max); self.network.size()]);
        lifted.iter().sum::<f64>() - self.pore_volume
    }
}

/// Exact for a rigid mould with no trapped air, whose gates are all open from the start at one
/// constant pressure, or all at constant flow rates, and have no hose unless there is one gate.
/// Otherwise it takes every gate as open, at the
/// greatest pressure or rate, and the preform as dry and the resin as fresh.
pub(crate) fn one_solve(model: &Model) -> OneSolve {
    one_solve_with(model, &DirectSolver::default())
}

/// As [`one_solve`], with a solver that may have analysed this mesh before.
pub(crate) fn one_solve_with(model: &Model, solver: &DirectSolver) -> OneSolve {
    let network = Network::new(model);
    let air = model.vents.iter().map(|vent| vent.pressure.least_from(0.0)).reduce(f64::min);
    let air = air.unwrap_or(model.cavity.pressure);
    let dry = vec![air; network.full_size()];
    let capacity = network.capacity(&dry);
    let pore_volume: f64 = capacity.iter().sum();
    let (mut drive, mut flow_rate) = (0.0_f64, 0.0);
    for gate in &model.gates {
        match &gate.drive {
            Drive::Pressure(pressure) => {
                drive = drive.max(pressure.peak_from(0.0) + gate.line.head - air)
            }
            Drive::FlowRate { rate, .. } => flow_rate += rate.peak_from(0.0),
        }
    }
    let hoses: f64 = model.gates.iter().map(|gate| gate.line.volume()).sum();
    let solved = match drive > 0.0 {
        true => {
            let viscosity = vec![model.resin.viscosity(0.0); network.size()];
            let links = network.conductance(&dry, &viscosity).links;
            let in_hoses =
                viscosity[0] * hose_resistance(model) * (pore_volume + 0.5 * hoses) / drive;
            let time = FullMould::new(&network, links, capacity, |_| true).fill_time(solver, drive);
            time.map(|time| time.map(|time| time + in_hoses))
        }
        false => Ok(Some((pore_volume + hoses) / flow_rate)),
    };
    let fill_time = solved.ok().flatten().filter(|time| time.is_finite());
    OneSolve { network, air, pore_volume, fill_time, has_failed: solved.is_err() }
}

/// The resistance of the gates' hoses side by side, which is zero if any gate has none.
fn hose_resistance(model: &Model) -> f64 {
    let resistances = model.gates.iter().map(|gate| gate.line.hose.map_or(0.0, Hose::resistance));
    resistances.map(f64::recip).sum::<f64>().recip()
}

/// The equations A u = V of a full mould, with the open gates held at zero.
pub(crate) struct FullMould<'a> {
    network: &'a Network,
    /// The conductance of each link.
    links: Vec<f64>,
    /// The room for resin in each control volume, and zero for each gate.
    volumes: Vec<f64>,
    is_held: Vec<bool>,
}

impl<'a> FullMould<'a> {
    /// `links` has each link's conductance, and `room` what each control volume has yet to take.
    pub fn new(
        network: &'a Network,
        mut links: Vec<f64>,
        mut room: Vec<f64>,
        is_open: impl Fn(usize) -> bool,
    ) -> Self {
        let mut is_held = vec![false; network.size()];
        is_held.resize(network.full_size(), true);
        let open = (0..network.model.gates.len()).filter(|&gate| is_open(gate));
        open.flat_map(|gate| network.gate_volumes(gate)).for_each(|node| is_held[node] = true);
        let is_shut =
            |&link: &usize| !network.gate_of_node(network.links[link][1]).is_some_and(&is_open);
        network.feeds().filter(is_shut).for_each(|link| links[link] = 0.0);
        room.resize(network.full_size(), 0.0);
        Self { network, links, volumes: room, is_held }
    }

    /// The time to fill with the gates at `drive` above the air, unless part of the mesh has none.
    ///
    /// A matrix's diagonal loses a small conductance beside a large one, so the direct solve fails
    /// where permeabilities differ by many orders of magnitude. Its balance of volume shows that.
    /// The engine's factor, which forms no diagonal, then solves instead.
    fn fill_time(&self, solver: &DirectSolver, drive: f64) -> Result<Option<f64>, Singular> {
        match self.solve_directly(solver) {
            Some(integral) => Ok(Some(time_to_fill(&integral, drive))),
            None => self.fill_time_by(&mut Factor::new(self.network), drive),
        }
    }

    /// The same time, from the engine's `factor`.
    pub fn fill_time_by(&self, factor: &mut Factor, drive: f64) -> Result<Option<f64>, Singular> {
        let role = |node: usize| if self.is_held[node] { Role::Held } else { Role::Free };
        factor.update(self.network, &self.links, role, 0, |_| 0.0)?;
        let mut integral = vec![0.0; self.network.full_size()];
        factor.correct(&mut integral, &self.volumes);
        // Where no gate is, the resin had to come from the factor's anchor.
        Ok(self.feeds_all(&self.imbalances(&integral)).then(|| time_to_fill(&integral, drive)))
    }

    /// The solution, if the direct solver finds one that conserves volume.
    fn solve_directly(&self, solver: &DirectSolver) -> Option<Vec<f64>> {
        let size = self.network.size();
        let condition = |node: usize| match self.is_held[node] {
            true => Condition::Held(0.0),
            false => Condition::Free { source: self.volumes[node], to_zero: 0.0 },
        };
        let mut conditions: Vec<Condition> = (0..size).map(condition).collect();
        // Feeds go on the diagonal, so that the matrix has one pattern wherever the gates are.
        let feeds = self.network.feeds();
        for link in feeds.clone() {
            if let Condition::Free { to_zero, .. } = &mut conditions[self.network.links[link][0]] {
                *to_zero += self.links[link];
            }
        }
        let links = (0..feeds.start).map(|link| (self.network.links[link], self.links[link]));
        let mut integral = solver.solve(&conditions, links).ok()?;
        integral.resize(self.network.full_size(), 0.0);
        let imbalances = self.imbalances(&integral);
        let misplaced: f64 = imbalances.iter().map(|imbalance| imbalance.abs()).sum();
        let conserves = misplaced <= MOST_IMBALANCE * self.volumes.iter().sum::<f64>();
        (conserves && self.feeds_all(&imbalances)).then_some(integral)
    }

    /// The volume that each node lacks, by the flows in its links. It is zero at the gates.
    fn imbalances(&self, integral: &[f64]) -> Vec<f64> {
        let inflow = self.network.inflow(&self.links, integral, &vec![0.0; integral.len()]);
        let imbalance = |n: usize| if self.is_held[n] { 0.0 } else { inflow[n] + self.volumes[n] };
        (0..self.network.size()).map(imbalance).collect()
    }

    /// Whether the gates supply every node that has room with over half of that.
    fn feeds_all(&self, imbalances: &[f64]) -> bool {
        let is_fed = |n: usize| self.volumes[n] <= 0.0 || imbalances[n] < 0.5 * self.volumes[n];
        (0..imbalances.len()).all(is_fed)
    }
}

/// max(A⁻¹V) / Δp.
fn time_to_fill(integral: &[f64], drive: f64) -> f64 {
    integral.iter().copied().fold(0.0, f64::max) / drive
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Case;

    /// Whether the direct solve of a channel stood, and the fill time. Its first half has this
    /// permeability.
    fn solve_channel(permeability: f64) -> (bool, f64) {
        let zone = "[[zone]]\nporosity = 0.5\nthickness = 4e-3";
        let text = format!(
            "mesh = {{ rectangle = [1, 0.2], size = 0.02 }}\nresin.viscosity = 0.1\n\
             [[gate]]\ngroup = 'left_edge'\npressure = '1 barg'\n{zone}\npermeability = 1e-8\n\
             {zone}\nbox = [[0, 0], [0.5, 0.2]]\npermeability = {permeability:e}"
        );
        let model = Case::from_toml(&text, ".").unwrap().model().unwrap();
        let network = Network::new(&model);
        let dry = vec![0.0; network.full_size()];
        let links = network.dry_conductance().links;
        let mould = FullMould::new(&network, links, network.capacity(&dry), |_| true);
        let is_direct = mould.solve_directly(&DirectSolver::default()).is_some();
        (is_direct, one_solve(&model).fill_time.unwrap())
    }

    #[test]
    fn a_contrast_that_defeats_the_direct_solve_is_noticed_and_still_solved() {
        for (permeability, is_direct) in [(1e-9, true), (1e-18, false)] {
            // t = (φ μ / Δp) ∫ (L − x) / K dx.
            let exact = 0.5 * 0.1 / 1e5 * (0.375 / permeability + 0.125 / 1e-8);
            let (was_direct, time) = solve_channel(permeability);
            assert_eq!(was_direct, is_direct);
            assert!((time / exact - 1.0).abs() < 1e-3, "{time} s for {exact} s");
        }
    }
}
