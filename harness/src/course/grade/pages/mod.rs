//! The HTML pages. The templates escape all that they are given.

mod message;
mod overview;
mod results;
mod source;
mod student;

use anyhow::Result;
use askama::Template;

pub use message::message_html;
pub use overview::{overview, overview_content};
pub use results::{Links, Results, test_results};
pub use source::{Highlight, ShownFiles};
pub use student::{feedback, feedback_content, for_staff, page};

#[derive(Template)]
#[template(path = "document.html")]
struct Document<'a> {
    title: &'a str,
    content: String,
    script: &'a str,
}

/// Makes a page that stands alone, of `content` from another template.
fn document(title: &str, content: String, script: &str) -> Result<String> {
    Ok(Document { title, content, script }.render()?)
}

/// The CSS class that colours a score.
pub fn tone(score: f64, full: f64) -> &'static str {
    match score {
        _ if score >= full => "good",
        0.0 => "bad",
        _ => "partly",
    }
}
