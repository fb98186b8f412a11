//! The marks that staff give by hand, in plain files of the results folder.
//!
//! `typed` reads `marks.csv`, and `remarks` reads the rubric, the comments and what is done. Each of
//! those files is a `table`. The `book` holds them together with the `journal`, from which `replay` brings
//! them up to date. `scoring` turns them into scores, and `actions` are how the marking pages change them.

mod actions;
mod book;
mod cells;
mod journal;
mod owners;
mod remarks;
mod replay;
mod scoring;
mod table;
mod teams;
mod typed;

pub use actions::{Action, Refusal, Sitting};
pub use book::MarkBook;
pub use journal::Change;
pub use remarks::Entry;

/// The files that staff may open beside `marks.csv`.
pub const OTHER_FILES: [&str; 4] =
    [remarks::RUBRIC, remarks::COMMENTS, remarks::DONE, journal::LOG];
