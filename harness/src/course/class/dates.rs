//! Dates and times as spreadsheets and course sites write them.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use regex_lite::Regex;

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// A date, then `23:59`, `11:59:00 pm` or `5pm`.
static WITH_TIME: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"^(.*\d)(?:,? +|,? at |t)(\d{1,2})(?::(\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?)?$")
        .ok()
});

#[derive(Debug, PartialEq)]
pub enum DateError {
    /// As in `1/2/2027`, which is in January in some countries and in February in others.
    Ambiguous,
    Unreadable,
}

/// Reads a date with its year, and any time after it. A date alone means the end of that day.
pub fn parse(text: &str) -> Result<DateTime, DateError> {
    let text = text.trim().to_lowercase().replace(char::is_whitespace, " ");
    let timed = WITH_TIME.as_ref().and_then(|pattern| pattern.captures(&text));
    let Some(parts) = timed.filter(|parts| parts.get(3).or(parts.get(5)).is_some()) else {
        return Ok(date(&text)?.to_datetime(Time::MAX));
    };
    let number = |at| parts.get(at).and_then(|part| part.as_str().parse().ok()).unwrap_or(0);
    let hour = match (number(2), parts.get(5).map(|half| half.as_str())) {
        (hour, None) => hour,
        (hour @ 1..=12, Some(half)) => hour % 12 + if half == "p" { 12 } else { 0 },
        _ => return Err(DateError::Unreadable),
    };
    let time = Time::new(hour, number(3), number(4), 0).map_err(|_| DateError::Unreadable)?;
    Ok(date(&parts[1])?.to_datetime(time))
}

/// The moment at which a student handed in. Of an hour that happens twice, the earlier is taken.
pub fn in_zone(local: DateTime, zone: &TimeZone) -> Option<Timestamp> {
    zone.to_ambiguous_timestamp(local).earlier().ok()
}

fn date(text: &str) -> Result<Date, DateError> {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.filter(|word| position_in(WEEKDAYS, word).is_none()).collect();
    let [first, second, third] = words[..] else { return Err(DateError::Unreadable) };
    if first.len() == 4 && first.parse::<i16>().is_ok() {
        return build(first, second, third).ok_or(DateError::Unreadable);
    }
    match (build(third, first, second), build(third, second, first)) {
        (Some(month_first), Some(day_first)) if month_first != day_first => {
            Err(DateError::Ambiguous)
        }
        (month_first, day_first) => month_first.or(day_first).ok_or(DateError::Unreadable),
    }
}

fn build(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match year.len() {
        2 => 2000 + year.parse::<i16>().ok()?,
        4 => year.parse().ok()?,
        _ => return None,
    };
    let month = position_in(MONTHS, month).or_else(|| month.parse().ok())?;
    let ordinal = ["st", "nd", "rd", "th"].into_iter().find_map(|ending| day.strip_suffix(ending));
    Date::new(year, month, ordinal.unwrap_or(day).parse().ok()?).ok()
}

/// The position, from 1, of the name that `word` spells or abbreviates.
fn position_in(names: &str, word: &str) -> Option<i8> {
    let mut numbered = (1..).zip(names.split(' '));
    numbered.find(|(_, name)| word.len() >= 3 && name.starts_with(word)).map(|(number, _)| number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_however_a_spreadsheet_saved_it() {
        for text in [
            "1/16/2027",
            "16/01/2027",
            "16.1.2027",
            "1/16/27",
            "2027/1/16",
            "16 Jan 2027",
            "16-Jan-27",
            "January 16th, 2027",
            "Saturday, 16 January 2027",
        ] {
            assert_eq!(parse(text), Ok(jiff::civil::date(2027, 1, 16).to_datetime(Time::MAX)));
        }
    }

    #[test]
    fn a_time_may_follow() {
        for (text, expected) in [
            ("1/16/2027 23:59", "2027-01-16T23:59:00"),
            ("2/2/2027 11:59:30\u{202f}PM", "2027-02-02T23:59:30"),
            ("Jan 2, 2027 12:05 AM", "2027-01-02T00:05:00"),
            ("2 June 2027 at 5pm", "2027-06-02T17:00:00"),
            ("June 2, 2027, 12:00 p.m.", "2027-06-02T12:00:00"),
        ] {
            assert_eq!(parse(text).unwrap().to_string(), expected);
        }
    }

    #[test]
    fn day_and_month_are_never_guessed() {
        assert_eq!(parse("1/2/2027"), Err(DateError::Ambiguous));
        assert_eq!(parse("03.04.2027 10:00"), Err(DateError::Ambiguous));
        for text in ["16 Jan", "13/13/2027", "30 Feb 2027", "1/16/2027 13:00 pm", "soon", ""] {
            assert_eq!(parse(text), Err(DateError::Unreadable), "{text}");
        }
    }
}
