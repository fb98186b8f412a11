//! Makes a wrong answer out of a right one.

use super::{Collection, Float, Int, Type, Value};

impl Value {
    /// Another value of the type, wherever it has one.
    pub fn other(&self, ty: &Type) -> Value {
        let each = |parts: &[Value]| {
            parts
                .iter()
                .enumerate()
                .map(|(at, part)| part.other(self.part_type(ty, at)))
                .collect::<Vec<_>>()
        };
        match (self, ty.peeled()) {
            (Value::Bool(value), _) => Value::Bool(!value),
            (Value::Int(int), _) => Value::Int(Int::new(false, u128::from(int.magnitude() == 0))),
            (Value::Float(float), _) => {
                Value::Float(Float(if float.0.abs() < 100.0 { 1000.0 } else { 0.0 }))
            }
            (Value::Char(c), _) => Value::Char(if *c == '?' { '!' } else { '?' }),
            (Value::Text(bytes), _) => Value::Text([b"?", &bytes[..]].concat()),
            (Value::List(items), Type::Collection(kind, element))
                if !matches!(kind, Collection::Array(_)) =>
            {
                Value::List(if items.is_empty() {
                    plainest(element, 0).into_iter().collect::<Vec<_>>()
                } else {
                    Vec::new()
                })
            }
            (Value::List(parts), _) => Value::List(each(parts)),
            (Value::Variant(index, fields), _) => {
                let others = (0..variants(ty))
                    .filter(|other| other != index)
                    .find_map(|other| plainest_variant(ty, other, 0));
                others.unwrap_or_else(|| Value::Variant(*index, each(fields)))
            }
        }
    }
}

fn variants(ty: &Type) -> usize {
    if let Type::Adt(adt) = ty.peeled() { adt.variants().len() } else { 0 }
}

/// `None` where a type holds itself too deeply to tell.
fn plainest(ty: &Type, depth: usize) -> Option<Value> {
    Some(match ty.peeled() {
        Type::Bool => Value::Bool(false),
        Type::Char => Value::Char('a'),
        Type::Int(_) => Value::Int(Int::new(false, 0)),
        Type::F32 | Type::F64 => Value::Float(Float(0.0)),
        Type::Tuple(parts) => {
            Value::List(parts.iter().map(|part| plainest(part, depth)).collect::<Option<_>>()?)
        }
        Type::Collection(Collection::Array(len), element) => {
            Value::List(vec![plainest(element, depth)?; *len])
        }
        Type::Collection(..) => Value::List(Vec::new()),
        Type::Adt(_) => (0..variants(ty)).find_map(|index| plainest_variant(ty, index, depth))?,
        _ => Value::text(""),
    })
}

fn plainest_variant(ty: &Type, index: usize, depth: usize) -> Option<Value> {
    let Type::Adt(adt) = ty.peeled() else { return None };
    let fields = adt.variants()[index]
        .fields
        .iter()
        .map(|field| if depth < 4 { plainest(&field.ty, depth + 1) } else { None });
    Some(Value::Variant(index, fields.collect::<Option<_>>()?))
}
