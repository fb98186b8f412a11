//! The products that are made of a crate's own code: its libraries, its programs, and what Clippy and
//! rustfmt say of it.

mod clippy;
mod exports;
mod linkable;
mod program;
mod rustfmt;

use serde::{Deserialize, Serialize};

pub use clippy::{Lint, Linting};
pub use exports::{BuildMetadata, Exports};
pub use linkable::{Linkable, Linked, library_names, library_of};
pub use program::{Program, ProgramBuild};
pub use rustfmt::{Formatting, Reformatted};

/// Why rustfmt or Clippy could not judge the crate, with the file and the line if it said.
#[derive(Serialize, Deserialize)]
pub struct ToolFailure {
    pub why: String,
    pub place: Option<(String, usize)>,
}
