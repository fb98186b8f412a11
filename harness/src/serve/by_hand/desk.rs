//! Where the work to mark comes from, and one marker's request there.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use askama::Template;
use percent_encoding::percent_decode_str;

use super::anonymous;
use crate::common::input_error::InputError;
use crate::course::grade::marks::MarkBook;
use crate::course::grade::pages::Highlight;
use crate::course::grade::record::{Record, Release, Row};
use crate::course::grade::work::Sources;
use crate::course::grade::{FolderLock, MARKS};
use crate::marking::report::Report;
use crate::serve::http::{HttpError, Parameters, Reply, Request, StatusCode};

/// Another marker holds the lock for a moment, and `grade` for a whole run.
const WAIT_FOR_LOCK: Duration = Duration::from_secs(3);

pub trait Desk {
    /// The folder that holds the marks.
    fn folder(&self) -> &Path;

    /// The class as it was last marked. Any marks by hand in it may be out of date.
    fn record(&self) -> Result<Record>;

    /// Both are empty for a student who has no work.
    fn work(&self, row: &Row) -> Result<(Report, Sources)>;

    /// Makes the feedback as `record.release` says. The folder is locked meanwhile.
    fn give_back(&self, record: &Record) -> Result<()>;

    /// Whether students get their feedback from this server, and not as files.
    fn serves_students(&self) -> bool;

    fn highlight(&self) -> Highlight;

    /// Puts a whole page around `content`.
    fn page(&self, title: &str, content: String) -> Reply;
}

pub struct Session<'a> {
    pub desk: &'a dyn Desk,
    /// The path of the list of students, under which the other pages are.
    pub base: String,
    /// The marker's name, for the log.
    pub marker: String,
    pub request: &'a Request,
    pub parameters: &'a Parameters,
}

/// The class with its marks as they are now.
pub struct Marked {
    pub record: Record,
    pub book: MarkBook,
}

impl Session<'_> {
    pub fn open(&self) -> Result<Marked> {
        Marked::load(self.desk.record()?, self.desk.folder())
    }

    pub fn lock(&self) -> Result<FolderLock, HttpError> {
        FolderLock::within(self.desk.folder(), WAIT_FOR_LOCK)?.ok_or_else(|| {
            let message = "`marksheet grade` is writing to this folder.";
            HttpError {
                retry_after: Some(2),
                ..HttpError::new(StatusCode::SERVICE_UNAVAILABLE, message)
            }
        })
    }

    pub fn page(&self, title: &str, content: &impl Template) -> Reply {
        self.desk.page(title, content.render()?)
    }

    pub fn hides_names(&self) -> bool {
        !setting(self.request, "hide-names").is_empty()
    }

    /// The one item that this marker marks. It is empty if they mark all.
    pub fn item(&self, record: &Record) -> String {
        let chosen = setting(self.request, "item");
        if record.manual.iter().any(|item| item.name == chosen) { chosen } else { String::new() }
    }

    pub fn name_of(&self, row: &Row) -> String {
        if self.hides_names() { anonymous::name(row) } else { row.student.clone() }
    }

    pub fn path_of(&self, row: &Row) -> String {
        format!("{}/students/{}", self.base, anonymous::handle(row))
    }

    /// The order of the alphabet would give hidden names away.
    pub fn in_order<'r>(&self, record: &'r Record) -> Vec<&'r Row> {
        let mut rows: Vec<_> = record.students.iter().collect();
        if self.hides_names() {
            rows.sort_by_cached_key(|row| anonymous::handle(row));
        }
        rows
    }

    /// Tells one browser tab from another.
    pub fn tab(&self) -> String {
        self.request.head.query("tab").unwrap_or_default().chars().take(32).collect()
    }
}

impl Marked {
    /// This writes nothing.
    pub fn load(mut record: Record, folder: &Path) -> Result<Marked> {
        let marks = record.marks_file.clone().unwrap_or_else(|| folder.join(MARKS));
        if record.has_typed_marks() && !marks.exists() {
            bail!(InputError::new(
                format_args!(
                    "the last run had marks by hand, but {} is not there",
                    marks.display()
                ),
                "put it back, or run `marksheet grade` again and name the file with --marks"
            ));
        }
        let mut book = MarkBook::load(folder, &marks, &record.manual, &record.students)?;
        book.seed_rubric(&record.rubric)?;
        book.log_typing();
        book.apply_again(&mut record);
        Ok(Marked { record, book })
    }

    pub fn student(&self, handle: &str) -> Result<&Row, HttpError> {
        let found = self.record.students.iter().find(|row| anonymous::handle(row) == handle);
        found.ok_or_else(|| HttpError::not_found("The class has no such student now."))
    }

    /// How many students are done, and how many are done or still to do.
    pub fn progress(&self, item: &str) -> (usize, usize) {
        let with_work =
            self.record.students.iter().filter(|row| row.raw_score.is_some() || row.is_outdated());
        let waiting = with_work.clone().filter(|row| row.needs_marking(&self.record, item)).count();
        let all = with_work.count();
        (all - waiting, all)
    }
}

pub fn release_named(word: &str) -> Result<Option<Release>, HttpError> {
    match word {
        "none" => Ok(None),
        "scores" => Ok(Some(Release::Scores)),
        "revealed" => Ok(Some(Release::Revealed)),
        _ => Err(HttpError::bad_request("Say what to release: `none`, `scores` or `revealed`.")),
    }
}

/// A marker's choice, which the page's script keeps in a cookie.
pub fn setting(request: &Request, name: &str) -> String {
    let value = request.head.cookie(&format!("marksheet-{name}")).unwrap_or_default();
    percent_decode_str(value).decode_utf8_lossy().trim().to_owned()
}
