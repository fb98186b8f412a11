//! The HTML pages. The templates escape all that they are given.

mod overview;
mod source;
mod student;

pub use overview::overview;
pub use source::{Highlight, spell_out_controls};
pub use student::{feedback, for_staff, page};

/// The CSS class that colours a score.
fn tone(score: f64, full: f64) -> &'static str {
    match score {
        _ if score >= full => "good",
        0.0 => "bad",
        _ => "partly",
    }
}
