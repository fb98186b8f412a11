//! The class's results. This is the format of `class.json`, from which the other summaries are
//! made.

mod by_hand;
mod marking;
mod row;
mod shard;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use by_hand::{Comment, Marks, Passage, SpecEntry};
pub use row::{ByHand, Row, Status, Timing};
pub use shard::Shard;

use crate::common::vocabulary::Vocabulary;
use crate::course::class::{Source, Stray};
use crate::marking::report::{ManualReport, points, rounded};
use crate::spec::Spec;

pub const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub title: String,
    #[serde(default, skip_serializing_if = "Vocabulary::is_default")]
    pub vocabulary: Vocabulary,
    pub source: Source,
    /// It includes the points that are marked by hand.
    pub max_score: f64,
    pub functions: Vec<Column>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub manual: Vec<ManualReport>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rubric: Vec<SpecEntry>,
    pub students: Vec<Row>,
    pub strays: Vec<Stray>,
    /// Those that were found in the files of marks by hand.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub strays_of_marks: Vec<Stray>,
    /// Where `marks.csv` is, if it is not in the results folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marks_file: Option<PathBuf>,
    /// What the feedback pages hold, if they are released.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<Release>,
    /// What the instructor's own solution fails, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_failure: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gradebook: Option<EnteredScores>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Release {
    /// The final score with its reasons, and the comments beside the code.
    Scores,
    /// That, and the hidden and secret cases in full.
    Revealed,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    pub max_score: f64,
    /// Whether the column's points are left out of the record's `max_score`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub extra_credit: bool,
}

/// The scores that `grade` put into a gradebook, which a later run may therefore replace.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct EnteredScores {
    pub column: String,
    /// By the id and the name in the gradebook's row, oldest first.
    pub scores: BTreeMap<String, Vec<f64>>,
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
        let manual: Vec<_> = spec.manual.iter().map(ManualReport::from).collect();
        let counted = functions.iter().filter(|column| !column.extra_credit);
        let automatic = counted.fold(0.0, |sum, column| sum + column.max_score);
        let max_score = rounded(manual.iter().fold(automatic, |sum, item| sum + item.points));
        let mut record = Record {
            format: FORMAT,
            title: spec.title.clone(),
            vocabulary: spec.syntax.vocabulary(),
            source,
            max_score,
            functions,
            manual,
            rubric: rubric_of(spec),
            students,
            strays,
            strays_of_marks: Vec::new(),
            marks_file: None,
            release: None,
            reference_failure: None,
            shard,
            gradebook: None,
        };
        record.sort();
        record
    }

    /// The most that a student can score, with all the extra credit.
    pub fn max_with_extra_credit(&self) -> f64 {
        let extra = self.functions.iter().filter(|column| column.extra_credit);
        rounded(extra.fold(self.max_score, |sum, column| sum + column.max_score))
    }

    /// Once grades are released, those who have a 0 and no work get a page too.
    pub fn has_feedback(&self, row: &Row) -> bool {
        row.has_pages() || self.release_for(row).is_some()
    }

    /// A student's page is released only when their score is known.
    pub fn release_for(&self, row: &Row) -> Option<Release> {
        row.score.and(self.release)
    }

    /// Whether anything in `marks.csv` counted.
    pub fn has_typed_marks(&self) -> bool {
        self.students.iter().any(|row| !row.marks().typed().is_empty())
    }

    pub fn sort(&mut self) {
        self.students.sort_by_cached_key(|row| (row.student.to_lowercase(), row.key.clone()));
        self.strays.sort();
    }

    /// The scores of those whose work was marked and counts, lowest first.
    pub fn scores(&self) -> Vec<f64> {
        let counted = self.students.iter().filter(|row| {
            matches!(row.status, Status::Graded | Status::DoesNotCompile | Status::Overridden)
        });
        let mut scores: Vec<_> = counted.filter_map(|row| row.score).collect();
        scores.sort_by(f64::total_cmp);
        scores
    }

    pub fn with_full_marks(&self) -> usize {
        self.scores().into_iter().filter(|&score| score >= self.max_score).count()
    }

    pub fn awaiting_marks(&self) -> usize {
        self.students.iter().filter(|row| row.status == Status::AwaitingMarks).count()
    }

    /// The mean and the median, rounded for display.
    pub fn averages(&self) -> Option<[String; 2]> {
        let scores = self.scores();
        let median = (scores.get(scores.len() / 2)? + scores[(scores.len() - 1) / 2]) / 2.0;
        let mean = rounded(scores.iter().sum::<f64>() / scores.len() as f64);
        Some([mean, median].map(|score| points(score, self.max_score)))
    }

    /// All that the instructor should look at by hand: what it is, and why.
    pub fn problems<'r>(&'r self) -> Vec<(&'r str, String)> {
        let describe = |row: &&'r Row| {
            let notes = row.all_notes().join("; ");
            (row.student.as_str(), format!("{}: {notes}", row.status.words(self.vocabulary)))
        };
        let mut rows: Vec<_> =
            self.students.iter().filter(|row| !row.all_notes().is_empty()).collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.status));
        // Students with no match come last, since the other lines are the cause of theirs.
        let (unmatched, others): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.status == Status::NotMatched);
        let strays = self
            .strays
            .iter()
            .chain(&self.strays_of_marks)
            .map(|stray| (stray.name.as_str(), stray.reason.clone()));
        let reference = self.reference_failure.iter().map(|why| ("the reference", why.clone()));
        let students = others.iter().map(describe);
        reference.chain(students).chain(strays).chain(unmatched.iter().map(describe)).collect()
    }
}

pub fn rubric_of(spec: &Spec) -> Vec<SpecEntry> {
    let mut entries = Vec::new();
    for item in &spec.manual {
        for (points, text) in &item.rubric {
            entries.push(SpecEntry {
                item: item.name.clone(),
                points: *points,
                text: text.clone(),
            });
        }
    }
    entries
}

impl Column {
    /// The HTML id of this column's section on a student's page.
    pub fn anchor(&self) -> String {
        self.name.replace('[', "").replace(']', "-section")
    }

    /// The exercises, then the sections that have points.
    pub fn of(spec: &Spec) -> Vec<Column> {
        let exercises = spec.exercises.iter().map(|exercise| Column {
            name: exercise.name.clone(),
            max_score: exercise.settings.points,
            extra_credit: exercise.settings.extra_credit,
        });
        let with_points = spec.sections().into_iter().filter(|settings| settings.points > 0.0);
        let sections = with_points.map(|settings| Column {
            name: format!("[{}]", settings.section.name()),
            max_score: settings.points,
            extra_credit: false,
        });
        exercises.chain(sections).collect()
    }
}
