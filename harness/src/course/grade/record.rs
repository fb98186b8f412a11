//! The class's results. This is the format of `class.json`, from which the other summaries are
//! made.

use serde::{Deserialize, Serialize};

use super::Shard;
use crate::common::text::count;
use crate::course::class::{Person, Source, Stray};
use crate::marking::report::{Report, points, rounded};
use crate::spec::Spec;

pub const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub title: String,
    pub source: Source,
    pub max_score: f64,
    pub functions: Vec<Column>,
    pub students: Vec<Row>,
    pub strays: Vec<Stray>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub max_score: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    /// Unique in the class: the name, with the id as well if another student has that name.
    pub student: String,
    /// The name of their files.
    pub key: String,
    pub person: Person,
    pub status: Status,
    /// After any penalty. Absent if the work could not be marked.
    pub score: Option<f64>,
    /// Before any penalty. Present if, and only if, there is a report.
    pub raw_score: Option<f64>,
    pub functions: Vec<f64>,
    pub timing: Timing,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Timing {
    /// In the deadline's time zone, or else in UTC.
    pub handed_in: Option<String>,
    /// Absent if there is no deadline, or no record of the time.
    pub days_late: Option<u32>,
    /// Of the maximum score.
    pub penalty_percent: f64,
    /// For people.
    pub words: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Graded,
    DoesNotCompile,
    TooLate,
    NoSubmission,
    Refused,
    Unreadable,
    NotGraded,
}

impl Record {
    pub fn new(
        spec: &Spec,
        source: Source,
        students: Vec<Row>,
        strays: Vec<Stray>,
        shard: Option<Shard>,
    ) -> Record {
        let functions = Column::of(spec);
        let title = spec.title.clone();
        let max_score = rounded(functions.iter().map(|column| column.max_score).sum());
        let mut record =
            Record { format: FORMAT, title, source, max_score, functions, students, strays, shard };
        record.sort();
        record
    }

    pub fn sort(&mut self) {
        self.students.sort_by_cached_key(|row| (row.student.to_lowercase(), row.key.clone()));
        self.strays.sort();
    }

    /// The scores of those whose work was marked and counts, lowest first.
    pub fn scores(&self) -> Vec<f64> {
        let counted = self
            .students
            .iter()
            .filter(|row| matches!(row.status, Status::Graded | Status::DoesNotCompile));
        let mut scores = Vec::from_iter(counted.filter_map(|row| row.score));
        scores.sort_by(f64::total_cmp);
        scores
    }

    pub fn with_full_marks(&self) -> usize {
        self.scores().into_iter().filter(|&score| score == self.max_score).count()
    }

    /// The mean and the median, for people.
    pub fn averages(&self) -> Option<[String; 2]> {
        let scores = self.scores();
        let median = (scores.get(scores.len() / 2)? + scores[(scores.len() - 1) / 2]) / 2.0;
        let mean = rounded(scores.iter().sum::<f64>() / scores.len() as f64);
        Some([mean, median].map(|score| points(score, self.max_score)))
    }

    /// All that the instructor should look at by hand: what it is, and why.
    pub fn problems(&self) -> Vec<(&str, String)> {
        let mut rows = Vec::from_iter(self.students.iter().filter(|row| !row.notes.is_empty()));
        rows.sort_by_key(|row| std::cmp::Reverse(row.status));
        let rows = rows.into_iter().map(|row| {
            (row.student.as_str(), format!("{}: {}", row.status.words(), row.notes.join("; ")))
        });
        rows.chain(self.strays.iter().map(|stray| (stray.name.as_str(), stray.reason.clone())))
            .collect()
    }
}

impl Column {
    /// The id of its part of a student's page.
    pub fn anchor(&self) -> String {
        self.name.replace('[', "").replace(']', "-section")
    }

    /// The functions, then the sections that have points.
    pub fn of(spec: &Spec) -> Vec<Column> {
        let functions = spec.functions.iter().map(|function| (function.name(), function.points));
        let sections = spec.sections().into_iter().filter(|(_, points)| *points > 0.0);
        let sections = sections.map(|(section, points)| (format!("[{}]", section.name()), points));
        functions.chain(sections).map(|(name, max_score)| Column { name, max_score }).collect()
    }
}

impl Row {
    /// The spec's `note` is for students, and tells the instructor nothing.
    pub fn take_score(&mut self, report: &Report, note: Option<&String>) {
        self.raw_score = Some(report.score);
        let sections = report
            .sections
            .iter()
            .filter(|section| section.max_score > 0.0)
            .map(|section| section.score);
        self.functions =
            report.functions.iter().map(|function| function.score).chain(sections).collect();
        self.score = Some(report.score_less(self.timing.penalty_percent));
        let notes = report.notes.iter().filter(|own| Some(*own) != note);
        self.notes.splice(..0, report.refusal.iter().chain(notes).cloned());
        self.status = match self.status {
            Status::TooLate => Status::TooLate,
            _ if report.refusal.is_some() => Status::Refused,
            _ if !report.compile_errors.is_empty() => Status::DoesNotCompile,
            _ => Status::Graded,
        };
    }
}

impl Timing {
    pub fn late_by(days: u32) -> String {
        format!("{} late", count(days as usize, "day"))
    }
}

impl Status {
    pub fn words(self) -> &'static str {
        match self {
            Status::Graded => "graded",
            Status::DoesNotCompile => "does not compile",
            Status::TooLate => "late, not accepted",
            Status::NoSubmission => "no submission",
            Status::Refused => "refused",
            Status::Unreadable => "unreadable",
            Status::NotGraded => "not graded",
        }
    }
}
