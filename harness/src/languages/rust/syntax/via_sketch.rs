//! Suggests a `via` for a signature that the harness cannot call as it is.

use crate::interface::{Declarations, SourceError};
use crate::languages::rust::signatures::{parse_header, parse_signature};
use crate::languages::rust::source::ast::{self, HasGenericParams};
use crate::languages::rust::source::{
    mentions, name_of, on_one_line, parameters_of, tokens, type_parameter_names,
};

/// Adds a `via` for this signature to the help of the first error that a `via` would avoid.
pub(super) fn suggest(text: &str, types: &Declarations, errors: &mut [SourceError]) {
    let is_typo = |error: &SourceError| error.help.starts_with("did you mean");
    let Some(error) = errors.iter_mut().find(|error| error.needs_via && !is_typo(error)) else {
        return;
    };
    let Ok(syntax) = parse_header(text) else { return };
    let (signature, body) = sketch(&syntax, types);
    error.help += &format!(
        "\nor call it from a `via`, whose signature has only the plain values that go in and come \
         out:\n  signature = \"{signature}\"\n  via = \"{body}\""
    );
}

/// A signature and a body that call the function, with `...` for what only the instructor knows.
fn sketch(syntax: &ast::Fn, types: &Declarations) -> (String, String) {
    let generics = type_parameter_names(syntax);
    let predicates = syntax.where_clause().into_iter().flat_map(|clause| clause.predicates());
    let declared = syntax.generic_param_list().into_iter().flat_map(|list| list.generic_params());
    let mut bounds: Vec<String> = predicates.map(|predicate| predicate.to_string()).collect();
    bounds.extend(declared.map(|parameter| parameter.to_string()));
    let with_bounds = |ty: &str| {
        let is_on_it = |bound: &&str| bound.split(':').next() == Some(ty.trim_start_matches('&'));
        format!("{ty} {}", bounds.iter().map(String::as_str).filter(is_on_it).collect::<String>())
    };
    // Each type parameter becomes `i64`, and `None` means that no plain type will do.
    let plain = |ty: &str| {
        let concrete = tokens(ty).map(|word| match word.text {
            name if generics.iter().any(|generic| generic == name) => "i64",
            "mut" => "mut ",
            "," => ", ",
            other => other,
        });
        let concrete: String = concrete.collect();
        parse_signature(&format!("fn f() -> {concrete}"), types).is_ok().then_some(concrete)
    };
    let items_of = |ty: &str| {
        let item =
            ty.split_once("Item = ").map(|(_, rest)| rest.split(['>', ',']).next().unwrap_or(rest));
        format!("Vec<{}>", item.and_then(plain).unwrap_or("...".to_owned()))
    };
    let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
    for parameter in parameters_of(syntax) {
        let name =
            parameter.pat().map(|pat| pat.to_string().replace("mut ", "")).unwrap_or_default();
        let ty = parameter.ty().map(|ty| on_one_line(&ty.to_string())).unwrap_or_default();
        let all = with_bounds(&ty);
        let borrow = if ty.starts_with("&mut") {
            "&mut "
        } else if ty.starts_with('&') {
            "&"
        } else {
            ""
        };
        if ["Fn", "FnMut", "FnOnce", "fn"].iter().any(|word| mentions(&all, word)) {
            arguments.push(format!("{borrow}|x| ..."));
        } else if ["Iterator", "IntoIterator"].iter().any(|word| mentions(&all, word)) {
            parameters.push(format!("{name}: {}", items_of(&all)));
            arguments.push(format!("{borrow}{name}.into_iter()"));
        } else if let Some(ty) = plain(&ty) {
            parameters.push(format!("{name}: {ty}"));
            arguments.push(name);
        } else {
            arguments.push(format!("{borrow}..."));
        }
    }
    let name = name_of(syntax);
    let mut body = format!("{name}({})", arguments.join(", "));
    if syntax.param_list().is_some_and(|list| list.self_param().is_some()) {
        parameters.insert(0, "value: ...".to_owned());
        body.insert_str(0, "value.");
    }
    let mut returns = String::new();
    if let Some(written) = syntax.ret_type().and_then(|returns| returns.ty()) {
        let ty = on_one_line(&written.to_string());
        let (conversion, result) = match plain(&ty) {
            Some(plain) => ("", plain),
            None if mentions(&ty, "Iterator") => (".collect()", items_of(&ty)),
            None if ty.contains("Fn") => ("(...)", "...".to_owned()),
            None => (".to_string()", "String".to_owned()),
        };
        body += conversion;
        returns = format!(" -> {result}");
    }
    (format!("fn check_{name}({}){returns}", parameters.join(", ")), body)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_suggested_via_calls_the_function_that_the_spec_named() {
        for (text, signature, body) in [
            (
                "fn count(v: &[i32], keep: &dyn Fn(i32) -> bool) -> usize",
                "fn check_count(v: &[i32]) -> usize",
                "count(v, &|x| ...)",
            ),
            (
                "fn evens<I: Iterator<Item = u8>>(all: I) -> impl Iterator<Item = u8>",
                "fn check_evens(all: Vec<u8>) -> Vec<u8>",
                "evens(all.into_iter()).collect()",
            ),
            (
                "fn last<T: Clone>(v: &[T]) -> Option<T>",
                "fn check_last(v: &[i64]) -> Option<i64>",
                "last(v)",
            ),
        ] {
            let sketched = sketch(&parse_header(text).unwrap(), &Declarations::default());
            assert_eq!(sketched, (signature.to_owned(), body.to_owned()));
        }
    }
}
