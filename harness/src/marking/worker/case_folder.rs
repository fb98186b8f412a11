//! The private folder of one call, which is the only place where the call may write.
//!
//! It holds `work`, with the case's files, and `tmp`, which is the call's temporary folder. The
//! harness's own files lie beside those two, so that the call finds them in neither.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CStr;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use walkdir::WalkDir;

use super::left_folder::{self, Given, LeftFolder};
use crate::sandbox::{Folder, TEMPORARY, WORK, libc_hooks};
use crate::spec::CaseFile;

const REQUEST: &str = "request";
const SEED_USED: &str = "seed-used";
const THREAD_REFUSED: &str = "thread-refused";

/// The variables that `std::env::temp_dir` reads.
const TEMPORARY_VARIABLES: &[&str] = if cfg!(windows) { &["TMP", "TEMP"] } else { &["TMPDIR"] };

/// What a program left under a name that the caller asked for.
#[derive(Debug, PartialEq)]
pub enum LeftFile {
    Contents(Vec<u8>),
    Missing,
    /// The file has this many bytes, which is more than the caller would keep.
    TooLarge(u64),
    /// It is a folder, a link, a file behind a link, or a file whose mode forbids reading.
    Unreadable,
}

/// What a call is to find in its folder. Paths start from that folder.
pub(super) struct Contents {
    files: Files,
    folders: BTreeSet<PathBuf>,
    working_directory: PathBuf,
}

pub(super) struct CaseFolder {
    root: Folder,
    contents: Contents,
    /// Each file and folder as the harness left it.
    stamps: Vec<Stamp>,
}

type Files = BTreeMap<PathBuf, Arc<[u8]>>;

/// A path with its size, its permissions and the time of its last change.
type Stamp = (PathBuf, u64, fs::Permissions, SystemTime);

impl Contents {
    /// `working_directory` is a folder among the case's files.
    pub fn new(
        files: &[CaseFile],
        working_directory: &str,
        request: Option<&[u8]>,
    ) -> io::Result<Contents> {
        let in_work = |name: &str| -> io::Result<PathBuf> {
            Ok([Path::new(WORK)].into_iter().chain(components(name)?).collect())
        };
        let (folders, files): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.is_folder());
        let folders = folders.iter().map(|folder| in_work(&folder.name));
        let folders: Vec<PathBuf> = folders.collect::<io::Result<_>>()?;
        let given = files.iter().map(|file| Ok((in_work(&file.name)?, file.bytes.clone())));
        let mut files: Files = given.collect::<io::Result<_>>()?;
        if let Some(bytes) = request {
            files.insert(REQUEST.into(), bytes.into());
        }
        let working_directory = in_work(working_directory)?;
        let innermost = files.keys().filter_map(|path| path.parent());
        let innermost = innermost.chain(folders.iter().map(PathBuf::as_path));
        let innermost = innermost.chain([Path::new(TEMPORARY), &working_directory]);
        let folders = innermost.flat_map(Path::ancestors).filter(|path| *path != Path::new(""));
        let folders = folders.map(Path::to_owned).collect();
        Ok(Contents { files, folders, working_directory })
    }
}

impl CaseFolder {
    /// Making and removing folders is a good part of the cost of a case. So a `spare` one, which an
    /// earlier call left untouched, is used again if only its files have to change.
    pub fn holding(
        contents: Contents,
        spare: Option<CaseFolder>,
        new_folder: impl FnOnce() -> io::Result<Folder>,
    ) -> io::Result<CaseFolder> {
        let (root, old_files) =
            match spare.filter(|spare| spare.contents.folders == contents.folders) {
                Some(spare) if spare.contents.files.keys().eq(contents.files.keys()) => {
                    return spare.rewritten(contents);
                }
                Some(spare) => (spare.root, spare.contents.files),
                None => {
                    let root = new_folder()?;
                    for folder in &contents.folders {
                        fs::create_dir_all(root.path().join(folder))?;
                    }
                    (root, BTreeMap::new())
                }
            };
        for name in differing(&old_files, &contents.files) {
            fs::remove_file(root.path().join(name))?;
        }
        for name in differing(&contents.files, &old_files) {
            fs::write(root.path().join(name), &contents.files[name])?;
        }
        let stamps = stamps_under(root.path()).collect::<io::Result<_>>()?;
        Ok(CaseFolder { root, contents, stamps })
    }

    /// Gives files of the same names their new contents. A file is not emptied first, since ext4
    /// would then write it to the disk at once.
    fn rewritten(mut self, contents: Contents) -> io::Result<CaseFolder> {
        for name in differing(&contents.files, &self.contents.files) {
            let (path, bytes) = (self.path().join(name), &contents.files[name]);
            let mut file = File::options().write(true).open(&path)?;
            file.write_all(bytes)?;
            file.set_len(bytes.len() as u64)?;
            drop(file);
            if let Some(stamp) = self.stamps.iter_mut().find(|(stamped, ..)| *stamped == path) {
                *stamp = stamp_of(path)?;
            }
        }
        Ok(CaseFolder { contents, ..self })
    }

    /// The clock of a file system is coarse, so the files' bytes are compared as well as their times.
    pub fn is_untouched(&self) -> bool {
        let has_its_bytes = |(name, bytes): (&PathBuf, &Arc<[u8]>)| {
            fs::read(self.path().join(name)).is_ok_and(|found| found == **bytes)
        };
        stamps_under(self.path()).map(Result::ok).eq(self.stamps.iter().cloned().map(Some))
            && self.contents.files.iter().all(has_its_bytes)
    }

    pub fn path(&self) -> &Path {
        self.root.path()
    }

    pub fn working_directory(&self) -> PathBuf {
        self.path().join(&self.contents.working_directory)
    }

    pub fn request_file(&self) -> PathBuf {
        self.path().join(REQUEST)
    }

    /// The size of all that the harness put there, which does not count against the disk limit.
    pub fn given_bytes(&self) -> u64 {
        self.contents.files.values().map(|bytes| bytes.len() as u64).sum()
    }

    /// The variables that tell a process of its temporary folder, its hash seed and its markers.
    pub fn variables(&self, hash_seed: u64) -> BTreeMap<String, String> {
        let path = |name| self.path().join(name).to_string_lossy().into_owned();
        let text = |name: &CStr| name.to_string_lossy().into_owned();
        let mut variables = BTreeMap::from([
            (text(libc_hooks::HASH_SEED), hash_seed.to_string()),
            (text(libc_hooks::SEED_USED_MARKER), path(SEED_USED)),
            (text(libc_hooks::THREAD_REFUSED_MARKER), path(THREAD_REFUSED)),
        ]);
        variables.extend(TEMPORARY_VARIABLES.iter().map(|&name| (name.into(), path(TEMPORARY))));
        variables
    }

    /// Whether the process used its hash seed. This removes the marker, unless something is in it.
    pub fn take_use_of_hash_seed(&self) -> bool {
        let marker = self.path().join(SEED_USED);
        fs::remove_dir(&marker).is_ok() || marker.exists()
    }

    pub fn was_thread_refused(&self) -> bool {
        self.path().join(THREAD_REFUSED).exists()
    }

    /// Reads one of the case's files after the process has ended, without following any link.
    pub fn read(&self, name: &str, most_bytes: usize) -> io::Result<LeftFile> {
        match self.read_without_links(&components(name)?, most_bytes as u64) {
            Err(error) => match error.kind() {
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Ok(LeftFile::Missing),
                io::ErrorKind::PermissionDenied => Ok(LeftFile::Unreadable),
                _ => Err(error),
            },
            left => left,
        }
    }

    /// Reads all that is in the working directory, which may have grown by `max_mb`.
    pub fn read_all(&self, max_mb: u64) -> io::Result<LeftFolder> {
        let Contents { files, folders, working_directory } = &self.contents;
        let given = Given { entries: files.len() + folders.len(), bytes: self.given_bytes() };
        left_folder::read(self.path(), working_directory, given, max_mb)
    }

    fn read_without_links(&self, components: &[&Path], most_bytes: u64) -> io::Result<LeftFile> {
        let mut path = self.path().to_owned();
        let way_to_working_directory = self.contents.working_directory.iter().map(Path::new);
        for component in way_to_working_directory.chain(components.iter().copied()) {
            path.push(component);
            if path.symlink_metadata()?.is_symlink() {
                return Ok(LeftFile::Unreadable);
            }
        }
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Ok(LeftFile::Unreadable);
        }
        if metadata.len() > most_bytes {
            return Ok(LeftFile::TooLarge(metadata.len()));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(most_bytes).read_to_end(&mut bytes)?;
        Ok(LeftFile::Contents(bytes))
    }
}

/// The names of the `files` that `others` lacks, or has with other bytes.
fn differing<'f>(files: &'f Files, others: &Files) -> Vec<&'f PathBuf> {
    let changed = files.iter().filter(|(name, bytes)| others.get(*name) != Some(bytes));
    changed.map(|(name, _)| name).collect()
}

/// The folder's own time is left out, since the marker of the hash seed changes it.
fn stamps_under(folder: &Path) -> impl Iterator<Item = io::Result<Stamp>> {
    let entries = WalkDir::new(folder).min_depth(1).into_iter();
    entries.map(|entry| stamp_of(entry.map_err(io::Error::other)?.into_path()))
}

fn stamp_of(path: PathBuf) -> io::Result<Stamp> {
    let metadata = path.symlink_metadata()?;
    Ok((path, metadata.len(), metadata.permissions(), metadata.modified()?))
}

/// Splits a relative path, and refuses one that could lead out of its folder.
fn components(name: &str) -> io::Result<Vec<&Path>> {
    let components = Path::new(name).components().filter(|part| *part != Component::CurDir);
    let checked = components.map(|component| match component {
        Component::Normal(part) => Ok(Path::new(part)),
        _ => Err(io::Error::other(format!("`{name}` is not a path inside a case's folder"))),
    });
    checked.collect()
}
