//! What came of a student's own tests, as `marksheet run` reports it.

use colored::Colorize;
use serde::{Deserialize, Serialize};

use super::details::detail_rows;
use super::paint::paint_diagnostics;
use super::{Details, FORMAT, Verdict};
use crate::common::text::{count, escape_controls, one_line, place};
use crate::interface::CompileError;
use crate::spec::Words;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TestRun {
    format: u32,
    title: String,
    pub passed: bool,
    pub ignored: usize,
    pub filtered_out: usize,
    pub compile_errors: Vec<CompileError>,
    pub tests: Vec<TestReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct TestReport {
    pub name: String,
    pub file: String,
    pub line: usize,
    pub verdict: Verdict,
    pub details: Details,
    /// Standard output and then standard error, if they were asked for.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub output: String,
}

impl TestRun {
    pub fn new(title: &str) -> TestRun {
        TestRun { format: FORMAT, title: title.to_owned(), ..TestRun::default() }
    }

    /// How the tests went, in a sentence or two.
    pub fn summary(&self, words: &Words) -> String {
        let passed = self.tests.iter().filter(|test| test.verdict == Verdict::Pass).count();
        let mut summary = match self.tests.len() {
            0 if self.passed && self.ignored == 0 => {
                format!("No tests were found. {}", words.where_tests_go)
            }
            all => format!("{passed} of {} passed.", count(all, "test")),
        };
        if self.ignored > 0 {
            summary += &format!(" {} ignored.", self.ignored);
        }
        if self.filtered_out > 0 {
            summary += &format!(" {} filtered out.", self.filtered_out);
        }
        if !self.compile_errors.is_empty() {
            summary += &format!(" {}", words.some_code_is_broken);
        }
        summary
    }

    pub fn terminal(&self, words: &Words) -> String {
        let title = format!("{}: your own tests", one_line(&self.title));
        let mut lines = vec![format!("{}\n", title.bold())];
        for error in &self.compile_errors {
            lines.push(paint_diagnostics(&error.rendered) + "\n");
        }
        for test in &self.tests {
            let badge = if test.verdict == Verdict::Pass { "PASS".green() } else { "FAIL".red() };
            let place = one_line(&place(&test.file, test.line));
            lines.push(format!("{}  {}  {}", badge.bold(), one_line(&test.name), place.dimmed()));
            if test.verdict != Verdict::Pass || !test.output.is_empty() {
                detail_rows(&test.details, None, &mut lines);
                let printed = test.output.lines();
                lines.extend(
                    printed.map(|line| format!("    {} {}", "│".dimmed(), escape_controls(line))),
                );
                lines.push(String::new());
            }
        }
        lines.extend(
            self.notes.iter().map(|note| format!("\n{} {}", "note:".yellow(), one_line(note))),
        );
        let summary = self.summary(words);
        let summary = if self.passed { summary.green() } else { summary.red() };
        format!("{}\n\n{summary}\n", lines.join("\n").trim_end())
    }
}
