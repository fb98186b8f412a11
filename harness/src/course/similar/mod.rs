//! Finds which submissions are alike, from their text alone. It gives evidence, never a verdict.
//!
//! The `language` splits each `code_file` into units of symbols, with its dead code set apart by
//! `liveness`, and a submission becomes a `fingerprint`. The `index` weighs the fingerprints' grams
//! and picks the pairs to `score`, and the `ranking` says whose they are. The `page` shows each top
//! pair's `passages` in two `excerpt`s.

mod code_file;
mod comparison;
mod copies;
mod excerpt;
mod fingerprint;
mod index;
pub mod language;
pub mod liveness;
mod page;
mod passages;
mod ranking;
mod run;
mod score;
mod works;

pub use fingerprint::grams;
pub use run::{PAGE, SHEET, SimilarOptions, run};
