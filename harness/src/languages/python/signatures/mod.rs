//! Reads the Python in a spec: a function's `def` line, and the `TypedDict`s of `types`.

mod annotations;
mod defaults;
mod methods;
mod parameters;
mod parser;

pub use methods::{SETTER, parse_method};
pub use parser::error;

use crate::interface::{Declarations, Signature};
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
    parser.finish()?;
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
