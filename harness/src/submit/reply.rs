//! What the server says of an attempt. This is public interface: add fields, and never change one.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::marking::report::Report;

#[serde_with::skip_serializing_none]
#[derive(Serialize, Deserialize)]
pub struct AttemptReply {
    /// From 1.
    pub attempt: u32,
    pub received: Timestamp,
    /// `queued`, `marking`, `marked` or `not graded`.
    pub status: String,
    /// In the queue. 1 is the next.
    pub place: Option<usize>,
    /// Why there is no report.
    pub message: Option<String>,
    /// In words. It is empty if there is no deadline.
    pub lateness: String,
    /// After any late penalty.
    pub score: Option<f64>,
    /// Whether this attempt is the one that gives the student's score.
    pub counts: bool,
    /// The student's view.
    pub report: Option<Report>,
}

impl AttemptReply {
    pub fn is_waiting(&self) -> bool {
        ["queued", "marking"].contains(&self.status.as_str())
    }
}
