//! Tests of how results are shown, in the terminal and in every other format.

mod failure_details;
mod history;
mod points;
mod snapshots;
mod views;
pub mod watch_and_log;
mod what_to_fix;

use crate::support::*;

/// Marks the course's crate, with every failure and finding in the report.
fn marked_as(course: &Course, format: &str) -> Ran {
    let mut command = course.command(&["mark", "spec.toml", "work", "--all", "--format", format]);
    Ran::of(command.env("GITHUB_STEP_SUMMARY", course.path("summary.md")))
}

/// The lines of a GitHub Actions log that the runner would obey.
pub fn workflow_commands(log: &str) -> Vec<&str> {
    log.split(['\n', '\r']).filter(|line| line.trim_start().starts_with("::")).collect()
}
