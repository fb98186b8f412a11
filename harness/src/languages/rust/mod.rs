//! Rust: students hand in crates, which are built with `rustc` as Cargo would build them.
//!
//! Each module uses only those above it. Those up to `build` know nothing of specs.

mod notation;
mod source;

mod signatures;

mod crates;

mod build;

mod check;
mod syntax;

mod backend;
mod tokens;

mod authoring;

#[derive(Debug)]
pub struct Rust;
