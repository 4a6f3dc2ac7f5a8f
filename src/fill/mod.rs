//! Control volumes in time.
//!
//! One [`State`] of resin, air and ports is moved on in two ways. [`frontal`] elimination goes from
//! event to event, and is used wherever it applies. An [`implicit`] step crosses many events on a
//! sparse factor, and does the rest. [`Fill`] chooses between them, and yields [`Step`]s.
//!
//! Nothing here knows of triangles or of ages. The mould is a [`Network`](crate::darcy::Network) of
//! nodes and links, and the resin is a [`Rheology`].

// The modules, in order. Each uses only those before it.
//
// `air`       The dry regions, and which of them are trapped.
// `state`     The resin and the ports at one time, and the rules for switching, rest and the end.
// `frontal`   Frontal elimination, from event to event.
// `implicit`  Implicit steps: the balance of resin, the active set and the step size.
// `driver`    The choice of a method for each `step`.

mod air;
mod clock;
mod driver;
mod effort;
#[cfg(test)]
mod fixture;
mod frontal;
mod gel;
mod implicit;
mod pause;
mod rheology;
mod rigid;
mod state;
mod step;
mod tempo;

pub(crate) use driver::{Fill, widest_front};
pub(crate) use effort::{Effort, Shortfall, Shortfalls};
pub(crate) use pause::{Pause, Reached};
pub(crate) use rheology::{Rheology, Variation};
pub(crate) use state::{Ending, Outcome, PortTimes, Reading, State};
pub(crate) use step::{MeanPressure, Pressure, Step};
