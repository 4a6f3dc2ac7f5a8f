//! The air in the mould: its dry regions, as they split, merge and are trapped.

mod layout;
mod regions;
mod reopen;
mod split;

pub(crate) use regions::Air;
pub(super) use regions::weight_of_last_pressure;
pub(super) use split::Splitter;
