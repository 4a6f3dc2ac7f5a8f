//! Conduction and reaction in a column whose resin is at rest, in steps of its own.

use super::{Column, Gains, Profile, ROUNDING, extent, heat_from_mould, mould_ties};

/// The errors that one step of a soak may make at the default tolerance: in kelvin, and in cure. They
/// are those of its first order, and what is kept is of the second.
const ALLOWED: [f64; 2] = [0.1, 1e-3];

/// The most that one step of a soak may cure. A rate that finished the cure would do so whether the
/// step were whole or halved, and its error would not show.
const MOST_CURE: f64 = 0.25;

/// A soak's next step is between these multiples of its last, and aims at this part of its allowance.
const GROWTH: [f64; 2] = [0.1, 4.0];
const SAFETY: f64 = 0.9;

/// The kinetics have overflowed if a soak needs a step of less than this part of the time so far.
const SHORTEST: f64 = 1e-11;

/// So they have at this many kelvin, long after any resin has burnt.
const HOTTEST: f64 = 5000.0;

/// The resin cured or heated too fast to follow, at this time.
#[derive(Debug, Clone, Copy)]
pub(in crate::heat) struct Overflow(pub f64);

/// What a soak has come to.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::heat) struct Soaked {
    pub gains: Gains,
    /// The highest temperature, and when that was.
    pub peak: [f64; 2],
    /// When each of the cures that were asked about was passed: the first by any slice, and the
    /// second by all.
    pub passed: [Option<f64>; 2],
}

impl Profile {
    fn reset(&mut self, temperature: &[f64], cure: &[f64]) {
        temperature.clone_into(&mut self.temperature);
        cure.clone_into(&mut self.cure);
        self.gains = Gains::default();
    }
}

fn is_within(values: impl IntoIterator<Item = f64>, [low, high]: [f64; 2]) -> bool {
    values.into_iter().all(|value| (low - ROUNDING..=high + ROUNDING).contains(&value))
}

impl Column<'_> {
    /// Lets the column soak from `start` to `end`, with the resin that its traffic leaves it. `pace` is
    /// the step to try, and `cures` are those to look out for: see [`Soaked::passed`].
    pub fn soak(
        &mut self,
        [start, end]: [f64; 2],
        [temperature, cure]: [&mut [f64]; 2],
        pace: &mut f64,
        cures: [f64; 2],
    ) -> Result<Soaked, Overflow> {
        let mut soaked = Soaked { peak: [extent(&*temperature)[1], start], ..Soaked::default() };
        let reacts = self.body.heating.kinetics.is_some()
            && self.traffic.iter().any(|slice| slice.after > 0.0);
        let mut time = start;
        while time < end {
            let next = end.min(time + *pace);
            let moulds = [time, next].map(|time| self.body.faces(self.vertex, self.halves, time));
            let bounds =
                extent(moulds.map(|faces| Self::bounds(temperature, faces)).as_flattened());
            if !reacts && bounds[1] - bounds[0] < ROUNDING {
                (time, *pace) = (next, GROWTH[1] * *pace);
                continue;
            }
            let overrun = self.try_step([time, next], temperature, cure, bounds);
            let fit = (next - time) * (SAFETY / overrun).clamp(GROWTH[0], GROWTH[1]);
            if overrun > 1.0 {
                *pace = fit;
                if fit < SHORTEST * end {
                    return Err(Overflow(time));
                }
                continue;
            }
            // A step that the end cut short says nothing against the pace.
            *pace = if next == end && overrun < SAFETY { fit.max(*pace) } else { fit };
            let Profile { temperature: warmed, cure: cured, gains } = &self.trials[1];
            let [before, after] = [&*cure, &cured[..]].map(|cure| self.extent_of_cure(cure));
            for (passed, (goal, k)) in soaked.passed.iter_mut().zip(cures.into_iter().zip([1, 0])) {
                if before[k] < goal && goal <= after[k] {
                    *passed =
                        Some(time + (next - time) * (goal - before[k]) / (after[k] - before[k]));
                }
            }
            temperature.copy_from_slice(warmed);
            cure.copy_from_slice(cured);
            soaked.gains.from_mould += gains.from_mould;
            soaked.gains.from_cure += gains.from_cure;
            time = next;
            let hottest = extent(&*temperature)[1];
            if hottest > soaked.peak[0] {
                soaked.peak = [hottest, time];
            }
        }
        if temperature.iter().all(|&value| value < HOTTEST) {
            Ok(soaked)
        } else {
            Err(Overflow(end))
        }
    }

    /// The least and the greatest cure of the slices that hold resin.
    fn extent_of_cure(&self, cure: &[f64]) -> [f64; 2] {
        extent(
            cure.iter()
                .zip(&self.traffic)
                .filter(|(_, slice)| slice.after > 0.0)
                .map(|pair| pair.0),
        )
    }

    /// Takes a step of a soak both whole and in halves, and leaves what they point to as the second
    /// trial. Returns how many times too long it was. Without reaction, it must keep to the `bounds`.
    fn try_step(
        &mut self,
        [start, end]: [f64; 2],
        temperature: &[f64],
        cure: &[f64],
        bounds: [f64; 2],
    ) -> f64 {
        let [mut whole, mut halves] = std::mem::take(&mut self.trials);
        let middle = 0.5 * (start + end);
        whole.reset(temperature, cure);
        halves.reset(temperature, cure);
        self.react(&whole);
        self.euler(&mut whole, [start, end]);
        self.euler(&mut halves, [start, middle]);
        self.react(&halves);
        self.euler(&mut halves, [middle, end]);
        let gap =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let gaps = [gap(&whole.temperature, &halves.temperature), gap(&whole.cure, &halves.cure)];
        let is_blind =
            cure.iter().zip(&halves.cure).any(|(before, after)| after - before > MOST_CURE);
        let is_finite = halves.temperature.iter().sum::<f64>().is_finite();
        let error = (gaps[0] / ALLOWED[0]).max(gaps[1] / ALLOWED[1]) / self.body.laxity;
        let beyond = |fine: f64, coarse: f64| 2.0 * fine - coarse;
        let ahead = |fine: &[f64], coarse: &[f64]| {
            Vec::from_iter(fine.iter().zip(coarse).map(|(&f, &c)| beyond(f, c)))
        };
        let (warmed, cured) =
            (ahead(&halves.temperature, &whole.temperature), ahead(&halves.cure, &whole.cure));
        let highest = if halves.gains.from_cure > 0.0 { f64::INFINITY } else { bounds[1] };
        if is_within(warmed.iter().copied(), [bounds[0], highest])
            && cured.iter().all(|&cure| cure <= 1.0)
        {
            let from_mould = beyond(halves.gains.from_mould, whole.gains.from_mould);
            let from_cure = beyond(halves.gains.from_cure, whole.gains.from_cure);
            halves = Profile {
                temperature: warmed,
                cure: cured,
                gains: Gains { from_mould, from_cure },
            };
        }
        self.trials = [whole, halves];
        if is_finite && !is_blind { error.sqrt() } else { f64::INFINITY }
    }

    /// Sets `made` to the rate of cure of each slice that holds resin.
    fn react(&mut self, profile: &Profile) {
        let kinetics = self.body.heating.kinetics;
        for (j, rate) in self.made.iter_mut().enumerate() {
            let kinetics = kinetics.filter(|_| self.traffic[j].after > 0.0);
            *rate = kinetics.map_or(0.0, |law| law.rate(profile.cure[j], profile.temperature[j]));
        }
    }

    /// One step that is explicit in the rates of cure, and implicit in conduction.
    fn euler(&mut self, profile: &mut Profile, [start, end]: [f64; 2]) {
        let (heating, dt, last) = (&*self.body.heating, end - start, self.body.slices - 1);
        let faces = self.body.faces(self.vertex, self.halves, end);
        let to_mould = |j: usize| mould_ties(faces, dt, j, last);
        let capacity =
            |j: usize| self.slices[j].fibre + heating.resin_capacity * self.traffic[j].after;
        self.matrix.factorise((0..=last).map(|j| {
            let under = if j > 0 { self.slices[j - 1].conductance } else { 0.0 };
            [
                dt * under,
                capacity(j) + to_mould(j).iter().sum::<f64>(),
                dt * self.slices[j].conductance,
            ]
        }));
        for (j, (value, cure)) in profile.temperature.iter_mut().zip(&mut profile.cure).enumerate()
        {
            let (cured, [bottom, top]) = ((dt * self.made[j]).min(1.0 - *cure), to_mould(j));
            let heat = heating.reaction_heat * self.traffic[j].after * cured;
            *value = capacity(j) * *value + heat + bottom * faces[0][1] + top * faces[1][1];
            *cure += cured;
            profile.gains.from_cure += heat;
        }
        self.matrix.solve(&mut profile.temperature);
        profile.gains.from_mould += heat_from_mould(faces, dt, &profile.temperature);
    }
}
