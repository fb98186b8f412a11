//! Chooses the tests of each proposal, so that none is marked twice and each other one is named.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::cargo_tests::TestId;
use super::proposal::{WantedTest, ask_about_ignored, documented_item, reaches_unwritten_code};
use crate::common::vocabulary::Vocabulary;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::suites::{Proposal, Suites, why_it_failed};
use crate::course::publish::draft::trial::Trial;
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;

const EXTRA_CREDIT: &str =
    "# A plain `cargo test` does not run these tests.\nextra_credit = true\n";
const NOT_COPIED: &str = "it cannot be copied out; move it into a `#[cfg(test)]` module";

/// The suites of one package, until all have been tried.
pub struct Selection<'a> {
    pub trial: &'a Trial<'a>,
    pub exercises: &'a mut Exercises,
    /// The features that the next proposals need.
    pub features: Vec<String>,
    suites: Suites,
    tried: HashSet<TestId>,
    /// The place from which each test is marked.
    marked_from: HashMap<TestId, String>,
}

impl<'a> Selection<'a> {
    pub fn new(trial: &'a Trial, exercises: &'a mut Exercises) -> Self {
        Selection {
            trial,
            exercises,
            features: Vec::new(),
            suites: Suites::new(reaches_unwritten_code),
            tried: HashSet::new(),
            marked_from: HashMap::new(),
        }
    }

    pub fn has_tried(&self, test: &WantedTest) -> bool {
        self.tried.contains(&test.identity)
    }

    pub fn has_integration_tests(&self) -> bool {
        self.suites.accepted().any(|proposal| proposal.files.0.is_empty())
    }

    /// A stem that no other copy of tests has, in any package.
    pub fn unused_file_stem(&mut self, name: &str) -> String {
        let mut stem = name.to_owned();
        for number in 2.. {
            if self.exercises.file_stems.insert(stem.clone()) {
                break;
            }
            stem = format!("{name}_{number}");
        }
        stem
    }

    pub fn leave_out_all(&mut self, tests: &[WantedTest], place: &str, why: &str) {
        self.tried.extend(tests.iter().map(|test| test.identity.clone()));
        let reasons: Vec<_> =
            tests.iter().map(|test| (test.case.clone(), why.to_owned())).collect();
        self.exercises.leave_out_tests(&reasons, place);
    }

    /// Keeps the tests that the solution passes, and names the others.
    pub fn try_out(&mut self, mut proposal: Proposal, mut tests: Vec<WantedTest>) -> Result<()> {
        let place = proposal.description.clone();
        let runs_ignored =
            ask_about_ignored(&mut proposal, &tests, self.trial.assignment.was_separated());
        let mut reasons = Vec::new();
        tests.retain(|test| {
            self.tried.insert(test.identity.clone());
            let why = match self.marked_from.get(&test.identity) {
                Some(first) => format!("it is marked as a part of {first} already"),
                None if test.is_ignored && !runs_ignored => "it has `#[ignore]`".to_owned(),
                None => return true,
            };
            reasons.push((test.case.clone(), why));
            false
        });
        self.exercises.leave_out_tests(&reasons, &place);
        if tests.is_empty() && !proposal.has_doctests {
            return Ok(());
        }

        // The tests that need no feature are in another suite, and need not be run again.
        if !self.features.is_empty() {
            let features: Vec<String> = self.features.iter().map(|name| quoted(name)).collect();
            proposal.name += &format!(" with {}", self.features.join(" and "));
            proposal.keys += &format!("features = [{}]\n", features.join(", "));
            proposal.keys += EXTRA_CREDIT;
            proposal.only = tests.iter().map(|test| test.case.clone()).collect();
        }
        let measured = match proposal.measure(self.trial)? {
            Ok(measured) => measured,
            Err(why) => {
                if why.contains("has no test to run") {
                    self.leave_out_all(&tests, &place, NOT_COPIED);
                } else if proposal.has_doctests {
                    self.exercises.leave_out(&format!("the doctests of {place}"), &why);
                } else {
                    self.leave_out_all(&tests, &place, &why);
                }
                return Ok(());
            }
        };
        let cases = self.passed_cases(&proposal, &tests, &measured.report.cases);
        self.suites.accept(self.trial, proposal, &measured, cases)
    }

    /// The proposal's tests that the solution passes. Each other one is named, with its reason.
    fn passed_cases(
        &mut self,
        proposal: &Proposal,
        wanted: &[WantedTest],
        results: &[CaseReport],
    ) -> Vec<String> {
        let place = &proposal.description;
        let mut tests: Vec<(&String, TestId)> =
            wanted.iter().map(|test| (&test.case, test.identity.clone())).collect();
        if proposal.has_doctests {
            let all = results.iter().map(|case| (&case.name, (place.clone(), case.name.clone())));
            tests.extend(all.filter(|(_, identity)| self.tried.insert(identity.clone())));
        }
        let (mut passed, mut reasons) = (Vec::new(), Vec::new());
        for (name, identity) in tests {
            let why = match results.iter().find(|case| case.name == *name) {
                Some(case) if case.verdict == Verdict::Pass => {
                    self.marked_from.insert(identity, place.clone());
                    passed.push(name.clone());
                    continue;
                }
                Some(case) => why_it_failed(case, Vocabulary::Compiled),
                None => NOT_COPIED.to_owned(),
            };
            reasons.push((name.clone(), why));
        }
        self.exercises.leave_out_tests(&reasons, place);
        passed
    }

    pub fn write(self) {
        for (proposal, cases) in self.suites.write(self.exercises) {
            if proposal.has_doctests {
                self.exercises.suite_code.extend(cases.iter().map(|name| documented_item(name)));
            }
        }
    }
}
