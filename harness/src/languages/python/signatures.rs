//! Reads the Python in a spec: a function's `def` line, and the `TypedDict`s of `types`.

use std::ops::Range;

use crate::common::text::nearest;
use crate::interface::{Declarations, Parameter, Signature, SourceError};
use crate::languages::python::source::{Kind, Token, code_tokens};
use crate::value::{Adt, AdtKind, Collection, Field, IntType, Style, Text, Type, Variant};

const TYPE_NAMES: [&str; 13] = [
    "int", "float", "bool", "str", "bytes", "None", "list", "tuple", "set", "dict", "Sequence",
    "Iterable", "Optional",
];
const TYPES_HELP: &str = "use `int`, `float`, `bool`, `str`, `bytes`, `None`, `X | None`, `list`, \
    `tuple`, `set`, `dict`, `Sequence`, `Iterable`, or a `TypedDict` that `types` declares";
const SIGNATURE_HELP: &str = "write it as in `def total(n: int) -> int`, with every annotation";
const CLASS_HELP: &str = "write `class Name(TypedDict):`, and then a `field: type` on each line";
const MAX_DEPTH: usize = 32;

type Parsed<T> = Result<T, SourceError>;

pub fn parse_signature(text: &str, types: &Declarations) -> Parsed<Signature> {
    let mut parser = Parser::new(text, types, SIGNATURE_HELP);
    parser.expect("def")?;
    let name = parser.name()?.text.to_owned();
    parser.expect("(")?;
    let mut parameters: Vec<Parameter> = Vec::new();
    while !parser.eat(")") {
        let name = parser.name()?;
        if parameters.iter().any(|earlier| earlier.name == name.text) {
            return Err(error(name.span(), "this parameter is named twice", "rename one of them"));
        }
        parser.expect(":")?;
        parameters.push(Parameter { name: name.text.to_owned(), ty: parser.annotation(0)? });
        if parser.peek() == "=" {
            let help = "remove it, and give the argument in every case";
            return Err(error(parser.span(), "a default value cannot be marked yet", help));
        }
        if parser.peek() != ")" {
            parser.expect(",")?;
        }
    }
    parser.expect("->")?;
    let returns = parser.annotation(0)?;
    let written = &text[parser.tokens[0].start..parser.tokens[parser.at - 1].span().end];
    parser.eat(":");
    parser.skip_placeholders();
    if parser.at < parser.tokens.len() {
        return Err(parser.unexpected("the end of the signature"));
    }
    let text = written.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(Signature { name, text, parameters, returns })
}

pub fn parse_types(source: &str) -> Parsed<Declarations> {
    // Every name is known before any field is read, so that a type can hold itself or a later one.
    let tokens = code_tokens(source);
    let starts: Vec<usize> = (0..tokens.len()).filter(|&at| tokens[at].text == "class").collect();
    let mut types = Declarations::default();
    for (position, &at) in starts.iter().enumerate() {
        let Some(name) = tokens.get(at + 1) else { continue };
        if types.adt_named(name.text).is_some() {
            return Err(error(name.span(), "this type is declared twice", "rename one of them"));
        }
        let end = starts.get(position + 1).map_or(source.len(), |&next| tokens[next].start);
        let text = source[tokens[at].start..end].trim_end().to_owned();
        types.adts.push((Adt::declared(name.text.to_owned(), AdtKind::Struct), text));
    }
    let mut parser = Parser::new(source, &types, CLASS_HELP);
    while parser.at < parser.tokens.len() {
        parser.class()?;
    }
    Ok(types)
}

pub fn error(span: Range<usize>, message: impl Into<String>, help: &str) -> SourceError {
    SourceError { span, message: message.into(), help: help.to_owned(), needs_via: false }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    types: &'a Declarations,
    /// What to say of a token that does not belong.
    help: &'static str,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, types: &'a Declarations, help: &'static str) -> Parser<'a> {
        Parser { tokens: code_tokens(text), at: 0, types, help }
    }

    fn peek(&self) -> &'a str {
        self.tokens.get(self.at).map_or("", |token| token.text)
    }

    /// The place of the next token, or else of the last.
    fn span(&self) -> Range<usize> {
        self.tokens.get(self.at).or(self.tokens.last()).map(Token::span).unwrap_or_default()
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek() == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> SourceError {
        let found = match self.peek() {
            "" => "the end".to_owned(),
            text => format!("`{text}`"),
        };
        error(self.span(), format!("expected {wanted}, found {found}"), self.help)
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        self.word(&[Kind::Name])
    }

    fn word(&mut self, kinds: &[Kind]) -> Parsed<Token<'a>> {
        match self.tokens.get(self.at) {
            Some(&token) if kinds.contains(&token.kind) => {
                self.at += 1;
                Ok(token)
            }
            _ => Err(self.unexpected("a name")),
        }
    }

    /// Skips docstrings, `...` and `pass`.
    fn skip_placeholders(&mut self) {
        while let Some(token) = self.tokens.get(self.at)
            && (token.kind == Kind::String || ["...", "pass"].contains(&token.text))
        {
            self.at += 1;
        }
    }

    fn class(&mut self) -> Parsed<()> {
        self.expect("class")?;
        let name = self.name()?.text;
        for text in ["(", "TypedDict", ")", ":"] {
            self.expect(text)?;
        }
        self.skip_placeholders();
        let mut fields: Vec<Field> = Vec::new();
        while !["class", ""].contains(&self.peek()) {
            // A key of a dictionary may be a keyword, as a column called `def` or `from` is.
            let field = self.word(&[Kind::Name, Kind::Keyword])?;
            if fields.iter().any(|earlier| earlier.name == field.text) {
                return Err(error(field.span(), "this field is named twice", "remove one of them"));
            }
            self.expect(":")?;
            fields.push(Field { name: field.text.to_owned(), ty: self.annotation(0)? });
            self.skip_placeholders();
        }
        if let Some(adt) = self.types.adt_named(name) {
            adt.set_variants(vec![Variant { name: name.to_owned(), style: Style::Named, fields }]);
        }
        Ok(())
    }

    fn annotation(&mut self, depth: usize) -> Parsed<Type> {
        let start = self.span().start;
        if depth > MAX_DEPTH {
            let message = format!("this type is nested deeper than the limit of {MAX_DEPTH}");
            return Err(error(self.span(), message, "use a simpler type"));
        }
        let first = self.single_type(depth)?;
        if !self.eat("|") {
            return Ok(first);
        }
        match (first, self.single_type(depth)?) {
            (ty, none) | (none, ty) if none == Type::UNIT && self.peek() != "|" => {
                Ok(Type::option(ty))
            }
            _ => {
                let help = "name one type; `float` accepts an `int` too";
                Err(error(start..self.span().start, "the only union allowed is `X | None`", help))
            }
        }
    }

    fn single_type(&mut self, depth: usize) -> Parsed<Type> {
        if self.eat("None") {
            return Ok(Type::UNIT);
        }
        let name = self.name()?;
        let (mut arguments, mut is_open) = (Vec::new(), false);
        if self.eat("[") {
            while !self.eat("]") {
                is_open = self.eat("...");
                if !is_open {
                    arguments.push(self.annotation(depth + 1)?);
                }
                if self.peek() != "]" {
                    self.expect(",")?;
                }
            }
        }
        let collection = |kind, element: &Type| Type::Collection(kind, Box::new(element.clone()));
        Ok(match (name.text, &arguments[..]) {
            ("tuple", [element]) if is_open => collection(Collection::Tuple, element),
            _ if is_open => return Err(self.unknown_type(name)),
            ("int", []) => Type::Int(IntType::UNBOUNDED),
            ("float", []) => Type::F64,
            ("bool", []) => Type::Bool,
            ("str", []) => Type::Text(Text::String),
            ("bytes", []) => Type::Text(Text::Bytes),
            ("Optional", [inner]) => Type::option(inner.clone()),
            ("list", [element]) => collection(Collection::Vec, element),
            ("Sequence", [element]) => collection(Collection::Slice, element),
            ("Iterable", [element]) => collection(Collection::Iterable, element),
            ("set" | "dict", [key, ..]) if key.can_change() => {
                let message = "a set's element and a dictionary's key must be hashable";
                return Err(error(
                    name.span(),
                    message,
                    "use a number, a string or a tuple of those",
                ));
            }
            ("set", [element]) => collection(Collection::HashSet, element),
            ("dict", [_, _]) => collection(Collection::Dict, &Type::Tuple(arguments)),
            ("tuple", [_, ..]) => Type::Tuple(arguments),
            (declared, []) if let Some(adt) = self.types.adt_named(declared) => {
                Type::Adt(adt.clone())
            }
            _ => return Err(self.unknown_type(name)),
        })
    }

    fn unknown_type(&self, name: Token) -> SourceError {
        let text = name.text;
        if TYPE_NAMES.contains(&text) {
            let help = "write it as in `list[int]`, `dict[str, int]` or `tuple[int, ...]`";
            return error(
                name.span(),
                format!("`{text}` does not have the types that it needs"),
                help,
            );
        }
        let declared = self.types.adts().map(|(adt, _)| adt.name.as_str());
        let help = match nearest(text, TYPE_NAMES.into_iter().chain(declared)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => TYPES_HELP.to_owned(),
        };
        error(name.span(), format!("a signature cannot have the type `{text}`"), &help)
    }
}
