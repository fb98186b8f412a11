//! What is made from a spec to hand out: a student's crate, and a platform's bundle. A new
//! assignment is written out by the same means.

mod backups;
mod bundle;
mod declarations;
mod draft;
mod examples;
mod handout;
mod init;
mod leaks;
mod marking_spec;
mod own_starter;
mod package;
mod program_examples;
mod requirements;
mod spec_writer;
mod starter;
mod stubs;
mod students_spec;
mod tree;
mod visible;
mod warnings;

pub use bundle::{GRADESCOPE_MB, for_ed, for_github, for_gradescope, toolchain_warning};
pub use draft::{Draft, draft};
pub use init::new_assignment;
pub use leaks::Checked;
pub use starter::for_students;
pub use warnings::starter_warnings;
