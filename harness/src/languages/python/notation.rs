//! Writes values and types as Python does, so that a call can be pasted into the interpreter.

use std::fmt::{Display, Write};

use super::Python;
use crate::common::text::Excerpt;
use crate::value::{AdtKind, Collection, Notation, Text, Type, Value};

impl Notation for Python {
    fn type_name(&self, ty: &Type) -> String {
        let joined = |types: &[Type]| {
            types.iter().map(|ty| self.type_name(ty)).collect::<Vec<_>>().join(", ")
        };
        match ty {
            Type::Bool => "bool".to_owned(),
            Type::Int(_) => "int".to_owned(),
            Type::F32 | Type::F64 => "float".to_owned(),
            Type::Text(Text::Bytes) => "bytes".to_owned(),
            Type::Text(_) | Type::Char => "str".to_owned(),
            Type::Ref(inner) | Type::RefMut(inner) | Type::Boxed(inner) => self.type_name(inner),
            Type::Tuple(parts) if parts.is_empty() => "None".to_owned(),
            Type::Tuple(parts) => format!("tuple[{}]", joined(parts)),
            Type::Collection(Collection::Dict, pair) if let Type::Tuple(parts) = &**pair => {
                format!("dict[{}]", joined(parts))
            }
            Type::Collection(kind, element) => {
                let element = self.type_name(element);
                match kind {
                    Collection::DataFrame => "DataFrame".to_owned(),
                    Collection::Tuple => format!("tuple[{element}, ...]"),
                    Collection::Slice => format!("Sequence[{element}]"),
                    Collection::Iterable => format!("Iterable[{element}]"),
                    Collection::HashSet => format!("set[{element}]"),
                    _ => format!("list[{element}]"),
                }
            }
            Type::Adt(adt) if adt.kind == AdtKind::Option => {
                format!("{} | None", joined(&adt.arguments))
            }
            Type::Adt(adt) => adt.name.clone(),
            Type::Opaque(name) => name.clone(),
        }
    }

    fn source(&self, value: &Value, ty: &Type) -> String {
        let mut writer = Writer { as_source: true, ..Writer::default() };
        writer.value(value, ty, None);
        writer.text
    }

    fn show_at(&self, value: &Value, ty: &Type, focus: &[usize]) -> Excerpt {
        let mut writer = Writer::default();
        writer.value(value, ty, Some(focus));
        Excerpt { at: writer.text[..writer.focused].chars().count(), text: writer.text }
    }

    fn field_access(&self, name: &str) -> String {
        if name.parse::<usize>().is_ok() { format!("[{name}]") } else { format!("['{name}']") }
    }

    fn advice_on_difference(&self, expected: &Value, actual: &Value) -> Option<&'static str> {
        match (expected.parts(), actual) {
            ([], Value::Variant(1, found))
                if found.first()?.as_number().is_some_and(f64::is_nan) =>
            {
                Some("NaN is a float, and is not None; the mean of no rows is NaN, for example")
            }
            (_, Value::Variant(0, found)) if found.is_empty() => {
                Some("found None, which a function also gives if it ends without `return`")
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct Writer {
    text: String,
    /// The byte of `text` at which the focus starts.
    focused: usize,
    as_source: bool,
}

/// The rest of the path to the focus, if it lies within the value being written.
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
        let ty = ty.peeled();
        match (value, ty) {
            (Value::Bool(value), _) => self.push(if *value { "True" } else { "False" }),
            (Value::Int(int), _) => self.push(int),
            (Value::BigInt(digits), _) => self.push(digits),
            (Value::Float(float), _) if self.as_source && !float.0.is_finite() => {
                self.push(format_args!("float('{}')", float_text(float.0)));
            }
            (Value::Float(float), _) => self.push(float_text(float.0)),
            (Value::Char(c), _) => self.string(c.to_string().as_bytes(), false, None),
            (Value::Text(bytes), _) => self.string(bytes, *ty == Type::Text(Text::Bytes), focus),
            (_, Type::Adt(adt)) if adt.kind == AdtKind::Option => match value.parts().first() {
                Some(inner) => self.value(inner, &adt.arguments[0], within(focus, 0)),
                None => self.push("None"),
            },
            (_, Type::Tuple(parts)) if parts.is_empty() => self.push("None"),
            (_, Type::Collection(Collection::HashSet, _)) if value.parts().is_empty() => {
                self.push("set()");
            }
            (_, Type::Adt(_) | Type::Collection(Collection::HashSet | Collection::Dict, _)) => {
                self.parts(value, ty, focus, ["{", "}"]);
            }
            (_, Type::Tuple(_) | Type::Collection(Collection::Tuple, _)) => {
                let close = if value.parts().len() == 1 { ",)" } else { ")" };
                self.parts(value, ty, focus, ["(", close]);
            }
            (_, Type::Collection(Collection::DataFrame, _)) => {
                self.parts(value, ty, focus, ["pd.DataFrame([", "])"]);
            }
            _ => self.parts(value, ty, focus, ["[", "]"]),
        }
    }

    fn parts(&mut self, value: &Value, ty: &Type, focus: Focus, [open, close]: [&str; 2]) {
        self.push(open);
        for (position, part) in value.parts().iter().enumerate() {
            let (part_type, focus) = (value.part_type(ty, position), within(focus, position));
            if position > 0 {
                self.push(", ");
            }
            if let Type::Adt(record) = ty {
                self.push(format_args!("'{}': ", record.variants()[0].fields[position].name));
            }
            match (ty, part.parts(), part_type.as_pair()) {
                (Type::Collection(Collection::Dict, _), [key, entry], Some(types)) => {
                    self.value(key, types.0, focus.filter(|rest| rest.is_empty()));
                    self.push(": ");
                    self.value(entry, types.1, within(focus, 1));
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

    fn string(&mut self, bytes: &[u8], is_bytes: bool, focus: Focus) {
        let quote = if bytes.contains(&b'\'') && !bytes.contains(&b'"') { '"' } else { '\'' };
        let at = focus.and_then(<[usize]>::first).copied();
        let (front, back) = bytes.split_at(at.unwrap_or(0).min(bytes.len()));
        self.push(format_args!("{}{quote}", if is_bytes { "b" } else { "" }));
        self.escaped(front, is_bytes, quote);
        if at.is_some() {
            self.focused = self.text.len();
        }
        self.escaped(back, is_bytes, quote);
        self.push(quote);
    }

    fn escaped(&mut self, bytes: &[u8], is_bytes: bool, quote: char) {
        let characters: Vec<char> = if is_bytes {
            bytes.iter().map(|&byte| char::from(byte)).collect()
        } else {
            String::from_utf8_lossy(bytes).chars().collect()
        };
        for c in characters {
            // Rust escapes the characters that cannot be seen, as Python does.
            let is_visible = c.is_ascii_graphic() || (!is_bytes && c.escape_debug().len() == 1);
            match (c, u32::from(c)) {
                ('\n' | '\r' | '\t' | '\\', _) => self.push(c.escape_default()),
                _ if c == quote => self.push(format_args!("\\{c}")),
                _ if is_visible || c == ' ' => self.push(c),
                (_, code @ ..=0xff) => self.push(format_args!("\\x{code:02x}")),
                (_, code @ ..=0xffff) => self.push(format_args!("\\u{code:04x}")),
                (_, code) => self.push(format_args!("\\U{code:08x}")),
            }
        }
    }
}

/// Rust's `{:?}` differs from Python's `repr` only in `nan` and in how an exponent is written.
fn float_text(value: f64) -> String {
    let text = format!("{value:?}").to_lowercase();
    match text.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
        Some((digits, Ok(power))) => format!("{digits}e{power:+03}"),
        _ => text,
    }
}
