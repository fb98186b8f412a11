//! Runs the tests of an instructor's suite, each in a process of its own.

use anyhow::Result;

use super::assertion;
use super::executable::BuiltSuite;
use super::source::with_outline;
use crate::common::path::{join, path_from};
use crate::common::text::{self, shorten};
use crate::languages::rust::backend::test_process::{Panic, TestOutcome};
use crate::languages::rust::backend::{RustBackend, failure_messages};
use crate::languages::rust::build::{BuildError, OTHER_EDITION, SuiteBuild};
use crate::languages::rust::crates::{CourseCrate, Crate};
use crate::languages::rust::source::unwritten_by;
use crate::marking::language::{
    CaseRunner, Conditions, Failure, Judged, Prepared, PreparedCases, TestStatus,
};
use crate::marking::report::{Details, Verdict};
use crate::marking::worker::{ProgramOutcome, Worker};
use crate::spec::{ExpectedRefusal, Heading, Limits, Suite, Visibility};

struct SuiteRunner<'a> {
    krate: &'a Crate<'a>,
    suite: &'a Suite,
    tests: &'a [Heading],
    built: BuiltSuite<'a>,
}

/// `tests` are all of the suite's. Only those of this `visibility` may then be run.
pub fn prepare<'a>(
    backend: &RustBackend,
    krate: &'a Crate<'a>,
    suite: &'a Suite,
    tests: &'a [Heading],
    course: &CourseCrate,
    visibility: Visibility,
) -> Result<PreparedCases<'a>> {
    let built = BuiltSuite::new(backend, krate, suite, course, visibility)?;
    let SuiteBuild { students_errors, missing, errors, .. } = &built.built.metadata;
    let is_students_fault =
        built.process().is_none() && errors.iter().all(|error| !error.is_in_course_code);
    let errors: Vec<_> = BuildError::in_students_code(students_errors).collect();
    let prepared = match (missing, errors.first()) {
        (Some(why), _) => Prepared::blocked(Verdict::Missing, why.clone()),
        (None, Some(first)) if is_students_fault => Prepared::blocked(
            Verdict::CompileError,
            format!("The crate does not compile: {}", first.headline()),
        ),
        _ => PreparedCases::new(Box::new(SuiteRunner { krate, suite, tests, built }), None),
    };
    Ok(Prepared { errors, ..prepared })
}

impl CaseRunner for SuiteRunner<'_> {
    fn run(
        &mut self,
        worker: &mut Worker,
        number: usize,
        conditions: Conditions,
    ) -> Result<Judged> {
        if let Some(refusal) = &self.suite.must_not_compile {
            return Ok(self.judge_refusal(refusal));
        }
        let name = &self.tests[number].name;
        let Some(process) = self.built.process() else { return Ok(self.not_compiled(name, None)) };
        // A doctest must compile whole, even what it never runs.
        if self.suite.doctests.is_some()
            && let Some(error) = self.build().errors.iter().find(|error| error.is_in_course_code)
        {
            return Ok(self.not_compiled(name, Some(error)));
        }
        let full_name = format!("{}{name}", self.build().prefix);
        let result = process.run_test(worker, &full_name, None, conditions)?;
        let (verdict, details) = match result.status {
            TestStatus::Absent => return Ok(self.not_compiled(name, None)),
            TestStatus::SetAside(error) => {
                return Ok(self.not_compiled(name, self.build().errors.get(error)));
            }
            _ => self.judge(name, &result, conditions.limits),
        };
        let ProgramOutcome { cpu, used_hash_seed, .. } = result.outcome;
        Ok(Judged { verdict, details, cpu, used_hash_seed, note: None })
    }
}

impl SuiteRunner<'_> {
    fn build(&self) -> &SuiteBuild {
        &self.built.built.metadata
    }

    fn judge(&self, name: &str, result: &TestOutcome, limits: Limits) -> (Verdict, Details) {
        let (mut verdict, mut details) = result.explain(&self.build().errors, limits);
        let path_of = |panic: &Panic| join(&self.build().home, &panic.file);
        let in_suite = result
            .panic
            .as_ref()
            .and_then(|panic| Some((panic, self.suite_file(&path_of(panic)?)?)));
        let in_crate = if in_suite.is_none() { result.panic.as_ref() } else { None };
        // A `#[should_panic]` test is not passed by a function that is not written yet.
        let is_unwritten = in_crate.is_some_and(|panic| unwritten_by(&panic.message).is_some());
        if verdict == Verdict::Pass && !is_unwritten {
            return (verdict, details);
        }
        details.test = self.describe_test(name);
        match (result.status, in_suite, in_crate) {
            (TestStatus::Failed, Some((panic, file)), _) if result.note.is_none() => {
                verdict = Verdict::Wrong;
                let source = self.source_from(&file, panic.line);
                details.test = Some(describe_line(&file, panic.line, &source));
                assertion::describe(&panic.message, &source, &mut details);
            }
            (TestStatus::Failed | TestStatus::Passed, _, Some(panic))
                if result.note.is_none() || is_unwritten =>
            {
                verdict = Verdict::Panic;
                let source =
                    self.krate.outline.submission.source_named(&self.build().home, &panic.file);
                (details.file, details.line) =
                    source.map(|(file, _)| (file.to_owned(), panic.line)).unzip();
                details.actual =
                    Some(shorten(&format!("panicked: {}", panic.message), 0, 2000).text);
                details.message = failure_messages::advice_on_panic(&panic.message);
            }
            (TestStatus::Failed, ..) => verdict = Verdict::Wrong,
            _ => {}
        }
        (verdict, details)
    }

    /// For a test that does not compile against this crate. Without an `error` of its own, the test
    /// was removed whole, and the error nearest to it is the likeliest cause.
    fn not_compiled(&self, name: &str, error: Option<&BuildError>) -> Judged {
        let place = self.place_of(name);
        let distance = |error: &&BuildError| {
            let file = error.shown.file.as_ref().and_then(|file| self.suite_file(file));
            let in_file = place.as_ref().filter(|(of_test, _)| Some(of_test) == file.as_ref());
            in_file
                .zip(error.shown.line)
                .map_or(usize::MAX, |((_, line), other)| line.abs_diff(other))
        };
        let error = error.or_else(|| self.build().errors.iter().min_by_key(distance));
        let Failure { verdict, message: why, .. } = match error {
            Some(error) => failure_messages::explain_set_aside(error, "This test"),
            None => Failure::new(
                Verdict::Missing,
                "This test was left out of the build; look for a `#[cfg(...)]`.",
            ),
        };
        let in_suite = error.filter(|error| error.is_in_course_code);
        // Submitted code never ran in such a case, so it had no say in the message.
        let note = if in_suite.is_some() { note_on_edition(&why) } else { None };
        let failing_line = in_suite.and_then(|error| {
            let (file, line) = (self.suite_file(error.shown.file.as_ref()?)?, error.shown.line?);
            Some(describe_line(&file, line, &self.source_from(&file, line)))
        });
        let test = failing_line.or_else(|| self.describe_test(name));
        Judged { note, ..Judged::new(verdict, Details { test, ..Details::saying(why) }) }
    }

    /// The file passes if the compiler refuses it, and not merely for a name that is missing.
    fn judge_refusal(&self, ExpectedRefusal { code }: &ExpectedRefusal) -> Judged {
        let errors: Vec<_> =
            self.build().errors.iter().filter(|error| error.is_in_course_code).collect();
        let is_wanted = |error: &&BuildError| match code {
            Some(_) => error.code == *code,
            None => !error.is_missing_name(),
        };
        let wanted =
            code.as_ref().map(|code| format!(" with the error {code}")).unwrap_or_default();
        let mut note = None;
        let (verdict, why) = match errors.first() {
            _ if errors.iter().any(is_wanted) => {
                return Judged { verdict: Verdict::Pass, ..Judged::default() };
            }
            Some(error) if error.is_missing_name() => {
                let why = error.as_need_of("This test");
                note = note_on_edition(&why);
                (Verdict::Missing, why)
            }
            Some(error) => {
                let why = format!(
                    "The compiler should refuse this file{wanted}, and it said instead: {}",
                    error.shown.message
                );
                (Verdict::Wrong, why)
            }
            // What the file needs may have been set aside for an error of the student's.
            None if self.built.process().is_none() || !self.build().errors.is_empty() => {
                return self.not_compiled("", None);
            }
            None => (
                Verdict::Wrong,
                format!(
                    "Your code should make the compiler refuse this file{wanted}, and it compiles."
                ),
            ),
        };
        let test = self.suite.files.as_ref().map(|files| files.root.clone());
        Judged { note, ..Judged::new(verdict, Details { test, ..Details::saying(why) }) }
    }

    /// The suite's own name for a file of the compiler's folder, if the file is the suite's.
    fn suite_file(&self, path: &str) -> Option<String> {
        let name = path_from(&self.build().suite_folder, path);
        self.suite.files.as_ref()?.files.contains_key(&name).then_some(name)
    }

    /// The text of one of the suite's files, from the start of a line.
    fn source_from(&self, file: &str, line: usize) -> String {
        let bytes = self.suite.files.as_ref().and_then(|suite| suite.files.get(file));
        let text = bytes.map(|bytes| text::decode(bytes).text).unwrap_or_default();
        text.split_inclusive('\n').skip(line.saturating_sub(1)).take(60).collect()
    }

    fn place_of(&self, name: &str) -> Option<(String, usize)> {
        with_outline(self.suite, &self.krate.outline.cfg, |outline| {
            let (file, line) = outline.place_of_test(name);
            (file.to_owned(), line)
        })
    }

    fn describe_test(&self, name: &str) -> Option<String> {
        self.place_of(name).map(|(file, line)| format!("{file}:{line}"))
    }
}

fn describe_line(file: &str, line: usize, source: &str) -> String {
    let text = shorten(source.lines().next().unwrap_or_default().trim(), 0, 200).text;
    format!("{file}:{line}  {text}")
}

/// What an error says of a suite that does not compile inside the crate because of its edition.
fn note_on_edition(message: &str) -> Option<String> {
    let editions = message.split_once(OTHER_EDITION)?.1.split_once(')')?.0;
    Some(format!("{OTHER_EDITION}{editions}"))
}
