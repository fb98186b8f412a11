//! Tests that may become a suite: their table, and what their results mean.

use super::cargo_tests::{ListedTest, TestId};
use crate::common::text::{one_line, shorten};
use crate::common::vocabulary::Vocabulary;
use crate::course::publish::tree::Tree;
use crate::languages::rust::authoring::draft::exercises::comment;
use crate::languages::rust::crates::Outline;
use crate::languages::rust::source::unwritten_by;
use crate::marking::report::{CaseReport, Verdict};
use crate::value::quoted;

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
    pub tests: Vec<WantedTest>,
    /// Further lines of the table.
    pub keys: String,
    pub is_hidden: bool,
    /// Their source, with that of their modules.
    pub code: String,
    /// The files that must be written beside the spec.
    pub files: Tree,
}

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

impl Proposal {
    pub fn table(&self, name: &str, path: &str) -> String {
        let key = if self.has_doctests { "doctests" } else { "file" };
        let hidden = if self.is_hidden { HIDDEN } else { "" };
        let (name, path) = (quoted(name), quoted(path));
        format!("[[suite]]\nname = {name}\n{key} = {path}\n{}{hidden}", self.keys)
    }

    /// Adds a question about any `#[ignore]`d tests to the table, and gives whether they are run.
    /// With `is_turned_on_by_students`, the course ignores tests only to hand them out one by one.
    pub fn ask_about_ignored(&mut self, is_turned_on_by_students: bool) -> bool {
        let ignored = self.tests.iter().filter(|test| test.is_ignored).count();
        if ignored == 0 {
            return false;
        }
        let are_run = is_turned_on_by_students || ignored == self.tests.len();
        let (answer, key) = if are_run {
            ("They do now. If not, remove the next line.", "run_ignored = true\n")
        } else {
            ("They do not now. If so, use the next line.", "# run_ignored = true\n")
        };
        self.keys += &(comment(&format!("Should the tests with #[ignore] count? {answer}")) + key);
        are_run
    }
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

pub fn why_it_failed(case: &CaseReport) -> String {
    let details = &case.details;
    let said = match (&details.message, &details.expected, &details.actual) {
        (None, Some(expected), Some(actual)) => format!(": expected {expected}, got {actual}"),
        (Some(said), ..) | (None, None, Some(said)) => format!(": {}", said.trim_end_matches('.')),
        (None, _, None) => String::new(),
    };
    let said = shorten(&one_line(&said.replace('\n', ". ")), 0, 300).text;
    format!("the solution fails it ({}{said})", case.verdict.words(Vocabulary::Compiled))
}
