//! Drafts a `[[variable]]` for each that a notebook works out, or that a starter leaves blank.

use std::collections::BTreeSet;

use anyhow::Result;

use super::outline::{MAY_FOLLOW_A_SET, Outline, Variable};
use super::solution::{NOT_IN_STARTER, Solution};
use crate::common::path::split;
use crate::common::text::backticked;
use crate::course::publish::draft::answers::{Answers, NEAR_ZERO};
use crate::course::publish::draft::assignment::inside;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::external_inputs::ExternalInputs;
use crate::course::publish::draft::trial::{Trial, Tried, WRITTEN_ALREADY};
use crate::languages::python::files::FILE_NAMES;
use crate::spec::inline_table;
use crate::value::{Value, quoted};

/// The types that are tried after `Any`, where the file imports numpy or pandas.
const ARRAY_TYPES: [&str; 3] = ["ndarray[float]", "ndarray[ndarray[float]]", "ndarray[bool]"];
/// These are tried next, where it imports pandas. Those with labels are compared in any order.
const LABELLED_TYPES: [&str; 3] = ["Series[str, float]", NUMBERED_FLOATS, "Series[str, str]"];
const UNLABELLED_TYPES: [&str; 1] = ["Series[str]"];
const NUMBERED_FLOATS: &str = "Series[int, float]";
const NOT_AT_THE_TOP: &str = "the solution assigns it no value outside its functions";
const HIDDEN: &str =
    "# If it were visible, the handout would give its value away.\nvisibility = \"hidden\"\n";

pub fn add(
    solution: &Solution,
    tested: &BTreeSet<String>,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    for (file, outline) in solution.work() {
        let stubs = solution.in_starter(file).map(|starter| &starter.variables[..]);
        let is_notebook = FILE_NAMES.is_notebook(file);
        let mut written_already = Vec::new();
        for variable in outline.variables.iter().filter(|found| !tested.contains(&found.name)) {
            let stub = stubs.into_iter().flatten().find(|stub| stub.name == variable.name);
            if stub.is_some_and(|stub| stub.code == variable.code && !stub.is_placeholder) {
                written_already.extend(is_notebook.then_some(&variable.name));
                continue;
            }
            // With no stub, these are the solution's own affair.
            let is_scratch = variable.is_placeholder || (variable.is_in_a_block && stubs.is_some());
            if stub.is_none() && (is_scratch || !is_notebook) {
                continue;
            }
            let doubt = why_no_question(variable, stubs.is_some(), stub, is_notebook)
                .or_else(|| why_answers_may_differ(variable));
            match doubt {
                Some(why) => exercises.leave_out(&what(variable), why),
                None => add_variable(solution, file, variable, trial, exercises)?,
            }
        }
        if !written_already.is_empty() {
            let noun = if written_already.len() == 1 { "the variable" } else { "each of" };
            let what = format!("{noun} {}", backticked(written_already, "and"));
            exercises.leave_out(&what, WRITTEN_ALREADY);
        }
        for stub in stubs.into_iter().flatten() {
            let is_set = outline.variables.iter().any(|variable| variable.name == stub.name);
            if !is_set && !tested.contains(&stub.name) && !exercises.names.contains(&stub.name) {
                exercises.leave_out(&what(stub), NOT_AT_THE_TOP);
            }
        }
    }
    Ok(())
}

fn what(variable: &Variable) -> String {
    format!("the variable `{}`", variable.name)
}

/// Why students may not be asked for it. `stub` is the starter's variable of that name.
fn why_no_question(
    variable: &Variable,
    has_starter: bool,
    stub: Option<&Variable>,
    is_notebook: bool,
) -> Option<&'static str> {
    match stub {
        _ if variable.is_placeholder => Some(NOT_AT_THE_TOP),
        Some(stub) if stub.is_placeholder => None,
        Some(_) if !is_notebook || variable.is_in_a_block => Some(
            "the starter gives it a value; if students are to work it out, set it to `...` there",
        ),
        Some(_) => None,
        None if has_starter => Some(NOT_IN_STARTER),
        None if variable.is_in_a_block => {
            Some("it is only set inside a block, so it may be a step and no answer")
        }
        None if variable.is_input => {
            Some("it is a literal that other code uses, so it may be given and no answer")
        }
        None => None,
    }
}

/// Why right work may give it another value.
fn why_answers_may_differ(variable: &Variable) -> Option<&'static str> {
    if variable.is_written_text {
        Some("its text is written out, and students may word theirs in another way")
    } else if variable.has_unsorted_set {
        Some(MAY_FOLLOW_A_SET)
    } else {
        ExternalInputs { files: false, ..variable.inputs }.doubt_about_call()
    }
}

fn add_variable(
    solution: &Solution,
    file: &str,
    variable: &Variable,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    if exercises.names.contains(&variable.name) {
        exercises.leave_out(&what(variable), "another exercise has its name");
        return Ok(());
    }
    let table = |ty: &str, solution_path: &str| {
        let signature = quoted(&format!("{}: {ty}", variable.name));
        let mut text = format!("[[variable]]\nsignature = {signature}\n");
        text += &solution.file_key(file);
        if variable.inputs.files {
            text += &files_key(solution, &data_files(solution), solution_path);
        }
        text
    };
    let outline = &solution.outlines[file];
    match find_type(variable, outline, trial, |ty| table(ty, &trial.reference_path))? {
        Ok(ty) => {
            let table = table(ty, &solution.assignment.reference_path) + HIDDEN;
            exercises.add(&variable.name, &table);
            if LABELLED_TYPES.contains(&ty) {
                let why = format!("a `{ty}` is compared label by label");
                exercises.leave_out(&format!("the order of `{}`", variable.name), &why);
            }
        }
        Err(why) => exercises.leave_out(&what(variable), &why),
    }
    Ok(())
}

/// The type under which the solution's value is expected. `table` is the variable's.
fn find_type<'v>(
    variable: &'v Variable,
    outline: &Outline,
    trial: &Trial,
    table: impl Fn(&str) -> String,
) -> Tried<&'v str> {
    let ty = match first_type_that_verifies(variable, outline, trial, &table)? {
        Ok(ty) => ty,
        Err(why) => return Ok(Err(why)),
    };
    // The keys of groups are labels, even if they are 0, 1 and so on.
    let has_groups = ["groupby", "value_counts"].iter().any(|name| variable.code.contains(name));
    Ok(match trial.answers(&table(ty))? {
        Ok(answers) if answers.are_mostly_near_zero() => Err(NEAR_ZERO.to_owned()),
        Ok(answers) if ty == NUMBERED_FLOATS && !has_groups && has_default_labels(&answers) => {
            Ok("Series[float]")
        }
        Ok(_) => Ok(ty),
        Err(why) => Err(why),
    })
}

fn first_type_that_verifies<'v>(
    variable: &'v Variable,
    outline: &Outline,
    trial: &Trial,
    table: impl Fn(&str) -> String,
) -> Tried<&'v str> {
    let mut types: Vec<&str> = variable.annotation.as_deref().into_iter().chain(["Any"]).collect();
    if outline.imports.contains("pandas") {
        types.extend([&ARRAY_TYPES[..], &LABELLED_TYPES, &UNLABELLED_TYPES].concat());
    } else if outline.imports.contains("numpy") {
        types.extend(ARRAY_TYPES);
    }
    let mut reason = String::new();
    for ty in types {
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

/// Whether a Series is labelled 0, 1 and so on, as pandas labels one that is given no labels.
fn has_default_labels(answers: &Answers) -> bool {
    let pairs = answers.values.iter().flat_map(Value::parts);
    pairs
        .enumerate()
        .all(|(at, pair)| pair.parts().first() == Value::integer(&at.to_string()).as_ref())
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
