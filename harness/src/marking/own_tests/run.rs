//! The Run button: every test against the student's own functions, and words for each failure.

use anyhow::{Result, bail};

use super::findings;
use super::test_set::{Test, TestSet};
use crate::common::input_error::InputError;
use crate::common::text::lossy;
use crate::interface::CompileError;
use crate::marking::cases::{HandedIn, Loader, TestResult, TestStatus, TimeLimit, add_refusal};
use crate::marking::report::{Details, Finding, TestReport, TestRun, Verdict};
use crate::rust::build::TestExecutables;
use crate::rust::submission::Crate;

const OWN_FOLDER: &str = "A test can use only the files in the crate's folder. Name them by a \
                          relative path, such as \"song.txt\".";
const FLOATS: &str = "Floats are seldom exactly equal. Use `assert_equals`, or check that they \
                      differ by very little.";
const PRIVATE: &str = "some tests use what is private in your library; that is allowed here, but \
                       `cargo test` will refuse them until you make it `pub`";

pub struct RunOptions {
    /// A part of the name of each test to run or, with `is_exact`, the whole name.
    pub filter: Option<String>,
    pub is_exact: bool,
    pub shows_output: bool,
}

/// Runs the tests of each crate that the spec marks.
pub fn run(loader: &Loader, handed_in: &HandedIn, options: &RunOptions) -> Result<TestRun> {
    let mut run = TestRun::new(&loader.spec.title);
    for part in loader.interface.parts() {
        let add = |krate: &Crate| add_tests_of(loader, krate, options, &mut run);
        let ran = match handed_in {
            Ok(submission) => loader.builder.in_crate_for(part, submission, add)?,
            Err(refusal) => Err(refusal.clone()),
        };
        let refusal = ran.err().map(|refusal| CompileError::unplaced(refusal.to_string()));
        CompileError::add_new(&mut run.compile_errors, refusal);
    }
    let is_empty = run.tests.is_empty() && run.ignored == 0 && run.compile_errors.is_empty();
    if is_empty && let Some(filter) = &options.filter {
        let message = format_args!("`{filter}` matches no test's name, and no crate with a spec");
        bail!(InputError::new(message, "leave it out to run every test and see their names"));
    }
    run.passed =
        run.compile_errors.is_empty() && run.tests.iter().all(|test| test.verdict == Verdict::Pass);
    Ok(run)
}

fn add_tests_of(
    loader: &Loader,
    krate: &Crate,
    options: &RunOptions,
    run: &mut TestRun,
) -> Result<()> {
    let wanted = TestExecutables { builds_every_crate: true, ..TestExecutables::default() };
    let mut set = TestSet::new(loader, krate, &wanted)?;
    for error in set.errors().iter().chain(set.tests.iter().filter_map(Test::compile_error)) {
        let mut rendered = error.rendered.clone();
        if let Some(advice) = findings::import_advice(error, loader.spec, krate) {
            rendered += &format!("\nhelp: {advice}");
        }
        run.compile_errors.push(CompileError { rendered, ..error.clone() });
    }
    if run.notes.is_empty() {
        run.notes = krate.outline.submission.notes.clone();
    }
    run.notes.extend(krate.package.notes(&krate.interface.dependencies));
    run.notes.extend_from_slice(set.notes());
    run.notes.extend(set.uses_private_items().then(|| PRIVATE.to_owned()));
    for finding in [findings::unmarked_tests(krate), findings::unbuilt_tests(&set)].concat() {
        let Finding { message, file, line, why, .. } = finding;
        run.notes.push(format!("{message} ({file}:{line}). {why}"));
    }

    let mut tests = set.tests.clone();
    if let Some(filter) = &options.filter {
        tests
            .retain(|test| test.name == *filter || !options.is_exact && test.name.contains(filter));
        run.filtered_out += set.tests.len() - tests.len();
    }
    let mut time_limit = TimeLimit::new(loader.spec.limits);
    for test in tests {
        if test.is_ignored {
            run.ignored += 1;
            continue;
        }
        let limits = time_limit.next(|| Ok(None))?;
        let mut output = String::new();
        let (verdict, details) = match (set.run(&test, None, limits)?, &test.executable) {
            (Some(result), Some(executable)) => {
                time_limit.count(result.is_timeout());
                let (verdict, mut details) = result.explain(&executable.errors, limits);
                add_place_of_panic(&test, &result, krate, &mut details);
                add_refusal(&mut details);
                if options.shows_output {
                    (output, details.stdout, details.stderr) = (printed(&result), None, None);
                }
                (verdict, details)
            }
            _ => as_compiled(&test),
        };
        let Test { name, file, line, .. } = test;
        run.tests.push(TestReport { name, file, line, verdict, details, output });
    }
    Ok(())
}

/// What a test printed, without the summary that Rust's test harness adds after a pass.
fn printed(result: &TestResult) -> String {
    let mut all = String::new();
    for stream in [&result.outcome.stdout, &result.outcome.stderr] {
        let text = lossy(&stream.head);
        let text = text.rsplit_once(".\ntest result: ok.").map_or(&*text, |(before, _)| before);
        all.extend(text.lines().map(|line| format!("{line}\n")));
        if stream.total > stream.head.len() as u64 {
            all += &format!("… and {} more bytes\n", stream.total - stream.head.len() as u64);
        }
    }
    all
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
    if message.contains("No such file") {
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
