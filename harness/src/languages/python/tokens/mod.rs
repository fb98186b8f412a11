//! Python's [`Tokens`]: highlights code, and splits it into units to compare.

mod dead_code;
mod hidden_code;
mod lost_quote;
mod statements;
mod symbol;
mod units;

use std::borrow::Cow;

use crate::course::similar::language::{Tokens, Unit};
use crate::languages::python::Python;
use crate::languages::python::source::{Kind, lines, text_of, tokens};

impl Tokens for Python {
    fn units(&self, source: &str) -> Vec<Unit> {
        units::units(source)
    }

    fn without_unclosed_text<'s>(&self, source: &'s str) -> Cow<'s, str> {
        lost_quote::without_unclosed_text(source)
    }

    fn highlight<'s>(&self, source: &'s str) -> Vec<(&'static str, &'s str)> {
        let class = |kind| match kind {
            Kind::Comment => "comment",
            Kind::Keyword => "keyword",
            Kind::Number => "number",
            Kind::String => "string",
            Kind::Space | Kind::Name | Kind::Punctuation => "",
        };
        tokens(source).map(|token| (class(token.kind), token.text)).collect()
    }

    /// Docstrings and annotations go too, since a copy works just as well without them.
    fn without_comments(&self, source: &str) -> String {
        text_of(&lines(source))
    }

    fn uncommented(&self, text: &str) -> Option<String> {
        ["def ", "print(", " = "]
            .iter()
            .any(|sign| text.contains(sign))
            .then(|| hidden_code::reveal(text))
    }

    fn boilerplate(&self) -> Vec<String> {
        Vec::new()
    }
}
