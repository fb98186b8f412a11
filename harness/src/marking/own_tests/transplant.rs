//! Checks a student's tests of a `[[type]]` against the reference.
//!
//! A value of the student's own type cannot be replayed from a table, as a function's answer can.
//! So the tests are built again, as a suite, against the reference's library. The test's process
//! then holds the reference's compiled code, though none of its source, and all that comes back
//! from it is whether the test failed.

use std::collections::BTreeMap;

use anyhow::Result;

use super::test_set::Test;
use crate::marking::cases::{Conditions, Marker, TestProcess, TestStatus, crate_files};
use crate::rust::build::Transplant;
use crate::rust::submission::Crate;

/// The status of each of the `tests` that could be built against the reference. A test that needs
/// something which only the student's crate has is left out.
pub fn run_on_reference<'t>(
    marker: &Marker,
    krate: &Crate,
    tests: &[&'t Test],
) -> Result<Vec<(&'t Test, TestStatus)>> {
    let Some(loader) = marker.reference.loader.as_ref().filter(|_| !tests.is_empty()) else {
        return Ok(Vec::new());
    };
    let Ok(reference) = marker.reference.handed_in()? else { return Ok(Vec::new()) };
    let mut by_crate: BTreeMap<&str, Vec<&Test>> = BTreeMap::new();
    for test in tests {
        let root =
            test.executable.as_ref().filter(|own| own.has_harness).map(|own| own.root.as_str());
        by_crate.entry(root.unwrap_or_default()).or_default().push(test);
    }
    let (mut worker, files) = (marker.loader.worker()?, crate_files(krate));
    let mut statuses = Vec::new();
    for (root, tests) in by_crate {
        let doctests = tests.iter().filter_map(|test| test.doctest.as_ref());
        let transplant = match root {
            "" => Transplant::of_doctests(krate, doctests),
            _ => Transplant::of_crate(krate, root),
        };
        let built = loader
            .builder
            .in_crate(reference, |reference| loader.builder.build(reference, &transplant))?;
        let Ok(built) = built else { continue };
        let Some(executable) = built.executable() else { continue };
        let process = TestProcess::new(executable, krate, &files);
        for (position, test) in tests.into_iter().enumerate() {
            let name = if root.is_empty() {
                Transplant::doctest_name(position)
            } else {
                test.name.clone()
            };
            let result = process.run_test(
                &mut worker,
                &name,
                None,
                Conditions::new(marker.spec().limits),
            )?;
            if [TestStatus::Passed, TestStatus::Failed].contains(&result.status) {
                statuses.push((test, result.status));
            }
        }
    }
    Ok(statuses)
}
