//! Python's [`Tokens`]: highlights code, and splits it into units to compare.

use std::borrow::Cow;

use crate::course::similar::language::{Symbol, Tokens, Unit, UnitToken, hash};
use crate::languages::python::Python;
use crate::languages::python::source::{Kind, Token, code_tokens, tokens};

impl Tokens for Python {
    /// Each statement at the top level is a unit.
    fn units(&self, source: &str) -> Vec<Unit> {
        let is_indented = |token: &Token| !source[..token.start].ends_with('\n');
        let unit_token = |token: &Token| {
            let symbol = match token.kind {
                Kind::Name => Symbol::Name(hash(token.text)),
                Kind::String => Symbol::Fixed(hash("a string")),
                _ => Symbol::Fixed(hash(token.text)),
            };
            UnitToken { symbol, bytes: token.span(), is_dead: false }
        };
        let unit = |statement: &[Token]| Unit {
            is_public: true,
            tokens: statement.iter().map(unit_token).collect(),
            ..Unit::default()
        };
        code_tokens(source).chunk_by(|_, next| is_indented(next)).map(unit).collect()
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

    fn without_comments(&self, source: &str) -> String {
        tokens(source).filter(|token| token.kind != Kind::Comment).map(|token| token.text).collect()
    }

    fn uncommented(&self, text: &str) -> Option<String> {
        let uncomment = |line: &str| line.replacen("# ", "", 1).replacen('#', "", 1) + "\n";
        text.contains("def ").then(|| text.lines().map(uncomment).collect())
    }

    fn boilerplate(&self) -> Vec<String> {
        Vec::new()
    }
}
