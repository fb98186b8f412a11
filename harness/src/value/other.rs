//! Makes a wrong answer out of a right one.

use super::{Collection, Float, Int, Type, Value};

impl Value {
    /// Another value of the type, wherever it has one.
    pub fn other(&self, ty: &Type) -> Value {
        let other_parts = || {
            let parts = self.parts().iter().enumerate();
            parts.map(|(at, part)| part.other(self.part_type(ty, at))).collect()
        };
        match (self, ty.peeled()) {
            (Value::Bool(value), _) => Value::Bool(!value),
            (Value::Int(int), _) => Value::Int(Int::new(false, u128::from(int.magnitude() == 0))),
            (Value::BigInt(_), _) => Value::Int(Int::new(false, 0)),
            (Value::Float(float), _) => {
                Value::Float(Float(if float.0.abs() < 100.0 { 1000.0 } else { 0.0 }))
            }
            (Value::Char(c), _) => Value::Char(if *c == '?' { '!' } else { '?' }),
            (Value::Text(bytes), _) => Value::Text([b"?", &bytes[..]].concat()),
            (Value::List(items), Type::Collection(kind, element))
                if !matches!(kind, Collection::Array(_)) =>
            {
                let element = if items.is_empty() { simplest(element, 0) } else { None };
                Value::List(element.into_iter().collect())
            }
            (Value::List(_), _) => Value::List(other_parts()),
            // An argument that is changed in place keeps its type.
            (Value::Variant(index, content), _) if ty.is_any() && !content.is_empty() => {
                Value::Variant(*index, other_parts())
            }
            (Value::Variant(index, _), _) => {
                let others = (0..variant_count(ty))
                    .filter(|other| other != index)
                    .find_map(|other| simplest_variant(ty, other, 0));
                others.unwrap_or_else(|| Value::Variant(*index, other_parts()))
            }
        }
    }
}

fn variant_count(ty: &Type) -> usize {
    if let Type::Adt(adt) = ty.peeled() { adt.variants().len() } else { 0 }
}

/// The simplest value of a type, or `None` if the type is too deeply recursive.
fn simplest(ty: &Type, depth: usize) -> Option<Value> {
    Some(match ty.peeled() {
        Type::Bool => Value::Bool(false),
        Type::Char => Value::Char('a'),
        Type::Int(_) => Value::Int(Int::new(false, 0)),
        Type::F32 | Type::F64 => Value::Float(Float(0.0)),
        Type::Tuple(parts) => {
            Value::List(parts.iter().map(|part| simplest(part, depth)).collect::<Option<_>>()?)
        }
        Type::Collection(Collection::Array(len), element) => {
            Value::List(vec![simplest(element, depth)?; *len])
        }
        Type::Collection(..) => Value::List(Vec::new()),
        Type::Adt(_) => {
            (0..variant_count(ty)).find_map(|index| simplest_variant(ty, index, depth))?
        }
        _ => Value::text(""),
    })
}

fn simplest_variant(ty: &Type, index: usize, depth: usize) -> Option<Value> {
    let Type::Adt(adt) = ty.peeled() else { return None };
    let fields = adt.variants()[index].fields.iter();
    let fields = fields.map(|field| if depth < 4 { simplest(&field.ty, depth + 1) } else { None });
    Some(Value::Variant(index, fields.collect::<Option<_>>()?))
}
