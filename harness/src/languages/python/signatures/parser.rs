//! Steps through the tokens of the Python in a spec.

use std::ops::Range;
use std::sync::Arc;

use crate::interface::{Declarations, SourceError};
use crate::languages::python::source::{Kind, Token, code_tokens};
use crate::value::Adt;

pub type Parsed<T> = Result<T, SourceError>;

pub fn error(span: Range<usize>, message: impl Into<String>, help: &str) -> SourceError {
    SourceError { span, message: message.into(), help: help.to_owned(), needs_via: false }
}

pub struct Parser<'a> {
    pub tokens: Vec<Token<'a>>,
    pub at: usize,
    pub types: &'a Declarations,
    /// The class whose method is being read.
    pub own_class: Option<Arc<Adt>>,
    /// What to say of a token that does not belong.
    help: &'static str,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, types: &'a Declarations, help: &'static str) -> Parser<'a> {
        Parser { tokens: code_tokens(text), at: 0, types, own_class: None, help }
    }

    pub fn peek(&self) -> &'a str {
        self.tokens.get(self.at).map_or("", |token| token.text)
    }

    /// The place of the next token, or else of the last.
    pub fn span(&self) -> Range<usize> {
        self.tokens.get(self.at).or(self.tokens.last()).map(Token::span).unwrap_or_default()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek() == text;
        self.at += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn unexpected(&self, wanted: &str) -> SourceError {
        let found = match self.peek() {
            "" => "the end".to_owned(),
            text => format!("`{text}`"),
        };
        error(self.span(), format!("expected {wanted}, found {found}"), self.help)
    }

    pub fn name(&mut self) -> Parsed<Token<'a>> {
        self.word(&[Kind::Name])
    }

    pub fn word(&mut self, kinds: &[Kind]) -> Parsed<Token<'a>> {
        match self.tokens.get(self.at) {
            Some(&token) if kinds.contains(&token.kind) => {
                self.at += 1;
                Ok(token)
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    /// Skips docstrings, `...` and `pass`.
    pub fn skip_placeholders(&mut self) {
        while let Some(token) = self.tokens.get(self.at)
            && (token.kind == Kind::String || ["...", "pass"].contains(&token.text))
        {
            self.at += 1;
        }
    }

    /// Reads what may follow a signature, which is a body with no code.
    pub fn finish(&mut self) -> Parsed<()> {
        self.eat(":");
        self.skip_placeholders();
        if self.at < self.tokens.len() {
            return Err(self.unexpected("the end of the signature"));
        }
        Ok(())
    }

    /// What has been read since the token at `first`, on one line and without comments.
    pub fn text_since(&self, first: usize) -> String {
        let mut text = String::new();
        let mut end = self.tokens[first].start;
        for token in &self.tokens[first..self.at] {
            if token.start > end {
                text.push(' ');
            }
            text += token.text;
            end = token.span().end;
        }
        text
    }
}
