//! Tests of each kind of exercise that a spec can have, and of the files that exercises use.

mod data_files;
mod errors_and_panics;
mod feature_pairs;
mod given_files;
mod methods;
pub mod program_environment;
mod programs;
mod random_inputs;
mod suites;
mod values;
pub mod withheld_tests;
