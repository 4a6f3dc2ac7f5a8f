//! What a user would check. The tests share one binary, because each binary costs a link.

mod ages;
mod air;
mod arrays;
mod bezier;
mod bezier_uses;
mod case_errors;
mod channel;
mod commands;
mod common;
mod converge;
mod endings;
mod filling;
mod fitting;
mod formats;
mod fronts;
mod gel;
mod heat;
mod infusion;
#[cfg(unix)]
mod interruptions;
mod layers;
mod limits;
mod made_up;
mod materials;
mod mesh_checks;
mod mould;
mod optimising;
mod peer_meshes;
mod plate;
mod ports;
mod released_api;
mod shop_floor;
mod similarity;
mod studies;
mod thickness;
