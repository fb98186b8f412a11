//! Drafts a `[[variable]]` for each that a notebook works out, or that a starter leaves blank.

use std::collections::BTreeSet;

use anyhow::Result;

use super::outline::{Outline, Variable};
use super::solution::Solution;
use crate::common::path::split;
use crate::common::text::backticked;
use crate::course::publish::draft::assignment::inside;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::external_inputs::ExternalInputs;
use crate::course::publish::draft::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::languages::python::files::FILE_NAMES;
use crate::spec::inline_table;
use crate::value::quoted;

/// The types that are tried after `Any`, each where the file imports one of its packages.
const PACKAGES_TYPES: [(&str, &str); 4] = [
    ("numpy", "ndarray[float]"),
    ("numpy", "ndarray[ndarray[float]]"),
    ("pandas", "Series[str, float]"),
    ("pandas", "Series[int, float]"),
];
const HIDDEN: &str =
    "# If it were visible, the handout would give its value away.\nvisibility = \"hidden\"\n";

pub fn add(
    solution: &Solution,
    tested: &BTreeSet<String>,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    let files = data_files(solution);
    for (file, outline) in solution.work() {
        let stubs = solution.in_starter(file).map(|starter| &starter.variables);
        let mut written_already = Vec::new();
        for variable in outline.variables.iter().filter(|found| !tested.contains(&found.name)) {
            let stub = stubs.into_iter().flatten().find(|stub| stub.name == variable.name);
            let is_blank = stub.is_some_and(|stub| stub.is_placeholder);
            if variable.is_placeholder || !(is_blank || FILE_NAMES.is_notebook(file)) {
                continue;
            }
            if stub.is_some_and(|stub| stub.code == variable.code) {
                written_already.push(&variable.name);
                continue;
            }
            let table = |ty: &str, solution_path: &str| {
                let signature = quoted(&format!("{}: {ty}", variable.name));
                let mut text = format!("[[variable]]\nsignature = {signature}\n");
                text += &solution.file_key(file);
                if variable.inputs.files {
                    text += &files_key(solution, &files, solution_path);
                }
                text
            };
            let found = match doubt(variable, stubs.is_some(), stub, exercises) {
                Some(why) => Err(why.to_owned()),
                None => find_type(variable, outline, trial, |ty| table(ty, &trial.reference_path))?,
            };
            match found {
                Ok(ty) => {
                    let table = table(ty, &solution.assignment.reference_path) + HIDDEN;
                    exercises.add(&variable.name, &table);
                }
                Err(why) => exercises.leave_out(&format!("the variable `{}`", variable.name), &why),
            }
        }
        if !written_already.is_empty() {
            let noun = if written_already.len() == 1 { "the variable" } else { "each of" };
            let what = format!("{noun} {}", backticked(written_already, "and"));
            exercises.leave_out(&what, WRITTEN_ALREADY);
        }
    }
    Ok(())
}

/// Why right work may give it another value. `stub` is the starter's variable of that name.
fn doubt(
    variable: &Variable,
    has_starter: bool,
    stub: Option<&Variable>,
    exercises: &Exercises,
) -> Option<&'static str> {
    if has_starter && stub.is_none() {
        Some("the starter does not have it")
    } else if exercises.names.contains(&variable.name) {
        Some("another exercise has its name")
    } else if variable.is_written_text {
        Some("its text is written out, and students may word theirs in another way")
    } else if variable.is_input && !has_starter {
        Some("it is a literal that other code uses, so it may be given and no answer")
    } else {
        ExternalInputs { files: false, ..variable.inputs }.doubt_about_call()
    }
}

/// The first type under which the solution's value passes `verify`. `table` is the variable's.
fn find_type<'v>(
    variable: &'v Variable,
    outline: &Outline,
    trial: &Trial,
    table: impl Fn(&str) -> String,
) -> Tried<&'v str> {
    let of_packages =
        PACKAGES_TYPES.iter().filter(|(package, _)| outline.imports.contains(*package));
    let types = variable.annotation.as_deref().into_iter().chain(["Any"]);
    let mut reason = String::new();
    for ty in types.chain(of_packages.map(|(_, ty)| *ty)) {
        match trial.verify(&table(ty))? {
            Ok(()) => return Ok(Ok(ty)),
            Err(_) if trial.starter_passes(&table(ty))? => {
                return Ok(Err(WRITTEN_ALREADY.to_owned()));
            }
            Err(why) if ty == "Any" => reason = why,
            Err(_) => {}
        }
    }
    Ok(Err(reason))
}

/// The data that the solution names and that is not given. A lone file's lies beside it.
fn data_files(solution: &Solution) -> BTreeSet<String> {
    let place = &solution.assignment.place;
    if place.is_file() {
        let paths = solution.quoted_paths().into_iter();
        return paths.filter(|path| place.with_file_name(path).is_file()).collect();
    }
    let files = solution.data_files().into_iter();
    files.filter(|file| !solution.given.contains(file)).map(str::to_owned).collect()
}

/// The key `files`, for a solution at `solution_path`.
fn files_key(solution: &Solution, files: &BTreeSet<String>, solution_path: &str) -> String {
    if files.is_empty() {
        return String::new();
    }
    let folder = match split(solution_path).0 {
        _ if !solution.assignment.place.is_file() => solution_path,
        "" => ".",
        parent => parent,
    };
    let entry = |file: &String| {
        format!("{} = {{ file = {} }}", quoted(file), quoted(&inside(folder, file)))
    };
    format!("files = {}\n", inline_table(files.iter().map(entry)))
}
