//! The Run button: every test against the student's own functions, and words for each failure.

use anyhow::{Result, bail};

use crate::common::input_error::InputError;
use crate::common::text::place;
use crate::interface::CompileError;
use crate::marking::cases::TimeLimit;
use crate::marking::context::{HandedIn, MarkingContext};
use crate::marking::language::{Project, Purpose, Test, TestStatus};
use crate::marking::report::{Finding, TestReport, TestRun, Verdict};
use crate::marking::sandbox_messages::add_refusal;

pub struct RunOptions {
    /// A part of the name of each test to run or, with `is_exact`, the whole name.
    pub filter: Option<String>,
    pub is_exact: bool,
    pub shows_output: bool,
}

/// Runs the tests of each project that the spec marks.
pub fn run(
    context: &MarkingContext,
    handed_in: &HandedIn,
    options: &RunOptions,
) -> Result<TestRun> {
    let mut run = TestRun::new(&context.spec.title);
    for part in context.interface.parts() {
        match context.load(handed_in, part) {
            Ok(project) => add_tests_of(context, &project, options, &mut run)?,
            Err(refusal) => CompileError::add_new(
                &mut run.compile_errors,
                [CompileError::unplaced(refusal.to_string())],
            ),
        }
    }
    let is_empty = run.tests.is_empty() && run.ignored == 0 && run.compile_errors.is_empty();
    if is_empty && let Some(filter) = &options.filter {
        let project = context.spec.syntax.names().project;
        let message =
            format_args!("`{filter}` matches no test's name, and no {project} with a spec");
        bail!(InputError::new(message, "leave it out to run every test and see their names"));
    }
    run.passed =
        run.compile_errors.is_empty() && run.tests.iter().all(|test| test.verdict == Verdict::Pass);
    Ok(run)
}

fn add_tests_of(
    context: &MarkingContext,
    project: &Project,
    options: &RunOptions,
    run: &mut TestRun,
) -> Result<()> {
    let mut set = project.code.own_tests(Purpose::Run)?;
    let review = set.review();
    run.compile_errors.extend(review.compile_errors);
    if run.notes.is_empty() {
        run.notes = project.submission.notes.clone();
    }
    run.notes.extend(review.notes);
    for finding in review.advice {
        let Finding { message, file, line, why, .. } = finding;
        run.notes.push(format!("{message} ({}). {why}", place(&file, line)));
    }

    let mut tests = set.tests();
    if let Some(filter) = &options.filter {
        let before = tests.len();
        tests
            .retain(|test| test.name == *filter || !options.is_exact && test.name.contains(filter));
        run.filtered_out += before - tests.len();
    }
    let mut time_limit = TimeLimit::new(context.spec.limits);
    for test in tests {
        if test.is_ignored {
            run.ignored += 1;
            continue;
        }
        let limits = time_limit.next(|| Ok(None))?;
        let mut output = String::new();
        let (verdict, details) = match test.settled.clone() {
            Some(settled) => settled,
            None => {
                let mut result = set.run(&test, None, limits)?;
                time_limit.count(result.is_timeout());
                if result.status == TestStatus::Failed && set.can_follow_others(&test) {
                    let later = Test { follows_others: true, ..test.clone() };
                    let again = set.run(&later, None, limits)?;
                    if again.status == TestStatus::Passed {
                        result = again;
                    }
                }
                if result.was_skipped {
                    run.ignored += 1;
                    continue;
                }
                add_refusal(context.toolchain.failure_signs(), &mut result.details);
                if options.shows_output {
                    output = result.output;
                    result.details.stdout = None;
                    result.details.stderr = None;
                }
                (result.verdict, result.details)
            }
        };
        let Test { name, file, line, .. } = test;
        run.tests.push(TestReport { name, file, line, verdict, details, output });
    }
    Ok(())
}
