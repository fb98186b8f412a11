//! Small tools that every other folder uses. They know nothing of specs, Rust source or grades.

pub mod input_error;
pub mod parallel;
pub mod text;
pub mod unrepeatable;
