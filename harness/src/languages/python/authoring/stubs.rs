//! The files that students start from where the instructor has no starter.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::handout::file_of_tests;
use crate::course::publish::Tree;
use crate::interface::Signature;
use crate::languages::python::Python;
use crate::languages::python::files::{FILE_NAMES, file_of, module_name};
use crate::languages::python::notation::library_of;
use crate::languages::python::syntax::declare_parameters;
use crate::spec::{ExerciseKind, Spec};
use crate::value::{AdtKind, Collection, Notation, Type};

/// The longest line that flake8 allows unless it is told otherwise.
const WIDTH: usize = 79;
const INDENT: &str = "    ";

pub fn files(spec: &Spec) -> Tree {
    let mut stubs: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for exercise in &spec.exercises {
        let Some(function) = exercise.as_function() else { continue };
        let stub = stub(&function.callable.signature, exercise.settings.doc.as_deref());
        let in_file = stubs.entry(file_of(&spec.interface, function.callable.export)).or_default();
        // Two tables may mark one function.
        let start = format!("def {}(", function.callable.signature.name);
        if !in_file.iter().any(|earlier| earlier.starts_with(&start)) {
            in_file.push(stub);
        }
    }
    for exercise in &spec.exercises {
        if let ExerciseKind::Variable(variable) = &exercise.kind {
            let stub =
                variable_stub(&variable.callable.signature, exercise.settings.doc.as_deref());
            stubs.entry(file_of(&spec.interface, variable.callable.export)).or_default().push(stub);
        }
    }
    let mut tree = Tree::default();
    for (file, stubs) in &stubs {
        if FILE_NAMES.is_notebook(file) {
            tree.add(file, notebook(spec, stubs));
        } else {
            tree.add(file, format!("{}\n\n{}", header(spec), stubs.join("\n\n")));
        }
    }
    if let Some(file) = file_of_tests(spec)
        && !stubs.contains_key(file)
    {
        tree.add(file, tests(spec));
    }
    tree
}

fn stub(signature: &Signature, doc: Option<&str>) -> String {
    let doc = doc.map(|text| docstring(text, INDENT)).unwrap_or_default();
    format!("{}\n{doc}{INDENT}...\n", def_line(signature))
}

fn variable_stub(signature: &Signature, doc: Option<&str>) -> String {
    let paragraphs = paragraphs(doc.unwrap_or_default().trim());
    let comment: String = paragraphs.iter().map(|paragraph| wrapped(paragraph, "# ")).collect();
    let ty = annotation(&signature.returns).map(|ty| format!(": {ty}")).unwrap_or_default();
    format!("{comment}{}{ty} = ...\n", signature.name)
}

fn def_line(signature: &Signature) -> String {
    let parameters = declare_parameters(&signature.parameters, annotation);
    let returns = annotation(&signature.returns).map(|ty| format!(" -> {ty}")).unwrap_or_default();
    let name = &signature.name;
    let line = format!("def {name}({}){returns}:", parameters.join(", "));
    if line.len() <= WIDTH || parameters.is_empty() {
        return line;
    }
    let lines: String = parameters.iter().map(|text| format!("{INDENT}{text},\n")).collect();
    format!("def {name}(\n{lines}){returns}:")
}

/// A type that is not built in gets none, since the rules may forbid the import that it needs.
fn annotation(ty: &Type) -> Option<String> {
    let needs_import = |part: &Type| match part {
        Type::Collection(Collection::Slice | Collection::Iterable, _) => true,
        Type::Collection(kind, _) => library_of(*kind).is_some(),
        Type::Adt(adt) => adt.kind != AdtKind::Option,
        _ => false,
    };
    if ty.contains(needs_import) { None } else { Some(Python.type_name(ty)) }
}

/// The module's docstring, with a line for each field that students must fill in.
fn header(spec: &Spec) -> String {
    let fields = spec.style.iter().flat_map(|style| &style.header_fields);
    let fields: String =
        fields.map(|field| format!("\n{}:", field.trim_end_matches(':'))).collect();
    docstring(&format!("{}\n{fields}", spec.title), "")
}

fn docstring(text: &str, indent: &str) -> String {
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
fn paragraphs(text: &str) -> Vec<String> {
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

fn wrapped(line: &str, indent: &str) -> String {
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

/// A test for each function that needs one, in the main pattern. Each uses its module, so that
/// flake8 finds no unused import.
fn tests(spec: &Spec) -> String {
    let mut imports = BTreeSet::new();
    let mut checks: Vec<(&str, BTreeSet<String>)> = Vec::new();
    for function in spec.functions() {
        if spec.tests.is_some() && function.coverage.is_none() {
            continue;
        }
        let name = function.callable.signature.name.as_str();
        let file = file_of(&spec.interface, function.callable.export);
        let mut lines = BTreeSet::new();
        if !FILE_NAMES.is_notebook(&file) {
            let module = module_name(&file);
            imports.insert(format!("import {module}\n"));
            lines.insert(format!("{INDENT}assert callable({module}.{name})\n"));
        }
        match checks.iter_mut().find(|(earlier, _)| *earlier == name) {
            Some((_, earlier_lines)) => earlier_lines.extend(lines),
            None => checks.push((name, lines)),
        }
    }
    let mut text = docstring(&format!("Tests for {}", spec.title), "");
    if !imports.is_empty() {
        text += "\n";
        text.extend(imports);
    }
    let mut calls = String::new();
    for (name, lines) in checks {
        text +=
            &format!("\n\ndef test_{name}():\n{}", docstring(&format!("Tests {name}."), INDENT));
        text.extend(lines);
        text += &format!("{INDENT}# Replace the next line with more checks.\n");
        text += &format!("{INDENT}raise NotImplementedError\n");
        calls += &format!("{INDENT}test_{name}()\n");
    }
    let doc = docstring("Runs every test.", INDENT);
    format!("{text}\n\ndef main():\n{doc}{calls}\n\nif __name__ == \"__main__\":\n{INDENT}main()\n")
}

/// In a notebook, the header's fields and the sources are variables.
fn notebook(spec: &Spec, stubs: &[String]) -> String {
    let mut opening = docstring(&spec.title, "");
    if let Some(style) = &spec.style {
        opening.extend(style.header_fields.iter().map(|field| format!("{field} = \"\"\n")));
        if style.sources > 0 {
            opening += "sources = []\n";
        }
    }
    let cell = |(number, code): (usize, &String)| {
        let source: Vec<&str> = code.trim_end().split_inclusive('\n').collect();
        json!({
            "cell_type": "code",
            "execution_count": null,
            "id": format!("cell-{number}"),
            "metadata": {},
            "outputs": [],
            "source": source,
        })
    };
    let cells: Vec<_> = (1..).zip([&opening].into_iter().chain(stubs)).map(cell).collect();
    let kernel = json!({ "display_name": "Python 3", "language": "python", "name": "python3" });
    let notebook = json!({
        "cells": cells,
        "metadata": { "kernelspec": kernel },
        "nbformat": 4,
        "nbformat_minor": 5,
    });
    format!("{notebook:#}\n")
}
