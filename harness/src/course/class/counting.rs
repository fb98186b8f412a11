//! The rules about attempts and groups that `grade` and the Gradescope autograder share.

use jiff::Timestamp;

use crate::marking::report::{Report, rounded};
use crate::spec::{Counts, Lateness};

/// An attempt that is known only from a site's records, and so cannot be marked again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RecordedAttempt {
    pub time: Timestamp,
    /// After any late penalty. Absent if the site's autograder failed.
    pub score: Option<f64>,
}

/// Whose score counts: that of the attempt that was just marked, or that of a recorded one.
#[derive(Debug, PartialEq)]
pub struct Counted {
    /// The recorded attempt that counts, if one does. It has a score.
    pub recorded: Option<RecordedAttempt>,
    /// An attempt that should have counted has no score.
    pub is_score_missing: bool,
}

/// Work that a group shares is due when its member with the longest extension says.
pub fn group_deadline(members: impl IntoIterator<Item = Timestamp>) -> Option<Timestamp> {
    members.into_iter().max()
}

/// Work with no deadline, or no recorded time, is accepted.
pub fn is_accepted(lateness: Option<Lateness>) -> bool {
    !matches!(lateness, Some(Lateness::NotAccepted { .. }))
}

/// A late penalty in points. It is a share of the whole assignment, with what is marked by hand.
pub fn penalty(report: &Report, percent: f64) -> f64 {
    rounded((report.max_score + report.manual_points()) * percent / 100.0)
}

/// The automatic score after a late penalty. A penalty of 100% takes any extra credit too.
pub fn after_penalty(report: &Report, percent: f64) -> f64 {
    if percent < 100.0 { rounded((report.score - penalty(report, percent)).max(0.0)) } else { 0.0 }
}

/// `marked` is the score of the attempt in hand after its penalty, or `None` if it came too late.
/// `accepted` are the student's other attempts that did not.
pub fn count(counts: Counts, marked: Option<f64>, accepted: &[RecordedAttempt]) -> Counted {
    let scored = accepted.iter().copied().filter(|attempt| attempt.score.is_some());
    let recorded = match (counts, marked) {
        (Counts::Latest, Some(_)) => None,
        (Counts::Latest, None) => scored.max_by_key(|attempt| attempt.time),
        (Counts::Best, _) => scored
            .filter(|attempt| attempt.score > marked)
            .reduce(|best, attempt| if attempt.score > best.score { attempt } else { best }),
    };
    let latest = accepted.iter().max_by_key(|attempt| attempt.time);
    let is_score_missing = marked.is_none() && latest.is_some_and(|last| last.score.is_none());
    Counted { recorded, is_score_missing }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counted(counts: Counts, marked: Option<f64>, scores: &[Option<f64>]) -> (Option<f64>, bool) {
        let attempts: Vec<_> = (0..)
            .zip(scores)
            .map(|(second, &score)| RecordedAttempt {
                time: Timestamp::from_second(second).unwrap(),
                score,
            })
            .collect();
        let Counted { recorded, is_score_missing } = count(counts, marked, &attempts);
        (recorded.and_then(|attempt| attempt.score), is_score_missing)
    }

    #[test]
    fn the_latest_accepted_attempt_counts() {
        let earlier = [Some(9.0), Some(5.0)];
        assert_eq!(counted(Counts::Latest, Some(1.0), &earlier), (None, false));
        assert_eq!(counted(Counts::Latest, None, &earlier), (Some(5.0), false));
        assert_eq!(counted(Counts::Latest, None, &[Some(9.0), None]), (Some(9.0), true));
    }

    #[test]
    fn a_recorded_attempt_is_best_only_if_it_scored_more() {
        let earlier = [Some(9.0), Some(5.0)];
        assert_eq!(counted(Counts::Best, Some(8.0), &earlier), (Some(9.0), false));
        assert_eq!(counted(Counts::Best, Some(9.0), &earlier), (None, false));
        assert_eq!(counted(Counts::Best, None, &earlier), (Some(9.0), false));
    }
}
