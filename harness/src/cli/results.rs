//! What `grade` and `merge` share: where the results go, and the last steps.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use super::console::{Exit, print, warn};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::grade::{
    self, GRADEBOOK, GRADES, Gradebook, MARKS, MarkSheet, Output, Record, Row, Shards, Status,
};
use crate::marking::report::ManualReport;

#[derive(Args)]
pub struct Results {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// An exported Canvas gradebook or Moodle worksheet, to fill in a copy of
    #[arg(long, value_name = "FILE")]
    pub gradebook: Option<PathBuf>,
    /// The gradebook's column for this assignment, if that is not clear
    #[arg(long, value_name = "HEADING", requires = "gradebook")]
    column: Option<String>,
    /// Also replace the scores in the gradebook that marksheet did not write; `EX` still stays
    #[arg(long, requires = "gradebook")]
    replace_scores: bool,
    /// The sheet of marks given by hand [default: marks.csv in the results' folder]
    #[arg(long, value_name = "FILE")]
    marks: Option<PathBuf>,
}

/// Put the results of `grade --shard` together, as one run would have written them
#[derive(Args)]
#[command(after_help = "Example:\n  marksheet merge shard-1 shard-2 --out results")]
pub struct Merge {
    /// The output folder of each shard
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    results: Results,
}

/// What a run reads before it writes anything, so that a mistake in any of it changes no results.
pub struct Inputs {
    pub earlier: Option<Record>,
    pub gradebook: Option<Gradebook>,
    pub marks: MarkSheet,
}

impl Merge {
    pub fn run(self) -> Result<Exit> {
        let output = self.results.output(&self.shards)?;
        let earlier = output.earlier()?;
        let shards = Shards::open(&self.shards)?;
        let students = shards.students();
        let gradebook = self.results.gradebook(&shards.first().title)?;
        let marks = self.results.marks(&shards.first().manual, &students, earlier.as_ref())?;
        output.prepare(earlier.as_ref())?;
        marks.add_missing(&students)?;
        self.results.finish(&output, shards.merge(&output)?, Inputs { earlier, gradebook, marks })
    }
}

impl Results {
    /// Refuses an output folder whose files would replace one that was `given` as input.
    pub fn output<'p>(&'p self, given: impl IntoIterator<Item = &'p PathBuf>) -> Result<Output> {
        let real = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let results = ["", GRADES, GRADEBOOK].map(|name| real(&self.out.join(name)));
        let marks = self.marks_path();
        let is_overwritten =
            |path: &&PathBuf| results.contains(&real(path)) || real(path) == real(&marks);
        let clash = given.into_iter().chain(&self.gradebook).find(is_overwritten);
        if let Some(path) = clash.or(Some(&marks).filter(|path| results.contains(&real(path)))) {
            bail!(InputError::new(
                format_args!("the results would be written over {}", path.display()),
                if self.marks.is_some() {
                    "choose another --out or --marks"
                } else {
                    "choose another --out"
                }
            ));
        }
        if self.out.is_file() {
            bail!(InputError::new(
                format_args!("{} is a file", self.out.display()),
                "--out takes a folder"
            ));
        }
        Ok(Output::new(self.out.clone()))
    }

    pub fn marks_path(&self) -> PathBuf {
        self.marks.clone().unwrap_or_else(|| self.out.join(MARKS))
    }

    pub fn gradebook(&self, title: &str) -> Result<Option<Gradebook>> {
        let Some(path) = &self.gradebook else { return Ok(None) };
        let gradebook = Gradebook::load(path, self.column.as_deref(), title, self.replace_scores)?;
        gradebook.directory.warning.iter().for_each(warn);
        Ok(Some(gradebook))
    }

    pub fn marks(
        &self,
        items: &[ManualReport],
        students: &[Row],
        earlier: Option<&Record>,
    ) -> Result<MarkSheet> {
        let path = self.marks_path();
        let had_marks =
            |earlier: &Record| earlier.students.iter().any(|row| !row.marks().is_empty());
        let marks = MarkSheet::load(&path, items, students)?;
        if marks.is_blank() && earlier.is_some_and(had_marks) {
            warn(format_args!(
                "the last run had marks by hand, but {} has none, so this run has none; if \
                 they are in another file, name it with --marks",
                path.display()
            ));
        }
        marks.warning.iter().for_each(warn);
        Ok(marks)
    }

    /// Applies the marks by hand, writes the results, and prints the summary.
    pub fn finish(&self, output: &Output, mut record: Record, inputs: Inputs) -> Result<Exit> {
        let Inputs { earlier, gradebook, marks } = inputs;
        let earlier = earlier.as_ref();
        marks.apply(&mut record, earlier);
        record.gradebook = earlier.and_then(|earlier| earlier.gradebook.clone());
        let about_gradebook = self.fill_gradebook(output, &mut record, earlier, gradebook)?;
        let written = output.write_class(&record, earlier);
        let was_edited = self.warn_of_moved_files(output, earlier.is_some());

        let mut text = grade::summary(&record, earlier, &written?, was_edited);
        let shown = |path: &Path| text::one_line(&path.to_string_lossy());
        text += &format!(
            "\nIn {}: {GRADES}, index.html, students/, feedback/ and reports/\n{about_gradebook}",
            shown(&self.out)
        );
        if record.awaiting_marks() > 0 && record.shard.is_none() {
            text += &format!(
                "Marks by hand are missing for {}. Fill in {}, and run this again.\n",
                text::count(record.awaiting_marks(), "student"),
                shown(marks.path())
            );
        }
        print(&text)?;
        let is_complete = record.students.iter().all(|row| row.status != Status::NotGraded);
        Ok(if is_complete { Exit::Passed } else { Exit::Failed })
    }

    /// Returns a line about the gradebook for the summary, or nothing.
    fn fill_gradebook(
        &self,
        output: &Output,
        record: &mut Record,
        earlier: Option<&Record>,
        gradebook: Option<Gradebook>,
    ) -> Result<String> {
        let was_filled = self.out.join(GRADEBOOK).exists();
        Ok(match gradebook {
            Some(gradebook) => {
                let filled_from =
                    earlier.filter(|earlier| was_filled && earlier.gradebook.is_none());
                output.write(GRADEBOOK, &gradebook.fill(record, filled_from)?)?;
                format!("{GRADEBOOK} has the scores in {}.\n", gradebook.describe(record))
            }
            None if was_filled => {
                format!("{GRADEBOOK} is from an earlier run; --gradebook fills it in again.\n")
            }
            None => String::new(),
        })
    }

    /// Returns whether someone had edited the last run's `grades.csv`.
    fn warn_of_moved_files(&self, output: &Output, is_regrade: bool) -> bool {
        let moved = output.moved_files();
        for file in &moved {
            let path = self.out.join(&file.from);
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
            warn(message);
        }
        is_regrade && moved.iter().any(|file| file.from == GRADES)
    }
}
