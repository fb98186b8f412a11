//! Lays out the `def` lines and the docstrings of stubs as flake8 wants them.

use crate::languages::python::Python;
use crate::languages::python::notation::library_of;
use crate::value::{AdtKind, Collection, Notation, Type};

/// The longest line that flake8 allows unless it is told otherwise.
const WIDTH: usize = 79;
pub const INDENT: &str = "    ";

pub fn def_line(
    name: &str,
    parameters: &[String],
    returns: Option<String>,
    indent: &str,
) -> String {
    let returns = returns.map(|ty| format!(" -> {ty}")).unwrap_or_default();
    let line = format!("{indent}def {name}({}){returns}:", parameters.join(", "));
    if line.len() <= WIDTH || parameters.is_empty() {
        return line;
    }
    let lines: String =
        parameters.iter().map(|text| format!("{indent}{INDENT}{text},\n")).collect();
    format!("{indent}def {name}(\n{lines}{indent}){returns}:")
}

/// A type that is not built in gets none, since the rules may forbid the import that it needs.
pub fn annotation(ty: &Type) -> Option<String> {
    let needs_import = |part: &Type| match part {
        Type::Collection(Collection::Slice | Collection::Iterable, _) => true,
        Type::Collection(kind, _) => library_of(*kind).is_some(),
        Type::Adt(adt) => adt.kind != AdtKind::Option,
        _ => false,
    };
    if ty.contains(needs_import) { None } else { Some(Python.type_name(ty)) }
}

pub fn docstring(text: &str, indent: &str) -> String {
    const QUOTES: &str = "\"\"\"";
    let text = text.trim().replace('\\', "\\\\").replace(QUOTES, "\\\"\\\"\\\"");
    let whole = format!("{indent}{QUOTES}{text}{QUOTES}");
    if whole.len() <= WIDTH && !text.contains('\n') && !text.ends_with('"') {
        return whole + "\n";
    }
    let paragraphs = paragraphs(&format!("{QUOTES}{text}"));
    let lines: String = paragraphs.iter().map(|paragraph| wrapped(paragraph, indent)).collect();
    format!("{lines}{indent}{QUOTES}\n")
}

/// Joins each line that will have to be broken with the prose that follows it.
pub fn paragraphs(text: &str) -> Vec<String> {
    let mut paragraphs: Vec<String> = Vec::new();
    for line in text.lines() {
        let is_prose = line.starts_with(|c: char| c.is_alphabetic() || c == '`');
        match paragraphs.last_mut() {
            Some(last) if is_prose && INDENT.len() + last.len() > WIDTH => {
                *last += &format!(" {line}");
            }
            _ => paragraphs.push(line.to_owned()),
        }
    }
    paragraphs
}

pub fn wrapped(line: &str, indent: &str) -> String {
    let mut rest = line.trim_end();
    if rest.is_empty() {
        return "\n".to_owned();
    }
    let mut text = String::new();
    while let Some((limit, _)) = rest.char_indices().nth(WIDTH - indent.len())
        && let Some((front, _)) = rest[..limit].rsplit_once(' ')
        && !front.trim().is_empty()
    {
        text += &format!("{indent}{}\n", front.trim_end());
        rest = rest[front.len()..].trim_start();
    }
    format!("{text}{indent}{rest}\n")
}
