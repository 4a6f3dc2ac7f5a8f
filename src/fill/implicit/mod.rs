//! Filling by implicit steps, each across many events, on a sparse factor.
//!
//! The [`stepper`] takes a step in these stages.
//!
//! 1. [`step_size`] proposes its length, from the last step's error.
//! 2. [`active_set`] finds which nodes are full at its end, solving the [`balance`] for each guess.
//!    The first guess is the last step's [`forecast`].
//! 3. [`step_size`] estimates its error. A step that is too long is taken again, shorter.
//! 4. [`event_times`] puts the events within it in order, from the [`link_flows`].
//! 5. [`end_state`] makes the new state. If an event changed the problem, [`cuts`] ends the step there.

mod active_set;
mod balance;
mod cuts;
mod end_state;
mod event_times;
mod forecast;
mod last_drop;
mod link_flows;
mod step_size;
mod stepper;
#[cfg(test)]
mod tests;

pub(super) use balance::Balance;
pub(super) use step_size::StepSize;
pub(super) use stepper::{ImplicitStep, KnownPressure, Stepper};
