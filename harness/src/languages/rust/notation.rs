//! Writes values as Rust does: results as `{:?}` would, arguments as source that compiles.

use super::Rust;
use crate::common::text::{self, Excerpt};
use crate::value::{
    Adt, AdtKind, Collection, Field, Focus, FocusedText, Notation, Style, Text, Type, Value,
    Variant,
};

impl Notation for Rust {
    /// Lifetimes are left out.
    fn type_name(&self, ty: &Type) -> String {
        let name = |ty| self.type_name(ty);
        let joined = |types: &[Type]| {
            types.iter().map(|ty| self.type_name(ty)).collect::<Vec<_>>().join(", ")
        };
        match ty {
            Type::Bool => "bool".to_owned(),
            Type::Char => "char".to_owned(),
            Type::Int(int) => int.name().to_owned(),
            Type::F32 => "f32".to_owned(),
            Type::F64 => "f64".to_owned(),
            Type::Text(Text::Str) => "str".to_owned(),
            Type::Text(Text::Cow) => "Cow<str>".to_owned(),
            Type::Text(text) => format!("{text:?}"),
            Type::Ref(inner) => format!("&{}", name(inner)),
            Type::RefMut(inner) => format!("&mut {}", name(inner)),
            Type::Boxed(inner) => format!("Box<{}>", name(inner)),
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", joined(parts)),
            Type::Tuple(parts) => format!("({})", joined(parts)),
            Type::Collection(Collection::Slice, element) => format!("[{}]", name(element)),
            Type::Collection(Collection::Array(len), element) => {
                format!("[{}; {len}]", name(element))
            }
            Type::Collection(kind, pair)
                if kind.is_map()
                    && let Type::Tuple(parts) = &**pair =>
            {
                format!("{kind:?}<{}>", joined(parts))
            }
            Type::Collection(kind, element) => format!("{kind:?}<{}>", name(element)),
            Type::Opaque(name) => name.clone(),
            Type::Adt(adt) if adt.arguments.is_empty() => adt.name.clone(),
            Type::Adt(adt) => format!("{}<{}>", adt.name, joined(&adt.arguments)),
        }
    }

    fn source(&self, value: &Value, ty: &Type) -> String {
        let mut writer = Writer { as_source: true, ..Writer::default() };
        writer.value(value, ty, Focus::ELSEWHERE);
        writer.text.into_excerpt().text
    }

    fn show_at(&self, value: &Value, ty: &Type, focus: &[usize]) -> Excerpt {
        let mut writer = Writer::default();
        writer.value(value, ty, Focus::at(focus));
        writer.text.into_excerpt()
    }
}

#[derive(Default)]
struct Writer {
    text: FocusedText,
    as_source: bool,
}

impl Writer {
    fn value(&mut self, value: &Value, ty: &Type, focus: Focus) {
        self.text.start_value(focus);
        let (before, after) = if self.as_source { constructor(ty) } else { (String::new(), "") };
        self.text.push(before);
        match (value, ty) {
            (_, Type::Ref(inner) | Type::RefMut(inner) | Type::Boxed(inner)) => {
                self.value(value, inner, focus);
            }
            (Value::Text(words), Type::Opaque(_)) => self.text.push(text::lossy(words)),
            (_, Type::Opaque(_)) => self.text.push('_'),
            (Value::Variant(index, fields), Type::Adt(adt))
                if fields.len() < adt.variants()[*index].fields.len() =>
            {
                self.text.push(format_args!("{}(_)", adt.variants()[*index].name));
            }
            (Value::Bool(value), _) => self.text.push(value),
            (Value::Int(int), _) => self.text.push(int),
            (Value::Char(c), _) => self.text.push(format_args!("{c:?}")),
            (Value::Float(float), _) => self.float(float.0, ty),
            (Value::Text(bytes), _) => self.string(bytes, focus),
            (Value::Variant(index, _), Type::Adt(adt)) => {
                self.variant(value, ty, adt, &adt.variants()[*index], focus);
            }
            (_, Type::Collection(kind, _)) if !self.as_source && !kind.is_ordered() => {
                self.parts(value, ty, focus, ["{", "}"], &[]);
            }
            (_, Type::Tuple(types)) if types.len() == 1 => {
                self.parts(value, ty, focus, ["(", ",)"], &[]);
            }
            (_, Type::Tuple(_)) => self.parts(value, ty, focus, ["(", ")"], &[]),
            _ => self.parts(value, ty, focus, ["[", "]"], &[]),
        }
        self.text.push(after);
    }

    fn float(&mut self, value: f64, ty: &Type) {
        let constant = match value {
            _ if value.is_finite() || !self.as_source => None,
            f64::INFINITY => Some("INFINITY"),
            f64::NEG_INFINITY => Some("NEG_INFINITY"),
            _ => Some("NAN"),
        };
        match (constant, ty) {
            (Some(constant), _) => {
                self.text.push(format_args!("{}::{constant}", Rust.type_name(ty)))
            }
            (None, Type::F32) if f64::from(value as f32) == value => {
                self.text.push(format_args!("{:?}", value as f32));
            }
            (None, _) => self.text.push(format_args!("{value:?}")),
        }
    }

    fn string(&mut self, bytes: &[u8], focus: Focus) {
        self.text.push('"');
        self.text.push_escaped(bytes, focus, escaped);
        self.text.push('"');
    }

    fn variant(&mut self, value: &Value, ty: &Type, adt: &Adt, variant: &Variant, focus: Focus) {
        if self.as_source && adt.kind == AdtKind::Enum {
            self.text.push(format_args!("{}::", adt.name));
        }
        self.text.push(&variant.name);
        match variant.style {
            Style::Unit => {}
            Style::Tuple => self.parts(value, ty, focus, ["(", ")"], &[]),
            Style::Named => self.parts(value, ty, focus, [" { ", " }"], &variant.fields),
        }
    }

    /// `named` are the fields, if their names are to be written.
    fn parts(
        &mut self,
        value: &Value,
        ty: &Type,
        focus: Focus,
        [open, close]: [&str; 2],
        named: &[Field],
    ) {
        let has_keys = !self.as_source && matches!(ty, Type::Collection(kind, _) if kind.is_map());
        self.text.push(open);
        for (position, part) in value.parts().iter().enumerate() {
            let part_type = value.part_type(ty, position);
            let focus = focus.within(position);
            if position > 0 {
                self.text.push(", ");
            }
            if let Some(Field { name, .. }) = named.get(position) {
                let label = if self.as_source { name } else { text::unraw(name) };
                self.text.push(format_args!("{label}: "));
            }
            match (part.parts(), part_type.as_pair()) {
                ([key, entry], Some((key_type, entry_type))) if has_keys => {
                    self.value(key, key_type, focus.on_key());
                    self.text.push(": ");
                    self.value(entry, entry_type, focus.within(1));
                }
                _ => self.value(part, part_type, focus),
            }
        }
        self.text.end_parts(focus, value.parts().len());
        self.text.push(close);
    }
}

fn escaped(bytes: &[u8]) -> String {
    let mut escaped = String::new();
    for chunk in bytes.utf8_chunks() {
        let quoted = format!("{:?}", chunk.valid());
        escaped += &quoted[1..quoted.len() - 1];
        escaped += &text::lossy(chunk.invalid());
    }
    escaped
}

/// What goes around a literal to make it a `ty`.
fn constructor(ty: &Type) -> (String, &'static str) {
    let (before, after) = match ty {
        Type::Ref(inner) if matches!(**inner, Type::Text(Text::Str | Text::Path)) => ("", ""),
        Type::Ref(_) => ("&", ""),
        Type::RefMut(_) => ("&mut ", ""),
        Type::Boxed(inner) if **inner == Type::Text(Text::Str) => ("Box::from(", ")"),
        Type::Boxed(_) => ("Box::new(", ")"),
        Type::Text(Text::String) => ("", ".to_string()"),
        Type::Text(Text::Cow) => ("Cow::from(", ")"),
        Type::Text(Text::Path) => ("Path::new(", ")"),
        Type::Text(Text::PathBuf) => ("PathBuf::from(", ")"),
        Type::Collection(Collection::Vec, _) => ("vec!", ""),
        Type::Collection(Collection::Slice | Collection::Array(_), _) => ("", ""),
        Type::Collection(kind, _) => return (format!("{kind:?}::from("), ")"),
        _ => ("", ""),
    };
    (before.to_owned(), after)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::value::{Float, seeded};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn text_and_floats_are_shown_as_rust_shows_them(text: String, float: f64) {
            let string = Type::Text(Text::String);
            prop_assert_eq!(Rust.show(&Value::text(&text), &string), format!("{text:?}"));
            prop_assert_eq!(Rust.show(&Value::Float(Float(float)), &Type::F64), format!("{float:?}"));
        }
    }
}
