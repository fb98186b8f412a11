//! Drafts a `[[suite]]` for each `#[cfg(test)]` module of the solution. The module's text is copied
//! to a file beside the spec, where no student can change it.

use anyhow::Result;

use super::assignment::Assignment;
use super::suites::{Candidate, HIDDEN};
use super::trial::Trial;
use super::writing::Exercises;
use crate::rust::source::{Item, Kind, mentions, tokens};
use crate::rust::submission::{Crate, Module, Outline};
use crate::value::quoted;

const FOLDER: &str = "suites";

pub fn add(
    assignment: &Assignment,
    krate: &Crate,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    let has_suites = !exercises.names.is_empty();
    for target in krate.package.crates() {
        let outline =
            Outline::new(krate.parsed, &target.root, krate.outline.cfg.clone().with_tests());
        for module in outline.modules.iter().filter(|module| !module.is_only_for_tests) {
            let is_test = |item: &Item| outline.cfg.marks_a_test(&item.attributes);
            if module.defined(Kind::Function).any(is_test) {
                let what =
                    format!("each test of {} that is outside a `#[cfg(test)]` module", module.file);
                exercises.leave_out(&what, "only such a module can be copied out as a suite");
            }
            for item in
                module.defined(Kind::Module).filter(|item| outline.is_only_for_tests(module, item))
            {
                let Some(code) =
                    text_of(&outline, module, item).filter(|own| mentions(own, "test"))
                else {
                    continue;
                };
                let description = format!("the module `{}` of {}", item.name, module.file);
                let in_starter = assignment.starter.as_ref().map(|starter| {
                    starter
                        .files
                        .sources
                        .get(module.file)
                        .is_some_and(|own| mentions(own, &item.name))
                });
                if !in_starter.unwrap_or(!has_suites) {
                    let why = "its tests may depend on how this one solution is written";
                    exercises.leave_out(&description, why);
                    continue;
                }
                let stem = module.file.trim_start_matches("src/").trim_end_matches(".rs");
                let name = format!("{}_{}", stem.replace('/', "_"), item.name);
                let path = format!("{FOLDER}/{name}.rs");
                trial.write(&path, &code)?;
                let mut keys = format!(
                    "# These tests can use what is not `pub`. Tell students each name that they need.\ninside = {}\n",
                    quoted(module.file)
                );
                if is_withheld(assignment, &code) {
                    keys += HIDDEN;
                }
                let (trial_path, wants_ignored) = (path.clone(), false);
                let candidate = Candidate {
                    name: &name,
                    description,
                    path,
                    trial_path,
                    keys,
                    code: &code,
                    wants_ignored,
                };
                if candidate.add(trial, exercises)? {
                    exercises.files.add(&candidate.path, code.as_str());
                }
            }
        }
    }
    Ok(())
}

/// Whether there is a starter, and none of its files has this code. Layout makes no difference.
fn is_withheld(assignment: &Assignment, code: &str) -> bool {
    let squeezed = |text: &str| String::from_iter(text.split_whitespace());
    let Some(starter) = &assignment.starter else { return false };
    let code = squeezed(code);
    !starter.files.rust_files().any(|(_, source)| squeezed(source).contains(&code))
}

/// The source of a module of `parent`, as a file of its own would hold it.
fn text_of(outline: &Outline, parent: &Module, item: &Item) -> Option<String> {
    let Some(body) = &item.body else {
        let module = outline.module_at(&[&parent.path[..], &[&item.name]].concat())?;
        return Some(outline.source(module.file).to_owned());
    };
    let text =
        outline.source(parent.file).get(body.start + 1..body.end - 1)?.trim_start_matches('\n');
    // Taking the indentation off would change a string that has several lines.
    if tokens(text).any(|token| token.text.contains('\n')) {
        return Some(text.to_owned());
    }
    Some(
        text.lines()
            .map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line)))
            .collect(),
    )
}
