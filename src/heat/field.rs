//! The temperature and the cure of every slice, and what is read from them.

use std::sync::Arc;

use super::body::Body;
use super::ledger::Ledger;
use crate::case::model::Heating;
use crate::case::model::Side;
use crate::fill::State;

/// The part can be demoulded at this cure, unless the case states another.
const DEMOULD_CURE: f64 = 0.9;

/// A slice is never thicker than this many times fresh resin, nor thinner than one over it. Gelled
/// slices then still share out whatever flow is left.
pub(super) const THICKEST: f64 = 1e9;

/// The first step of the fill is no longer than this, in seconds, and each may be so many times the last.
pub(super) const FIRST_STEP: f64 = 0.05;
pub(super) const MOST_GROWTH: f64 = 3.0;

/// A cure that has not come in this many seconds, which is over a year, never will.
pub(super) const FOR_EVER: f64 = 4e7;

/// The balance is judged against no less heat than would warm the part by this much, in kelvin.
const LEAST_JUDGED: f64 = 1e-3;

/// The highest temperature so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Peak {
    pub temperature: f64,
    pub vertex: usize,
    pub time: f64,
}

/// What is known of one vertex, beside its slices.
#[derive(Debug, Clone, Copy)]
pub(super) struct Vertex {
    /// The cure of the first resin to reach it. That is older than the rest, and gels first.
    pub lead: f64,
    /// The resin that it has passed on since then.
    pub(super) passed_on: f64,
    /// The step that its next soak tries.
    pub(super) pace: f64,
    pub(super) peak: f64,
    /// When its resin had all reached the cure for demoulding.
    pub(super) cured_at: Option<f64>,
    /// Whether the present step has flushed it.
    pub(super) is_flushed: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Heat {
    pub(super) body: Arc<Body>,
    pub(super) time: f64,
    /// By slice: the temperature, the cure, how fast that last grew, and its width times its fluidity
    /// over that of fresh resin at the reference temperature.
    pub(super) temperature: Vec<f64>,
    pub(super) cure: Vec<f64>,
    pub(super) rates: Vec<f64>,
    pub(super) fluidity: Vec<f64>,
    /// The resin at each node.
    pub(super) held: Vec<f64>,
    /// The logarithm of each node's viscosity over that of fresh resin, and how fast that grew in the
    /// last step. The second is NaN if it had no resin before.
    pub(super) thickening: Vec<[f64; 2]>,
    pub(super) vertices: Vec<Vertex>,
    pub peak: Peak,
    /// When resin first gelled, if any has.
    pub gelled_at: Option<f64>,
    pub(super) ledger: Ledger,
    /// The longest that the next step should be.
    pub(super) longest: f64,
}

impl Heat {
    /// The dry preform of a mould, if it has heat transfer.
    pub fn new(state: &State) -> Option<Self> {
        let network = &state.network;
        let body = Arc::new(Body::new(Arc::clone(network), network.model.heating.clone()?));
        let each_slice = |node: usize| {
            std::iter::repeat_n(body.preform_temperature(node), body.within(node).len())
        };
        let temperature: Vec<f64> = (0..network.size()).flat_map(each_slice).collect();
        let initial_cure = body.heating.kinetics.map_or(0.0, |kinetics| kinetics.initial_cure);
        let vertex = |column: &[f64]| Vertex {
            lead: initial_cure,
            passed_on: 0.0,
            pace: FIRST_STEP,
            peak: column.iter().copied().fold(0.0, f64::max),
            cured_at: None,
            is_flushed: false,
        };
        let vertices: Vec<Vertex> = temperature.chunks(body.slices).map(vertex).collect();
        let hottest =
            (0..vertices.len()).min_by(|&a, &b| vertices[b].peak.total_cmp(&vertices[a].peak))?;
        let mut heat = Self {
            time: 0.0,
            cure: vec![initial_cure; temperature.len()],
            rates: vec![0.0; temperature.len()],
            fluidity: body.widths.repeat(body.vertices()),
            held: vec![0.0; network.size()],
            thickening: vec![[0.0, f64::NAN]; network.size()],
            peak: Peak { temperature: vertices[hottest].peak, vertex: hottest, time: 0.0 },
            gelled_at: None,
            ledger: Ledger::default(),
            longest: FIRST_STEP,
            temperature,
            vertices,
            body,
        };
        heat.ledger.at_start = heat.stored();
        Some(heat)
    }

    pub fn heating(&self) -> &Heating {
        &self.body.heating
    }

    /// The latest that the next step of the fill should end.
    pub fn horizon(&self) -> f64 {
        (self.time + self.longest).min(self.heating().next_knot(self.time))
    }

    /// The mean temperature of each node.
    pub fn node_temperatures(&self) -> Vec<f64> {
        (0..self.held.len())
            .map(|node| self.body.mean(&self.temperature, self.body.of_node(node)))
            .collect()
    }

    /// The mean cure of each node, if the resin has kinetics. It is NaN where there is no resin.
    pub fn node_cures(&self) -> Option<Vec<f64>> {
        let of = |node: usize| {
            if self.held[node] > 0.0 {
                self.body.mean(&self.cure, self.body.of_node(node))
            } else {
                f64::NAN
            }
        };
        self.heating().kinetics.map(|_| (0..self.held.len()).map(of).collect())
    }

    /// The viscosity at a node over that which the model's resin would have there.
    pub fn thickening_at(&self, node: usize) -> f64 {
        self.thickening[node][0].exp()
    }

    /// The highest temperature that each column has had.
    pub fn peaks(&self) -> Vec<f64> {
        self.vertices.iter().map(|vertex| vertex.peak).collect()
    }

    /// The highest temperature of any slice now.
    pub fn hottest(&self) -> f64 {
        self.temperature.iter().copied().fold(0.0, f64::max)
    }

    /// The temperature at a vertex: in the face on a `side`, or else half-way through.
    pub fn temperature_at(&self, state: &State, vertex: usize, side: Option<Side>) -> f64 {
        let Some(side) = side else { return self.body.at_middle(&self.temperature, vertex) };
        self.body.in_faces(&self.temperature, &state.capacity, vertex, self.time)
            [usize::from(side == Side::Top)]
    }

    pub(super) fn cure_range_at(
        &self,
        vertex: usize,
        counts: impl Fn(usize) -> bool,
    ) -> Option<[f64; 2]> {
        let nodes = self.body.network.nodes_at(vertex).filter(|&node| counts(node));
        let cures = nodes.flat_map(|node| &self.cure[self.body.of_node(node)]);
        cures
            .map(|&cure| [cure; 2])
            .reduce(|[least, most], [cure, _]| [least.min(cure), most.max(cure)])
    }

    /// Whether the resin at a node is the part's, and enough to judge its cure by.
    fn is_judged(&self, state: &State, node: usize) -> bool {
        let (network, model) = (&state.network, &state.network.model);
        self.held[node] >= 0.5 * state.capacity[node]
            && network.zones_at(node).any(|zone| !model.zones[zone].scrap)
    }

    /// The least and the greatest cure in the part, if it has resin and that has kinetics.
    pub fn cure_range(&self, state: &State) -> Option<[f64; 2]> {
        self.heating().kinetics?;
        let ranges = (0..self.vertices.len())
            .filter_map(|v| self.cure_range_at(v, |node| self.is_judged(state, node)));
        ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The cure at which the part can be demoulded.
    pub fn demould_cure(&self) -> f64 {
        self.heating().stop_cure.unwrap_or(DEMOULD_CURE)
    }

    /// When all the part's resin had that cure, if it has and filling has ended.
    pub fn demould_time(&self, state: &State) -> Option<f64> {
        let ended_at = state.ended_at.filter(|_| self.heating().kinetics.is_some())?;
        let mut judged =
            (0..self.held.len()).filter(|&node| self.is_judged(state, node)).peekable();
        judged.peek()?;
        judged.try_fold(ended_at, |latest, node| {
            Some(latest.max(self.vertices[state.network.vertex_of(node)].cured_at?))
        })
    }

    /// Whether the run has yet to reach the cure that its case states, and may still do so.
    pub fn awaits_cure(&self, state: &State) -> bool {
        self.heating().stop_cure.is_some()
            && self.demould_time(state).is_none()
            && (state.ended_at.is_none()
                || (self.time < FOR_EVER && self.cure_range(state).is_some()))
    }

    /// The heat that warms a node's fibre and resin by one kelvin.
    fn capacity(&self, node: usize) -> f64 {
        self.body.fibre_capacity(node) + self.heating().resin_capacity * self.held[node]
    }

    /// The heat in the part, from the reference temperature.
    fn stored(&self) -> f64 {
        let (body, heating) = (&*self.body, self.heating());
        let of_node = |node: usize| {
            let excess =
                body.mean(&self.temperature, body.of_node(node)) - heating.reference_temperature;
            self.capacity(node) * excess
        };
        (0..self.held.len()).map(of_node).sum()
    }

    /// The heat that is not accounted for, as a part of all that has been stored, made or passed.
    pub fn imbalance(&self) -> f64 {
        let Ledger { at_start, entered, left, gains } = self.ledger;
        let terms = [at_start, entered, -left, gains.from_mould, gains.from_cure, -self.stored()];
        let least =
            LEAST_JUDGED * (0..self.held.len()).map(|node| self.capacity(node)).sum::<f64>();
        terms.iter().sum::<f64>().abs()
            / terms.iter().fold(least, |most, term| most.max(term.abs()))
    }
}
