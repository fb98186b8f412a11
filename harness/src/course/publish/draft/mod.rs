//! The parts of `init --from` that are the same in every language. A language reads the solution
//! and proposes exercises. Each is tried here first, so that the draft passes `verify` as it is.
//!
//! Each module uses only those above it.

pub mod answers;
pub mod assignment;
pub mod exercises;
pub mod external_inputs;

pub mod trial;

pub mod programs;
pub mod random_inputs;
pub mod suites;
pub mod types;
