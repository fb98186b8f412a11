//! A method of one of the student's types, and how it stands to the value that a case works on.

use super::signature::{parse_header, signature_of};
use crate::interface::{Access, Declarations, Method, Receiver, SelfResult, SourceError, TypeName};
use crate::languages::rust::source::{Fragment, ast, mentions, parameters_of, parse_as};
use crate::value::{AdtKind, Type};

fn self_result(returns: &Type, self_type: &Type) -> Option<SelfResult> {
    match returns {
        _ if returns == self_type => Some(SelfResult::Plain),
        Type::Adt(adt) if adt.arguments.first() == Some(self_type) => match adt.kind {
            AdtKind::Option => Some(SelfResult::InOption),
            _ => Some(SelfResult::InResult),
        },
        _ => None,
    }
}

/// The harness cannot write down a value whose fields are the student's choice, so the only such
/// value in a case is the one that its steps work on.
fn check_holds_one_value(
    syntax: &ast::Fn,
    owner: &TypeName,
    gives_value: bool,
) -> Result<(), Vec<SourceError>> {
    let mut types: Vec<_> = parameters_of(syntax).filter_map(|parameter| parameter.ty()).collect();
    if !gives_value && let Some(result) = syntax.ret_type().and_then(|returns| returns.ty()) {
        types.push(result);
    }
    let is_self =
        |ty: &ast::Type| ["Self", owner.name()].iter().any(|n| mentions(&ty.to_string(), n));
    let Some(second) = types.into_iter().find(is_self) else { return Ok(()) };
    let message = format!("the steps of a case work on one `{owner}`, and this would be another");
    let help = format!(
        "for two values, write a `[[function]]` whose `via` makes both, as in `via = \
         \"{0}::new(a).combine({0}::new(b)).size()\"`",
        owner.name()
    );
    Err(vec![SourceError::at(&second, message, &help)])
}

pub fn parse_type_name(text: &str) -> Option<TypeName> {
    let syntax: ast::PathType = parse_as(Fragment::Type, text).ok()?;
    let is_one_name = syntax.path()?.qualifier().is_none();
    (is_one_name && text.starts_with(char::is_uppercase)).then(|| TypeName(text.to_owned()))
}

pub fn receiver_of(function: &ast::Fn) -> Receiver {
    match function.param_list().and_then(|list| list.self_param()) {
        None => Receiver::Absent,
        Some(written) if written.to_string().contains('&') => Receiver::Borrowed,
        Some(_) => Receiver::Taken,
    }
}

pub fn parse_method(
    text: &str,
    owner: &TypeName,
    types: &Declarations,
) -> Result<Method, Vec<SourceError>> {
    let syntax = parse_header(text)?;
    let declared = types.adt_named(owner.name()).cloned().map(Type::Adt);
    let self_type = declared.clone().unwrap_or_else(|| Type::Opaque(owner.to_string()));
    let bound = ["Self", owner.name()].map(|name| (name.to_owned(), self_type.clone()));
    let mut signature = signature_of(&syntax, text, types, &bound)?;
    let gives_value = self_result(&signature.returns, &self_type);
    if declared.is_none() {
        check_holds_one_value(&syntax, owner, gives_value.is_some())?;
        if gives_value == Some(SelfResult::Plain) {
            signature.returns = Type::UNIT;
        }
    }
    let receiver = receiver_of(&syntax);
    Ok(Method {
        owner: owner.clone(),
        signature,
        receiver,
        access: Access::Call,
        gives_value,
        is_literal: false,
    })
}
