//! Writes values as Rust does: results as `{:?}` would, arguments as source that compiles.

use std::fmt::{Display, Write};

use super::{Adt, AdtKind, Collection, Style, Text, Type, Value, Variant};
use crate::common::text::{self, Excerpt};

pub fn show(value: &Value, ty: &Type) -> String {
    show_at(value, ty, &[]).text
}

/// An expression of exactly the type `ty`, to paste into a test.
pub fn show_source(value: &Value, ty: &Type) -> String {
    let mut writer = Writer { as_source: true, ..Writer::default() };
    writer.value(value, ty, None);
    writer.text
}

/// As [`show`], and finds the part that `focus` leads to: a position at each level, or in a text
/// a byte. A position past the end leads to the closing bracket.
pub(super) fn show_at(value: &Value, ty: &Type, focus: &[usize]) -> Excerpt {
    let mut writer = Writer::default();
    writer.value(value, ty, Some(focus));
    Excerpt { at: writer.text[..writer.focused].chars().count(), text: writer.text }
}

#[derive(Default)]
struct Writer {
    text: String,
    focused: usize,
    as_source: bool,
}

/// What is left of the way to the focus, if it lies within the value being written.
type Focus<'a> = Option<&'a [usize]>;

fn within(focus: Focus<'_>, position: usize) -> Focus<'_> {
    focus?.strip_prefix(&[position])
}

impl Writer {
    fn push(&mut self, piece: impl Display) {
        let _ = write!(self.text, "{piece}");
    }

    fn value(&mut self, value: &Value, ty: &Type, focus: Focus) {
        if focus.is_some() {
            self.focused = self.text.len();
        }
        let (before, after) = if self.as_source { constructor(ty) } else { Default::default() };
        self.push(before);
        match (value, ty) {
            (_, Type::Ref(inner) | Type::RefMut(inner) | Type::Boxed(inner)) => {
                self.value(value, inner, focus);
            }
            (Value::Text(words), Type::Opaque(_)) => self.push(text::lossy(words)),
            (_, Type::Opaque(_)) => self.push('_'),
            (Value::Variant(index, fields), Type::Adt(adt))
                if fields.len() < adt.variants()[*index].fields.len() =>
            {
                self.push(format_args!("{}(_)", adt.variants()[*index].name));
            }
            (Value::Bool(value), _) => self.push(value),
            (Value::Int(int), _) => self.push(int),
            (Value::Char(c), _) => self.push(format_args!("{c:?}")),
            (Value::Float(float), _) => self.float(float.0, ty),
            (Value::Text(bytes), _) => self.string(bytes, focus),
            (Value::Variant(index, _), Type::Adt(adt)) => {
                self.variant(value, ty, adt, &adt.variants()[*index], focus);
            }
            (_, Type::Collection(kind, _)) if !self.as_source && !kind.is_ordered() => {
                self.parts(value, ty, focus, ["{", "}"], |_| None);
            }
            (_, Type::Tuple(types)) if types.len() == 1 => {
                self.parts(value, ty, focus, ["(", ",)"], |_| None);
            }
            (_, Type::Tuple(_)) => self.parts(value, ty, focus, ["(", ")"], |_| None),
            _ => self.parts(value, ty, focus, ["[", "]"], |_| None),
        }
        self.push(after);
    }

    fn float(&mut self, value: f64, ty: &Type) {
        let constant = match value {
            _ if value.is_finite() || !self.as_source => None,
            f64::INFINITY => Some("INFINITY"),
            f64::NEG_INFINITY => Some("NEG_INFINITY"),
            _ => Some("NAN"),
        };
        match (constant, ty) {
            (Some(constant), _) => self.push(format_args!("{ty}::{constant}")),
            (None, Type::F32) if f64::from(value as f32) == value => {
                self.push(format_args!("{:?}", value as f32));
            }
            (None, _) => self.push(format_args!("{value:?}")),
        }
    }

    fn string(&mut self, bytes: &[u8], focus: Focus) {
        let at = focus.and_then(<[usize]>::first).copied();
        let (front, back) = bytes.split_at(at.unwrap_or(0).min(bytes.len()));
        self.push('"');
        self.escaped(front);
        if at.is_some() {
            self.focused = self.text.len();
        }
        self.escaped(back);
        self.push('"');
    }

    fn escaped(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            let quoted = format!("{:?}", chunk.valid());
            self.push(&quoted[1..quoted.len() - 1]);
            self.push(text::lossy(chunk.invalid()));
        }
    }

    fn variant(&mut self, value: &Value, ty: &Type, adt: &Adt, variant: &Variant, focus: Focus) {
        if self.as_source && adt.kind == AdtKind::Enum {
            self.push(format_args!("{}::", adt.name));
        }
        self.push(&variant.name);
        let as_source = self.as_source;
        let label = |position: usize| {
            let name = variant.fields[position].name.as_str();
            Some(if as_source { name } else { text::unraw(name) })
        };
        match variant.style {
            Style::Unit => {}
            Style::Tuple => self.parts(value, ty, focus, ["(", ")"], |_| None),
            Style::Named => self.parts(value, ty, focus, [" { ", " }"], label),
        }
    }

    fn parts<'l>(
        &mut self,
        value: &Value,
        ty: &Type,
        focus: Focus,
        [open, close]: [&str; 2],
        label: impl Fn(usize) -> Option<&'l str>,
    ) {
        let has_keys = !self.as_source && matches!(ty, Type::Collection(kind, _) if kind.is_map());
        self.push(open);
        for (position, part) in value.parts().iter().enumerate() {
            let part_type = value.part_type(ty, position);
            let focus = within(focus, position);
            self.push(if position > 0 { ", " } else { "" });
            if let Some(label) = label(position) {
                self.push(format_args!("{label}: "));
            }
            match (part.parts(), part_type.as_pair()) {
                ([key, entry], Some((key_type, entry_type))) if has_keys => {
                    self.value(key, key_type, focus.filter(|rest| rest.is_empty()));
                    self.push(": ");
                    self.value(entry, entry_type, within(focus, 1));
                }
                _ => self.value(part, part_type, focus),
            }
        }
        if focus.and_then(<[usize]>::first).is_some_and(|&position| position >= value.parts().len())
        {
            self.focused = self.text.len();
        }
        self.push(close);
    }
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
