//! Reads a parameter's default, which is a literal of the parameter's type.

use super::parser::{Parsed, Parser, error};
use crate::interface::DefaultValue;
use crate::languages::python::Python;
use crate::languages::python::source::Kind;
use crate::value::{AdtKind, Collection, Float, Notation, Shape, Text, Type, Value};

const HELP: &str = "write `None`, `True`, `False`, a number, a string, a tuple or a list of those, \
    or `{}`, of the parameter's type; only `X | None` and `Any` can be `None`";
const MAX_DEPTH: usize = 32;

impl Parser<'_> {
    pub fn default_value(&mut self, ty: &Type) -> Parsed<DefaultValue> {
        let (first, start) = (self.at, self.span().start);
        match self.literal(ty, 0) {
            Some(value) if [",", ")"].contains(&self.peek()) => {
                Ok(DefaultValue { source: self.text_since(first), value })
            }
            _ => {
                let message = format!("this is no literal of the type `{}`", Python.type_name(ty));
                Err(error(start..self.span().end, message, HELP))
            }
        }
    }

    fn literal(&mut self, ty: &Type, depth: usize) -> Option<Value> {
        if depth > MAX_DEPTH {
            return None;
        }
        match (ty, self.peek()) {
            (Type::Adt(adt), "None") if adt.kind != AdtKind::Struct => {
                self.at += 1;
                Some(if ty.is_any() { Shape::None.wrap(None) } else { Value::option(None) })
            }
            (Type::Adt(adt), _) if adt.kind == AdtKind::Option => {
                Some(Value::option(Some(self.literal(&adt.arguments[0], depth)?)))
            }
            _ if ty.is_any() => {
                let shape = self.shape_of_next()?;
                Some(shape.wrap(Some(self.literal(&shape.content_type()?, depth)?)))
            }
            (Type::Bool, word @ ("True" | "False")) => {
                self.at += 1;
                Some(Value::Bool(word == "True"))
            }
            (Type::Int(_), _) => Value::integer(&self.number()?),
            (Type::F64, _) => Some(Value::Float(Float(self.number()?.parse().ok()?))),
            (Type::Text(kind), _) => self.string(*kind == Text::Bytes).map(Value::Text),
            (Type::Tuple(types), "(") if !types.is_empty() => {
                let items = self.items(")", types.iter(), depth)?;
                (items.len() == types.len()).then_some(Value::List(items))
            }
            (Type::Collection(kind, element), open) => {
                let close = match (kind, open) {
                    (Collection::Vec | Collection::Slice | Collection::Iterable, "[") => "]",
                    (Collection::Tuple | Collection::Slice | Collection::Iterable, "(") => ")",
                    (Collection::Dict, "{") => {
                        return self.items("}", std::iter::empty(), depth).map(Value::List);
                    }
                    _ => return None,
                };
                self.items(close, std::iter::repeat(&**element), depth).map(Value::List)
            }
            _ => None,
        }
    }

    fn shape_of_next(&self) -> Option<Shape> {
        let token = self.tokens.get(self.at + usize::from(self.peek() == "-"))?;
        Some(match (token.kind, token.text) {
            (Kind::String, text) if text.starts_with('b') => Shape::Bytes,
            (Kind::String, _) => Shape::Str,
            (Kind::Number, text) if !text.contains(['.', 'e', 'E']) => Shape::Int,
            (_, "True" | "False") => Shape::Bool,
            (_, "[") => Shape::List,
            (_, "(") => Shape::Tuple,
            (_, "{") => Shape::Dict,
            _ => Shape::Float,
        })
    }

    /// Reads from an opening bracket to `close`.
    fn items<'t>(
        &mut self,
        close: &str,
        mut types: impl Iterator<Item = &'t Type>,
        depth: usize,
    ) -> Option<Vec<Value>> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(self.literal(types.next()?, depth + 1)?);
            // Without a comma, `(1)` is no tuple.
            let may_end = self.peek() == close && (close != ")" || items.len() > 1);
            if !may_end && !self.eat(",") {
                return None;
            }
        }
        Some(items)
    }

    /// The text of a number, as Rust parses it. `float('inf')` is one.
    fn number(&mut self) -> Option<String> {
        let mut text = String::from(if self.eat("-") { "-" } else { "" });
        if self.eat("float") {
            self.expect("(").ok()?;
            text += self.word(&[Kind::String]).ok()?.between_quotes();
            self.expect(")").ok()?;
            return Some(text);
        }
        // The sign of an exponent and a leading point are tokens of their own.
        while let Some(token) = self.tokens.get(self.at)
            && (token.kind == Kind::Number || [".", "-", "+"].contains(&token.text))
        {
            text += token.text;
            self.at += 1;
        }
        text.contains(|c: char| c.is_ascii_digit()).then(|| text.replace('_', ""))
    }

    fn string(&mut self, is_bytes: bool) -> Option<Vec<u8>> {
        let text = self.word(&[Kind::String]).ok()?.text;
        let text = if is_bytes { text.strip_prefix('b')? } else { text };
        let quoted = text.strip_prefix('r').unwrap_or(text);
        let quote = quoted.chars().next().filter(|quote| ['"', '\''].contains(quote))?;
        if quoted.starts_with(&quote.to_string().repeat(3)) {
            return None;
        }
        let inner = quoted[1..].strip_suffix(quote)?;
        let string = if text.starts_with('r') { inner.to_owned() } else { unescaped(inner)? };
        if is_bytes {
            return string.chars().map(|c| u8::try_from(c).ok()).collect();
        }
        Some(string.into_bytes())
    }
}

/// Gives `None` for the escapes that are rare: octal, named and unknown ones.
fn unescaped(mut text: &str) -> Option<String> {
    let mut string = String::new();
    while let Some((before, escape)) = text.split_once('\\') {
        let (c, length) = match escape.chars().next()? {
            'n' => ('\n', 1),
            'r' => ('\r', 1),
            't' => ('\t', 1),
            c @ ('\\' | '\'' | '"') => (c, 1),
            'x' => (character(escape.get(1..3)?)?, 3),
            'u' => (character(escape.get(1..5)?)?, 5),
            'U' => (character(escape.get(1..9)?)?, 9),
            _ => return None,
        };
        string += before;
        string.push(c);
        text = &escape[length..];
    }
    Some(string + text)
}

fn character(hexadecimal: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(hexadecimal, 16).ok()?)
}
