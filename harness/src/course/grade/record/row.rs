//! One student's result, as it is stored in `class.json`.

use serde::{Deserialize, Serialize};

use super::by_hand::Marks;
use crate::common::vocabulary::Vocabulary;
use crate::course::class::{Person, counting};
use crate::course::grade::work::Fingerprint;
use crate::marking::report::Report;
use crate::spec::Section;

#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    /// Unique in the class: the name, with the id as well if another student has that name.
    pub student: String,
    /// The name of their files.
    pub key: String,
    pub person: Person,
    /// The name and id come from the roster, and not from the download.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_from_roster: bool,
    /// The name that the download has for them, if the roster's took its place.
    pub handed_in_as: Option<String>,
    /// They have no id, and it is their email that says which work is theirs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_known_by_email: bool,
    /// What else a row of `marks.csv` may call them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<Alias>,
    /// The keys that they had in the last run. A row with work comes first.
    #[serde(skip)]
    pub earlier_keys: Vec<String>,
    /// A hash of the spec that they were graded by, and of the files that it names.
    pub spec: Option<String>,
    pub group: Option<String>,
    /// If others share the attempt that counts, the keys of them all, joined by `+`.
    pub team: Option<String>,
    pub status: Status,
    /// The grade, with any penalty and marks by hand. Absent if it is not known yet.
    #[serialize_always]
    pub score: Option<f64>,
    /// The automatic score before any penalty. Present if, and only if, there is a report.
    #[serialize_always]
    pub raw_score: Option<f64>,
    /// The site's score for an attempt that counts instead of the one in the report.
    pub recorded_score: Option<f64>,
    /// The `required` section whose findings have made the report's score 0.
    pub zeroed_by: Option<Section>,
    pub functions: Vec<f64>,
    pub timing: Timing,
    pub notes: Vec<String>,
    pub work: Option<Fingerprint>,
    /// Present if staff gave marks, or have yet to.
    pub by_hand: Option<ByHand>,
}

/// A name and an id that a student has in the download or the roster, or had in an earlier run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    pub student: String,
    pub id: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Timing {
    /// In the deadline's time zone, or else in UTC.
    pub handed_in: Option<String>,
    /// Absent if there is no deadline, or no record of the time.
    pub days_late: Option<u32>,
    /// A percentage of the maximum score.
    pub penalty_percent: f64,
    /// The lateness in plain words.
    pub words: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ByHand {
    pub marks: Marks,
    /// The row's result before the marks were applied.
    pub automatic: AutomaticResult,
    /// The result that staff were looking at when they typed their marks.
    pub given_for: AutomaticResult,
    /// Whether some of the marks were given on other work than what counts now.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_outdated: bool,
    /// The items that were marked done on the work that counts now.
    #[serde(skip)]
    pub confirmed: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AutomaticResult {
    pub status: Status,
    pub score: Option<f64>,
    pub work: Option<Fingerprint>,
}

/// The later a status stands here, the higher its student is under "Needs a look".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Graded,
    AwaitingMarks,
    Overridden,
    DoesNotCompile,
    TooLate,
    NoSubmission,
    /// The student has no work, but some work belongs to nobody yet.
    NotMatched,
    Refused,
    /// It is not known which attempt counts, or what that attempt scored.
    InDoubt,
    Unreadable,
    NotGraded,
}

impl Row {
    pub fn add_alias(&mut self, student: &str, id: &str) {
        let alias = Alias { student: student.to_owned(), id: id.to_owned() };
        let is_current =
            student == self.student && [&self.person.id, self.id_in_marks()].contains(&id);
        if !is_current && !self.aliases.contains(&alias) {
            self.aliases.push(alias);
        }
    }

    /// What the files of marks have for them under `id`. It may be empty.
    pub fn id_in_marks(&self) -> &str {
        if self.is_known_by_email { &self.person.email } else { &self.person.id }
    }

    /// The key of their row in the last run, which changes with their name.
    pub fn earlier_key(&self) -> &String {
        self.earlier_keys.first().unwrap_or(&self.key)
    }

    /// Whether a row of the last run was theirs.
    pub fn was(&self, old: &Row) -> bool {
        old.key == *self.earlier_key() || self.earlier_keys.contains(&old.key)
    }

    /// Leaves out the spec's `note`, which is for students and tells the instructor nothing.
    pub fn take_score(&mut self, report: &Report, note: Option<&String>) {
        self.raw_score = Some(report.score);
        self.zeroed_by = report.zeroed_by;
        let sections = report.sections.iter().filter(|section| section.max_score > 0.0);
        let functions = report.functions.iter().map(|function| function.score);
        self.functions = functions.chain(sections.map(|section| section.score)).collect();
        self.score = Some(counting::after_penalty(report, self.timing.penalty_percent));
        let notes = report.notes.iter().filter(|&other| Some(other) != note);
        self.notes.splice(..0, report.refusal.iter().chain(notes).cloned());
        self.status = match self.status {
            Status::TooLate => Status::TooLate,
            _ if report.refusal.is_some() => Status::Refused,
            _ if !report.compile_errors.is_empty() => Status::DoesNotCompile,
            _ => Status::Graded,
        };
    }

    /// Whether a `required` section makes the attempt that counts score 0, whatever staff give for
    /// the `[[manual]]` items.
    pub fn is_zeroed(&self) -> bool {
        self.zeroed_by.is_some() && self.recorded_score.is_none()
    }

    /// The percentage that comes off the automatic points and the marks by hand together.
    pub fn percent_off(&self) -> f64 {
        if self.is_zeroed() { 100.0 } else { self.timing.penalty_percent }
    }

    /// Leaves the score empty, and says why.
    pub fn withhold_score(&mut self, status: Status, why: String) {
        self.status = status;
        self.score = None;
        self.notes.insert(0, why);
    }

    pub fn marks(&self) -> &Marks {
        self.by_hand.as_ref().map_or(Marks::NONE, |by_hand| &by_hand.marks)
    }

    /// The result without any marks by hand.
    pub fn automatic(&self) -> AutomaticResult {
        match &self.by_hand {
            Some(by_hand) => by_hand.automatic.clone(),
            None => {
                AutomaticResult { status: self.status, score: self.score, work: self.work.clone() }
            }
        }
    }

    pub fn has_pages(&self) -> bool {
        self.raw_score.is_some() || !self.marks().is_empty()
    }

    /// The stored notes, after any on work that changed since staff marked it or on a required section.
    pub fn all_notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.is_outdated() {
            let note = "the work changed after it was marked by hand; check the marks, and then mark it \
                        done again or edit its row of marks.csv";
            notes.push(note.to_owned());
        }
        if let Some(section) = self.zeroed_by
            && self.is_zeroed()
        {
            let name = section.name();
            notes.push(format!("[{name}] is required, and a finding there makes the score 0"));
        }
        notes.extend_from_slice(&self.notes);
        notes
    }
}

impl Timing {
    pub fn add_words(&mut self, words: &str) {
        if !self.words.is_empty() {
            self.words += "; ";
        }
        self.words += words;
    }
}

impl AutomaticResult {
    pub fn has_other_work(&self, now: &AutomaticResult) -> bool {
        match (&self.work, &now.work) {
            (Some(then), Some(now)) => then.differs_from(now),
            _ => {
                (self.status == Status::NoSubmission) != (now.status == Status::NoSubmission)
                    && self.work.is_some() != now.work.is_some()
            }
        }
    }
}

impl Status {
    pub fn words(self, vocabulary: Vocabulary) -> &'static str {
        match self {
            Status::Graded => "graded",
            Status::AwaitingMarks => "awaiting marks",
            Status::Overridden => "overridden",
            Status::DoesNotCompile => vocabulary.terms().error_status,
            Status::TooLate => "late, not accepted",
            Status::NoSubmission => "no submission",
            Status::NotMatched => "not matched",
            Status::Refused => "refused",
            Status::InDoubt => "in doubt",
            Status::Unreadable => "unreadable",
            Status::NotGraded => "not graded",
        }
    }
}
