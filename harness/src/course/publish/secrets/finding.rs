//! What the check says of one file.

pub struct Finding {
    /// The file's path in what is published.
    pub file: String,
    /// A sentence that names the file and what it matches.
    pub message: String,
    pub severity: Severity,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Nothing is published.
    Leak,
    /// It may well be meant, so the instructor is only warned.
    Doubt,
}
