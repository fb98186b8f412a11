//! Tests of what submitted code can and cannot do while it runs.

pub mod confinement;
mod misbehaviour;
