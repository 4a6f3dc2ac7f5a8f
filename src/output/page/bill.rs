//! The part of a run's page that says how much resin to mix, and where it goes.

use super::Page;
use crate::case::model::{Gate, MixedAt, Mixing};
use crate::output::phrases::{self, mass, share, span, volume};
use crate::{Model, Summary};

pub(super) fn write(page: &mut Page, model: &Model, summary: &Summary) {
    page.heading("Resin bill");
    let weigh =
        |amount: f64| model.resin.density.map_or("-".into(), |density| mass(density * amount));
    let total = summary.injected_volume;
    // Shares are of what is listed, so that a trace or rounding leaves no part short of the whole.
    let listed: f64 = phrases::uses(&summary.resin_use).map(|(_, amount)| amount).sum();
    let rows = phrases::uses(&summary.resin_use).map(|(to, amount)| (to, amount, amount / listed));
    let rows = rows.chain([("in all", total, 1.0)]).filter(|_| total > 0.0);
    page.table(
        ["Where it went", "Volume", "Mass", "Share"],
        rows.map(|(to, amount, part)| [to.into(), volume(amount), weigh(amount), share(part)]),
    );
    let bucket = |gate: &Gate| {
        let port = summary.gates[&gate.name];
        let mixed = match (model.resin.mixing, gate.mixed_at) {
            (Mixing::Inline, _) => "in line".into(),
            (Mixing::Batch, MixedAt::Time(time)) => format!("at {}", span(time)),
            (Mixing::Batch, MixedAt::Opening) => {
                port.opened_at.map_or("never".into(), |time| format!("at {}", span(time)))
            }
        };
        let amount = phrases::above_noise(port.peak_volume, total);
        [format!("gate {}", gate.name), volume(amount), weigh(amount), mixed]
    };
    page.table(["To mix for", "Volume", "Mass", "Mixed"], model.gates.iter().map(bucket));
    let unweighed = if model.resin.density.is_none() { " Masses need resin.density." } else { "" };
    page.paragraph(&format!(
        "This is the resin that had left the pots {}. Mix more, so that no pot runs dry.{unweighed}",
        phrases::at_end(summary)
    ));
}
