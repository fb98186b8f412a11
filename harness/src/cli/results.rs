//! What `grade` and `merge` share: where the results go, and the last steps.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::console::{Exit, print, warn};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::course::grade::{self, Gradebook, Output, Record, Shards, Status};

const GRADEBOOK: &str = "gradebook.csv";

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

impl Merge {
    pub fn run(self) -> Result<Exit> {
        let output = self.results.output(&self.shards)?;
        let earlier = output.earlier()?;
        let shards = Shards::open(&self.shards)?;
        let gradebook = self.results.gradebook(shards.title())?;
        output.prepare()?.iter().for_each(warn);
        self.results.finish(&output, shards.merge(&output)?, earlier, gradebook)
    }
}

impl Results {
    /// Nothing that was `given` is ever written over.
    pub fn output<'p>(&'p self, given: impl IntoIterator<Item = &'p PathBuf>) -> Result<Output> {
        let real = |path: &PathBuf| path.canonicalize().ok();
        let written = ["", "grades.csv", GRADEBOOK].map(|name| real(&self.out.join(name)));
        if let Some(path) = given
            .into_iter()
            .chain(&self.gradebook)
            .find(|path| real(path).is_some() && written.contains(&real(path)))
        {
            bail!(InputError::new(
                format_args!("the results would be written over {}", path.display()),
                "choose another --out"
            ));
        }
        if self.out.is_file() {
            bail!(InputError::new(
                format_args!("{} is a file", self.out.display()),
                "--out takes a folder"
            ));
        }
        Ok(Output { folder: self.out.clone() })
    }

    pub fn gradebook(&self, title: &str) -> Result<Option<Gradebook>> {
        let gradebook = self
            .gradebook
            .as_ref()
            .map(|path| Gradebook::load(path, self.column.as_deref(), title))
            .transpose()?;
        gradebook.iter().flat_map(|book| &book.directory.warning).for_each(warn);
        Ok(gradebook)
    }

    pub fn finish(
        &self,
        output: &Output,
        mut record: Record,
        earlier: Option<Record>,
        gradebook: Option<Gradebook>,
    ) -> Result<Exit> {
        let mut files = "grades.csv, index.html, students/, feedback/ and reports/".to_owned();
        if let Some(gradebook) = gradebook {
            output.write(GRADEBOOK, &gradebook.fill(&mut record)?)?;
            files += &format!("\n{GRADEBOOK} has the scores in {}.", gradebook.describe(&record));
        } else if self.out.join(GRADEBOOK).exists() {
            files +=
                &format!("\n{GRADEBOOK} is from an earlier run; --gradebook fills it in again.");
        }
        let insights = output.write_class(&record)?;
        if let Some(earlier) = &earlier {
            output.remove_departed(earlier, &record)?;
        }
        let summary = grade::summary(&record, earlier.as_ref(), &insights);
        let folder = text::one_line(&self.out.to_string_lossy());
        print(&format!("{summary}\nIn {folder}: {files}\n"))?;
        let is_complete = record.students.iter().all(|row| row.status != Status::NotGraded);
        Ok(if is_complete { Exit::Passed } else { Exit::Failed })
    }
}
