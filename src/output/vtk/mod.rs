//! VTK files: one `.vtu` for each frame, and a `.pvd` that lists them.
//!
//! vtkio writes each [`Grid`] that stands alone. A series is most of what a run writes, and goes
//! through a [`Stream`]. Arrays are in base 64 either way, since NaN survives only in binary.

mod array;
mod grid;
mod pvd;
mod runs;
mod stream;
mod write;

pub(crate) use grid::Grid;
pub(super) use pvd::Series;
pub(super) use stream::Stream;
