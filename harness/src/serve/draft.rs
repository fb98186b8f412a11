//! A student's files on the server: the starter, with their changes over it.
//!
//! A change names the version of the file that it was made from. So a second tab, or a request that
//! was delayed, never replaces newer work.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use super::archive::MAX_UPLOAD_MB;
use super::course::Assignment;
use super::course::version::{STUDENTS_SPEC, Version};
use super::http::HttpError;
use super::store::Connection;
use super::store::drafts::{self, DraftKey};
use super::store::people::PersonId;
use crate::common::path::ancestors;
use crate::common::text::{escape_controls, one_line};
use crate::course::publish::Tree;
use crate::submission::safe_name;

pub const MAX_FILES: usize = 500;
const MAX_PATH_BYTES: usize = 200;

pub struct Draft<'a> {
    db: &'a Connection,
    key: DraftKey<'a>,
    version: &'a Version,
    pub files: BTreeMap<String, DraftFile>,
}

#[derive(Serialize)]
pub struct DraftFile {
    /// A hash of its contents.
    pub version: String,
    pub size: u64,
    pub is_given: bool,
    /// Whether it differs from the starter's file.
    #[serde(skip)]
    is_changed: bool,
}

impl<'a> Draft<'a> {
    pub fn open(db: &'a Connection, assignment: &'a Assignment, person: PersonId) -> Result<Self> {
        let key = DraftKey { person, assignment: assignment.name() };
        let version = &*assignment.version;
        let mut files = BTreeMap::new();
        for (path, bytes) in version.starter() {
            let is_given = version.is_given(path);
            files
                .insert(path.clone(), DraftFile { is_given, is_changed: false, ..describe(bytes) });
        }
        for changed in drafts::changed_files(db, key)? {
            if version.is_given(&changed.path) {
                continue;
            }
            let Some(version) = changed.version else {
                files.remove(&changed.path);
                continue;
            };
            let size = changed.size.into();
            files.insert(
                changed.path,
                DraftFile { version, size, is_given: false, is_changed: true },
            );
        }
        Ok(Draft { db, key, version, files })
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>, HttpError> {
        let contents = match self.files.get(path) {
            Some(file) if file.is_changed => drafts::contents(self.db, self.key, path)?,
            Some(_) => self.version.published.0.get(path).cloned(),
            None => None,
        };
        contents.ok_or_else(|| HttpError::not_found(format_args!("You have no file `{path}`.")))
    }

    pub fn to_tree(&self) -> Result<Tree, HttpError> {
        let mut tree = Tree::default();
        for path in self.files.keys() {
            tree.add(path, self.read(path)?);
        }
        Ok(tree)
    }

    /// Refuses unless the file has the version `expected`, which is empty for a file that is absent.
    pub fn expect(&self, path: &str, expected: &str) -> Result<(), HttpError> {
        let found = self.files.get(path).map_or("", |file| &file.version);
        let problem = match (expected, found) {
            _ if expected == found => return Ok(()),
            ("", _) => "is there already",
            (_, "") => "was deleted or renamed in another tab or on another computer",
            _ => "was changed in another tab or on another computer",
        };
        Err(HttpError::conflict(format_args!("`{}` {problem}.", one_line(path))))
    }

    pub fn has(&self, path: &str, contents: &[u8]) -> bool {
        self.files.get(path).is_some_and(|file| file.version == describe(contents).version)
    }

    /// Why a student cannot have a file of their own at this path, if they cannot.
    pub fn objection_to(&self, path: &str) -> Option<String> {
        let is_clean = !path.contains(['\n', '\t']) && escape_controls(path) == path;
        let why = if safe_name(path).as_deref() != Some(path) || !is_clean {
            "is not a path such as `folder/name.txt`"
        } else if path.len() > MAX_PATH_BYTES {
            &format!("is longer than the limit of {MAX_PATH_BYTES} bytes")
        } else if self.version.is_given(path) || path == STUDENTS_SPEC {
            "is the course's file, and cannot be changed"
        } else if self.version.spec.syntax.is_clutter(path) {
            "would not be marked, since it is hidden or is build output"
        } else {
            return None;
        };
        Some(format!("`{}` {why}.", one_line(path)))
    }

    pub fn write(&mut self, path: &str, contents: &[u8]) -> Result<(), HttpError> {
        if let Some(objection) = self.objection_to(path) {
            return Err(HttpError::bad_request(objection));
        }
        let folder = format!("{path}/");
        let is_folder = self.files.keys().any(|other| other.starts_with(&folder));
        let file_above = ancestors(path).skip(1).find(|above| self.files.contains_key(*above));
        if let Some(both) = if is_folder { Some(path) } else { file_above } {
            let message = format_args!("`{both}` cannot be both a file and a folder.");
            return Err(HttpError::bad_request(message));
        }
        // A file that is as it was in the starter follows any later change to the starter.
        let is_changed = self.in_starter(path) != Some(contents);
        self.files.insert(path.to_owned(), DraftFile { is_changed, ..describe(contents) });
        if !is_changed {
            return Ok(drafts::forget(self.db, self.key, path)?);
        }
        self.check_limits()?;
        Ok(drafts::put(self.db, self.key, path, Some((&self.files[path].version, contents)))?)
    }

    pub fn remove(&mut self, path: &str) -> Result<(), HttpError> {
        if self.version.is_given(path) {
            return Err(HttpError::bad_request(self.objection_to(path).unwrap_or_default()));
        }
        self.files.remove(path);
        match self.in_starter(path) {
            Some(_) => Ok(drafts::put(self.db, self.key, path, None)?),
            None => Ok(drafts::forget(self.db, self.key, path)?),
        }
    }

    /// Takes the files of a zip out of the folders that only wrap them. Gives those that can be the
    /// student's own, and a sentence on each other one that is not the course's file as it was.
    pub fn own_files_in(&self, zip: Tree) -> (Tree, Vec<String>) {
        let wrapping = self.wrapping_folder(&zip.0.keys().map(String::as_str).collect::<Vec<_>>());
        let (mut tree, mut left_out) = (Tree::default(), Vec::new());
        for (path, bytes) in zip.0 {
            let path = &path[wrapping..];
            let is_as_published = self.version.published.has_text(path, &bytes);
            match self.objection_to(path) {
                Some(_) if is_as_published => {}
                Some(objection) => left_out.push(objection),
                None if is_as_published && path == self.version.handout_name() => {}
                None => tree.add(path, bytes),
            }
        }
        (tree, left_out)
    }

    /// The length of the folders at the start of every path that are not the starter's own.
    pub fn wrapping_folder(&self, paths: &[&str]) -> usize {
        let mut length = 0;
        while let Some(end) = paths.first().and_then(|first| first[length..].find('/')) {
            let (prefix, name) = (&paths[0][..=length + end], &paths[0][length..=length + end]);
            let is_of_starter = self.version.starter().any(|(path, _)| path.starts_with(name));
            if is_of_starter || !paths.iter().all(|path| path.starts_with(prefix)) {
                break;
            }
            length = prefix.len();
        }
        length
    }

    fn in_starter(&self, path: &str) -> Option<&'a [u8]> {
        self.version.starter().find(|(known, _)| *known == path).map(|(_, bytes)| &bytes[..])
    }

    fn check_limits(&self) -> Result<(), HttpError> {
        let changed: Vec<_> = self.files.values().filter(|file| file.is_changed).collect();
        let size: u64 = changed.iter().map(|file| file.size).sum();
        if changed.len() > MAX_FILES || size > MAX_UPLOAD_MB << 20 {
            return Err(too_much());
        }
        Ok(())
    }
}

pub fn too_much() -> HttpError {
    HttpError::too_large(format_args!(
        "A draft may have {MAX_FILES} files of your own, and {MAX_UPLOAD_MB} MB in all. Delete some, \
         or leave some out."
    ))
}

fn describe(contents: &[u8]) -> DraftFile {
    let version = blake3::hash(contents).to_hex()[..16].to_owned();
    DraftFile { version, size: contents.len() as u64, is_given: false, is_changed: true }
}
