//! Finds which submissions are alike, from their text alone. It gives evidence, never a verdict.
//!
//! A file becomes `units` of `symbol`s, with its `dead_code` set apart, and a submission becomes a
//! `fingerprint`. The `index` weighs the fingerprints' grams and picks the pairs to `score`, and the
//! `ranking` says whose they are. The `page` shows each top pair's `passages` in two `excerpt`s.

mod comparison;
mod copies;
mod dead_code;
mod excerpt;
mod fingerprint;
mod index;
mod page;
mod passages;
mod ranking;
mod run;
mod score;
mod symbol;
mod units;
mod works;

pub use fingerprint::grams;
pub use run::{PAGE, SHEET, SimilarOptions, run};
