//! Finds the modules that a file of a suite may import.

use crate::common::path::{ancestors, join, split};
use crate::languages::python::Python;
use crate::languages::python::source::{Token, lines};
use crate::submission::Layout;

/// The functions that import a module whose name is in a string.
const IMPORTING_FUNCTIONS: [&str; 4] = ["import_module", "__import__", "run_module", "patch"];

/// Where pytest looks for shared fixtures, from the outermost folder in.
pub fn conftests_of(root: &str) -> Vec<String> {
    let folders: Vec<&str> = ancestors(split(root).0).collect();
    folders.into_iter().rev().filter_map(|folder| join(folder, "conftest.py")).collect()
}

/// The full name of each module that a file or its doctests may import, and of each package above it.
pub fn imports_of(file: &str, source: &str) -> Vec<String> {
    let examples = source.lines().filter_map(|line| line.trim_start().strip_prefix(">>> "));
    let examples = examples.collect::<Vec<_>>().join("\n");
    let mut names = Vec::new();
    for line in [source, &examples].into_iter().flat_map(lines) {
        for statement in line.tokens.split(|token| [";", ":"].contains(&token.text)) {
            names.extend(imported_by(statement, split(file).0));
        }
    }
    if IMPORTING_FUNCTIONS.iter().any(|function| source.contains(function)) {
        let is_name =
            |text: &String| text.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c));
        names.extend(Python.strings(source).into_iter().filter(is_name));
    }
    let with_packages = |name: &String| {
        let ends = name.match_indices('.').map(|(at, _)| at).chain([name.len()]);
        ends.map(|end| name[..end].to_owned()).collect::<Vec<_>>()
    };
    names.iter().flat_map(with_packages).filter(|name| !name.is_empty()).collect()
}

/// The files that those modules would be in. A file may import its neighbours by their bare names.
pub fn files_imported_by(file: &str, source: &str) -> Vec<String> {
    let mut files = Vec::new();
    for path in imports_of(file, source).iter().map(|name| name.replace('.', "/")) {
        for folder in [split(file).0, ""] {
            files.extend(join(folder, &format!("{path}.py")));
            files.extend(join(folder, &format!("{path}/__init__.py")));
        }
    }
    files
}

/// `folder` is that of the statement's file.
fn imported_by(statement: &[Token], folder: &str) -> Vec<String> {
    let words: Vec<&str> = statement.iter().map(|token| token.text).collect();
    let Some(keyword) = words.iter().position(|word| *word == "import") else { return Vec::new() };
    let names = words[keyword + 1..].split(|word| *word == ",").map(|alias| {
        let name = alias.iter().take_while(|word| **word != "as");
        name.filter(|word| !["(", ")", "*"].contains(word)).copied().collect::<String>()
    });
    let ["from", module @ ..] = &words[..keyword] else { return names.collect() };
    let module = absolute(&module.concat(), folder);
    names.map(|name| format!("{module}.{name}").trim_matches('.').to_owned()).collect()
}

/// Resolves the dots with which the name of a relative import starts.
fn absolute(module: &str, folder: &str) -> String {
    let name = module.trim_start_matches('.');
    let Some(levels_up) = (module.len() - name.len()).checked_sub(1) else {
        return module.to_owned();
    };
    let package = ancestors(folder).nth(levels_up).unwrap_or_default();
    format!("{}.{name}", package.replace('/', ".")).trim_matches('.').to_owned()
}
