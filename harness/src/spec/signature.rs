//! A function's signature, as the spec gives it.

use syn::spanned::Spanned;

use crate::common::text::rust;
use crate::value::{Collection, Declarations, IntType, Text, Type, TypeError, Value, show_source};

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

/// How a method stands to the one value that a case works on.
#[derive(Clone, Debug)]
pub struct Method {
    /// As the spec writes it, such as `Stack<i64>`.
    pub owner: String,
    pub receiver: Receiver,
    /// It returns its own type, and what it returns is the value from then on.
    pub gives_value: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Receiver {
    Absent,
    Borrowed,
    Taken,
}

impl Method {
    pub fn type_name(&self) -> &str {
        without_arguments(&self.owner)
    }
}

fn without_arguments(ty: &str) -> &str {
    ty.split('<').next().unwrap_or_default().trim()
}

impl Signature {
    pub fn parse(source: &str, types: &Declarations) -> Result<Signature, Vec<TypeError>> {
        Signature::of(Signature::syntax(source)?, source, types)
    }

    /// Without its `self`, and returning nothing if it returns its own type.
    pub(super) fn parse_method(
        source: &str,
        owner: &str,
        types: &Declarations,
    ) -> Result<(Signature, Method), Vec<TypeError>> {
        let mut syntax = Signature::syntax(source)?;
        let receiver = match syntax.receiver().and_then(|receiver| receiver.span().source_text()) {
            None => Receiver::Absent,
            Some(written) if written.contains('&') => Receiver::Borrowed,
            Some(_) => Receiver::Taken,
        };
        syntax.inputs =
            syntax.inputs.into_iter().skip(usize::from(receiver != Receiver::Absent)).collect();
        let is_own = |ty: &syn::Type| {
            ty.span().source_text().is_some_and(|written| written == "Self" || written == owner)
        };
        let gives_value = matches!(&syntax.output, syn::ReturnType::Type(_, ty) if is_own(ty));
        if gives_value {
            syntax.output = syn::ReturnType::Default;
        }
        Ok((
            Signature::of(syntax, source, types)?,
            Method { owner: owner.to_owned(), receiver, gives_value },
        ))
    }

    pub(super) fn of_type(owner: &str) -> Signature {
        let name = without_arguments(owner).to_owned();
        Signature {
            text: format!("struct {name}"),
            name,
            parameters: Vec::new(),
            returns: Type::UNIT,
        }
    }

    /// It takes the arguments, then each `&mut` one as it was left, then the result unless that is
    /// `()`.
    pub(super) fn of_checker(&self) -> Signature {
        let shared = |name: String, ty: &Type| match ty {
            Type::RefMut(inner) => Parameter { name, ty: Type::Ref(inner.clone()) },
            _ => Parameter { name, ty: ty.clone() },
        };
        let given = self.parameters.iter().map(|Parameter { name, ty }| shared(name.clone(), ty));
        let left = self
            .parameters
            .iter()
            .filter(|given| given.ty.is_mutable())
            .map(|Parameter { name, ty }| shared(format!("{name}_after"), ty));
        let result =
            (self.returns != Type::UNIT).then(|| shared("result".to_owned(), &self.returns));
        Signature::made_of(
            given.chain(left).chain(result).collect(),
            Type::option(Type::Text(Text::String)),
        )
    }

    pub(super) fn of_generator(&self) -> Signature {
        let bytes = IntType::named("u8").map(|byte| {
            Type::Ref(Box::new(Type::Collection(Collection::Slice, Box::new(Type::Int(byte)))))
        });
        let arguments = self.parameters.iter().map(|parameter| parameter.ty.owned()).collect();
        Signature::made_of(
            Vec::from_iter(bytes.map(|ty| Parameter { name: "bytes".to_owned(), ty })),
            Type::Tuple(arguments),
        )
    }

    fn made_of(parameters: Vec<Parameter>, returns: Type) -> Signature {
        let listed =
            Vec::from_iter(parameters.iter().map(|Parameter { name, ty }| format!("{name}: {ty}")))
                .join(", ");
        Signature {
            name: "helper".to_owned(),
            text: format!("fn helper({listed}) -> {returns}"),
            parameters,
            returns,
        }
    }

    fn syntax(source: &str) -> Result<syn::Signature, Vec<TypeError>> {
        let example = "write it as in Rust, without the body: `fn total(n: i64) -> i64`";
        let source = source.trim_end().trim_end_matches(';');
        Ok(rust::parse::<Header>(source)
            .map_err(|error| vec![TypeError::syntax(&error, example)])?
            .0)
    }

    fn of(
        syntax: syn::Signature,
        source: &str,
        types: &Declarations,
    ) -> Result<Signature, Vec<TypeError>> {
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
                text: rust::on_one_line(source).trim_end_matches(';').to_owned(),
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

    /// The position and the type of each `&mut` parameter.
    pub fn lent(&self) -> impl Iterator<Item = (usize, &Type)> {
        let types = self.parameters.iter().map(|parameter| &parameter.ty);
        types.enumerate().filter(|(_, ty)| ty.is_mutable())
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
            "this is a method",
            "list it under the `methods` of a `[[type]]`",
        ));
    };
    let name = match &*typed.pat {
        syn::Pat::Ident(pattern) => rust::unraw(&pattern.ident.to_string()).to_owned(),
        _ => format!("argument {}", position + 1),
    };
    Ok(Parameter { name, ty: types.sized(&typed.ty)? })
}

/// A signature with any doc comment and `pub` before it.
struct Header(syn::Signature);

impl syn::parse::Parse for Header {
    fn parse(input: syn::parse::ParseStream) -> syn::Result<Header> {
        input.call(syn::Attribute::parse_outer)?;
        input.parse::<syn::Visibility>()?;
        input.parse().map(Header)
    }
}
