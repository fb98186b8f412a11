//! Builds an instructor's suite against a crate, lists its tests and runs them.

mod assertion;
pub mod doctests;
mod executable;
pub mod listing;
pub mod runner;
pub mod source;
