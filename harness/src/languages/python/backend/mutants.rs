//! Small changes to the reference, in files and in notebooks. `mutating.py` decides where.

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::json;

use super::project::PythonProject;
use crate::common::path::split;
use crate::common::text::place;
use crate::interface::{Export, ExportId};
use crate::languages::python::interpreter::{Job, replies};
use crate::languages::python::source::{Cell, cells, helpers_used_by, names_in};
use crate::marking::language::{Change, Mutant};
use crate::spec::{ExerciseKind, Spec};
use crate::value::Value;

#[derive(Deserialize)]
struct Edit {
    /// The name of a file or of a cell.
    file: String,
    line: usize,
    /// How far the start of `old` is from the end of its line.
    bytes_to_line_end: usize,
    old: String,
    new: String,
    gets_random_inputs: bool,
}

/// Mutates what is assigned and all that it uses. `project` is the reference.
pub fn mutants(project: &PythonProject, spec: &Spec) -> Result<Vec<Mutant>> {
    let uses = |id| (project.module_of(id), names_used(project, id));
    let with_random = spec.callables_with_random_inputs();
    // A suite or a program may reach any code.
    let reaches_all = spec.exercises.iter().any(|exercise| !exercise.is_in_library());
    let whole = project.modules.iter().filter(|(_, module)| !is_for_tests(spec, &module.path));
    let whole: Vec<&String> =
        if reaches_all { whole.map(|(name, _)| name).collect() } else { vec![] };
    let request = json!({
        "modules": project.modules,
        "given": project.submission.given,
        "assigned": spec.interface.exports().map(|(id, _)| uses(id)).collect::<Vec<_>>(),
        "random": with_random.map(|callable| uses(callable.export)).collect::<Vec<_>>(),
        "reference_only": spec.reference_helpers().iter().map(|helper| uses(helper.export)).collect::<Vec<_>>(),
        "whole": whole,
        "has_program": spec.exercises.iter().any(|exercise| matches!(exercise.kind, ExerciseKind::Program(_))),
    });
    let setting = project.setting;
    let job = Job::new("mutating", vec![Value::text(&request.to_string())], setting.build_limits());
    let outcome = setting.environment.run(&mut setting.worker(), job)?;
    let reply = replies(&outcome).pop().with_context(|| {
        format!("Python cannot read the reference: {}", outcome.stderr.tail_text().trim())
    })?;
    let edits: Vec<Edit> = serde_json::from_slice(&reply)?;
    Ok(edits.into_iter().filter_map(|edit| mutant(project, edit)).collect())
}

fn names_used(project: &PythonProject, id: ExportId) -> Vec<String> {
    match project.interface.export(id) {
        Export::Via { body, .. } => {
            let code = helpers_used_by(&project.interface.helpers, &[body]) + body;
            names_in(&code).into_iter().map(str::to_owned).collect()
        }
        Export::Method(method) => vec![method.owner.name().to_owned()],
        export => vec![export.name().to_owned()],
    }
}

fn is_for_tests(spec: &Spec, path: &str) -> bool {
    let name = split(path).1;
    spec.interface.scripts.tests.as_deref() == Some(path)
        || path.starts_with("tests/")
        || name.starts_with("test_")
        || name.ends_with("_test.py")
        || name == "conftest.py"
}

/// Gives `None` for code that stands in no cell, but was made of one of IPython's commands.
fn mutant(project: &PythonProject, edit: Edit) -> Option<Mutant> {
    let mut sources = project.submission.sources.iter();
    let is_its_file = |path: &str| {
        edit.file.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with(", "))
    };
    let (path, source) = sources.find(|(path, _)| is_its_file(path))?;
    let mut cells = cells(path, source).ok()?;
    let text = &mut cells.iter_mut().find(|cell| cell.file == edit.file)?.text;
    let lines: Vec<&str> = text.split('\n').take(edit.line).collect();
    let line = lines.last()?.to_string();
    let start = lines.join("\n").len().checked_sub(edit.bytes_to_line_end)?;
    let bytes = start..start + edit.old.len();
    if text.get(bytes.clone()) != Some(&edit.old) {
        return None;
    }
    text.replace_range(bytes, &edit.new);
    Some(Mutant {
        file: path.clone(),
        source: if *path == edit.file { text.clone() } else { notebook(&cells) },
        change: Change { place: place(&edit.file, edit.line), line, old: edit.old, new: edit.new },
        gets_random_inputs: edit.gets_random_inputs,
    })
}

fn notebook(cells: &[Cell]) -> String {
    let cells = cells.iter().map(|cell| json!({ "cell_type": "code", "source": cell.text }));
    json!({ "cells": cells.collect::<Vec<_>>() }).to_string()
}
