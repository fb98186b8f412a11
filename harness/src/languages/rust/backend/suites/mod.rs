//! Builds an instructor's suite against a crate, lists its tests and runs them.

mod assertion;
pub mod built;
pub mod doctests;
pub mod listing;
pub mod runner;
pub mod source;
