//! The part of a page that says what a report found in each exercise and section.

use anyhow::Result;
use askama::Template;

use super::{message_html, tone};
use crate::common::text::{self, capitalized, count, escape_controls};
use crate::marking::report::{
    CaseReport, DIFF_LEGEND, Details, FIRST_DIFFERENCE, Finding, FunctionReport, Length,
    LineChange, Problem, Report, SectionReport, TestRun, Verdict, cases_to_explain, fraction,
    problems,
};
use crate::spec::Words;

/// A section's findings of one rule are folded away after this many.
const FINDINGS_UNFOLDED: usize = 3;

#[derive(Template)]
#[template(path = "results.html")]
pub struct Results<'a> {
    report: &'a Report,
    /// Each part, with any words that go before its name.
    parts: Vec<(Problem<'a>, Option<&'static str>)>,
    links: Links<'a>,
    /// A brief page folds away the failures that are like one that it shows.
    length: Length,
}

#[derive(Template)]
#[template(path = "test_run.html")]
struct TestResults<'a> {
    run: &'a TestRun,
    summary: String,
    links: Links<'a>,
}

/// What is known of one failure.
#[derive(Template)]
#[template(path = "details.html")]
struct Failure<'a> {
    details: &'a Details,
    hint: Option<&'a String>,
    links: Links<'a>,
}

#[derive(Template)]
#[template(path = "place.html")]
struct Place<'a> {
    file: &'a str,
    line: usize,
    /// The file's position among those on the page.
    position: Option<usize>,
}

/// The names of the files whose lines are on the page.
#[derive(Clone, Copy)]
pub struct Links<'a>(pub &'a [String]);

impl<'a> Results<'a> {
    pub fn in_order_of_spec(report: &'a Report, links: Links<'a>) -> Results<'a> {
        let mut parts = Vec::new();
        if !report.compile_errors.is_empty() {
            parts.push((Problem::CompileErrors, None));
        }
        if report.refusal.is_none() {
            parts.extend(report.functions.iter().map(|part| (Problem::Exercise(part), None)));
            parts.extend(report.sections.iter().map(|part| (Problem::Section(part), None)));
        }
        Results { report, parts, links, length: Length::Full }
    }

    /// Starts with what to fix first, and ends with what is right.
    pub fn by_urgency(report: &'a Report, links: Links<'a>) -> Results<'a> {
        let problems = problems(report, Length::Full);
        let mut parts = Vec::new();
        for (position, problem) in problems.iter().enumerate() {
            parts.push((*problem, Some(problem.opening(position == 0))));
        }
        let all = Results::in_order_of_spec(report, links).parts;
        parts.extend(all.into_iter().filter(|(part, _)| !problems.contains(part)));
        Results { report, parts, links, length: Length::Brief }
    }

    /// An exercise's failures: those to show, and those to fold away.
    fn failures(&self, exercise: &'a FunctionReport) -> [Vec<&'a CaseReport>; 2] {
        let shown = cases_to_explain(exercise, self.length);
        let mut folded = exercise.failures_visible_first();
        folded.retain(|case| !shown.iter().any(|other| std::ptr::eq(*case, *other)));
        [shown, folded]
    }

    /// A section's findings, with those together that have the same rule and the same reason.
    fn findings_by_rule(&self, section: &SectionReport) -> Vec<Vec<&Finding>> {
        let mut groups: Vec<Vec<&Finding>> = Vec::new();
        for finding in self.report.findings_in(section) {
            let is_alike = |other: &Finding| other.rule == finding.rule && other.why == finding.why;
            match groups.iter_mut().find(|group| is_alike(group[0])) {
                Some(group) => group.push(finding),
                None => groups.push(vec![finding]),
            }
        }
        groups
    }

    /// The CSS class that colours a section's score.
    fn section_tone(&self, section: &SectionReport) -> &'static str {
        let has_findings = !self.report.findings_in(section).is_empty();
        match (section.required, has_findings) {
            (true, true) => "bad",
            (false, _) if section.max_score == 0.0 => "faint",
            _ => tone(section.score, section.max_score),
        }
    }
}

/// What came of a student's own tests.
pub fn test_results(run: &TestRun, words: &Words, links: Links) -> Result<String> {
    Ok(TestResults { run, summary: run.summary(words), links }.render()?)
}

impl<'a> Links<'a> {
    fn place(self, file: &'a str, line: &usize) -> Place<'a> {
        Place { file, line: *line, position: self.0.iter().position(|name| name == file) }
    }

    /// A place that a report may lack.
    fn any_place(self, file: &'a Option<String>, line: &Option<usize>) -> Option<Place<'a>> {
        Some(self.place(file.as_ref()?, line.as_ref()?))
    }

    fn failure(self, details: &'a Details, hint: Option<&'a String>) -> Failure<'a> {
        Failure { details, hint, links: self }
    }
}

impl Place<'_> {
    fn words(&self) -> String {
        escape_controls(&text::place(self.file, self.line))
    }
}

impl Failure<'_> {
    /// A value in three parts: before its first difference, the character there, and the rest.
    fn split_at_difference(&self, value: &str) -> [String; 3] {
        let details = self.details;
        let at = match details.differs_at {
            Some(at) if details.difference.is_some() => at,
            _ => usize::MAX,
        };
        let mut rest = value.chars();
        [rest.by_ref().take(at).collect(), rest.by_ref().take(1).collect(), rest.collect()]
            .map(|part: String| escape_controls(&part))
    }
}

/// The CSS class that colours a line of a diff.
fn diff_tone(change: &LineChange) -> &'static str {
    match change {
        LineChange::Same => "faint",
        LineChange::Missing => "good",
        LineChange::Unwanted => "bad",
    }
}
