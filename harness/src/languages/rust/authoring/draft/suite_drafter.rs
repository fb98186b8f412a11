//! Tries each candidate as a suite on the solution and on the starter, and writes the tables.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use anyhow::Result;

use super::assignment::Assignment;
use super::candidate::{
    Candidate, Wanted, cases_key, documented_item, reaches_unwritten_code, why_it_failed,
};
use super::trial::{Measured, Trial};
use super::writing::{Exercises, comment};
use crate::common::text::count;
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;

/// The limit on time is not raised once it has reached this.
const MOST_TIME: Duration = Duration::from_secs(400);
const EXTRA_CREDIT: &str =
    "# A plain `cargo test` does not run these tests.\nextra_credit = true\n";
const NOT_COPIED: &str = "it cannot be copied out; move it into a `#[cfg(test)]` module";

/// A candidate of which the solution passes some tests.
struct Accepted {
    candidate: Candidate,
    cases: Vec<String>,
    /// Whether the file has other tests, so that the table must list these.
    is_partial: bool,
    /// The cases that the starter passes.
    free: Vec<String>,
}

/// The suites of one package, until all have been tried.
pub struct SuiteDrafter<'a> {
    pub assignment: &'a Assignment,
    pub trial: &'a Trial,
    pub exercises: &'a mut Exercises,
    /// The features that the next candidates need.
    pub features: Vec<String>,
    accepted: Vec<Accepted>,
    tried: HashSet<(String, String)>,
    /// The place from which each test is marked.
    marked_from: HashMap<(String, String), String>,
    starter_gives_answers: bool,
}

impl<'a> SuiteDrafter<'a> {
    pub fn new(assignment: &'a Assignment, trial: &'a Trial, exercises: &'a mut Exercises) -> Self {
        let (features, accepted, tried, marked_from, starter_gives_answers) = Default::default();
        SuiteDrafter {
            assignment,
            trial,
            exercises,
            features,
            accepted,
            tried,
            marked_from,
            starter_gives_answers,
        }
    }

    pub fn has_tried(&self, test: &Wanted) -> bool {
        self.tried.contains(&test.identity)
    }

    pub fn has_integration_tests(&self) -> bool {
        self.accepted.iter().any(|suite| suite.candidate.files.0.is_empty())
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

    pub fn leave_out_all(&mut self, tests: &[Wanted], place: &str, why: &str) {
        self.tried.extend(tests.iter().map(|test| test.identity.clone()));
        let reasons: Vec<_> = tests.iter().map(|it| (it.case.clone(), why.to_owned())).collect();
        self.exercises.leave_out_tests(&reasons, place);
    }

    /// Keeps the tests that the solution passes, and names the others.
    pub fn try_out(&mut self, mut candidate: Candidate) -> Result<()> {
        let place = candidate.description.clone();
        let runs_ignored = candidate.ask_about_ignored(self.assignment.was_separated());
        let mut reasons = Vec::new();
        candidate.tests.retain(|test| {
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
        if candidate.tests.is_empty() && !candidate.has_doctests {
            return Ok(());
        }

        // The tests that need no feature are in another suite, and need not be run again.
        let mut list = String::new();
        if !self.features.is_empty() {
            let features: Vec<String> = self.features.iter().map(|name| quoted(name)).collect();
            candidate.name += &format!(" with {}", self.features.join(" and "));
            candidate.keys += &format!("features = [{}]\n", features.join(", "));
            candidate.keys += EXTRA_CREDIT;
            if !candidate.has_doctests {
                list = cases_key(candidate.tests.iter().map(|test| &test.case));
            }
        }
        self.trial.write_all(&candidate.files)?;
        // The starter has the doctests, and decides which data files are the student's work.
        let top = &self.trial.starter_key;
        let table =
            format!("{top}{}{list}", candidate.table(&candidate.name, &candidate.trial_path));
        let Measured { report, limits } = match self.trial.measure(&table, MOST_TIME)? {
            Ok(measured) => measured,
            Err(why) if why.contains("has no test to run") => {
                self.leave_out_all(&candidate.tests, &place, NOT_COPIED);
                return Ok(());
            }
            Err(why) if candidate.has_doctests => {
                self.exercises.leave_out(&format!("the doctests of {place}"), &why);
                return Ok(());
            }
            Err(why) => {
                self.leave_out_all(&candidate.tests, &place, &why);
                return Ok(());
            }
        };
        let cases = self.passed_cases(&candidate, &report.cases);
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
        candidate.keys += &limits;
        self.accepted.push(Accepted { candidate, cases, is_partial, free });
        Ok(())
    }

    /// The candidate's tests that the solution passes. Each other one is named, with its reason.
    fn passed_cases(&mut self, candidate: &Candidate, results: &[CaseReport]) -> Vec<String> {
        let place = &candidate.description;
        let mut tests: Vec<(&String, (String, String))> =
            candidate.tests.iter().map(|test| (&test.case, test.identity.clone())).collect();
        if candidate.has_doctests {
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

    /// Adds the tables to the draft. A test that a starter of stubs passes gives points for nothing.
    /// If the starter gives answers, such as `false` to everything, the same test catches wrong work.
    pub fn write(self) {
        let exercises = self.exercises;
        for Accepted { candidate, mut cases, mut is_partial, free } in self.accepted {
            let mut remark = String::new();
            if self.starter_gives_answers && !free.is_empty() {
                remark = comment(&format!("The starter passes {}.", count(free.len(), "test")));
            } else if !free.is_empty() {
                let why =
                    |name: &String| (name.clone(), "the starter passes it already".to_owned());
                let reasons: Vec<_> = free.iter().map(why).collect();
                exercises.leave_out_tests(&reasons, &candidate.description);
                cases.retain(|case| !free.contains(case));
                is_partial = true;
            }
            if cases.is_empty() {
                continue;
            }
            let name = exercises.unused_name(&candidate.name, "suite");
            let mut text = candidate.table(&name, &candidate.path);
            text += &format!("{remark}points = {}\n", cases.len());
            if is_partial {
                text += "# Only these tests are marked.\n";
                text += &cases_key(&cases);
            }
            exercises.add(&name, &text);
            exercises.suite_code += &format!("{}\n", candidate.code);
            if candidate.has_doctests {
                exercises.suite_code.extend(cases.iter().map(|name| documented_item(name)));
            }
            exercises.files.0.extend(candidate.files.0);
        }
    }
}
