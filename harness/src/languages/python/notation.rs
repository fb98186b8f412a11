//! Writes values and types as Python does, so that a call can be pasted into the interpreter.

use super::Python;
use crate::common::text::Excerpt;
use crate::value::{
    Adt, AdtKind, Collection, Focus, FocusedText, Notation, Style, Text, Type, Value,
};

/// The library that defines a kind of collection, unless Python itself does.
pub fn library_of(kind: Collection) -> Option<&'static str> {
    match kind {
        Collection::NdArray => Some("numpy"),
        Collection::DataFrame | Collection::Series | Collection::LabelledSeries => Some("pandas"),
        _ => None,
    }
}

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
            Type::Collection(Collection::LabelledSeries, pair)
                if let Type::Tuple(parts) = &**pair =>
            {
                format!("Series[{}]", joined(parts))
            }
            Type::Collection(kind, element) => {
                let element = self.type_name(element);
                match kind {
                    Collection::DataFrame => "DataFrame".to_owned(),
                    Collection::NdArray => format!("ndarray[{element}]"),
                    Collection::Series => format!("Series[{element}]"),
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
        writer.value(value, ty, Focus::ELSEWHERE);
        writer.text.into_excerpt().text
    }

    fn show_at(&self, value: &Value, ty: &Type, focus: &[usize]) -> Excerpt {
        let mut writer = Writer::default();
        writer.value(value, ty, Focus::at(focus));
        writer.text.into_excerpt()
    }

    fn field_access(&self, name: &str) -> String {
        if name.parse::<usize>().is_ok() { format!("[{name}]") } else { format!("['{name}']") }
    }

    fn advice_on_difference(&self, expected: &Value, actual: &Value) -> Option<&'static str> {
        match (expected.parts(), actual) {
            ([], Value::Variant(_, found))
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

/// Whether it is one of the student's classes, whose values are written as the arguments that make them.
pub fn is_object(adt: &Adt) -> bool {
    adt.kind == AdtKind::Struct && adt.variants().iter().any(|only| only.style == Style::Tuple)
}

#[derive(Default)]
struct Writer {
    text: FocusedText,
    as_source: bool,
    /// Whether it is within a key or an element of a set, where a set has to be a `frozenset`.
    is_in_key: bool,
    /// Whether it is within an array, whose rows are written as lists.
    is_in_array: bool,
}

impl Writer {
    fn value(&mut self, value: &Value, ty: &Type, focus: Focus) {
        self.text.start_value(focus);
        let ty = ty.peeled();
        match (value, ty) {
            (Value::Bool(value), _) => self.text.push(if *value { "True" } else { "False" }),
            (Value::Int(int), _) => self.text.push(int),
            (Value::BigInt(digits), _) => self.text.push(digits),
            (Value::Float(float), _) if self.as_source && !float.0.is_finite() => {
                self.text.push(format_args!("float('{}')", float_text(float.0)));
            }
            (Value::Float(float), _) => self.text.push(float_text(float.0)),
            (Value::Char(c), _) => self.string(c.to_string().as_bytes(), false, Focus::ELSEWHERE),
            (Value::Text(bytes), _) => self.string(bytes, *ty == Type::Text(Text::Bytes), focus),
            (_, Type::Adt(adt)) if adt.kind != AdtKind::Struct => match value.parts().first() {
                Some(inner) => self.value(inner, value.part_type(ty, 0), focus.within(0)),
                None => self.text.push("None"),
            },
            (_, Type::Adt(adt)) if is_object(adt) => {
                self.parts(value, ty, focus, [&format!("{}(", adt.name), ")"]);
            }
            (_, Type::Tuple(parts)) if parts.is_empty() => self.text.push("None"),
            (_, Type::Collection(Collection::HashSet, _)) if self.is_in_key => {
                self.parts(value, ty, focus, ["frozenset([", "])"]);
            }
            (_, Type::Collection(Collection::HashSet, _)) if value.parts().is_empty() => {
                self.text.push("set()");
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
            (_, Type::Collection(Collection::NdArray, _)) if !self.is_in_array => {
                self.is_in_array = true;
                self.parts(value, ty, focus, ["np.array([", "])"]);
                self.is_in_array = false;
            }
            (_, Type::Collection(Collection::Series, _)) => {
                self.parts(value, ty, focus, ["pd.Series([", "])"]);
            }
            (_, Type::Collection(Collection::LabelledSeries, _)) => {
                self.parts(value, ty, focus, ["pd.Series({", "})"]);
            }
            _ => self.parts(value, ty, focus, ["[", "]"]),
        }
    }

    fn parts(&mut self, value: &Value, ty: &Type, focus: Focus, [open, close]: [&str; 2]) {
        self.text.push(open);
        for (position, part) in value.parts().iter().enumerate() {
            let (part_type, focus) = (value.part_type(ty, position), focus.within(position));
            if position > 0 {
                self.text.push(", ");
            }
            if let Type::Adt(record) = ty
                && !is_object(record)
            {
                self.text.push(format_args!("'{}': ", record.variants()[0].fields[position].name));
            }
            match (ty, part.parts(), part_type.as_pair()) {
                (_, [key, entry], Some(types)) if ty.is_dict() => {
                    self.key(key, types.0, focus.on_key());
                    self.text.push(": ");
                    self.value(entry, types.1, focus.within(1));
                }
                (Type::Collection(Collection::HashSet, _), ..) => self.key(part, part_type, focus),
                _ => self.value(part, part_type, focus),
            }
        }
        self.text.end_parts(focus, value.parts().len());
        self.text.push(close);
    }

    fn key(&mut self, value: &Value, ty: &Type, focus: Focus) {
        let was_in_key = std::mem::replace(&mut self.is_in_key, true);
        self.value(value, ty, focus);
        self.is_in_key = was_in_key;
    }

    fn string(&mut self, bytes: &[u8], is_bytes: bool, focus: Focus) {
        let quote = if bytes.contains(&b'\'') && !bytes.contains(&b'"') { '"' } else { '\'' };
        self.text.push(format_args!("{}{quote}", if is_bytes { "b" } else { "" }));
        self.text.push_escaped(bytes, focus, |piece| escaped(piece, is_bytes, quote));
        self.text.push(quote);
    }
}

fn escaped(bytes: &[u8], is_bytes: bool, quote: char) -> String {
    let characters: Vec<char> = if is_bytes {
        bytes.iter().map(|&byte| char::from(byte)).collect()
    } else {
        String::from_utf8_lossy(bytes).chars().collect()
    };
    let mut text = String::new();
    for c in characters {
        // Rust escapes the characters that cannot be seen, as Python does.
        let is_visible = c.is_ascii_graphic() || (!is_bytes && c.escape_debug().len() == 1);
        match (c, u32::from(c)) {
            ('\n' | '\r' | '\t' | '\\', _) => text.extend(c.escape_default()),
            _ if c == quote => text.extend(['\\', c]),
            _ if is_visible || c == ' ' => text.push(c),
            (_, code @ ..=0xff) => text += &format!("\\x{code:02x}"),
            (_, code @ ..=0xffff) => text += &format!("\\u{code:04x}"),
            (_, code) => text += &format!("\\U{code:08x}"),
        }
    }
    text
}

/// Rust's `{:?}` differs from Python's `repr` only in `nan` and in how an exponent is written.
fn float_text(value: f64) -> String {
    let text = format!("{value:?}").to_lowercase();
    match text.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
        Some((digits, Ok(power))) => format!("{digits}e{power:+03}"),
        _ => text,
    }
}
