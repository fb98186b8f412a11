//! Tries a program's cases on the solution and on the starter, and writes its `[[program]]`.

mod cases;

use std::time::Duration;

use anyhow::Result;

use super::assignment::Assignment;
use super::exercises::Exercises;
use super::external_inputs::{DRAWS_RANDOM_NUMBERS, ExternalInputs};
use super::trial::{Measured, Trial, Tried};
use crate::common::text::{backticked, one_line, shorten};
use crate::common::vocabulary::Vocabulary;
use crate::marking::reference::written_by_reference;
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;
pub use cases::{ProgramCase, cases, has_example_files};

/// The limit on time is not raised once it has reached this. A program may well wait for ever for
/// input that the draft does not know of.
const MOST_TIME: Duration = Duration::from_secs(18);
const GIVE_INPUT: &str =
    "to give it input, add a `.in` file to the solution, or write a case with `stdin`";
const ADVICE: &str = "\
# A case that states nothing expects the solution's output and exit code. Add more, such as
# { args = [\"--count\", \"a.txt\"], files = { \"a.txt\" = \"...\" }, stdin = \"...\" }
";

/// A program of the solution that may become an exercise.
pub struct Program<'a> {
    pub name: String,
    /// The file in which it starts, and the command that runs it.
    pub file: &'a str,
    pub command: String,
    /// Further lines of its table.
    pub keys: String,
    pub cases: &'a [ProgramCase<'a>],
    pub inputs: ExternalInputs,
    /// Why it should not be marked, whatever a trial may show.
    pub doubt: Option<String>,
}

/// One `[[program]]` table.
struct Table<'a> {
    /// Its keys before `cases`.
    head: String,
    command: &'a str,
    cases: Vec<ProgramCase<'a>>,
    /// The cases that the solution fails, each with the reason. They are written as comments.
    failed: Vec<(ProgramCase<'a>, String)>,
}

impl Program<'_> {
    /// Adds the program with the cases that can be used. If none can, its table is a comment.
    pub fn add(&self, trial: &Trial, exercises: &mut Exercises) -> Result<()> {
        let folder = &trial.assignment.reference_path;
        let what = format!("the program {}", self.file);
        let mut table = self.table();
        let doubt = doubtful_file(trial.assignment, self.cases).or_else(|| self.doubt.clone());
        let outcome = match doubt {
            Some(why) => Err(why),
            None => table.try_out(trial, &self.inputs)?,
        };
        match outcome {
            Ok(limits) => {
                exercises.add(&self.name, &(table.to_toml(folder, &[]) + &limits));
                if self.inputs.arguments {
                    let why = "no drafted case passes any; write cases with `args`";
                    exercises.leave_out(&format!("the arguments of {what}"), why);
                }
                for (_, why) in &table.failed {
                    exercises.leave_out(&format!("a case of {what}"), why);
                }
            }
            Err(why) => {
                exercises.leave_out(&what, &why);
                let words = "Give this program cases that only a finished solution passes.";
                exercises.suggest(words, &self.table().to_toml(folder, &[]));
            }
        }
        Ok(())
    }

    /// How many of the cases the solution passes.
    pub fn count_passed(&self, trial: &Trial) -> Result<usize> {
        let text = self.table().to_toml(&trial.reference_path, &[]);
        let Ok(Measured { report, .. }) = trial.measure(&text, MOST_TIME)? else { return Ok(0) };
        Ok(report.cases.iter().filter(|case| case.verdict == Verdict::Pass).count())
    }

    fn table(&self) -> Table<'_> {
        let head = format!("[[program]]\nname = {}\n{}", quoted(&self.name), self.keys);
        Table { head, command: &self.command, cases: self.cases.to_vec(), failed: Vec::new() }
    }
}

/// Names each file of expected output, in the package at `home`, that none of the `cases` has.
pub fn leave_out_unused_outputs(
    assignment: &Assignment,
    home: &str,
    cases: &[ProgramCase],
    exercises: &mut Exercises,
) {
    for file in cases::output_files(assignment, home) {
        if !cases.iter().any(|case| case.stdout == Some(file) || case.files.contains(&file)) {
            exercises.leave_out(file, "it is not clear which run of a program should print it");
        }
    }
}

/// Why a file that the program names may be an answer, which no case must hand to a student.
fn doubtful_file(assignment: &Assignment, cases: &[ProgramCase]) -> Option<String> {
    let solution = assignment.solution.files();
    let starter = assignment.starter.as_ref().map(|starter| starter.files.files());
    cases.iter().flat_map(|case| &case.files).find_map(|&file| {
        if cases::is_output(file) {
            return Some(format!("it names {file}, so it may be meant to write that file"));
        }
        (starter.as_ref()?.get(file) != solution.get(file))
            .then(|| format!("it names {file}, which the starter lacks or has with other contents"))
    })
}

impl Table<'_> {
    /// `folder` is the solution's, and `more` is other keys for each case.
    fn to_toml(&self, folder: &str, more: &[&str]) -> String {
        let mut text = format!("{}{ADVICE}cases = [\n", self.head);
        for case in &self.cases {
            text += &format!("  {},\n", case.to_toml(folder, more));
        }
        for (case, _) in &self.failed {
            text += &format!("  # {},\n", case.to_toml(folder, more));
        }
        text + "]\n"
    }

    /// Sets aside each case that the solution fails, and gives the lines that set the limits.
    fn try_out(&mut self, trial: &Trial, inputs: &ExternalInputs) -> Tried<String> {
        let limits = loop {
            // Any other exit code may only mean that the case lacks an argument or a file.
            let strict = self.to_toml(&trial.reference_path, &["exit = 0"]);
            let Measured { report, limits } = match trial.measure(&strict, MOST_TIME)? {
                Ok(measured) => measured,
                Err(why) => return Ok(Err(why)),
            };
            if report.passed() {
                break limits;
            }
            for (case, result) in std::mem::take(&mut self.cases).into_iter().zip(&report.cases) {
                match why_failed(self.command, &case, result, trial.assignment.syntax.vocabulary())
                {
                    Some(why) => self.failed.push((case, why)),
                    None => self.cases.push(case),
                }
            }
            if self.cases.is_empty() {
                let (case, why) = self.failed.remove(0);
                let lacks_input = inputs.stdin && case.stdin.is_none();
                return Ok(Err(if lacks_input { format!("{why}; {GIVE_INPUT}") } else { why }));
            }
        };
        if self.prints_nothing(trial)? {
            return Ok(Err("it prints nothing, so an empty `main` would pass".to_owned()));
        }
        let table = self.to_toml(&trial.reference_path, &[]) + &limits;
        if let Some(why) = unchecked_files(&table, trial)? {
            return Ok(Err(why));
        }
        if let Some(why) = self.cases.iter().find_map(|case| missing_input(case, inputs)) {
            return Ok(Err(format!("{why}, so its output may only say that this is missing")));
        }
        if inputs.random {
            return Ok(Err(DRAWS_RANDOM_NUMBERS.to_owned()));
        }
        if trial.starter_passes(&table)? {
            let why = "the starter already passes the cases that could be drafted";
            return Ok(Err(why.to_owned()));
        }
        Ok(trial.verify(&table)?.map(|()| limits))
    }

    fn prints_nothing(&self, trial: &Trial) -> Result<bool> {
        if self.cases.iter().any(|case| case.stdout.is_some()) {
            return Ok(false);
        }
        let silent = self.to_toml(&trial.reference_path, &["stdout = ''"]);
        Ok(trial.measure(&silent, MOST_TIME)?.is_ok_and(|measured| measured.report.passed()))
    }
}

/// What the program reads and the case lacks. A file of expected output shows that it is not
/// needed.
fn missing_input(case: &ProgramCase, inputs: &ExternalInputs) -> Option<&'static str> {
    if case.stdout.is_some() {
        None
    } else if inputs.files && case.files.is_empty() {
        Some("it opens a file that no case gives it")
    } else if inputs.stdin && case.stdin.is_none() {
        Some("it reads standard input that no `.in` file gives it")
    } else if inputs.arguments && case.stdin.is_none() && case.files.is_empty() {
        Some("it reads an argument that no case gives it")
    } else {
        None
    }
}

/// A file that the solution writes may be the answer, or only a log. No drafted case checks it.
fn unchecked_files(table: &str, trial: &Trial) -> Result<Option<String>> {
    Ok(match trial.with_marker(table, |marker| written_by_reference(&marker.reference))? {
        Ok(Ok(names)) if names.is_empty() => None,
        Ok(Ok(names)) => Some(format!(
            "it writes {}, which no drafted case would check; if that is part of the work, give \
             each case `writes` and `stdout`",
            shorten(&one_line(&backticked(&names, "and")), 0, 200).text
        )),
        Ok(Err(why)) => Some(format!("the folder that it leaves cannot be checked: {why}")),
        Err(why) => Some(why),
    })
}

fn why_failed(
    command: &str,
    case: &ProgramCase,
    result: &CaseReport,
    vocabulary: Vocabulary,
) -> Option<String> {
    let details = &result.details;
    let command = match case.stdin {
        Some(file) => format!("`{command} < {file}`"),
        None => format!("`{}`", details.call.as_deref().unwrap_or(&result.name)),
    };
    Some(match (result.verdict, case.stdout, &details.actual) {
        (Verdict::Pass, ..) => return None,
        (Verdict::Wrong, Some(file), Some(_)) => {
            format!("the solution disagrees with {file} on {command}")
        }
        (Verdict::Wrong, ..) => format!("{command} ends with another exit code than 0"),
        (Verdict::Panic, _, Some(panic)) => {
            format!("{command} {}", shorten(&one_line(panic), 0, 200).text)
        }
        (verdict, ..) => {
            format!("{command} gets the verdict \"{}\"", verdict.words(vocabulary))
        }
    })
}
