//! The HTML pages. The templates escape all that they are given.

use anyhow::Result;
use askama::Template;

use super::insights::{CaseTally, Insights};
use super::record::{Record, Row, Status};
use crate::common::text::{count, inert};
use crate::marking::report::{CaseReport, Report, fraction, points};
use crate::rust::submission::Submission;

const HARDEST_SHOWN: usize = 12;
const BINS: usize = 10;
const SOURCE_SHOWN: usize = 256 << 10;

#[derive(Template)]
#[template(path = "index.html")]
struct Index<'a> {
    record: &'a Record,
    scores: Vec<f64>,
    hardest: Vec<&'a CaseTally>,
}

#[derive(Template)]
#[template(path = "student.html")]
struct StudentPage<'a> {
    row: &'a Row,
    report: &'a Report,
    is_for_instructor: bool,
    /// Each with its text, unless there was no room for it.
    sources: Vec<(&'a str, Option<&'a str>)>,
}

/// One bar of the distribution.
struct Bin {
    label: String,
    students: usize,
    /// As a percentage of the tallest.
    height: usize,
}

pub fn index(record: &Record, insights: &Insights) -> Result<String> {
    let mut hardest = insights.hardest();
    hardest.truncate(HARDEST_SHOWN.max(hardest.iter().filter(|case| case.is_suspect()).count()));
    Ok(Index { record, scores: record.scores(), hardest }.render()?)
}

/// Safe to send: it is made from the student's view alone.
pub fn feedback(row: &Row, report: &Report) -> Result<String> {
    without_source(row, &report.clone().for_student())
}

/// For a report of nobody in particular.
pub fn page(report: &Report) -> Result<String> {
    without_source(&Row { student: "Report".to_owned(), ..Row::default() }, report)
}

fn without_source(row: &Row, report: &Report) -> Result<String> {
    Ok(StudentPage { row, report, is_for_instructor: false, sources: Vec::new() }.render()?)
}

pub fn student(row: &Row, report: &Report, submission: Option<&Submission>) -> Result<String> {
    let mut files =
        Vec::from_iter(submission.into_iter().flat_map(|submission| &submission.sources));
    files.sort_by_key(|(name, _)| (!name.ends_with(".rs"), name.contains("tests/")));
    let mut room = SOURCE_SHOWN;
    let sources = files.into_iter().map(|(name, text)| {
        let left = room.checked_sub(text.len()).inspect(|&left| room = left);
        (name.as_str(), left.map(|_| text.as_str()))
    });
    Ok(StudentPage { row, report, is_for_instructor: true, sources: sources.collect() }.render()?)
}

impl Index<'_> {
    /// Full marks have a bar of their own.
    fn bins(&self) -> Vec<Bin> {
        let mut counts = [0; BINS + 1];
        for score in &self.scores {
            counts[((score / self.record.max_score * BINS as f64 + 1e-9) as usize).min(BINS)] += 1;
        }
        let tallest = counts.into_iter().max().unwrap_or(0).max(1);
        let bins = counts.into_iter().enumerate().map(|(position, students)| Bin {
            label: format!("{}%", position * 100 / BINS),
            students,
            height: (students * 100).div_ceil(tallest),
        });
        bins.collect()
    }

    fn suspects(&self) -> usize {
        self.hardest.iter().filter(|case| case.is_suspect()).count()
    }

    /// Each function's score as it is shown, as it is sorted, and as a class for its colour.
    fn cells(&self, row: &Row) -> Vec<(String, f64, &'static str)> {
        let cells = self.record.functions.iter().enumerate().map(|(position, column)| {
            match row.functions.get(position) {
                Some(&score) => {
                    (points(score, column.max_score), score, tone(score, column.max_score))
                }
                None => (String::new(), -1.0, ""),
            }
        });
        cells.collect()
    }
}

impl StudentPage<'_> {
    /// The id of a source line, if that is on the page.
    fn anchor(&self, file: &str, line: &usize) -> Option<String> {
        let position =
            self.sources.iter().position(|(name, text)| *name == file && text.is_some())?;
        Some(format!("f{position}-{line}"))
    }

    /// A value in three parts: before its first difference, the character there, and the rest.
    fn parted(&self, case: &CaseReport, value: &str) -> [String; 3] {
        let at = case
            .details
            .differs_at
            .filter(|_| case.details.difference.is_some())
            .unwrap_or(usize::MAX);
        let mut rest = value.chars();
        [rest.by_ref().take(at).collect(), rest.by_ref().take(1).collect(), rest.collect()]
            .map(|part: String| inert(&part))
    }
}

fn tone(score: f64, full: f64) -> &'static str {
    match score {
        _ if score == full => "good",
        0.0 => "bad",
        _ => "partly",
    }
}
