//! A function's signature, as the spec gives it.

use crate::interface::{Declarations, Parameter, Signature, SourceError};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{
    self, AstNode, Fragment, bytes_of, name_of, parameters_of, parse_as,
};
use crate::value::Type;

/// How well the header of a student's function suits a signature, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Different,
    /// The header has aliases or generic types, so only the compiler can tell.
    Unknown,
    Accepted,
    Exact,
}

pub fn parse_signature(text: &str, types: &Declarations) -> Result<Signature, Vec<SourceError>> {
    let syntax = parse_header(text)?;
    if let Some(receiver) = syntax.param_list().and_then(|list| list.self_param()) {
        let help = "list it under the `methods` of a `[[type]]`";
        return Err(vec![SourceError::unsupported(&receiver, "this is a method", help)]);
    }
    signature_of(&syntax, text, types, &[])
}

/// Parses a function's header, with any doc comment and `pub` before it.
pub fn parse_header(text: &str) -> Result<ast::Fn, Vec<SourceError>> {
    let example = "write it as in Rust, without the body: `fn total(n: i64) -> i64`";
    let header = text.trim_end().trim_end_matches(';');
    let syntax: ast::Fn = parse_as(Fragment::File, &format!("{header};"))
        .map_err(|error| vec![SourceError::syntax(&error, example)])?;
    if syntax.body().is_some() || bytes_of(&syntax).end <= header.len() {
        return Err(vec![SourceError::at(&syntax, "this is more than a signature", example)]);
    }
    Ok(syntax)
}

/// Any `self` is left out. `bound` says what `Self` means.
pub(super) fn signature_of(
    syntax: &ast::Fn,
    text: &str,
    types: &Declarations,
    bound: &[(String, Type)],
) -> Result<Signature, Vec<SourceError>> {
    let mut errors = Vec::new();
    if syntax.async_token().is_some() {
        let message = "an `async` function cannot be marked";
        errors.push(SourceError::unsupported(syntax, message, "remove `async`"));
    }
    if let Some(generics) = syntax.generic_param_list()
        && generics.type_or_const_params().next().is_some()
    {
        let message = "a spec's signature cannot be generic";
        let help = "give concrete types here; a student's function may still be generic";
        return Err(vec![SourceError::unsupported(&generics, message, help)]);
    }
    let mut parameters = Vec::new();
    for (position, written) in parameters_of(syntax).enumerate() {
        let name = match written.pat() {
            Some(ast::Pat::IdentPat(pattern)) => name_of(&pattern),
            _ => format!("argument {}", position + 1),
        };
        let resolved = match (written.pat(), written.ty()) {
            (Some(_), Some(ty)) => types.resolve_type(&ty, bound, false),
            _ => Err(SourceError::at(&written, "this parameter has no type", "add `: i64`")),
        };
        match resolved {
            Ok(ty) => parameters.push(Parameter::new(name, ty)),
            Err(error) => errors.push(error),
        }
    }
    let returns = match syntax.ret_type().and_then(|returns| returns.ty()) {
        None => Ok(Type::UNIT),
        Some(ty) => types.resolve_type(&ty, bound, true),
    };
    match returns {
        Ok(returns) if errors.is_empty() => Ok(Signature {
            name: name_of(syntax),
            text: source::on_one_line(text).trim_end_matches(';').to_owned(),
            parameters,
            returns,
        }),
        returns => Err(errors.into_iter().chain(returns.err()).collect()),
    }
}

/// Judges a header by its text alone. This only chooses among functions of one name: the
/// compiler decides whether the one that was chosen can be called.
pub fn fit(wanted: &Signature, header: &ast::Fn, types: &Declarations) -> Fit {
    if parameters_of(header).count() != wanted.parameters.len() {
        return Fit::Different;
    }
    let Ok(theirs) = signature_of(header, &header.syntax().to_string(), types, &[]) else {
        return Fit::Unknown;
    };
    if wanted.types().eq(theirs.types()) {
        Fit::Exact
    } else if wanted.types().zip(theirs.types()).all(|(ours, theirs)| ours.accepts(theirs)) {
        Fit::Accepted
    } else {
        Fit::Different
    }
}
