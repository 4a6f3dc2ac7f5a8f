//! Mould filling for resin transfer moulding and vacuum infusion.
//!
//! A [`Case`] is read from TOML, and checked into a [`Model`]. [`run`] fills that and writes its
//! results. A [`Simulation`] hands over each [`Frame`] instead, and lets the caller work the gates.
//!
//! ```
//! use wetout::{Case, Simulation, Status};
//!
//! let model = Case::open("cases/channel.toml")?.model()?;
//! let summary = Simulation::new(&model)?.finish()?;
//! assert_eq!(summary.status, Status::Filled);
//! # Ok::<(), wetout::Error>(())
//! ```
//!
//! [`study`] makes many runs of one case, and [`bezier`] is a curve library that stands on its own.
//! Everything is SI, pressures are absolute, and nothing here prints.

pub mod bezier;
#[doc(hidden)]
pub mod bindings;
pub mod front;
pub mod study;

mod age;
mod case;
mod darcy;
mod error;
mod fill;
mod heat;
mod mesh;
mod output;
mod simulation;
mod text;

pub use case::model::Side;
pub use case::{Case, Model};
pub use error::{Error, InputError, Result, SolverError};
pub use mesh::{Group, Mesh, MeshBuilder};
pub use output::run;
#[doc(hidden)]
pub use output::{phrases, scene};
pub use simulation::summary::{self, Status, Summary};
pub use simulation::{Frame, Particle, Readings, Simulation};

/// Runs the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
