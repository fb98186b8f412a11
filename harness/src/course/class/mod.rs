//! Who handed in what, and when: read from a folder or from a course site's download.

pub mod counting;
mod dates;
mod download;
pub mod extensions;
mod matching;
pub mod names;
mod options;
mod partial;
mod people;
mod roster;
mod sites;
mod spellings;
mod worksheet;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

pub use extensions::ExtensionColumn;
pub use matching::{Claimant, Match, match_rows};
pub use options::{ClassOptions, refuse_if_empty};
pub use people::{Directory, Person};
pub use roster::Roster;
pub use sites::marksheet::{Export, ExportedAttempt, ExportedStudent};
pub use worksheet::Grading;

use crate::common::input_error::InputError;
use crate::spec::Spec;
use crate::submission::{Layout, Listing, ReadError, Roots, Submission, is_archive};
use counting::RecordedAttempt;
use download::{Download, Node};
use sites::named_as;

pub struct Class {
    download: Download,
    layout: &'static dyn Layout,
    roots: Roots,
    pub source: Source,
    pub students: Vec<Student>,
    pub attempts: Vec<Attempt>,
    pub strays: Vec<Stray>,
    /// The names of the files and folders that may be the work of a student who seems to have none.
    pub unattributed: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Folder,
    Gradescope,
    Canvas,
    Moodle,
    Blackboard,
    Brightspace,
    Marksheet,
}

#[derive(Default)]
pub struct Student {
    pub person: Person,
    /// The name and id come from the roster, since the download has no work under their own name.
    pub is_from_roster: bool,
    /// The name that the download has for them, if the roster's took its place.
    pub handed_in_as: Option<String>,
    /// Each name and id that the server knew them by before.
    pub former_names: Vec<(String, String)>,
    /// What the roster says of them. Its id may be of another kind than the download's.
    pub listed: Option<Person>,
    /// Why it cannot be told whether some of the work is theirs.
    pub doubt: Option<String>,
    /// The group whose work the roster gave them.
    pub group: Option<String>,
    /// The group that the roster puts them in, whoever handed in their work.
    pub listed_group: Option<String>,
    /// Positions in [`Class::attempts`]. The members of a group share one.
    pub attempts: Vec<usize>,
    /// Further attempts, whose files the download does not hold.
    pub history: Vec<RecordedAttempt>,
    /// Their own deadline, if they have an extension.
    pub due: Option<Timestamp>,
    pub notes: Vec<String>,
}

#[derive(Default)]
pub struct Attempt {
    /// The files and folders, each with the name that the student gave it.
    parts: Vec<(String, Node)>,
    /// When it was handed in, by the download's own records.
    pub time: Option<Timestamp>,
    pub is_marked_late: bool,
    /// If it lacks code that came earlier: the position of an attempt that has the files of both.
    pub with_earlier_files: Option<usize>,
}

/// Something for the instructor to look at that is not a note on one student's row.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stray {
    pub name: String,
    pub reason: String,
}

/// How to read a class.
pub struct Reading<'a> {
    /// The kind of download, if the instructor named it.
    source: Option<Source>,
    /// The instructor's own files, which are passed over.
    off_limits: &'a [PathBuf],
    /// The zone of the times in a download that states none.
    zone: TimeZone,
    layout: &'static dyn Layout,
    roots: Roots,
}

impl<'a> Reading<'a> {
    pub fn new(spec: &Spec, source: Option<Source>, off_limits: &'a [PathBuf]) -> Reading<'a> {
        let deadline = spec.deadline.as_ref();
        let zone = deadline.map_or(TimeZone::UTC, |deadline| deadline.due.time_zone().clone());
        let roots = spec.syntax.roots(&spec.interface);
        Reading { source, off_limits, zone, layout: spec.syntax, roots }
    }
}

impl Class {
    pub fn open(path: &Path, reading: &Reading) -> Result<Class> {
        let names = reading.layout.names();
        let mut strays = Vec::new();
        let (download, top) = open_top(path, reading, &mut strays)?;
        if is_project(&top, reading) {
            bail!(InputError::new(
                format_args!("{} is one {}, not a class", path.display(), names.project),
                "use `marksheet mark` for it, or name the folder that holds all the students' work"
            ));
        }
        if let Some(zip) = lone_download(&top, reading) {
            return Class::open(zip, reading);
        }
        let source = reading.source.unwrap_or_else(|| sites::recognise(&top, reading));
        let mut class = Class::empty(download, reading, source, strays);
        let (links, top): (Vec<_>, Vec<_>) = top.into_iter().partition(Node::is_link);
        for link in &links {
            class.add_stray(link, "it is a link, and links are not followed");
        }
        sites::read(&mut class, top, &reading.zone)?;
        if matches!(source, Source::Blackboard | Source::Brightspace) {
            partial::complete(&mut class);
        }
        Ok(class)
    }

    /// As [`Class::open`], but one project or one source file is a class of one.
    pub fn open_or_one_solution(path: &Path, reading: &Reading) -> Result<Class> {
        let names = reading.layout.names();
        let extension = names.ending.trim_start_matches('.');
        let is_source = path.is_file() && path.extension().is_some_and(|found| found == extension);
        if !is_source && !is_project(&open_top(path, reading, &mut Vec::new())?.1, reading) {
            return Class::open(path, reading);
        }
        let mut class = Class::empty(Download::default(), reading, Source::Folder, Vec::new());
        let node = Node::on_disk(path.canonicalize()?);
        let person = Person { name: node.name.clone(), ..Person::default() };
        let parts = vec![(node.name.clone(), node)];
        class.add(person, [Attempt { parts, ..Attempt::default() }]);
        Ok(class)
    }

    /// The class that an export describes, without anyone's files.
    pub fn of_export(export: &Export, spec: &Spec) -> Class {
        let reading = Reading::new(spec, None, &[]);
        let mut class = Class::empty(Download::default(), &reading, Source::Marksheet, Vec::new());
        sites::marksheet::add(&mut class, export, &mut HashMap::new());
        class
    }

    fn empty(download: Download, reading: &Reading, source: Source, strays: Vec<Stray>) -> Class {
        let unattributed = strays.iter().map(|stray| stray.name.clone()).collect();
        Class {
            download,
            layout: reading.layout,
            roots: reading.roots.clone(),
            source,
            students: Vec::new(),
            attempts: Vec::new(),
            strays,
            unattributed,
        }
    }

    /// Adds the files of an attempt to `listing`.
    pub fn list(&self, attempt: usize, mut listing: Listing) -> Result<Listing, ReadError> {
        let parts = &self.attempts[attempt].parts;
        if parts.is_empty() {
            return Err(ReadError::Damaged(
                "the download lists this submission, but does not hold it".to_owned(),
            ));
        }
        parts.iter().try_for_each(|(name, node)| self.download.add(node, name, &mut listing))?;
        Ok(listing)
    }

    /// The code among some uploads, to tell what they hold before anything is marked.
    fn preview(&self, parts: &[(String, Node)]) -> Result<Submission, ReadError> {
        let mut listing = Listing::new(self.layout, &[], false).with_roots(self.roots.clone());
        parts.iter().try_for_each(|(name, node)| self.download.add(node, name, &mut listing))?;
        listing.into_submission()
    }

    /// Records a file or folder that belongs to no student.
    fn add_stray(&mut self, node: &Node, reason: &str) {
        self.strays.push(Stray { name: node.name.clone(), reason: reason.to_owned() });
        if !node.name.starts_with('.') {
            self.unattributed.push(node.name.clone());
        }
    }

    /// Adds a student whose attempts are shared with nobody.
    fn add(&mut self, person: Person, attempts: impl IntoIterator<Item = Attempt>) -> &mut Student {
        let first = self.attempts.len();
        self.attempts.extend(attempts);
        let attempts: Vec<_> = (first..self.attempts.len()).collect();
        self.students.push_mut(Student { person, attempts, ..Student::default() })
    }
}

impl Source {
    pub fn words(self) -> &'static str {
        match self {
            Source::Folder => "a folder of submissions",
            Source::Gradescope => "a Gradescope export",
            Source::Canvas => "a Canvas download",
            Source::Moodle => "a Moodle download",
            Source::Blackboard => "a Blackboard download",
            Source::Brightspace => "a Brightspace download",
            Source::Marksheet => "the attempts that the server received",
        }
    }

    /// Whether the site writes its times without a time zone.
    pub fn has_local_times(self) -> bool {
        match self {
            Source::Blackboard | Source::Brightspace => true,
            Source::Folder
            | Source::Gradescope
            | Source::Canvas
            | Source::Moodle
            | Source::Marksheet => false,
        }
    }
}

/// Opens a class, and goes down through any folders that only wrap it.
fn open_top(
    path: &Path,
    reading: &Reading,
    strays: &mut Vec<Stray>,
) -> Result<(Download, Vec<Node>)> {
    let (download, mut top) = Download::open(path, reading.off_limits, reading.layout, strays)?;
    while let Some(inner) = unwrapped(&top, reading)? {
        top = inner;
    }
    Ok((download, top))
}

/// The only file in the folder, if it is a zip of the whole class and not one student's work.
fn lone_download<'n>(top: &'n [Node], reading: &Reading) -> Option<&'n Path> {
    let [only] = top else { return None };
    if only.is_folder() || reading.source == Some(Source::Folder) || named_as(top).is_some() {
        return None;
    }
    let path = only.path()?;
    let (_, inner) = open_top(path, reading, &mut Vec::new()).ok()?;
    let is_class = !is_project(&inner, reading) && named_as(&inner).is_some();
    is_class.then_some(path)
}

fn is_project(nodes: &[Node], reading: &Reading) -> bool {
    let source_folder = reading.layout.names().source_folder;
    nodes.iter().any(|node| node.name == source_folder || reading.roots.includes(&node.name))
}

/// What is inside a lone folder, if that is the class rather than its only student.
fn unwrapped(top: &[Node], reading: &Reading) -> Result<Option<Vec<Node>>> {
    let [only] = top else { return Ok(None) };
    if named_as(top).is_some() {
        return Ok(None);
    }
    let inner = only.children(reading.layout)?;
    let works = inner.iter().filter(|node| node.is_folder() || is_archive(&node.name));
    let is_class =
        !is_project(&inner, reading) && (named_as(&inner).is_some() || works.count() > 1);
    Ok(if is_class { Some(inner) } else { unwrapped(&inner, reading)? })
}
