//! Drafts a `[[program]]` for each of the crate's programs.

use std::time::Duration;

use anyhow::Result;

use super::assignment::{Assignment, inside};
use super::trial::{Measured, Trial, Tried, WRITTEN_ALREADY};
use super::writing::Exercises;
use crate::marking::report::Verdict;
use crate::rust::submission::{Crate, Target};
use crate::value::quoted;

/// The limit on time is not raised once it has reached this. A program may well wait for ever for
/// input that the draft does not know of.
const MOST_TIME: Duration = Duration::from_secs(18);
const ADVICE: &str = "\
# A case that states nothing expects the solution's output and exit code. Add more, such as
# { args = [\"--count\", \"a.txt\"], files = { \"a.txt\" = \"...\" }, stdin = \"...\" }
";

/// A file of the solution's crate that is the standard input of one case.
struct Input<'a> {
    file: &'a str,
    /// Whether there is a starter without this file.
    is_hidden: bool,
}

pub fn add(
    assignment: &Assignment,
    krate: &Crate,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    let programs = &krate.package.programs;
    let files = assignment.solution.files().into_keys();
    let inputs = files.filter(|name| name.ends_with(".in") && programs.len() == 1).map(|file| {
        let starter = assignment.starter.as_ref();
        Input { file, is_hidden: starter.is_some_and(|own| !own.files.files().contains_key(file)) }
    });
    let inputs = Vec::from_iter(inputs);
    for target in programs {
        let what = format!("the program {}", target.root);
        let in_starter =
            assignment.starter.as_ref().map(|own| own.files.sources.contains_key(&target.root));
        if assignment.given_files().contains(&target.root.as_str())
            && inputs.is_empty()
            && !exercises.names.is_empty()
        {
            exercises.leave_out(&what, WRITTEN_ALREADY);
            continue;
        }
        if in_starter == Some(false) {
            exercises.leave_out(&what, "the starter does not have it");
            continue;
        }
        let name = exercises.unused_name(&target.name, "program");
        let table = |folder: &str| table(&name, target, programs.len() > 1, folder, &inputs);
        match try_out(&table(&trial.reference_path), trial)? {
            Ok(limits) => exercises.add(&name, &(table(&assignment.reference_path) + &limits)),
            Err(why) => {
                exercises.leave_out(&what, &why);
                exercises.suggest(
                    "Give this program cases that only a finished solution passes.",
                    &table(&assignment.reference_path),
                );
            }
        }
    }
    Ok(())
}

/// It has a case for each of the `inputs`, which are files of the crate at `folder`. With none, it
/// has one case with no arguments and no input.
fn table(name: &str, target: &Target, has_others: bool, folder: &str, inputs: &[Input]) -> String {
    let mut text = format!("[[program]]\nname = {}\n", quoted(name));
    if has_others {
        text += &format!("bin = {}\n", quoted(&target.name));
    }
    let cases = inputs.iter().map(|Input { file, is_hidden }| {
        format!(
            "  {{ name = {}, stdin = {{ file = {} }}{} }},\n",
            quoted(file),
            quoted(&inside(folder, file)),
            if *is_hidden { ", visibility = \"hidden\"" } else { "" }
        )
    });
    let cases = if inputs.is_empty() { "  { args = [] },\n".to_owned() } else { cases.collect() };
    format!("{text}{ADVICE}cases = [\n{cases}]\n")
}

/// Gives the lines that set the program's limits.
fn try_out(table: &str, trial: &Trial) -> Tried<String> {
    let Measured { report, limits } = match trial.measure(table, MOST_TIME)? {
        Ok(measured) => measured,
        Err(why) => return Ok(Err(why)),
    };
    if let Some(case) = report.cases.iter().find(|case| case.verdict != Verdict::Pass) {
        let command = case.details.call.as_deref().unwrap_or(&case.name);
        return Ok(Err(format!("`{command}` gets the verdict \"{}\"", case.verdict.words())));
    }
    let table = format!("{table}{limits}");
    if trial.starter_passes(&table)? {
        return Ok(Err("the starter already passes the cases that could be drafted".to_owned()));
    }
    Ok(trial.verify(&table)?.map(|()| limits))
}
