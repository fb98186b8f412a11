//! Calls a function or a method, and holds what came back against what is expected.

pub mod answer;
mod batch;
pub mod judge;

pub use answer::stated;
pub use batch::{Reply, UNKNOWN_REPLY};
