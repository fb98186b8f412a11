//! Words for how one of a student's tests ended.

use super::process::{Ending, Raised, Ran, Runner};
use crate::common::text::{lossy, shorten};
use crate::languages::python::backend::failure_messages::{advice_on, explain_exit, frame_text};
use crate::marking::language::{Cause, Test, TestResult, TestStatus};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{Exception, Frame, ProgramOutcome};
use crate::sandbox::ProcessExit;
use crate::spec::Limits;

const ASSERTION: &str = "A check failed. Either the test or the function is wrong.";
const NO_RETURN: &str =
    "A function does that if it reaches no `return`. To print an answer is not to return it.";
const OWN_FOLDER: &str = "A test can use only the files that are handed in with it. Name them by \
                          a relative path, such as \"song.txt\".";
const EARLY: &str = "The test could not be started.";
const FAILED_IMPORT: &str = "It needs an import that failed. The test `__main__` shows which.";
const EXAMPLE: &str = "The example in the docstring gives something else than it shows.";
const PRINTED: &str = " All that it prints counts too.";
const RESULT_WIDTH: usize = 200;

pub fn result_of(runner: &Runner, test: &Test, ran: Ran, limits: Limits) -> TestResult {
    let Ran { outcome, ending, calls, bypassed, .. } = ran;
    let mut result = TestResult {
        status: TestStatus::Failed,
        cause: None,
        was_skipped: matches!(ending, Some(Ending::Skipped {})),
        calls,
        bypassed,
        verdict: Verdict::Panic,
        details: Details::default(),
        output: printed(&outcome),
    };
    match ending {
        Some(Ending::Passed {} | Ending::Skipped {}) => {
            return TestResult { status: TestStatus::Passed, verdict: Verdict::Pass, ..result };
        }
        Some(Ending::Unanswered {}) => result.status = TestStatus::Unanswered,
        Some(Ending::Raised(raised)) => explain_raised(runner, test, raised, &mut result),
        Some(Ending::Differed { example, expected, actual }) => {
            let shown = |text: String| match text.trim_end_matches('\n') {
                "" => Some("(nothing)".to_owned()),
                text => Some(text.to_owned()),
            };
            result.verdict = Verdict::Wrong;
            let has_more_lines = actual.lines().count() > expected.lines().count().max(1);
            let more = if has_more_lines { PRINTED } else { "" };
            result.details = Details::saying(format!("{EXAMPLE}{more}"));
            (result.details.expected, result.details.actual) = (shown(expected), shown(actual));
            add_example(runner, test, example, &mut result.details);
        }
        Some(Ending::SetAside { error: number })
            if let Some(error) = runner.bundle.errors.get(number) =>
        {
            result.status = TestStatus::SetAside(number);
            result.verdict = Verdict::CompileError;
            result.details = Details::saying(format!("It cannot be run: {}", error.headline()));
            if !test.is_doctest && error.file.as_ref() == Some(&test.file) {
                result.cause = Some(Cause::TestDoesNotCompile);
            }
        }
        _ => {
            let printed = outcome.stdout.total + outcome.stderr.total;
            let failure = explain_exit(outcome.exit, printed, limits);
            result.status = TestStatus::Ended(outcome.exit);
            result.verdict = failure.verdict;
            result.details = Details::saying(failure.message);
        }
    }
    result.details.add_printed(&outcome.stdout, &outcome.stderr);
    result
}

fn explain_raised(runner: &Runner, test: &Test, raised: Raised, result: &mut TestResult) {
    let Raised { message, classes, frames, is_early, example, last_result } = raised;
    let project = runner.project;
    let frames = frames.into_iter().filter(|(file, ..)| !project.submission.given.contains(file));
    let frames = frames.map(|(file, line, function)| Frame { file, line, function }).collect();
    let exception = Exception { classes, frames, objection: None };
    let is_a = |class: &str| exception.classes.iter().any(|name| name == class);
    let innermost = exception.frames.last();

    if is_early && is_a("ImportError") {
        result.cause = Some(Cause::ImportFailed);
        result.details = Details::saying(FAILED_IMPORT.to_owned());
        return;
    }
    if is_a("SystemExit") {
        result.status = TestStatus::Ended(ProcessExit::Exited(1));
    } else if is_a("MemoryError") {
        result.status = TestStatus::Ended(ProcessExit::OutOfMemory);
    } else if is_early {
        result.cause = Some(Cause::HelperIsUnwritten);
    } else if is_a("NotImplementedError") {
        let is_in_test = !test.is_doctest && innermost.is_some_and(|frame| frame.file == test.file);
        result.cause =
            Some(if is_in_test { Cause::TestIsUnwritten } else { Cause::HelperIsUnwritten });
    }

    let advice = if is_a("AssertionError") {
        Some(ASSERTION)
    } else if is_a("FileNotFoundError") {
        Some(OWN_FOLDER)
    } else {
        advice_on(&exception, &message)
    };
    let mut lines: Vec<String> =
        is_early.then_some(EARLY).into_iter().chain(advice).map(str::to_owned).collect();
    if let Some((name, value)) = last_result
        && is_a("AssertionError")
        && message.is_empty()
    {
        let value = shorten(&value, 0, RESULT_WIDTH).text;
        lines.push(format!("The last call of `{name}` returned {value}"));
        if value == "None" {
            lines.push(NO_RETURN.to_owned());
        }
    }
    // unittest follows its first line with a diff.
    let (headline, rest) = message.split_once('\n').unwrap_or((&message, ""));
    lines.extend(rest.trim_end().lines().map(str::to_owned));
    if innermost.is_some() {
        lines.push("Traceback (most recent call last):".to_owned());
        lines.extend(exception.frames.iter().map(|frame| frame_text(project, frame)));
    }
    let class = exception.classes.first().map_or("Exception", String::as_str);
    let details = &mut result.details;
    details.actual = Some(match headline {
        "" => format!("raised {class}"),
        _ => format!("raised {class}: {headline}"),
    });
    details.message = (!lines.is_empty()).then(|| lines.join("\n"));
    (details.file, details.line) = innermost.map(|frame| (frame.file.clone(), frame.line)).unzip();
    if let Some(example) = example {
        add_example(runner, test, example, details);
    }
}

/// `example` counts the lines of the docstring, from 0.
fn add_example(runner: &Runner, test: &Test, example: usize, details: &mut Details) {
    let line = test.line.saturating_add(example);
    let text = runner.project.line(&test.file, line).unwrap_or_default();
    details.call = text.trim().strip_prefix(">>> ").map(str::to_owned);
    if details.file.is_none() {
        (details.file, details.line) = (Some(test.file.clone()), Some(line));
    }
}

fn printed(outcome: &ProgramOutcome) -> String {
    let mut all = String::new();
    for stream in [&outcome.stdout, &outcome.stderr] {
        all.extend(lossy(&stream.head).lines().map(|line| format!("{line}\n")));
        if !stream.is_whole() {
            all += &format!("… and {} more bytes\n", stream.total - stream.head.len() as u64);
        }
    }
    all
}
