//! Compares all that students are about to get with all that they must not see.
//!
//! The `solution` and the `withheld` material each give a list of `secret`s, less what is handed out
//! on purpose. Those are looked for in every file, and in all that `archives` hold. An answer that is
//! unlike the reference's shows in the cases that the starter has `solved`.

mod archives;
mod check;
mod definitions;
mod finding;
mod secret;
mod solution;
mod solved;
mod withheld;

pub use check::{Checked, check};
