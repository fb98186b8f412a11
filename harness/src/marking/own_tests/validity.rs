//! The share for having tests of which none is wrong.
//!
//! Nothing that a test printed or said in a replay is shown, since that could hold the reference's
//! answer.

use std::collections::BTreeMap;

use anyhow::Result;

use super::oracle::Solution;
use super::replay::Replayed;
use super::test_set::{Test, TestSet};
use super::type_users::TypeUsers;
use super::{findings, transplant};
use crate::common::text::backticked;
use crate::marking::cases::{Marker, TestStatus, refusal_in};
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::TestExecutables;
use crate::rust::source::unwritten_by;
use crate::rust::submission::Crate;
use crate::spec::{ExerciseKind, Limits, Tests};

const WRONG: &str = "fails against a correct solution, so the test itself is wrong";
const FAILING: &str = "fails, so its calls after that point are not counted";

const WHY_VALID: &str = "A test that expects the wrong answer would make you break correct code.";
const WHY_FAILING: &str = "Either the test or the function is wrong; `marksheet run` shows more.";
const WHY_UNJUDGED: &str = "A test must run to its end to catch a bug. Try it in `marksheet run`.";
const WHY_TEST: &str =
    "Write a test that calls what the assignment asks for, and checks the answer.";

/// Each text says what the test does, and follows its name.
enum Judgement {
    Fine,
    Wrong(&'static str),
    /// It fails on the student's own code, which may be at fault.
    Failing,
    Unjudged(&'static str),
}

pub fn score(
    marker: &Marker,
    settings: &Tests,
    set: &TestSet,
    all: &[Replayed],
    score: &mut SectionScore,
) -> Result<()> {
    let (spec, krate) = (marker.spec(), set.krate);
    let type_users = TypeUsers::of(krate, spec);
    let of_types: Vec<&Test> =
        all.iter().map(|replayed| &replayed.test).filter(|test| type_users.cover(test)).collect();
    let on_reference = transplant::run_on_reference(marker, krate, &of_types)?;
    let is_any_disputed = on_reference.iter().any(|(_, status)| *status == TestStatus::Failed);
    let are_types_right = is_any_disputed && are_types_right(marker, krate)?;

    let mut faults = findings::not_compiling(set, spec);
    faults.extend(findings::forbidden_files(settings, krate));
    let mut advice = Vec::new();
    let mut unjudged: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for replayed @ Replayed { test, result, .. } in all {
        let has_passed = result.status == TestStatus::Passed;
        let judgement = if has_compile_error(replayed, krate) {
            Judgement::Fine
        } else if !marker.reference.exists() {
            if has_passed { Judgement::Fine } else { Judgement::Failing }
        } else if !has_passed && refusal_in(&result.explain(&[], Limits::default()).1).is_some() {
            Judgement::Unjudged("does something that the sandbox refuses")
        } else if type_users.cover(test) {
            let transplanted = on_reference.iter().find(|(other, _)| std::ptr::eq(*other, test));
            judge_test_of_type(transplanted.map(|(_, status)| *status), has_passed, are_types_right)
        } else {
            match judge_replay(replayed, krate) {
                Judgement::Wrong(_)
                    if replayed.always_fails && passes_without_stand_ins(marker, krate, test)? =>
                {
                    Judgement::Unjudged("fails only while its calls are recorded")
                }
                judgement => judgement,
            }
        };
        let finding = |rule, problem: &str, why| {
            let finding = Finding::new(rule, format!("`{}` {problem}", test.name), why);
            finding.at(krate.outline.submission, &test.file, test.line)
        };
        match judgement {
            Judgement::Fine => {}
            Judgement::Wrong(problem) => faults.push(finding("invalid-test", problem, WHY_VALID)),
            // The test may prove wrong after handing in, so its share is not shown as earned.
            Judgement::Failing if settings.withheld => {
                faults.push(finding("failing-test", FAILING, WHY_FAILING));
            }
            Judgement::Failing => advice.push(finding("failing-test", FAILING, WHY_FAILING)),
            Judgement::Unjudged(problem) => {
                unjudged.entry(problem).or_default().push(&test.name);
                if !has_passed {
                    advice.push(finding("failing-test", problem, WHY_UNJUDGED));
                }
            }
        }
    }
    score.notes.extend(unjudged.into_iter().map(|(problem, names)| {
        let names = backticked(names, "and");
        format!("a test that {problem} cannot be judged, and costs nothing: {names}")
    }));

    let has_functions = spec.functions().any(|function| function.callable.via.is_none());
    let tests_the_assignment = !of_types.is_empty()
        || all.iter().any(|it| !it.result.calls.is_empty() || !it.result.bypassed.is_empty())
        || (!has_functions && spec.types().next().is_none() && !all.is_empty());
    if faults.is_empty() && !tests_the_assignment {
        let kind = if settings.doctests { "doctest" } else { "test" };
        let message =
            format!("no {kind} of yours calls any of the assignment's functions or types");
        faults.push(Finding {
            file: krate.root.into(),
            ..Finding::new("no-tests", message, WHY_TEST)
        });
    }
    score.all_or_nothing(faults);
    score.advise(advice);
    Ok(())
}

fn judge_replay(Replayed { solution, result, .. }: &Replayed, krate: &Crate) -> Judgement {
    let unwritten = result.panic.as_ref().filter(|panic| unwritten_by(&panic.message).is_some());
    let is_stub = unwritten.is_some_and(|panic| {
        let source = krate.outline.submission.source_named(krate.home(), &panic.file);
        source.is_some_and(|(file, _)| krate.is_test_code(file, panic.line))
    });
    Judgement::Unjudged(match result.status {
        TestStatus::Passed if *solution != Solution::OwnFunctions => return Judgement::Fine,
        TestStatus::Passed => "passes only with the very values that your own functions return",
        TestStatus::Failed if is_stub => return Judgement::Wrong("is not written yet"),
        TestStatus::Failed if !result.bypassed.is_empty() => {
            "fails after a call that only your own function could answer"
        }
        TestStatus::Failed if result.calls.is_empty() => {
            "fails before it has called any of the assignment's functions"
        }
        TestStatus::Failed if unwritten.is_none() => return Judgement::Wrong(WRONG),
        TestStatus::Failed | TestStatus::SetAside(_) => "needs a helper that does not work yet",
        TestStatus::Unanswered => "makes other calls on each run, or calls that take too long",
        _ if result.is_timeout() => "does not finish within its time limit",
        _ => "crashes or exits before its end",
    })
}

/// A test can see the stand-ins, in its own source or in a backtrace.
fn passes_without_stand_ins(marker: &Marker, krate: &Crate, test: &Test) -> Result<bool> {
    let mut plain = TestSet::new(&marker.loader, krate, &TestExecutables::default())?;
    let same =
        plain.tests.iter().find(|other| (&other.file, &other.name) == (&test.file, &test.name));
    let Some(same) = same.cloned() else { return Ok(false) };
    let result = plain.run(&same, None, marker.spec().limits)?;
    Ok(result.is_some_and(|result| result.status == TestStatus::Passed))
}

fn judge_test_of_type(
    on_reference: Option<TestStatus>,
    has_passed: bool,
    are_types_right: bool,
) -> Judgement {
    match on_reference {
        Some(TestStatus::Failed) if has_passed && are_types_right => {
            Judgement::Unjudged("passes with one correct solution and fails with another")
        }
        Some(TestStatus::Failed) => Judgement::Wrong(WRONG),
        Some(_) if has_passed => Judgement::Fine,
        Some(_) => Judgement::Failing,
        None => Judgement::Unjudged("does not build or does not finish with the course's types"),
    }
}

/// Whether the student's types pass every case but the secret ones, of which nothing may show.
fn are_types_right(marker: &Marker, krate: &Crate) -> Result<bool> {
    let report = marker.mark_crate(krate, 1)?.for_student();
    let mut marked = marker.spec().exercises.iter().zip(&report.functions);
    Ok(marked
        .all(|(exercise, marks)| marks.passed() || !matches!(exercise.kind, ExerciseKind::Type(_))))
}

/// Such a test has its finding from [`findings::not_compiling`].
fn has_compile_error(Replayed { test, result, .. }: &Replayed, krate: &Crate) -> bool {
    let TestStatus::SetAside(number) = result.status else { return false };
    let error = test.executable.as_ref().and_then(|executable| executable.errors.get(number));
    error.is_some_and(|error| findings::is_in_test_code(&error.shown, krate))
}
