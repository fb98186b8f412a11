//! The HTML pages. The templates escape all that they are given.

mod overview;
mod results;
mod source;
mod student;

pub use overview::{overview, overview_content};
pub use results::{Links, Results, test_results};
pub use source::{Highlight, ShownFiles, spell_out_controls};
pub use student::{feedback, for_staff, page};

/// The CSS class that colours a score.
pub fn tone(score: f64, full: f64) -> &'static str {
    match score {
        _ if score >= full => "good",
        0.0 => "bad",
        _ => "partly",
    }
}
