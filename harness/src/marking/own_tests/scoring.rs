//! What a student's tests are worth: the calls that they make, whether they are right, and the bugs
//! that they catch.
//!
//! Each test is replayed with the reference answering its calls, so none of this depends on
//! whether the student's own functions work.

use std::collections::BTreeSet;

use anyhow::Result;

use super::oracle::{self, Oracle, Version};
use super::replay::Replayer;
use super::test_set::{Test, TestSet};
use super::type_users::TypeUsers;
use super::{coverage, findings, transplant};
use crate::marking::cases::{Marker, TestResult, TestStatus};
use crate::marking::report::{Finding, SectionScore};
use crate::rust::build::{Recorded, TestExecutables};
use crate::rust::source::ast::{self, HasGenericParams};
use crate::rust::source::mentions;
use crate::rust::submission::{Crate, Found};
use crate::spec::{Function, Section, Tests};

const WHY_COVER: &str =
    "Tests should check the handout's examples, and inputs that you thought of yourself.";
const WHY_BUGS: &str =
    "Good tests fail when the code is wrong. Think of an input on which this mistake shows.";

pub fn grade(marker: &Marker, krate: &Crate) -> Result<Vec<SectionScore>> {
    let spec = marker.spec();
    let Some(settings) = &spec.tests else { return Ok(Vec::new()) };
    let versions = Vec::from_iter(spec.exercises.iter().filter_map(|exercise| {
        let function = exercise.as_function().filter(|own| own.callable.via.is_none())?;
        Some(Version { function, limits: exercise.settings.limits, bug: None })
    }));
    let recorded = versions.iter().map(|version| recorded(version.function)).collect();
    let wanted = TestExecutables { recorded, builds_every_crate: false };
    let set = TestSet::new(&marker.loader, krate, &wanted)?;
    let mut tests = set.tests.clone();
    tests.retain(|test| {
        let is_given = krate.outline.submission.given.contains(&test.file);
        !test.is_ignored && !is_given && (test.doctest.is_some() || !settings.doctests)
    });
    let has_oracle = marker.reference.exists() && !tests.is_empty();
    let oracle = has_oracle.then(|| marker.reference.worker().map(Oracle::new)).transpose()?;
    let mut replayer = Replayer { set, oracle, versions: versions.clone(), replays: 0 };
    let results = replayer.replay_all(tests)?;

    let mut scores = [Section::Tests, Section::Bugs].map(SectionScore::new);
    for version in versions {
        score_function(&mut replayer, version, &results, &mut scores)?;
    }
    let [mut for_tests, for_bugs] = scores;
    score_validity(marker, settings, &replayer, &results, &mut for_tests)?;
    Ok([for_tests].into_iter().chain(spec.asks_for(Section::Bugs).then_some(for_bugs)).collect())
}

fn recorded(function: &Function) -> Recorded {
    let positions = 0..function.callable.signature.parameters.len();
    let names_a_file = positions.map(|position| function.names_a_file(position)).collect();
    Recorded { export: function.callable.export, names_a_file }
}

/// Adds a share for the calls of one function, and one for each of its bugs.
fn score_function(
    replayer: &mut Replayer,
    version: Version,
    results: &[(Test, TestResult)],
    [for_tests, for_bugs]: &mut [SectionScore; 2],
) -> Result<()> {
    let (krate, function) = (replayer.set.krate, version.function);
    let callable = &function.callable;
    let calls = results.iter().flat_map(|(_, result)| &result.calls);
    let calls = BTreeSet::from_iter(calls.filter(|call| call.function == callable.export));
    let (file, line, is_generic) = definition(krate, function).unwrap_or((krate.root, 1, false));
    let was_bypassed = results.iter().any(|(_, result)| result.bypassed.contains(&callable.export));
    // Calls of a generic function cannot be recorded, which is no fault of the tests.
    if is_generic && calls.is_empty() && was_bypassed {
        return Ok(());
    }
    let finding = |rule, message, why| Finding {
        file: file.to_owned(),
        line,
        ..Finding::new(rule, message, why)
    };
    let calls = calls.into_iter().filter_map(|call| oracle::arguments(function, call));
    if let Some(wanted) = &function.coverage
        && let Some((done, lacking)) = coverage::assess(function, wanted, calls.collect())
    {
        let lacking = lacking.map(|lacking| finding("test-coverage", lacking, WHY_COVER));
        for_tests.share(done, Vec::from_iter(lacking));
    }
    for bug in &function.bugs {
        let is_caught = replayer.catches(Version { bug: Some(bug), ..version }, results)?;
        // A replay cannot make an error of the student's own type, so the tests never saw the bug.
        if !is_caught && was_bypassed && callable.signature.returns.has_opaque_error() {
            for_bugs.all_or_nothing(Vec::new());
            continue;
        }
        let message = format!("{}: no test catches the bug `{}`", callable.name, bug.short_name());
        for_bugs.all_or_nothing(Vec::from_iter(
            (!is_caught).then(|| finding("missed-bug", message, WHY_BUGS)),
        ));
    }
    Ok(())
}

/// Adds the share for having tests, and no wrong one.
fn score_validity(
    marker: &Marker,
    settings: &Tests,
    replayer: &Replayer,
    results: &[(Test, TestResult)],
    score: &mut SectionScore,
) -> Result<()> {
    let (spec, krate) = (marker.spec(), replayer.set.krate);
    let mut faults = findings::not_compiling(&replayer.set);
    faults.extend(findings::forbidden_files(settings, krate));
    let type_users = TypeUsers::of(krate, spec);
    let of_types =
        Vec::from_iter(results.iter().map(|(test, _)| test).filter(|test| type_users.cover(test)));
    let on_reference = transplant::run_on_reference(marker, krate, &of_types)?;
    for (test, result) in results {
        let is_failing = result.status != TestStatus::Passed;
        let with_reference =
            on_reference.iter().find(|(own, _)| (&own.file, &own.name) == (&test.file, &test.name));
        match with_reference.map(|(_, status)| *status) {
            Some(TestStatus::Failed) => faults.push(findings::wrong_on_reference(test, krate)),
            // The fault could be in the student's own code, where the reference did not answer.
            _ if is_failing
                && (replayer.oracle.is_none()
                    || !result.bypassed.is_empty()
                    || type_users.cover(test)) =>
            {
                score.advise(vec![findings::failing(test, krate)]);
            }
            // A replay has its own needs of stack and memory, so a crash does not prove a test wrong.
            _ if matches!(result.status, TestStatus::Ended(_)) && !result.is_timeout() => {
                score.advise(vec![findings::crashing(test, krate)]);
            }
            _ if is_failing => faults.extend(findings::wrong(test, result, krate)),
            _ => {}
        }
    }
    let tests_the_assignment = !of_types.is_empty()
        || results.iter().any(|(_, result)| !result.calls.is_empty())
        || (replayer.versions.is_empty() && spec.types().next().is_none() && !results.is_empty());
    score.share(f64::from(u8::from(faults.is_empty() && tests_the_assignment)), faults);
    Ok(())
}

/// A function's file and line, and whether it is generic.
fn definition<'a>(krate: &Crate<'a>, function: &Function) -> Option<(&'a str, usize, bool)> {
    let Found::Defined(module, item) = krate.find(function.callable.export) else { return None };
    let source = krate.outline.source(module.file);
    let generics =
        item.header_syntax::<ast::Fn>(source).and_then(|syntax| syntax.generic_param_list());
    let is_generic = generics.is_some_and(|own| own.type_or_const_params().next().is_some())
        || mentions(&source[item.header.clone()], "impl");
    Some((module.file, krate.outline.submission.line(module.file, item.header.start), is_generic))
}
