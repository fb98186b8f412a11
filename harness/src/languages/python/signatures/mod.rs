//! Reads the Python in a spec: a function's `def` line, and the `TypedDict`s of `types`.

mod annotations;
mod defaults;
mod parser;

pub use parser::error;

use crate::interface::{Declarations, Parameter, Signature};
use crate::languages::python::source::{Kind, code_tokens};
use crate::value::{Adt, AdtKind, Field, Style, Type, Variant};
use parser::{Parsed, Parser};

const SIGNATURE_HELP: &str = "write it as in `def total(n: int) -> int`, with every annotation";
const VARIABLE_HELP: &str = "write it as in `mean_level: float`, and give its value as `expect`";
const CLASS_HELP: &str = "write `class Name(TypedDict):`, and then a `field: type` on each line";

pub fn parse_signature(text: &str, types: &Declarations) -> Parsed<Signature> {
    let mut parser = Parser::new(text, types, SIGNATURE_HELP);
    parser.expect("def")?;
    let name = parser.name()?.text.to_owned();
    parser.expect("(")?;
    let parameters = parser.parameters()?;
    parser.expect("->")?;
    let returns = parser.annotation(0)?;
    let text = parser.text_since(0);
    parser.eat(":");
    parser.skip_placeholders();
    if parser.at < parser.tokens.len() {
        return Err(parser.unexpected("the end of the signature"));
    }
    Ok(Signature { name, text, parameters, returns })
}

pub fn parse_variable(text: &str, types: &Declarations) -> Parsed<Signature> {
    let mut parser = Parser::new(text, types, VARIABLE_HELP);
    let name = parser.name()?.text.to_owned();
    parser.expect(":")?;
    let returns = parser.annotation(0)?;
    if parser.at < parser.tokens.len() {
        return Err(parser.unexpected("the end of the signature"));
    }
    if returns == Type::UNIT {
        return Err(error(parser.span(), "this type has only one value", "write `X | None`"));
    }
    Ok(Signature { name, text: parser.text_since(0), parameters: Vec::new(), returns })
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

impl Parser<'_> {
    /// Reads up to the closing bracket, and that too.
    fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        let mut is_keyword_only = false;
        while !self.eat(")") {
            let next = self.tokens.get(self.at + 1).map(|token| token.text);
            match (self.peek(), next) {
                ("*", Some(",")) if !is_keyword_only => {
                    is_keyword_only = true;
                    self.at += 1;
                }
                ("*", _) => {
                    let message = "a signature cannot have `*args` or `**kwargs`";
                    let help = "name each parameter, with one `*,` before the keyword-only ones";
                    return Err(error(self.span(), message, help));
                }
                ("/", _) => {
                    let help = "remove it; an argument goes by position unless a case has `kwargs`";
                    return Err(error(self.span(), "a signature cannot have `/`", help));
                }
                _ => parameters.push(self.parameter(&parameters, is_keyword_only)?),
            }
            if self.peek() != ")" {
                self.expect(",")?;
            }
        }
        Ok(parameters)
    }

    fn parameter(&mut self, earlier: &[Parameter], is_keyword_only: bool) -> Parsed<Parameter> {
        let name = self.name()?;
        if earlier.iter().any(|parameter| parameter.name == name.text) {
            return Err(error(name.span(), "this parameter is named twice", "rename one of them"));
        }
        self.expect(":")?;
        let ty = self.annotation(0)?;
        let default = if self.eat("=") { Some(self.default_value(&ty)?) } else { None };
        let follows_a_default = earlier.last().is_some_and(|last| last.default.is_some());
        if follows_a_default && default.is_none() && !is_keyword_only {
            let message = "this parameter has no default, and follows one that has";
            return Err(error(name.span(), message, "give it one, or move it to the front"));
        }
        Ok(Parameter { name: name.text.to_owned(), ty, default, is_keyword_only })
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
}
