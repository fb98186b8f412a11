//! Reads a type.

use super::parser::{Parsed, Parser, error};
use crate::common::text::nearest;
use crate::interface::SourceError;
use crate::languages::python::source::Token;
use crate::value::{AdtKind, Collection, IntType, Text, Type};

const TYPE_NAMES: [&str; 16] = [
    "int", "float", "bool", "str", "bytes", "None", "list", "tuple", "set", "dict", "Sequence",
    "Iterable", "Optional", "Any", "ndarray", "Series",
];
const TYPES_HELP: &str = "use `int`, `float`, `bool`, `str`, `bytes`, `None`, `X | None`, `list`, \
    `tuple`, `set`, `dict`, `Sequence`, `Iterable`, `Any`, `ndarray`, `Series`, or a `TypedDict` \
    that `types` declares";
const MAX_DEPTH: usize = 32;

impl Parser<'_> {
    pub fn annotation(&mut self, depth: usize) -> Parsed<Type> {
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
            (ty, none) | (none, ty) if none == Type::UNIT && self.peek() != "|" => Ok(optional(ty)),
            _ => {
                let help = "name one type, or `Any`; `float` accepts an `int` too";
                Err(error(start..self.span().start, "the only union allowed is `X | None`", help))
            }
        }
    }

    fn single_type(&mut self, depth: usize) -> Parsed<Type> {
        if self.eat("None") {
            return Ok(Type::UNIT);
        }
        if let Some(class) = &self.own_class
            && ["Self", &class.name].contains(&self.peek().trim_matches(['"', '\'']))
        {
            self.at += 1;
            return Ok(Type::Adt(class.clone()));
        }
        let mut name = self.name()?;
        if ["np", "numpy", "pd", "pandas"].contains(&name.text) && self.eat(".") {
            name = self.name()?;
        }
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
            ("Any", []) => Type::any().clone(),
            ("Optional", [inner]) => optional(inner.clone()),
            ("list", [element]) => collection(Collection::Vec, element),
            ("Sequence", [element]) => collection(Collection::Slice, element),
            ("Iterable", [element]) => collection(Collection::Iterable, element),
            ("ndarray", [element])
                if is_scalar(element)
                    || matches!(element, Type::Collection(Collection::NdArray, _)) =>
            {
                collection(Collection::NdArray, element)
            }
            ("Series", [element]) if is_cell(element) => collection(Collection::Series, element),
            ("Series", [label, element]) if can_be_hashable(label) && is_cell(element) => {
                collection(Collection::LabelledSeries, &Type::Tuple(arguments))
            }
            ("set" | "dict", [key, ..]) if !can_be_hashable(key) => {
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
            let help = match text {
                "ndarray" => {
                    "write `ndarray[float]`, or `ndarray[ndarray[float]]` for two dimensions; \
                     it holds `int`, `float`, `bool` or `str`"
                }
                "Series" => {
                    "write `Series[float]`, or `Series[str, float]` to compare its labels too; \
                     it holds `int`, `float`, `bool` or `str`"
                }
                _ => "write it as in `list[int]`, `dict[str, int]` or `tuple[int, ...]`",
            };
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

fn optional(ty: Type) -> Type {
    if ty.is_any() { ty } else { Type::option(ty) }
}

fn is_scalar(ty: &Type) -> bool {
    ty.is_number() || matches!(ty, Type::Bool | Type::Text(Text::String))
}

/// What a Series may hold.
fn is_cell(ty: &Type) -> bool {
    match ty {
        Type::Adt(adt) if adt.kind == AdtKind::Option => is_scalar(&adt.arguments[0]),
        _ => is_scalar(ty),
    }
}

/// What an `Any` holds is known only from each value.
fn can_be_hashable(ty: &Type) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().all(can_be_hashable),
        Type::Collection(Collection::Tuple, element) => can_be_hashable(element),
        Type::Adt(adt) if adt.kind == AdtKind::Option => can_be_hashable(&adt.arguments[0]),
        _ => ty.is_any() || !ty.can_change(),
    }
}
