//! Takes each of the spec's exercises through its cases.
//!
//! The `marker` finds the `builds` of a submission and gives each exercise an `exercise_run`, which
//! hands its cases to the runner for its kind. A suite's runner is its language's.

mod builds;
mod exercise_run;
mod function_runner;
mod hash_seeds;
mod marker;
mod program_runner;
#[cfg(test)]
mod tests;
mod time_limit;
mod type_runner;

pub use marker::Marker;
pub use time_limit::TimeLimit;
