//! Drafts the suites of one package. Each test that `cargo test` lists ends up in one suite, or is
//! named with the reason why it is in none.
//!
//! `cargo_tests` lists the tests. Each kind of test makes a `proposal` of them, and `selection`
//! keeps those that the solution passes.

mod cargo_tests;
mod doctests;
mod features;
mod integration_tests;
mod proposal;
mod selection;
mod test_copy;
mod unit_tests;

use std::collections::HashSet;

use anyhow::{Result, bail};

use crate::common::input_error::InputError;
use crate::common::path::{path_from, split};
use crate::common::text::{backticked, escape_controls};
use crate::course::publish::draft::assignment::Assignment;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::trial::Trial;
use crate::interface::CompileError;
use crate::languages::rust::backend::RustBackend;
use crate::languages::rust::crates::Crate;
use cargo_tests::CargoTests;
use selection::Selection;

const MOST_ERRORS: usize = 5;

pub fn add(
    krate: &Crate,
    backend: &RustBackend,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    let assignment = trial.assignment;
    let mut suites = Selection::new(trial, exercises);
    let mut seen = HashSet::new();
    let mut built_files = HashSet::new();
    for features in [Vec::new()].into_iter().chain(features::sets_to_try(krate)) {
        let krate = krate.with_features(&features);
        for target in &krate.package.tests {
            let outline = krate.outline_with_tests(&target.root);
            built_files.extend(outline.modules.iter().map(|module| module.file.to_owned()));
        }

        let mut listed = CargoTests::of(&krate, backend)?;
        let mut errors = listed.errors_outside_tests(&krate);
        errors.retain(|error| concerns_draft(error, assignment, &krate));
        if let Some(first) = errors.first() {
            if features.is_empty() {
                bail!(does_not_compile(assignment, &krate, &errors));
            }
            suites.exercises.leave_out(
                &format!("any test that needs {}", backticked(&features, "and")),
                &format!("the solution then does not compile: {}", first.headline()),
            );
            continue;
        }
        listed.tests.retain(|test| {
            assignment.covers(&test.file) && seen.insert((test.root.clone(), test.name.clone()))
        });
        suites.features = features;
        integration_tests::add(&krate, &listed, &mut suites)?;
        unit_tests::add(&krate, &listed, &mut suites)?;
        doctests::add(&krate, &listed, &mut suites)?;
        leave_out_unlisted(&listed, &mut suites);
    }
    suites.write();

    let files = krate.outline.submission.rust_files().map(|(file, _)| file);
    for file in files.filter(|file| assignment.covers(file) && !built_files.contains(*file)) {
        match split(&path_from(krate.home(), file)).0 {
            "tests" => exercises.leave_out(file, "`cargo test` does not build it"),
            "benches" | "examples" => exercises.leave_out(file, "it is no test"),
            _ => {}
        }
    }
    Ok(())
}

/// With `--only`, a program of another assignment need not compile.
fn concerns_draft(error: &CompileError, assignment: &Assignment, krate: &Crate) -> bool {
    let file = error.file.as_deref().unwrap_or_default();
    let is_in_library = (krate.package.library.iter())
        .any(|library| krate.outline_with_tests(&library.root).has_file(file));
    is_in_library || assignment.covers(file)
}

fn does_not_compile(
    assignment: &Assignment,
    krate: &Crate,
    errors: &[&CompileError],
) -> InputError {
    let shown: Vec<&str> =
        errors.iter().take(MOST_ERRORS).map(|error| error.rendered.trim_end()).collect();
    let mut help = "correct it, and run this again".to_owned();
    for note in krate.package.notes(&krate.interface.dependencies) {
        help += &format!("; {note}");
    }
    InputError::new(
        format_args!("the solution in {} does not compile", assignment.place.display()),
        escape_controls(&format!("{help}\n\n{}", shown.join("\n\n"))),
    )
}

/// The test harness cannot list the tests of a file that could not be built at all.
fn leave_out_unlisted(listed: &CargoTests, suites: &mut Selection) {
    let mut named = HashSet::new();
    for error in &listed.errors {
        let file = error.file.as_deref();
        if file.is_some_and(|file| !suites.trial.assignment.covers(file)) || !named.insert(file) {
            continue;
        }
        if !listed.tests.iter().any(|test| Some(test.file.as_str()) == file) {
            let mut what = format!("any test of {}", file.unwrap_or("the solution"));
            if !suites.features.is_empty() {
                what += &format!(" that needs {}", backticked(&suites.features, "and"));
            }
            let why = format!("it does not compile: {}", error.headline());
            suites.exercises.leave_out(&what, &why);
        }
    }
}
