//! Who handed in what, and when: read from a folder or from a course site's download.

mod canvas;
mod download;
mod gradescope;
mod moodle;
mod people;
mod plain;
mod roster;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

pub use people::{Directory, Person};
pub use roster::Roster;

use crate::common::input_error::InputError;
use crate::rust::submission::{Listing, ReadError};
use download::{Download, Node};

pub struct Class {
    download: Download,
    pub source: Source,
    pub students: Vec<Student>,
    pub attempts: Vec<Attempt>,
    pub strays: Vec<Stray>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Folder,
    Gradescope,
    Canvas,
    Moodle,
}

#[derive(Default)]
pub struct Student {
    pub person: Person,
    /// Positions in [`Class::attempts`]. A group shares one.
    pub attempts: Vec<usize>,
    /// Their own deadline, if they have an extension.
    pub due: Option<Timestamp>,
    pub notes: Vec<String>,
}

#[derive(Default)]
pub struct Attempt {
    /// Each with the name that the student gave it.
    parts: Vec<(String, Node)>,
    /// From the download's own records.
    pub time: Option<Timestamp>,
    pub is_marked_late: bool,
}

/// Something that could not be put down to a student, or a student who could not be placed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Stray {
    pub name: String,
    pub reason: String,
}

impl Class {
    /// What is `off_limits` is the instructor's own, and is passed over.
    pub fn open(path: &Path, source: Option<Source>, off_limits: &[PathBuf]) -> Result<Class> {
        let mut strays = Vec::new();
        let (download, mut top) = Download::open(path, off_limits, &mut strays)?;
        while let Some(inner) = unwrapped(&top)? {
            top = inner;
        }
        if is_crate(&top) {
            let help =
                "use `marksheet mark` for it, or name the folder that holds all the students' work";
            bail!(InputError::new(
                format_args!("{} is one crate, not a class", path.display()),
                help
            ));
        }
        if let [only] = &top[..]
            && let Some(zip) =
                only.path().filter(|_| !only.is_folder() && source != Some(Source::Folder))
            && let Ok(class) = Class::open(zip, source, off_limits)
            && class.source != Source::Folder
        {
            return Ok(class);
        }
        let source = source.unwrap_or_else(|| recognise(&top));
        let mut class =
            Class { download, source, students: Vec::new(), attempts: Vec::new(), strays };
        let links = Vec::from_iter(top.extract_if(.., |node| node.is_link()));
        links.iter().for_each(|link| class.stray(link, "it is a link, and links are not followed"));
        match source {
            Source::Folder => plain::read(&mut class, top),
            Source::Gradescope => gradescope::read(&mut class, top)?,
            Source::Canvas => canvas::read(&mut class, top),
            Source::Moodle => moodle::read(&mut class, top),
        }
        Ok(class)
    }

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

    fn stray(&mut self, node: &Node, reason: &str) {
        self.strays.push(Stray { name: node.name.clone(), reason: reason.to_owned() });
    }

    /// Adds a student who has one attempt, shared with nobody.
    fn add(&mut self, person: Person, attempt: Attempt) {
        self.students.push(Student {
            person,
            attempts: vec![self.attempts.len()],
            ..Student::default()
        });
        self.attempts.push(attempt);
    }
}

impl Source {
    pub fn words(self) -> &'static str {
        match self {
            Source::Folder => "a folder of submissions",
            Source::Gradescope => "a Gradescope export",
            Source::Canvas => "a Canvas download",
            Source::Moodle => "a Moodle download",
        }
    }
}

fn recognise(top: &[Node]) -> Source {
    if top.iter().any(|node| node.name == gradescope::METADATA) {
        Source::Gradescope
    } else if top.iter().any(moodle::is_one) {
        Source::Moodle
    } else if 2 * top.iter().filter(|node| canvas::is_one(node)).count() > top.len() {
        Source::Canvas
    } else {
        Source::Folder
    }
}

fn is_crate(nodes: &[Node]) -> bool {
    nodes.iter().any(|node| ["src", "lib.rs", "main.rs"].contains(&node.name.as_str()))
}

/// What is inside a lone folder, if that is the class rather than its only student.
fn unwrapped(top: &[Node]) -> Result<Option<Vec<Node>>> {
    let [only] = top else { return Ok(None) };
    if recognise(top) != Source::Folder {
        return Ok(None);
    }
    let inner = only.children()?;
    let works = inner
        .iter()
        .filter(|node| node.is_folder() || crate::rust::submission::is_archive(&node.name));
    let is_class = recognise(&inner) != Source::Folder || (works.count() > 1 && !is_crate(&inner));
    Ok(if is_class { Some(inner) } else { unwrapped(&inner)? })
}
