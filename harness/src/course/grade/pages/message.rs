//! A report's message as a page shows it, with its code and its traceback set apart from its words.

use askama::Template;

use crate::common::text::escape_controls;

const TRACEBACK: &str = "Traceback (most recent call last):";

#[derive(Template)]
#[template(path = "message.html")]
pub struct Message {
    pieces: Vec<Piece>,
}

enum Piece {
    Words(String),
    /// What stood between two backticks.
    Code(String),
    /// Its heading, and the indented lines under that.
    Traceback(String),
}

pub fn message_html(text: &str) -> Message {
    let mut pieces = Vec::new();
    for line in escape_controls(text).split_inclusive('\n') {
        match pieces.last_mut() {
            Some(Piece::Traceback(lines)) if line.starts_with(' ') => lines.push_str(line),
            _ if line.trim_end() == TRACEBACK => pieces.push(Piece::Traceback(line.to_owned())),
            _ => pieces.extend(split_at_backticks(line)),
        }
    }
    Message { pieces }
}

/// A line whose backticks do not pair up is left as it is.
fn split_at_backticks(line: &str) -> Vec<Piece> {
    if line.matches('`').count() % 2 == 1 || line.contains("``") {
        return vec![Piece::Words(line.to_owned())];
    }
    let kinds = [Piece::Words, Piece::Code].into_iter().cycle();
    line.split('`').zip(kinds).map(|(text, kind)| kind(text.to_owned())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_and_tracebacks_are_set_apart_and_stay_text() {
        let html = |text: &str| message_html(text).to_string();
        assert_eq!(html("<i> `<b>`"), "&#60;i&#62; <code class=\"quoted\">&#60;b&#62;</code>");
        assert_eq!(html("one `\nand ``` or `"), "one `\nand ``` or `");
        assert_eq!(
            html(&format!("Oh.\n{TRACEBACK}\n  `a` < b\nAfter.")),
            format!("Oh.\n<pre class=\"diagnostic\">{TRACEBACK}\n  `a` &#60; b\n</pre>After.")
        );
    }
}
