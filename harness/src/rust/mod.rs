//! All that is particular to Rust source and to its toolchain.
//!
//! Each module uses only those above it.

pub mod submission;

pub mod build;
