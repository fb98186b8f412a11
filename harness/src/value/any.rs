//! The type whose values carry their own type, in a language that has one.
//!
//! It is an enum with a variant for each [`Shape`], so all that walks a value needs no case for it.

use std::sync::LazyLock;

use super::{Adt, AdtKind, Collection, IntType, Text, Type, Value, Variant};

/// What a value of [`Type::any`] is. The order is that of the variants, and so is part of the encoding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    None,
    Bool,
    Int,
    Float,
    Str,
    Bytes,
    List,
    Tuple,
    Set,
    Dict,
}

static ANY: LazyLock<Type> = LazyLock::new(|| {
    let adt = Adt::declared("Any".to_owned(), AdtKind::Any);
    let any = Type::Adt(adt.clone());
    let variant = |shape: Shape| Variant::wrapping(shape.name(), shape.holding(&any).as_ref());
    adt.set_variants(Shape::ALL.map(variant).into());
    any
});

impl Type {
    pub fn any() -> &'static Type {
        &ANY
    }

    pub fn is_any(&self) -> bool {
        matches!(self.peeled(), Type::Adt(adt) if adt.kind == AdtKind::Any)
    }
}

impl Shape {
    const ALL: [Shape; 10] = [
        Shape::None,
        Shape::Bool,
        Shape::Int,
        Shape::Float,
        Shape::Str,
        Shape::Bytes,
        Shape::List,
        Shape::Tuple,
        Shape::Set,
        Shape::Dict,
    ];
    /// In a spec, a table whose only key is the name of one of these is a value of that shape.
    const TAGGED: [Shape; 5] = [Shape::Str, Shape::Bytes, Shape::Tuple, Shape::Set, Shape::Dict];

    /// The shape of a value of [`Type::any`].
    pub fn of(value: &Value) -> Shape {
        match value {
            Value::Variant(index, _) => Shape::ALL[*index],
            _ => Shape::None,
        }
    }

    pub fn tagged(key: &str) -> Option<Shape> {
        Shape::TAGGED.into_iter().find(|shape| shape.name() == key)
    }

    pub fn name(self) -> &'static str {
        match self {
            Shape::None => "None",
            Shape::Bool => "bool",
            Shape::Int => "int",
            Shape::Float => "float",
            Shape::Str => "str",
            Shape::Bytes => "bytes",
            Shape::List => "list",
            Shape::Tuple => "tuple",
            Shape::Set => "set",
            Shape::Dict => "dict",
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Shape::Int | Shape::Float)
    }

    /// The type of what a value of this shape holds. `None` holds nothing.
    pub fn content_type(self) -> Option<Type> {
        self.holding(Type::any())
    }

    pub fn wrap(self, content: Option<Value>) -> Value {
        Value::Variant(self as usize, content.into_iter().collect())
    }

    fn holding(self, any: &Type) -> Option<Type> {
        let collection = |kind, element| Type::Collection(kind, Box::new(element));
        Some(match self {
            Shape::None => return None,
            Shape::Bool => Type::Bool,
            Shape::Int => Type::Int(IntType::UNBOUNDED),
            Shape::Float => Type::F64,
            Shape::Str => Type::Text(Text::String),
            Shape::Bytes => Type::Text(Text::Bytes),
            Shape::List => collection(Collection::Vec, any.clone()),
            Shape::Tuple => collection(Collection::Tuple, any.clone()),
            Shape::Set => collection(Collection::HashSet, any.clone()),
            Shape::Dict => collection(Collection::Dict, Type::Tuple(vec![any.clone(); 2])),
        })
    }
}

impl Value {
    /// Whether some `Any` in it is a list or a dictionary, so that it cannot be a key.
    pub fn is_unhashable(&self, ty: &Type) -> bool {
        let mut parts = self.parts().iter().enumerate();
        (ty.is_any() && matches!(Shape::of(self), Shape::List | Shape::Dict))
            || parts.any(|(at, part)| part.is_unhashable(self.part_type(ty, at)))
    }
}
