//! Checks a project's style and rules. CPython parses the code in the sandbox, and runs none of it.
//! `python/checking` is the other side.

mod definitions;
mod job;
mod rules;
mod style;

pub use definitions::{ignores_arguments, is_in_reference_only_code};
pub use rules::call_graph;
pub use style::check_style;
