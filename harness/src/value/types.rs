//! The types that a signature may use.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use super::IntType;

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Type {
    Bool,
    Char,
    Int(IntType),
    F32,
    F64,
    Text(Text),
    Ref(Box<Type>),
    RefMut(Box<Type>),
    Boxed(Box<Type>),
    Tuple(Vec<Type>),
    /// The elements of a map are `(key, value)` tuples.
    Collection(Collection, Box<Type>),
    Adt(Arc<Adt>),
    /// A type whose values are never compared, by its name: an error such as `io::Error`, or the
    /// student's own type in what a constructor returns. A value of it is text that describes it.
    Opaque(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Text {
    Str,
    String,
    Cow,
    Path,
    PathBuf,
    Bytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Collection {
    Vec,
    Slice,
    Array(usize),
    VecDeque,
    HashSet,
    BTreeSet,
    HashMap,
    BTreeMap,
    /// A map that remembers the order of its keys. An argument keeps that order, and an answer may
    /// have any.
    Dict,
    /// A tuple of any length.
    Tuple,
    /// Anything that yields its elements in turn.
    Iterable,
    /// A table, whose elements are its rows.
    DataFrame,
    /// One dimension of a numerical array. Its elements are scalars, or arrays of one shape.
    NdArray,
    /// A column, whose labels are not compared.
    Series,
    /// A column as a map from its labels. As in a `Dict`, an argument keeps their order.
    LabelledSeries,
}

/// A struct or an enum: `Option`, `Result`, `Any`, or one that the spec declares. A struct has one
/// variant.
pub struct Adt {
    pub name: String,
    pub kind: AdtKind,
    /// The `T` of `Option<T>`, or the `T` and `E` of a `Result`.
    pub arguments: Vec<Type>,
    /// Filled in after every declared name is known, so that a type can hold itself.
    variants: OnceLock<Vec<Variant>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AdtKind {
    Option,
    Result,
    Struct,
    Enum,
    /// See [`Type::any`].
    Any,
}

#[derive(Debug)]
pub struct Variant {
    pub name: String,
    pub style: Style,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Unit,
    Tuple,
    Named,
}

#[derive(Debug)]
pub struct Field {
    /// As it is declared: `level`, `r#type`, or `0` in a tuple variant.
    pub name: String,
    pub ty: Type,
}

impl Type {
    pub const UNIT: Type = Type::Tuple(Vec::new());

    pub fn option(value: Type) -> Type {
        let variants =
            vec![Variant::wrapping("None", None), Variant::wrapping("Some", Some(&value))];
        Adt::built_in("Option", AdtKind::Option, vec![value], variants)
    }

    pub fn result(ok: Type, err: Type) -> Type {
        let variants =
            vec![Variant::wrapping("Ok", Some(&ok)), Variant::wrapping("Err", Some(&err))];
        Adt::built_in("Result", AdtKind::Result, vec![ok, err], variants)
    }

    /// What is behind any references and boxes, which make no difference to a value.
    pub fn peeled(&self) -> &Type {
        match self {
            Type::Ref(inner) | Type::RefMut(inner) | Type::Boxed(inner) => inner.peeled(),
            other => other,
        }
    }

    /// What is behind a reference, as a type that has a size.
    pub fn owned(&self) -> Type {
        match self.peeled() {
            Type::Text(Text::Str) => Type::Text(Text::String),
            Type::Text(Text::Path) => Type::Text(Text::PathBuf),
            Type::Collection(Collection::Slice, element) => {
                Type::Collection(Collection::Vec, element.clone())
            }
            other => other.clone(),
        }
    }

    pub fn is_mutable(&self) -> bool {
        matches!(self, Type::RefMut(_))
    }

    /// Whether a function could change such an argument in place, in a language that passes every
    /// argument by reference.
    pub fn can_change(&self) -> bool {
        self.contains(|part| match part {
            Type::Collection(kind, _) => *kind != Collection::Tuple,
            Type::Adt(adt) => adt.kind == AdtKind::Struct,
            _ => false,
        })
    }

    /// Whether this is a map that remembers the order of its keys.
    pub fn is_dict(&self) -> bool {
        matches!(self, Type::Collection(kind, _) if kind.remembers_key_order())
    }

    /// Whether this is a numerical array of more than one dimension.
    pub fn is_matrix(&self) -> bool {
        matches!(self, Type::Collection(Collection::NdArray, row) if matches!(**row, Type::Collection(..)))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int(_) | Type::F32 | Type::F64)
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    /// Whether `other` differs from this type only in ways that cannot change an answer.
    pub fn accepts(&self, other: &Type) -> bool {
        let all = |ours: &[Type], theirs: &[Type]| {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.accepts(b))
        };
        match (self.peeled(), other.peeled()) {
            (Type::Text(_), Type::Text(_)) | (Type::Opaque(_), _) => true,
            (Type::Tuple(ours), Type::Tuple(theirs)) => all(ours, theirs),
            (Type::Collection(a, ours), Type::Collection(b, theirs)) => {
                (a.is_ordered(), a.is_map()) == (b.is_ordered(), b.is_map()) && ours.accepts(theirs)
            }
            (Type::Adt(a), Type::Adt(b)) => a.name == b.name && all(&a.arguments, &b.arguments),
            (a, b) => a == b || (a.is_number() && b.is_number()),
        }
    }

    /// Whether `wanted` holds for this type or for any type that a value of it can contain.
    pub fn contains(&self, wanted: impl Fn(&Type) -> bool) -> bool {
        let mut pending = vec![self];
        let mut seen = Vec::new();
        while let Some(ty) = pending.pop() {
            match ty {
                _ if wanted(ty) => return true,
                Type::Ref(inner) | Type::RefMut(inner) | Type::Boxed(inner) => pending.push(inner),
                Type::Collection(_, element) => pending.push(element),
                Type::Tuple(parts) => pending.extend(parts),
                Type::Adt(adt) if !seen.contains(&Arc::as_ptr(adt)) => {
                    seen.push(Arc::as_ptr(adt));
                    let fields = adt.variants().iter().flat_map(|variant| &variant.fields);
                    pending.extend(fields.map(|field| &field.ty));
                }
                _ => {}
            }
        }
        false
    }

    /// The `T` and the `E`, if this is a `Result<T, E>`.
    pub fn as_result(&self) -> Option<(&Type, &Type)> {
        match self {
            Type::Adt(adt) if adt.kind == AdtKind::Result => {
                Some((&adt.arguments[0], &adt.arguments[1]))
            }
            _ => None,
        }
    }

    /// Whether this is a `Result` in which any error type will do.
    pub fn has_opaque_error(&self) -> bool {
        matches!(self.as_result(), Some((_, Type::Opaque(_))))
    }

    /// The key and value types, if this is the element type of a map.
    pub fn as_pair(&self) -> Option<(&Type, &Type)> {
        match self {
            Type::Tuple(parts) if parts.len() == 2 => Some((&parts[0], &parts[1])),
            _ => None,
        }
    }
}

impl Collection {
    pub fn is_map(self) -> bool {
        matches!(self, Collection::HashMap | Collection::BTreeMap) || self.remembers_key_order()
    }

    pub fn remembers_key_order(self) -> bool {
        matches!(self, Collection::Dict | Collection::LabelledSeries)
    }

    /// Whether the order of the elements is part of the value.
    pub fn is_ordered(self) -> bool {
        !self.is_map() && !matches!(self, Collection::HashSet | Collection::BTreeSet)
    }
}

impl Adt {
    /// A struct or an enum whose variants are still to be set.
    pub fn declared(name: String, kind: AdtKind) -> Arc<Adt> {
        Arc::new(Adt { name, kind, arguments: Vec::new(), variants: OnceLock::new() })
    }

    pub fn set_variants(&self, variants: Vec<Variant>) {
        self.variants.get_or_init(|| variants);
    }

    fn built_in(name: &str, kind: AdtKind, arguments: Vec<Type>, variants: Vec<Variant>) -> Type {
        let adt = Adt { name: name.to_owned(), kind, arguments, variants: variants.into() };
        Type::Adt(Arc::new(adt))
    }

    pub fn variants(&self) -> &[Variant] {
        self.variants.get().map_or(&[], Vec::as_slice)
    }
}

impl Variant {
    pub(super) fn wrapping(name: &str, ty: Option<&Type>) -> Variant {
        Variant {
            name: name.to_owned(),
            style: if ty.is_some() { Style::Tuple } else { Style::Unit },
            fields: ty.iter().map(|&ty| Field { name: "0".to_owned(), ty: ty.clone() }).collect(),
        }
    }
}

// None of these three looks at the variants, which may lead back to the type itself.
impl PartialEq for Adt {
    fn eq(&self, other: &Adt) -> bool {
        self.name == other.name && self.arguments == other.arguments
    }
}

impl Hash for Adt {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.name, &self.arguments).hash(hasher);
    }
}

impl fmt::Debug for Adt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}
