//! The Run button: every test against the student's own functions, and words for each failure.

use anyhow::Result;

use super::test_set::{Test, TestSet};
use crate::marking::cases::{Loader, TestResult, TestStatus};
use crate::marking::report::{Details, TestReport, TestRun, Verdict};
use crate::rust::build::{CompileError, TestExecutables};
use crate::rust::submission::Crate;
use crate::spec::Spec;

const OWN_FOLDER: &str = "A test can use only the files in the crate's folder. Name them by a \
                          relative path, such as \"song.txt\".";
const FLOATS: &str = "Floats are seldom exactly equal. Use `assert_equals`, or check that they \
                      differ by very little.";
const PRIVATE: &str = "some tests use what is private in your library; that is allowed here, but \
                       `cargo test` will refuse them until you make it `pub`";

pub fn run(loader: &Loader, krate: &Crate) -> Result<TestRun> {
    let wanted = TestExecutables { builds_every_crate: true, ..TestExecutables::default() };
    let mut set = TestSet::new(loader, krate, &wanted)?;
    let mut run = TestRun::new(&loader.spec.title);
    let of_doctests = set.tests.iter().filter_map(Test::compile_error);
    let errors = set.errors().iter().chain(of_doctests);
    run.compile_errors = errors.map(|error| with_advice(error, loader.spec, krate)).collect();
    run.notes = krate.outline.submission.notes.clone();
    run.notes.extend(set.uses_private_items().then(|| PRIVATE.to_owned()));
    for test in set.tests.clone() {
        if test.is_ignored {
            run.ignored += 1;
            continue;
        }
        let limits = set.limits()?;
        let (verdict, details) = match (set.run(&test, None)?, &test.executable) {
            (Some(result), Some(executable)) => {
                let (verdict, mut details) = result.explain(&executable.errors, limits);
                add_place_of_panic(&test, &result, krate, &mut details);
                (verdict, details)
            }
            _ => as_compiled(&test),
        };
        run.tests.push(TestReport {
            name: test.name,
            file: test.file,
            line: test.line,
            verdict,
            details,
        });
    }
    run.passed =
        run.compile_errors.is_empty() && run.tests.iter().all(|test| test.verdict == Verdict::Pass);
    Ok(run)
}

/// The verdict of a doctest that has nothing to run.
fn as_compiled(test: &Test) -> (Verdict, Details) {
    let (verdict, message) = match test.compile_error() {
        Some(error) => {
            (Verdict::CompileError, Some(format!("It does not compile: {}", error.headline())))
        }
        None if test.compiles_unexpectedly() => {
            (Verdict::Wrong, Some("It is marked `compile_fail`, and it compiles.".to_owned()))
        }
        None => (Verdict::Pass, None),
    };
    (verdict, Details { message, ..Details::default() })
}

/// Beginners often leave out the import of the very function that they test.
fn with_advice(error: &CompileError, spec: &Spec, krate: &Crate) -> CompileError {
    let advice = || {
        let (name, _) = error.message.strip_prefix("cannot find function `")?.split_once('`')?;
        let function = spec.functions().find(|own| own.callable.signature.name == name)?;
        let library = krate
            .package
            .library_name()
            .filter(|_| !error.rendered.contains("consider importing"))?;
        let (file, line) = error.file.as_ref().zip(error.line)?;
        let is_comment =
            krate.outline.source(file).lines().nth(line - 1)?.trim_start().starts_with("//");
        let from = if krate.has_file(file) && !is_comment { "crate" } else { &library };
        Some(format!("\n     = help: import it first: `use {from}::{};`", function.callable.name))
    };
    CompileError {
        rendered: error.rendered.clone() + &advice().unwrap_or_default(),
        ..error.clone()
    }
}

fn add_place_of_panic(test: &Test, result: &TestResult, krate: &Crate, details: &mut Details) {
    let Some(panic) = result.panic.as_ref().filter(|_| result.status == TestStatus::Failed) else {
        return;
    };
    // A doctest is compiled from a file of ours, which has the lines of the comment.
    let file = match krate.outline.submission.source_named(krate.home(), &panic.file) {
        Some((file, _)) => Some(file),
        None => panic.file.contains("__marksheet_doctest").then_some(test.file.as_str()),
    };
    (details.file, details.line) = file.map(|file| (file.to_owned(), panic.line)).unzip();
    hint(&panic.message).iter().for_each(|hint| details.add_message(hint));
}

/// Advice for a panic that is more likely the test's fault than the function's.
fn hint(message: &str) -> Option<&'static str> {
    if ["PermissionDenied", "No such file"].iter().any(|sign| message.contains(sign)) {
        return Some(OWN_FOLDER);
    }
    let float_after = |label: &str| {
        let side = message.split_once(label)?.1.lines().next()?;
        let mut numbers = side.split(|c: char| !c.is_ascii_digit() && !".-".contains(c));
        numbers.find(|number| number.contains('.'))?.parse::<f64>().ok()
    };
    let gap = (float_after(" left: ")? - float_after(" right: ")?).abs();
    (gap > 0.0 && gap < 0.001).then_some(FLOATS)
}
