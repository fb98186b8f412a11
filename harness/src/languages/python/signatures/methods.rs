//! Reads one entry of a class's `methods`: a `def` line with any decorator, or an attribute.

use std::sync::Arc;

use super::parser::{Parsed, Parser, error};
use crate::interface::{Access, Declarations, Method, Receiver, SelfResult, Signature, TypeName};
use crate::value::{Adt, AdtKind, Type};

const HELP: &str = "write it as in `def push(self, item: int) -> None`, with every annotation, \
    or an attribute as `size: int`";
const CONSTRUCTOR: &str = "__init__";
/// What follows the name of an attribute in the name of the step that sets it.
pub const SETTER: &str = ".setter";

#[derive(Clone, Copy, PartialEq)]
enum Decorator {
    Absent,
    Property,
    Setter,
    Static,
    Class,
}

pub fn parse_method(text: &str, owner: &TypeName, types: &Declarations) -> Parsed<Method> {
    if types.adt_named(owner.name()).is_some() {
        let message = format!("`{owner}` is a `TypedDict` under `types`, which has no methods");
        return Err(error(0..0, message, "give the class or the `TypedDict` another name"));
    }
    let class = Adt::declared(owner.to_string(), AdtKind::Struct);
    let mut parser = Parser::new(text, types, HELP);
    parser.own_class = Some(Arc::clone(&class));
    let (mut signature, decorator) = match parser.peek() {
        "def" | "@" => parser.method()?,
        _ => (parser.attribute()?, Decorator::Property),
    };
    parser.finish()?;
    let access = match decorator {
        Decorator::Property => Access::Read,
        Decorator::Setter => Access::Write,
        _ if signature.name == CONSTRUCTOR => Access::Construct,
        _ => Access::Call,
    };
    let class = Type::Adt(class);
    check_shape(&signature, access, &class)?;
    let gives_value = access == Access::Construct || signature.returns == class;
    if gives_value {
        signature.returns = Type::UNIT;
    }
    if access == Access::Write {
        signature.name += SETTER;
    }
    let is_on_class =
        access == Access::Construct || [Decorator::Static, Decorator::Class].contains(&decorator);
    Ok(Method {
        owner: owner.clone(),
        signature,
        receiver: if is_on_class { Receiver::Absent } else { Receiver::Borrowed },
        access,
        gives_value: gives_value.then_some(SelfResult::Plain),
        is_literal: false,
    })
}

fn check_shape(signature: &Signature, access: Access, class: &Type) -> Parsed<()> {
    let holds_an_object = |ty: &Type| ty != class && ty.contains(|part| part == class);
    let takes_an_object = signature.parameters.iter().any(|parameter| parameter.ty == *class);
    let with_via = "write a `[[function]]` whose `via` makes the objects and ends in a plain value";
    let (message, help) = match (access, signature.parameters.len()) {
        _ if signature.types().any(holds_an_object) => {
            ("an object of the class cannot be a part of another value here", with_via)
        }
        (Access::Construct, _) if takes_an_object => {
            ("`__init__` cannot be given an object of its own class here", with_via)
        }
        (Access::Read, 1..) => ("a property takes only `self`", "remove `@property`"),
        (Access::Write, 0 | 2..) => ("a setter takes `self` and one value", HELP),
        _ => return Ok(()),
    };
    Err(error(0..0, message, help))
}

impl Parser<'_> {
    fn method(&mut self) -> Parsed<(Signature, Decorator)> {
        let decorator = self.decorator()?;
        self.expect("def")?;
        let name = self.name()?.text.to_owned();
        self.expect("(")?;
        if decorator != Decorator::Static {
            self.expect(if decorator == Decorator::Class { "cls" } else { "self" })?;
            if self.peek() != ")" {
                self.expect(",")?;
            }
        }
        let parameters = self.parameters()?;
        self.expect("->")?;
        let returns = self.annotation(0)?;
        Ok((Signature { name, text: self.text_since(0), parameters, returns }, decorator))
    }

    fn decorator(&mut self) -> Parsed<Decorator> {
        if !self.eat("@") {
            return Ok(Decorator::Absent);
        }
        let name = self.name()?;
        Ok(match name.text {
            "property" => Decorator::Property,
            "staticmethod" => Decorator::Static,
            "classmethod" => Decorator::Class,
            _ if self.eat(".") && self.eat("setter") => Decorator::Setter,
            _ => {
                let help = "use `@property`, `@name.setter`, `@staticmethod` or `@classmethod`";
                return Err(error(name.span(), "a method cannot have this decorator here", help));
            }
        })
    }

    fn attribute(&mut self) -> Parsed<Signature> {
        let name = self.name()?.text.to_owned();
        self.expect(":")?;
        let returns = self.annotation(0)?;
        Ok(Signature { name, text: self.text_since(0), parameters: Vec::new(), returns })
    }
}
