//! The clock of a rigid mould whose resin has one viscosity at any moment, as a batch has.
//!
//! Every flow is then in proportion to the fluidity. So steady pressures fill the mould just as they
//! would at a fixed viscosity, but by another clock: the *flow time* ∫ μ₀/μ dt.

use super::rheology::Rheology;

/// Turns time into flow time and back. The default is that of a fixed viscosity, where they agree.
#[derive(Debug, Default)]
pub(super) struct Tempo {
    spans: Vec<Span>,
}

/// A stretch of time in which the logarithm of the viscosity is linear.
#[derive(Debug)]
struct Span {
    start: f64,
    /// The flow time at its start.
    flowed: f64,
    /// μ₀/μ at its start.
    fluidity: f64,
    /// The rate at which the logarithm of the viscosity grows.
    thickening: f64,
}

impl Span {
    fn flow_time(&self, time: f64) -> f64 {
        let (elapsed, rate) = (time - self.start, self.thickening);
        let slowed = if rate == 0.0 { elapsed } else { -(-rate * elapsed).exp_m1() / rate };
        self.flowed + self.fluidity * slowed
    }

    fn time(&self, flow_time: f64) -> f64 {
        let (slowed, rate) = ((flow_time - self.flowed) / self.fluidity, self.thickening);
        self.start + if rate == 0.0 { slowed } else { -(-rate * slowed).max(-1.0).ln_1p() / rate }
    }
}

impl Tempo {
    /// That of a rheology which varies in time alone, until it gels. μ₀ is its viscosity at time zero.
    pub fn new(rheology: &dyn Rheology) -> Self {
        let (first, mut spans) = (rheology.viscosity(0, 0.0), Vec::new());
        let (mut start, mut flowed) = (0.0, 0.0);
        while start < rheology.gels_at(0) {
            let end = rheology.next_knot(start).min(rheology.gels_at(0));
            // The viscosity at the end itself may be that of a gel.
            let half = if end.is_finite() { 0.5 * (end - start) } else { 1.0 };
            let [viscosity, later] = [start, start + half].map(|time| rheology.viscosity(0, time));
            let thickening = (later / viscosity).ln() / half;
            let span = Span { start, flowed, fluidity: first / viscosity, thickening };
            (start, flowed) = (end, span.flow_time(end));
            spans.push(span);
        }
        Self { spans }
    }

    #[inline]
    pub fn flow_time(&self, time: f64) -> f64 {
        let begun = self.spans.partition_point(|span| span.start <= time);
        self.spans[..begun].last().map_or(time, |span| span.flow_time(time))
    }

    #[inline]
    pub fn time(&self, flow_time: f64) -> f64 {
        let begun = self.spans.partition_point(|span| span.flowed <= flow_time);
        self.spans[..begun].last().map_or(flow_time, |span| span.time(flow_time))
    }
}
