//! What `grade` and `merge` share: the flags for the results, and the summary.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::console::{Exit, print};
use crate::common::text;
use crate::course::grade::record::Release;
use crate::course::grade::{self, GRADEBOOK, GRADES, GradebookOutcome, Outcome, ResultsOptions};
use crate::languages;

#[derive(Args)]
pub struct Results {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A gradebook exported from your course site, to fill in a copy of
    #[arg(long, value_name = "FILE")]
    gradebook: Option<PathBuf>,
    /// The gradebook's column for this assignment, if that is not clear
    #[arg(long, value_name = "HEADING", requires = "gradebook")]
    column: Option<String>,
    /// Also replace the scores in the gradebook that marksheet did not write; `EX` still stays
    #[arg(long, requires = "gradebook")]
    replace_scores: bool,
    /// The sheet of marks given by hand [default: marks.csv in the results' folder]
    #[arg(long, value_name = "FILE")]
    marks: Option<PathBuf>,
    /// Make the feedback final: the whole score with its reasons, and comments beside the code
    #[arg(long)]
    release: bool,
    /// With --release, also show students the hidden and secret cases in full
    #[arg(long, requires = "release")]
    reveal: bool,
}

impl Results {
    pub fn into_options(self) -> ResultsOptions {
        ResultsOptions {
            folder: self.out,
            gradebook: self.gradebook,
            gradebook_column: self.column,
            replace_scores: self.replace_scores,
            marks: self.marks,
            release: self.release.then_some(if self.reveal {
                Release::Revealed
            } else {
                Release::Scores
            }),
            languages: languages::file_names(),
            highlight: languages::highlight,
        }
    }
}

pub fn print_outcome(outcome: &Outcome, options: &ResultsOptions) -> Result<Exit> {
    let shown = |path: &Path| text::one_line(&path.to_string_lossy());
    let mut text = grade::summary(outcome);
    text += &format!(
        "\nIn {}: {GRADES}, index.html, students/, feedback/ and reports/\n",
        shown(&options.folder)
    );
    text += &match &outcome.gradebook {
        GradebookOutcome::Filled(place) => format!("{GRADEBOOK} has the scores in {place}.\n"),
        GradebookOutcome::Stale => {
            format!("{GRADEBOOK} is from an earlier run; --gradebook fills it in again.\n")
        }
        GradebookOutcome::Absent => String::new(),
    };
    let record = &outcome.record;
    if record.awaiting_marks() > 0 && record.shard.is_none() {
        text += &format!(
            "Marks by hand are missing for {}. Give them with `marksheet review {}` or in {}, and run this again.\n",
            text::count(record.awaiting_marks(), "student"),
            shown(&options.folder),
            shown(&options.marks_path())
        );
    }
    if record.release.is_some() {
        let released = record.students.iter().filter(|row| row.score.is_some()).count();
        text += &format!(
            "The feedback is final for {}; {GRADES} names each one's file.\n",
            text::count(released, "student")
        );
        if released < record.students.len() {
            let others = text::count(record.students.len() - released, "student");
            text += &format!("It is not for {others}, whose score is not known yet.\n");
        }
    }
    print(&text)?;
    Ok(if outcome.has_failure() { Exit::Failed } else { Exit::Passed })
}
