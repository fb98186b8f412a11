//! The output folder: which files it has, and what goes into each.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;

use super::insights::Insights;
use super::ledger::{self, Ledger, MovedFile};
use super::pages::{self, Highlight};
use super::record::{FORMAT, Record, Row};
use super::spreadsheet;
use super::work::Sources;
use crate::common::input_error::InputError;
use crate::common::{parallel, text};
use crate::marking::report::{self, Report};

pub const GRADES: &str = "grades.csv";
pub const GRADEBOOK: &str = "gradebook.csv";
pub const MARKS: &str = "marks.csv";
const RECORD: &str = "class.json";
const LEDGER: &str = ".written";
const OVERVIEW: &str = "index.html";
const REPORTS_AT_ONCE: usize = 32;

/// A folder that has a file for each student, and the ending of those files.
#[derive(Clone, Copy)]
struct PerStudent(&'static str, &'static str);

const REPORTS: PerStudent = PerStudent("reports", "json");
const SOURCES: PerStudent = PerStudent("sources", "json");
const FEEDBACK: PerStudent = PerStudent("feedback", "html");
const PAGES: PerStudent = PerStudent("students", "html");
const PER_STUDENT: [PerStudent; 4] = [REPORTS, SOURCES, FEEDBACK, PAGES];

pub struct Output {
    pub folder: PathBuf,
    ledger: Ledger,
}

impl PerStudent {
    fn file(self, row: &Row) -> String {
        format!("{}/{}.{}", self.0, row.key, self.1)
    }
}

impl Output {
    pub fn new(folder: PathBuf) -> Output {
        Output { ledger: Ledger::new(folder.clone(), LEDGER), folder }
    }

    /// Makes the folders, and learns which of the files in them `grade` wrote. Call it before any
    /// file is written.
    pub fn prepare(&self, earlier: Option<&Record>) -> Result<()> {
        let subfolders = PER_STUDENT.map(|PerStudent(name, _)| self.folder.join(name));
        for folder in subfolders.iter().chain([&self.folder]) {
            ledger::make_folder(folder)?;
            ledger::remove_partial_files(folder)?;
        }
        self.ledger.open(|| earlier.map(|record| self.files_of(record)).unwrap_or_default())
    }

    /// The files that go with a record, for a folder from before there was a ledger.
    fn files_of(&self, record: &Record) -> Vec<String> {
        let contents = |name| fs::read(self.folder.join(name)).unwrap_or_default();
        let mut names = vec![OVERVIEW.to_owned()];
        if spreadsheet::is_unedited(&contents(GRADES), record) {
            names.push(GRADES.to_owned());
        }
        if contents(GRADEBOOK).starts_with(spreadsheet::BYTE_ORDER_MARK) {
            names.push(GRADEBOOK.to_owned());
        }
        names.extend(record.students.iter().flat_map(|row| PER_STUDENT.map(|kind| kind.file(row))));
        names
    }

    /// The record of the last run into this folder. One that cannot be read is an error, so that it
    /// is not written over.
    pub fn earlier(&self) -> Result<Option<Record>> {
        let path = self.folder.join(RECORD);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let json = text::decode(&bytes).text;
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
        bail!(InputError::new(
            format_args!("cannot read {}: {problem}", path.display()),
            format_args!("{help}, or choose another --out"),
        ))
    }

    /// Stores what marking found. The student's pages are made from it by [`Output::write_class`].
    pub fn write_student(&self, row: &Row, report: &Report, sources: &Sources) -> Result<()> {
        self.write(&REPORTS.file(row), report::json(report)?.as_bytes())?;
        self.write(&SOURCES.file(row), report::json(sources)?.as_bytes())
    }

    /// The report that an earlier run left for this student, if there is one that can be read.
    pub fn earlier_report(&self, row: &Row) -> Option<Report> {
        self.read(&REPORTS.file(row)).ok()
    }

    /// It is empty for a student who has no work.
    pub fn report(&self, row: &Row) -> Result<Report> {
        if row.raw_score.is_some() { self.read(&REPORTS.file(row)) } else { Ok(Report::default()) }
    }

    pub fn copy_student(&self, row: &Row, from: &Output) -> Result<()> {
        if row.raw_score.is_none() {
            return Ok(());
        }
        let report = from.read(&REPORTS.file(row))?;
        self.write_student(row, &report, &from.sources(row)?.unwrap_or_default())
    }

    /// Writes every page, `grades.csv` and the record, and removes the files of students who have
    /// left. It reads the reports back a few at a time, so that memory does not grow with the class.
    pub fn write_class(
        &self,
        record: &Record,
        earlier: Option<&Record>,
        highlight: Highlight,
    ) -> Result<Insights> {
        let mut insights = Insights::default();
        for positions in (0..record.students.len()).collect::<Vec<_>>().chunks(REPORTS_AT_ONCE) {
            let mut reports = vec![Report::default(); positions.len()];
            let threads = &mut vec![(); parallel::processors().min(positions.len())];
            let queue = positions.iter().zip(&mut reports);
            parallel::each(threads, queue, |(), (&position, report)| {
                let row = &record.students[position];
                match row.raw_score {
                    Some(_) => *report = self.read(&REPORTS.file(row))?,
                    None => self.remove(row, &[REPORTS, SOURCES])?,
                }
                self.write_pages(record, position, report, highlight)
            })?;
            for report in reports {
                insights.add(report);
            }
        }
        self.write(OVERVIEW, pages::overview(record, &insights)?.as_bytes())?;
        self.write(GRADES, &spreadsheet::grades(record)?)?;
        ledger::replace(&self.folder.join(RECORD), report::json(record)?.as_bytes())?;

        let staying: HashSet<&String> = record.students.iter().map(|row| &row.key).collect();
        let before = earlier.into_iter().flat_map(|earlier| &earlier.students);
        for departed in before.filter(|row| !staying.contains(&row.key)) {
            self.remove(departed, &PER_STUDENT)?;
        }
        self.ledger.close()?;
        Ok(insights)
    }

    fn write_pages(
        &self,
        record: &Record,
        position: usize,
        report: &Report,
        highlight: Highlight,
    ) -> Result<()> {
        let row = &record.students[position];
        if !record.has_feedback(row) {
            // Feedback from an earlier run must not be sent for a grade that no longer stands.
            return self.remove(row, &[FEEDBACK, PAGES]);
        }
        let stored = self.sources(row)?;
        let is_stored = stored.is_some();
        let sources = stored.unwrap_or_default();
        let feedback = pages::feedback(record, row, report, &sources, highlight)?;
        self.write(&FEEDBACK.file(row), feedback.as_bytes())?;
        if !row.has_pages() {
            return self.remove(row, &[PAGES]);
        }
        // An earlier version of `marksheet` kept the student's source only in the page itself.
        let has_only_copy = !is_stored && row.raw_score.is_some() && row.by_hand.is_none();
        if has_only_copy && self.folder.join(PAGES.file(row)).exists() {
            return Ok(());
        }
        let page = pages::for_staff(record, position, report, &sources, highlight)?;
        self.write(&PAGES.file(row), page.as_bytes())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        self.ledger.write(name, bytes)
    }

    /// The files that were renamed in this run, since `grade` had not written them as they were.
    pub fn moved_files(&self) -> Vec<MovedFile> {
        self.ledger.moved_files()
    }

    fn remove(&self, row: &Row, kinds: &[PerStudent]) -> Result<()> {
        kinds.iter().try_for_each(|kind| self.ledger.remove(&kind.file(row)))
    }

    pub fn sources(&self, row: &Row) -> Result<Option<Sources>> {
        let name = SOURCES.file(row);
        self.folder.join(&name).exists().then(|| self.read(&name)).transpose()
    }

    fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let path = self.folder.join(name);
        let read = || -> Result<T> { Ok(serde_json::from_slice(&fs::read(&path)?)?) };
        read()
            .with_context(|| format!("cannot read {}; grade the whole class again", path.display()))
    }
}
