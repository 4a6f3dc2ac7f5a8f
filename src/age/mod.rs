//! Particle evolution: where the resin goes, and how old it is.
//!
//! Particles go both ways through one [`Flow`]. [`Particles`] leave the gates and are followed
//! forward, to be looked at. For [`Births`], one particle arrives at every wet node in each step and
//! is followed back to a gate, or to where it was a step ago: so no node is ever without an age.
//! In a part that is resolved through its thickness, ages are carried [`upwind`] instead.

mod births;
mod confluence;
mod field;
mod flow;
mod mixer;
mod particles;
mod place;
mod rheology;
mod routes;
mod tracer;
mod upwind;
mod walk;

pub(crate) use births::Births;
pub(crate) use flow::Flow;
pub(crate) use mixer::Mixer;
pub(crate) use particles::{Particle, Particles};
pub(crate) use rheology::{Batch, needs_ages};
pub(crate) use routes::Routes;
