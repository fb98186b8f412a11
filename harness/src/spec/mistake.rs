//! An instructor's mistakes, rendered as compiler diagnostics with their source lines.

use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::common::input_error::InputError;
use crate::common::text::count;

const MOST_SHOWN: usize = 100;

#[derive(Debug, PartialEq)]
pub struct Mistake {
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

pub fn render(mut mistakes: Vec<Mistake>, path: &Path, source: &str) -> InputError {
    mistakes.sort_by_key(|mistake| mistake.span.start);
    mistakes.dedup();
    let path = path.display().to_string();
    let mut text = String::new();
    for Mistake { span, message, help } in mistakes.iter().take(MOST_SHOWN) {
        let span = source.floor_char_boundary(span.start)..source.ceil_char_boundary(span.end);
        let snippet =
            Snippet::source(source).path(&path).annotation(AnnotationKind::Primary.span(span));
        let group =
            Level::ERROR.primary_title(message).element(snippet).element(Level::HELP.message(help));
        text += &Renderer::plain().render(&[group]);
        text += "\n\n";
    }
    text += &format!("error: {path} has {}", count(mistakes.len(), "mistake"));
    if mistakes.len() > MOST_SHOWN {
        text += &format!("; the first {MOST_SHOWN} are shown");
    }
    InputError::rendered(text)
}
