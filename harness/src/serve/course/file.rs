//! `course.toml`, read and checked.

use std::ops::Range;
use std::path::{Path, PathBuf};

use jiff::ZonedDateTime;
use serde::Deserialize;
use toml::Spanned;

use crate::common::input_error::InputError;
use crate::common::text;
use crate::spec::mistake::{self, Mistake};
use crate::spec::parse_date_time;

const FORMAT: i64 = 1;
const MAX_FILE_MB: u64 = 1;
const MAX_NAME_LENGTH: usize = 64;
const KEYS_HELP: &str = "a course has `title`, `roster` and `staff`, and an `[[assignment]]` with a \
                         `name` and a `spec` for each assignment";

#[derive(Clone)]
pub struct CourseFile {
    /// The file's text.
    pub source: String,
    pub title: String,
    pub roster: PathBuf,
    /// Emails or ids.
    pub staff: Vec<String>,
    /// A scheme and a host, with no slash at the end.
    pub url: Option<String>,
    pub user_header: Option<String>,
    pub assignments: Vec<AssignmentSettings>,
}

#[derive(Clone)]
pub struct AssignmentSettings {
    pub name: String,
    pub spec: PathBuf,
    pub opens: Option<ZonedDateTime>,
    pub attempts_per_day: Option<usize>,
    pub max_attempts: Option<usize>,
    pub extension_column: Option<String>,
    /// The files to hand out whatever they hold, as with `publish --allow`.
    pub allow: Vec<String>,
}

#[derive(Deserialize)]
struct Versioned {
    format: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenCourse {
    #[serde(rename = "format")]
    _format: Option<i64>,
    title: String,
    roster: String,
    #[serde(default)]
    staff: Vec<Spanned<String>>,
    url: Option<Spanned<String>>,
    user_header: Option<Spanned<String>>,
    #[serde(default)]
    assignment: Vec<WrittenAssignment>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenAssignment {
    name: Spanned<String>,
    spec: String,
    opens: Option<Spanned<toml::Value>>,
    attempts_per_day: Option<Spanned<i64>>,
    max_attempts: Option<Spanned<i64>>,
    extension_column: Option<String>,
    #[serde(default)]
    allow: Vec<String>,
}

struct Checker<'a> {
    folder: &'a Path,
    mistakes: Vec<Mistake>,
}

impl CourseFile {
    pub fn load(path: &Path) -> Result<CourseFile, InputError> {
        let bytes = text::read_bounded(path, MAX_FILE_MB).map_err(|error| {
            let problem = format_args!("cannot read the course {}: {error}", path.display());
            InputError::new(problem, "name the course's TOML file, such as `course.toml`")
        })?;
        CourseFile::parse(path, &text::decode(&bytes).text)
    }

    pub fn parse(path: &Path, source: &str) -> Result<CourseFile, InputError> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut checker = Checker { folder, mistakes: Vec::new() };
        match checker.course(source) {
            Some(course) if checker.mistakes.is_empty() => Ok(course),
            _ => Err(mistake::render(checker.mistakes, path, source)),
        }
    }
}

impl Checker<'_> {
    fn course(&mut self, source: &str) -> Option<CourseFile> {
        if let Ok(Versioned { format: Some(format) }) = toml::from_str(source)
            && *format.get_ref() != FORMAT
        {
            let help = format!("this version reads `format = {FORMAT}`; install a newer marksheet");
            self.note(format.span(), "this format of a course is unknown", &help);
            return None;
        }
        let written: WrittenCourse = match toml::from_str(source) {
            Ok(written) => written,
            Err(error) => {
                self.note(error.span().unwrap_or_default(), error.message(), KEYS_HELP);
                return None;
            }
        };
        let mut assignments: Vec<AssignmentSettings> = Vec::new();
        for assignment in written.assignment {
            let name = assignment.name.get_ref();
            if assignments.iter().any(|earlier| earlier.name.eq_ignore_ascii_case(name)) {
                let message = "an earlier assignment has this name";
                self.note(assignment.name.span(), message, "give each its own");
            }
            assignments.push(self.assignment(assignment));
        }
        Some(CourseFile {
            source: source.to_owned(),
            title: written.title,
            roster: self.path(&written.roster),
            staff: written.staff.into_iter().map(|entry| self.staff_member(entry)).collect(),
            url: written.url.map(|url| self.url(url)),
            user_header: written.user_header.map(|name| self.header_name(name)),
            assignments,
        })
    }

    fn assignment(&mut self, written: WrittenAssignment) -> AssignmentSettings {
        let name = written.name.get_ref();
        if !is_plain_word(name) || name.len() > MAX_NAME_LENGTH {
            let help = format!("use up to {MAX_NAME_LENGTH} letters, digits, `-` and `_`");
            self.note(written.name.span(), "this name cannot stand in a link", &help);
        }
        AssignmentSettings {
            name: written.name.into_inner(),
            spec: self.path(&written.spec),
            opens: written.opens.and_then(|time| self.time(time)),
            attempts_per_day: written.attempts_per_day.map(|limit| self.limit(limit)),
            max_attempts: written.max_attempts.map(|limit| self.limit(limit)),
            extension_column: written.extension_column,
            allow: written.allow,
        }
    }

    fn path(&self, written: &str) -> PathBuf {
        self.folder.join(written.replace('\\', "/"))
    }

    fn staff_member(&mut self, entry: Spanned<String>) -> String {
        let login = entry.get_ref().trim();
        if login.is_empty() || login.contains(|c: char| c.is_whitespace() || ",;<".contains(c)) {
            let help = "write each in its own quotes: [\"ana@example.edu\", \"bo@example.edu\"]";
            self.note(entry.span(), "this is not one email address or id", help);
        }
        login.to_owned()
    }

    fn url(&mut self, written: Spanned<String>) -> String {
        let url = written.get_ref().trim_end_matches('/').to_lowercase();
        let host = url.strip_prefix("https://").or(url.strip_prefix("http://"));
        let is_of_host = |c: char| c.is_ascii_alphanumeric() || "-.:[]".contains(c);
        if host.is_none_or(|host| host.is_empty() || !host.chars().all(is_of_host)) {
            let help = "write one such as `https://mark.example.edu`; the server needs a host name \
                        or a port of its own, and cannot stand under a path";
            self.note(written.span(), "this is not the address of a whole site", help);
        }
        url
    }

    fn header_name(&mut self, written: Spanned<String>) -> String {
        if !is_plain_word(written.get_ref()) {
            self.note(written.span(), "this is not a header's name", "write `X-Remote-User`");
        }
        written.into_inner()
    }

    fn time(&mut self, written: Spanned<toml::Value>) -> Option<ZonedDateTime> {
        let parsed = match written.get_ref() {
            toml::Value::Datetime(time) => parse_date_time(&time.to_string(), None),
            toml::Value::String(text) => parse_date_time(text, None),
            _ => Err("it is not a date".to_owned()),
        };
        if let Err(why) = &parsed {
            let message = format!("cannot use this time: {why}");
            self.note(written.span(), &message, "write `opens = 2027-01-07T08:00:00-08:00`");
        }
        parsed.ok()
    }

    fn limit(&mut self, written: Spanned<i64>) -> usize {
        if *written.get_ref() < 1 {
            self.note(written.span(), "a limit must be at least 1", "for no limit, leave it out");
        }
        written.into_inner().try_into().unwrap_or_default()
    }

    fn note(&mut self, span: Range<usize>, message: &str, help: &str) {
        self.mistakes.push(Mistake { span, message: message.to_owned(), help: help.to_owned() });
    }
}

fn is_plain_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
}
