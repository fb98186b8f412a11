//! Tests of what submitted code can and cannot do while it runs.

mod attempts;
mod building;
#[allow(unsafe_code, reason = "it restricts the binary before it starts")]
pub mod confinement;
mod honest_programs;
mod interpreter;
mod limits;
mod machine_faults;
mod misbehaviour;
mod oldest_landlock;
mod other_systems;
