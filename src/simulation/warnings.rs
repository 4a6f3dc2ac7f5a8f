//! What a run comes across that the user should be warned of.

use crate::case::model::Trigger;
use crate::case::words::{figure, point};
use crate::fill::{Ending, Shortfall, Shortfalls, State};
use crate::heat::Heat;

/// A fill fraction this far below zero moves the front by half an edge.
const ROUGH_OVERDRAFT: f64 = 0.5;

/// A pressure that is this part of ambient above it is more than the error of a step.
const LIFT: f64 = 0.02;

/// Resin that flows back into a pot matters to the bill if it is this part of all that was injected.
const TELLING_BACKFLOW: f64 = 0.01;

/// A node filled last if it did so within this part of the fill time from the end.
const AT_THE_END: f64 = 1e-3;

/// The part of the fill time that resin may take over the last edge. Panels with a vacuum line all
/// round were within 5% of their converged time while it took less, and up to 15% out beyond.
const SLOWEST_EDGE: f64 = 0.3;

/// The extremes that a run has seen, each with its node.
#[derive(Debug, Default)]
pub(super) struct Extremes {
    /// The fill fraction furthest below zero.
    overdraft: (f64, usize),
    /// The greatest pressure above ambient under a bag, over ambient.
    lift: (f64, usize),
    /// The pressure of resin that is furthest below zero.
    suction: (f64, usize),
}

fn greater(most: (f64, usize), next: (f64, usize)) -> (f64, usize) {
    if next.0 > most.0 { next } else { most }
}

impl Extremes {
    pub fn watch(&mut self, state: &State) {
        let overdrafts = (0..state.resin.len()).map(|node| (-state.fill_fraction(node), node));
        self.overdraft = overdrafts.fold(self.overdraft, greater);
        if let Some(bag) = state.bag.as_ref().filter(|_| state.network.head.is_some()) {
            let ambient = state.network.model.cavity.ambient;
            let lifts = bag.pore_pressure.iter().map(|pressure| pressure / ambient - 1.0);
            self.lift = lifts.zip(0..).fold(self.lift, greater);
        }
    }

    /// Takes in the `pressure` at every node, which is not known after every step.
    pub fn watch_pressure(&mut self, pressure: &[f64]) {
        self.suction =
            pressure.iter().map(|pressure| -pressure).zip(0..).fold(self.suction, greater);
    }

    pub fn warnings(&self, state: &State) -> Vec<String> {
        let model = &state.network.model;
        let place = |node: usize| place(state, node);
        let mut warnings = Vec::new();
        if self.overdraft.0 > ROUGH_OVERDRAFT {
            warnings.push(format!(
                "the fill fraction fell to -{:.1} at {}, so the front is rough there: beside a \
                 wall, a crease or a zone's border, a triangle is too obtuse for its fabric. \
                 Shorten the edges along that border",
                self.overdraft.0,
                place(self.overdraft.1)
            ));
        }
        if self.lift.0 > LIFT {
            warnings.push(format!(
                "the resin's weight took its pressure above ambient at {}. A bag would lift there \
                 and let it pool, which is not modelled: lower the gate's pressure, or the gate",
                place(self.lift.1)
            ));
        }
        if self.suction.0 > 0.0 {
            warnings.push(format!(
                "the resin hangs by its own weight at {}, with no air to take its place. It would \
                 boil there and leave a void: put a vent there, or raise the pressure of the vents \
                 below it by {} mbar",
                place(self.suction.1),
                figure(self.suction.0 / 100.0)
            ));
        }
        let held = |volume: f64| match model.resin.density {
            Some(density) => {
                format!("{} L ({} kg)", figure(1e3 * volume), figure(density * volume))
            }
            None => format!("{} L", figure(1e3 * volume)),
        };
        for (gate, given) in state.gates.iter().zip(&model.gates) {
            let returned = gate.peak_volume() - gate.reading.volume;
            if returned > TELLING_BACKFLOW * state.resin_volume() {
                warnings.push(format!(
                    "{} L flowed back into the pot of gate \"{}\", so that must hold at least {}: \
                     clamp the gate sooner if you do not mean it to drain the mould",
                    figure(1e3 * returned),
                    given.name,
                    held(gate.peak_volume())
                ));
            }
            let had_chance = matches!(given.switching.open, Trigger::After { milestone, .. }
                if state.passed_at(milestone).is_some());
            if gate.has_gelled && had_chance && gate.peak_volume() == 0.0 {
                warnings.push(format!(
                    "gate \"{}\" never opened, because its resin had gelled: mix it later, with \
                     `mixed_at = \"on_open\"`",
                    given.name
                ));
            }
            warnings.extend(gate.overruled.map(|(limit, time)| {
                format!(
                    "gate \"{}\" was held at {} bar from {} s, because its flow had no way on; \
                     give it a `max_pressure`, or shut it with `close = \"on_filled\"`",
                    given.name,
                    figure(limit / 1e5),
                    figure(time)
                )
            }));
        }
        warnings
    }
}

fn place(state: &State, node: usize) -> String {
    let (name, size) = &state.network.model.mesh_unit;
    format!("{} {name}", point(state.network.position(node), *size))
}

/// The warning for results that were accepted without meeting their tolerance.
pub(super) fn shortfall(&Shortfalls { kind, count, time }: &Shortfalls) -> String {
    let time = figure(time);
    match kind {
        Shortfall::Step => format!(
            "in {count} of the steps, the first at {time} s, the error stayed above \
             `solver.tolerance` however short the step was made: check the answer with \
             `wetout converge`"
        ),
        Shortfall::Stall => format!(
            "the mould had neither filled nor come to rest by {time} s, but had gained no resin \
             for half of that time, so the run was ended. Air may be flowing from one vent to \
             another: give them one pressure, or give a `stop.time` to follow it"
        ),
        Shortfall::Pressure => format!(
            "at {count} of the frames and readings, the first at {time} s, the pressure did not \
             converge. The fill does not depend on it, but those pressures and flow rates are rough"
        ),
        Shortfall::Particle => format!(
            "{count} of the particles, the first at {time} s, went round in circles and were left \
             there. Ages near them may be wrong, and so may a viscosity that depends on age: \
             look for very obtuse triangles"
        ),
    }
}

/// The warning for a run that has ended short of the cure that its case states.
pub(super) fn uncured(state: &State, heat: &Heat) -> Option<String> {
    let goal = heat.heating().stop_cure.filter(|_| heat.demould_time(state).is_none())?;
    Some(format!(
        "the run ended with a cure of only {}% in places, short of the {}% of `stop.cure`: give it \
         longer, or a hotter mould",
        figure(100.0 * heat.cure_range(state)?[0]),
        figure(100.0 * goal)
    ))
}

/// The warning for a part that had filled, and has since taken in air from its scrap or its vents.
pub(super) fn air_returned(state: &State, ending: Ending) -> Option<String> {
    let node = state.awaited().next().filter(|_| ending.has_let_air_back(state))?;
    Some(format!(
        "the part had filled at {} s, but air has come back into it since, at {}: keep the gates \
         open for longer, or shut the vents with them",
        figure(ending.time),
        place(state, node)
    ))
}

/// The warning for a mould that has just filled while its vents bled, if the place that filled last
/// is too small for its mesh.
///
/// Between vents that bleed the flow dies away, so a few nodes can decide much of the fill time.
pub(super) fn coarse_mesh(state: &State) -> Option<String> {
    let began = |node: usize| {
        let around = state.network.beside(node).map(|(other, _)| state.full_at[other]);
        around.fold(state.time, f64::min)
    };
    let is_last = |&node: &usize| {
        state.is_awaited(node) || state.wet_at_part(node) >= (1.0 - AT_THE_END) * state.time
    };
    let last = (0..state.resin.len()).filter(is_last);
    let node = last.min_by(|&a, &b| began(a).total_cmp(&began(b)))?;
    let part = 1.0 - began(node) / state.time;
    let has_bled = state.vents.iter().any(|vent| vent.reading.volume > 0.0);
    (has_bled && part > SLOWEST_EDGE).then(|| {
        format!(
            "what filled last, at {}, is too small for its mesh: resin took {:.0}% of the fill \
             time to cross one edge there. Shorten the edges there, or ask `wetout converge` how \
             far out the time is",
            place(state, node),
            100.0 * part
        )
    })
}
