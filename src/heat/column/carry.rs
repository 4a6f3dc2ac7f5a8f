//! What the resin brings to a column in a step, and takes from it.

use super::{Column, Gains, ROUNDING, Traffic, heat_from_mould, mould_ties};

impl Column<'_> {
    /// What each slice draws from the one below and from the one above.
    fn drawn(&self, slice: usize) -> [f64; 2] {
        [
            if slice > 0 { self.rising[slice - 1].max(0.0) } else { 0.0 },
            (-self.rising[slice]).max(0.0),
        ]
    }

    /// Brings in the step's traffic. If `dt` is not zero, that is with conduction and reaction over so
    /// long, up to the time `end`. `rates` has each slice's last rate of cure, and `leaving` gets the
    /// temperature of the resin that it passes on.
    pub fn carry(
        &mut self,
        [dt, end]: [f64; 2],
        [temperature, cure, rates, leaving]: [&mut [f64]; 4],
    ) -> Gains {
        let mut surplus = 0.0;
        for (rising, slice) in self.rising.iter_mut().zip(&self.traffic) {
            surplus += slice.before + slice.inflow[0] - slice.after - slice.onward - slice.lost;
            *rising = surplus;
        }
        self.rising[self.body.slices - 1] = 0.0;
        self.made.fill(0.0);
        if self.body.heating.kinetics.is_some() {
            self.carry_cure(dt, temperature, cure, rates);
        }
        self.carry_heat([dt, end], temperature, leaving)
    }

    fn carry_cure(&mut self, dt: f64, temperature: &[f64], cure: &mut [f64], rates: &mut [f64]) {
        let mut matrix = std::mem::take(&mut self.matrix);
        let own = |slice: &Traffic| slice.before + slice.inflow[0] + f64::MIN_POSITIVE.sqrt();
        matrix.factorise(self.traffic.iter().enumerate().map(|(j, slice)| {
            let [below, above] = self.drawn(j);
            [below, own(slice), above]
        }));
        for ((mixed, slice), cure) in self.change.iter_mut().zip(&self.traffic).zip(&*cure) {
            *mixed = (own(slice) - slice.inflow[0]) * cure + slice.inflow[2];
        }
        matrix.solve(&mut self.change);
        if let Some(kinetics) = self.body.heating.kinetics.filter(|_| dt > 0.0) {
            for (j, slice) in self.traffic.iter().enumerate() {
                // Resin that comes in has been cured to the end of the step where it came from. The rate
                // is taken in the middle of the step, whose end the last rate foresees.
                let (exposure, mixed) = (slice.before * dt, self.change[j]);
                let foreseen = mixed + exposure * rates[j] / own(slice);
                let middle = if slice.before > 0.0 { foreseen.midpoint(cure[j]) } else { foreseen };
                rates[j] = kinetics.rate(middle, temperature[j]);
                self.made[j] = (exposure * rates[j]).min((1.0 - mixed).max(0.0) * own(slice));
            }
        }
        cure.copy_from_slice(&self.made);
        matrix.solve(cure);
        cure.iter_mut()
            .zip(&self.change)
            .for_each(|(cure, mixed)| *cure = (*cure + mixed).min(1.0));
        self.matrix = matrix;
    }

    fn carry_heat(
        &mut self,
        [dt, end]: [f64; 2],
        temperature: &mut [f64],
        leaving: &mut [f64],
    ) -> Gains {
        let (heating, last) = (&*self.body.heating, self.body.slices - 1);
        let (faces, resin) =
            (self.body.faces(self.vertex, self.halves, end), heating.resin_capacity);
        let [mut low, mut high] = Self::bounds(temperature, faces);
        let to_mould = |j: usize| mould_ties(faces, dt, j, last);
        let mut matrix = std::mem::take(&mut self.matrix);
        matrix.factorise(self.traffic.iter().enumerate().map(|(j, slice)| {
            let ([below, above], [bottom, top]) = (self.drawn(j), to_mould(j));
            let under = if j > 0 { self.slices[j - 1].conductance } else { 0.0 };
            let own =
                self.slices[j].fibre + resin * (slice.before + slice.inflow[0]) + bottom + top;
            [resin * below + dt * under, own, resin * above + dt * self.slices[j].conductance]
        }));
        for (j, (value, slice)) in temperature.iter_mut().zip(&self.traffic).enumerate() {
            let [bottom, top] = to_mould(j);
            *value = (self.slices[j].fibre + resin * slice.before) * *value
                + resin * slice.inflow[1]
                + bottom * faces[0][1]
                + top * faces[1][1];
            if slice.inflow[0] > 0.0 {
                let entering = slice.inflow[1] / slice.inflow[0];
                (low, high) = (low.min(entering), high.max(entering));
            }
        }
        matrix.solve(temperature);

        // That is first order along the flow. For the second, resin leaves as far past a slice's
        // temperature as it came short of it, unless that takes it beyond what it has met.
        for (j, slice) in self.traffic.iter().enumerate() {
            let flow = resin * slice.inflow[0];
            let renewed = flow / (flow + self.slices[j].fibre + resin * slice.before);
            let gained =
                if flow > 0.0 { temperature[j] - slice.inflow[1] / slice.inflow[0] } else { 0.0 };
            let passes =
                if slice.onward > slice.inflow[0] { slice.inflow[0] / slice.onward } else { 1.0 };
            let beyond = (passes * gained / (1.0 + renewed))
                .max(low - temperature[j])
                .min(high - temperature[j]);
            (leaving[j], self.change[j]) = (beyond, -resin * slice.onward * beyond);
        }
        matrix.solve(&mut self.change);
        let [low, high] = [low - ROUNDING, high + ROUNDING];
        let room = |from: f64, by: f64| match by {
            ..0.0 => (low - from) / by,
            0.0 => 1.0,
            _ => (high - from) / by,
        };
        let slices = temperature.iter().zip(&self.change).zip(&*leaving);
        let rooms =
            slices.map(|((&from, &by), beyond)| room(from, by).min(room(from, by + beyond)));
        let part = rooms.fold(1.0, f64::min).max(0.0);
        self.change.iter_mut().chain(&mut *leaving).for_each(|change| *change *= part);
        let from_cure = heating.reaction_heat * self.made.iter().sum::<f64>();
        if from_cure > 0.0 {
            matrix.solve(&mut self.made);
        }
        for (j, (value, leaving)) in temperature.iter_mut().zip(leaving).enumerate() {
            *value += self.change[j] + heating.reaction_heat * self.made[j];
            *leaving += *value;
        }
        self.matrix = matrix;
        Gains { from_mould: heat_from_mould(faces, dt, temperature), from_cure }
    }
}
