//! The output folder. A file in it is always whole: it appears by a rename.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::insights::Insights;
use super::record::{FORMAT, Record, Row};
use super::{pages, spreadsheet};
use crate::common::input_error::InputError;
use crate::common::text;
use crate::marking::report::{self, Report};
use crate::rust::submission::Submission;
use crate::sandbox::uninterrupted;

const RECORD: &str = "class.json";
const OVERVIEW: &str = "index.html";
const GRADES: &str = "grades.csv";
const PARTIAL: &str = ".partial-";
/// Each has a file for each student, with this ending.
const FOLDERS: [(&str, &str); 3] =
    [("reports", "json"), ("feedback", "html"), ("students", "html")];

pub struct Output {
    pub folder: PathBuf,
}

impl Output {
    /// Makes the folders, and clears away what a killed run was writing. It gives a warning for each
    /// file that it had to move aside.
    pub fn prepare(&self) -> Result<Vec<String>> {
        for folder in
            FOLDERS.map(|(name, _)| self.folder.join(name)).into_iter().chain([self.folder.clone()])
        {
            fs::create_dir_all(&folder)
                .with_context(|| format!("cannot make the folder {}", folder.display()))?;
            let files = folder.read_dir()?.flatten();
            for file in files.filter(|file| file.file_name().to_string_lossy().starts_with(PARTIAL))
            {
                fs::remove_file(file.path())?;
            }
        }
        // With no record beside them, these are somebody else's.
        let is_new = !self.folder.join(RECORD).exists();
        let in_the_way = |name: &&str| is_new && self.folder.join(name).exists();
        [OVERVIEW, GRADES].into_iter().filter(in_the_way).map(|name| self.set_aside(name)).collect()
    }

    fn set_aside(&self, name: &str) -> Result<String> {
        let mut spare = format!("old-{name}");
        while self.folder.join(&spare).exists() {
            spare.insert_str(0, "old-");
        }
        let path = self.folder.join(name);
        fs::rename(&path, self.folder.join(&spare))
            .with_context(|| format!("cannot rename {}", path.display()))?;
        Ok(format!("{} was there already; it is now {spare}", path.display()))
    }

    /// What the last run into this folder found. What cannot be read is not written over.
    pub fn earlier(&self) -> Result<Option<Record>> {
        let path = self.folder.join(RECORD);
        if !path.exists() {
            return Ok(None);
        }
        let json = text::decode(
            &fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        )
        .text;
        let format = serde_json::from_str::<serde_json::Value>(&json)
            .ok()
            .and_then(|record| record["format"].as_u64());
        let is_plain = |row: &Row| !row.key.contains(['/', '\\', '.', ':']);
        let (problem, help) = match serde_json::from_str::<Record>(&json) {
            _ if format > Some(FORMAT.into()) => {
                ("a newer marksheet wrote it".to_owned(), "install that version")
            }
            Ok(record) if record.students.iter().all(is_plain) => return Ok(Some(record)),
            Ok(_) => ("a student's `key` is not a plain name".to_owned(), "remove it"),
            Err(error) => (error.to_string(), "remove it"),
        };
        Err(InputError::new(
            format_args!("cannot read {}: {problem}", path.display()),
            format_args!("{help}, or choose another --out"),
        )
        .into())
    }

    pub fn write_student(
        &self,
        row: &Row,
        report: &Report,
        submission: Option<&Submission>,
    ) -> Result<()> {
        let contents = [
            report::json(report)?,
            pages::feedback(row, report)?,
            pages::student(row, report, submission)?,
        ];
        student_files(row)
            .iter()
            .zip(contents)
            .try_for_each(|(name, text)| self.write(name, text.as_bytes()))
    }

    pub fn copy_student(&self, row: &Row, from: &Output) -> Result<()> {
        if row.raw_score.is_none() {
            return self.remove_student(row);
        }
        student_files(row).iter().try_for_each(|name| {
            let path = from.folder.join(name);
            self.write(
                name,
                &fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
            )
        })
    }

    /// So that feedback from an earlier run is not sent for a grade that no longer stands.
    pub fn remove_student(&self, row: &Row) -> Result<()> {
        for path in student_files(row)
            .map(|name| self.folder.join(name))
            .iter()
            .filter(|path| path.exists())
        {
            fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))?;
        }
        Ok(())
    }

    /// For those who were in the last run's record, and are not in this one.
    pub fn remove_departed(&self, earlier: &Record, now: &Record) -> Result<()> {
        let staying: HashSet<&String> = now.students.iter().map(|row| &row.key).collect();
        let mut departed = earlier.students.iter().filter(|row| !staying.contains(&row.key));
        departed.try_for_each(|row| self.remove_student(row))
    }

    /// Reads the reports back one at a time, so that memory does not grow with the class.
    pub fn write_class(&self, record: &Record) -> Result<Insights> {
        let mut insights = Insights::default();
        for row in record.students.iter().filter(|row| row.raw_score.is_some()) {
            let path = self.folder.join(&student_files(row)[0]);
            let read = || -> Result<Report> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
            insights.add(read().with_context(|| {
                format!("cannot read {}; grade the whole class again", path.display())
            })?);
        }
        self.write(OVERVIEW, pages::index(record, &insights)?.as_bytes())?;
        self.write(GRADES, &spreadsheet::grades(record)?)?;
        self.write(RECORD, report::json(record)?.as_bytes())?;
        Ok(insights)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        uninterrupted(|| replace(&path, bytes))
            .with_context(|| format!("cannot write {}", path.display()))
    }
}

fn student_files(row: &Row) -> [String; 3] {
    FOLDERS.map(|(folder, ending)| format!("{folder}/{}.{ending}", row.key))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    // Made as any other file is, and not private as a temporary file would be.
    let create = |path: &Path| fs::File::create_new(path);
    let mut file =
        tempfile::Builder::new().prefix(PARTIAL).make_in(path.parent().unwrap_or(path), create)?;
    file.write_all(bytes)?;
    Ok(file.persist(path).map(drop)?)
}
