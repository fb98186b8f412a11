//! Reads a [`Type`] from Rust syntax, along with the structs, enums and aliases that it may name.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use syn::spanned::Spanned;

use super::{Adt, AdtKind, Collection, Field, IntType, Style, Text, Type, Variant};
use crate::common::text::{self, count, rust};

const MAX_TUPLE: usize = 12;
const SUPPORTED: &str = "use integers, floats, `bool`, `char`, strings, paths, tuples, lists, \
                         sets, maps, `Option`, `Result`, or a struct or enum declared in `types`";
const BUILT_IN: [&str; 18] = [
    "bool", "char", "f32", "f64", "str", "String", "Path", "PathBuf", "Cow", "Box", "Option",
    "Result", "Vec", "VecDeque", "HashSet", "BTreeSet", "HashMap", "BTreeMap",
];

#[derive(Debug)]
pub struct TypeError {
    /// Bytes of the Rust text.
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

impl TypeError {
    pub fn new(at: &impl Spanned, message: impl Into<String>, help: impl Into<String>) -> Self {
        TypeError { span: at.span().byte_range(), message: message.into(), help: help.into() }
    }

    pub fn syntax(error: &syn::Error, help: &str) -> Self {
        let message = format!("this is not valid Rust: {error}");
        TypeError { span: error.span().byte_range(), message, help: help.to_owned() }
    }
}

/// The types that a spec declares.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// Each struct and enum, with its source text.
    adts: Vec<(Arc<Adt>, String)>,
    aliases: Vec<(String, Type)>,
}

impl Declarations {
    /// Reads as much of `source` as it can, and adds what is wrong with the rest to `errors`.
    pub fn parse(source: &str, errors: &mut Vec<TypeError>) -> Declarations {
        let mut declared = Declarations::default();
        let items = match rust::parse::<syn::File>(source) {
            Ok(file) => file.items,
            Err(error) => {
                errors
                    .push(TypeError::syntax(&error, "write structs and enums as in a `.rs` file"));
                return declared;
            }
        };
        let mut bodies = Vec::new();
        for item in &items {
            let (name, kind, generics, variants) = match item {
                syn::Item::Struct(s) => {
                    (&s.ident, AdtKind::Struct, &s.generics, vec![(&s.ident, &s.fields)])
                }
                syn::Item::Enum(e) => {
                    let variants = e.variants.iter().map(|v| (&v.ident, &v.fields)).collect();
                    (&e.ident, AdtKind::Enum, &e.generics, variants)
                }
                syn::Item::Type(_) | syn::Item::Use(_) | syn::Item::Impl(_) => continue,
                other => {
                    let message = "`types` holds only structs, enums and type aliases";
                    errors.push(TypeError::new(other, message, "remove this item"));
                    continue;
                }
            };
            match declared.declare(name, kind, generics) {
                Ok(adt) => {
                    let text = source.get(item.span().byte_range()).unwrap_or_default();
                    declared.adts.push((adt.clone(), text.to_owned()));
                    bodies.push((adt, variants));
                }
                Err(error) => errors.push(error),
            }
        }
        for item in &items {
            if let syn::Item::Type(alias) = item {
                match declared.resolve(&alias.ty) {
                    Ok(ty) => declared.aliases.push((alias.ident.to_string(), ty)),
                    Err(error) => errors.push(error),
                }
            }
        }
        for (adt, variants) in bodies {
            let variants =
                variants.iter().map(|(name, fields)| declared.variant(name, fields, errors));
            adt.variants.get_or_init(|| variants.collect());
        }
        declared
    }

    pub fn aliases(&self) -> &[(String, Type)] {
        &self.aliases
    }

    pub fn adts(&self) -> impl Iterator<Item = (&Arc<Adt>, &str)> {
        self.adts.iter().map(|(adt, source)| (adt, source.as_str()))
    }

    fn declare(
        &self,
        name: &syn::Ident,
        kind: AdtKind,
        generics: &syn::Generics,
    ) -> Result<Arc<Adt>, TypeError> {
        if generics.lifetimes().count() < generics.params.len() {
            let message = "a declared type cannot be generic";
            return Err(TypeError::new(
                &generics.params,
                message,
                "give each field a concrete type",
            ));
        }
        if self.names().any(|taken| name == taken) {
            let message = format!("there is already a type named `{name}`");
            return Err(TypeError::new(name, message, "give this one another name"));
        }
        let (name, variants) = (name.to_string(), OnceLock::new());
        Ok(Arc::new(Adt { name, kind, arguments: Vec::new(), variants }))
    }

    fn variant(
        &self,
        name: &syn::Ident,
        fields: &syn::Fields,
        errors: &mut Vec<TypeError>,
    ) -> Variant {
        let style = match fields {
            syn::Fields::Unit => Style::Unit,
            syn::Fields::Unnamed(_) => Style::Tuple,
            syn::Fields::Named(_) => Style::Named,
        };
        let fields = fields.iter().enumerate().filter_map(|(position, field)| {
            let name = field.ident.as_ref().map_or(position.to_string(), syn::Ident::to_string);
            let ty = self.sized(&field.ty).map_err(|error| errors.push(error)).ok()?;
            Some(Field { name, ty })
        });
        Variant { name: name.to_string(), style, fields: fields.collect() }
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        let adts = self.adts.iter().map(|(adt, _)| adt.name.as_str());
        let aliases = self.aliases.iter().map(|(name, _)| name.as_str());
        BUILT_IN.into_iter().chain(IntType::NAMES).chain(adts).chain(aliases)
    }

    /// A type that a parameter, a result or a field can have.
    pub fn sized(&self, syntax: &syn::Type) -> Result<Type, TypeError> {
        match self.resolve(syntax)? {
            ty @ (Type::Text(Text::Str | Text::Path) | Type::Collection(Collection::Slice, _)) => {
                let message = format!("`{ty}` can only be used behind a reference");
                Err(TypeError::new(syntax, message, format!("write `&{ty}`")))
            }
            ty => Ok(ty),
        }
    }

    fn resolve(&self, syntax: &syn::Type) -> Result<Type, TypeError> {
        let collection = |kind, element| Ok(Type::Collection(kind, Box::new(self.sized(element)?)));
        match syntax {
            syn::Type::Paren(inner) => self.resolve(&inner.elem),
            syn::Type::Reference(to) => match (to.mutability, self.resolve(&to.elem)?) {
                (None, ty) => Ok(Type::Ref(Box::new(ty))),
                (Some(_), Type::Text(Text::Str | Text::Path)) => {
                    Err(TypeError::new(syntax, "this type is not supported", "use `&mut String`"))
                }
                (Some(_), ty) => Ok(Type::RefMut(Box::new(ty))),
            },
            syn::Type::Slice(slice) => collection(Collection::Slice, &slice.elem),
            syn::Type::Array(array) => {
                collection(Collection::Array(length(&array.len)?), &array.elem)
            }
            syn::Type::Tuple(tuple) if tuple.elems.len() > MAX_TUPLE => {
                let message = format!("a tuple can have at most {MAX_TUPLE} parts");
                Err(TypeError::new(syntax, message, "declare a struct in `types`"))
            }
            syn::Type::Tuple(tuple) => tuple
                .elems
                .iter()
                .map(|part| self.sized(part))
                .collect::<Result<_, _>>()
                .map(Type::Tuple),
            syn::Type::Path(syn::TypePath { qself: None, path, .. }) => {
                match path.segments.last() {
                    Some(last) => self.named(last),
                    None => Err(TypeError::new(syntax, "this type has no name", SUPPORTED)),
                }
            }
            _ => Err(TypeError::new(syntax, "this kind of type is not supported", SUPPORTED)),
        }
    }

    fn named(&self, segment: &syn::PathSegment) -> Result<Type, TypeError> {
        let name = segment.ident.to_string();
        let arguments = type_arguments(segment);
        let needs = |wanted: usize, example: &str| {
            let message = format!("`{name}` needs {}", count(wanted, "type argument"));
            TypeError::new(segment, message, format!("for example, `{name}<{example}>`"))
        };
        let only = || arguments.first().copied().ok_or_else(|| needs(1, "i64"));
        let both = || match arguments[..] {
            [first, second, ..] => Ok((self.sized(first)?, self.sized(second)?)),
            [_] if name == "Result" => Err(TypeError::new(
                segment,
                "this `Result` does not name its error type",
                "use one that can be compared, as in `Result<i64, String>`; `io::Error` cannot",
            )),
            _ => Err(needs(2, "i64, String")),
        };
        let list = |kind| Ok(Type::Collection(kind, Box::new(self.sized(only()?)?)));
        let map = |kind| {
            both().map(|pair| {
                Type::Collection(kind, Box::new(Type::Tuple(<[_; 2]>::from(pair).into())))
            })
        };
        match name.as_str() {
            "bool" => Ok(Type::Bool),
            "char" => Ok(Type::Char),
            "f32" => Ok(Type::F32),
            "f64" => Ok(Type::F64),
            "str" => Ok(Type::Text(Text::Str)),
            "String" => Ok(Type::Text(Text::String)),
            "Path" => Ok(Type::Text(Text::Path)),
            "PathBuf" => Ok(Type::Text(Text::PathBuf)),
            "Cow" if self.resolve(only()?)? == Type::Text(Text::Str) => Ok(Type::Text(Text::Cow)),
            "Box" => Ok(Type::Boxed(Box::new(self.resolve(only()?)?))),
            "Option" => Ok(Type::option(self.sized(only()?)?)),
            "Result" => both().map(|(ok, err)| Type::result(ok, err)),
            "Vec" | "IntoIter" => list(Collection::Vec),
            "VecDeque" => list(Collection::VecDeque),
            "HashSet" => list(Collection::HashSet),
            "BTreeSet" => list(Collection::BTreeSet),
            "HashMap" => map(Collection::HashMap),
            "BTreeMap" => map(Collection::BTreeMap),
            _ => self.declared(&name).ok_or_else(|| {
                let help = match text::nearest(&name, self.names()) {
                    Some(near) if near != name && arguments.is_empty() => {
                        format!("did you mean `{near}`?")
                    }
                    _ => SUPPORTED.to_owned(),
                };
                TypeError::new(segment, format!("the type `{name}` is not supported"), help)
            }),
        }
    }

    fn declared(&self, name: &str) -> Option<Type> {
        let adt = self.adts.iter().find(|(adt, _)| adt.name == name);
        let alias = || self.aliases.iter().find(|(alias, _)| alias == name);
        (IntType::named(name).map(Type::Int))
            .or_else(|| adt.map(|(adt, _)| Type::Adt(adt.clone())))
            .or_else(|| alias().map(|(_, ty)| ty.clone()))
    }
}

/// The types between the angle brackets of a path's segment.
pub fn type_arguments(segment: &syn::PathSegment) -> Vec<&syn::Type> {
    let syn::PathArguments::AngleBracketed(list) = &segment.arguments else { return Vec::new() };
    let types = list.args.iter().filter_map(|argument| match argument {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

fn length(len: &syn::Expr) -> Result<usize, TypeError> {
    let number = match len {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. }) => int.base10_parse().ok(),
        _ => None,
    };
    number.ok_or_else(|| {
        TypeError::new(len, "an array's length must be a number", "for example, `[i64; 3]`")
    })
}
