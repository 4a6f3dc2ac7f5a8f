//! The layout that fills a mould best: the place of one gate, or the values of any keys.

mod check;
mod cube;
mod design;
mod gate;
mod search;
mod sites;
mod vents;

pub use check::Performance;
pub use design::{BestDesign, Design, DesignValue};
pub use gate::{Optimum, optimise, optimise_within};
