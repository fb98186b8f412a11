//! A student's tests of an assigned class. No table of answers can stand in for a class, so they are
//! run against the reference's.

use std::collections::BTreeSet;

use crate::common::path::{join, path_from};
use crate::languages::python::backend::project::PythonProject;
use crate::languages::python::files::Located;
use crate::languages::python::source::{helper_statements, names_in};
use crate::marking::language::{Cause, Test, TestResult, TestStatus};
use crate::submission::Submission;

/// Whether the statement that holds a test names an assigned class, or leads to one that does.
pub fn uses_a_class(project: &PythonProject, test: &Test) -> bool {
    let classes: BTreeSet<&str> = project.setting.spec.types().map(|ty| ty.name.name()).collect();
    let mut cells = project.modules.values().flat_map(|module| &module.cells);
    let Some(cell) = cells.find(|cell| cell.file == test.file && !classes.is_empty()) else {
        return false;
    };
    let mut statements = helper_statements(&cell.text);
    statements.retain(|statement| !statement.is_import());
    // The checks in `main` are a test that stands nowhere in particular.
    let (mut reached, mut others): (Vec<_>, Vec<_>) = statements
        .into_iter()
        .partition(|statement| statement.lines.contains(&test.line) || test.name == "__main__");
    while let Some(statement) = reached.pop() {
        let names = names_in(statement.text);
        if !names.is_disjoint(&classes) {
            return true;
        }
        reached.extend(others.extract_if(.., |other| !other.owners.is_disjoint(&names)));
    }
    // A test may get its object from `main`, or from a fixture in another file.
    project.setting.spec.functions().all(|function| function.callable.via.is_some())
}

/// The reference with the student's test file, and with any other file of theirs that it lacks.
pub fn beside_reference(project: &PythonProject, reference: &Submission) -> Option<Submission> {
    let tests = project.interface.scripts.tests.as_ref()?;
    let source = project.submission.sources.get(project.located.files.get(tests)?)?;
    let located = Located::new(reference, project.interface).ok()?;
    // Tests that stand in the assigned file would bring the student's own class along.
    if project.interface.scripts.file.as_ref() == Some(tests) {
        return None;
    }
    let mut joined = reference.clone();
    joined.sources.insert(join(&located.folder, tests)?, source.clone());
    let inside = |path: &str| join(&located.folder, &path_from(&project.located.folder, path));
    for (path, source) in &project.submission.sources {
        if let Some(path) = inside(path) {
            joined.sources.entry(path).or_insert_with(|| source.clone());
        }
    }
    for (path, bytes) in &project.submission.data {
        joined.data.extend(inside(path).map(|path| (path, bytes.clone())));
    }
    Some(joined)
}

/// Whether a test passed with the reference. Gives `None` if that says nothing about the test, as
/// when it uses an attribute or a helper that only the student has.
pub fn verdict(result: &TestResult) -> Option<bool> {
    let needs_own_code = ["AttributeError", "ImportError", "NameError"];
    match result.status {
        TestStatus::Passed => Some(true),
        TestStatus::Failed if result.cause == Some(Cause::TestIsUnwritten) => Some(false),
        TestStatus::Failed if result.cause.is_none() => {
            let details = &result.details;
            let mut texts = details.actual.iter().chain(&details.message);
            let is_unjudged =
                texts.any(|text| needs_own_code.iter().any(|name| text.contains(name)));
            if is_unjudged { None } else { Some(false) }
        }
        _ => None,
    }
}
