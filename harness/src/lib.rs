//! The `marksheet` command. Its interface is the command line and the file formats: this library
//! exists only for the binary, and promises nothing else.
//!
//! The modules read as the pipeline does. Each uses only those above it.

mod common;

mod sandbox;
mod value;

mod cache;
mod interface;
mod submission;

mod spec;

mod marking;

mod course;

mod submit;

mod serve;

mod languages;

mod cli;

#[doc(hidden)]
pub use cli::main;
