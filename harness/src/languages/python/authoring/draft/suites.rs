//! Drafts a `[[suite]]` for each file of tests, and for the doctests that did not become cases.

use std::collections::BTreeSet;

use anyhow::Result;

use super::examples::UsableExamples;
use super::outline::Doctest;
use super::solution::{NOT_IN_STARTER, Solution};
use crate::common::path::split;
use crate::common::text::decode;
use crate::common::vocabulary::Vocabulary;
use crate::course::publish::draft::assignment::inside;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::suites::{Proposal, Suites, why_it_failed};
use crate::course::publish::draft::trial::Trial;
use crate::course::publish::tree::Tree;
use crate::languages::python::files::module_name;
use crate::languages::python::source::{Kind, code_tokens};
use crate::marking::report::{CaseReport, Verdict};

const NOT_RUN: &str = "it is skipped, or the test tool does not collect it; to count skipped tests, \
    give the suite `run_ignored = true`";

/// Gives the names that the drafted suites use.
pub fn add(
    solution: &Solution,
    examples: &UsableExamples,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<BTreeSet<String>> {
    let mut proposals = files_of_tests(solution, trial, exercises);
    proposals.extend(doctests(solution, examples, exercises));
    let mut suites = Suites::new(reaches_unwritten_code);
    for proposal in proposals {
        let measured = match proposal.measure(trial)? {
            Ok(measured) => measured,
            Err(why) => {
                exercises.leave_out(&proposal.description, &why);
                continue;
            }
        };
        let (passed, failed): (Vec<_>, Vec<_>) =
            measured.report.cases.iter().partition(|case| case.verdict == Verdict::Pass);
        let reason =
            |case: &CaseReport| (case.name.clone(), why_it_failed(case, Vocabulary::Interpreted));
        let mut reasons: Vec<_> = failed.into_iter().map(reason).collect();
        if let Some(outline) = solution.outlines.get(&proposal.description) {
            let is_run = |name: &&String| {
                measured.report.cases.iter().any(|case| case.name.split('[').next() == Some(name))
            };
            let others = outline.test_names.iter().filter(|name| !is_run(name));
            reasons.extend(others.map(|name| (name.clone(), NOT_RUN.to_owned())));
        }
        exercises.leave_out_tests(&reasons, &proposal.description);
        let cases = passed.into_iter().map(|case| case.name.clone()).collect();
        suites.accept(trial, proposal, &measured, cases)?;
    }
    let written = suites.write(exercises);
    Ok(written.iter().flat_map(|(proposal, _)| names_used_by(solution, proposal)).collect())
}

/// The names that a suite may take from the work. Its own variables are not among them.
fn names_used_by(solution: &Solution, proposal: &Proposal) -> BTreeSet<String> {
    let examples = &proposal.code;
    let assigned: Vec<&str> =
        examples.lines().filter_map(|line| Some(line.split_once(" = ")?.0.trim())).collect();
    let tokens = code_tokens(examples).into_iter();
    let used = tokens.filter(|token| token.kind == Kind::Name && !assigned.contains(&token.text));
    let mut names: BTreeSet<String> = used.map(|token| token.text.to_owned()).collect();
    if let Some(outline) = solution.outlines.get(&proposal.description) {
        names.extend(outline.outside_names.clone());
    }
    names
}

/// Whether a case fails for want of code, and not for a wrong answer. A body of `pass` does give an
/// answer, `None`, and the tests that expect that one catch wrong work.
fn reaches_unwritten_code(case: &CaseReport) -> bool {
    let actual = case.details.actual.as_deref().unwrap_or_default();
    matches!(case.verdict, Verdict::Missing | Verdict::Signature | Verdict::CompileError)
        || actual.starts_with("raised NotImplementedError")
}

fn files_of_tests(solution: &Solution, trial: &Trial, exercises: &mut Exercises) -> Vec<Proposal> {
    let assignment = solution.assignment;
    let mut proposals = Vec::new();
    for (file, bytes) in assignment.solution.files() {
        if !assignment.covers(file) {
            continue;
        }
        let code = example_lines(&decode(bytes).text);
        let has_tests = match solution.outlines.get(file) {
            None => file.ends_with(".txt") && !code.is_empty(),
            Some(_) if !solution.is_for_testing(file) => false,
            Some(outline) if !outline.tests.is_empty() || !outline.doctests.is_empty() => true,
            Some(outline) => {
                if let Some(error) = outline.errors.first() {
                    exercises.leave_out(file, &format!("it does not parse: {error}"));
                } else if outline.has_assertions || outline.script.is_some() {
                    exercises.leave_out(file, "its checks are in no `test*` function");
                }
                false
            }
        };
        if !has_tests {
            continue;
        }
        proposals.push(Proposal {
            name: stem_of(file).to_owned(),
            description: file.to_owned(),
            path: inside(&assignment.reference_path, file),
            trial_path: inside(&trial.reference_path, file),
            is_hidden: assignment.withholds(file),
            code,
            ..Proposal::default()
        });
    }
    proposals
}

/// The starter's doctests are marked where they stand. One that only the solution has is copied
/// beside the spec, since its own file holds the answers.
fn doctests(
    solution: &Solution,
    examples: &UsableExamples,
    exercises: &mut Exercises,
) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    for (file, outline) in solution.work() {
        let is_no_case = |doctest: &&Doctest| !examples.contains_key(&(file, &doctest.name));
        let shown = solution.in_starter(file).map_or(&[][..], |starter| &starter.doctests);
        let wanted: Vec<&Doctest> = shown.iter().filter(is_no_case).collect();
        let path = solution.name_in_spec(file);
        if !wanted.is_empty() {
            let mut proposal = Proposal {
                name: format!("{}_doctests", stem_of(file)),
                description: format!("the starter's {file}"),
                path: path.to_owned(),
                trial_path: path.to_owned(),
                has_doctests: true,
                code: wanted.iter().map(|doctest| example_lines(&doctest.text)).collect(),
                ..Proposal::default()
            };
            if wanted.len() < shown.len() {
                proposal.only = wanted.iter().map(|doctest| full_name(file, doctest)).collect();
            }
            proposals.push(proposal);
        }
        for doctest in outline.doctests.iter().filter(is_no_case) {
            let code = example_lines(&doctest.text);
            if shown.iter().any(|other| example_lines(&other.text) == code) {
                continue;
            }
            let name = full_name(file, doctest);
            let description = format!("the doctest of `{name}`");
            let item = doctest.name.rsplit('.').next().unwrap_or_default();
            if !item.is_empty() && !solution.starter_has(file, item) {
                exercises.leave_out(&description, NOT_IN_STARTER);
                continue;
            }
            let module = module_name(&path.replace(".ipynb", ".py"));
            let copy = format!("suites/{}.{}.txt", module, doctest.name).replace("..", ".");
            let mut files = Tree::default();
            files
                .add(&copy, format!(">>> from {module} import *\n\n{}\n", doctest.text.trim_end()));
            proposals.push(Proposal {
                name,
                description,
                path: copy.clone(),
                trial_path: copy,
                is_hidden: solution.assignment.starter.is_some(),
                code,
                files,
                ..Proposal::default()
            });
        }
    }
    proposals
}

/// What `doctest` calls it.
fn full_name(file: &str, doctest: &Doctest) -> String {
    format!("{}.{}", stem_of(file), doctest.name).trim_end_matches('.').to_owned()
}

/// The code of a doctest's examples.
fn example_lines(text: &str) -> String {
    let lines = text.lines().filter_map(|line| line.trim_start().strip_prefix(">>>"));
    lines.map(|line| format!("{line}\n")).collect()
}

fn stem_of(file: &str) -> &str {
    let name = split(file).1;
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}
