//! The products of a crate's own code: its libraries, its programs, and its lints and formatting.

mod clippy;
mod exports;
mod linkable;
mod program;
mod rustfmt;

pub use clippy::{Lint, Linting};
pub use exports::{BuildMetadata, Exports};
pub use linkable::{Linkable, Linked, library_names, library_of};
pub use program::{Program, ProgramBuild};
pub use rustfmt::{Formatting, Reformatted};
