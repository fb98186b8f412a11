//! One student's page, in two forms: the feedback that they are sent, and the staff's own view.

use anyhow::Result;
use askama::Template;

use super::results::{Links, Results};
use super::source::{Highlight, ShownFiles};
use super::tone;
use crate::common::text::{count, escape_controls};
use crate::course::grade::record::{Record, Row, Status};
use crate::course::grade::work::Sources;
use crate::marking::report::{ManualReport, Report, fraction, points, rounded};

#[derive(Template)]
#[template(path = "student.html")]
struct StudentPage<'a> {
    title: &'a str,
    row: &'a Row,
    report: &'a Report,
    items: &'a [ManualReport],
    /// What the whole assignment is out of, with its secret cases.
    max_score: f64,
    /// Present only on the staff's page.
    navigation: Option<Navigation<'a>>,
    files: ShownFiles<'a>,
}

/// The links among the pages of a class, in the overview's order.
struct Navigation<'a> {
    previous: Option<&'a Row>,
    next: Option<&'a Row>,
    /// The search for this student goes on from the start of the class.
    next_awaiting: Option<&'a Row>,
    number: usize,
    of: usize,
}

/// The page is safe to send, since it is made from the student's view alone.
pub fn feedback(record: &Record, row: &Row, report: &Report) -> Result<String> {
    Ok(StudentPage::new(record, row, &report.clone().for_student()).render()?)
}

/// `position` is the student's place in the record.
pub fn for_staff(
    record: &Record,
    position: usize,
    report: &Report,
    sources: &Sources,
    highlight: Highlight,
) -> Result<String> {
    let (before, after) = (&record.students[..position], &record.students[position + 1..]);
    let navigation = Navigation {
        previous: before.iter().rfind(|row| row.has_pages()),
        next: after.iter().find(|row| row.has_pages()),
        next_awaiting: after.iter().chain(before).find(|row| row.status == Status::AwaitingMarks),
        number: position + 1,
        of: record.students.len(),
    };
    let page = StudentPage {
        navigation: Some(navigation),
        files: ShownFiles::new(sources, report, highlight),
        ..StudentPage::new(record, &record.students[position], report)
    };
    Ok(page.render()?)
}

/// The page for a report that belongs to no class.
pub fn page(report: &Report) -> Result<String> {
    let score = Some(report.score);
    let page = StudentPage {
        title: &report.title,
        row: &Row {
            student: "Report".to_owned(),
            score,
            raw_score: score,
            zeroed_by: report.zeroed_by,
            ..Row::default()
        },
        report,
        items: &report.manual,
        max_score: report.max_score,
        navigation: None,
        files: ShownFiles::default(),
    };
    Ok(page.render()?)
}

impl<'a> StudentPage<'a> {
    fn new(record: &'a Record, row: &'a Row, report: &'a Report) -> StudentPage<'a> {
        let Record { title, manual: items, max_score, .. } = record;
        let files = ShownFiles::default();
        StudentPage { title, row, report, items, max_score: *max_score, navigation: None, files }
    }

    /// The score at the top. It is worked out from this view of the report, so it leaves out secret
    /// cases, and it leaves out items that are still blank.
    fn headline(&self) -> String {
        let (row, marks) = (self.row, self.row.marks());
        if row.automatic().score.is_none() && marks.final_score.is_none() {
            return "No score yet".to_owned();
        }
        if let Some(score) = row.score
            && !self.is_score_from_report()
        {
            return fraction(score, self.max_score);
        }
        let full = rounded(self.report.max_score + self.item_points(|_| true));
        let score = match row.recorded_score {
            Some(recorded) => marks.total(recorded, full, 0.0),
            None => marks.total(self.report.score, full, row.percent_off()),
        };
        fraction(score, rounded(full - self.points_to_come()))
    }

    fn is_score_from_report(&self) -> bool {
        let row = self.row;
        row.raw_score.is_some() && row.recorded_score.is_none() && row.status != Status::Overridden
    }

    /// What the items are worth that staff have yet to mark.
    fn points_to_come(&self) -> f64 {
        let needs_no_marks =
            matches!(self.row.status, Status::Overridden | Status::TooLate | Status::NoSubmission);
        if needs_no_marks || self.row.is_zeroed() {
            return 0.0;
        }
        self.item_points(|item| self.mark(item).is_none())
    }

    fn item_points(&self, counts: impl Fn(&ManualReport) -> bool) -> f64 {
        let counted = self.items.iter().filter(|item| counts(item));
        rounded(counted.fold(0.0, |sum, item| sum + item.points))
    }

    fn mark(&self, item: &ManualReport) -> Option<f64> {
        self.row.marks().items.get(&item.name).copied()
    }

    fn results(&self) -> askama::Result<String> {
        Results::in_order_of_spec(self.report, Links(&self.files.names())).render()
    }

    /// The sentences that explain the headline.
    fn explanations(&self) -> Vec<String> {
        let (row, report) = (self.row, self.report);
        let automatic = fraction(report.score, report.max_score);
        let kind = if self.items.is_empty() { "score" } else { "automatic score" };
        let mut lines = Vec::new();
        if row.status == Status::Overridden {
            lines.push("Staff set this score by hand. It overrides the marks below.".to_owned());
        }
        if row.recorded_score.is_some() {
            lines.push(format!(
                "Another attempt counts. The results below are of one that does not, and that \
                 would have scored {automatic}."
            ));
        } else if row.automatic().status == Status::TooLate {
            lines.push(format!(
                "This work was late and is not accepted. It would have scored {automatic}."
            ));
        } else if row.timing.penalty_percent > 0.0 && row.raw_score.is_some() {
            lines.push(format!("Before the late penalty, the {kind} is {automatic}."));
        }
        if self.is_score_from_report() {
            lines.extend(report.why_zeroed());
            lines.extend(report.extra_credit_in_words());
        }
        let to_come = self.points_to_come();
        if to_come > 0.0 {
            let unit = if to_come == 1.0 { "point is" } else { "points are" };
            let to_come = points(to_come, to_come);
            lines.push(format!("{to_come} more {unit} still to be marked by hand."));
        }
        if report.withheld > 0 && self.is_score_from_report() {
            let cases = count(report.withheld, "secret case");
            lines.push(format!("This score leaves out {cases}, withheld from this page."));
        }
        lines
    }

    /// The notes for staff, but for those that the report's own notes and refusal repeat.
    fn staff_notes(&self) -> Vec<String> {
        let mut notes = self.row.all_notes();
        notes.retain(|note| {
            !self.report.notes.contains(note) && self.report.refusal.as_ref() != Some(note)
        });
        notes
    }
}

/// An adjustment with its sign: `+1.5`, `-2`.
fn signed(adjustment: &f64) -> String {
    format!("{adjustment:+}")
}
