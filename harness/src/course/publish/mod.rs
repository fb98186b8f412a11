//! What is made from a spec to hand out: a student's crate, and a platform's bundle. A new
//! assignment is written out by the same means.

mod bundle;
mod declarations;
mod draft;
mod examples;
mod handout;
mod init;
mod own_starter;
mod package;
mod requirements;
mod rewrite;
mod starter;
mod stubs;
mod tree;

pub use bundle::{GRADESCOPE_MB, for_ed, for_github, for_gradescope};
pub use draft::draft;
pub use init::new_assignment;
pub use own_starter::starter_warnings;
pub use starter::for_students;
