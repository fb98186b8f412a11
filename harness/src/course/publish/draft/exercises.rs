//! The exercises that are drafted so far, what is left out, and the layout of comments.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::assignment::Assignment;
use crate::common::input_error::InputError;
use crate::common::text::{backticked, listed};
use crate::course::publish::language::{Draft, DraftRequest};
use crate::course::publish::specs::new::with_spec;
use crate::course::publish::tree::Tree;

const COMMENT_WIDTH: usize = 100;
const NOTHING_TO_MARK: &str =
    "name a solution that passes its tests, or that has a program or public functions";
const STARTER_PASSES: &str = "the starter passes the tests, so it would get full marks untouched. \
    Take the answers out of it. If the work is to refactor it, write the spec yourself, with a \
    `[[suite]]` and with `[style]` or `[rules]` for what must change";

#[derive(Default)]
pub struct Exercises {
    /// Their tables, with comments.
    pub text: String,
    /// The name of each that is drafted.
    pub names: Vec<String>,
    /// Each thing that nothing marks, with the reason.
    pub left_out: Vec<String>,
    /// The source of the solution's own tests that became suites.
    pub suite_code: String,
    /// The signatures in the tables, suggested ones too. They decide what `types` must declare.
    pub signatures: String,
    /// New files that the tables name.
    pub files: Tree,
    /// The stems of those that are copies of tests.
    pub file_stems: HashSet<String>,
    /// The line that names the package of the next tables, in a workspace.
    pub package_key: String,
    /// Whether a whole suite was left out because the starter passes it.
    pub starter_passes_a_suite: bool,
}

impl Exercises {
    pub fn new(assignment: &Assignment) -> Exercises {
        let mut exercises = Exercises::default();
        if !assignment.only.is_empty() {
            let what = format!("everything outside {}", listed(&assignment.only, "and"));
            exercises.leave_out(&what, "`--only` does not name it");
        }
        exercises
    }

    /// Adds the table of the exercise `name`.
    pub fn add(&mut self, name: &str, table: &str) {
        self.names.push(name.to_owned());
        self.text += &format!("\n{}", with_key(table, &self.package_key));
    }

    /// Adds a table as a comment, after the words that say when to use it.
    pub fn suggest(&mut self, words: &str, table: &str) {
        let table = with_key(table, &self.package_key);
        let lines = table.lines().map(|line| format!("# {line}\n"));
        self.text += &format!("\n{}{}", comment(words), lines.collect::<String>());
    }

    pub fn leave_out(&mut self, what: &str, why: &str) {
        let sentence = format!("{what}, since {why}");
        if !self.left_out.contains(&sentence) {
            self.left_out.push(sentence);
        }
    }

    /// Names each test with its reason. Those that have the same reason share a sentence.
    pub fn leave_out_tests(&mut self, reasons: &[(String, String)], place: &str) {
        let mut said = HashSet::new();
        for (_, why) in reasons.iter().filter(|(_, why)| said.insert(why)) {
            let names: Vec<&String> =
                reasons.iter().filter(|(_, other)| other == why).map(|(name, _)| name).collect();
            let noun = if names.len() == 1 { "the test" } else { "each of the tests" };
            self.leave_out(&format!("{noun} {} of {place}", backticked(names, "and")), why);
        }
    }

    /// No two exercises may share a name, so a second one has its kind added.
    pub fn unused_name(&self, name: &str, kind: &str) -> String {
        let mut name = name.to_owned();
        while self.names.contains(&name) {
            name = format!("{name} {kind}");
        }
        name
    }

    /// Writes the spec, with `top` before the exercises. Fails if none could be drafted.
    pub fn into_draft(
        self,
        request: &DraftRequest,
        assignment: &Assignment,
        top: &str,
        warnings: Vec<String>,
    ) -> Result<Draft> {
        if self.names.is_empty() {
            let reasons = self.left_out.iter().map(|what| format!("\n  left out {what}"));
            let causes = warnings.iter().map(|warning| format!("\n  {warning}"));
            bail!(InputError::new(
                format_args!(
                    "cannot draft a spec from {}: nothing in it can be marked as it is{}",
                    request.solution.display(),
                    causes.chain(reasons).collect::<String>()
                ),
                if self.starter_passes_a_suite { STARTER_PASSES } else { NOTHING_TO_MARK }
            ));
        }
        let mut text = format!("{}{top}{}", assignment.starter_key(), self.text);
        for what in &self.left_out {
            text += &format!("\n{}", comment(&format!("Left out: {what}.")));
        }
        let folder_name = request.folder.file_name();
        let title = folder_name.map_or("assignment".into(), |name| name.to_string_lossy());
        let mut files = with_spec(&title, &assignment.reference_path, &text);
        files.add_all("", &assignment.copies);
        files.add_all("", &self.files);
        Ok(Draft { files, left_out: self.left_out, warnings })
    }
}

/// Puts the line `key` at the start of the first table in `text`.
pub fn with_key(text: &str, key: &str) -> String {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    if let Some(header) = lines.iter().position(|line| line.starts_with("[[")) {
        lines.insert(header + 1, key);
    }
    lines.concat()
}

/// Some sentences as the lines of a TOML comment.
pub fn comment(words: &str) -> String {
    let (mut text, mut line) = (String::new(), "#".to_owned());
    let words = words.split(|c: char| c.is_whitespace() || c.is_control());
    for word in words.filter(|word| !word.is_empty()) {
        if line.len() + 1 + word.len() > COMMENT_WIDTH && line != "#" {
            text += &(line + "\n");
            line = "#".to_owned();
        }
        line += &format!(" {word}");
    }
    text + &line + "\n"
}
