//! Reads Python as far as that can be done with no interpreter. No mark depends on this, since
//! CPython parses what is marked.

mod helpers;
mod lexer;
mod lines;
mod notebook;

use std::collections::{BTreeMap, BTreeSet};

pub use helpers::{helpers_used_by, statements as helper_statements};
pub use lexer::{Kind, Token, tokens};
pub use lines::{Line, lines, outside_brackets, text_of};
pub use notebook::{Cell, cells, cells_with_text, code_of, has_saved_outputs};

/// The tokens that are code, without spaces and comments.
pub fn code_tokens(source: &str) -> Vec<Token<'_>> {
    tokens(source).filter(|token| ![Kind::Space, Kind::Comment].contains(&token.kind)).collect()
}

/// Every name that some code may refer to.
pub fn names_in(code: &str) -> BTreeSet<&str> {
    tokens(code).flat_map(|token| token.names()).collect()
}

pub fn is_identifier(text: &str) -> bool {
    matches!(code_tokens(text)[..], [Token { kind: Kind::Name, text: name, .. }] if name == text)
}

/// Each function and class at the top level by its name, and whether it is more than a placeholder.
pub fn top_level_functions(source: &str) -> BTreeMap<&str, bool> {
    let tokens = code_tokens(source);
    let starts_line = |token: &Token| token.start == 0 || source[..token.start].ends_with('\n');
    let mut functions = BTreeMap::new();
    for statement in tokens.chunk_by(|_, next| !starts_line(next) || next.text == ")") {
        if let [Token { text: "def", .. }, name, rest @ ..] = statement {
            functions.insert(name.text, !is_placeholder(body_of(rest)));
        } else if let [Token { text: "class", .. }, name, rest @ ..] = statement {
            let mut methods = rest.split(|token| token.text == "def").skip(1);
            let is_written = |method: &[Token]| {
                let before_next = body_of(method).split(|token| token.text == "@").next();
                !before_next.is_some_and(is_placeholder)
            };
            functions.insert(name.text, methods.any(is_written));
        }
    }
    functions
}

/// The last statement that assigns to a variable.
pub struct Assignment {
    pub line: usize,
    /// Whether its value is more than `...`.
    pub is_written: bool,
}

/// Each name that starts an assignment at the top level.
pub fn top_level_variables(source: &str) -> BTreeMap<&str, Assignment> {
    let tokens = code_tokens(source);
    let mut variables = BTreeMap::new();
    for statement in tokens.chunk_by(|_, next| !source[..next.start].ends_with('\n')) {
        if let [name, Token { text: "=" | ":", .. }, .., last] = statement
            && name.kind == Kind::Name
        {
            let line = 1 + source[..name.start].matches('\n').count();
            variables.insert(name.text, Assignment { line, is_written: last.text != "..." });
        }
    }
    variables
}

/// What follows the first colon that is outside all brackets.
fn body_of<'t, 's>(definition: &'t [Token<'s>]) -> &'t [Token<'s>] {
    let colon = outside_brackets(definition).find(|&at| definition[at].text == ":");
    colon.map_or(&[], |at| &definition[at + 1..])
}

fn is_placeholder(body: &[Token]) -> bool {
    let words = ["pass", "...", "raise", "NotImplementedError", "(", ")"];
    body.iter().all(|token| token.kind == Kind::String || words.contains(&token.text))
}
