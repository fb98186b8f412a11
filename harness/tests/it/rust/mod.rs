//! Tests of what is particular to Rust: how its crates are read, checked and built.

mod build;
mod crate_layouts;
mod doctests;
pub mod drafted_tests;
mod features;
mod rules;
mod signatures;
mod style;
mod unusual_submissions;
mod via;
mod workspaces;
