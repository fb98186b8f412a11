//! When work is due, what being late costs, and which of a student's attempts counts.

use std::fmt;

use jiff::civil::DateTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp, ZonedDateTime};
use toml::de::{DeTable, DeValue};

use super::reader::{Node, Reader};
use crate::common::text::count;

const LATE_KEYS: [&str; 3] = ["percent_per_day", "grace_minutes", "max_days"];
const SECONDS_PER_DAY: f64 = 24.0 * 3600.0;

#[derive(Clone, Debug)]
pub struct Deadline {
    pub due: ZonedDateTime,
    grace: SignedDuration,
    /// Absent if late work is not accepted.
    percent_per_day: Option<f64>,
    max_days: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lateness {
    OnTime,
    /// The penalty is a percentage of the maximum score.
    Late {
        days: u32,
        percent: f64,
    },
    NotAccepted {
        days: u32,
    },
}

/// Which of a student's accepted attempts gives the grade.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Counts {
    #[default]
    Latest,
    /// The attempt with the highest score after any late penalty.
    Best,
}

impl Deadline {
    /// Applies the late policy. `due` is the student's own deadline, with any extension.
    pub fn judge(&self, handed_in: Timestamp, due: Timestamp) -> Lateness {
        let due = last_instant(due);
        if handed_in.duration_since(due) <= self.grace {
            return Lateness::OnTime;
        }
        let days = self.days_begun(due, handed_in);
        let is_within_limit = self.max_days.is_none_or(|most| f64::from(days) <= most);
        match self.percent_per_day {
            Some(percent) if is_within_limit => {
                Lateness::Late { days, percent: (percent * f64::from(days)).min(100.0) }
            }
            _ => Lateness::NotAccepted { days },
        }
    }

    /// Counts days as the calendar does: each ends at the deadline's time of day, so the day on
    /// which the clocks change has 23 or 25 hours.
    fn days_begun(&self, due: Timestamp, handed_in: Timestamp) -> u32 {
        let zone = self.due.time_zone();
        let end_of_day = |day: u32| {
            let days = Span::new().try_days(day).ok()?;
            let local = zone.to_datetime(due).checked_add(days).ok()?;
            zone.to_ambiguous_timestamp(local).later().ok()
        };
        let estimate = (handed_in.duration_since(due).as_secs_f64() / SECONDS_PER_DAY) as u32;
        let mut days = estimate.saturating_sub(1).max(1);
        while end_of_day(days).is_some_and(|end| end < handed_in) {
            days += 1;
        }
        days
    }
}

/// A deadline of 23:59 covers that whole minute, and one of 23:59:30 covers that whole second.
fn last_instant(due: Timestamp) -> Timestamp {
    let second = due.as_second();
    let last_second = if second % 60 == 0 { second + 59 } else { second };
    Timestamp::new(last_second, 999_999_999).unwrap_or(due)
}

/// The date and the policy, for a student.
impl fmt::Display for Deadline {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // A zone with no name is shown as an offset, so say that the offset is from UTC.
        let zone = self.due.strftime("%Z").to_string();
        let from = if zone.starts_with(['+', '-']) { "UTC" } else { "" };
        write!(f, "Due {} {from}{zone}. ", self.due.strftime("%Y-%m-%d %H:%M"))?;
        let Some(percent) = self.percent_per_day else {
            return f.write_str("Late work is not accepted.");
        };
        write!(f, "Each day late, or part of one, costs {percent}% of the total")?;
        if let Some(days) = self.max_days {
            write!(f, ", and after {} work is not accepted", count(days as usize, "day"))?;
        }
        f.write_str(".")
    }
}

/// Reads `2027-01-14 23:59`, with or without a zone of its own. A date alone means the day's end.
pub fn parse_date_time(text: &str, zone: Option<&TimeZone>) -> Result<ZonedDateTime, String> {
    let pieces = Pieces::parse(text).map_err(|_| "it is not a date such as `2027-01-14 23:59`")?;
    let end_of_day = pieces.date().at(23, 59, 59, 999_999_999);
    let local = pieces.time().map_or(end_of_day, |time| DateTime::from_parts(pieces.date(), time));
    let named = pieces.to_time_zone().map_err(|_| "its time zone is unknown")?.or(zone.cloned());
    let moment = match (pieces.to_numeric_offset(), named) {
        (Some(offset), named) => offset
            .to_timestamp(local)
            .map(|at| at.to_zoned_datetime(named.unwrap_or(offset.to_time_zone()))),
        // When the clocks go back an hour happens twice, and the later one favours the student.
        (None, Some(zone)) => zone.to_ambiguous_zoned_datetime(local).later(),
        (None, None) => return Err("it has no time zone".to_owned()),
    };
    moment.map_err(|error| error.to_string())
}

impl Reader<'_> {
    pub(super) fn counted_attempt(&mut self, root: &DeTable) -> Counts {
        let choices = [("latest", Counts::Latest), ("best", Counts::Best)];
        self.choice(root.get("counts"), &choices).unwrap_or_default()
    }

    pub(super) fn deadline(&mut self, root: &DeTable) -> Option<Deadline> {
        let late = root.get("late").and_then(|node| self.table(node, &LATE_KEYS));
        let mut number = |key, most| self.number(late?.get(key), 0.0..=most);
        let percent_per_day = number("percent_per_day", 100.0);
        let max_days = number("max_days", 1e4);
        let grace =
            SignedDuration::from_secs_f64(60.0 * number("grace_minutes", 1e6).unwrap_or(0.0));
        if let Some(late) = late
            && !late.contains_key("percent_per_day")
            && let Some(node) = late.get("max_days")
        {
            let message = "late work is not accepted, so this has no effect";
            self.note(node.span(), message, "add `percent_per_day`, which may be 0");
        }
        let zone = match root.get("time_zone") {
            Some(node) => Some(self.time_zone(node)?),
            None => None,
        };
        let Some(node) = root.get("due") else {
            let stray = root.get("late").or(root.get("time_zone"))?;
            let help = "add `due = 2027-01-14T23:59:00-08:00` at the top";
            return self.mistake(stray.span(), "this needs a deadline", help);
        };
        let help = "write `due = 2027-01-14T23:59:00` and `time_zone = \"America/Los_Angeles\"`";
        let text = match node.get_ref() {
            DeValue::Datetime(time) => time.to_string(),
            DeValue::String(text) => text.to_string(),
            _ => return self.expected(node, "a date and time", help),
        };
        match parse_date_time(&text, zone.as_ref()) {
            Ok(due) => Some(Deadline { due, grace, percent_per_day, max_days }),
            Err(why) => self.mistake(node.span(), format!("cannot use this deadline: {why}"), help),
        }
    }

    fn time_zone(&mut self, node: &Node) -> Option<TimeZone> {
        let name = self.string(Some(node))?;
        let help = "use a name from the tz database, such as `America/Los_Angeles` or `UTC`";
        TimeZone::get(name)
            .ok()
            .or_else(|| self.mistake(node.span(), format!("unknown time zone `{name}`"), help))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both times are in New York. Work that is on time is 0 days late.
    fn days_late(due: &str, handed_in: &str) -> u32 {
        let zone = TimeZone::get("America/New_York").unwrap();
        let [due, handed_in] =
            [due, handed_in].map(|text| parse_date_time(text, Some(&zone)).unwrap());
        let grace = SignedDuration::ZERO;
        let deadline = Deadline { due, grace, percent_per_day: Some(10.0), max_days: None };
        match deadline.judge(handed_in.timestamp(), deadline.due.timestamp()) {
            Lateness::OnTime => 0,
            Lateness::Late { days, .. } | Lateness::NotAccepted { days } => days,
        }
    }

    #[test]
    fn a_deadline_covers_its_whole_minute_or_second() {
        assert_eq!(days_late("2027-01-14 23:59", "2027-01-14 23:59:59.9"), 0);
        assert_eq!(days_late("2027-01-14 23:59", "2027-01-15 00:00:00"), 1);
        assert_eq!(days_late("2027-01-14 23:59", "2027-01-15 23:59:30"), 1);
        assert_eq!(days_late("2027-01-14 12:00:30", "2027-01-14 12:00:30.5"), 0);
        assert_eq!(days_late("2027-01-14 12:00:30", "2027-01-14 12:00:31"), 1);
        assert_eq!(days_late("2027-01-14", "2027-01-15 00:00:00"), 1);
    }

    #[test]
    fn days_follow_the_calendar_when_the_clocks_change() {
        assert_eq!(days_late("2026-10-31 23:59", "2026-11-01 23:30"), 1);
        assert_eq!(days_late("2026-10-31 23:59", "2026-11-02 00:00"), 2);
        assert_eq!(days_late("2027-03-13 23:59", "2027-03-14 23:59"), 1);
        assert_eq!(days_late("2027-03-13 23:59", "2027-03-15 00:30"), 2);
        assert_eq!(days_late("2026-10-01 23:59", "2026-12-01 23:59"), 61);
    }
}
