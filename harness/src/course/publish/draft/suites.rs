//! Tries tests as a suite on the solution and on the starter, and writes the tables.

use std::time::Duration;

use anyhow::Result;

use super::exercises::{Exercises, comment};
use super::trial::{Measured, Trial, Tried};
use crate::common::text::{count, one_line, shorten};
use crate::common::vocabulary::Vocabulary;
use crate::course::publish::specs::writer::string_list;
use crate::course::publish::tree::Tree;
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;

/// The limit on time is not raised once it has reached this.
const MOST_TIME: Duration = Duration::from_secs(400);
const HIDDEN: &str =
    "# The starter lacks these tests, or has another version of them.\nvisibility = \"hidden\"\n";

/// Tests that may become a suite.
#[derive(Default)]
pub struct Proposal {
    pub name: String,
    /// What a reason for leaving tests out calls their place.
    pub description: String,
    /// The path of their file from the draft's folder, and from the trial's.
    pub path: String,
    pub trial_path: String,
    /// Whether they are the doctests of the starter's file. Only the trial can then list them.
    pub has_doctests: bool,
    /// Further lines of the table.
    pub keys: String,
    pub is_hidden: bool,
    /// The only tests of the file to try, unless this is empty.
    pub only: Vec<String>,
    /// The source in which to look for the names that they use.
    pub code: String,
    /// The files that must be written beside the spec.
    pub files: Tree,
}

impl Proposal {
    pub fn table(&self, name: &str, path: &str) -> String {
        let key = if self.has_doctests { "doctests" } else { "file" };
        let hidden = if self.is_hidden { HIDDEN } else { "" };
        let (name, path) = (quoted(name), quoted(path));
        format!("[[suite]]\nname = {name}\n{key} = {path}\n{}{hidden}", self.keys)
    }

    /// Runs the tests on the solution.
    pub fn measure(&self, trial: &Trial) -> Tried<Measured> {
        trial.write_all(&self.files)?;
        trial.measure(&self.trial_text(trial), MOST_TIME)
    }

    fn trial_text(&self, trial: &Trial) -> String {
        // The starter has the doctests, and decides which data files are the student's work.
        let mut text = trial.starter_key.clone() + &self.table(&self.name, &self.trial_path);
        if !self.only.is_empty() {
            text += &string_list("cases", &self.only);
        }
        text
    }
}

/// A proposal of which the solution passes some tests.
struct Accepted {
    proposal: Proposal,
    cases: Vec<String>,
    /// Whether the file has other tests, so that the table must list these.
    is_partial: bool,
    /// The cases that the starter passes.
    free: Vec<String>,
}

/// The suites of a solution, until all have been tried.
pub struct Suites {
    accepted: Vec<Accepted>,
    /// Whether a case fails for want of code, and not for a wrong answer.
    reaches_unwritten_code: fn(&CaseReport) -> bool,
    /// Whether the starter fails some test in another way.
    starter_gives_answers: bool,
}

impl Suites {
    pub fn new(reaches_unwritten_code: fn(&CaseReport) -> bool) -> Suites {
        Suites { accepted: Vec::new(), reaches_unwritten_code, starter_gives_answers: false }
    }

    pub fn accepted(&self) -> impl Iterator<Item = &Proposal> {
        self.accepted.iter().map(|suite| &suite.proposal)
    }

    /// Keeps these `cases` of a proposal, which the solution passes, and tries them on the starter.
    pub fn accept(
        &mut self,
        trial: &Trial,
        mut proposal: Proposal,
        measured: &Measured,
        cases: Vec<String>,
    ) -> Result<()> {
        if cases.is_empty() {
            return Ok(());
        }
        let text = proposal.trial_text(trial) + &measured.limits;
        let of_starter = trial.mark_starter(&text)?.unwrap_or_default();
        let of_starter = of_starter.cases().filter(|case| cases.contains(&case.name));
        let (free, failed): (Vec<_>, Vec<_>) =
            of_starter.partition(|case| case.verdict == Verdict::Pass);
        self.starter_gives_answers |= !failed.into_iter().all(self.reaches_unwritten_code);
        let free = free.into_iter().map(|case| case.name.clone()).collect();
        let is_partial = cases.len() < measured.report.cases.len() || !proposal.only.is_empty();
        proposal.keys += &measured.limits;
        self.accepted.push(Accepted { proposal, cases, is_partial, free });
        Ok(())
    }

    /// Adds the tables to the draft. A test that a starter of stubs passes gives points for
    /// nothing. If the starter gives answers, such as `false` to everything, the same test catches
    /// wrong work. Gives each suite that was written, with its tests.
    pub fn write(self, exercises: &mut Exercises) -> Vec<(Proposal, Vec<String>)> {
        let mut written = Vec::new();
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
                exercises.starter_passes_a_suite = true;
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
            exercises.files.add_all("", &proposal.files);
            written.push((proposal, cases));
        }
        written
    }
}

pub fn why_it_failed(case: &CaseReport, vocabulary: Vocabulary) -> String {
    let details = &case.details;
    let said = match (&details.message, &details.expected, &details.actual) {
        (None, Some(expected), Some(actual)) => format!(": expected {expected}, got {actual}"),
        (Some(said), ..) | (None, None, Some(said)) => format!(": {}", said.trim_end_matches('.')),
        (None, _, None) => String::new(),
    };
    let said = shorten(&one_line(&said.replace('\n', ". ")), 0, 300).text;
    format!("the solution fails it ({}{said})", case.verdict.words(vocabulary))
}
