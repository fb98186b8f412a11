//! One student's page, in two forms: the feedback that they are sent, and the staff's own view.

use anyhow::Result;
use askama::Template;

use super::results::{Links, Results};
use super::source::{Highlight, ShownFiles};
use super::{document, tone};
use crate::common::text::{count, escape_controls, spell_out_controls};
use crate::course::grade::record::{Comment, Passage, Record, Release, Row, Status};
use crate::course::grade::work::Sources;
use crate::marking::report::{ManualReport, Report, Verdict, fraction, points, rounded};
use crate::spec::Visibility;

const KEYS_SCRIPT: &str = include_str!("../../../../templates/keys.js");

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
    /// Present if the page shows the code, and so the comments too.
    sources: Option<&'a Sources>,
    /// A sentence on the secret cases, on a page that is released.
    secret_cases: Option<String>,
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

/// The page is safe to send, since it is made from a student's view of the report alone.
pub fn feedback(
    record: &Record,
    row: &Row,
    report: &Report,
    sources: &Sources,
    highlight: Highlight,
) -> Result<String> {
    let content = feedback_content(record, row, report, sources, highlight)?;
    document(&format!("{}: {}", record.title, row.student), content, "")
}

/// The feedback without the page around it.
pub fn feedback_content(
    record: &Record,
    row: &Row,
    report: &Report,
    sources: &Sources,
    highlight: Highlight,
) -> Result<String> {
    let Some(release) = record.release_for(row) else {
        return Ok(StudentPage::new(record, row, &report.clone().for_student()).render()?);
    };
    let view = report.clone().released(release == Release::Revealed);
    let page = StudentPage::new(record, row, &view).with_source(sources, highlight);
    Ok(StudentPage { secret_cases: describe_secret_cases(report), ..page }.render()?)
}

fn describe_secret_cases(report: &Report) -> Option<String> {
    let secret: Vec<_> =
        report.cases().filter(|case| case.visibility == Visibility::Secret).collect();
    if secret.is_empty() {
        return None;
    }
    let passed = secret.iter().filter(|case| case.verdict == Verdict::Pass).count();
    let before = report.clone().for_student();
    let worth = rounded(report.max_with_extra_credit() - before.max_with_extra_credit());
    Some(format!(
        "The work passes {passed} of {}, worth {} in all. With those, its automatic score is {}, and \
         without them {}.",
        count(secret.len(), "secret case"),
        points(worth, worth),
        fraction(report.score, report.max_score),
        fraction(before.score, before.max_score),
    ))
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
    let row = &record.students[position];
    let page = StudentPage::new(record, row, report).with_source(sources, highlight);
    let content = StudentPage { navigation: Some(navigation), ..page }.render()?;
    document(&format!("{}: {}", record.title, row.student), content, KEYS_SCRIPT)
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
        sources: None,
        secret_cases: None,
    };
    document(&format!("{}: Report", report.title), page.render()?, "")
}

impl<'a> StudentPage<'a> {
    fn new(record: &'a Record, row: &'a Row, report: &'a Report) -> StudentPage<'a> {
        let Record { title, manual: items, max_score, .. } = record;
        let files = ShownFiles::default();
        StudentPage {
            title,
            row,
            report,
            items,
            max_score: *max_score,
            navigation: None,
            files,
            sources: None,
            secret_cases: None,
        }
    }

    fn with_source(self, sources: &'a Sources, highlight: Highlight) -> StudentPage<'a> {
        let mut files = ShownFiles::new(sources, self.report, highlight);
        files.add_comments(&self.row.marks().comments, sources);
        StudentPage { files, sources: Some(sources), ..self }
    }

    /// Whether the headline leaves out some of the assignment's points.
    fn is_partial(&self) -> bool {
        let has_score = self.row.automatic().score.is_some();
        has_score
            && !self.row.is_zeroed()
            && (self.points_to_come() > 0.0
                || self.report.withheld > 0 && self.is_score_from_report())
    }

    /// The comments on an item or, with an empty name, on none. A page has them only with the code.
    fn comments_on(&self, item: &str) -> Vec<&Comment> {
        let all = if self.sources.is_some() { &self.row.marks().comments[..] } else { &[] };
        all.iter().filter(|comment| comment.item == item).collect()
    }

    /// Where comments are not shown, the points of those on no item are part of it.
    fn adjustment(&self) -> Option<f64> {
        let marks = self.row.marks();
        if self.sources.is_some() { marks.adjustment } else { marks.whole_adjustment() }
    }

    /// The HTML id of a passage's first line and the words for its place, if it is on the page.
    fn link_to(&self, passage: &Passage) -> Option<(String, String)> {
        let passage = passage.find_in(self.sources?)?;
        let position = self.files.names().iter().position(|name| *name == passage.file)?;
        Some((format!("f{position}-{}", passage.first_line), passage.words()))
    }

    /// What to say of an item's mark, if its comments do not add up to it.
    fn remark_on(&self, item: &ManualReport) -> Option<&'static str> {
        let marks = self.row.marks();
        let sum = rounded(item.points + marks.points_of_comments(&item.name));
        match self.mark(item) {
            _ if self.sources.is_none() => None,
            Some(_) if !marks.from_rubric.contains(&item.name) => {
                Some("This mark was typed by hand.")
            }
            Some(mark) if mark != sum => {
                Some("An item stays within 0 and its points, whatever its comments add up to.")
            }
            _ => None,
        }
    }

    /// The score at the top. Before a release it is worked out from the student's view of the report,
    /// so it leaves out secret cases, and it leaves out items that are still blank.
    fn headline(&self) -> String {
        let (row, marks) = (self.row, self.row.marks());
        if row.automatic().score.is_none() && marks.final_score.is_none() {
            return "No score yet".to_owned();
        }
        if let Some(score) = row.score
            && (self.sources.is_some() || !self.is_score_from_report())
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
        if self.is_partial() {
            lines.push("This is not the grade, since some points are left out.".to_owned());
        }
        if row.status == Status::NoSubmission {
            lines.push("No work was handed in.".to_owned());
        }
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
            if self.sources.is_some() {
                let penalty = rounded(self.max_score * row.timing.penalty_percent / 100.0);
                lines.push(format!(
                    "The penalty is {} of the {} points.",
                    points(penalty, penalty),
                    self.max_score
                ));
            }
        }
        if self.is_score_from_report() {
            lines.extend(self.secret_cases.clone());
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

/// An adjustment with its sign, and as many decimals as the score: `+1.5`, `-0.83`.
fn signed(adjustment: &f64) -> String {
    format!("{:+}", (adjustment * 100.0).round() / 100.0)
}
