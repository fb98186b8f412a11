//! Checks the pieces of Rust that a spec holds besides signatures and types.

use crate::interface::SourceError;
use crate::languages::rust::signatures::parse_type_name;
use crate::languages::rust::source::{Fragment, ast, is_identifier, parse_as};
use crate::spec::Snippet;

pub fn check(snippet: Snippet, text: &str) -> Result<(), SourceError> {
    let is_module = |name| is_identifier(name) || name == "gen";
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (is_valid, wanted, help) = match snippet {
        Snippet::Helpers => return check_helpers(text),
        Snippet::Via => return check_via(text),
        Snippet::TypeName => (
            parse_type_name(text).is_some(),
            "a type's name",
            "write it as in Rust: `Stack`, or `Stack<i64>`",
        ),
        Snippet::Module => (
            text.split("::").all(is_module),
            "a module's name",
            "write it as in Rust: `manual`, or `a::b`",
        ),
        Snippet::Path => (
            text.trim_end_matches('!').split("::").all(is_name),
            "a name",
            "write it as in Rust, with no brackets: `replace`, `std::fs`",
        ),
    };
    if is_valid {
        return Ok(());
    }
    let message = format!("`{text}` is not {wanted}");
    Err(SourceError { span: 0..0, message, help: help.to_owned(), needs_via: false })
}

fn check_helpers(text: &str) -> Result<(), SourceError> {
    let help = "write functions, types and `use` lines as in a `.rs` file";
    parse_as::<ast::SourceFile>(Fragment::File, text)
        .map_err(|error| SourceError::syntax(&error, help))?;
    Ok(())
}

fn check_via(body: &str) -> Result<(), SourceError> {
    let Err(mut error) = parse_as::<ast::BlockExpr>(Fragment::Expression, &format!("{{{body}\n}}"))
    else {
        return Ok(());
    };
    error.at = error.at.saturating_sub(1).min(body.len());
    Err(SourceError::syntax(&error, "write the body of the function, without its braces"))
}
