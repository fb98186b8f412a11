//! Calls a function or a method, and compares what came back with what is expected.

pub mod answer;
mod batch;
pub mod judge;
#[cfg(test)]
mod tests;

pub use answer::stated;
pub use batch::{Reply, UNKNOWN_REPLY};
