//! Drafts a `[[program]]` for each of the crate's programs.

mod cases;

use std::time::Duration;

use anyhow::Result;

use super::assignment::Assignment;
use super::assignment::external_inputs::ExternalInputs;
use super::assignment::public_items::public_items;
use super::exercises::Exercises;
use super::trial::{Measured, Trial, Tried, WRITTEN_ALREADY};
use crate::common::text::{backticked, one_line, shorten};
use crate::common::vocabulary::Vocabulary;
use crate::languages::rust::crates::{Crate, Target};
use crate::languages::rust::source::{SourceFile, tokens};
use crate::marking::reference::written_by_reference;
use crate::marking::report::{CaseReport, Verdict};
use crate::submission::Submission;
use crate::value::quoted;
use cases::ProgramCase;

/// The limit on time is not raised once it has reached this. A program may well wait for ever for
/// input that the draft does not know of.
const MOST_TIME: Duration = Duration::from_secs(18);
const ADVICE: &str = "\
# A case that states nothing expects the solution's output and exit code. Add more, such as
# { args = [\"--count\", \"a.txt\"], files = { \"a.txt\" = \"...\" }, stdin = \"...\" }
";

/// One `[[program]]` table.
struct Table<'a> {
    /// Its keys before `cases`.
    head: String,
    cases: Vec<ProgramCase<'a>>,
    /// The cases that the solution fails, each with the reason. They are written as comments.
    failed: Vec<(ProgramCase<'a>, String)>,
}

pub fn add(krate: &Crate, trial: &Trial, exercises: &mut Exercises) -> Result<()> {
    let assignment = trial.assignment;
    let programs = &krate.package.programs;
    if programs.is_empty() {
        return Ok(());
    }
    let cases = cases::cases(assignment, krate.home(), programs.len() == 1);
    let has_example_files = cases.iter().any(|case| case.stdin.is_some() || case.stdout.is_some());
    let has_other_work = !exercises.names.is_empty()
        || public_items(&krate.outline).iter().any(|public| !public.item.is_named("main"));
    for target in programs {
        let what = format!("the program {}", target.root);
        let is_given = assignment.given_files().contains(&target.root.as_str());
        if is_given && !has_example_files && !exercises.names.is_empty() {
            exercises.leave_out(&what, WRITTEN_ALREADY);
            continue;
        }
        let starter = assignment.starter.as_ref();
        if starter.is_some_and(|starter| !starter.files.sources.contains_key(&target.root)) {
            exercises.leave_out(&what, "the starter does not have it");
            continue;
        }
        let name = exercises.unused_name(&target.name, "program");
        let mut head = format!("[[program]]\nname = {}\n", quoted(&name));
        if programs.len() > 1 {
            head += &format!("bin = {}\n", quoted(&target.name));
        }
        let mut table = Table { head, cases: cases.clone(), failed: Vec::new() };
        let whole = table.to_toml(&assignment.reference_path, &[]);
        let mut doubt = doubtful_file(assignment, &cases);
        if !is_given && !has_example_files {
            doubt = doubt.or_else(|| sign_of_demo(assignment, target, has_other_work));
        }
        let outlines = [&krate.outline_with_tests(&target.root), &krate.outline];
        let main = Main::of(&assignment.solution, target).map_or("", |main| main.body);
        let inputs = ExternalInputs::of(main, &outlines);
        let outcome = match doubt {
            Some(why) => Err(why),
            None => table.try_out(trial, &inputs)?,
        };
        match outcome {
            Ok(limits) => {
                exercises.add(&name, &(table.to_toml(&assignment.reference_path, &[]) + &limits));
                for (_, why) in &table.failed {
                    exercises.leave_out(&format!("a case of {what}"), why);
                }
            }
            Err(why) => {
                exercises.leave_out(&what, &why);
                let words = "Give this program cases that only a finished solution passes.";
                exercises.suggest(words, &whole);
            }
        }
    }
    for file in cases::output_files(assignment, krate.home()) {
        if !cases.iter().any(|case| case.stdout == Some(file) || case.files.contains(&file)) {
            exercises.leave_out(file, "it is not clear which run of a program should print it");
        }
    }
    Ok(())
}

/// Why a `main` that is run with no input may only try the other code out. A student may then
/// change it freely.
fn sign_of_demo(assignment: &Assignment, target: &Target, has_other_work: bool) -> Option<String> {
    let solutions = Main::of(&assignment.solution, target).map(|main| main.words());
    let starters = assignment.starter.as_ref().and_then(|starter| Main::of(&starter.files, target));
    let why = match starters {
        Some(main) if main.is_unwritten => return None,
        Some(main) if Some(main.words()) == solutions => "is the same in the starter",
        _ if has_other_work => "stands beside other work to mark",
        _ => return None,
    };
    Some(format!("its `main` gets no input and {why}, so it may be only a demonstration"))
}

struct Main<'a> {
    body: &'a str,
    is_unwritten: bool,
}

impl<'a> Main<'a> {
    fn of(files: &'a Submission, target: &Target) -> Option<Main<'a>> {
        let source = files.sources.get(&target.root)?;
        let file = SourceFile::parse(source).ok()?;
        let main = file.items.iter().find(|item| item.is_named("main"))?;
        let body = source.get(main.body.clone()?)?;
        Some(Main { body, is_unwritten: main.is_unwritten(source) })
    }

    fn words(&self) -> Vec<&'a str> {
        tokens(self.body).map(|token| token.text).collect()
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
                match why_failed(&case, result) {
                    Some(why) => self.failed.push((case, why)),
                    None => self.cases.push(case),
                }
            }
            if self.cases.is_empty() {
                return Ok(Err(self.failed.remove(0).1));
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

fn why_failed(case: &ProgramCase, result: &CaseReport) -> Option<String> {
    let details = &result.details;
    let command = match case.stdin {
        Some(file) => format!("`cargo run < {file}`"),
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
            format!("{command} gets the verdict \"{}\"", verdict.words(Vocabulary::Compiled))
        }
    })
}
