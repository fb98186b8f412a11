//! Groups tokens into logical lines. The text need not be valid, or even be code.

use std::collections::HashSet;

use super::{Kind, Token, code_tokens};

/// These cannot stand inside brackets.
const STATEMENT_KEYWORDS: [&str; 9] =
    ["assert", "class", "def", "elif", "raise", "return", "try", "while", "with"];

/// A statement, or the head of one, with the lines over which it continues. It is never empty.
pub struct Line<'s> {
    pub indent: usize,
    pub tokens: Vec<Token<'s>>,
}

pub fn lines(source: &str) -> Vec<Line<'_>> {
    let mut lines: Vec<Line> = Vec::new();
    let (mut depth, mut last_end, mut is_continued) = (0_usize, 0, false);
    let tokens = code_tokens(source);
    let unclosed = unclosed_brackets(&tokens);
    for token in tokens {
        let gap = &source[last_end..token.start];
        let indent = gap.rsplit_once('\n').map(|(_, spaces)| spaces.len());
        last_end = token.span().end;
        if token.text == "\\" {
            is_continued = true;
            continue;
        }
        let may_start_line =
            STATEMENT_KEYWORDS.contains(&token.text) || (depth == 0 && !is_continued);
        match lines.last_mut() {
            Some(line) if indent.is_none() || !may_start_line => line.tokens.push(token),
            _ => {
                lines.push(Line { indent: indent.unwrap_or(gap.len()), tokens: vec![token] });
                depth = 0;
            }
        }
        // A bracket that is never closed must not hide the lines after it.
        if !unclosed.contains(&token.start) {
            depth = depth.saturating_add_signed(change_of_depth(&token));
        }
        is_continued = false;
    }
    lines
}

/// Where each bracket starts that is never closed.
fn unclosed_brackets(tokens: &[Token]) -> HashSet<usize> {
    let (mut unclosed, mut open) = (HashSet::new(), Vec::new());
    for token in tokens {
        match change_of_depth(token) {
            1 => open.push(token.start),
            -1 => open.truncate(open.len().saturating_sub(1)),
            _ if STATEMENT_KEYWORDS.contains(&token.text) => unclosed.extend(open.drain(..)),
            _ => {}
        }
    }
    unclosed.extend(open);
    unclosed
}

/// The positions of the tokens that are outside all brackets.
pub fn outside_brackets(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        depth += change_of_depth(&tokens[at]);
        depth == 0
    })
}

/// The lines as code again, without their documentation.
pub fn text_of(lines: &[Line]) -> String {
    let mut text = String::new();
    for line in lines {
        let tokens = line.without_documentation();
        if !tokens.is_empty() {
            let words: Vec<&str> = tokens.iter().map(|token| token.text).collect();
            text += &format!("{}{}\n", " ".repeat(line.indent), words.join(" "));
        }
    }
    text
}

impl<'s> Line<'s> {
    /// The name that follows `keyword`, if the line starts with that.
    pub fn name_after(&self, keyword: &str) -> Option<&'s str> {
        let mut words =
            self.tokens.iter().map(|token| token.text).skip_while(|word| *word == "async");
        if words.next()? == keyword { words.next() } else { None }
    }

    pub fn is_docstring(&self) -> bool {
        self.tokens.iter().all(|token| token.kind == Kind::String)
    }

    /// Its tokens, less a docstring and the annotations of a `def`.
    pub fn without_documentation(&self) -> Vec<Token<'s>> {
        if self.is_docstring() {
            return Vec::new();
        }
        if self.name_after("def").is_none() {
            return self.tokens.clone();
        }
        let (head, body) = self.head_and_body();
        let (mut kept, mut depth, mut is_in_annotation) = (Vec::new(), 0, false);
        for token in head {
            match (token.text, depth) {
                (":", 1) | ("->", 0) => is_in_annotation = true,
                ("," | "=" | ")", 1) | (":", 0) => is_in_annotation = false,
                _ => {}
            }
            depth += change_of_depth(token);
            if !is_in_annotation {
                kept.push(*token);
            }
        }
        kept.extend(body);
        kept
    }

    /// Splits it after the first colon that is outside all brackets, and is not that of `:=`.
    pub fn head_and_body(&self) -> (&[Token<'s>], &[Token<'s>]) {
        let text = |at: usize| self.tokens.get(at).map_or("", |token| token.text);
        let colon =
            outside_brackets(&self.tokens).find(|&at| text(at) == ":" && text(at + 1) != "=");
        self.tokens.split_at(colon.map_or(self.tokens.len(), |at| at + 1))
    }
}

fn change_of_depth(token: &Token) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}
