//! Gathers the names of all that one student handed in, from folders, loose files and archives.
//! No link is followed out, and no name from an archive is ever used on the disk.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;
use walkdir::WalkDir;

use super::archive::{self, Entry, is_archive};
use super::snapshot::{Files, check_limits};
use super::{FileNames, Layout, ReadError, Roots, Submission, misnamed};
use crate::common::path::{relative, split};
use crate::common::text::cap_notes;
use crate::sandbox::Folder;

const MAX_ENTRIES: usize = 20_000;
const MAX_DEPTH: usize = 32;
const MAX_UNPACKED_MB: u64 = 256;
const MAX_NESTING: usize = 4;

pub struct Listing {
    layout: &'static dyn Layout,
    roots: Roots,
    /// Nothing at or under these is read.
    off_limits: Vec<PathBuf>,
    keeps_data: bool,
    /// Each file's name in the submission, and where its bytes are.
    files: Vec<(String, PathBuf)>,
    /// The names of the hidden files and folders that were passed over.
    hidden: BTreeSet<String>,
    links: BTreeSet<String>,
    notes: Vec<String>,
    seen: usize,
    unpacked: u64,
    scratch: Option<Folder>,
}

impl Listing {
    pub fn new(layout: &'static dyn Layout, off_limits: &[PathBuf], keeps_data: bool) -> Listing {
        let off_limits = off_limits.iter().filter_map(|path| path.canonicalize().ok()).collect();
        Listing {
            layout,
            roots: layout.names().usual_roots(),
            off_limits,
            keeps_data,
            files: Vec::new(),
            hidden: BTreeSet::new(),
            links: BTreeSet::new(),
            notes: Vec::new(),
            seen: 0,
            unpacked: 0,
            scratch: None,
        }
    }

    pub fn with_roots(self, roots: Roots) -> Listing {
        Listing { roots, ..self }
    }

    /// Adds a file as `name`, or what a folder holds as if it were at the top.
    pub fn add_path(&mut self, place: &Path, name: &str) -> Result<(), ReadError> {
        let place = place.canonicalize()?;
        let name_of =
            |path: &Path| if path == place { name.to_owned() } else { relative(path, &place) };
        let mut off_limits = self.off_limits.clone();
        off_limits.retain(|limit| !place.starts_with(limit));
        let layout = self.layout;
        let is_wanted = |path: &Path| {
            path == place
                || !(layout.is_clutter(&name_of(path))
                    || off_limits.iter().any(|limit| path.starts_with(limit)))
        };
        let mut entries = WalkDir::new(&place).into_iter();
        while let Some(entry) = entries.next() {
            let entry = entry.map_err(io::Error::from)?;
            let name = name_of(entry.path());
            if !is_wanted(entry.path()) {
                self.note_skipped(&name);
                if entry.file_type().is_dir() {
                    entries.skip_current_dir();
                }
                continue;
            }
            self.count(&name)?;
            if entry.file_type().is_file() {
                self.files.push((name, entry.into_path()));
            } else if entry.path_is_symlink() {
                let target = entry.path().canonicalize().ok();
                match target.filter(|to| to.starts_with(&place) && to.is_file() && is_wanted(to)) {
                    Some(target) => self.files.push((name, target)),
                    None => self.refuse_link(&name),
                }
            }
        }
        Ok(())
    }

    /// Adds an archive's entry under `folder`.
    pub fn add_entry(&mut self, folder: &str, entry: Entry) -> Result<(), ReadError> {
        let Some(name) = archive::safe_name(&entry.name) else {
            self.notes.push(format!("`{}` was refused: it points outside its archive", entry.name));
            return self.count("");
        };
        let name = if folder.is_empty() { name } else { format!("{folder}/{name}") };
        if self.layout.is_clutter(&name) {
            self.note_skipped(&name);
            return Ok(());
        }
        self.count(&name)?;
        self.unpacked = self.unpacked.saturating_add(entry.size);
        if self.unpacked > MAX_UNPACKED_MB << 20 {
            let problem = format!("it unpacks to more than the limit of {MAX_UNPACKED_MB} MB");
            return Err(ReadError::too_much(problem, self.layout));
        }
        match entry.contents {
            None => self.refuse_link(&name),
            Some(contents) => {
                let path = self.spool(&name, contents, entry.size)?;
                self.files.push((name, path));
            }
        }
        Ok(())
    }

    pub fn into_submission(mut self) -> Result<Submission, ReadError> {
        self.keep_newest_uploads();
        self.unpack_archives()?;
        let mut files = without_clashes(self.files, &mut self.notes);
        let names = self.layout.names();
        let may_be_source =
            |name| names.is_source(name) || misnamed::original_of(names, name).is_some();
        let sources: Vec<_> = files.iter().filter(|(name, _)| may_be_source(name)).collect();
        check_limits(self.layout, &sources)?;
        misnamed::repair(self.layout, &mut files, &mut self.notes)?;
        let mut submission = Submission::of_files(self.layout, files, self.keeps_data)?;
        for name in submission.quoted_names(self.layout) {
            if self.hidden.remove(&name) {
                self.notes.push(format!(
                    "`{name}` was left out, as is every name that starts with a dot; if your code \
                     needs it, rename it"
                ));
            }
        }
        submission.links = self.links;
        self.notes.sort();
        submission.notes.append(&mut self.notes);
        cap_notes(&mut submission.notes, "files that were renamed or left out");
        Ok(submission)
    }

    fn note_skipped(&mut self, path: &str) {
        if let Some(name) = path.split('/').find(|name| name.starts_with('.')) {
            self.hidden.insert(name.to_owned());
        }
    }

    fn count(&mut self, name: &str) -> Result<(), ReadError> {
        self.seen += 1;
        let problem = if self.seen > MAX_ENTRIES {
            format!("it has more than the limit of {MAX_ENTRIES} files and folders")
        } else if name.split('/').count() > MAX_DEPTH {
            format!("its folders are nested deeper than the limit of {MAX_DEPTH}")
        } else {
            return Ok(());
        };
        Err(ReadError::too_much(problem, self.layout))
    }

    fn refuse_link(&mut self, name: &str) {
        self.links.insert(name.to_owned());
        self.notes.push(format!(
            "`{name}` is a link that was not followed; hand in a copy of what it points to"
        ));
    }

    /// Copies an entry to a temporary file. A read error means that the archive is damaged.
    fn spool(
        &mut self,
        name: &str,
        contents: &mut dyn Read,
        size: u64,
    ) -> Result<PathBuf, ReadError> {
        let scratch = self.scratch.take().map_or_else(Folder::new, Ok)?;
        let path = self.scratch.insert(scratch).path().join(self.seen.to_string());
        let mut file = File::create(&path)?;
        let mut buffer = [0; 1 << 16];
        let mut copied = 0;
        loop {
            let read =
                contents.read(&mut buffer).map_err(|error| ReadError::damaged(name, error))?;
            copied += read as u64;
            match read {
                0 if copied == size => return Ok(path),
                1.. if copied <= size => file.write_all(&buffer[..read])?,
                _ => return Err(ReadError::damaged(name, "its size is not what the archive says")),
            }
        }
    }

    /// Of loose uploads such as `work.zip`, `work-1.zip` and `work (2).zip`, the last one counts.
    fn keep_newest_uploads(&mut self) {
        let names = self.layout.names();
        let mut originals: HashSet<String> =
            self.files.iter().map(|(name, _)| name.clone()).collect();
        // A numbered copy of one of these is an upload of it, even with no first one beside it.
        originals.extend(self.roots.names.iter().cloned().chain([names.manifest.to_owned()]));
        let mut versions: BTreeMap<String, Vec<_>> = BTreeMap::new();
        for (name, path) in self.files.extract_if(.., |(name, _)| !name.contains('/')) {
            let (original, version) = match upload_version(names, &name) {
                (original, version) if originals.contains(&original) => (original, version),
                _ => (name, 0),
            };
            versions.entry(original).or_default().push((version, path));
        }
        for (original, mut uploads) in versions {
            uploads.sort_by_key(|(version, ..)| *version);
            let Some((_, path)) = uploads.pop() else { continue };
            if !uploads.is_empty() {
                self.notes.push(format!(
                    "`{original}` was handed in more than once; the newest was marked"
                ));
            }
            self.files.push((original, path));
        }
    }

    /// Beside a project that is laid out in the usual way, an archive is a backup or data, and is
    /// not opened.
    fn unpack_archives(&mut self) -> Result<(), ReadError> {
        let names = self.layout.names();
        let is_in_place = |name: &&String| split(split(name).0).1 == names.source_folder;
        for depth in 0.. {
            let Some((archive, _)) = self.files.iter().find(|(name, _)| is_archive(name)) else {
                break;
            };
            if self.roots.are_among(self.files.iter().map(|(name, _)| name).filter(is_in_place)) {
                self.notes.push(format!(
                    "`{archive}` was not opened, since there is a {} outside it",
                    names.project
                ));
                break;
            }
            if depth == MAX_NESTING {
                let problem =
                    format!("its archives are nested deeper than the limit of {MAX_NESTING}");
                return Err(ReadError::too_much(problem, self.layout));
            }
            let is_alone = self.files.len() == 1;
            let archives: Vec<_> =
                self.files.extract_if(.., |(name, _)| is_archive(name)).collect();
            let mut failures = Vec::new();
            for (name, path) in archives {
                let folder = if is_alone { "" } else { &name };
                let before = self.files.len();
                let layout = self.layout;
                let mut add = |entry: Entry| self.add_entry(folder, entry);
                match archive::unpack(layout, &name, &path, &mut add) {
                    Ok(()) => {}
                    Err(ReadError::Io(error)) => return Err(error.into()),
                    Err(failure) => {
                        self.files.truncate(before);
                        failures.push(failure);
                    }
                }
            }
            let has_source = self.files.iter().any(|(name, _)| self.roots.includes(name));
            for failure in failures {
                if !has_source {
                    return Err(failure);
                }
                self.notes.push(format!("an archive was left out: {failure}"));
            }
        }
        Ok(())
    }
}

/// The name that a source or an archive had before a site or a browser numbered it, and the number.
pub fn upload_version(names: &FileNames, name: &str) -> (String, u32) {
    static NUMBERED: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"^(.+?)(?:-(\d{1,3})| ?\((\d{1,3})\))(\.tar\.gz|\.\w+)$").ok()
    });
    let numbered = || {
        let parts = NUMBERED.as_ref()?.captures(name)?;
        let ending = &parts[4];
        let number = parts.get(2).or(parts.get(3))?.as_str().parse().ok()?;
        let is_known = [names.ending, ".zip", ".tgz", ".tar.gz", ".gz"].contains(&ending)
            || names.is_notebook(ending)
            || names.manifest.ends_with(ending);
        is_known.then(|| (format!("{}{ending}", &parts[1]), number))
    };
    if name.contains(['-', '('])
        && let Some(found) = numbered()
    {
        return found;
    }
    (name.to_owned(), 0)
}

/// An archive can hold one name twice, or as both a file and a folder. The last, or the folder,
/// stays.
fn without_clashes(files: Vec<(String, PathBuf)>, notes: &mut Vec<String>) -> Files {
    let above = files
        .iter()
        .flat_map(|(name, _)| name.match_indices('/').map(|(at, _)| name[..at].to_owned()));
    let folders: HashSet<String> = above.collect();
    let mut kept = BTreeMap::new();
    for (name, path) in files {
        if folders.contains(&name) {
            notes.push(format!("the file `{name}` was left out, since a folder has that name"));
        } else if kept.insert(name.clone(), path).is_some() {
            notes.push(format!("`{name}` was handed in more than once; the last was marked"));
        }
    }
    kept
}
