//! Python's [`Tokens`]: highlights code, and splits it into units to compare.

mod hidden_code;
mod lines;

use std::borrow::Cow;

use crate::course::similar::language::{Symbol, Tokens, Unit, UnitToken, hash};
use crate::languages::python::Python;
use crate::languages::python::source::{Kind, Token, tokens};
pub use lines::{Line, lines, text_of};

impl Tokens for Python {
    /// Each statement at the top level is a unit.
    fn units(&self, source: &str) -> Vec<Unit> {
        let unit_token = |token: Token| {
            let symbol = match token.kind {
                Kind::Name => Symbol::Name(hash(token.text)),
                Kind::String => Symbol::Fixed(hash("a string")),
                _ => Symbol::Fixed(hash(token.text)),
            };
            UnitToken { symbol, bytes: token.span(), is_dead: false }
        };
        let unit = |statement: &[Line]| Unit {
            is_public: true,
            tokens: statement
                .iter()
                .flat_map(Line::without_documentation)
                .map(unit_token)
                .collect(),
            ..Unit::default()
        };
        lines(source).chunk_by(|_, next| next.indent > 0).map(unit).collect()
    }

    fn without_unclosed_text<'s>(&self, source: &'s str) -> Cow<'s, str> {
        Cow::Borrowed(source)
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
        text.contains("def ").then(|| hidden_code::reveal(text))
    }

    fn boilerplate(&self) -> Vec<String> {
        Vec::new()
    }
}
