//! Turns the syntax of a type into the [`Type`] that the harness works with.

use crate::common::text::{self, count};
use crate::interface::{Alias, Declarations, SourceError};
use crate::languages::rust::Rust;
use crate::languages::rust::source::{
    Fragment, ast, bytes_of, parse_as, path_names, type_arguments,
};
use crate::value::{Collection, IntType, Notation, Text, Type};

const MAX_TUPLE: usize = 12;
const MAX_DEPTH: usize = 64;
const SUPPORTED: &str = "use integers, floats, `bool`, `char`, strings, paths, tuples, lists, \
                         sets, maps, `Option`, `Result`, or a struct or enum declared in `types`";

#[derive(Clone, Copy)]
struct Resolver<'a> {
    declared: &'a Declarations,
    /// The aliases in scope. An alias's own meaning sees only those that were declared before it.
    aliases: &'a [Alias],
    /// Names with a meaning of their own here: `Self`, or the parameters of an alias.
    bound: &'a [(String, Type)],
    /// Whether this is the whole type that a function returns. Only there may a `Result` have an
    /// error type that the harness cannot compare.
    is_result: bool,
    depth: usize,
}

impl Declarations {
    /// The type of a parameter, a field or, with `is_result`, a function's result. Each of `bound`
    /// is a name such as `Self`, with the type that it stands for.
    pub(super) fn resolve_type(
        &self,
        syntax: &ast::Type,
        bound: &[(String, Type)],
        is_result: bool,
    ) -> Result<Type, SourceError> {
        self.resolver(bound, is_result).sized(syntax)
    }

    pub(super) fn check_alias(
        &self,
        meaning: &ast::Type,
        parameters: &[String],
    ) -> Result<(), SourceError> {
        let bound: Vec<_> = parameters.iter().map(|name| (name.clone(), Type::UNIT)).collect();
        self.resolver(&bound, true).resolve(meaning).map(drop)
    }

    fn resolver<'a>(&'a self, bound: &'a [(String, Type)], is_result: bool) -> Resolver<'a> {
        Resolver { declared: self, aliases: &self.aliases, bound, is_result, depth: 0 }
    }
}

/// The type that the compiler calls `name`, if the harness can work with it.
pub fn reported_type(types: &Declarations, name: &str) -> Option<Type> {
    let syntax = parse_as(Fragment::Type, name).ok()?;
    Resolver { aliases: &[], ..types.resolver(&[], true) }.sized(&syntax).ok()
}

impl Resolver<'_> {
    /// The resolver for a type inside the current one.
    fn inner(self) -> Self {
        Resolver { is_result: false, depth: self.depth + 1, ..self }
    }

    fn sized(self, syntax: &ast::Type) -> Result<Type, SourceError> {
        match self.resolve(syntax)? {
            ty @ (Type::Text(Text::Str | Text::Path) | Type::Collection(Collection::Slice, _)) => {
                let ty = Rust.type_name(&ty);
                let message = format!("`{ty}` can only be used behind a reference");
                Err(SourceError::at(syntax, message, &format!("write `&{ty}`")))
            }
            ty => Ok(ty),
        }
    }

    fn resolve(self, syntax: &ast::Type) -> Result<Type, SourceError> {
        if self.depth > MAX_DEPTH {
            return Err(SourceError::at(syntax, "this is nested too deeply", "use a simpler type"));
        }
        let unsupported =
            || SourceError::unsupported(syntax, "this kind of type is not supported", SUPPORTED);
        let part = |part: Option<ast::Type>| part.ok_or_else(unsupported);
        let list = |kind, element| {
            Ok(Type::Collection(kind, Box::new(self.inner().sized(&part(element)?)?)))
        };
        match syntax {
            ast::Type::ParenType(paren) => self.inner().resolve(&part(paren.ty())?),
            ast::Type::RefType(reference) => match self.inner().resolve(&part(reference.ty())?)? {
                ty if reference.mut_token().is_none() => Ok(Type::Ref(Box::new(ty))),
                Type::Text(Text::Str | Text::Path) => {
                    Err(SourceError::at(syntax, "this type is not supported", "use `&mut String`"))
                }
                ty => Ok(Type::RefMut(Box::new(ty))),
            },
            ast::Type::SliceType(slice) => list(Collection::Slice, slice.ty()),
            ast::Type::ArrayType(array) => list(Collection::Array(length(array)?), array.ty()),
            ast::Type::TupleType(tuple) if tuple.fields().count() > MAX_TUPLE => {
                let message = format!("a tuple can have at most {MAX_TUPLE} parts");
                Err(SourceError::at(syntax, message, "declare a struct in `types`"))
            }
            ast::Type::TupleType(tuple) => {
                let parts = tuple.fields().map(|part| self.inner().sized(&part));
                parts.collect::<Result<_, _>>().map(Type::Tuple)
            }
            ast::Type::PathType(named) => self.named(&named.path().ok_or_else(unsupported)?),
            _ => Err(unsupported()),
        }
    }

    fn named(self, path: &ast::Path) -> Result<Type, SourceError> {
        let names = path_names(path);
        let (Some((name, modules)), Some(segment)) = (names.split_last(), path.segment()) else {
            return Err(SourceError::unsupported(path, "this type has no name", SUPPORTED));
        };
        let arguments = type_arguments(&segment);
        let is_from_std = modules.first().is_some_and(|first| {
            ["std", "core", "alloc", "io", "fmt", "result"].contains(&first.as_str())
        });
        if let Some((_, ty)) = self.bound.iter().find(|(bound, _)| bound == name)
            && modules.is_empty()
        {
            return Ok(ty.clone());
        }
        if let Some(at) = self.aliases.iter().position(|alias| alias.name == *name)
            && !is_from_std
            && (name != "Result" || self.aliases[at].parameters.len() == arguments.len())
        {
            return self.through_alias(at, &arguments, path);
        }
        if name == "Result" {
            return self.result(modules.last().map(String::as_str), &arguments, path);
        }
        self.built_in(name, &arguments, path)
    }

    fn through_alias(
        self,
        position: usize,
        arguments: &[ast::Type],
        path: &ast::Path,
    ) -> Result<Type, SourceError> {
        let Alias { name, parameters, meaning } = &self.aliases[position];
        if arguments.len() != parameters.len() {
            return Err(needs_arguments(path, name, parameters.len()));
        }
        let arguments = arguments.iter().map(|argument| self.inner().sized(argument));
        let arguments: Vec<Type> = arguments.collect::<Result<_, _>>()?;
        let bound: Vec<_> = parameters.iter().cloned().zip(arguments).collect();
        let resolver = Resolver { aliases: &self.aliases[..position], bound: &bound, ..self };
        let meaning =
            parse_as(Fragment::Type, meaning).map_err(|error| SourceError::syntax(&error, ""));
        let resolved = meaning.and_then(|meaning| resolver.resolve(&meaning));
        resolved.map_err(|error| SourceError { span: bytes_of(path), ..error })
    }

    /// `module` is what stands before the name, as in `io::Result`.
    fn result(
        self,
        module: Option<&str>,
        arguments: &[ast::Type],
        path: &ast::Path,
    ) -> Result<Type, SourceError> {
        let opaque = |error_type: String| {
            if self.is_result {
                return Ok(Type::Opaque(error_type));
            }
            let message = format!("`{error_type}` can only be the error that a function returns");
            Err(SourceError::unsupported(path, message, SUPPORTED))
        };
        let (ok, error) = match (arguments, module) {
            ([], Some("fmt")) => (Type::UNIT, opaque("std::fmt::Error".to_owned())?),
            ([ok], Some("io")) => (self.inner().sized(ok)?, opaque("std::io::Error".to_owned())?),
            ([ok], Some(other)) => (self.inner().sized(ok)?, opaque(format!("{other}::Error"))?),
            ([_], None) => {
                let help = "write both types, as in `Result<i64, String>`; or `io::Result<i64>`; \
                            or declare the alias in `types`";
                let message = "this `Result` does not name its error type";
                return Err(SourceError::at(path, message, help));
            }
            ([ok, error, ..], _) => {
                let error = match self.inner().sized(error) {
                    Err(refused) if refused.needs_via => opaque(error.to_string())?,
                    other => other?,
                };
                (self.inner().sized(ok)?, error)
            }
            _ => return Err(needs_arguments(path, "Result", 2)),
        };
        Ok(Type::result(ok, error))
    }

    fn built_in(
        self,
        name: &str,
        arguments: &[ast::Type],
        path: &ast::Path,
    ) -> Result<Type, SourceError> {
        let inner = self.inner();
        let only = || arguments.first().ok_or_else(|| needs_arguments(path, name, 1));
        let list = |kind| Ok(Type::Collection(kind, Box::new(inner.sized(only()?)?)));
        let map = |kind| match arguments {
            [key, value, ..] => {
                let pair = Type::Tuple(vec![inner.sized(key)?, inner.sized(value)?]);
                Ok(Type::Collection(kind, Box::new(pair)))
            }
            _ => Err(needs_arguments(path, name, 2)),
        };
        match name {
            "bool" => Ok(Type::Bool),
            "char" => Ok(Type::Char),
            "f32" => Ok(Type::F32),
            "f64" => Ok(Type::F64),
            "str" => Ok(Type::Text(Text::Str)),
            "String" => Ok(Type::Text(Text::String)),
            "Path" => Ok(Type::Text(Text::Path)),
            "PathBuf" => Ok(Type::Text(Text::PathBuf)),
            "Cow" if inner.resolve(only()?)? == Type::Text(Text::Str) => Ok(Type::Text(Text::Cow)),
            "Box" => Ok(Type::Boxed(Box::new(inner.resolve(only()?)?))),
            "Option" => Ok(Type::option(inner.sized(only()?)?)),
            "Vec" | "IntoIter" => list(Collection::Vec),
            "VecDeque" => list(Collection::VecDeque),
            "HashSet" => list(Collection::HashSet),
            "BTreeSet" => list(Collection::BTreeSet),
            "HashMap" => map(Collection::HashMap),
            "BTreeMap" => map(Collection::BTreeMap),
            _ => {
                let adt = || self.declared.adt_named(name).cloned().map(Type::Adt);
                let known = IntType::named(name).map(Type::Int).or_else(adt);
                known.ok_or_else(|| self.unknown(name, arguments.is_empty(), path))
            }
        }
    }

    fn unknown(self, name: &str, may_be_a_typo: bool, path: &ast::Path) -> SourceError {
        let help = match text::nearest(name, self.declared.names()) {
            Some(near) if near != name && may_be_a_typo && name.len() > 1 => {
                format!("did you mean `{near}`?")
            }
            _ => SUPPORTED.to_owned(),
        };
        SourceError::unsupported(path, format!("the type `{name}` is not supported"), &help)
    }
}

fn needs_arguments(path: &ast::Path, name: &str, wanted: usize) -> SourceError {
    let message = format!("`{name}` needs {}", count(wanted, "type argument"));
    let help = match wanted {
        0 => format!("write `{name}` alone"),
        1 => format!("for example, `{name}<i64>`"),
        _ => format!("for example, `{name}<i64, String>`"),
    };
    SourceError::at(path, message, &help)
}

fn length(array: &ast::ArrayType) -> Result<usize, SourceError> {
    let written = array.const_arg().map(|length| length.to_string()).unwrap_or_default();
    written.trim_end_matches("usize").replace('_', "").parse().map_err(|_| {
        SourceError::at(array, "an array's length must be a number", "for example, `[i64; 3]`")
    })
}
