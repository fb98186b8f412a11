//! What `grade` and `merge` share: where the results go, and the last steps.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::gradebook::Gradebook;
use super::insights::Insights;
use super::ledger;
use super::marks::{MarkBook, OTHER_FILES};
use super::output::{GRADEBOOK, GRADES, MARKS, Output};
use super::pages::Highlight;
use super::record::{Record, Release, Row, SpecEntry, Status};
use crate::common::input_error::InputError;
use crate::course::progress::Progress;
use crate::marking::report::ManualReport;
use crate::submission::FileNames;

/// What the log gives as the marker, for what a run does.
const COMMAND_LINE: &str = "(the command line)";

pub struct ResultsOptions {
    pub folder: PathBuf,
    /// A course site's export, to fill in a copy of.
    pub gradebook: Option<PathBuf>,
    pub gradebook_column: Option<String>,
    /// Whether a score in the gradebook that `grade` did not write is replaced too.
    pub replace_scores: bool,
    /// The sheet of marks by hand, if it is not in `folder`.
    pub marks: Option<PathBuf>,
    /// What the feedback pages are to hold, if they are to be final.
    pub release: Option<Release>,
    /// Every language that the work could be in, since `merge` has no spec to name one.
    pub languages: Vec<&'static FileNames>,
    pub highlight: Highlight,
}

/// What a run reads before it writes anything, so that a mistake in any of it changes no results.
pub(super) struct Inputs {
    pub earlier: Option<Record>,
    pub gradebook: Option<Gradebook>,
    pub marks: MarkBook,
}

pub struct Outcome {
    pub record: Record,
    /// The record of the last run into this folder.
    pub earlier: Option<Record>,
    pub insights: Insights,
    /// Whether `grades.csv` held edits, which this run did not take over.
    pub grades_were_edited: bool,
    pub gradebook: GradebookOutcome,
}

pub enum GradebookOutcome {
    Absent,
    /// An earlier run filled one in, and this run did not.
    Stale,
    /// Where the scores went, in words.
    Filled(String),
}

impl Outcome {
    /// Whether marksheet or the machine failed on some student's work.
    pub fn has_failure(&self) -> bool {
        self.record.students.iter().any(|row| row.status == Status::NotGraded)
    }
}

impl ResultsOptions {
    pub fn marks_path(&self) -> PathBuf {
        self.marks.clone().unwrap_or_else(|| self.folder.join(MARKS))
    }

    /// Refuses an output folder whose files would replace one of the `inputs`.
    pub(super) fn output<'p>(
        &'p self,
        inputs: impl IntoIterator<Item = &'p PathBuf>,
    ) -> Result<Output> {
        let real = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let results = ["", GRADES, GRADEBOOK].map(|name| real(&self.folder.join(name)));
        let is_result = |path: &PathBuf| results.contains(&real(path));
        let marks = self.marks_path();
        let mut inputs = inputs.into_iter().chain(&self.gradebook);
        let clash = inputs.find(|path| is_result(path) || real(path) == real(&marks));
        let is_taken = is_result(&marks)
            || OTHER_FILES.iter().any(|name| real(&self.folder.join(name)) == real(&marks));
        if let Some(path) = clash.or(is_taken.then_some(&marks)) {
            let flags = if self.marks.is_some() { "--out or --marks" } else { "--out" };
            bail!(InputError::new(
                format_args!("the results would be written over {}", path.display()),
                format_args!("choose another {flags}")
            ));
        }
        ledger::refuse_file(&self.folder)?;
        Ok(Output::new(self.folder.clone()))
    }

    pub(super) fn load_gradebook(
        &self,
        title: &str,
        progress: &dyn Progress,
    ) -> Result<Option<Gradebook>> {
        let Some(path) = &self.gradebook else { return Ok(None) };
        let column = self.gradebook_column.as_deref();
        let gradebook = Gradebook::load(path, column, title, self.replace_scores, &self.languages)?;
        if let Some(warning) = &gradebook.directory.warning {
            progress.warn(warning);
        }
        Ok(Some(gradebook))
    }

    pub(super) fn load_marks(
        &self,
        items: &[ManualReport],
        students: &[Row],
        earlier: Option<&Record>,
        progress: &dyn Progress,
    ) -> Result<MarkBook> {
        let path = self.marks_path();
        let marks = MarkBook::load(&self.folder, &path, items, students)?;
        if let Some(earlier) = earlier.filter(|earlier| earlier.has_typed_marks()) {
            if marks.is_blank() {
                progress.warn(&format!(
                    "the last run had marks by hand, but {} has none, so this run has none; if \
                     they are in another file, name it with --marks",
                    path.display()
                ));
            } else if let (Some(last), None) = (&earlier.marks_file, &self.marks) {
                progress.warn(&format!(
                    "the last run read {}, and this one reads {}; to keep to the first, name it with --marks",
                    last.display(),
                    path.display()
                ));
            }
        }
        for warning in marks.warnings() {
            progress.warn(warning);
        }
        Ok(marks)
    }

    /// Gives the files of marks by hand all that they lack, and logs what was typed into them.
    pub(super) fn update_marks(
        &self,
        marks: &mut MarkBook,
        rubric: &[SpecEntry],
        earlier: Option<&Record>,
    ) -> Result<()> {
        marks.add_missing_rows()?;
        marks.seed_rubric(rubric)?;
        marks.log_typing();
        marks.log_conflicts_as_reported(COMMAND_LINE);
        marks.log_release(COMMAND_LINE, earlier.and_then(|earlier| earlier.release), self.release);
        marks.journal.save()?;
        marks.write_tables()
    }

    /// Applies the marks by hand, and writes the results.
    pub(super) fn finish(
        &self,
        output: &Output,
        mut record: Record,
        Inputs { earlier, gradebook, marks }: Inputs,
        progress: &dyn Progress,
    ) -> Result<Outcome> {
        marks.apply(&mut record, earlier.as_ref().map_or(&[], |earlier| &earlier.students));
        record.marks_file = self.marks.as_ref().map(std::path::absolute).transpose()?;
        record.release = self.release;
        if self.release.is_none()
            && earlier.as_ref().is_some_and(|earlier| earlier.release.is_some())
        {
            progress.warn(
                "the feedback pages were released, and now are not; add --release to keep them so",
            );
        }
        record.gradebook = earlier.as_ref().and_then(|earlier| earlier.gradebook.clone());
        let was_filled = self.folder.join(GRADEBOOK).exists();
        let gradebook = match gradebook {
            Some(gradebook) => {
                let filled_from =
                    earlier.as_ref().filter(|earlier| was_filled && earlier.gradebook.is_none());
                output.write(GRADEBOOK, &gradebook.fill(&mut record, filled_from)?)?;
                GradebookOutcome::Filled(gradebook.describe(&record))
            }
            None if was_filled => GradebookOutcome::Stale,
            None => GradebookOutcome::Absent,
        };
        // Files may have been renamed even if the writing then failed.
        let written = output.write_class(&record, earlier.as_ref(), self.highlight);
        let grades_were_edited = self.warn_of_moved_files(output, earlier.is_some(), progress);
        Ok(Outcome { record, earlier, insights: written?, grades_were_edited, gradebook })
    }

    /// Returns whether someone had edited the last run's `grades.csv`.
    fn warn_of_moved_files(
        &self,
        output: &Output,
        is_regrade: bool,
        progress: &dyn Progress,
    ) -> bool {
        let moved = output.moved_files();
        for file in &moved {
            let path = self.folder.join(&file.from);
            let how =
                if is_regrade { "is not as the last run left it" } else { "was there already" };
            let mut message = format!("{} {how}; it is now {}", path.display(), file.to);
            if file.from == GRADES && is_regrade {
                message += &format!(
                    "\n  = help: edits to {GRADES} do not count; put a score under `override` or \
                     `adjustment` in {}, and run this again",
                    self.marks_path().display()
                );
            }
            progress.warn(&message);
        }
        is_regrade && moved.iter().any(|file| file.from == GRADES)
    }
}
