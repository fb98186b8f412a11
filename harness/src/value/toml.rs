//! Writes a value as a spec would give it.

use super::{AdtKind, Shape, Style, Text, Type, Value};
use crate::common::text::unraw;

pub fn show_toml(value: &Value, ty: &Type) -> String {
    let parts = || {
        value.parts().iter().enumerate().map(|(at, part)| show_toml(part, value.part_type(ty, at)))
    };
    let list = || format!("[{}]", parts().collect::<Vec<_>>().join(", "));
    match (value, ty.peeled()) {
        _ if ty.is_any() => show_any(value),
        (Value::Bool(value), _) => value.to_string(),
        (Value::Int(int), _) => int.to_string(),
        (Value::BigInt(digits), _) => digits.clone(),
        (Value::Float(float), _) => format!("{:?}", float.0).to_lowercase(),
        (Value::Char(c), _) => quoted(&c.to_string()),
        (Value::Text(bytes), Type::Text(Text::Bytes)) if str::from_utf8(bytes).is_err() => {
            format!("{bytes:?}")
        }
        (Value::Text(bytes), _) => quoted(&String::from_utf8_lossy(bytes)),
        (Value::Variant(index, _), Type::Adt(adt)) => {
            let variant = &adt.variants()[*index];
            let is_opaque = variant.fields.iter().any(|field| matches!(field.ty, Type::Opaque(_)));
            if is_opaque || value.parts().len() < variant.fields.len() {
                return quoted(&variant.name);
            }
            let named = variant.fields.iter().zip(parts());
            let named = named.map(|(field, part)| format!("{} = {part}", unraw(&field.name)));
            let fields = match variant.style {
                Style::Unit if adt.kind != AdtKind::Struct => return quoted(&variant.name),
                Style::Tuple if variant.fields.len() == 1 => parts().collect(),
                Style::Tuple => list(),
                _ => format!("{{ {} }}", named.collect::<Vec<_>>().join(", ")),
            };
            if adt.kind == AdtKind::Struct {
                fields
            } else {
                format!("{{ {} = {fields} }}", variant.name)
            }
        }
        _ => list(),
    }
}

/// Only what TOML has no type for gets a tag.
fn show_any(value: &Value) -> String {
    let shape = Shape::of(value);
    let Some(content) = value.parts().first() else { return quoted(shape.name()) };
    if shape == Shape::Dict
        && let Some(table) = as_table(content.parts())
    {
        return table;
    }
    let text = show_toml(content, value.part_type(Type::any(), 0));
    match shape {
        Shape::Bool | Shape::Int | Shape::Float | Shape::List => text,
        Shape::Str if *content != Value::text(Shape::None.name()) => text,
        _ => format!("{{ {} = {text} }}", shape.name()),
    }
}

/// A dictionary of `Any` as a table, if its keys are strings and it would not be taken for a tag.
fn as_table(pairs: &[Value]) -> Option<String> {
    let mut entries = Vec::new();
    for pair in pairs {
        let [key, entry] = pair.parts() else { return None };
        let (Shape::Str, [Value::Text(key)]) = (Shape::of(key), key.parts()) else { return None };
        let key = String::from_utf8_lossy(key);
        if pairs.len() == 1 && Shape::tagged(&key).is_some() {
            return None;
        }
        entries.push(format!("{} = {}", quoted(&key), show_any(entry)));
    }
    Some(format!("{{ {} }}", entries.join(", ")))
}

/// JSON's strings are TOML's too, and stay on one line.
pub fn quoted(text: &str) -> String {
    crate::common::text::escape_json_controls(&serde_json::Value::from(text).to_string())
}
