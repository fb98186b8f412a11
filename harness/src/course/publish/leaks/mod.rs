//! Compares all that students are about to get with all that they must not see.
//!
//! The `solution` and the `withheld` material each give a list of `secret`s, less what is handed out
//! on purpose. Those are looked for in every file, and in all that `archives` hold. An answer that is
//! unlike the reference's shows in the cases that the starter has `solved`. A file that is
//! `borrowed` from the reference may be an answer too.

mod archives;
mod borrowed;
mod check;
mod solution;
mod solved;
mod withheld;

pub use check::{Checked, check};
