//! The files that students start from where the instructor has no starter.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::class_stubs::class_stub;
use super::formatting::{INDENT, annotation, def_line, docstring, paragraphs, wrapped};
use super::handout::file_of_tests;
use crate::course::publish::Tree;
use crate::interface::Signature;
use crate::languages::python::files::{FILE_NAMES, file_of, module_name};
use crate::languages::python::syntax::declare_parameters;
use crate::spec::{ExerciseKind, Function, Spec};

pub fn files(spec: &Spec) -> Tree {
    let mut stubs: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for exercise in &spec.exercises {
        let doc = exercise.settings.doc.as_deref();
        if let ExerciseKind::Type(class) = &exercise.kind {
            let in_file = stubs.entry(file_of(&spec.interface, class.export)).or_default();
            in_file.push(class_stub(class, doc));
        }
        let Some(function) = exercise.as_function() else { continue };
        let in_file = stubs.entry(file_of(&spec.interface, function.callable.export)).or_default();
        if function.callable.via.is_some() {
            continue;
        }
        let stub = stub(&function.callable.signature, doc);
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
    for file in &spec.interface.scripts.programs {
        let in_file = stubs.entry(file.clone()).or_default();
        if !in_file.iter().any(|earlier| earlier.starts_with("def main(")) {
            let doc = docstring("Runs the program.", INDENT);
            in_file.push(format!("def main():\n{doc}{INDENT}raise NotImplementedError\n"));
        }
        in_file.push(format!("if __name__ == \"__main__\":\n{INDENT}main()\n"));
    }
    let mut tree = Tree::default();
    for (file, stubs) in &stubs {
        if FILE_NAMES.is_notebook(file) {
            tree.add(file, notebook(spec, stubs));
        } else {
            let stubs: String = stubs.iter().map(|stub| format!("\n\n{stub}")).collect();
            tree.add(file, header(spec) + &stubs);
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
    let parameters = declare_parameters(&signature.parameters, annotation);
    let line = def_line(&signature.name, &parameters, annotation(&signature.returns), "");
    format!("{line}\n{doc}{INDENT}...\n")
}

fn variable_stub(signature: &Signature, doc: Option<&str>) -> String {
    let paragraphs = paragraphs(doc.unwrap_or_default().trim());
    let comment: String = paragraphs.iter().map(|paragraph| wrapped(paragraph, "# ")).collect();
    let ty = annotation(&signature.returns).map(|ty| format!(": {ty}")).unwrap_or_default();
    format!("{comment}{}{ty} = ...\n", signature.name)
}

/// The module's docstring, with a line for each field that students must fill in.
fn header(spec: &Spec) -> String {
    let fields = spec.style.iter().flat_map(|style| &style.header_fields);
    let fields: String =
        fields.map(|field| format!("\n{}:", field.trim_end_matches(':'))).collect();
    docstring(&format!("{}\n{fields}", spec.title), "")
}

/// A test for each function that needs one, in the main pattern. Each uses its module, so that
/// flake8 finds no unused import.
fn tests(spec: &Spec) -> String {
    let mut imports = BTreeSet::new();
    let mut checks: Vec<(&str, BTreeSet<String>)> = Vec::new();
    let needs_tests = |function: &&Function| {
        function.callable.via.is_none() && (spec.tests.is_none() || function.coverage.is_some())
    };
    let functions = spec.functions().filter(needs_tests).map(|function| function.callable.export);
    for export in functions.chain(spec.types().map(|class| class.export)) {
        let name = spec.interface.export(export).name();
        let file = file_of(&spec.interface, export);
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
