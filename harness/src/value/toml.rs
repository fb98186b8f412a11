//! Writes a value as a spec would give it.

use super::{AdtKind, Style, Type, Value};
use crate::common::text::unraw;

pub fn show_toml(value: &Value, ty: &Type) -> String {
    let parts = || {
        value.parts().iter().enumerate().map(|(at, part)| show_toml(part, value.part_type(ty, at)))
    };
    let list = || format!("[{}]", parts().collect::<Vec<_>>().join(", "));
    match (value, ty.peeled()) {
        (Value::Bool(value), _) => value.to_string(),
        (Value::Int(int), _) => int.to_string(),
        (Value::BigInt(digits), _) => digits.clone(),
        (Value::Float(float), _) => format!("{:?}", float.0).to_lowercase(),
        (Value::Char(c), _) => quoted(&c.to_string()),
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

/// JSON's strings are TOML's too, and stay on one line.
pub fn quoted(text: &str) -> String {
    crate::common::text::escape_json_controls(&serde_json::Value::from(text).to_string())
}
