//! Bézier curves, chains and patches, and their deformation. Nothing here knows of resin.
//!
//! A [`Chain`] is curves of any degrees joined end to end, in any dimension. A [`Layout`] says
//! which of its points have targets, and factors into a [`Deformer`], which moves the chain as
//! little as the targets allow.
//!
//! ```
//! use wetout::bezier::{Chain, Curve, Layout};
//!
//! let line = Chain::open([
//!     Curve::new([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]])?,
//!     Curve::new([[2.0, 0.0], [3.0, 0.0], [4.0, 0.0]])?,
//! ])?;
//! let deformer = Layout::new(&line).hard(0.0).hard(1.0).hard(2.0).factor()?;
//! let arch = deformer.deform(&line, &[[0.0, 0.0], [2.0, 1.0], [4.0, 0.0]])?;
//! assert!((arch.point(1.0)[1] - 1.0).abs() < 1e-12);
//! # Ok::<(), wetout::bezier::Error>(())
//! ```
//!
//! The method is that of L. Hilario Pérez's thesis (Universidad CEU Cardenal Herrera, 2012).

mod area;
mod band;
mod bernstein;
mod chain;
mod curve;
mod deformer;
mod descent;
mod drag;
mod error;
mod layout;
mod normal;
mod normal_patch;
mod patch;
mod quadrature;
mod sphere;
mod sphere_fit;
mod spline;
mod trajectory;
mod vector;

pub use chain::Chain;
pub use curve::Curve;
pub use deformer::Deformer;
pub use error::Error;
pub use layout::{End, Layout};
pub use normal::NormalApproximation;
pub use normal_patch::PatchApproximation;
pub use patch::Patch;
pub use sphere::SphereChain;
pub use trajectory::{Sample, Trajectory};

pub(crate) use area::root_nearest_zero;
