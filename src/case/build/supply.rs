//! How resin comes to a gate, and leaves a vent: drives, hoses, pots and buckets.

use glam::DVec3;

use super::checks::{Checked, both, missing, within};
use super::schedules::Schedules;
use crate::InputError;
use crate::case::file::{GateEntry, HoseTable, Mixed, OverTime};
use crate::case::model::{
    Cavity, Drive, Gate, Hose, Line, MixedAt, Mixing, Resin, Schedule, Trigger,
};
use crate::case::quantity::Coordinate;
use crate::case::quantity::kinds::FlowRate;
use crate::case::words::figure;

/// Two pressures that differ by this part are one, written in two units.
const SAME_PRESSURE: f64 = 1e-12;

/// What the supplies of all the ports depend on.
pub(super) struct Surroundings<'a> {
    pub resin: &'a Resin,
    pub cavity: &'a Cavity,
    /// The mesh's unit, in metres.
    pub scale: f64,
    pub schedules: Schedules<'a>,
}

impl Surroundings<'_> {
    pub fn drive(&self, entry: &GateEntry) -> Checked<Drive> {
        let max_pressure = entry.max_pressure.map(|pressure| pressure.si);
        match (&entry.pressure, &entry.flow_rate) {
            (Some(_), None) if max_pressure.is_some() => Err(both("pressure", "max_pressure")),
            (Some(pressure), None) => {
                self.schedules.of("time", pressure).map(Drive::Pressure).map_err(within("pressure"))
            }
            (None, Some(rate)) => {
                let rate = self.flow_rate(rate).map_err(within("flow_rate"))?;
                Ok(Drive::FlowRate { rate, max_pressure })
            }
            (Some(_), Some(_)) => Err(both("pressure", "flow_rate")),
            (None, None) => Err(missing(
                "pressure",
                "pressure = \"2 barg\" or flow_rate = \"100 mL/min\", with your values",
            )),
        }
    }

    fn flow_rate(&self, given: &OverTime<FlowRate>) -> Checked<Schedule> {
        let rate = self.schedules.of("time", given)?;
        if rate.peak_from(0.0) == 0.0 {
            let fix = "give a flow rate above zero; open = \"never\" keeps a gate shut";
            return Err(InputError::new("the flow rate is always zero", fix));
        }
        Ok(rate)
    }

    /// The line between a port with this `centre` and its pot.
    pub fn line(
        &self,
        hose: Option<&HoseTable>,
        pot_level: Option<Coordinate>,
        centre: DVec3,
    ) -> Checked<Line> {
        let hose = hose.map(|hose| Hose { length: hose.length.si, diameter: hose.diameter.si });
        let Some(level) = pot_level else { return Ok(Line { hose, head: 0.0 }) };
        let gravity = self.cavity.gravity;
        let Some(density) = self.resin.density.filter(|_| gravity != DVec3::ZERO) else {
            let fix = "add cavity.gravity, such as [0, 0, -9.81], and resin.density";
            return Err(
                InputError::new("a pot's level means nothing without gravity", fix).at("pot_level")
            );
        };
        let level = level.in_mesh_unit(self.scale) * self.scale;
        Ok(Line { hose, head: density * (gravity.length() * level + gravity.dot(centre)) })
    }

    /// When the resin was mixed, for a gate with this `open` trigger.
    pub fn mixed_at(&self, entry: &GateEntry, open: Trigger) -> Checked<MixedAt> {
        let refuse = |cause: String, fix| Err(InputError::new(cause, fix).at("mixed_at"));
        match (&entry.mixed_at, open) {
            (None, _) => Ok(MixedAt::Time(0.0)),
            _ if self.resin.mixing == Mixing::Inline => refuse(
                "resin that is mixed in line is always fresh, so it has no mixed_at".into(),
                "set resin.mixing = \"batch\", or leave mixed_at out",
            ),
            (Some(Mixed::Time(mixed)), Trigger::Time(opens)) if opens < mixed.si => refuse(
                format!(
                    "the gate opens at {} s, before its resin is mixed at {} s",
                    figure(opens),
                    figure(mixed.si)
                ),
                "give it a later `open`, or set mixed_at = \"on_open\"",
            ),
            (Some(Mixed::Time(mixed)), _) => Ok(MixedAt::Time(mixed.si)),
            (Some(Mixed::Event(_)), _) => Ok(MixedAt::Opening),
        }
    }
}

/// Sees that a gate can overcome the pressure of the `air`.
pub(super) fn check_drive(gate: &Gate, air: f64) -> Checked<()> {
    let (on_pot, key) = match gate.drive {
        Drive::Pressure(ref pressure) => (pressure.peak_from(0.0), "pressure"),
        Drive::FlowRate { max_pressure, .. } => {
            (max_pressure.unwrap_or(f64::INFINITY), "max_pressure")
        }
    };
    let (overcomes, head) =
        (|pressure: f64| pressure > air * (1.0 + SAME_PRESSURE), gate.line.head);
    if overcomes(on_pot + head) {
        return Ok(());
    }
    if overcomes(on_pot) {
        let cause = format!(
            "the pot is too low: lifting the resin to the gate takes {} Pa, and the pressure on the \
             pot is at most {} Pa above the air's",
            -head.round(),
            (on_pot - air).round()
        );
        let fix = "raise the pot or its pressure; a bare pot_level is in the mesh's unit";
        return Err(InputError::new(cause, fix).at("pot_level"));
    }
    let cause = format!(
        "the gate's pressure, {} Pa at most, never rises above the air's, {} Pa",
        (on_pot + head).round(),
        air.round()
    );
    let fix = "pressures are absolute: write a gauge pressure with barg, kPag or psig, as in \
               \"1 barg\", or lower cavity.pressure for a vacuum";
    Err(InputError::new(cause, fix).at(key))
}
