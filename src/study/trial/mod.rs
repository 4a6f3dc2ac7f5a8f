//! What fitting and optimising share: a file that names unknown keys, and trials of their values.

mod file;
mod nature;
mod runner;
mod unknowns;

pub(super) use file::{finer, open_case, own_tables, save_case, save_json, stem};
pub(super) use runner::Trials;
pub(super) use unknowns::{Unknowns, Variable, one_or_list};
