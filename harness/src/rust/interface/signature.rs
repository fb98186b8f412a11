//! A function's signature, as the spec gives it.

use super::declarations::{Declarations, TypeError};
use crate::rust::source::ast::{self, HasGenericParams};
use crate::rust::source::{self, AstNode, Fragment, bytes_of, name_of, parse_as};
use crate::value::{Collection, IntType, Text, Type, Value, show_source};

#[derive(Clone, Debug, Hash)]
pub struct Signature {
    /// The function's name, without any `r#`.
    pub name: String,
    /// The signature as it was written, on one line.
    pub text: String,
    pub parameters: Vec<Parameter>,
    pub returns: Type,
}

#[derive(Clone, Debug, Hash)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
}

/// How well the header of a student's function suits a signature, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Different,
    /// The header has aliases or generic types, so only the compiler can tell.
    Unknown,
    Accepted,
    Exact,
}

impl Signature {
    pub fn parse(text: &str, types: &Declarations) -> Result<Signature, Vec<TypeError>> {
        let syntax = Signature::syntax(text)?;
        if let Some(receiver) = syntax.param_list().and_then(|list| list.self_param()) {
            let help = "list it under the `methods` of a `[[type]]`";
            return Err(vec![TypeError::unsupported(&receiver, "this is a method", help)]);
        }
        Signature::of(&syntax, text, types, &[])
    }

    /// Parses a function's header, with any doc comment and `pub` before it.
    pub fn syntax(text: &str) -> Result<ast::Fn, Vec<TypeError>> {
        let example = "write it as in Rust, without the body: `fn total(n: i64) -> i64`";
        let header = text.trim_end().trim_end_matches(';');
        let syntax: ast::Fn = parse_as(Fragment::File, &format!("{header};"))
            .map_err(|error| vec![TypeError::syntax(&error, example)])?;
        if syntax.body().is_some() || bytes_of(&syntax).end <= header.len() {
            return Err(vec![TypeError::new(&syntax, "this is more than a signature", example)]);
        }
        Ok(syntax)
    }

    /// Any `self` is left out. `bound` says what `Self` means.
    pub(super) fn of(
        syntax: &ast::Fn,
        text: &str,
        types: &Declarations,
        bound: &[(String, Type)],
    ) -> Result<Signature, Vec<TypeError>> {
        let mut errors = Vec::new();
        if syntax.async_token().is_some() {
            let message = "an `async` function cannot be marked";
            errors.push(TypeError::unsupported(syntax, message, "remove `async`"));
        }
        if let Some(generics) = syntax.generic_param_list()
            && generics.type_or_const_params().next().is_some()
        {
            let message = "a spec's signature cannot be generic";
            let help = "give concrete types here; a student's function may still be generic";
            return Err(vec![TypeError::unsupported(&generics, message, help)]);
        }
        let mut parameters = Vec::new();
        for (position, written) in syntax.param_list().iter().flat_map(|l| l.params()).enumerate() {
            let name = match written.pat() {
                Some(ast::Pat::IdentPat(pattern)) => name_of(&pattern),
                _ => format!("argument {}", position + 1),
            };
            let no_type = || TypeError::new(&written, "this parameter has no type", "add `: i64`");
            let ty = written.ty().filter(|_| written.pat().is_some()).ok_or_else(no_type);
            match ty.and_then(|ty| types.type_in_signature(&ty, bound, false)) {
                Ok(ty) => parameters.push(Parameter { name, ty }),
                Err(error) => errors.push(error),
            }
        }
        let returns = match syntax.ret_type().and_then(|returns| returns.ty()) {
            None => Ok(Type::UNIT),
            Some(ty) => types.type_in_signature(&ty, bound, true),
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

    /// The signature of a checker for this function. A checker takes the arguments, then each
    /// `&mut` argument as it was left, then the result unless that is `()`.
    pub fn of_checker(&self) -> Signature {
        let shared = |name: String, ty: &Type| match ty {
            Type::RefMut(inner) => Parameter { name, ty: Type::Ref(inner.clone()) },
            _ => Parameter { name, ty: ty.clone() },
        };
        let given = self.parameters.iter().map(|Parameter { name, ty }| shared(name.clone(), ty));
        let mutable = self.parameters.iter().filter(|given| given.ty.is_mutable());
        let left = mutable.map(|Parameter { name, ty }| shared(format!("{name}_after"), ty));
        let result =
            (self.returns != Type::UNIT).then(|| shared("result".to_owned(), &self.returns));
        let parameters = given.chain(left).chain(result).collect();
        Signature::made_of("checker", parameters, Type::option(Type::Text(Text::String)))
    }

    /// The signature of a generator, which makes this function's arguments from random bytes.
    pub fn of_generator(&self) -> Signature {
        let bytes = IntType::named("u8").map(|byte| {
            Type::Ref(Box::new(Type::Collection(Collection::Slice, Box::new(Type::Int(byte)))))
        });
        let parameters = Vec::from_iter(bytes.map(|ty| Parameter { name: "bytes".to_owned(), ty }));
        let arguments = self.parameters.iter().map(|parameter| parameter.ty.owned()).collect();
        Signature::made_of("generator", parameters, Type::Tuple(arguments))
    }

    pub(super) fn made_of(name: &str, parameters: Vec<Parameter>, returns: Type) -> Signature {
        let listed = parameters.iter().map(|Parameter { name, ty }| format!("{name}: {ty}"));
        let text = format!("fn {name}({}) -> {returns}", Vec::from_iter(listed).join(", "));
        Signature { name: name.to_owned(), text, parameters, returns }
    }

    pub fn renamed(&self, name: &str) -> Signature {
        let text = self.text.replacen(&format!("fn {}", self.name), &format!("fn {name}"), 1);
        Signature { name: name.to_owned(), text, ..self.clone() }
    }

    /// Each argument as Rust source.
    pub fn show_arguments(&self, arguments: &[Value]) -> Vec<String> {
        let pairs = arguments.iter().zip(&self.parameters);
        pairs.map(|(value, parameter)| show_source(value, &parameter.ty)).collect()
    }

    /// The position and the type of each `&mut` parameter.
    pub fn mutable_parameters(&self) -> impl Iterator<Item = (usize, &Type)> {
        let types = self.parameters.iter().map(|parameter| &parameter.ty);
        types.enumerate().filter(|(_, ty)| ty.is_mutable())
    }

    /// The type of each parameter, then the type of the result.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.ty).chain([&self.returns])
    }

    /// Judges a header by its text alone. This only chooses among functions of one name: the
    /// compiler decides whether the one that was chosen can be called.
    pub fn fit(&self, header: &ast::Fn, types: &Declarations) -> Fit {
        let parameters = header.param_list().into_iter().flat_map(|list| list.params());
        if parameters.count() != self.parameters.len() {
            return Fit::Different;
        }
        let Ok(theirs) = Signature::of(header, &header.syntax().to_string(), types, &[]) else {
            return Fit::Unknown;
        };
        if self.types().eq(theirs.types()) {
            Fit::Exact
        } else if self.types().zip(theirs.types()).all(|(ours, theirs)| ours.accepts(theirs)) {
            Fit::Accepted
        } else {
            Fit::Different
        }
    }
}
