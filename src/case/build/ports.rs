//! Gates, vents and sensors: their nodes, drives and triggers.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::checks::{Checked, both, place, within};
use super::part::Part;
use super::schedules::Schedules;
use super::supply::{Surroundings, check_drive};
use crate::InputError;
use crate::case::file::{
    After, Either, Event, GateEntry, Moment, Place, SensorEntry, VentEntry, When,
};
use crate::case::model::{
    Cavity, Gate, Hole, Layering, Line, Milestone, Resin, Schedule, Sensor, Side, Switching,
    Trigger, Vent, mean_position,
};
use crate::case::words::{figure, point, unknown};

/// A sensor at a point, or at the node of its place that is nearest to the middle.
pub(super) fn sensor(entry: &SensorEntry, name: String, part: &Part) -> Checked<Sensor> {
    let at = match place(entry)? {
        Place::At(given) => part.position(given),
        place => {
            let nodes: Vec<DVec3> =
                part.nodes(place)?.iter().map(|&node| part.surface.nodes[node]).collect();
            let middle = nodes.iter().sum::<DVec3>() / nodes.len() as f64;
            nodes
                .into_iter()
                .min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))
                .unwrap_or(middle)
        }
    };
    let spot = part.spot(at).map_err(within("at"))?;
    Ok(Sensor { name, spot, side: entry.side })
}

/// Builds gates and vents, and sees that no node has two.
pub(super) struct Ports<'a> {
    part: &'a Part<'a>,
    sensors: &'a [Sensor],
    surroundings: Surroundings<'a>,
    /// The kind and name of each port so far.
    built: Vec<(&'static str, String)>,
    layering: Option<&'a Layering>,
    /// The port that has each face of a node.
    owners: FxHashMap<(usize, Side), usize>,
}

impl<'a> Ports<'a> {
    pub fn new(
        part: &'a Part,
        sensors: &'a [Sensor],
        resin: &'a Resin,
        cavity: &'a Cavity,
        layering: Option<&'a Layering>,
        schedules: Schedules<'a>,
    ) -> Self {
        let surroundings = Surroundings { resin, cavity, scale: part.scale, schedules };
        Self {
            part,
            sensors,
            surroundings,
            layering,
            built: Vec::new(),
            owners: FxHashMap::default(),
        }
    }

    pub fn vent(&mut self, entry: &VentEntry, name: String) -> Checked<Vent> {
        let place = place(entry)?;
        let (nodes, hole) = self.opening(place, entry.diameter.map(|diameter| diameter.si))?;
        let nodes = self
            .claim("vent", &name, self.footprint(&nodes, hole), entry.side)
            .map_err(within(place.key()))?;
        let switching = self.switching(&entry.open, &entry.close)?;
        let pressure = match &entry.pressure {
            Some(given) => {
                self.surroundings.schedules.of("time", given).map_err(within("pressure"))?
            }
            None => Schedule::constant(self.surroundings.cavity.pressure),
        };
        let centre = mean_position(self.part.surface, &nodes);
        let line = self.surroundings.line(entry.hose.as_ref(), entry.pot_level, centre)?;
        // Air follows the resin down a hose that falls, so that cannot draw as a siphon does.
        let line = Line { head: line.head.max(0.0), ..line };
        Ok(Vent {
            name,
            nodes,
            side: entry.side,
            pressure,
            bleeds: !entry.membrane,
            line,
            switching,
        })
    }

    /// `air` is the pressure that the gate must overcome.
    pub fn gate(&mut self, entry: &GateEntry, name: String, air: f64) -> Checked<Gate> {
        let place = place(entry)?;
        let (mut nodes, hole) = self.opening(place, entry.diameter.map(|diameter| diameter.si))?;
        let claimed = self
            .claim("gate", &name, self.footprint(&nodes, hole), entry.side)
            .map_err(within(place.key()))?;
        nodes.retain(|node| claimed.binary_search(node).is_ok());
        let switching = self.switching(&entry.open, &entry.close)?;
        if switching.close == Trigger::OnResin {
            let fix = "close a gate at a time, \"on_filled\", or by { sensor = \"NAME\" } or { filled = \"95%\" }";
            return Err(InputError::new("\"on_resin\" is for vents", fix).at("close"));
        }
        let (drive, mixed_at) =
            (self.surroundings.drive(entry)?, self.surroundings.mixed_at(entry, switching.open)?);
        let mut gate = Gate {
            name,
            nodes,
            side: entry.side,
            hole,
            drive,
            line: Line::default(),
            mixed_at,
            switching,
        };
        gate.line = self.surroundings.line(
            entry.hose.as_ref(),
            entry.pot_level,
            gate.centre(self.part.surface),
        )?;
        check_drive(&gate, air)?;
        Ok(gate)
    }

    /// The nodes of a port, and its hole if it has a diameter and is centred on the part.
    fn opening(&self, place: Place, diameter: Option<f64>) -> Checked<(Vec<usize>, Option<Hole>)> {
        let part = self.part;
        let Some(radius) = diameter.map(|diameter| 0.5 * diameter) else {
            return Ok((part.nodes(place)?, None));
        };
        let at = match place {
            Place::At(given) => part.position(given),
            _ => match part.nodes(place)?[..] {
                [node] => part.surface.nodes[node],
                ref nodes => {
                    let cause = format!(
                        "a diameter is for one point, but the {} holds {} nodes",
                        place.key(),
                        nodes.len()
                    );
                    return Err(InputError::new(
                        cause,
                        "leave the diameter out, or give each point its own entry",
                    )
                    .at("diameter"));
                }
            },
        };
        let covered = part.nodes_within(at, radius);
        if covered.len() == part.surface.nodes.len() {
            let cause = format!("a diameter of {} m covers the whole part", figure(2.0 * radius));
            return Err(InputError::new(
                cause,
                "a bare diameter is in metres: write it like \"12 mm\"",
            )
            .at("diameter"));
        }
        // Centred in a hole that the mesh already has, it is the rim of that hole.
        if !covered.is_empty()
            && part.surface.point(part.surface.nearest(at)).distance(at) > 0.5 * radius
        {
            return Ok((covered, None));
        }
        let centre = part.spot(at).map_err(within("at"))?;
        Ok((part.nodes_within(part.surface.point(centre), radius), Some(Hole { centre, radius })))
    }

    /// A port's nodes, or the nearest one for a hole between nodes.
    fn footprint(&self, nodes: &[usize], hole: Option<Hole>) -> Vec<usize> {
        match (nodes, hole) {
            ([], Some(hole)) => {
                vec![self.part.surface.nearest_node(self.part.surface.point(hole.centre))]
            }
            _ => nodes.to_vec(),
        }
    }

    /// The faces of a node that a port on this `side` takes. Where any material at the node does not
    /// resist, its two faces are one.
    fn faces(&self, node: usize, side: Option<Side>) -> Vec<(usize, Side)> {
        let resists = |layering: &Layering| layering.is_resolved(self.part.surface, node);
        match side.filter(|_| self.layering.is_some_and(resists)) {
            Some(side) => vec![(node, side)],
            None => vec![(node, Side::Bottom), (node, Side::Top)],
        }
    }

    /// Takes those of `nodes` that are free. Two ports of a kind may meet: the first keeps the node.
    fn claim(
        &mut self,
        kind: &'static str,
        name: &str,
        nodes: Vec<usize>,
        side: Option<Side>,
    ) -> Checked<Vec<usize>> {
        let owners = |node: usize| -> Vec<(usize, &(&str, String))> {
            let ports =
                self.faces(node, side).into_iter().filter_map(|face| self.owners.get(&face));
            ports.map(|&port| (node, &self.built[port])).collect()
        };
        let free: Vec<usize> = nodes.iter().copied().filter(|&n| owners(n).is_empty()).collect();
        let clashes = |(_, owner): &(usize, &(&str, String))| free.is_empty() || owner.0 != kind;
        if let Some((node, owner)) = nodes.iter().flat_map(|&node| owners(node)).find(clashes) {
            let ((other_kind, other), at) =
                (owner, point(self.part.surface.nodes[node], self.part.scale));
            let cause =
                format!("{kind} \"{name}\" and {other_kind} \"{other}\" are on one node, at {at}");
            return Err(InputError::new(
                cause,
                "move one of them, or shorten it with a box or a path",
            ));
        }
        let faces: Vec<_> = free.iter().flat_map(|&node| self.faces(node, side)).collect();
        self.owners.extend(faces.into_iter().map(|face| (face, self.built.len())));
        self.built.push((kind, name.to_owned()));
        Ok(free)
    }

    fn switching(&self, open: &Option<When>, close: &Option<When>) -> Checked<Switching> {
        let open = open
            .as_ref()
            .map_or(Ok(Trigger::Time(0.0)), |when| self.trigger(when))
            .map_err(within("open"))?;
        let close = close
            .as_ref()
            .map_or(Ok(Trigger::Never), |when| self.trigger(when))
            .map_err(within("close"))?;
        match (open, close) {
            (Trigger::OnResin | Trigger::OnFilled, _) => {
                let fix = "open it at a time, or by { sensor = \"NAME\" } or { filled = \"95%\" }";
                Err(InputError::new("this event can only close a port", fix).at("open"))
            }
            (Trigger::Time(opens), Trigger::Time(closes)) if closes < opens => {
                let cause = format!(
                    "the schedule is out of order: it closes at {} s, before it opens at {} s",
                    figure(closes),
                    figure(opens)
                );
                Err(InputError::new(cause, "a port opens once and then closes for good")
                    .at("close"))
            }
            _ => Ok(Switching { open, close }),
        }
    }

    fn trigger(&self, when: &When) -> Checked<Trigger> {
        Ok(match when {
            Either::Plain(Moment::Time(time)) => Trigger::Time(time.si),
            Either::Plain(Moment::Event(Event::Never)) => Trigger::Never,
            Either::Plain(Moment::Event(Event::OnResin)) => Trigger::OnResin,
            Either::Plain(Moment::Event(Event::OnFilled)) => Trigger::OnFilled,
            Either::Compound(after) => {
                let delay = after.delay.map_or(0.0, |delay| delay.si);
                Trigger::After { milestone: self.milestone(after)?, delay }
            }
        })
    }

    fn milestone(&self, after: &After) -> Checked<Milestone> {
        match (&after.sensor, after.filled, after.volume) {
            (Some(wanted), None, None) => {
                let names = self.sensors.iter().map(|sensor| sensor.name.as_str());
                let sensor = names.clone().position(|name| name == wanted);
                let unknown = || unknown("sensor", wanted, names).at("sensor");
                sensor.map(Milestone::Sensor).ok_or_else(unknown)
            }
            (None, Some(filled), None) => Ok(Milestone::Filled(filled.si)),
            (None, None, Some(volume)) => {
                let volume = volume.by_volume(self.surroundings.resin.density);
                volume.map(Milestone::Injected).map_err(within("volume"))
            }
            (Some(_), Some(_), _) => Err(both("sensor", "filled")),
            (Some(_), None, Some(_)) => Err(both("sensor", "volume")),
            (None, Some(_), Some(_)) => Err(both("filled", "volume")),
            (None, None, None) => Err(InputError::new(
                "the table does not say what to wait for",
                "give it sensor = \"NAME\", filled = \"95%\" or volume = \"5 L\"",
            )),
        }
    }
}
