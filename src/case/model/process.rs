//! Gates, vents, runners and sensors.

use std::f64::consts::PI;

use glam::DVec3;

use super::{Schedule, Side};
use crate::mesh::{Spot, Surface};

#[derive(Debug, Clone)]
pub(crate) struct Gate {
    pub name: String,
    /// The nodes that it covers, which no other gate or vent has. A hole may cover none.
    pub nodes: Vec<usize>,
    /// The face that it is in, unless it takes the whole thickness.
    pub side: Option<Side>,
    /// Its true place and size, if it has a diameter.
    pub hole: Option<Hole>,
    /// Its pressures are those on the pot.
    pub drive: Drive,
    pub line: Line,
    /// When its resin was mixed, if that is mixed in batches.
    pub mixed_at: MixedAt,
    pub switching: Switching,
}

impl Gate {
    pub fn centre(&self, surface: &Surface) -> DVec3 {
        self.hole
            .map_or_else(|| mean_position(surface, &self.nodes), |hole| surface.point(hole.centre))
    }

    /// The highest pressure that is set at it, with its pot's head, unless it sets a flow rate.
    pub fn peak_pressure(&self) -> Option<f64> {
        match &self.drive {
            Drive::Pressure(pressure) => Some(pressure.peak_from(0.0) + self.line.head),
            Drive::FlowRate { .. } => None,
        }
    }
}

pub(crate) fn mean_position(surface: &Surface, nodes: &[usize]) -> DVec3 {
    nodes.iter().map(|&node| surface.nodes[node]).sum::<DVec3>() / nodes.len() as f64
}

/// What lies between a port and its pot.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Line {
    pub hose: Option<Hose>,
    /// The pressure of the resin's weight from the pot's level down to the port, in Pa.
    pub head: f64,
}

impl Line {
    /// The resin that its hose holds when full.
    pub fn volume(&self) -> f64 {
        self.hose.map_or(0.0, Hose::volume)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Hose {
    pub length: f64,
    pub diameter: f64,
}

impl Hose {
    pub fn volume(self) -> f64 {
        0.25 * PI * self.diameter.powi(2) * self.length
    }

    /// The fall in pressure over the flow rate and the viscosity, by Hagen and Poiseuille's law.
    pub fn resistance(self) -> f64 {
        128.0 * self.length / (PI * self.diameter.powi(4))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum MixedAt {
    Time(f64),
    /// When the gate first opens.
    Opening,
}

/// A round gate. It covers the nodes within `radius` of its centre.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hole {
    pub centre: Spot,
    pub radius: f64,
}

#[derive(Debug, Clone)]
pub(crate) enum Drive {
    Pressure(Schedule),
    FlowRate { rate: Schedule, max_pressure: Option<f64> },
}

#[derive(Debug, Clone)]
pub(crate) struct Vent {
    pub name: String,
    /// At least one.
    pub nodes: Vec<usize>,
    /// The face that it is in, unless it takes the whole thickness.
    pub side: Option<Side>,
    /// The pressure of the air in its catch pot.
    pub pressure: Schedule,
    /// Whether resin can leave by it. A membrane passes only air.
    pub bleeds: bool,
    pub line: Line,
    pub switching: Switching,
}

/// A port is open from its `open` trigger until its `close` trigger. Closing is for good, even
/// if it comes first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Switching {
    pub open: Trigger,
    pub close: Trigger,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Trigger {
    Never,
    Time(f64),
    /// `delay` after the fill passes a milestone.
    After {
        milestone: Milestone,
        delay: f64,
    },
    /// When resin reaches the vent itself.
    OnResin,
    /// When the mould has filled, as far as it will.
    OnFilled,
}

/// A point in the course of a fill that a port can wait for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Milestone {
    /// Resin reaches this sensor.
    Sensor(usize),
    /// Resin fills this part of all the pores.
    Filled(f64),
    /// This volume has come through all the gates together.
    Injected(f64),
}

impl Switching {
    /// The milestones that it waits for.
    pub fn milestones(self) -> impl Iterator<Item = Milestone> {
        [self.open, self.close].into_iter().filter_map(|trigger| match trigger {
            Trigger::After { milestone, .. } => Some(milestone),
            _ => None,
        })
    }
}

/// An open channel along pairs of nodes, each of which is an edge of the mesh or a line of a group.
#[derive(Debug, Clone)]
pub(crate) struct Runner {
    pub name: String,
    pub lines: Vec<[usize; 2]>,
    pub side: Side,
    /// Its true length over the length of `lines`, which may zigzag.
    pub stretch: f64,
    /// The area of its section, in m².
    pub area: f64,
    /// Flow rate × viscosity over pressure gradient, in m⁴.
    pub conductance: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Sensor {
    pub name: String,
    pub spot: Spot,
    /// Without one, it reads the resin in the bottom face, and the temperature at mid-thickness.
    pub side: Option<Side>,
}
