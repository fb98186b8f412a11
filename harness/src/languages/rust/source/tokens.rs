//! Rust source as a flat list of tokens. The lexer accepts any text, and never recurses.

use std::ops::Range;

use ra_ap_parser::{Edition, LexedStr, SyntaxKind};
use ra_ap_syntax::unescape::unescape_str;

use crate::common::text::unraw;

/// Each punctuation mark is a token of its own, so `::` is two tokens.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: SyntaxKind,
    pub text: &'a str,
    pub start: usize,
    /// Whether this is a string or a comment that runs to the end of the file.
    pub is_unclosed: bool,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn bytes(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// The name that an identifier or a keyword stands for, without any `r#`.
    pub fn name(&self) -> Option<&'a str> {
        self.kind.is_any_identifier().then(|| unraw(self.text))
    }

    /// The text that a string literal stands for.
    pub fn string(&self) -> Option<String> {
        if self.kind != SyntaxKind::STRING {
            return None;
        }
        let inside = self.text.get(self.text.find('"')? + 1..self.text.rfind('"')?)?;
        if self.text.starts_with('r') {
            return Some(inside.to_owned());
        }
        let mut value = String::new();
        unescape_str(inside, |_, character| value.extend(character.ok()));
        Some(value)
    }

    /// 1 for an opening bracket, -1 for a closing bracket, and 0 for any other token.
    pub fn nesting(&self) -> isize {
        match self.kind {
            SyntaxKind::L_PAREN | SyntaxKind::L_BRACK | SyntaxKind::L_CURLY => 1,
            SyntaxKind::R_PAREN | SyntaxKind::R_BRACK | SyntaxKind::R_CURLY => -1,
            _ => 0,
        }
    }

    /// The same for braces alone.
    pub fn brace_nesting(&self) -> isize {
        isize::from(self.text == "{") - isize::from(self.text == "}")
    }

    pub fn is_comment(&self) -> bool {
        self.kind == SyntaxKind::COMMENT
    }

    /// Whether this is a `///` or a `/** */` comment, which belongs to the item after it.
    fn is_outer_doc_comment(&self) -> bool {
        let is_line = self.text.starts_with("///") && !self.text.starts_with("////");
        is_line || self.text.strip_prefix("/**").is_some_and(|rest| !rest.starts_with(['*', '/']))
    }
}

/// Every token but white space and ordinary comments. The doc comments of items are kept.
pub fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let lexed = LexedStr::new(Edition::Edition2021, source);
    let all = (0..lexed.len()).map(move |position| {
        let bytes = lexed.text_range(position);
        let is_last = bytes.end == source.len();
        Token {
            kind: lexed.kind(position),
            start: bytes.start,
            text: &source[bytes],
            is_unclosed: is_last
                && lexed.error(position).is_some_and(|error| error.starts_with("Missing trailing")),
        }
    });
    all.filter(|token| match token.kind {
        SyntaxKind::WHITESPACE | SyntaxKind::SHEBANG => false,
        SyntaxKind::COMMENT => token.is_unclosed || token.is_outer_doc_comment(),
        _ => true,
    })
}

pub fn token_texts(source: &str) -> Vec<&str> {
    tokens(source).map(|token| token.text).collect()
}

/// The bytes of every comment.
pub fn comments(source: &str) -> impl Iterator<Item = Range<usize>> {
    let lexed = LexedStr::new(Edition::Edition2021, source);
    (0..lexed.len()).filter_map(move |position| match lexed.kind(position) {
        SyntaxKind::COMMENT => Some(lexed.text_range(position)),
        _ => None,
    })
}

/// Whether `name` stands in `source` as an identifier, outside comments and strings.
pub fn mentions(source: &str, name: &str) -> bool {
    source.contains(name) && tokens(source).any(|token| token.name() == Some(name))
}

/// Whether `text` could be the name of a crate, a module or a function in every edition.
pub fn is_identifier(text: &str) -> bool {
    LexedStr::single_token(Edition::LATEST, text) == Some((SyntaxKind::IDENT, None))
}

/// A short piece of source without its comments and line breaks.
pub fn on_one_line(source: &str) -> String {
    let (mut line, mut last_end) = (String::new(), 0);
    for token in tokens(source).filter(|token| !token.is_comment()) {
        if token.text == ")" && token.start > last_end && line.ends_with(',') {
            line.pop();
        }
        if token.start > last_end && token.text != ")" && !line.is_empty() && !line.ends_with('(') {
            line.push(' ');
        }
        line.push_str(token.text);
        last_end = token.end();
    }
    line
}

/// The words of the `///` lines in a short piece of source, if there are any.
pub fn doc_comment(source: &str) -> Option<String> {
    let lines = tokens(source).filter_map(|token| token.text.strip_prefix("///"));
    let text = lines.map(str::trim).collect::<Vec<_>>().join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// The position of the bracket that closes the one at `opener`, or else the number of tokens.
pub fn closer(tokens: &[Token], opener: usize) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += tokens[at].nesting();
        depth <= 0
    };
    (opener..tokens.len()).find(closes).unwrap_or(tokens.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_strings_mention_nothing() {
        assert!(mentions("r#total(1)", "total"));
        assert!(!mentions("// total\n/// total\n\"total\" cr#\"\" total\"# subtotal", "total"));
    }

    #[test]
    fn a_string_is_read_as_the_compiler_reads_it() {
        let strings = tokens(r##" "a\\b\n" r#"c\"d"# 1 "##).map(|token| token.string());
        let expected = [Some("a\\b\n".to_owned()), Some("c\\\"d".to_owned()), None];
        assert_eq!(strings.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_keyword_of_any_edition_is_no_identifier() {
        assert!(is_identifier("total") && is_identifier("r#type") && is_identifier("union"));
        assert!(!["type", "gen", "two words", "1st", ""].into_iter().any(is_identifier));
    }
}
