//! What is made from a spec to hand out: the students' `starter`, and a platform's `bundle`.
//!
//! Each is a `tree` of files. `visible` decides what students may see, `specs` and `handout` write
//! it, and `leaks` searches the result for `secrets`. The `language` supplies all the code.
//! `draft` goes the other way, and makes a spec.

mod backups;
mod bundle;
pub mod draft;
pub mod handout;
pub mod language;
mod leaks;
mod own_source;
pub mod own_starter;
pub mod secrets;
pub mod specs;
mod starter;
pub mod tree;
pub mod visible;
mod warnings;

pub use bundle::{GRADESCOPE_MB, for_ed, for_github, for_gradescope};
pub use leaks::Checked;
pub use starter::{HANDOUT, README, for_students};
pub use tree::Tree;
pub use warnings::starter_warnings;
