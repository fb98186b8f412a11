//! The files that students start from where the instructor has no starter.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::handout::file_of_tests;
use crate::course::publish::Tree;
use crate::interface::{Access, Signature};
use crate::languages::python::Python;
use crate::languages::python::files::{FILE_NAMES, file_of, module_name};
use crate::languages::python::notation::library_of;
use crate::languages::python::steps::member_name;
use crate::languages::python::syntax::declare_parameters;
use crate::spec::{ExerciseKind, Function, MethodSpec, Spec, TypeSpec};
use crate::value::{AdtKind, Collection, Notation, Type};

/// The longest line that flake8 allows unless it is told otherwise.
const WIDTH: usize = 79;
const INDENT: &str = "    ";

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

fn class_stub(class: &TypeSpec, doc: Option<&str>) -> String {
    let mut members: Vec<String> = doc.iter().map(|text| docstring(text, INDENT)).collect();
    let is_set = |name: &str| {
        let mut methods = class.listed_methods().map(|listed| &listed.method);
        methods.any(|method| member_name(method) == name && method.access == Access::Write)
    };
    let mut listed: Vec<_> = class.listed_methods().collect();
    // A setter must follow its property.
    listed.sort_by_key(|listed| listed.method.access == Access::Write);
    for MethodSpec { method, doc, .. } in listed {
        let (name, signature) = (member_name(method), &method.signature);
        let (decorator, first) = match signature.text.split_once("def ") {
            None if !is_set(name) => {
                members.push(format!("{INDENT}# Each object needs the attribute `{name}`.\n"));
                continue;
            }
            None => ("@property", Some("self")),
            Some(("@staticmethod ", _)) => ("@staticmethod", None),
            Some(("@classmethod ", _)) => ("@classmethod", Some("cls")),
            Some((decorator, _)) => (decorator.trim(), Some("self")),
        };
        let mut parameters = declare_parameters(&signature.parameters, annotation);
        parameters.splice(..0, first.map(str::to_owned));
        let gives_object = method.gives_value.is_some() && method.access != Access::Construct;
        let returns = if gives_object { None } else { annotation(&signature.returns) };
        let mut text =
            if decorator.is_empty() { String::new() } else { format!("{INDENT}{decorator}\n") };
        text += &def_line(name, &parameters, returns, INDENT);
        let inner = INDENT.repeat(2);
        let doc = doc.as_ref().map(|text| docstring(text, &inner)).unwrap_or_default();
        members.push(format!("{text}\n{doc}{inner}...\n"));
    }
    if members.iter().all(|member| member.trim_start().starts_with('#')) {
        members.push(format!("{INDENT}...\n"));
    }
    format!("class {}:\n{}", class.name, members.join("\n"))
}

fn def_line(name: &str, parameters: &[String], returns: Option<String>, indent: &str) -> String {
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
