//! The `marksheet` command. Its interface is the command line and the file formats: this library
//! exists only for the binary, and promises nothing else.
//!
//! The modules read as the pipeline does. Each uses only those above it.

mod input_error;
mod parallel;
mod text;
mod value;

mod sandbox;
mod spec;
mod submission;

mod build;
mod class;
mod random;
mod worker;

mod report;

mod mark;

mod check;
mod own_tests;

mod assess;
mod history;

mod formats;
mod grade;
mod publish;
mod verify;

mod cli;

#[doc(hidden)]
pub use cli::main;
