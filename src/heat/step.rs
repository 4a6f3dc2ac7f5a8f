//! Moves heat and cure over one step of the fill, or on to gel with nothing flowing.

use std::sync::Arc;

use rayon::prelude::*;

use super::column::soak::{Overflow, Soaked};
use super::column::{Column, ROUNDING};
use super::currents::Currents;
use super::field::{FOR_EVER, Heat, MOST_GROWTH, Peak, THICKEST};
use crate::age::Mixer;
use crate::case::model::Mixing;
use crate::fill::{MeanPressure, State, Step};
use crate::{Result, SolverError};

/// Columns that feed one another are solved in turn, at most this often. Each round usually gains a
/// figure, and what is left shows in the balance.
const MOST_ROUNDS: usize = 60;

/// They have settled when no mean temperature moves by this, in kelvin, nor any mean cure.
const SETTLED: f64 = 1e-8;

/// The resin that led the front stays at a vertex until this many times its pores have passed on.
const FLUSHES: f64 = 1.0;

/// Gel is foreseen in steps that cure by about this much.
const FORESEEN_CURE: f64 = 0.08;

impl Heat {
    /// Follows one step of the fill.
    pub fn advance(&mut self, step: &Step, mean: &MeanPressure, mixer: &Mixer) -> Result<()> {
        let (state, times) = (&step.state, [self.time, step.state.time]);
        let before = [self.column_means(&self.temperature), self.column_means(&self.cure)];
        let least_before = self.cure_range(state).map_or(0.0, |range| range[0]);
        let after: Vec<f64> = state.resin.iter().map(|resin| resin.max(0.0)).collect();
        let held = std::mem::replace(&mut self.held, after);
        let currents = Currents::new(&self.body, step, mean, [&held, &self.held]);
        self.vertices.iter_mut().for_each(|vertex| vertex.is_flushed = false);
        let mut made = self.carry(step, &currents, &held, &self.inlets(step, mixer));
        let soaked = self.soak(state, times)?;
        made.iter_mut().zip(soaked).for_each(|(made, more)| *made += more);
        self.follow_leads(state, &currents, times);
        self.thicken(&held, times[1] - times[0]);
        self.time = times[1];
        self.plan(state, times[1] - times[0], &before, &made, least_before);
        Ok(())
    }

    /// The cure of the resin that enters at each node of a gate, at the start of a step and at its end.
    fn inlets(&self, step: &Step, mixer: &Mixer) -> Vec<Option<[f64; 2]>> {
        let (state, network) = (&step.state, &*self.body.network);
        let mut inlets = vec![None; network.size()];
        // Slices cure only the resin that they start a step with. What is added to the mould has on
        // average been in it for half of the step, which a batch's own age allows for already.
        let injected: f64 = (0..state.gates.len()).map(|gate| step.injected(gate)).sum();
        let added = state.resin_volume() - step.before.iter().sum::<f64>();
        let in_passing = match network.model.resin.mixing {
            Mixing::Inline if injected > 0.0 => {
                0.5 * step.clock.duration() * (added / injected).clamp(0.0, 1.0)
            }
            _ => 0.0,
        };
        for gate in
            (0..state.gates.len()).filter(|&gate| state.gate_times(gate).opened_at.is_some())
        {
            let age = |time: f64| time - mixer.mixed_at(state, gate, time);
            let ages = [age(step.clock.start), age(step.clock.end) + in_passing];
            let cures = ages.map(|age| self.heating().supply.cure(age).unwrap_or(0.0));
            let feeds = network.feeds().map(|link| network.links[link]);
            let fed =
                feeds.filter(|ends| ends[1] == network.node_of_gate(gate)).map(|ends| ends[0]);
            network.gate_volumes(gate).chain(fed).for_each(|node| inlets[node] = Some(cures));
        }
        inlets
    }

    /// Moves heat and cure with the resin, from what the nodes `held`. Returns the heat that each
    /// vertex made meanwhile.
    fn carry(
        &mut self,
        step: &Step,
        currents: &Currents,
        held: &[f64],
        inlets: &[Option<[f64; 2]>],
    ) -> Vec<f64> {
        let body = &*Arc::clone(&self.body);
        let (heating, dt) = (&*body.heating, step.state.time - self.time);
        let (mut column, mut made) = (Column::new(body), vec![0.0; body.vertices()]);
        let old = [&self.temperature, &self.cure, &self.rates].map(Vec::clone);
        let mut leaving = self.temperature.clone();
        let outside = |node: usize, slice: usize| match inlets[node] {
            Some([_, cure]) => [heating.resin_temperature, cure],
            None => [old[0][slice], old[1][slice]],
        };
        let excess = |volume: f64, warmth: f64| {
            heating.resin_capacity * (warmth - volume * heating.reference_temperature)
        };
        let mut entries = Vec::new();
        for group in &currents.order {
            for _ in 0..if group.len() > 1 { MOST_ROUNDS } else { 1 } {
                let mut drift: f64 = 0.0;
                entries.clear();
                for &vertex in group {
                    let own = body.column(vertex);
                    column.turn_to(vertex, &step.state.capacity);
                    let (amounts, passed) =
                        (([held, &self.held], &self.fluidity[..]), [&leaving[..], &self.cure]);
                    let entered = currents.traffic(
                        body,
                        vertex,
                        amounts,
                        outside,
                        passed,
                        &mut column.traffic,
                    );
                    let last = (group.len() > 1)
                        .then(|| [&leaving, &self.cure].map(|field| body.mean(field, own.clone())));
                    let [temperature, cure, rates] =
                        [&mut self.temperature, &mut self.cure, &mut self.rates]
                            .map(|values| &mut values[own.clone()]);
                    for (values, old) in
                        [&mut *temperature, &mut *cure, &mut *rates].into_iter().zip(&old)
                    {
                        values.copy_from_slice(&old[own.clone()]);
                    }
                    let is_flushed = column.is_flushed(step.state.ended_at.is_none());
                    let times = [f64::from(is_flushed) * dt, step.state.time];
                    let gains = column.carry(
                        times,
                        [&mut *temperature, &mut *cure, rates, &mut leaving[own.clone()]],
                    );
                    if let Some(last) = last {
                        let now = [body.mean(&leaving, own), body.mean(cure, 0..body.slices)];
                        drift = drift.max((now[0] - last[0]).abs()).max((now[1] - last[1]).abs());
                    }
                    let lost = column.traffic.iter().zip(&*temperature);
                    let left = lost
                        .map(|(slice, value)| excess(slice.lost, slice.lost * value))
                        .sum::<f64>();
                    entries.push((vertex, is_flushed, gains, excess(entered[0], entered[1]), left));
                }
                if drift < SETTLED {
                    break;
                }
            }
            for &(vertex, is_flushed, gains, entered, left) in &entries {
                (self.vertices[vertex].is_flushed, made[vertex]) = (is_flushed, gains.from_cure);
                self.ledger.add(gains);
                (self.ledger.entered, self.ledger.left) =
                    (self.ledger.entered + entered, self.ledger.left + left);
                let nodes = body.network.nodes_at(vertex);
                if nodes.clone().all(|node| held[node] == 0.0) {
                    let behind =
                        currents.arriving[vertex].iter().map(|c| self.vertices[c.ends[0]].lead);
                    let lead = nodes
                        .filter_map(|node| Some(inlets[node]?[0]))
                        .chain(behind)
                        .reduce(f64::max);
                    self.vertices[vertex].lead = lead.unwrap_or(self.vertices[vertex].lead);
                }
            }
        }
        made
    }

    /// Lets every column that was not flushed soak, and notes the peaks. Returns the heat that each made.
    fn soak(&mut self, state: &State, times: [f64; 2]) -> Result<Vec<f64>> {
        let body = &*Arc::clone(&self.body);
        let gel = body.heating.kinetics.map_or(f64::INFINITY, |kinetics| kinetics.gel_cure);
        let (cures, held) = ([gel, self.demould_cure()], &self.held);
        let slices =
            self.temperature.par_chunks_mut(body.slices).zip(self.cure.par_chunks_mut(body.slices));
        let columns = slices.zip(&mut self.vertices).enumerate().with_min_len(256);
        let soaked: Vec<Result<Soaked, Overflow>> = columns
            .map_init(
                || Column::new(body),
                |column, (index, ((temperature, cure), vertex))| {
                    column.turn_to(index, &state.capacity);
                    for node in body.network.nodes_at(index) {
                        let slices = column.traffic[body.within(node)].iter_mut();
                        slices
                            .zip(body.parts(node))
                            .for_each(|(slice, part)| slice.after = part * held[node]);
                    }
                    let start = times[usize::from(vertex.is_flushed)];
                    column.soak([start, times[1]], [temperature, cure], &mut vertex.pace, cures)
                },
            )
            .collect();
        let mut made = Vec::with_capacity(soaked.len());
        for (index, soaked) in soaked.into_iter().enumerate() {
            let at = body.network.base().nodes[index].into();
            let Soaked { gains, peak: [temperature, time], passed } =
                soaked.map_err(|Overflow(time)| SolverError::Overflow { time, at })?;
            self.ledger.add(gains);
            made.push(gains.from_cure);
            if temperature > self.peak.temperature + ROUNDING {
                self.peak = Peak { temperature, vertex: index, time };
            }
            let [least, most] =
                self.cure_range_at(index, |node| self.held[node] > 0.0).unwrap_or([0.0; 2]);
            if most >= gel {
                self.note_gel(passed[0].unwrap_or(times[1]));
            }
            let vertex = &mut self.vertices[index];
            vertex.peak = vertex.peak.max(temperature);
            vertex.cured_at =
                vertex.cured_at.or(passed[1]).or(Some(times[1])).filter(|_| least >= cures[1]);
        }
        Ok(made)
    }

    fn note_gel(&mut self, time: f64) {
        self.gelled_at = Some(self.gelled_at.map_or(time, |earlier| earlier.min(time)));
    }

    /// Cures the resin that led the front, at its column's mean temperature.
    fn follow_leads(&mut self, state: &State, currents: &Currents, [start, end]: [f64; 2]) {
        let body = &*Arc::clone(&self.body);
        let Some(kinetics) = body.heating.kinetics else { return };
        for index in 0..body.vertices() {
            let (nodes, own) = (body.network.nodes_at(index), body.column(index));
            let vertex = &mut self.vertices[index];
            vertex.passed_on += currents.passed_on(index);
            if vertex.passed_on > FLUSHES * state.capacity[nodes.clone()].iter().sum::<f64>() {
                // Its own resin now leads, for any neighbour that it has yet to wet.
                let is_done = |node: usize| {
                    body.network.around(node).all(|(other, _)| self.held[other] > 0.0)
                };
                if nodes.clone().all(is_done) {
                    vertex.lead = body.mean(&self.cure, own);
                    continue;
                }
            }
            if self.held[nodes].iter().any(|&held| held > 0.0) {
                let (temperature, before, dt) =
                    (body.mean(&self.temperature, own), vertex.lead, end - start);
                let after = kinetics.cured(before, temperature, dt);
                vertex.lead = after;
                if before < kinetics.gel_cure && kinetics.gel_cure <= after {
                    self.note_gel(start + dt * (kinetics.gel_cure - before) / (after - before));
                }
            }
        }
    }

    /// Finds the fluidities after a step of `dt`, before which the nodes `held` this resin.
    fn thicken(&mut self, held: &[f64], dt: f64) {
        let (body, heating) = (&*self.body, &*self.body.heating);
        if !heating.acts_on_flow() {
            return;
        }
        let is_wet =
            |vertex: usize| self.held[body.network.nodes_at(vertex)].iter().any(|&held| held > 0.0);
        self.fluidity.par_chunks_mut(body.slices).enumerate().with_min_len(256).for_each(
            |(vertex, column)| {
                for (fluidity, slice) in
                    column.iter_mut().zip(body.column(vertex)).filter(|_| is_wet(vertex))
                {
                    let thickening = heating.thickening(self.cure[slice], self.temperature[slice]);
                    *fluidity = body.widths[slice % body.slices]
                        * (-thickening).exp().clamp(THICKEST.recip(), THICKEST);
                }
            },
        );
        for node in (0..held.len()).filter(|&node| self.held[node] > 0.0) {
            let widths: f64 = body.widths[body.within(node)].iter().sum();
            let ([before, rate], now) = (
                self.thickening[node],
                (widths / self.fluidity[body.of_node(node)].iter().sum::<f64>()).ln(),
            );
            let rate = if held[node] > 0.0 && dt > 0.0 { (now - before) / dt } else { rate };
            self.thickening[node] = [now, rate];
        }
    }

    /// How long after the present its resin would first gel if nothing flowed, unless it never would. It
    /// is negative if some has.
    pub fn time_to_gel(&self, state: &State) -> Result<Option<f64>> {
        if self.heating().kinetics.is_none() || self.held.iter().all(|&held| held == 0.0) {
            return Ok(None);
        }
        let (mut heat, still) = (self.clone(), Currents::none(&self.body));
        heat.vertices.iter_mut().for_each(|vertex| vertex.is_flushed = false);
        let mut dt = self.longest;
        while heat.gelled_at.is_none() && heat.time < FOR_EVER {
            let (before, times) = (heat.most_cure(), [heat.time, heat.time + dt]);
            heat.soak(state, times)?;
            heat.follow_leads(state, &still, times);
            heat.time = times[1];
            dt *= (FORESEEN_CURE / (heat.most_cure() - before).abs()).min(MOST_GROWTH);
        }
        Ok(heat.gelled_at.map(|time| time - self.time))
    }

    fn most_cure(&self) -> f64 {
        self.vertices
            .iter()
            .map(|vertex| &vertex.lead)
            .chain(&self.cure)
            .fold(0.0, |most, &cure| most.max(cure))
    }

    fn column_means(&self, values: &[f64]) -> Vec<f64> {
        (0..self.vertices.len())
            .map(|vertex| self.body.mean(values, self.body.column(vertex)))
            .collect()
    }
}
