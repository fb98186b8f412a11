//! Colours source for the HTML pages.

use crate::languages::rust::source::{SyntaxKind, Token, tokens};

const KEYWORDS: &str = "as async await break const continue crate dyn else enum extern false fn \
    for if impl in let loop match mod move mut pub ref return self static struct super trait true \
    type unsafe use where while";

/// Splits Rust source into pieces that cover every byte, each with its CSS class. Source that does
/// not compile is fine.
pub fn highlight(source: &str) -> Vec<(&'static str, &str)> {
    let mut pieces = Vec::new();
    let mut covered = 0;
    for token in tokens(source) {
        pieces.extend(between_tokens(&source[covered..token.start]));
        pieces.push((class_of(&token, &source[token.end()..]), token.text));
        covered = token.end();
    }
    pieces.extend(between_tokens(&source[covered..]));
    pieces
}

/// What `tokens` leaves out is white space, with any comments in the middle of it.
fn between_tokens(gap: &str) -> [(&'static str, &str); 3] {
    let (before, rest) = gap.split_at(gap.len() - gap.trim_start().len());
    let (comments, after) = rest.split_at(rest.trim_end().len());
    [("", before), ("comment", comments), ("", after)]
}

fn class_of(token: &Token, after: &str) -> &'static str {
    match token.kind {
        SyntaxKind::COMMENT => "comment",
        SyntaxKind::INT_NUMBER | SyntaxKind::FLOAT_NUMBER => "number",
        SyntaxKind::LIFETIME_IDENT => "type",
        kind if kind.is_literal() => "string",
        _ if token.name().is_none() => "",
        _ if KEYWORDS.split(' ').any(|keyword| keyword == token.text) => "keyword",
        _ if token.text.starts_with(char::is_uppercase) => "type",
        _ if after.starts_with('(') || is_macro_call(after) => "call",
        _ => "",
    }
}

fn is_macro_call(after_name: &str) -> bool {
    after_name.strip_prefix('!').is_some_and(|rest| rest.starts_with(['(', '[', '{']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unfinished_source_is_coloured_and_no_text_is_lost() {
        let mut pieces = highlight("let s = \"a\nb\"; // \u{202e}\n\n::f(1) /* open");
        pieces.retain(|(_, text)| !text.is_empty());
        let shown = pieces.iter().map(|&(class, text)| match class {
            "" => text.to_owned(),
            _ => format!("[{class}|{text}]"),
        });
        assert_eq!(
            shown.collect::<String>(),
            "[keyword|let] s = [string|\"a\nb\"]; [comment|// \u{202e}]\n\n\
             ::[call|f]([number|1]) [comment|/* open]"
        );
    }
}
