//! What can be wrong with the tests themselves.

use super::listing::Listing;
use super::outline::Place;
use super::process::Runner;
use crate::languages::python::source::{Kind, code_tokens};
use crate::marking::report::Finding;

const WHY_FILE: &str = "Your tests are read from the file of that name, beside your code.";
const WHY_SYNTAX: &str = "Its calls do not count until it is fixed. `marksheet run` shows more.";
const WHY_CALL: &str = "Call it from `main`, with brackets after its name, and call `main` under \
                        `if __name__ == \"__main__\":`.";
const WHY_NAME: &str = "Give each test a name of its own.";
const WHY_SMALL: &str = "Test with data small enough to work out the right answers by hand.";

pub fn missing_file(file: &str) -> Finding {
    let message = format!("`{file}` was not handed in");
    Finding { file: file.to_owned(), line: 1, ..Finding::new("no-tests", message, WHY_FILE) }
}

pub fn syntax_errors(runner: &Runner) -> Vec<Finding> {
    let mut findings = Vec::new();
    let Some(module) = &runner.test_module else { return findings };
    // The errors of a file that also holds the functions have cost their marks already.
    if runner.project.interface.exports().any(|(id, _)| runner.project.module_of(id) == *module) {
        return findings;
    }
    let cells = &runner.project.modules[module].cells;
    for error in &runner.bundle.errors {
        if let (Some(file), Some(line)) = (&error.file, error.line)
            && cells.iter().any(|cell| cell.file == *file)
        {
            let message = format!("a test cannot be run: {}", error.message);
            let finding = Finding::new("invalid-test", message, WHY_SYNTAX);
            findings.push(finding.at(runner.project.submission, file, line));
        }
    }
    findings
}

/// The tests that never run. This is only advice.
pub fn not_run(runner: &Runner, listing: &Listing) -> Vec<Finding> {
    let submission = runner.project.submission;
    let finding = |Place { name, file, line }: &Place, problem: &str, why| {
        let message = format!("`{name}` {problem}, so it never runs");
        Finding::new("uncalled-test", message, why).at(submission, file, *line)
    };
    let uncalled = listing.never_called.iter();
    let uncalled = uncalled.map(|place| finding(place, "is never called", WHY_CALL));
    let replaced = runner.outline.replaced.iter();
    let replaced = replaced.map(|place| finding(place, "is defined again below", WHY_NAME));
    uncalled.chain(replaced).collect()
}

pub fn forbidden_files(runner: &Runner, names: &[String]) -> Vec<Finding> {
    let project = runner.project;
    let mut strings = Vec::new();
    for cell in runner.test_module.iter().flat_map(|name| &project.modules[name].cells) {
        strings.extend(strings_in(&cell.text).map(|(line, text)| (&cell.file, line + 1, text)));
    }
    for doctest in &runner.outline.doctests {
        let Place { file, line: first, .. } = &doctest.place;
        for (number, line) in doctest.text.lines().enumerate() {
            let code = line.trim_start().strip_prefix(">>>").unwrap_or_default();
            strings.extend(strings_in(code).map(|(_, text)| (file, first + number, text)));
        }
    }
    let mut findings = Vec::new();
    for (file, line, text) in strings {
        let is_named = |name: &&String| text == **name || text.ends_with(&format!("/{name}"));
        if let Some(name) = names.iter().find(is_named) {
            let message = format!("tests may not use `{name}`");
            let finding = Finding::new("forbidden-file", message, WHY_SMALL);
            findings.push(finding.at(project.submission, file, line));
        }
    }
    findings
}

/// The text of each string literal, with its line from 0.
fn strings_in(code: &str) -> impl Iterator<Item = (usize, String)> {
    let (mut line, mut counted) = (0, 0);
    let strings = code_tokens(code).into_iter().filter(|token| token.kind == Kind::String);
    strings.map(move |token| {
        line += code[counted..token.start].matches('\n').count();
        counted = token.start;
        (line, token.between_quotes().to_owned())
    })
}
