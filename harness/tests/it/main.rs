//! Tests of the real binary, with the real compiler and the real sandbox.

mod assignments;
mod building;
mod confinement;
mod deadlines;
mod dependencies;
mod docs;
mod downloads;
mod grading;
mod history;
mod misbehaviour;
mod own_tests;
mod random;
mod reports;
mod rules;
mod salvage;
mod shapes;
mod sheets;
mod signatures;
mod specs;
mod steps;
mod style;
mod support;
mod values;
mod verifying;
