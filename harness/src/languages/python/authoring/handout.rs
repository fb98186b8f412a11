//! The parts of a handout that are Python, or that speak of its tools.

use crate::common::text::unindented;
use crate::course::publish::handout::indented;
use crate::course::publish::language::Phrases;
use crate::languages::python::files::{FILE_NAMES, file_of};
use crate::spec::{Exercise, ExerciseKind, MethodSpec, Spec, TypeSpec};
use crate::value::{Collection, Type};

pub const PHRASES: Phrases = Phrases {
    comment: "#",
    binding: ["", ""],
    usual_tools: "This is ordinary Python, so any editor works, and you can paste each example's \
        call into the interpreter.",
    commands_to_install: &[(
        "python -m pytest",
        "If you do not have pytest, run `python -m pip install pytest` first.",
    )],
    ignored: "__pycache__/\n.ipynb_checkpoints/\n.venv/\nvenv/\n",
    // The key is refused.
    optimize: "",
    formatter: "",
    linter: "Leave nothing for `flake8` to report. `# noqa` has no effect.",
    header: "Open each `.py` file with a docstring.",
    doc_comments: "Give each function, tests too, a docstring. Say when it returns `None`.",
    branches: ": each `if` and `elif` is one, and so is each `case` of a `match` after the first",
    doctests: "Write them as doctests in each function's docstring; only those count.",
    floats_in_tests: "do not compare them with `==`. Use `abs(actual - expected) < 0.001`",
    floats_in_doctests: "do not show all their digits. Use `round(actual, 3)`",
};

pub fn types(spec: &Spec) -> String {
    let sources: Vec<&str> = spec.interface.types.adts().map(|(_, source)| source).collect();
    sources.join("\n\n")
}

pub fn exercise(spec: &Spec, exercise: &Exercise) -> String {
    if let ExerciseKind::Type(class) = &exercise.kind {
        let file = file_of(&spec.interface, class.export);
        return format!("# In {file}\n{}", class_outline(class));
    }
    let Some(function) = exercise.as_function_or_variable() else { return String::new() };
    let (export, signature) = (function.callable.export, &function.callable.signature);
    let mut text = format!("# In {}\n", file_of(&spec.interface, export));
    let is_frame = |ty: &Type| matches!(ty, Type::Collection(Collection::DataFrame, _));
    let is_series = |ty: &Type| {
        matches!(ty, Type::Collection(Collection::Series | Collection::LabelledSeries, _))
    };
    let is_array = |ty: &Type| matches!(ty, Type::Collection(Collection::NdArray, _));
    if signature.types().any(|ty| ty.contains(is_frame) || ty.contains(is_series)) {
        text += "# The examples need `import pandas as pd`.\n";
    }
    if signature.types().any(|ty| ty.contains(is_array)) {
        text += "# The examples need `import numpy as np`.\n";
    }
    if function.callable.is_variable {
        return format!("{text}{} = ...", signature.text);
    }
    match &function.callable.via {
        Some(body) => format!(
            "{text}# This is a check that uses your code. You do not write it.\n{}:\n{}",
            signature.text,
            indented(&unindented(body)).trim_end()
        ),
        None => format!("{text}{}:\n    ...", signature.text),
    }
}

fn class_outline(class: &TypeSpec) -> String {
    let mut members = String::new();
    for MethodSpec { method, doc, .. } in class.listed_methods() {
        let doc = doc.iter().flat_map(|doc| doc.lines());
        members.extend(doc.map(|line| format!("# {line}\n")));
        members += &match method.signature.text.split_once("def ") {
            Some(("", line)) => format!("def {line}: ...\n"),
            Some((decorator, line)) => format!("{}\ndef {line}: ...\n", decorator.trim()),
            None => format!("{}\n", method.signature.text),
        };
    }
    format!("class {}:\n{}", class.name, indented(&members).trim_end())
}

pub fn where_tests_go(spec: &Spec) -> Option<String> {
    let file = file_of_tests(spec)?;
    Some(format!(
        "Write them in `{file}`, as functions whose names start with `test`. Use the main pattern: \
         call each from `main`, and call that under `if __name__ == \"__main__\":`. Then \
         `python {file}` runs them too."
    ))
}

/// The script that holds the student's test functions, if the assignment has one.
pub fn file_of_tests(spec: &Spec) -> Option<&str> {
    if spec.tests.as_ref().is_some_and(|tests| tests.doctests) {
        return None;
    }
    spec.interface.scripts.tests.as_deref().filter(|file| !FILE_NAMES.is_notebook(file))
}
