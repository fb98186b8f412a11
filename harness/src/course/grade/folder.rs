//! A folder that `grade` wrote, opened again with no spec and no submissions.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::output::Output;
use super::pages::Highlight;
use super::record::{Record, Row};
use super::work::Sources;
use crate::common::input_error::InputError;
use crate::marking::report::Report;

pub struct ResultsFolder {
    pub path: PathBuf,
}

impl ResultsFolder {
    pub fn open(path: &Path) -> Result<ResultsFolder> {
        let folder = ResultsFolder { path: path.to_owned() };
        folder.record()?;
        Ok(folder)
    }

    /// As the last run left it.
    pub fn record(&self) -> Result<Record> {
        let path = self.path.display();
        match self.output().earlier()? {
            Some(record) if record.shard.is_none() => Ok(record),
            Some(_) => bail!(InputError::new(
                format_args!("{path} holds only one shard of a class"),
                "put the shards together with `marksheet merge`, and name that folder"
            )),
            None => bail!(InputError::new(
                format_args!("{path} holds no results"),
                "name a folder that was the --out of `marksheet grade`"
            )),
        }
    }

    /// Both are empty for a student who has no work.
    pub fn work(&self, row: &Row) -> Result<(Report, Sources)> {
        let output = self.output();
        Ok((output.report(row)?, output.sources(row)?.unwrap_or_default()))
    }

    /// Writes the grades and the pages again. Hold the folder's lock.
    pub fn rewrite(&self, record: &Record, highlight: Highlight) -> Result<()> {
        let (output, earlier) = (self.output(), self.record()?);
        output.prepare(Some(&earlier))?;
        output.write_class(record, Some(&earlier), highlight).map(drop)
    }

    fn output(&self) -> Output {
        Output::new(self.path.clone())
    }
}
