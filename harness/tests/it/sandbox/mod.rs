//! Tests of what submitted code can and cannot do while it runs.

pub mod confinement;
mod honest_programs;
mod limits;
mod machine_faults;
mod misbehaviour;
mod oldest_landlock;
mod other_systems;
