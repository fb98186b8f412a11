//! Reads a value that has no parts. An error says how to write it.

use crate::common::text::backticked;
use crate::value::{AdtKind, Float, Int, IntType, Notation, Shape, Type, Value};

/// Reads a value that can only be written as text: a table's key, or a cell.
pub(super) fn from_text(notation: &dyn Notation, text: &str, ty: &Type) -> Result<Value, String> {
    let (ty, word) = (ty.peeled(), text.trim());
    match ty {
        Type::Text(_) => Ok(Value::text(text)),
        _ if ty.is_any() => Ok(Shape::Str.wrap(Some(Value::text(text)))),
        Type::Char => character(if word.is_empty() { text } else { word }),
        Type::Bool => match word.to_lowercase().parse() {
            Ok(value) => Ok(Value::Bool(value)),
            Err(_) => Err("write `true` or `false`".to_owned()),
        },
        Type::Int(int) => integer(Int::parse(word, 10), *int),
        Type::F32 | Type::F64 => float(word.parse().ok(), word.to_lowercase().contains("inf"), ty),
        Type::Adt(adt) if adt.kind == AdtKind::Option && (word.is_empty() || word == "None") => {
            Ok(Value::option(None))
        }
        Type::Adt(adt) if adt.kind == AdtKind::Option => {
            Ok(Value::option(Some(from_text(notation, text, &adt.arguments[0])?)))
        }
        Type::Adt(adt) if adt.kind == AdtKind::Enum => {
            let plain = || {
                adt.variants().iter().enumerate().filter(|(_, variant)| variant.fields.is_empty())
            };
            let found = plain().find(|(_, variant)| variant.name == word);
            let help =
                || format!("write {}", backticked(plain().map(|(_, variant)| &variant.name), "or"));
            found.map(|(index, _)| Value::Variant(index, Vec::new())).ok_or_else(help)
        }
        _ => Err(format!("a `{}` cannot be written as plain text", notation.type_name(ty))),
    }
}

pub(super) fn integer(int: Option<Int>, ty: IntType) -> Result<Value, String> {
    let range = ty.range();
    let help = || format!("write a whole number from {} to {}", range.start(), range.end());
    int.filter(|int| range.contains(int)).map(Value::Int).ok_or_else(help)
}

/// An `f32` is rounded to one here, so that it equals what a function of that type returns.
pub(super) fn float(number: Option<f64>, means_infinity: bool, ty: &Type) -> Result<Value, String> {
    match number.map(|number| if *ty == Type::F32 { f64::from(number as f32) } else { number }) {
        Some(number) if number.is_infinite() && !means_infinity => {
            Err("it is too large; for infinity, write `inf`".to_owned())
        }
        Some(number) => Ok(Value::Float(Float(number))),
        None => Err("write a number such as `2.5`".to_owned()),
    }
}

pub(super) fn character(text: &str) -> Result<Value, String> {
    text.parse()
        .map(Value::Char)
        .map_err(|_| format!("write exactly one character, not {}", text.chars().count()))
}
