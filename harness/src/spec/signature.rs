//! A function's signature, as the spec gives it.

use crate::text::rust;
use crate::value::{Declarations, Type, TypeError, Value, show_source};

#[derive(Clone, Debug)]
pub struct Signature {
    /// Without any `r#`.
    pub name: String,
    /// As written, on one line.
    pub text: String,
    pub parameters: Vec<Parameter>,
    pub returns: Type,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
}

impl Signature {
    pub(super) fn parse(source: &str, types: &Declarations) -> Result<Signature, Vec<TypeError>> {
        let example = "write it as in Rust, without the body: `fn total(n: i64) -> i64`";
        let source = source.trim_end().trim_end_matches(';');
        let syntax = rust::parse::<Header>(source)
            .map_err(|error| vec![TypeError::syntax(&error, example)])?
            .0;
        let mut errors = Vec::new();
        if let Some(keyword) = &syntax.asyncness {
            errors.push(TypeError::new(
                keyword,
                "an `async` function cannot be marked",
                "remove `async`",
            ));
        }
        if syntax.generics.lifetimes().count() < syntax.generics.params.len() {
            let help = "give concrete types here; a student's function may still be generic";
            return Err(vec![TypeError::new(
                &syntax.generics.params,
                "a spec's signature cannot be generic",
                help,
            )]);
        }
        let parameters = syntax
            .inputs
            .iter()
            .enumerate()
            .map(|(position, input)| parameter(position, input, types));
        let parameters = parameters
            .filter_map(|result| result.map_err(|error| errors.push(error)).ok())
            .collect();
        let returns = match &syntax.output {
            syn::ReturnType::Default => Ok(Type::UNIT),
            syn::ReturnType::Type(_, ty) => types.sized(ty),
        };
        match returns {
            Ok(returns) if errors.is_empty() => Ok(Signature {
                name: rust::unraw(&syntax.ident.to_string()).to_owned(),
                text: rust::on_one_line(source),
                parameters,
                returns,
            }),
            returns => Err(errors.into_iter().chain(returns.err()).collect()),
        }
    }

    /// Each argument as Rust source.
    pub fn show_arguments(&self, arguments: &[Value]) -> Vec<String> {
        let pairs = arguments.iter().zip(&self.parameters);
        pairs.map(|(value, parameter)| show_source(value, &parameter.ty)).collect()
    }

    /// The type of each parameter, then of the result.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.ty).chain([&self.returns])
    }
}

fn parameter(
    position: usize,
    input: &syn::FnArg,
    types: &Declarations,
) -> Result<Parameter, TypeError> {
    let syn::FnArg::Typed(typed) = input else {
        return Err(TypeError::new(
            input,
            "a method cannot be marked",
            "make `self` an ordinary parameter",
        ));
    };
    let name = match &*typed.pat {
        syn::Pat::Ident(pattern) => rust::unraw(&pattern.ident.to_string()).to_owned(),
        _ => format!("argument {}", position + 1),
    };
    Ok(Parameter { name, ty: types.sized(&typed.ty)? })
}

/// A signature with an optional `pub` before it.
struct Header(syn::Signature);

impl syn::parse::Parse for Header {
    fn parse(input: syn::parse::ParseStream) -> syn::Result<Header> {
        input.parse::<syn::Visibility>()?;
        input.parse().map(Header)
    }
}
