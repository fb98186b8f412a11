//! Drafts a `[[suite]]` for each of the package's integration tests.

use anyhow::Result;

use super::cargo_tests::CargoTests;
use super::proposal::WantedTest;
use super::selection::Selection;
use crate::course::publish::draft::assignment::inside;
use crate::course::publish::draft::suites::Proposal;
use crate::languages::rust::crates::Crate;

pub fn add(krate: &Crate, listed: &CargoTests, suites: &mut Selection) -> Result<()> {
    let assignment = suites.trial.assignment;
    for target in krate.package.tests.iter().filter(|target| assignment.covers(&target.root)) {
        if !target.has_tests {
            suites.exercises.leave_out(&target.root, "it has `test = false`");
            continue;
        }
        if !target.has_harness {
            let why = "it has `harness = false`, and so no `#[test]` to mark";
            suites.exercises.leave_out(&target.root, why);
            continue;
        }
        let outline = krate.outline_with_tests(&target.root);
        // A `#![cfg(feature = "...")]` may turn the whole file off.
        if outline.root().items.is_empty() {
            continue;
        }
        let files = outline.modules.iter().filter(|module| !module.is_inline);
        let sources: Vec<&str> = files.map(|module| outline.source(module.file)).collect();
        let tests = listed.tests.iter().filter(|test| test.root == target.root);
        let proposal = Proposal {
            name: target.name.clone(),
            description: target.root.clone(),
            path: inside(&assignment.reference_path, &target.root),
            trial_path: inside(&suites.trial.reference_path, &target.root),
            is_hidden: assignment.withholds(&target.root),
            code: sources.join("\n"),
            ..Proposal::default()
        };
        suites.try_out(proposal, tests.map(|test| WantedTest::new(test, &outline, 0)).collect())?;
    }
    Ok(())
}
