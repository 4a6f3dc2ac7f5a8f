//! The balance of resin at every node over one implicit step, for given phases.
//!
//! The unknown is the mean pressure p of the step. A node gains Δt times its inflow; a full node
//! must end with its pore volume at p, and an empty one with nothing. A pocket's nodes share one
//! pressure, at which its air fits the room that is left. Without gravity or a bag this is exact
//! for a step of any length, since pΔt is then the integrated pressure.

// `supplies`, `outlets`  What the gates and the vents bring to the equations.
// `air`, `swelling`      What the air and a bag do.
// `unknowns`             The `Balance` itself: the pressures and phases being solved for.
// `bag`, `ports`         The bag's law, and the flows through the ports.
// `newton`, `band`       A solve on the whole mesh, and one about the front alone.

mod air;
mod bag;
mod band;
mod newton;
mod outlets;
mod ports;
mod supplies;
mod swelling;
mod unknowns;

pub(super) use air::Pocket;
pub(super) use band::Band;
pub(in crate::fill) use unknowns::Balance;
pub(super) use unknowns::Extent;
