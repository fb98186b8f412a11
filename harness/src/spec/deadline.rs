//! When work is due, and what being late costs.

use std::fmt;

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};
use toml::de::{DeTable, DeValue};

use super::reader::{Node, Reader};
use crate::common::text::count;

const LATE_KEYS: [&str; 3] = ["percent_per_day", "grace_minutes", "max_days"];
const DAY: f64 = 24.0 * 3600.0;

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

impl Deadline {
    /// Each 24 hours that have begun since `due` count as a day, once the grace period is over.
    pub fn judge(&self, handed_in: Timestamp, due: Timestamp) -> Lateness {
        let over = handed_in.duration_since(due);
        if over <= self.grace {
            return Lateness::OnTime;
        }
        let days = (over.as_secs_f64() / DAY).ceil();
        match self.percent_per_day.filter(|_| self.max_days.is_none_or(|most| days <= most)) {
            Some(percent) => {
                Lateness::Late { days: days as u32, percent: (percent * days).min(100.0) }
            }
            None => Lateness::NotAccepted { days: days as u32 },
        }
    }
}

/// The date and the policy, for a student.
impl fmt::Display for Deadline {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // A zone with no name is shown as its offset, which needs saying what from.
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
pub fn moment(text: &str, zone: Option<&TimeZone>) -> Result<ZonedDateTime, String> {
    let pieces = Pieces::parse(text).map_err(|_| "it is not a date such as `2027-01-14 23:59`")?;
    let end_of = |date: Date| date.at(23, 59, 59, 999_999_999);
    let local = pieces
        .time()
        .map_or(end_of(pieces.date()), |time| DateTime::from_parts(pieces.date(), time));
    let named = pieces.to_time_zone().map_err(|_| "its time zone is unknown")?.or(zone.cloned());
    let moment = match (pieces.to_numeric_offset(), named) {
        (Some(offset), named) => offset
            .to_timestamp(local)
            .map(|at| at.to_zoned_datetime(named.unwrap_or(offset.to_time_zone()))),
        // Of an hour that the clocks repeat, the later is the kinder.
        (None, Some(zone)) => zone.to_ambiguous_zoned_datetime(local).later(),
        (None, None) => return Err("it has no time zone".to_owned()),
    };
    moment.map_err(|error| error.to_string())
}

impl Reader<'_> {
    pub(super) fn deadline(&mut self, root: &DeTable) -> Option<Deadline> {
        let late = root.get("late").and_then(|node| self.table(node, &LATE_KEYS));
        let mut number = |key, most| self.number(late?.get(key), 0.0..=most);
        let percent_per_day = number("percent_per_day", 100.0);
        let max_days = number("max_days", 1e4);
        let grace =
            SignedDuration::from_secs_f64(60.0 * number("grace_minutes", 1e6).unwrap_or(0.0));
        if let Some(node) = late
            .and_then(|late| late.get("max_days").filter(|_| !late.contains_key("percent_per_day")))
        {
            self.note(
                node.span(),
                "late work is not accepted, so this has no effect",
                "add `percent_per_day`, which may be 0",
            );
        }
        let zone =
            root.get("time_zone").map_or(Some(None), |node| self.time_zone(node).map(Some))?;
        let Some(node) = root.get("due") else {
            let stray = root.get("late").or(root.get("time_zone"))?;
            return self.mistake(
                stray.span(),
                "this needs a deadline",
                "add `due = 2027-01-14T23:59:00-08:00` at the top",
            );
        };
        let help = "write `due = 2027-01-14T23:59:00` and `time_zone = \"America/Los_Angeles\"`";
        let text = match node.get_ref() {
            DeValue::Datetime(time) => time.to_string(),
            DeValue::String(text) => text.to_string(),
            _ => return self.expected(node, "a date and time", help),
        };
        match moment(&text, zone.as_ref()) {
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
