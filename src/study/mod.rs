//! Questions that take more than one run, or less: sweeps, convergence, fits to
//! measurements, the best design, fronts compared, and estimates.

mod compare;
mod converge;
mod estimate;
mod fit;
mod optimise;
mod sweep;
mod trial;

pub use compare::{Comparison, Method, Score, compare};
pub use converge::{Convergence, Figure, Rerun, converge};
pub use estimate::{Estimate, estimate};
pub use fit::{Fit, Fitted, FittedValue};
pub use optimise::{
    BestDesign, Design, DesignValue, Optimum, Performance, optimise, optimise_within,
};
pub use sweep::{Shard, Sweep, SweepSummary};
