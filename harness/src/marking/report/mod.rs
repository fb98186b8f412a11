//! The one value that marking produces. Each output format is a pure function of it.
//!
//! These types are the JSON format, which is public: add fields, and never change one.

mod details;
mod findings;
mod manual;
mod paint;
mod problem_text;
mod score;
mod selection;
mod table;
mod terminal;
mod test_run;
#[cfg(test)]
mod tests;
mod view;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use details::{DIFF_LEGEND, LineChange, case_text};
pub use findings::{Finding, SectionReport, SectionScore};
pub use manual::ManualReport;
pub use paint::paint_diagnostics;
pub use score::{fraction, points, rounded};
pub use selection::{Length, Problem, cases as cases_to_explain, problems};
pub use terminal::{exercise_text, findings_alone, general_text, section_text, terminal};
pub use test_run::{TestReport, TestRun};

use crate::common::text;
use crate::common::vocabulary::Vocabulary;
use crate::interface::CompileError;
use crate::sandbox::Captured;
use crate::spec::{CaseFile, Scoring, Section, Spec, Visibility};
use crate::value::{Notation, Text, Type, Value};

const FORMAT: u32 = 1;
/// The words for a difference of which only the place is known.
pub const FIRST_DIFFERENCE: &str = "the first difference";
/// The most characters that a report keeps of a value or of a stream.
pub const KEPT: usize = 2000;
/// The most characters that it keeps of a file that a case was given.
const FILE_PREVIEW: usize = 200;
/// The end of the message of a case that reached a stub.
pub const NOT_WRITTEN: &str = "this part is not written yet.";
pub const SHORTENED: &str = "After two timeouts, its other cases got a shorter time limit.";

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub format: u32,
    pub title: String,
    #[serde(skip_serializing_if = "Vocabulary::is_default")]
    pub vocabulary: Vocabulary,
    pub passed: bool,
    pub score: f64,
    pub max_score: f64,
    /// How many secret cases this view leaves out.
    pub withheld: usize,
    /// Why nothing at all could be marked.
    pub refusal: Option<String>,
    /// The `required` section whose findings have made the whole score 0.
    pub zeroed_by: Option<Section>,
    pub compile_errors: Vec<CompileError>,
    pub notes: Vec<String>,
    /// This is present if the spec has packages that are installed for an interpreter.
    pub installed: Option<Installed>,
    pub functions: Vec<FunctionReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sections: Vec<SectionReport>,
    pub findings: Vec<Finding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub manual: Vec<ManualReport>,
}

/// What the work was run with. A spec may leave versions open, and answers can depend on them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Installed {
    /// Its name and its version.
    pub interpreter: String,
    /// The version of each package by its name, with those that the spec's own depend on.
    pub packages: BTreeMap<String, String>,
}

impl std::fmt::Display for Installed {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Run with {}", self.interpreter)?;
        for (name, version) in &self.packages {
            write!(f, ", {name} {version}")?;
        }
        f.write_str(".")
    }
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FunctionReport {
    pub name: String,
    pub score: f64,
    pub max_score: f64,
    /// What it is worth with its secret cases.
    pub points: f64,
    /// Whether its points count in the score, and not in any `max_score` or in `passed`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub extra_credit: bool,
    pub scoring: Scoring,
    pub withheld: usize,
    /// The weights of the withheld cases together, if that is not their number.
    pub withheld_weight: Option<f64>,
    /// Where the student defined it.
    pub file: Option<String>,
    pub line: Option<usize>,
    /// Why none of its cases could be run.
    pub message: Option<String>,
    /// Whether the message is only for the instructor's view.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub message_withheld: bool,
    pub cases: Vec<CaseReport>,
}

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CaseReport {
    pub name: String,
    pub verdict: Verdict,
    pub visibility: Visibility,
    /// The case's weight, if that is not 1.
    pub weight: Option<f64>,
    pub hint: Option<String>,
    /// It had less time than the spec gives, since its function had timed out twice.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shortened: bool,
    #[serde(flatten)]
    pub details: Details,
}

/// All that a student may see only of a visible case.
#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    pub call: Option<String>,
    /// The place of a suite's test as `file:line`, and the text of that line if it failed there.
    pub test: Option<String>,
    /// What `expected` and `actual` are, if not the returned value.
    pub subject: Option<String>,
    pub expected: Option<String>,
    pub actual: Option<String>,
    pub difference: Option<String>,
    /// The character of `actual` at which it first differs, from 0.
    pub differs_at: Option<usize>,
    /// How a program's output differs, by lines.
    pub diff: Option<String>,
    pub message: Option<String>,
    /// Where it panicked.
    pub file: Option<String>,
    pub line: Option<usize>,
    /// The beginning of the standard input that a function was given, in quotes.
    pub stdin: Option<String>,
    pub stdout: Option<String>,
    pub stderr: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<GivenFile>,
    pub spec_line: Option<usize>,
    /// A random input that failed, as a case to paste into the spec.
    pub spec_case: Option<String>,
    pub failed_inputs: Option<FailedInputs>,
}

/// How many of a function's random inputs it fails.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FailedInputs {
    pub failed: usize,
    pub of: usize,
    /// This is false if slow calls cut the count short. Then more inputs may fail.
    pub is_exact: bool,
}

impl std::fmt::Display for FailedInputs {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let FailedInputs { failed, of, is_exact } = *self;
        match (failed, is_exact) {
            _ if failed == of => write!(f, "all of the {of} random inputs"),
            (_, true) => write!(f, "{failed} of the {of} random inputs"),
            (_, false) => write!(f, "at least {failed} of the {of} random inputs"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GivenFile {
    pub name: String,
    /// The beginning of the file, in quotes.
    pub text: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Pass,
    #[default]
    Wrong,
    Panic,
    Timeout,
    Memory,
    Output,
    Crash,
    Missing,
    Signature,
    CompileError,
}

impl Report {
    pub fn new(spec: &Spec) -> Report {
        let (title, vocabulary) = (spec.title.clone(), spec.syntax.vocabulary());
        Report { format: FORMAT, title, vocabulary, ..Report::default() }
    }

    /// The heading of its compile errors.
    pub fn errors_heading(&self) -> String {
        let terms = self.vocabulary.terms();
        format!("{} as handed in {}", terms.the_work, terms.does_not_compile)
    }

    /// The name of each file in which it gives a place, as often as it does.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        let of_errors = self.compile_errors.iter().map(|error| &error.file);
        let of_exercises = self.functions.iter().map(|exercise| &exercise.file);
        let of_cases = self.cases().map(|case| &case.details.file);
        let of_findings = self.findings.iter().map(|finding| &finding.file);
        of_errors.chain(of_exercises).chain(of_cases).flatten().chain(of_findings)
    }

    pub fn cases(&self) -> impl Iterator<Item = &CaseReport> {
        self.functions.iter().flat_map(|function| &function.cases)
    }
}

/// Writes a value as indented JSON that is safe to print in a terminal or a CI log.
pub fn json(value: &impl Serialize) -> serde_json::Result<String> {
    Ok(text::escape_json_controls(&serde_json::to_string_pretty(value)?) + "\n")
}

impl Details {
    pub fn saying(message: String) -> Details {
        Details { message: Some(message), ..Details::default() }
    }

    /// Adds a line to whatever the message says already.
    pub fn add_message(&mut self, words: &str) {
        let before = self.message.take().map(|message| message + "\n").unwrap_or_default();
        self.message = Some(before + words);
    }

    /// Shows two values that are known only as text, each around their first difference.
    pub fn show_difference(&mut self, expected: &str, actual: &str) {
        let at = expected.chars().zip(actual.chars()).take_while(|(a, b)| a == b).count();
        let actual = text::shorten(actual, at, KEPT);
        self.expected = Some(text::shorten(expected, at, KEPT).text);
        self.difference = (at > 0).then(|| FIRST_DIFFERENCE.to_owned());
        self.actual = Some(actual.text);
        self.differs_at = Some(actual.at);
    }

    pub fn add_given(&mut self, notation: &dyn Notation, files: &[CaseFile], stdin: &[u8]) {
        let beginning = |bytes: &[u8]| {
            let start = Value::Text(bytes[..bytes.len().min(4 * FILE_PREVIEW)].to_vec());
            text::shorten(&notation.show(&start, &Type::Text(Text::String)), 0, FILE_PREVIEW).text
        };
        let given =
            |file: &CaseFile| GivenFile { name: file.name.clone(), text: beginning(&file.bytes) };
        self.files = files.iter().take(5).map(given).collect();
        self.stdin = (!stdin.is_empty()).then(|| beginning(stdin));
    }

    pub fn add_printed(&mut self, stdout: &Captured, stderr: &Captured) {
        let beginning = |stream: &Captured| {
            let text = text::lossy(&stream.head[..stream.head.len().min(4 * KEPT + 4)]);
            (stream.total > 0).then(|| text::shorten(&text, 0, KEPT).text)
        };
        self.stdout = beginning(stdout);
        self.stderr = beginning(stderr);
    }
}

impl FunctionReport {
    pub fn failures(&self) -> impl Iterator<Item = &CaseReport> {
        self.cases.iter().filter(|case| case.verdict != Verdict::Pass)
    }

    /// The failures, starting with those that a student can try for themselves.
    pub fn failures_visible_first(&self) -> Vec<&CaseReport> {
        let mut failures: Vec<_> = self.failures().collect();
        failures.sort_by_key(|case| case.visibility);
        failures
    }

    /// Whether no case in this view failed.
    pub fn passed(&self) -> bool {
        self.failures().next().is_none()
    }

    /// Whether every case panicked, and all those that say why reached a stub.
    pub fn is_unwritten(&self) -> bool {
        let details = self.cases.iter().map(|case| &case.details);
        let mut shown = details.filter(|details| details.actual.is_some()).peekable();
        self.cases.iter().all(|case| case.verdict == Verdict::Panic)
            && shown.peek().is_some()
            && shown.all(|details| {
                details.message.as_ref().is_some_and(|message| message.contains(NOT_WRITTEN))
            })
    }

    pub fn was_shortened(&self) -> bool {
        self.cases.iter().any(|case| case.shortened)
    }

    /// How the function did, in a few words.
    pub fn state(&self, vocabulary: Vocabulary) -> String {
        let (all, failed) = (self.cases.len(), self.failures().count());
        let mut state = match self.cases.first() {
            None => "marked later".to_owned(),
            Some(first) if self.message.is_some() => first.verdict.words(vocabulary).to_owned(),
            _ if self.is_unwritten() => "not written yet".to_owned(),
            _ if failed == 0 => text::count(all, "case"),
            _ => format!("{} of {} passed", all - failed, text::count(all, "case")),
        };
        if failed > 0 && self.scoring == Scoring::AllOrNothing {
            state += "; all or nothing";
        }
        if self.extra_credit {
            state += "; extra credit";
        }
        if self.withheld > 0 {
            state += &format!(", {} withheld", self.withheld);
        }
        state
    }
}

impl CaseReport {
    /// Whether it found a placeholder for a value, so that nothing was run or raised.
    pub fn is_blank(&self) -> bool {
        let Details { actual, message, .. } = &self.details;
        self.verdict == Verdict::Panic
            && actual.is_none()
            && message.as_ref().is_some_and(|message| message.contains(NOT_WRITTEN))
    }

    /// The case's visibility, its weight and its line in the spec, to print after its name.
    pub fn label(&self) -> String {
        let visibility = match self.visibility {
            Visibility::Visible => "",
            Visibility::Hidden => " (hidden)",
            Visibility::Secret => " (secret)",
        };
        let weight = self.weight.map(|weight| format!(" (weight {weight})")).unwrap_or_default();
        let line = self.details.spec_line.map(|line| format!(" at line {line} of the spec"));
        format!("{visibility}{weight}{}", line.unwrap_or_default())
    }
}

impl Verdict {
    /// The verdict in plain words.
    pub fn words(self, vocabulary: Vocabulary) -> &'static str {
        match self {
            Verdict::Pass => "pass",
            Verdict::Wrong => "wrong answer",
            Verdict::Panic => vocabulary.terms().panic,
            Verdict::Timeout => "timeout",
            Verdict::Memory => "out of memory",
            Verdict::Output => "too much output",
            Verdict::Crash => "crash",
            Verdict::Missing => "missing",
            Verdict::Signature => "wrong signature",
            Verdict::CompileError => vocabulary.terms().compile_error,
        }
    }
}
