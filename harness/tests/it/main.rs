//! Tests of the real binary, with the real compiler and the real sandbox.

mod assignments;
mod building;
mod confinement;
mod deadlines;
mod dependencies;
mod docs;
mod downloads;
mod grading;
mod misbehaviour;
mod reports;
mod salvage;
mod shapes;
mod sheets;
mod signatures;
mod specs;
mod support;
mod values;
