//! Marks the starter, to find the exercises that are solved in it already.

use anyhow::Result;

use super::{Assignment, is_given};
use crate::common::parallel;
use crate::course::publish::secrets::finding::{Finding, Severity};
use crate::marking::language::Project;
use crate::marking::report::{FunctionReport, Report, Verdict};
use crate::spec::{Exercise, ExerciseKind, Spec};

pub fn findings(assignment: &Assignment) -> Result<Vec<Finding>> {
    let Assignment { marker, starter, .. } = assignment;
    if marker.spec().starter.is_none() || marker.spec().exercises.is_empty() {
        return Ok(Vec::new());
    }
    let (starter, context) = (starter.to_submission(marker.spec().syntax), &marker.context);
    let report = marker.mark(&Ok(starter.clone()), parallel::processors())?;
    let mut findings = Vec::new();
    for part in context.interface.parts() {
        if let Ok(project) = context.backend.load(&starter, part) {
            findings.extend(in_project(marker.spec(), &report, &project));
        }
    }
    Ok(findings)
}

fn in_project(spec: &Spec, report: &Report, project: &Project) -> Vec<Finding> {
    let mut marked: Vec<(&Exercise, &FunctionReport)> =
        spec.exercises.iter().zip(&report.functions).collect();
    marked.retain(|(exercise, _)| exercise.settings.package == project.interface.member);
    // Up to half of a file's exercises may be worked examples.
    let is_mostly_solved = |file: &str| {
        let mut in_file = marked.clone();
        in_file.retain(|(exercise, result)| {
            is_named_by_the_spec(exercise)
                && result.file.as_deref().unwrap_or(&project.main_file) == file
        });
        2 * in_file.iter().filter(|(_, result)| passes(result)).count() > in_file.len()
    };
    let is_placeholder = |exercise: &Exercise| {
        let function = exercise.as_function();
        function.is_some_and(|function| project.code.ignores_arguments(function.callable.export))
    };
    let mut findings = Vec::new();
    for (exercise, result) in marked.iter().filter(|(_, result)| passes(result)) {
        let (name, file) = (&exercise.name, result.file.as_deref().unwrap_or(&project.main_file));

        let is_named = is_named_by_the_spec(exercise);
        if is_named && is_given(spec, file) {
            continue;
        }
        let (message, severity) = if report.passed {
            (format!("{file} passes every case, so it is a solution"), Severity::Leak)
        } else if exercise.settings.points == 0.0 {
            continue;
        } else if is_named && is_mostly_solved(file) && !is_placeholder(exercise) {
            (format!("{file} has `{name}` solved: it passes every case"), Severity::Leak)
        } else if is_excused_from_tests(spec, exercise) && !is_placeholder(exercise) {
            continue;
        } else {
            // These cases may also be of code that is given, or so few that a stub passes them.
            (format!("the starter already passes every case of `{name}`"), Severity::Doubt)
        };
        findings.push(Finding { file: file.to_owned(), message, severity });
    }
    findings
}

fn passes(result: &FunctionReport) -> bool {
    !result.cases.is_empty() && result.cases.iter().all(|case| case.verdict == Verdict::Pass)
}

/// Where students must test what they write, `tests = false` shows that a solved function is meant
/// as a worked example.
fn is_excused_from_tests(spec: &Spec, exercise: &Exercise) -> bool {
    let has_no_coverage =
        exercise.as_function().is_some_and(|function| function.coverage.is_none());
    spec.tests.is_some() && is_named_by_the_spec(exercise) && has_no_coverage
}

/// A suite, a program or a `via` may reach any code at all.
fn is_named_by_the_spec(exercise: &Exercise) -> bool {
    match &exercise.kind {
        ExerciseKind::Function(function) => function.callable.via.is_none(),
        ExerciseKind::Variable(_) | ExerciseKind::Type(_) => true,
        ExerciseKind::Program(_) | ExerciseKind::Suite(_) => false,
    }
}
