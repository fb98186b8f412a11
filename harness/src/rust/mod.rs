//! All that is particular to Rust source and to its toolchain. Nothing here knows of specs.
//!
//! Each module uses only those above it.

mod notation;
pub mod source;

pub mod highlight;
pub mod interface;
pub mod submission;

pub mod build;

#[derive(Debug)]
pub struct Rust;
