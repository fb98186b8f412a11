//! Tries each proposal as a suite on the solution and on the starter, and writes the tables.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use anyhow::Result;

use super::cargo_tests::TestId;
use super::proposal::{
    Proposal, WantedTest, documented_item, reaches_unwritten_code, why_it_failed,
};
use crate::common::text::count;
use crate::course::publish::specs::writer::string_list;
use crate::languages::rust::authoring::draft::exercises::{Exercises, comment};
use crate::languages::rust::authoring::draft::trial::{Measured, Trial};
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;

/// The limit on time is not raised once it has reached this.
const MOST_TIME: Duration = Duration::from_secs(400);
const EXTRA_CREDIT: &str =
    "# A plain `cargo test` does not run these tests.\nextra_credit = true\n";
const NOT_COPIED: &str = "it cannot be copied out; move it into a `#[cfg(test)]` module";

/// A proposal of which the solution passes some tests.
struct Accepted {
    proposal: Proposal,
    cases: Vec<String>,
    /// Whether the file has other tests, so that the table must list these.
    is_partial: bool,
    /// The cases that the starter passes.
    free: Vec<String>,
}

/// The suites of one package, until all have been tried.
pub struct Selection<'a> {
    pub trial: &'a Trial<'a>,
    pub exercises: &'a mut Exercises,
    /// The features that the next proposals need.
    pub features: Vec<String>,
    accepted: Vec<Accepted>,
    tried: HashSet<TestId>,
    /// The place from which each test is marked.
    marked_from: HashMap<TestId, String>,
    /// Whether the starter fails some test with a wrong answer, and not for want of code.
    starter_gives_answers: bool,
}

impl<'a> Selection<'a> {
    pub fn new(trial: &'a Trial, exercises: &'a mut Exercises) -> Self {
        Selection {
            trial,
            exercises,
            features: Vec::new(),
            accepted: Vec::new(),
            tried: HashSet::new(),
            marked_from: HashMap::new(),
            starter_gives_answers: false,
        }
    }

    pub fn has_tried(&self, test: &WantedTest) -> bool {
        self.tried.contains(&test.identity)
    }

    pub fn has_integration_tests(&self) -> bool {
        self.accepted.iter().any(|suite| suite.proposal.files.0.is_empty())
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
    pub fn try_out(&mut self, mut proposal: Proposal) -> Result<()> {
        let place = proposal.description.clone();
        let runs_ignored = proposal.ask_about_ignored(self.trial.assignment.was_separated());
        let mut reasons = Vec::new();
        proposal.tests.retain(|test| {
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
        if proposal.tests.is_empty() && !proposal.has_doctests {
            return Ok(());
        }

        // The tests that need no feature are in another suite, and need not be run again.
        let mut list = String::new();
        if !self.features.is_empty() {
            let features: Vec<String> = self.features.iter().map(|name| quoted(name)).collect();
            proposal.name += &format!(" with {}", self.features.join(" and "));
            proposal.keys += &format!("features = [{}]\n", features.join(", "));
            proposal.keys += EXTRA_CREDIT;
            if !proposal.has_doctests {
                list = string_list("cases", proposal.tests.iter().map(|test| &test.case));
            }
        }
        self.trial.write_all(&proposal.files)?;
        // The starter has the doctests, and decides which data files are the student's work.
        let top = &self.trial.starter_key;
        let table = format!("{top}{}{list}", proposal.table(&proposal.name, &proposal.trial_path));
        let Measured { report, limits } = match self.trial.measure(&table, MOST_TIME)? {
            Ok(measured) => measured,
            Err(why) => {
                if why.contains("has no test to run") {
                    self.leave_out_all(&proposal.tests, &place, NOT_COPIED);
                } else if proposal.has_doctests {
                    self.exercises.leave_out(&format!("the doctests of {place}"), &why);
                } else {
                    self.leave_out_all(&proposal.tests, &place, &why);
                }
                return Ok(());
            }
        };
        let cases = self.passed_cases(&proposal, &report.cases);
        if cases.is_empty() {
            return Ok(());
        }
        let of_starter = self.trial.mark_starter(&(table + &limits))?.unwrap_or_default();
        let of_starter = of_starter.cases().filter(|case| cases.contains(&case.name));
        let (free, failed): (Vec<_>, Vec<_>) =
            of_starter.partition(|case| case.verdict == Verdict::Pass);
        self.starter_gives_answers |= !failed.into_iter().all(reaches_unwritten_code);
        let free = free.into_iter().map(|case| case.name.clone()).collect();
        let is_partial = cases.len() < report.cases.len() || !list.is_empty();
        proposal.keys += &limits;
        self.accepted.push(Accepted { proposal, cases, is_partial, free });
        Ok(())
    }

    /// The proposal's tests that the solution passes. Each other one is named, with its reason.
    fn passed_cases(&mut self, proposal: &Proposal, results: &[CaseReport]) -> Vec<String> {
        let place = &proposal.description;
        let mut tests: Vec<(&String, TestId)> =
            proposal.tests.iter().map(|test| (&test.case, test.identity.clone())).collect();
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
                Some(case) => why_it_failed(case),
                None => NOT_COPIED.to_owned(),
            };
            reasons.push((name.clone(), why));
        }
        self.exercises.leave_out_tests(&reasons, place);
        passed
    }

    /// Adds the tables to the draft. A test that a starter of stubs passes gives points for
    /// nothing. If the starter gives answers, such as `false` to everything, the same test catches
    /// wrong work.
    pub fn write(self) {
        let exercises = self.exercises;
        for Accepted { proposal, mut cases, mut is_partial, free } in self.accepted {
            let mut remark = String::new();
            if self.starter_gives_answers && !free.is_empty() {
                remark = comment(&format!("The starter passes {}.", count(free.len(), "test")));
            } else if !free.is_empty() {
                let why =
                    |name: &String| (name.clone(), "the starter passes it already".to_owned());
                let reasons: Vec<_> = free.iter().map(why).collect();
                exercises.leave_out_tests(&reasons, &proposal.description);
                cases.retain(|case| !free.contains(case));
                is_partial = true;
            }
            if cases.is_empty() {
                continue;
            }
            let name = exercises.unused_name(&proposal.name, "suite");
            let mut text = proposal.table(&name, &proposal.path);
            text += &format!("{remark}points = {}\n", cases.len());
            if is_partial {
                text += "# Only these tests are marked.\n";
                text += &string_list("cases", &cases);
            }
            exercises.add(&name, &text);
            exercises.suite_code += &format!("{}\n", proposal.code);
            if proposal.has_doctests {
                exercises.suite_code.extend(cases.iter().map(|name| documented_item(name)));
            }
            exercises.files.0.extend(proposal.files.0);
        }
    }
}
