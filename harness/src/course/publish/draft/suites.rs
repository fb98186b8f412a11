//! Drafts a `[[suite]]` for each of the crate's integration tests.

use std::time::Duration;

use anyhow::Result;

use super::assignment::{Assignment, inside};
use super::trial::{Measured, Trial};
use super::writing::{Exercises, comment};
use crate::common::text::{backticked, count, one_line, shorten};
use crate::marking::report::{CaseReport, Verdict};
use crate::rust::source::{Cfg, tokens};
use crate::rust::submission::{Crate, Outline, split};
use crate::value::quoted;

/// The limit on time is not raised once it has reached this.
const MOST_TIME: Duration = Duration::from_secs(400);
pub const HIDDEN: &str =
    "# The starter lacks these tests, or has another version of them.\nvisibility = \"hidden\"\n";

/// A file of tests that may become a suite.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// What a reason for leaving it out calls it.
    pub description: String,
    /// Its path from the draft's folder, and from the trial's.
    pub path: String,
    pub trial_path: String,
    /// Further lines of its table.
    pub keys: String,
    /// Its source, with that of its modules.
    pub code: &'a str,
    /// Whether the course ignores tests only so that students turn them on one by one.
    pub wants_ignored: bool,
}

pub fn add(
    assignment: &Assignment,
    krate: &Crate,
    trial: &Trial,
    exercises: &mut Exercises,
) -> Result<()> {
    for target in &krate.package.tests {
        if !target.has_harness {
            exercises
                .leave_out(&target.root, "it has `harness = false`, and so no `#[test]` to mark");
            continue;
        }
        let outline = Outline::new(krate.parsed, &target.root, Cfg::default().with_tests());
        let files = outline.modules.iter().filter(|module| !module.is_inline);
        let code = Vec::from_iter(files.map(|module| outline.source(module.file))).join("\n");
        let starter = assignment.starter.as_ref();
        let is_withheld = starter.is_some_and(|own| {
            own.files.sources.get(&target.root) != assignment.solution.sources.get(&target.root)
        });
        let candidate = Candidate {
            name: &target.name,
            description: target.root.clone(),
            path: inside(&assignment.reference_path, &target.root),
            trial_path: inside(&trial.reference_path, &target.root),
            keys: if is_withheld { HIDDEN.to_owned() } else { String::new() },
            code: &code,
            wants_ignored: assignment.was_separated(),
        };
        if candidate.add(trial, exercises)? {
            exercises.suite_code += &code;
        }
        let default_features = krate.package.default_features();
        for feature in features_in(&code).iter().filter(|own| !default_features.contains(own)) {
            let what = format!("any test in {} that needs the feature `{feature}`", target.root);
            exercises.leave_out(&what, "a crate is built with only its default features");
        }
    }
    leave_out_other_targets(krate, exercises);
    Ok(())
}

impl Candidate<'_> {
    /// Drafts the suite with the tests that the solution passes. Gives whether there are any.
    pub fn add(&self, trial: &Trial, exercises: &mut Exercises) -> Result<bool> {
        let name = exercises.unused_name(self.name, "suite");
        let table = |path: &str| {
            format!("[[suite]]\nname = {}\nfile = {}\n{}", quoted(&name), quoted(path), self.keys)
        };
        let (ignored, ignored_key) = self.about_ignored_tests();
        let measured = trial.measure(&(table(&self.trial_path) + ignored_key), MOST_TIME)?;
        let Measured { report, limits } = match measured {
            Ok(measured) => measured,
            Err(why) => {
                let is_empty = why.contains("has no test to run");
                exercises.leave_out(
                    &self.description,
                    if is_empty { "it has no test to run" } else { &why },
                );
                return Ok(false);
            }
        };
        let (passed, failed): (Vec<_>, Vec<_>) =
            report.cases.iter().partition(|case| case.verdict == Verdict::Pass);
        let mut text = format!(
            "{}points = {}\n{ignored}{ignored_key}{limits}",
            table(&self.path),
            passed.len()
        );
        if let Some(first) = failed.first() {
            let names = backticked(failed.iter().map(|case| &case.name), "and");
            let what = format!("{} of {} ({names})", count(failed.len(), "test"), self.description);
            exercises.leave_out(&what, &why_it_failed(first, self.code));
            let names = passed.iter().map(|case| format!("  {},\n", quoted(&case.name)));
            text += "# Only these tests are marked. Remove the list once the solution passes them all.\n";
            text += &format!("cases = [\n{}]\n", String::from_iter(names));
        }
        if !passed.is_empty() {
            exercises.add(&name, &text);
        }
        Ok(!passed.is_empty())
    }

    /// A comment that asks about any `#[ignore]`d tests, and the line that runs them if they are
    /// likely to be meant for marking.
    fn about_ignored_tests(&self) -> (String, &'static str) {
        let words = Vec::from_iter(tokens(self.code).map(|token| token.text));
        let marked = |name| words.windows(3).filter(|own| *own == ["#", "[", name]).count();
        if marked("ignore") == 0 {
            (String::new(), "")
        } else if self.wants_ignored || marked("ignore") == marked("test") {
            let words =
                "Should the tests with #[ignore] count? They do now. If not, remove the next line.";
            (comment(words), "run_ignored = true\n")
        } else {
            let words =
                "Should the tests with #[ignore] count? They do not now. If so, use the next line.";
            (comment(words) + "# run_ignored = true\n", "")
        }
    }
}

fn why_it_failed(case: &CaseReport, code: &str) -> String {
    let details = &case.details;
    let said = details.message.as_ref().or(details.actual.as_ref());
    let said = said
        .map(|said| format!(": {}", shorten(&one_line(said.trim_end_matches('.')), 0, 200).text));
    let mut why = format!(
        "the solution fails `{}` ({}{})",
        case.name,
        case.verdict.words(),
        said.unwrap_or_default()
    );
    if ["Command", "TcpStream", "TcpListener", "UdpSocket"].iter().any(|name| code.contains(name)) {
        why += "; a test cannot start a process or use the network, but a `[[program]]` can run the crate's own";
    }
    why
}

/// The features that a piece of source tests for.
fn features_in(code: &str) -> Vec<String> {
    let words = Vec::from_iter(tokens(code));
    let tests = words.windows(3).filter(|own| own[0].text == "feature" && own[1].text == "=");
    let mut features = Vec::from_iter(tests.filter_map(|own| own[2].string()));
    features.sort();
    features.dedup();
    features
}

/// Names what else Cargo would build or run.
fn leave_out_other_targets(krate: &Crate, exercises: &mut Exercises) {
    let is_test = |file: &str| krate.package.tests.iter().any(|target| target.root == file);
    for (file, source) in krate.outline.submission.rust_files() {
        let has_doctest = || {
            source
                .lines()
                .any(|line| ["/// ```", "//! ```"].iter().any(|own| line.trim().starts_with(own)))
        };
        match split(file).0 {
            "tests" if !is_test(file) && !exercises.suite_code.contains(source) => {
                exercises.leave_out(file, "a plain `cargo test` does not build it");
            }
            "benches" | "examples" => exercises.leave_out(file, "it is no test"),
            _ if krate.outline.has_file(file) && has_doctest() => {
                let why = if source.contains("```compile_fail") {
                    "a student could change them; copy each into a suite as a `#[test]`, or, if it \
                     has `compile_fail`, into a suite of its own with `must_not_compile = true`"
                } else {
                    "a student could change them; copy each into a suite as a `#[test]`"
                };
                exercises.leave_out(&format!("the examples in the doc comments of {file}"), why);
            }
            _ => {}
        }
    }
}
