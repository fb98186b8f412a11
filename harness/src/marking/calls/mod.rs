//! Calls a function or a method, and holds what came back against what is expected.

pub mod answer;
mod batch;
pub mod judge;
#[cfg(test)]
mod tests;

pub use answer::stated;
pub use batch::{Reply, UNKNOWN_REPLY};
