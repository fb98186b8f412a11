//! What marking by hand needs to know of a student's row.

use super::by_hand::Marks;
use super::row::{Row, Status};
use crate::course::grade::record::Record;

const NO_WORK: &str = "none";

impl Row {
    /// What those who share this work have in common, and nobody else has.
    pub fn team_or_key(&self) -> &str {
        self.team.as_deref().unwrap_or(&self.key)
    }

    /// A short name for this version of the work.
    pub fn work_label(&self) -> String {
        self.work.as_ref().map_or(NO_WORK.to_owned(), |work| work.label())
    }

    /// A row that staff added to a file by hand has no label, and is taken to be of this work.
    pub fn has_work_labelled(&self, label: &str) -> bool {
        label.is_empty()
            || self.work.as_ref().map_or(label == NO_WORK, |work| work.has_label(label))
    }

    pub fn is_outdated(&self) -> bool {
        self.by_hand.as_ref().is_some_and(|by_hand| by_hand.is_outdated)
    }

    /// Whether the items could earn anything.
    pub fn has_work_to_mark(&self) -> bool {
        !self.is_zeroed()
            && !matches!(self.automatic().status, Status::NoSubmission | Status::TooLate)
    }

    /// Whether a marker has yet to finish this item or, if its name is empty, any.
    pub fn needs_marking(&self, record: &Record, item: &str) -> bool {
        if let Some(by_hand) = self.by_hand.as_ref().filter(|by_hand| by_hand.is_outdated) {
            return item.is_empty() || !by_hand.confirmed.iter().any(|done| done == item);
        }
        if self.raw_score.is_none() || !self.has_work_to_mark() || self.status == Status::Overridden
        {
            return false;
        }
        let marks = self.marks();
        match item {
            _ if record.manual.is_empty() => marks.done.is_empty(),
            "" => marks.items.len() < record.manual.len(),
            _ => !marks.items.contains_key(item),
        }
    }

    /// Puts the row back as it was before any marks were applied.
    pub fn remove_marks(&mut self) {
        if let Some(by_hand) = self.by_hand.take() {
            (self.status, self.score) = (by_hand.automatic.status, by_hand.automatic.score);
        }
    }

    /// The score without any override.
    pub fn total_with(&self, marks: &Marks, max_score: f64) -> f64 {
        marks.total(
            self.recorded_score.or(self.raw_score).unwrap_or(0.0),
            max_score,
            self.percent_off(),
        )
    }

    /// The score that the student would have if every item were done now.
    pub fn total_if_done(&self, record: &Record) -> Option<f64> {
        if self.status != Status::AwaitingMarks {
            return self.score;
        }
        Some(self.total_with(&self.marks_if_done(record), record.max_score))
    }

    /// The same without the adjustment that is typed. It may be below 0.
    pub fn total_before_adjustment(&self, record: &Record) -> Option<f64> {
        self.automatic().score?;
        let marks = self.marks_if_done(record);
        let only_items = Marks { items: marks.items.clone(), ..Marks::default() };
        Some(self.total_with(&only_items, record.max_score) + marks.points_of_comments(""))
    }

    fn marks_if_done(&self, record: &Record) -> Marks {
        let mut marks = self.marks().clone();
        if self.has_work_to_mark() {
            for item in &record.manual {
                marks.items.entry(item.name.clone()).or_insert(self.marks().by_rubric(item));
            }
        }
        marks
    }
}
