//! Settles which of a student's marked attempts counts, and what it scores.

use super::plan::{Candidate, Choice, Task};
use super::record::{Row, Status, Timing};
use crate::course::class::counting::{self, RecordedAttempt};
use crate::marking::report::{Report, points};
use crate::spec::{Counts, Spec};

/// What came of one attempt.
pub enum Marked {
    Report(Box<Report>),
    NoReport(Status, String),
}

pub struct Settled {
    pub row: Row,
    /// The position of the candidate that the row is about. Absent if there is no work.
    pub chosen: Option<usize>,
}

/// `marked` has the result of each of the task's candidates.
pub fn settle(task: &Task, marked: &[Marked], spec: &Spec) -> Settled {
    let Task { candidates, recorded, choice, .. } = task;
    let mut row = task.row.clone();
    let chosen = best(candidates, marked);
    let Some(position) = chosen else { return Settled { row, chosen } };
    row.timing = candidates[position].timing.clone();
    row.team = candidates[position].team.clone();
    let report = match &marked[position] {
        Marked::Report(report) => report,
        Marked::NoReport(status, why) => {
            row.withhold_score(*status, why.clone());
            return Settled { row, chosen };
        }
    };
    if !candidates[position].is_accepted {
        row.status = Status::TooLate;
    }
    row.take_score(report, spec.note.as_ref());
    let attempts = candidates.iter().filter(|candidate| !candidate.has_earlier_files).count();
    if attempts > 1 {
        row.timing.add_words(&format!("the best of {attempts} attempts"));
    }
    if candidates[position].has_earlier_files {
        let note =
            "a later upload lacks code that an earlier one has, so they were marked together";
        row.notes.push(note.to_owned());
    }
    row.notes.extend(marked.iter().filter_map(|other| match other {
        Marked::NoReport(_, why) => Some(format!("another attempt was left out: {why}")),
        Marked::Report(_) => None,
    }));
    weigh_recorded_attempts(spec.counts, &mut row, recorded);
    let has_scored_before = recorded.iter().any(|(attempt, _)| attempt.score > Some(0.0));
    let is_zero = report.score == 0.0 && row.score == Some(0.0);
    if is_zero && (*choice == Choice::Latest || has_scored_before) {
        row.notes.push("an earlier attempt was not marked, since the latest counts".to_owned());
    }
    if *choice == Choice::OrderUnknown {
        let why = "there are several attempts, and nothing says which is the latest; remove the \
                   others, or give an override";
        row.withhold_score(Status::InDoubt, why.to_owned());
    }
    Settled { row, chosen }
}

/// Gives the row the score of an attempt that the download does not hold, if that one counts.
fn weigh_recorded_attempts(counts: Counts, row: &mut Row, recorded: &[(RecordedAttempt, Timing)]) {
    let attempts: Vec<_> = recorded.iter().map(|(attempt, _)| *attempt).collect();
    let was_accepted = row.status != Status::TooLate;
    let marked = if was_accepted { row.score } else { None };
    let counted = counting::count(counts, marked, &attempts);
    if let Some((attempt, timing)) =
        recorded.iter().find(|(attempt, _)| Some(*attempt) == counted.recorded)
    {
        let why =
            if was_accepted { "the best attempt" } else { "a later attempt was not accepted" };

        // The site's score has the penalty in it already.
        row.timing = Timing { penalty_percent: 0.0, ..timing.clone() };
        row.timing.add_words(why);
        row.status = Status::Graded;
        row.score = attempt.score;
        row.recorded_score = attempt.score;
        let score = attempt.score.unwrap_or_default();
        row.notes.push(format!(
            "the export lacks the files of the attempt that counts, so its score of {} is the \
                 one that Gradescope recorded",
            points(score, score)
        ));
    }
    if counted.is_score_missing {
        let why = "the last accepted attempt has no score, and the export lacks its files; \
                       activate it on Gradescope and export again";
        match counted.recorded {
            Some(_) => row.notes.push(why.to_owned()),
            None => row.withhold_score(Status::InDoubt, why.to_owned()),
        }
    }
}

/// The attempt with the highest score after its penalty, and the latest of those. If we failed to
/// mark any attempt, the best is not known, so that failure is the result.
fn best(candidates: &[Candidate], marked: &[Marked]) -> Option<usize> {
    let rank = |position: &usize| match &marked[*position] {
        Marked::Report(report) => {
            counting::after_penalty(report, candidates[*position].timing.penalty_percent)
        }
        Marked::NoReport(Status::NotGraded, _) => f64::INFINITY,
        Marked::NoReport(..) => f64::NEG_INFINITY,
    };
    (0..candidates.len()).max_by(|a, b| rank(a).total_cmp(&rank(b)))
}
