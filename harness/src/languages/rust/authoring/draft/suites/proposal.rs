//! The tests that a suite should mark, and what their results mean.

use super::cargo_tests::{ListedTest, TestId};
use crate::course::publish::draft::exercises::comment;
use crate::course::publish::draft::suites::Proposal;
use crate::languages::rust::crates::Outline;
use crate::languages::rust::source::unwritten_by;
use crate::marking::report::{CaseReport, Verdict};

/// A test of the solution that a suite should mark.
pub struct WantedTest {
    /// Its name in the suite.
    pub case: String,
    pub identity: TestId,
    pub is_ignored: bool,
}

impl WantedTest {
    /// The suite's file stands for a module that is `depth` below the root of `outline`.
    pub fn new(test: &ListedTest, outline: &Outline, depth: usize) -> WantedTest {
        let names: Vec<&str> = test.name.split("::").skip(depth).collect();
        let identity = test.identity(outline);
        WantedTest { case: names.join("::"), identity, is_ignored: test.is_ignored }
    }
}

/// Adds a question about any `#[ignore]`d tests to the table, and gives whether they are run.
/// With `is_turned_on_by_students`, the course ignores tests only to hand them out one by one.
pub fn ask_about_ignored(
    proposal: &mut Proposal,
    tests: &[WantedTest],
    is_turned_on_by_students: bool,
) -> bool {
    let ignored = tests.iter().filter(|test| test.is_ignored).count();
    if ignored == 0 {
        return false;
    }
    let are_run = is_turned_on_by_students || ignored == tests.len();
    let (answer, key) = if are_run {
        ("They do now. If not, remove the next line.", "run_ignored = true\n")
    } else {
        ("They do not now. If so, use the next line.", "# run_ignored = true\n")
    };
    proposal.keys += &(comment(&format!("Should the tests with #[ignore] count? {answer}")) + key);
    are_run
}

/// Gives `Stack::push` for the doctest `src/lib.rs - Stack::push (line 3)`.
pub fn documented_item(doctest: &str) -> &str {
    let after_file = doctest.split_once(" - ").map_or("", |(_, rest)| rest);
    after_file.rsplit_once("(line ").map_or(after_file, |(item, _)| item)
}

/// Whether a case fails for want of code, and not for a wrong answer.
pub fn reaches_unwritten_code(case: &CaseReport) -> bool {
    let panic = case.details.actual.as_ref().and_then(|actual| actual.strip_prefix("panicked: "));
    matches!(case.verdict, Verdict::Missing | Verdict::Signature | Verdict::CompileError)
        || panic.and_then(unwritten_by).is_some()
}
