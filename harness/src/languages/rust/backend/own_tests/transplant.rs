//! Checks a student's tests of a `[[type]]` against the reference.
//!
//! A value of the student's own type cannot be replayed from a table, as a function's answer can.
//! So the tests are built again, as a suite, against the reference's library. The test's process
//! then holds the reference's compiled code, though none of its source, and all that comes back
//! from it is whether the test failed.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;

use super::test_set::TestSet;
use crate::languages::rust::backend::test_process::{TestFolder, crate_files};
use crate::languages::rust::build::{Builder, Transplant};
use crate::marking::language::{Backend, Conditions, Test, TestStatus};
use crate::sandbox::Sandbox;
use crate::submission::Submission;

/// Whether each of the `tests` passes, by its number. A test that needs something which only the
/// student's crate has is left out.
pub fn run_on_reference(
    set: &TestSet,
    reference: &Submission,
    tests: &[&Test],
) -> Result<HashMap<usize, bool>> {
    let (krate, spec) = (set.krate, set.backend.spec);
    let builder =
        Builder::new(&spec.reference_interface, Sandbox { user: None, ..set.backend.sandbox })?;
    let mut by_crate: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for &&Test { number, .. } in tests {
        let root = match &set.tests[number].executable {
            Some(executable) if executable.has_harness => &executable.root,
            _ => "",
        };
        by_crate.entry(root).or_default().push(number);
    }
    let mut worker = set.backend.worker()?;
    let folder = TestFolder::new(krate, crate_files(krate));
    let mut passes = HashMap::new();
    for (root, numbers) in by_crate {
        let doctests = numbers.iter().filter_map(|&number| set.tests[number].doctest.as_ref());
        let transplant = match root {
            "" => Transplant::of_doctests(krate, doctests),
            _ => Transplant::of_crate(krate, root),
        };
        let built =
            builder.in_crate(reference, |reference| builder.build(reference, &transplant))?;
        let Ok(built) = built else { continue };
        let Some(executable) = built.executable() else { continue };
        let process = folder.process(executable);
        for (position, number) in numbers.into_iter().enumerate() {
            let name = if root.is_empty() {
                Transplant::doctest_name(position)
            } else {
                set.tests[number].name.clone()
            };
            let result =
                process.run_test(&mut worker, &name, None, Conditions::new(spec.limits))?;
            if [TestStatus::Passed, TestStatus::Failed].contains(&result.status) {
                passes.insert(number, result.status == TestStatus::Passed);
            }
        }
    }
    Ok(passes)
}
