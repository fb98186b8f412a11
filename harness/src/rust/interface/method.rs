//! A method of one of the student's types, and how it stands to the value that a case works on.

use std::fmt;

use super::declarations::{Declarations, TypeError};
use super::signature::{Parameter, Signature};
use crate::rust::source::{Fragment, ast, mentions, parse_as};
use crate::value::{AdtKind, Type};

/// A type as the spec writes it, such as `Stack` or `Stack<i64>`.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct TypeName(String);

#[derive(Clone, Debug, Hash)]
pub struct Method {
    pub owner: TypeName,
    /// The signature without its `self`. Where the result holds the method's own type, that is
    /// opaque, unless the spec declares the type's fields.
    pub signature: Signature,
    pub receiver: Receiver,
    /// Present if the method returns its own type. Later steps then use the returned value.
    pub gives_value: Option<SelfResult>,
    /// Whether this is no method of the student's, but the step that starts from a literal value.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Receiver {
    /// An associated function, such as `new`.
    Absent,
    /// `&self` or `&mut self`.
    Borrowed,
    /// `self`.
    Taken,
}

/// The form in which a method returns its own type.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum SelfResult {
    Plain,
    InOption,
    InResult,
}

impl TypeName {
    pub fn parse(text: &str) -> Option<TypeName> {
        let syntax: ast::PathType = parse_as(Fragment::Type, text).ok()?;
        let is_one_name = syntax.path()?.qualifier().is_none();
        (is_one_name && text.starts_with(char::is_uppercase)).then(|| TypeName(text.to_owned()))
    }

    /// The name without any type arguments.
    pub fn name(&self) -> &str {
        self.0.split('<').next().unwrap_or_default().trim()
    }

    /// The type arguments with their angle brackets, or nothing.
    pub fn arguments(&self) -> &str {
        self.0.find('<').map_or("", |at| &self.0[at..])
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Receiver {
    pub fn of(function: &ast::Fn) -> Receiver {
        match function.param_list().and_then(|list| list.self_param()) {
            None => Receiver::Absent,
            Some(written) if written.to_string().contains('&') => Receiver::Borrowed,
            Some(_) => Receiver::Taken,
        }
    }
}

impl Method {
    pub fn parse(
        text: &str,
        owner: &TypeName,
        types: &Declarations,
    ) -> Result<Method, Vec<TypeError>> {
        let syntax = Signature::syntax(text)?;
        let declared = types.adt_named(owner.name()).cloned().map(Type::Adt);
        let own_type = declared.clone().unwrap_or_else(|| Type::Opaque(owner.to_string()));
        let bound = ["Self", owner.name()].map(|name| (name.to_owned(), own_type.clone()));
        let mut signature = Signature::of(&syntax, text, types, &bound)?;
        let gives_value = self_result(&signature.returns, &own_type);
        if declared.is_none() {
            check_holds_one_value(&syntax, owner, gives_value.is_some())?;
            if gives_value == Some(SelfResult::Plain) {
                signature.returns = Type::UNIT;
            }
        }
        let receiver = Receiver::of(&syntax);
        Ok(Method { owner: owner.clone(), signature, receiver, gives_value, is_literal: false })
    }

    /// The step that makes a literal value of a declared type the one that later steps work on.
    pub fn literal(owner: &TypeName, ty: Type) -> Method {
        let parameters = vec![Parameter { name: "self".to_owned(), ty: ty.clone() }];
        Method {
            owner: owner.clone(),
            signature: Signature::made_of("value", parameters, ty),
            receiver: Receiver::Absent,
            gives_value: Some(SelfResult::Plain),
            is_literal: true,
        }
    }
}

fn self_result(returns: &Type, own_type: &Type) -> Option<SelfResult> {
    match returns {
        _ if returns == own_type => Some(SelfResult::Plain),
        Type::Adt(adt) if adt.arguments.first() == Some(own_type) => match adt.kind {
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
) -> Result<(), Vec<TypeError>> {
    let parameters = syntax.param_list().into_iter().flat_map(|list| list.params());
    let result = syntax.ret_type().and_then(|returns| returns.ty()).filter(|_| !gives_value);
    let mut types = parameters.filter_map(|parameter| parameter.ty()).chain(result);
    let is_own =
        |ty: &ast::Type| ["Self", owner.name()].iter().any(|n| mentions(&ty.to_string(), n));
    let Some(second) = types.find(is_own) else { return Ok(()) };
    let message = format!("the steps of a case work on one `{owner}`, and this would be another");
    let help = format!(
        "for two values, write a `[[function]]` whose `via` makes both, as in `via = \
         \"{0}::new(a).combine({0}::new(b)).size()\"`",
        owner.name()
    );
    Err(vec![TypeError::new(&second, message, help)])
}
