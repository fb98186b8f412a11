//! Follows the variables that `let` binds, since each hides any item of its name.

use crate::languages::rust::source::Token;

/// What is bound at some token, once each token up to it has been read.
#[derive(Default)]
pub(super) struct Variables<'a> {
    bound: Vec<Variable<'a>>,
    /// How many brackets are open.
    depth: isize,
}

struct Variable<'a> {
    name: &'a str,
    depth: isize,
    /// This is false until the end of its `let`.
    is_in_scope: bool,
}

impl<'a> Variables<'a> {
    pub fn read(&mut self, words: &[Token<'a>], at: usize) {
        self.depth += words[at].nesting();
        while self.bound.last().is_some_and(|variable| variable.depth > self.depth) {
            self.bound.pop();
        }
        if is_bound_here(words, at) {
            let name = words[at].text;
            self.bound.push(Variable { name, depth: self.depth, is_in_scope: false });
        } else if words[at].text == ";"
            && let Some(variable) = self.bound.last_mut()
            && variable.depth == self.depth
        {
            variable.is_in_scope = true;
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.bound.iter().any(|variable| variable.is_in_scope && variable.name == name)
    }

    /// Whether the name at `at` is surely a variable. One that is called or is in a path may not be.
    pub fn is_meant(&self, words: &[Token], at: usize) -> bool {
        let may_be_item = matches!(
            (texts_before(words, at), texts_after(words, at)),
            ([_, ":", ":"], _) | (_, ["(", _] | [":", ":"] | ["!", "(" | "[" | "{"])
        );
        is_bound_here(words, at) || (self.has(words[at].text) && !may_be_item)
    }
}

/// Whether the token is the whole pattern of a `let` statement. A capital may start a constant.
fn is_bound_here(words: &[Token], at: usize) -> bool {
    let follows_let = matches!(
        texts_before(words, at),
        [_, "{" | "}" | ";", "let"] | ["{" | "}" | ";", "let", "mut"]
    );
    let ends_pattern = matches!(texts_after(words, at), ["=" | ";" | ":", next] if next != ":");
    follows_let && ends_pattern && words[at].text.starts_with(char::is_lowercase)
}

fn texts_before<'a>(words: &[Token<'a>], at: usize) -> [&'a str; 3] {
    [3, 2, 1].map(|distance| at.checked_sub(distance).map_or("", |at| words[at].text))
}

fn texts_after<'a>(words: &[Token<'a>], at: usize) -> [&'a str; 2] {
    [1, 2].map(|distance| words.get(at + distance).map_or("", |word| word.text))
}
