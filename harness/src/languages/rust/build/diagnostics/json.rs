//! What rustc reports, as it writes it in JSON.

use std::ops::Range;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::languages::rust::build::patch::{Origin, Patched};

/// The code that marksheet gives to a failed link.
pub const LINK_ERROR: &str = "link";

#[derive(Debug, Deserialize)]
pub struct Diagnostic {
    pub message: String,
    pub level: String,
    code: Option<Code>,
    pub spans: Vec<Span>,
    pub children: Vec<Diagnostic>,
}

#[derive(Debug, Deserialize)]
struct Code {
    code: String,
}

#[derive(Debug, Default, Deserialize)]
pub struct Span {
    file_name: String,
    byte_start: usize,
    byte_end: usize,
    line_start: usize,
    line_end: usize,
    column_start: usize,
    column_end: usize,
    /// The lines of source. There are none if the span is in a library that was compiled from
    /// another copy of the file, with other glue in it.
    text: Vec<IgnoredAny>,
    pub is_primary: bool,
    pub label: Option<String>,
    pub suggested_replacement: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Debug, Deserialize)]
struct Expansion {
    /// The macro's call.
    span: Span,
}

impl Diagnostic {
    /// Reads the lines of `stderr` that are diagnostics, without rustc's closing summary.
    pub fn parse_all(stderr: &str) -> Vec<Diagnostic> {
        let is_summary = |line: &Diagnostic| {
            line.message.starts_with("aborting due to") || line.level == "failure-note"
        };
        let lines = stderr.lines().filter_map(|line| serde_json::from_str(line).ok());
        lines.filter(|line| !is_summary(line)).collect()
    }

    /// A failed link, at these bytes of the compiler's copy of a file.
    pub fn link_error_at(file: &str, bytes: Range<usize>, message: String) -> Diagnostic {
        let span = Span {
            file_name: file.to_owned(),
            byte_start: bytes.start,
            byte_end: bytes.end,
            text: vec![IgnoredAny],
            is_primary: true,
            ..Span::default()
        };
        let (level, code) = ("error".to_owned(), Some(Code { code: LINK_ERROR.to_owned() }));
        Diagnostic { message, level, code, spans: vec![span], children: Vec::new() }
    }

    pub fn is_error(&self) -> bool {
        self.level.starts_with("error")
    }

    pub fn code(&self) -> Option<&str> {
        self.code.as_ref().map(|code| code.code.as_str())
    }

    /// What the compiler wrote under the error's own place.
    pub fn label(&self) -> Option<&str> {
        let primary = self.spans.iter().find(|span| span.is_primary)?;
        primary.label.as_deref().filter(|label| !label.is_empty())
    }

    /// Whether it points to any code at all.
    pub fn has_place(&self) -> bool {
        !self.spans.is_empty() || self.children.iter().any(Diagnostic::has_place)
    }

    /// The message, the labels and the notes, with no source code.
    pub fn plain(&self) -> String {
        let labels = self.spans.iter().filter_map(|span| span.label.clone());
        let parts = [self.message.clone()].into_iter().chain(labels);
        parts.chain(self.children.iter().map(Diagnostic::plain)).collect::<Vec<_>>().join("\n")
    }

    /// The first thing that it suggests, with the code if that is short.
    pub fn advice(&self) -> Option<String> {
        let is_advice = |child: &&Diagnostic| {
            child.level == "help"
                && !child.message.ends_with("try adding this")
                && !["http", "#["].iter().any(|noise| child.message.contains(noise))
        };
        let help = self.children.iter().find(is_advice)?;
        Some(match &help.spans[..] {
            [Span { suggested_replacement: Some(code), .. }]
                if (1..80).contains(&code.len()) && !code.contains('\n') =>
            {
                format!("{}: `{code}`", help.message)
            }
            _ => help.message.clone(),
        })
    }

    /// The code that caused it. For an error inside a macro, that is the macro's call.
    pub fn origin<'a>(&self, patched: &Patched<'a>) -> Option<Origin<'a>> {
        let mut spans: Vec<_> = self.spans.iter().collect();
        // For a bracket that is never closed, the primary span is only the end of the file.
        spans.sort_by_key(|span| {
            (span.label.as_deref() != Some("unclosed delimiter"), !span.is_primary)
        });
        let notes = self.children.iter().flat_map(|child| &child.spans);
        spans.into_iter().chain(notes).find_map(|span| span.origins(patched).last())
    }

    /// The file and the bytes of its origin, unless that is glue.
    pub fn place<'a>(&self, patched: &Patched<'a>) -> Option<(&'a str, Range<usize>)> {
        self.origin(patched)?.in_source()
    }
}

impl Span {
    /// Its own place, then that of each macro call around it, as far as they are in our files.
    pub fn origins<'a>(&self, patched: &Patched<'a>) -> impl Iterator<Item = Origin<'a>> {
        let spans = std::iter::successors(Some(self), |span| Some(&span.expansion.as_ref()?.span));
        spans.filter_map(|span| span.own_origin(patched))
    }

    /// Glue moves bytes but never lines, so a span from another copy of a file goes by its lines.
    fn own_origin<'a>(&self, patched: &Patched<'a>) -> Option<Origin<'a>> {
        if !self.text.is_empty() {
            return patched.origin(&self.file_name, self.byte_start..self.byte_end);
        }
        let (start, end) = ((self.line_start, self.column_start), (self.line_end, self.column_end));
        patched.origin_by_lines(&self.file_name, start, end)
    }
}
