//! Compares all that students are about to get with all that they must not see.
//!
//! The `solution` and the `withheld` material each give a list of secrets, less what is handed out
//! on purpose. `check` looks for those in every file, and inside `archives`. An answer that is
//! unlike the reference's shows in the cases that the starter has `solved`. A file that is
//! `borrowed` from the reference may be an answer too.

mod archives;
mod borrowed;
mod check;
mod solution;
mod solved;
mod withheld;

use super::language::Authoring;
use super::tree::Tree;
use crate::marking::cases::Marker;
use crate::spec::Spec;

pub use check::{Checked, check};

/// The assignment whose files are searched.
pub struct Assignment<'a> {
    pub language: &'a dyn Authoring,
    pub marker: &'a Marker<'a>,
    /// What students get of the instructor's starter.
    pub starter: &'a Tree,
}

fn is_given(spec: &Spec, file: &str) -> bool {
    spec.starter_files().is_some_and(|starter| starter.given.contains(file))
}
