//! What the terminal shows once a class is graded.

use std::collections::{BTreeMap, HashMap};

use colored::Colorize;

use super::record::{Record, Row, Status};
use super::results::Outcome;
use crate::common::text::{count, one_line, shorten};
use crate::marking::report::points;

const LINES_SHOWN: usize = 20;

pub fn summary(outcome: &Outcome) -> String {
    let Outcome { record, earlier, insights, grades_were_edited, .. } = outcome;
    let mut statuses: BTreeMap<Status, usize> = BTreeMap::new();
    for row in &record.students {
        *statuses.entry(row.status).or_default() += 1;
    }
    let statuses: Vec<_> = statuses
        .iter()
        .map(|(status, students)| format!("{students} {}", status.words(record.vocabulary)))
        .collect();
    let title = one_line(&record.title).bold();
    let students = count(record.students.len(), "student");
    let mut text =
        format!("{title}: {students}, from {}\n  {}\n", record.source.words(), statuses.join(", "));
    if let Some(shard) = &record.shard {
        text += &format!("  this is only shard {shard}; `marksheet merge` puts them together\n");
    }
    if let Some([mean, median]) = record.averages() {
        let full = record.with_full_marks();
        let maximum = points(record.max_score, record.max_score);
        text += &format!(
            "  mean {mean} and median {median} out of {maximum}; {full} with full marks\n"
        );
        let scored = record.scores().len();
        if 2 * scored < record.students.len() {
            text += &format!("  those figures cover only {}\n", count(scored, "student"));
        }
    }
    let timings = || record.students.iter().map(|row| &row.timing);
    let untimed =
        timings().filter(|timing| timing.days_late.is_none() && !timing.words.is_empty()).count();
    if untimed > 0 {
        text += &format!(
            "  no time is recorded for {}, so no late penalty was applied\n",
            count(untimed, "student")
        );
    }
    let has_lateness = timings().any(|timing| timing.days_late.is_some());
    if record.source.has_local_times() && has_lateness {
        text += "  the download's times state no zone, so they were read in the deadline's\n";
    }
    let problems = record.problems().into_iter().map(|(name, why)| format!("{name}: {why}"));
    text += &section("Needs a look", problems.collect());
    let suspects = insights.hardest().into_iter().filter(|case| case.is_suspect()).map(|case| {
        format!("line {}: {} of {} fail {}", case.spec_line, case.failed, case.ran, case.headline())
    });
    text += &section("Nearly everyone fails these cases, so check the spec", suspects.collect());
    match earlier.as_ref().map(|earlier| changes(earlier, record)) {
        Some(changes) if changes.is_empty() && *grades_were_edited => {}
        Some(changes) if changes.is_empty() => text += "\nNo score changed since the last run.\n",
        Some(changes) => text += &list("Changed since the last run", &changes),
        None => {}
    }
    text
}

/// A list that is cut short if it is long. The overview page has all of it.
fn section(heading: &str, mut lines: Vec<String>) -> String {
    if lines.len() > LINES_SHOWN {
        let more = lines.drain(LINES_SHOWN..).count();
        lines.push(format!("… and {more} more, in index.html"));
    }
    if lines.is_empty() { String::new() } else { list(heading, &lines) }
}

fn list(heading: &str, lines: &[String]) -> String {
    let lines = lines.iter().map(|line| format!("  {}\n", one_line(&shorten(line, 0, 300).text)));
    format!("\n{}\n{}", format!("{heading}:").yellow().bold(), lines.collect::<String>())
}

fn changes(earlier: &Record, now: &Record) -> Vec<String> {
    let mut before: HashMap<&str, &Row> =
        earlier.students.iter().map(|row| (row.key.as_str(), row)).collect();
    let shown = |row: &Row, other: Option<f64>| {
        row.score.map_or(row.status.words(now.vocabulary).to_owned(), |score| {
            points(score, other.unwrap_or(now.max_score))
        })
    };
    let mut lines = Vec::new();
    for row in &now.students {
        let old = before.remove(row.earlier_key().as_str());
        for key in &row.earlier_keys {
            before.remove(key.as_str());
        }
        let change = match old {
            Some(old) if old.score == row.score => continue,
            Some(old) => format!("{} -> {}", shown(old, row.score), shown(row, old.score)),
            None => format!("new, {}", shown(row, None)),
        };
        lines.push(format!("{}: {change}", row.student));
    }
    // One who has left a shard may only have moved to another.
    if now.shard.is_none() {
        for row in earlier.students.iter().filter(|row| before.contains_key(row.key.as_str())) {
            let score = shown(row, None);
            lines.push(format!("{}: no longer in the class; had {score}", row.student));
        }
    }
    lines
}
