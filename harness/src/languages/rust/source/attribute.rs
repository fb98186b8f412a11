//! What stands between the brackets of an attribute.

use super::tokens::{Token, closer};

/// A word, a `name = "value"` pair, or a `name(...)` list of further attributes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attribute {
    /// The whole path, as in `rustfmt::skip`.
    pub name: String,
    pub value: Option<String>,
    pub arguments: Vec<Attribute>,
}

impl Attribute {
    /// Reads the run of `#[...]` and `#![...]` attributes that `tokens` start with, passing over
    /// doc comments. With `only_inner`, the run ends at the first `#[...]`. Also gives the number
    /// of tokens that were read.
    pub(super) fn read_leading(tokens: &[Token], only_inner: bool) -> (Vec<Attribute>, usize) {
        let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
        let (mut attributes, mut at) = (Vec::new(), 0);
        loop {
            let opener = match [text(at), text(at + 1), text(at + 2)] {
                ["#", "!", "["] => at + 2,
                ["#", "[", _] if !only_inner => at + 1,
                _ if !only_inner && tokens.get(at).is_some_and(Token::is_comment) => {
                    at += 1;
                    continue;
                }
                _ => return (attributes, at),
            };
            let end = closer(tokens, opener);
            attributes.push(Attribute::read(&tokens[opener + 1..end]));
            at = tokens.len().min(end + 1);
        }
    }

    fn read(tokens: &[Token]) -> Attribute {
        let path = tokens.iter().take_while(|token| token.name().is_some() || token.text == ":");
        let path: Vec<_> = path.map(|token| token.name().unwrap_or(":")).collect();
        let mut attribute = Attribute { name: path.concat(), ..Attribute::default() };
        match &tokens[path.len()..] {
            [equals, value] if equals.text == "=" => attribute.value = value.string(),
            [opener, inside @ .., _] if opener.text == "(" => {
                let mut depth = 0;
                let pieces = inside.split(|token| {
                    depth += token.nesting();
                    depth == 0 && token.text == ","
                });
                let pieces = pieces.filter(|piece| !piece.is_empty());
                attribute.arguments = pieces.map(Attribute::read).collect();
            }
            _ => {}
        }
        attribute
    }
}
