//! Finds which nodes are full at the end of a step: an active-set method on the [`Balance`].

use super::balance::{Balance, Band};
use crate::darcy::{Factor, Singular};
use crate::fill::state::{Phase, RESIN_ROUNDING};

/// The most solves for one step. It usually takes under ten, and a shorter one takes fewer.
const MOST_SOLVES: usize = 30;

/// A node changes phase only for a difference of this part of the range of pressure, which is above
/// rounding.
const PRESSURE_ROUNDING: f64 = 1e-11;

/// How often a node may go back on a change before it is left as it is, which ends any cycle.
const MOST_RETREATS: u8 = 3;

/// The least part of a step for which a node that fills in it counts as full.
const BRIEFLY: f64 = 1e-6;

/// The search may end with nodes in the wrong phase, if they misplace no more than this part of the
/// resin that a step may. The next step puts them right.
const NEAR_ENOUGH: f64 = 0.5;

/// A node that is filling may then be out by no more than this part of its pores, which leaves it
/// little to be early or late by.
const NEAR_IN_NODE: f64 = 0.2;

/// A node, with the phase and the region that it is to take.
type PhaseChange = (usize, (Phase, u32));

/// Solves until the phases fit the pressures, and returns how many solves that took. `None` if
/// they don't settle. With `keep_air`, the last free air of a piece of the mesh must not go.
/// `forecast` is a guess at the flow into each node of the front.
pub(super) fn resolve(
    balance: &mut Balance,
    factor: &mut Factor,
    keep_air: bool,
    forecast: &[(usize, f64)],
) -> Result<Option<usize>, Singular> {
    let (drains, all) = (balance.start.may_drain(), Vec::from_iter(0..balance.network.size()));
    let band = Band::new(balance);
    let mut search = Search { retreats: vec![0; all.len()], drains, keep_air, band };
    expect(balance, forecast);
    search.spill(balance, &all, |_| true);
    let solves = match balance.is_linear() {
        true => search.on_band(balance, factor)?,
        false => search.everywhere(balance, factor, &all)?,
    };
    let solves = solves.filter(|_| search.has_converged(balance));
    if solves.is_some() {
        balance.look_at_end(factor, &search.band.nodes);
    }
    Ok(solves.filter(|_| !all.iter().any(|&node| is_overfull(balance, node))))
}

/// Starts the front, and the pockets, from what the `forecast` flows would leave in them.
fn expect(balance: &mut Balance, forecast: &[(usize, f64)]) {
    let mut gains = vec![0.0; balance.air.by_region.len()];
    for &(node, inflow) in forecast {
        balance.resin[node] += inflow * balance.dt;
        if let Some(region) = balance.start.air.region_of(node) {
            gains[region] += inflow * balance.dt;
        }
    }
    balance.air.expect(|region| gains[region]);
}

fn is_overfull(balance: &Balance, node: usize) -> bool {
    balance.phases[node] == Phase::Air
        && balance.resin[node] > (1.0 + RESIN_ROUNDING) * balance.capacity[node]
}

/// Whether a dry node gave more than it held, and must be stopped.
fn is_overdrawn(balance: &Balance, node: usize) -> bool {
    let floor = balance.start.resin[node].min(0.0) - RESIN_ROUNDING * balance.capacity[node];
    // A link of negative conductance may overdraw a node, but not without end.
    let must_stop = || balance.is_ebbing(node) || balance.resin[node] < -balance.capacity[node];
    balance.phases[node] == Phase::Air && balance.resin[node] < floor && must_stop()
}

/// The search for one step's phases.
struct Search {
    /// How often each node has gone back on a change.
    retreats: Vec<u8>,
    /// Whether nodes may drain.
    drains: bool,
    /// Whether the free air of each piece must keep a node.
    keep_air: bool,
    band: Band,
}

impl Search {
    /// Settles the phases of `all` the nodes. Returns how many solves that took.
    fn everywhere(
        &mut self,
        balance: &mut Balance,
        factor: &mut Factor,
        all: &[usize],
    ) -> Result<Option<usize>, Singular> {
        for solves in 1..=MOST_SOLVES {
            let drift = balance.relax(factor)?;
            let changed = balance.review_limits(drift) || self.review(balance, all, drift, solves);
            if !changed && drift <= balance.tolerance() {
                return Ok(Some(solves));
            }
        }
        Ok(None)
    }

    /// Changes the phases that the last solve shows to be wrong. Returns whether any were.
    ///
    /// A node that is overdrawn is a false source, which raises the pressures around it. So there,
    /// only the changes that a lower pressure would also bring can be trusted.
    fn review(&mut self, balance: &mut Balance, all: &[usize], drift: f64, solves: usize) -> bool {
        let network = balance.network;
        let overdrawn =
            all.iter().copied().filter(|&node| self.drains && is_overdrawn(balance, node));
        let overdrawn: Vec<usize> = overdrawn.collect();
        let mut is_raised = vec![false; all.len()];
        for (near, _) in overdrawn.iter().flat_map(|&node| network.around(node)) {
            is_raised[near] = true;
            network.around(near).for_each(|(next, _)| is_raised[next] = true);
        }
        let mut changes = self.retreats_among(balance, all);
        // A change that the last step left undone is due after the first solve, and must not be again.
        let may_end = drift <= balance.tolerance()
            && overdrawn.is_empty()
            && (solves > 1 || changes.is_empty());
        if may_end && self.end_if_near(balance, all, &changes) {
            return false;
        }
        changes.retain(|&(node, _)| !is_raised[node] || balance.phases[node] == Phase::Full);
        changes.retain(|&(node, (phase, _))| !is_raised[node] || phase == Phase::Air);
        let was_drawing = |node: usize| {
            let changes = changes.binary_search_by_key(&node, |change| change.0).is_ok();
            changes && !balance.was_full[node] && balance.phases[node] == Phase::Full
        };
        // What was drawn by a node that has not filled after all is no longer drawn.
        let is_spared = |node: usize| network.around(node).any(|(other, _)| was_drawing(other));
        let emptied = Vec::from_iter(overdrawn.iter().copied().filter(|&node| !is_spared(node)));
        emptied.iter().for_each(|&node| balance.phases[node] = Phase::Empty);
        self.retreat(balance, &changes);
        let is_trusted = |node: usize| !is_raised[node];
        self.spill(balance, all, is_trusted) || !overdrawn.is_empty() || !changes.is_empty()
    }

    /// Whether the `changes` that are still due, and the nodes that are overfull, matter so little that
    /// they can be left. An overfull node is then taken as full, and swells to hold its surplus.
    fn end_if_near(&self, balance: &mut Balance, all: &[usize], changes: &[PhaseChange]) -> bool {
        let overfull = Vec::from_iter(all.iter().copied().filter(|&n| is_overfull(balance, n)));
        // Air that is cut off or used up would change the problem, unless more lies beside the node.
        let is_spare = |&(other, _): &(usize, usize)| {
            balance.phases[other] == Phase::Air && !is_overfull(balance, other)
        };
        let can_hold = |&node: &usize| {
            balance.resin[node] - balance.capacity[node] <= balance.give(node)
                && balance.start.outlet(node).is_none()
                && balance.network.around(node).any(|other| is_spare(&other))
        };
        let surplus = overfull.iter().map(|&n| (n, balance.resin[n] - balance.capacity[n]));
        let misplaced = changes.iter().map(|&(node, _)| (node, self.misplaced(balance, node)));
        let errors = Vec::from_iter(surplus.chain(misplaced));
        let is_slight = |&(node, error): &(usize, f64)| {
            // A rigid mould in which nothing drains is filled exactly.
            let is_masked = self.drains || error <= balance.give(node);
            balance.was_full[node] || (is_masked && error <= NEAR_IN_NODE * balance.capacity[node])
        };
        let is_near = overfull.iter().all(can_hold)
            && errors.iter().all(is_slight)
            && errors.iter().map(|error| error.1).sum::<f64>()
                <= NEAR_ENOUGH * balance.start.allowed_error();
        if is_near {
            overfull.into_iter().for_each(|node| balance.phases[node] = Phase::Full);
        }
        is_near
    }

    /// The same for a linear balance, in which only the band can change.
    fn on_band(
        &mut self,
        balance: &mut Balance,
        factor: &mut Factor,
    ) -> Result<Option<usize>, Singular> {
        balance.solve_band(factor, &self.band)?;
        for solves in 1..=MOST_SOLVES {
            let nodes = self.band.filling.clone();
            let changes = self.retreats_among(balance, &nodes);
            self.retreat(balance, &changes);
            if !self.spill(balance, &nodes, |_| true) && changes.is_empty() {
                balance.close_band(factor, &self.band);
                return Ok(Some(solves));
            }
            balance.amend_band(factor, &self.band)?;
        }
        Ok(None)
    }

    /// Whether the nodes that were left as they are, to end a cycle, misplace no more resin than a
    /// step may. That shrinks with the step, so a shorter one will do if this does not.
    fn has_converged(&self, balance: &Balance) -> bool {
        let frozen = (0..self.retreats.len()).filter(|&node| self.retreats[node] == MOST_RETREATS);
        let misplaced: f64 = frozen.map(|node| self.misplaced(balance, node)).sum();
        (misplaced == 0.0 || misplaced <= balance.start.allowed_error())
            && balance.respects_flow_rates()
    }

    /// About how much resin a node would gain or lose if it took the phase that suits it better.
    fn misplaced(&self, balance: &Balance, node: usize) -> f64 {
        let Some((phase, region)) = self.better_phase(balance, node) else { return 0.0 };
        let held_at = match (balance.phases[node], phase) {
            (Phase::Bleeding(_), _) => return balance.port_inflow(node) * balance.dt,
            (_, Phase::Bleeding(vent)) => balance.outlets.pressure[vent as usize],
            _ => balance.air.of(region),
        };
        let links = balance.network.around(node).map(|(_, link)| balance.conductance.links[link]);
        let moved = links.sum::<f64>() * (balance.pressure[node] - held_at).abs() * balance.dt;
        // Only a vent can take more than a node holds.
        if phase.is_dry() { moved.min(balance.capacity[node]) } else { moved }
    }

    /// Fills those of `nodes` that are overfull. Their surplus runs on through the dry nodes beyond,
    /// which guesses the front several layers ahead and so saves a solve for each. `nodes` has all
    /// that have filled or drained, and only those whose resin `is_trusted` start the spill.
    fn spill(
        &mut self,
        balance: &mut Balance,
        nodes: &[usize],
        is_trusted: impl Fn(usize) -> bool,
    ) -> bool {
        let (network, air) = (balance.network, &balance.start.air);
        let mut layer: Vec<usize> =
            nodes.iter().copied().filter(|&n| is_overfull(balance, n) && is_trusted(n)).collect();
        if layer.is_empty() {
            return false;
        }
        // Each pocket, and the free air of each piece, keeps a node.
        let body = |region: u32| match &air.regions[region as usize] {
            free if free.trapped_at.is_none() => air.regions.len() + free.piece,
            _ => region as usize,
        };
        let mut left = vec![0; air.regions.len()];
        left.resize(air.regions.len() + air.pieces(), usize::from(!self.keep_air));
        (0..).zip(&air.regions).for_each(|(index, region)| left[body(index)] += region.nodes);
        for &node in nodes {
            match (balance.was_full[node], balance.phases[node].is_dry()) {
                (true, true) => left[body(balance.regions[node])] += 1,
                (false, false) => left[body(balance.regions[node])] -= 1,
                _ => {}
            }
        }
        let mut changed = false;
        while !layer.is_empty() {
            layer.retain(|&node| {
                let left = &mut left[body(balance.regions[node])];
                let fills = *left > 1 && is_overfull(balance, node);
                if fills {
                    *left -= 1;
                    balance.full_for[node] = self.time_full(balance, node);
                    balance.phases[node] =
                        balance.start.outlet(node).map_or(Phase::Full, Phase::Bleeding);
                }
                fills
            });
            changed |= !layer.is_empty();
            for &node in &layer {
                network.around(node).for_each(|(other, _)| self.band.add(balance, other));
            }
            let mut next = Vec::new();
            for &node in layer.iter().filter(|&&node| balance.phases[node] == Phase::Full) {
                let dry =
                    network.around(node).filter(|&(other, _)| balance.phases[other] == Phase::Air);
                let ways =
                    dry.map(|(other, link)| (other, balance.conductance.links[link].max(0.0)));
                let total: f64 = ways.clone().map(|way| way.1).sum();
                let surplus = balance.resin[node] - balance.capacity[node];
                for (other, conductance) in
                    ways.filter(|way| way.1 > 0.0 && self.retreats[way.0] == 0)
                {
                    balance.resin[other] += surplus * conductance / total;
                    next.push(other);
                }
            }
            layer = next;
        }
        changed
    }

    /// The part of the step for which an overfull node would be full, at a steady inflow.
    ///
    /// Gravity drains a node for that long. If it has once drained so fast that it was not full
    /// after all, it fills only as the step ends.
    fn time_full(&self, balance: &Balance, node: usize) -> f64 {
        let (first, last) = (balance.start.resin[node], balance.resin[node]);
        let part = (last - balance.capacity[node]) / (last - first);
        if self.retreats[node] > 0 { BRIEFLY } else { part.clamp(BRIEFLY, 1.0) }
    }

    /// The changes that would take back what the last solve shows to be wrong, and let nodes drain.
    fn retreats_among(&self, balance: &Balance, nodes: &[usize]) -> Vec<PhaseChange> {
        let nodes = nodes.iter().copied().filter(|&node| self.retreats[node] < MOST_RETREATS);
        nodes.filter_map(|node| Some((node, self.better_phase(balance, node)?))).collect()
    }

    fn retreat(&mut self, balance: &mut Balance, changes: &[PhaseChange]) {
        for &(node, (phase, region)) in changes {
            self.retreats[node] += 1;
            (balance.phases[node], balance.regions[node]) = (phase, region);
            balance.resin[node] = balance.resin[node].min(balance.capacity[node]);
        }
    }

    /// The phase that would suit a node's pressure better than its own, with its region then.
    #[inline]
    fn better_phase(&self, balance: &Balance, node: usize) -> Option<(Phase, u32)> {
        let (pressure, region) = (balance.pressure[node], balance.regions[node]);
        let slack = PRESSURE_ROUNDING * balance.scale;
        let around = || balance.network.around(node).map(|(other, _)| other);
        let is_dry = |node: usize| balance.phases[node].is_dry();
        let phase = match balance.phases[node] {
            Phase::Empty => {
                // Behind a receding front, resin leaves with its neighbour's.
                let receding = around().any(|other| balance.was_full[other] && is_dry(other));
                let alone = !around().any(|other| balance.flows.share[other] > 0.0)
                    && !balance.was_full[node];
                (alone || (pressure > balance.air_at(node) + slack && !receding))
                    .then_some(Phase::Air)
            }
            Phase::Bleeding(_)
                if balance.port_inflow(node) * balance.dt
                    > RESIN_ROUNDING * balance.capacity[node] =>
            {
                match balance.was_full[node] {
                    true => self.drains.then_some(Phase::Full),
                    // A vent that holds resin back can be above the air, and then feeds its neighbours.
                    false if pressure > balance.air_at(node) + slack => Some(Phase::Full),
                    false => Some(Phase::Air),
                }
            }
            Phase::Full => {
                if let Some(vent) = balance.start.outlet(node)
                    && pressure > balance.outlets.pressure[vent as usize] + slack
                {
                    Some(Phase::Bleeding(vent))
                } else if !balance.was_full[node] {
                    (pressure < balance.air_at(node) - slack).then_some(Phase::Air)
                } else if self.drains {
                    // A pocket gains one layer in a step. A finger of air would run on without end.
                    let is_spent = |other: usize| {
                        let region = &balance.start.air.regions[balance.regions[other] as usize];
                        balance.was_full[other] && region.trapped_at.is_some()
                    };
                    let draws_air = |&other: &usize| {
                        balance.phases[other] == Phase::Empty
                            && !is_spent(other)
                            && pressure < balance.air_at(other) - slack
                    };
                    return around()
                        .find(draws_air)
                        .map(|other| (Phase::Air, balance.regions[other]));
                } else {
                    None
                }
            }
            _ => None,
        };
        phase.map(|phase| (phase, region))
    }
}
