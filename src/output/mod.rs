//! The result files: VTK series, JSON, CSV and the pages.

mod clear;
pub(crate) mod folder;
pub(crate) mod page;
#[doc(hidden)]
pub mod phrases;
mod run;
#[doc(hidden)]
pub mod scene;
mod series;
mod tables;
pub(crate) mod vtk;

pub use run::run;
