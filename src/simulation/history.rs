//! What the gates, vents and sensors read.

use super::summary::{Port, Range};
use crate::case::model::Side;
use crate::fill::{PortTimes, Reading, State};
use crate::heat::Heat;

/// The readings at one time. The lists are in the order of the case.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Readings {
    /// The time since the start of the run.
    pub time: f64,
    /// Resin volume over pore volume.
    pub filled_fraction: f64,
    /// The pressure above ambient, summed over the part's area, in N.
    pub clamping_force: f64,
    /// Each gate.
    pub gates: Vec<Port>,
    /// Each vent.
    pub vents: Vec<Port>,
    /// The pressure at each sensor.
    pub sensors: Vec<f64>,
    /// The temperature at each sensor: at mid-thickness, or in the face that is its `side`. It is empty
    /// without heat transfer.
    pub sensor_temperatures: Vec<f64>,
    /// The highest temperature in the mould, with heat transfer.
    pub max_temperature: Option<f64>,
    /// The range of the cure in the part, with heat transfer and kinetics, once it has resin.
    pub cure: Option<Range>,
}

impl Readings {
    /// `areas` has each vertex's share of the part's area.
    pub(super) fn new(state: &State, pressure: &[f64], areas: &[f64], heat: Option<&Heat>) -> Self {
        let model = &state.network.model;
        let (gates, vents) = ports(state, Some(pressure));
        let on_top = |vertex: usize| pressure[state.network.node_on(vertex, Side::Top)];
        let above_ambient =
            areas.iter().enumerate().map(|(v, area)| area * (on_top(v) - model.cavity.ambient));
        let reading = |sensor: usize| {
            state
                .network
                .sensor_nodes(sensor)
                .iter()
                .map(|&(node, weight)| weight * pressure[node])
                .sum()
        };
        let temperatures = heat.into_iter().flat_map(|heat| {
            model.sensors.iter().map(|sensor| {
                let corners = model.mesh.surface.triangles[sensor.spot.triangle].into_iter();
                corners
                    .zip(sensor.spot.weights)
                    .map(|(v, weight)| weight * heat.temperature_at(state, v, sensor.side))
                    .sum()
            })
        });
        Self {
            sensor_temperatures: temperatures.collect(),
            max_temperature: heat.map(Heat::hottest),
            cure: heat.and_then(|heat| heat.cure_range(state)).map(|[min, max]| Range { min, max }),
            time: state.time,
            filled_fraction: state.filled_fraction(),
            clamping_force: above_ambient.sum(),
            gates,
            vents,
            sensors: (0..model.sensors.len()).map(reading).collect(),
        }
    }
}

/// The gates' and the vents' readings. One that is shut reads `pressure` beside it.
pub(super) fn ports(state: &State, pressure: Option<&[f64]>) -> (Vec<Port>, Vec<Port>) {
    let port = |reading: Reading, times: PortTimes, open: bool, nodes: &[usize]| {
        let beside =
            |pressure: &[f64]| nodes.iter().map(|&n| pressure[n]).sum::<f64>() / nodes.len() as f64;
        Port {
            volume: reading.volume,
            peak_volume: reading.volume,
            mass: state.network.model.resin.density.map(|density| density * reading.volume),
            pressure: pressure.filter(|_| !open).map_or(reading.pressure, beside),
            flow_rate: reading.flow_rate + 0.0,
            opened_at: times.opened_at,
            closed_at: times.closed_at,
            arrival_time: None,
        }
    };
    let gates = state.gates.iter().enumerate().map(|(index, gate)| {
        let inlets: Vec<usize> = state.network.inlets(index).collect();
        let arrivals =
            inlets.iter().map(|&node| state.arrived_at[node]).filter(|time| !time.is_nan());
        let arrival_time = arrivals.reduce(f64::min);
        let port = port(gate.reading, state.gate_times(index), gate.tied, &inlets);
        Port { arrival_time, peak_volume: gate.peak_volume(), ..port }
    });
    let vents = state.vents.iter().enumerate().map(|(index, vent)| {
        let (times, nodes) =
            (state.vent_times(index), &Vec::from_iter(state.network.vent_volumes(index)));
        let reading = Reading { volume: vent.reading.volume - vent.in_hose(), ..vent.reading };
        Port { arrival_time: vent.reached_at, ..port(reading, times, vent.open, nodes) }
    });
    (gates.collect(), vents.collect())
}

/// Each vertex's share of the part's area.
pub(super) fn vertex_areas(state: &State) -> Vec<f64> {
    let surface = state.network.base();
    let mut areas = vec![0.0; surface.nodes.len()];
    for (t, nodes) in surface.triangles.iter().enumerate() {
        let third = surface.area(t) / 3.0;
        nodes.iter().for_each(|&node| areas[node] += third);
    }
    areas
}
