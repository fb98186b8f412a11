//! Values, and their encoding. A value does not know its type: the signature supplies that.

use std::cmp::Ordering;

use super::wire::Token;
use super::{Int, IntType, Type};
use crate::common::text::{lossy, shorten};

/// How deep a decoded value may be. Everything that walks a value recurses.
const MAX_DEPTH: usize = 500;

/// The order is total and arbitrary. It lets sets and maps be kept sorted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(Int),
    /// An integer of more than 128 bits, in decimal.
    BigInt(String),
    Float(Float),
    Char(char),
    /// Not a `String`, since a path or a string made by `unsafe` code can hold any bytes.
    Text(Vec<u8>),
    /// A list, a set, a tuple, or a map's pairs.
    List(Vec<Value>),
    /// The variant's position in its type, and its fields.
    Variant(usize, Vec<Value>),
}

#[derive(Clone, Copy, Debug)]
pub struct Float(pub f64);

impl Value {
    pub fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    /// An integer of any size, from decimal digits with an optional minus sign.
    pub fn integer(text: &str) -> Option<Value> {
        if let Some(int) = Int::parse(text, 10) {
            return Some(Value::Int(int));
        }
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_plain = digits.starts_with(|first| first != '0')
            && digits.bytes().all(|digit| digit.is_ascii_digit());
        is_plain.then(|| Value::BigInt(text.to_owned()))
    }

    pub fn option(value: Option<Value>) -> Value {
        Value::Variant(usize::from(value.is_some()), value.into_iter().collect())
    }

    /// For a message, so it is made printable and cut short.
    pub fn as_string(&self) -> Option<String> {
        let Value::Text(bytes) = self else { return None };
        Some(shorten(&lossy(bytes), 0, 2000).text)
    }

    pub fn as_index(&self) -> Option<usize> {
        let Value::Int(Int::Natural(number)) = self else { return None };
        usize::try_from(*number).ok()
    }

    pub fn as_number(&self) -> Option<f64> {
        match self {
            Value::Int(int) => Some(int.to_f64()),
            Value::BigInt(digits) => digits.parse().ok(),
            Value::Float(float) => Some(float.0),
            _ => None,
        }
    }

    /// The elements or fields, if it has any.
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::List(parts) | Value::Variant(_, parts) => parts,
            _ => &[],
        }
    }

    /// An expectation that any value of one variant of a `Result` or an `Option` meets, as
    /// `expect = "Err"` is. No real value is like it, since it lacks the variant's field.
    pub fn any_of_variant(index: usize) -> Value {
        Value::Variant(index, Vec::new())
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        let token = match self {
            Value::Bool(value) => Token::Bool(*value),
            Value::Int(int) => Token::Int(matches!(int, Int::Negative(_)), int.magnitude()),
            Value::BigInt(digits) => Token::BigInt(digits.as_bytes()),
            Value::Float(float) => Token::Float(float.0),
            Value::Char(value) => Token::Char(*value),
            Value::Text(bytes) => Token::Text(bytes),
            Value::List(items) => Token::List(items.len()),
            Value::Variant(index, fields) => Token::Variant(*index, fields.len()),
        };
        token.write(out);
        for part in self.parts() {
            part.encode(out);
        }
    }

    /// The one value that `bytes` hold, if they hold exactly one. They may be hostile.
    pub fn decode(mut bytes: &[u8]) -> Option<Value> {
        let value = Value::read(&mut bytes, 0)?;
        bytes.is_empty().then_some(value)
    }

    /// Decodes the first of several values, and advances `bytes` past it.
    pub fn decode_next(bytes: &mut &[u8]) -> Option<Value> {
        Value::read(bytes, 0)
    }

    fn read(input: &mut &[u8], depth: usize) -> Option<Value> {
        let token = Token::read(input)?;
        if depth > MAX_DEPTH {
            return None;
        }
        // Collecting into an `Option` reserves nothing, so a false length costs no memory.
        let mut parts =
            |len| (0..len).map(|_| Value::read(input, depth + 1)).collect::<Option<_>>();
        Some(match token {
            Token::Bool(value) => Value::Bool(value),
            Token::Int(negative, magnitude) => Value::Int(Int::new(negative, magnitude)),
            Token::BigInt(digits) => Value::integer(str::from_utf8(digits).ok()?)?,
            Token::Float(value) => Value::Float(Float(value)),
            Token::Char(value) => Value::Char(value),
            Token::Text(bytes) => Value::Text(bytes.to_vec()),
            Token::List(len) => Value::List(parts(len)?),
            Token::Variant(index, len) => Value::Variant(index, parts(len)?),
        })
    }

    /// Brings a value that a function returned into the form of a spec's values of type `ty`:
    /// sets and maps sorted, and numbers of the type's own kind where that loses nothing. A
    /// dictionary keeps its order, since code that is passed it can see that.
    /// Returns whether the value has that type's shape.
    pub fn conform(&mut self, ty: &Type) -> bool {
        match (&mut *self, ty.peeled()) {
            (Value::Int(int), Type::F32 | Type::F64) => *self = Value::Float(Float(int.to_f64())),
            (Value::Float(float), Type::Int(int_type)) => {
                if let Some(int) = Int::from_f64(float.0) {
                    *self = Value::Int(int);
                } else if *int_type == IntType::UNBOUNDED && float.0.fract() == 0.0 {
                    *self = Value::BigInt(format!("{:.0}", float.0));
                }
            }
            (Value::BigInt(digits), Type::F64) => {
                *self = Value::Float(Float(digits.parse().unwrap_or(f64::NAN)));
            }
            (Value::BigInt(_), Type::Int(int_type)) => return *int_type == IntType::UNBOUNDED,
            (Value::Bool(_), Type::Bool)
            | (Value::Char(_), Type::Char)
            | (Value::Int(_), Type::Int(_))
            | (Value::Float(_), Type::F32 | Type::F64)
            | (Value::Text(_), Type::Text(_)) => {}
            (_, Type::Opaque(_)) => {}
            (Value::List(parts), Type::Tuple(types)) => return conform_each(parts, types.iter()),
            (Value::List(items), Type::Collection(kind, element)) => {
                let fits = items.iter_mut().all(|item| item.conform(element));
                if !kind.is_ordered() && !kind.remembers_key_order() {
                    items.sort();
                }
                return fits;
            }
            (Value::Variant(index, fields), Type::Adt(adt)) => {
                let variant = adt.variants().get(*index);
                return variant
                    .is_some_and(|v| conform_each(fields, v.fields.iter().map(|f| &f.ty)));
            }
            _ => return false,
        }
        true
    }

    /// A copy that is the same for dictionaries that differ only in their order.
    pub fn with_dicts_sorted(&self, ty: &Type) -> Value {
        let parts = self.parts().iter().enumerate();
        let mut parts: Vec<Value> =
            parts.map(|(at, part)| part.with_dicts_sorted(self.part_type(ty, at))).collect();
        if ty.peeled().is_dict() {
            parts.sort();
        }
        match self {
            Value::List(_) => Value::List(parts),
            Value::Variant(index, _) => Value::Variant(*index, parts),
            _ => self.clone(),
        }
    }

    /// The type of part number `position`, given that this value has the type `ty`.
    pub fn part_type<'t>(&self, ty: &'t Type, position: usize) -> &'t Type {
        match (self, ty.peeled()) {
            (Value::Variant(index, _), Type::Adt(adt)) => {
                &adt.variants()[*index].fields[position].ty
            }
            (_, Type::Tuple(types)) => &types[position],
            (_, Type::Collection(_, element)) => element,
            (_, other) => other,
        }
    }
}

fn conform_each<'t>(values: &mut [Value], types: impl ExactSizeIterator<Item = &'t Type>) -> bool {
    values.len() == types.len() && values.iter_mut().zip(types).all(|(value, ty)| value.conform(ty))
}

impl Ord for Float {
    fn cmp(&self, other: &Float) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Float {
    fn partial_cmp(&self, other: &Float) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Float {
    fn eq(&self, other: &Float) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Float {}
