//! Chooses the length of each step from an estimate of its error.

use super::balance::{Balance, Pocket};
use super::cuts::Cuts;
use super::forecast::{Forecast, Trend};
use crate::fill::rheology::{Rheology, Variation};
use crate::fill::state::{Phase, State};

/// The part of the fill time that an exact step may take, over the root of the tolerance. The
/// times of the events in it are good to a quarter of its length.
const EXACT_STEP: f64 = 0.5;

/// A step aims at this part of the length that its error allows, so that few are taken again.
pub(super) const SAFETY: f64 = 0.9;

/// The next step is no shorter than this part of one that was accepted.
const MOST_SHRINKAGE: f64 = 0.3;

/// The next step is no longer than this many times the last, which keeps a bag's formula stable.
const MOST_GROWTH: f64 = 2.0;

/// The same for exact steps, which cannot be unstable.
const MOST_EXACT_GROWTH: f64 = 4.0;

/// A ratio of times that is as good as endless, and still keeps them finite.
const ENDLESS: f64 = 1e6;

/// The fill time that sizes an exact step is at most this many times what the present flow gives. The
/// part may be wet, or the run be stopped, long before the whole mould is full.
const MOST_SLOWING: f64 = 4.0;

/// The error of a step over what it differs by from the last step's rates: the usual half for the
/// backward Euler method, and a tenth of that where a bag alone is followed to second order.
const FIRST_ORDER_ERROR: f64 = 0.5;
const SECOND_ORDER_ERROR: f64 = 0.05;

/// In one step, the mould's resin or a pocket's air may change by this part of its volume, over the
/// root of the tolerance. That is 5% by default.
const MOST_CHANGE: f64 = 1.5;

/// A pocket whose pressure does not lag may change by this many times as much, since its error is of
/// the second order.
const MOST_SQUEEZE: f64 = 5.0;

/// Any pocket may change by this part of the resin that a step may misplace, so that a speck of air
/// does not set the pace of the whole mould.
const SPECK: f64 = 0.05;

/// In one step, a pocket may move by this part of a layer of nodes. Any more outruns the active set.
const MOST_DRIFT: f64 = 0.25;

/// A pocket that has just lost this part of its volume is taken not to have settled, which spares
/// the solves that would tell.
const STILL_SQUEEZED: f64 = 0.02;

/// What the last step says about the next.
#[derive(Debug, Clone)]
pub(in crate::fill) struct StepSize {
    /// The length to try.
    pub dt: f64,
    /// The most to try, while steps close in on an event that a longer one has shown to be near.
    pub near_event: f64,
    pub(super) cuts: Cuts,
    /// When the last step began.
    since: f64,
    /// How long it was.
    last: f64,
    /// The mean rate at which each node gained resin in it.
    gain: Vec<f64>,
    /// Whether the last step was [exact](Balance::is_exact).
    pub was_exact: bool,
    /// The pockets that it squeezed so much that they cannot have settled yet.
    pub squeezed: Vec<usize>,
    /// Whether a pocket reached a vent in it. Its rates then say nothing of the free air.
    pub has_freed_air: bool,
    /// A time before which the mould will not be full, if one is known.
    fill_time: Option<f64>,
    pub(super) forecast: Forecast,
    /// The flow through each node, where the resin may gel at some nodes and not at others.
    throughflow: Option<Vec<f64>>,
}

impl StepSize {
    /// A cautious start, from a balance with the front held still.
    pub fn probed(probe: &Balance, fill_time: Option<f64>) -> Self {
        let front = || {
            (0..probe.resin.len())
                .filter(|&n| probe.phases[n] == Phase::Air && probe.flows.inflow[n] != 0.0)
        };
        let flow: f64 = front().map(|node| probe.flows.inflow[node].abs()).sum();
        let half_layer = 0.5 * front().map(|node| probe.capacity[node]).sum::<f64>() / flow;
        let longest =
            if probe.network.is_bagged() || flow == 0.0 { 1.0 } else { ENDLESS } * probe.dt;
        // Pockets that hardly move give a long half layer, in which they may have settled long since.
        let settling = probe.network.model.tolerance.sqrt() * probe.start.time;
        let longest = if probe.air.pockets.is_empty() {
            longest
        } else {
            longest.min(settling.max(probe.dt))
        };
        let forecast = Forecast { inflows: Vec::new(), trend: Trend::new(probe) };
        Self { dt: longest.min(half_layer), fill_time, forecast, ..Self::of(probe) }
    }

    fn of(balance: &Balance) -> Self {
        let gains = balance.resin.iter().zip(&balance.start.resin);
        let gain = gains.map(|(after, before)| (after - before) / balance.dt).collect();
        let is_squeezed = |p: &&Pocket| p.last_volume < (1.0 - STILL_SQUEEZED) * p.first_volume;
        Self {
            dt: balance.dt,
            near_event: f64::INFINITY,
            cuts: Cuts::default(),
            since: balance.start.time,
            last: balance.dt,
            gain,
            forecast: Forecast::new(balance),
            was_exact: balance.is_exact(),
            squeezed: balance.air.pockets.iter().filter(is_squeezed).map(|p| p.region).collect(),
            has_freed_air: false,
            fill_time: None,
            throughflow: varies_in_space(balance).then(|| throughflow(balance)),
        }
    }

    /// The size to follow a step that was `overrun` times as long as it should have been, and
    /// `by_error` times as long as its error alone allowed.
    pub fn after(&self, balance: &Balance, [overrun, by_error]: [f64; 2]) -> Self {
        // A step that something else cut short says nothing against the length that was planned.
        let planned = if overrun < SAFETY { self.dt.min(balance.dt / by_error) } else { 0.0 };
        let most_growth = if balance.is_exact() { MOST_EXACT_GROWTH } else { MOST_GROWTH };
        let dt = (balance.dt * (SAFETY / overrun).clamp(MOST_SHRINKAGE, most_growth)).max(planned);
        Self { dt, fill_time: self.fill_time, ..Self::of(balance) }
    }

    /// The mean rate at which the last step filled the free air of each piece, and the room left.
    pub fn free_air(&self, state: &State, dry_at_start: impl Fn(usize) -> bool) -> Vec<[f64; 2]> {
        let mut pieces = vec![[0.0; 2]; state.air.pieces()];
        for node in (0..self.gain.len()).filter(|&node| !state.air.is_trapped(node)) {
            let [rate, room] = &mut pieces[state.air.piece_of(node)];
            if !state.air.is_full(node) {
                *room += state.capacity[node] - state.resin[node];
            }
            if dry_at_start(node) {
                *rate += self.gain[node];
            }
        }
        pieces
    }

    /// The longest step in which little resin flows through nodes after they have gelled. Within a
    /// step, a node that gels only slows the flow, where in truth it stops it.
    pub fn until_gel(&self, state: &State, rheology: &dyn Rheology) -> f64 {
        let Some(throughflow) = &self.throughflow else { return f64::INFINITY };
        let waits = throughflow
            .iter()
            .enumerate()
            .map(|(n, &flow)| (rheology.gels_at(n) - state.time, flow));
        let mut gelling: Vec<_> = waits.filter(|&(wait, _)| 0.0 < wait && wait < self.dt).collect();
        gelling.sort_by(|a, b| a.0.total_cmp(&b.0));
        // By a time t, the nodes that gel before it pass Σ flow × (t - wait) too much.
        let (mut flow, mut moment, mut longest) = (0.0, state.allowed_error(), f64::INFINITY);
        for (wait, own_flow) in gelling {
            if wait < longest {
                (flow, moment) = (flow + own_flow, moment + own_flow * wait);
                longest = moment / flow;
            }
        }
        longest
    }

    /// A time before which the mould will not be full.
    pub fn least_fill_time(&self) -> f64 {
        self.fill_time.unwrap_or(0.0)
    }

    /// Whether a node was not full when the last step began.
    pub fn was_dry(&self, state: &State, node: usize) -> bool {
        !state.air.is_full(node) || state.full_at[node] > self.since
    }

    /// The rate of filling at the start of a step, from its mean and the last one's.
    pub fn rate_between(&self, mean: f64, dt: f64) -> f64 {
        let last: f64 = self.gain.iter().sum();
        (last * dt + mean * self.last) / (dt + self.last)
    }

    /// How many times as long as it should be a solved step is.
    pub fn overrun(&self, balance: &Balance) -> f64 {
        let (state, tolerance) = (balance.start, balance.network.model.tolerance);
        let gains = balance.resin.iter().zip(&state.resin).map(|(after, before)| after - before);
        let (gained, pores) = (gains.sum::<f64>(), state.pore_volume());
        if balance.is_exact() {
            let room = pores - state.resin_volume() - gained;
            let at_this_rate = state.time + balance.dt * (1.0 + room / gained).clamp(1.0, ENDLESS);
            let fill_time = self.least_fill_time().clamp(at_this_rate, MOST_SLOWING * at_this_rate);
            return balance.dt / (EXACT_STEP * tolerance.sqrt() * fill_time);
        }
        let most_change = MOST_CHANGE * tolerance.sqrt();
        (self.error(balance) / state.allowed_error())
            .sqrt()
            .max(gained / (most_change * pores))
            .max(pockets_overrun(balance, most_change))
            .max(hoses_overrun(balance, most_change))
    }

    /// The resin that a step has misplaced. That goes by what it differs by from going on at the
    /// last step's rates: in the total volume, and in what a bag stores at each node.
    fn error(&self, balance: &Balance) -> f64 {
        let (mut total, mut stored) = (0.0, 0.0);
        for (node, rate) in self.gain.iter().enumerate() {
            let difference = balance.resin[node] - balance.start.resin[node] - rate * balance.dt;
            total += difference;
            if !self.was_dry(balance.start, node) && balance.phases[node] == Phase::Full {
                stored += difference.abs();
            }
        }
        let is_second_order = balance.network.is_bagged() && !varies_in_space(balance);
        // The rates are those of the steps' middles, which are nearer together after a short step.
        let spacing = 2.0 * balance.dt / (balance.dt + self.last);
        spacing
            * (total.abs() + stored)
            * if is_second_order { SECOND_ORDER_ERROR } else { FIRST_ORDER_ERROR }
    }
}

/// How many times too far a step has squeezed or moved any pocket.
fn pockets_overrun(balance: &Balance, most_change: f64) -> f64 {
    let state = balance.start;
    // The resin that has left each region's nodes, and the pores of those on its front.
    let mut drifts = vec![[0.0; 2]; state.air.regions.len()];
    for node in state.air.front().filter(|&node| state.air.is_trapped(node)) {
        let [lost, front] = &mut drifts[state.air.region[node] as usize];
        *lost += (state.resin[node] - balance.resin[node]).max(0.0);
        *front += state.capacity[node];
    }
    let overruns = balance.air.pockets.iter().map(|pocket| {
        let (air, [lost, front]) = (pocket.first_volume, drifts[pocket.region]);
        let change = (pocket.last_volume - air).abs();
        // A stiff pocket is at its mean pressure, and so lags by half of the step.
        let lag = (2.0 * pocket.weight - 1.0) * change;
        let by_lag = lag / (most_change * air).max(state.allowed_error());
        let by_drift = if front > 0.0 { lost / (MOST_DRIFT * front) } else { 0.0 };
        by_lag
            .max(change / (MOST_SQUEEZE * most_change * air).max(SPECK * state.allowed_error()))
            .max(by_drift)
    });
    overruns.fold(0.0, f64::max)
}

/// How many times too far a step has filled the hose of any vent, whose resistance it takes as steady.
fn hoses_overrun(balance: &Balance, most_change: f64) -> f64 {
    let vents = balance.start.vents.iter().enumerate();
    let filling =
        vents.filter(|(_, vent)| vent.reached_at.is_some() && vent.in_hose() < vent.line.volume());
    let mut flows = None;
    let overruns = filling.map(|(index, vent)| {
        let passed = flows.get_or_insert_with(|| balance.port_flows().1)[index] * balance.dt;
        passed / (most_change * vent.line.volume())
    });
    overruns.fold(0.0, f64::max)
}

fn varies_in_space(balance: &Balance) -> bool {
    balance.mobility.changing().map(Rheology::variation) == Some(Variation::InTimeAndSpace)
}

/// The flow through each node: the mean of what comes in and what goes out.
fn throughflow(balance: &Balance) -> Vec<f64> {
    let network = balance.network;
    let mut throughflow = vec![0.0; network.full_size()];
    for (&ends, &conductance) in network.links.iter().zip(&balance.flows.links) {
        let flow = network.flow(conductance, ends, &balance.pressure, &balance.flows.share);
        ends.into_iter().for_each(|node| throughflow[node] += 0.5 * flow.abs());
    }
    throughflow.truncate(network.size());
    throughflow
}
