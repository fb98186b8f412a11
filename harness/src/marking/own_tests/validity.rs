//! The share for having tests of which none is wrong.
//!
//! Nothing that a test printed or said in a replay is shown, since that could hold the reference's
//! answer.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use super::oracle::Solution;
use super::replay::Replayed;
use crate::common::text::backticked;
use crate::marking::cases::Marker;
use crate::marking::language::{Cause, OwnTests, Project, Purpose, Test, TestStatus};
use crate::marking::report::{Finding, SectionScore};
use crate::marking::sandbox_messages::refusal_shown_by;
use crate::spec::ExerciseKind;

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

/// `faults` are those that were found without running a test.
pub fn score(
    marker: &Marker,
    project: &Project,
    set: &dyn OwnTests,
    mut faults: Vec<Finding>,
    all: &[Replayed],
    score: &mut SectionScore,
) -> Result<()> {
    let spec = marker.spec();
    let settings = spec.tests.clone().unwrap_or_default();
    let of_types: Vec<&Test> =
        all.iter().map(|replayed| &replayed.test).filter(|test| test.uses_assigned_type).collect();
    let mut on_reference = HashMap::new();
    if !of_types.is_empty()
        && marker.reference.exists()
        && let Ok(reference) = marker.reference.handed_in()?
    {
        on_reference = set.run_on_reference(reference, &of_types)?;
    }
    let is_any_disputed = on_reference.values().any(|has_passed| !has_passed);
    let are_types_right = is_any_disputed && are_types_right(marker, project)?;
    let mut advice = Vec::new();
    let mut unjudged: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for replayed @ Replayed { test, result, .. } in all {
        let has_passed = result.status == TestStatus::Passed;
        let is_reported_elsewhere =
            matches!(result.cause, Some(Cause::TestDoesNotCompile | Cause::ImportFailed));
        let judgement = if is_reported_elsewhere {
            Judgement::Fine
        } else if !marker.reference.exists() {
            if has_passed { Judgement::Fine } else { Judgement::Failing }
        } else if !has_passed
            // A compiler's error may quote a refusal too.
            && !matches!(result.status, TestStatus::SetAside(_))
            && refusal_shown_by(marker.context.toolchain.failure_signs(), &result.details).is_some()
        {
            Judgement::Unjudged("does something that the sandbox refuses")
        } else if test.uses_assigned_type {
            judge_test_of_type(on_reference.get(&test.number).copied(), has_passed, are_types_right)
        } else {
            match judge_replay(replayed) {
                Judgement::Wrong(_)
                    if replayed.always_fails
                        && passes_without_stand_ins(marker, project, test)? =>
                {
                    Judgement::Unjudged("fails only while its calls are recorded")
                }
                judgement => judgement,
            }
        };
        let finding = |rule, problem: &str, why| {
            let finding = Finding::new(rule, format!("`{}` {problem}", test.name), why);
            finding.at(project.submission, &test.file, test.line)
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

    let has_made_a_call = |Replayed { result, .. }: &Replayed| {
        !result.calls.is_empty() || !result.bypassed.is_empty()
    };
    let has_functions = spec.functions().any(|function| function.callable.via.is_none());
    let tests_the_assignment = !of_types.is_empty()
        || all.iter().any(has_made_a_call)
        || (!has_functions && spec.types().next().is_none() && !all.is_empty());
    if faults.is_empty() && !tests_the_assignment {
        let kind = if settings.doctests { "doctest" } else { "test" };
        let message =
            format!("no {kind} of yours calls any of the assignment's functions or types");
        faults.push(Finding {
            file: project.main_file.clone(),
            ..Finding::new("no-tests", message, WHY_TEST)
        });
    }
    score.all_or_nothing(faults);
    score.advise(advice);
    Ok(())
}

fn judge_replay(Replayed { solution, result, .. }: &Replayed) -> Judgement {
    Judgement::Unjudged(match result.status {
        TestStatus::Passed if *solution != Solution::OwnFunctions => return Judgement::Fine,
        TestStatus::Passed => "passes only with the very values that your own functions return",
        TestStatus::Failed if result.cause == Some(Cause::TestIsUnwritten) => {
            return Judgement::Wrong("is not written yet");
        }
        TestStatus::Failed if !result.bypassed.is_empty() => {
            "fails after a call that only your own function could answer"
        }
        TestStatus::Failed if result.calls.is_empty() => {
            "fails before it has called any of the assignment's functions"
        }
        TestStatus::Failed if result.cause.is_none() => return Judgement::Wrong(WRONG),
        TestStatus::Failed | TestStatus::SetAside(_) => "needs a helper that does not work yet",
        TestStatus::Unanswered => "makes other calls on each run, or calls that take too long",
        _ if result.is_timeout() => "does not finish within its time limit",
        _ => "crashes or exits before its end",
    })
}

/// A test can see the stand-ins, in its own source or in a backtrace.
fn passes_without_stand_ins(marker: &Marker, project: &Project, test: &Test) -> Result<bool> {
    let mut plain = project.code.own_tests(Purpose::Record(&[]))?;
    let is_same = |other: &Test| {
        other.file == test.file && other.name == test.name && other.settled.is_none()
    };
    let Some(same) = plain.tests().into_iter().find(is_same) else { return Ok(false) };
    Ok(plain.run(&same, None, marker.spec().limits)?.status == TestStatus::Passed)
}

fn judge_test_of_type(
    on_reference: Option<bool>,
    has_passed: bool,
    are_types_right: bool,
) -> Judgement {
    match on_reference {
        Some(false) if has_passed && are_types_right => {
            Judgement::Unjudged("passes with one correct solution and fails with another")
        }
        Some(false) => Judgement::Wrong(WRONG),
        Some(true) if has_passed => Judgement::Fine,
        Some(true) => Judgement::Failing,
        None => Judgement::Unjudged("does not build or does not finish with the course's types"),
    }
}

/// Whether the student's types pass every case but the secret ones, of which nothing may show.
fn are_types_right(marker: &Marker, project: &Project) -> Result<bool> {
    let report = marker.mark_project(project, 1)?.for_student();
    let mut marked = marker.spec().exercises.iter().zip(&report.functions);
    Ok(marked
        .all(|(exercise, marks)| marks.passed() || !matches!(exercise.kind, ExerciseKind::Type(_))))
}
