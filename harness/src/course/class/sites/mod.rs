//! A reader for each course site's download, and one for a plain folder.

mod blackboard;
mod brightspace;
mod canvas;
mod gradescope;
pub mod marksheet;
mod moodle;
pub mod plain;

use anyhow::Result;
use jiff::tz::TimeZone;

use super::download::Node;
use super::{Class, Reading, Source};

/// Adds the students and their attempts. `zone` is that of times which state none.
pub fn read(class: &mut Class, top: Vec<Node>, zone: &TimeZone) -> Result<()> {
    match class.source {
        Source::Folder => plain::read(class, top),
        Source::Gradescope => gradescope::read(class, top)?,
        Source::Marksheet => marksheet::read(class, top)?,
        Source::Canvas => canvas::read(class, top),
        Source::Moodle => moodle::read(class, top),
        Source::Blackboard => blackboard::read(class, top, zone),
        Source::Brightspace => brightspace::read(class, top, zone),
    }
    Ok(())
}

pub fn recognise(top: &[Node], reading: &Reading) -> Source {
    match named_as(top) {
        Some(Source::Canvas)
            if !canvas::is_believable(top, reading.layout.names(), &reading.roots) =>
        {
            Source::Folder
        }
        site => site.unwrap_or(Source::Folder),
    }
}

/// The site whose pattern most of the names follow.
pub fn named_as(top: &[Node]) -> Option<Source> {
    let count = |fits: fn(&Node) -> bool| top.iter().filter(|node| fits(node)).count();
    let at_least_half = |fits| !top.is_empty() && 2 * count(fits) >= top.len();
    if top.iter().any(|node| node.name == marksheet::Export::FILE) {
        Some(Source::Marksheet)
    } else if top.iter().any(|node| node.name == gradescope::METADATA) {
        Some(Source::Gradescope)
    } else if at_least_half(moodle::is_upload) {
        Some(Source::Moodle)
    } else if at_least_half(blackboard::is_upload) {
        Some(Source::Blackboard)
    } else if at_least_half(brightspace::is_upload) {
        Some(Source::Brightspace)
    } else {
        (2 * count(canvas::is_upload) > top.len()).then_some(Source::Canvas)
    }
}
