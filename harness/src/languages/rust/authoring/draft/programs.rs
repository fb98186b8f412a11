//! Drafts a `[[program]]` for each of the crate's programs.

use std::path::Path;

use anyhow::Result;

use super::assignment::external_inputs::external_inputs;
use super::assignment::given_files;
use super::assignment::public_items::public_items;
use crate::common::path::join;
use crate::course::publish::draft::assignment::Assignment;
use crate::course::publish::draft::exercises::Exercises;
use crate::course::publish::draft::programs::{self, Program};
use crate::course::publish::draft::trial::{Trial, WRITTEN_ALREADY};
use crate::languages::rust::crates::{Crate, Target};
use crate::languages::rust::source::{SourceFile, tokens};
use crate::submission::Submission;
use crate::value::quoted;

pub fn add(krate: &Crate, trial: &Trial, exercises: &mut Exercises) -> Result<()> {
    let assignment = trial.assignment;
    let targets = &krate.package.programs;
    if targets.is_empty() {
        return Ok(());
    }
    let files = files_named_in_source(assignment, krate.home());
    let cases = programs::cases(assignment, krate.home(), files, targets.len() == 1);
    let has_example_files = programs::has_example_files(&cases);
    let has_other_work = !exercises.names.is_empty()
        || public_items(&krate.outline).iter().any(|public| !public.item.is_named("main"));
    for target in targets {
        let what = format!("the program {}", target.root);
        let is_given = given_files(assignment).contains(&target.root.as_str());
        if is_given && !has_example_files && !exercises.names.is_empty() {
            exercises.leave_out(&what, WRITTEN_ALREADY);
            continue;
        }
        let starter = assignment.starter.as_ref();
        if starter.is_some_and(|starter| !starter.files.sources.contains_key(&target.root)) {
            exercises.leave_out(&what, "the starter does not have it");
            continue;
        }
        let outlines = [&krate.outline_with_tests(&target.root), &krate.outline];
        let main = Main::of(&assignment.solution, target).map_or("", |main| main.body);
        let mut program = Program {
            name: exercises.unused_name(&target.name, "program"),
            file: &target.root,
            command: "cargo run".to_owned(),
            keys: String::new(),
            cases: &cases,
            inputs: external_inputs(main, &outlines),
            doubt: None,
        };
        if targets.len() > 1 {
            program.keys = format!("bin = {}\n", quoted(&target.name));
        }
        if !is_given && !has_example_files {
            program.doubt = sign_of_demo(assignment, target, has_other_work);
        }
        program.add(trial, exercises)?;
    }
    programs::leave_out_unused_outputs(assignment, krate.home(), &cases, exercises);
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

/// The data files whose paths stand as strings under the package's `src`. `cargo run` would find
/// them.
fn files_named_in_source<'a>(assignment: &'a Assignment, home: &str) -> Vec<&'a str> {
    let (solution, src) = (&assignment.solution, Path::new(home).join("src"));
    let sources = solution.rust_files().filter(|(name, _)| Path::new(name).starts_with(&src));
    let strings = sources.flat_map(|(_, source)| tokens(source)).filter_map(|token| token.string());
    let paths: Vec<String> = strings.filter_map(|text| join(home, &text)).collect();
    solution.data.keys().filter(|name| paths.contains(name)).map(String::as_str).collect()
}
