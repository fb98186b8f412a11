//! Chooses concrete types for a student's generic function, going by the spec's own.

use syn::spanned::Spanned;

use crate::common::text::rust;
use crate::spec::Signature;
use crate::value::{Collection, IntType, Type, type_arguments};

/// A type for each parameter and then the result, `_` wherever the compiler can work it out.
/// `None` if the signatures cannot match.
pub fn annotations(
    theirs: &syn::Signature,
    ours: &Signature,
    is_strict: bool,
) -> Option<Vec<String>> {
    let parameters = theirs.inputs.iter().map(|input| match input {
        syn::FnArg::Typed(typed) => Some(&*typed.ty),
        syn::FnArg::Receiver(_) => None,
    });
    let parameters: Vec<&syn::Type> = parameters.collect::<Option<_>>()?;
    let types = theirs.generics.type_params().map(|parameter| parameter.ident.to_string());
    let constants = theirs.generics.const_params().map(|parameter| parameter.ident.to_string());
    let generics =
        Generics { theirs, names: types.chain(constants).chain(["impl".to_owned()]).collect() };
    let is_generic = generics.names.len() > 1 || parameters.iter().any(|ty| generics.occur_in(ty));
    if parameters.len() != ours.parameters.len() || (is_strict && is_generic) {
        return None;
    }
    let given = String::from_iter(parameters.iter().map(|ty| source(ty) + " "));
    let is_open = |ty: &syn::Type| {
        let mut unsettled =
            generics.names.iter().filter(|name| *name != "impl" && !rust::mentions(&given, name));
        unsettled.any(|name| rust::mentions(&source(ty), name))
    };
    let returns = match &theirs.output {
        syn::ReturnType::Type(_, ty) if is_open(ty) => generics.concrete(ty, &ours.returns),
        _ => Some("_".to_owned()),
    };
    let parameters =
        parameters.iter().zip(ours.types()).map(|(ty, wanted)| generics.concrete(ty, wanted));
    parameters.chain([returns]).collect()
}

struct Generics<'a> {
    theirs: &'a syn::Signature,
    /// With `impl`, which also stands for a type to be chosen.
    names: Vec<String>,
}

impl Generics<'_> {
    fn occur_in(&self, ty: &syn::Type) -> bool {
        let source = source(ty);
        self.names.iter().any(|name| rust::mentions(&source, name))
    }

    /// `ty`, with each generic part replaced by the part of `wanted` that stands in its place.
    fn concrete(&self, ty: &syn::Type, wanted: &Type) -> Option<String> {
        let each = |theirs: Vec<&syn::Type>| {
            let parts =
                theirs.into_iter().zip(parts(wanted)).map(|(ty, part)| self.concrete(ty, part));
            parts.map(|part| Some(part? + ",")).collect::<Option<String>>()
        };
        Some(match ty {
            _ if !self.occur_in(ty) => "_".to_owned(),
            syn::Type::Paren(inner) => self.concrete(&inner.elem, wanted)?,
            syn::Type::Reference(reference) => {
                let sign = if reference.mutability.is_some() { "&mut " } else { "&" };
                format!("{sign}{}", self.concrete(&reference.elem, &wanted.owned())?)
            }
            syn::Type::Slice(slice) => {
                format!("[{}]", self.concrete(&slice.elem, parts(wanted).first()?)?)
            }
            syn::Type::Array(array) => match wanted.peeled() {
                Type::Collection(Collection::Array(len), element) => {
                    format!("[{}; {len}]", self.concrete(&array.elem, element)?)
                }
                _ => return None,
            },
            syn::Type::Tuple(tuple) => format!("({})", each(tuple.elems.iter().collect())?),
            syn::Type::ImplTrait(bounds) => choose(&source(bounds), wanted),
            syn::Type::Path(path) => match path.path.get_ident() {
                Some(name) => choose(&self.bounds(name), wanted),
                None => {
                    let last = path.path.segments.last()?;
                    format!("{}<{}>", last.ident, each(type_arguments(last))?)
                }
            },
            _ => return None,
        })
    }

    /// All that is asked of a type parameter, as source.
    fn bounds(&self, name: &syn::Ident) -> String {
        let generics = &self.theirs.generics;
        let declared =
            generics.type_params().filter(|parameter| parameter.ident == *name).map(source);
        let clauses =
            generics.where_clause.iter().flat_map(|clause| &clause.predicates).map(source);
        let clauses = clauses
            .filter(|clause| clause.split(':').next().map(str::trim) == Some(&name.to_string()));
        Vec::from_iter(declared.chain(clauses)).join(" + ")
    }
}

/// The spec's own type, unless the bounds ask for an iterator or name a number of their own.
fn choose(bounds: &str, wanted: &Type) -> String {
    let asks = |name| rust::mentions(bounds, name);
    let words = Vec::from_iter(rust::tokens(bounds).filter_map(|token| token.name()));
    let is_number = |name: &str| IntType::named(name).is_some() || ["f32", "f64"].contains(&name);
    let number =
        words.windows(2).find(|pair| ["Into", "Item"].contains(&pair[0]) && is_number(pair[1]));
    let named = |ty: &Type| {
        number.filter(|_| ty.is_number()).map_or(ty.to_string(), |pair| pair[1].to_owned())
    };
    let is_iterator =
        ["Iterator", "ExactSizeIterator", "DoubleEndedIterator"].into_iter().any(asks);
    let (holder, element) = match wanted.peeled() {
        Type::Collection(kind, element) if kind.is_ordered() && is_iterator => {
            ("IntoIter", element)
        }
        Type::Collection(kind, element) if kind.is_ordered() && asks("IntoIterator") => {
            ("Vec", element)
        }
        Type::Collection(kind, element) if !kind.is_map() && asks("IntoIterator") => {
            ("HashSet", element)
        }
        _ => return named(wanted),
    };
    let is_borrowed =
        bounds.replace(' ', "").contains("Item=&") && !matches!(**element, Type::Ref(_));
    match &**element {
        Type::Text(_) if is_borrowed && asks("str") => format!("{holder}<&str>"),
        _ => format!("{holder}<{}{}>", if is_borrowed { "&" } else { "" }, named(element)),
    }
}

/// The types that stand between a type's brackets.
fn parts(ty: &Type) -> Vec<&Type> {
    match ty.peeled() {
        Type::Collection(kind, element) if kind.is_map() => parts(element),
        Type::Collection(_, element) => vec![element],
        Type::Tuple(parts) => parts.iter().collect(),
        Type::Adt(adt) => adt.arguments.iter().collect(),
        _ => Vec::new(),
    }
}

fn source(syntax: &impl Spanned) -> String {
    syntax.span().source_text().unwrap_or_default()
}
