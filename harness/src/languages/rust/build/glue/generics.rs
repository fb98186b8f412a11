//! Chooses concrete types for a student's generic function, going by the spec's own.

use crate::common::text::count;
use crate::interface::{Parameter, Signature};
use crate::languages::rust::Rust;
use crate::languages::rust::build::glue_text;
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{mentions, tokens, type_arguments};
use crate::value::{Collection, IntType, Notation, Type};

/// Gives a type for each parameter and then for the result, with `_` wherever the compiler can work
/// it out. If the signatures cannot match, it says how they differ.
pub fn annotations(
    theirs: Option<ast::Fn>,
    ours: &Signature,
    is_strict: bool,
) -> Result<Vec<String>, String> {
    // If the header cannot be parsed, every type is left for the compiler to infer.
    let Some(theirs) = &theirs else { return Ok(vec!["_".to_owned(); ours.types().count()]) };
    let parameters: Vec<_> = parameter_types(theirs).collect();
    if parameters.len() != ours.parameters.len() {
        let wanted = count(ours.parameters.len(), "parameter");
        return Err(format!("It must have {wanted}, and it has {}.", parameters.len()));
    }
    let declared = theirs.generic_param_list();
    let declared = declared.iter().flat_map(ast::GenericParamList::type_or_const_params);
    let names = declared.filter_map(|parameter| Some(parameter.name()?.to_string()));
    let generics = Generics { theirs, names: names.collect() };
    if is_strict
        && (!generics.names.is_empty() || parameters.iter().any(|ty| generics.occur_in(ty)))
    {
        return Err("It may not be generic: this assignment asks for these very types.".to_owned());
    }
    let mut types = Vec::new();
    for (theirs, Parameter { name, ty, .. }) in parameters.iter().zip(&ours.parameters) {
        let must_have =
            || format!("The parameter `{name}` must have the type `{}`.", Rust.type_name(ty));
        types.push(generics.concrete(theirs, ty).ok_or_else(must_have)?);
    }
    // A type parameter that no argument settles has to be settled by the result.
    let given: String = parameters.iter().map(|ty| format!("{ty} ")).collect();
    let is_open = |ty: &ast::Type| {
        let mut unsettled = generics.names.iter().filter(|name| !mentions(&given, name));
        let written = ty.to_string();
        !mentions(&written, "impl") && unsettled.any(|name| mentions(&written, name))
    };
    let returns = match theirs.ret_type().and_then(|returns| returns.ty()).filter(is_open) {
        Some(ty) => generics.concrete(&ty, &ours.returns),
        None => Some("_".to_owned()),
    };
    let must_return = || format!("It must return `{}`.", Rust.type_name(&ours.returns));
    types.push(returns.ok_or_else(must_return)?);
    Ok(types)
}

pub fn parameter_types(function: &ast::Fn) -> impl Iterator<Item = ast::Type> + use<> {
    function.param_list().into_iter().flat_map(|list| list.params()).filter_map(|param| param.ty())
}

struct Generics<'a> {
    theirs: &'a ast::Fn,
    /// The function's type and constant parameters.
    names: Vec<String>,
}

impl Generics<'_> {
    /// Whether a type has a part that is still to be chosen.
    fn occur_in(&self, ty: &ast::Type) -> bool {
        let written = ty.to_string();
        mentions(&written, "impl") || self.names.iter().any(|name| mentions(&written, name))
    }

    /// `ty`, with each generic part replaced by the part of `wanted` that stands in its place.
    fn concrete(&self, ty: &ast::Type, wanted: &Type) -> Option<String> {
        let each = |theirs: Vec<ast::Type>| {
            let parts = theirs.iter().zip(parts(wanted)).map(|(ty, part)| self.concrete(ty, part));
            parts.map(|part| Some(part? + ",")).collect::<Option<String>>()
        };
        Some(match ty {
            _ if !self.occur_in(ty) => "_".to_owned(),
            ast::Type::ParenType(inner) => self.concrete(&inner.ty()?, wanted)?,
            ast::Type::RefType(reference) => {
                let sign = if reference.mut_token().is_some() { "&mut " } else { "&" };
                format!("{sign}{}", self.concrete(&reference.ty()?, &wanted.owned())?)
            }
            ast::Type::SliceType(slice) => {
                format!("[{}]", self.concrete(&slice.ty()?, parts(wanted).first()?)?)
            }
            ast::Type::ArrayType(array) => match wanted.peeled() {
                Type::Collection(Collection::Array(len), element) => {
                    format!("[{}; {len}]", self.concrete(&array.ty()?, element)?)
                }
                _ => return None,
            },
            ast::Type::TupleType(tuple) => format!("({})", each(tuple.fields().collect())?),
            ast::Type::ImplTraitType(bounds) => choose(&bounds.to_string(), wanted),
            ast::Type::PathType(named) if self.names.contains(&named.to_string()) => {
                choose(&self.bounds(&named.to_string()), wanted)
            }
            ast::Type::PathType(named) => {
                let path = named.path()?;
                let last = path.segment()?;
                let before = path.qualifier().map(|path| format!("{path}::")).unwrap_or_default();
                format!("{before}{}<{}>", last.name_ref()?, each(type_arguments(&last))?)
            }
            _ => return None,
        })
    }

    /// The bounds of a type parameter, from its declaration and the `where` clause.
    fn bounds(&self, name: &str) -> String {
        let declared =
            self.theirs.generic_param_list().into_iter().flat_map(|all| all.generic_params());
        let clauses = self.theirs.where_clause().into_iter().flat_map(|all| all.predicates());
        let all = declared.map(|node| node.to_string()).chain(clauses.map(|node| node.to_string()));
        let is_about_it = |bound: &String| bound.split(':').next().map(str::trim) == Some(name);
        all.filter(is_about_it).collect::<Vec<_>>().join(" + ")
    }
}

/// Takes the spec's own type, unless the bounds ask for an iterator or name a number of their own.
fn choose(bounds: &str, wanted: &Type) -> String {
    let asks = |name| mentions(bounds, name);
    let words: Vec<_> = tokens(bounds).filter_map(|token| token.name()).collect();
    let is_number = |name: &str| IntType::named(name).is_some() || ["f32", "f64"].contains(&name);
    let number =
        words.windows(2).find(|pair| ["Into", "Item"].contains(&pair[0]) && is_number(pair[1]));
    let named = |ty: &Type| match number {
        Some(pair) if ty.is_number() => pair[1].to_owned(),
        _ => glue_text::ty(ty),
    };
    let is_iterator =
        ["Iterator", "ExactSizeIterator", "DoubleEndedIterator"].into_iter().any(asks);
    let Type::Collection(kind, element) = wanted.peeled() else { return named(wanted) };
    let container = match kind {
        _ if kind.is_ordered() && is_iterator => "IntoIter",
        _ if kind.is_ordered() && asks("IntoIterator") => "Vec",
        _ if !kind.is_map() && asks("IntoIterator") => "HashSet",
        _ => return named(wanted),
    };
    let is_borrowed =
        bounds.replace(' ', "").contains("Item=&") && !matches!(**element, Type::Ref(_));
    let item = match &**element {
        Type::Text(_) if is_borrowed && asks("str") => "&str".to_owned(),
        _ => format!("{}{}", if is_borrowed { "&" } else { "" }, named(element)),
    };
    glue_text::standard_type(container, &item)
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
