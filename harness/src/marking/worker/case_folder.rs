//! The private folder of one call, which is the only place where the call may write.
//!
//! It holds `work`, with the case's files, and `tmp`, which is the call's temporary folder. The
//! harness's own files lie beside those two, so that the call finds them in neither.

use std::collections::BTreeMap;
use std::ffi::CStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::sandbox::{Folder, libc_hooks};
use crate::spec::CaseFile;

const WORK: &str = "work";
const TEMPORARY: &str = "tmp";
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

pub(super) struct CaseFolder {
    root: Folder,
    /// The size of all that the harness put there, which does not count against the disk limit.
    pub given_bytes: u64,
}

impl CaseFolder {
    pub fn new(files: &[CaseFile]) -> io::Result<CaseFolder> {
        let mut folder = CaseFolder { root: Folder::new()?, given_bytes: 0 };
        for name in [WORK, TEMPORARY] {
            fs::create_dir(folder.path().join(name))?;
        }
        for file in files {
            folder.write(Path::new(WORK).join(&file.name), &file.bytes)?;
        }
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        self.root.path()
    }

    /// Writes a file at a path relative to [`CaseFolder::path`], and returns its full path.
    pub fn write(&mut self, name: impl AsRef<Path>, bytes: &[u8]) -> io::Result<PathBuf> {
        self.given_bytes += bytes.len() as u64;
        self.root.write(name, bytes)
    }

    /// Returns the full path of a folder among the case's files, which is created if need be.
    pub fn working_directory(&self, name: &str) -> io::Result<PathBuf> {
        let mut path = self.path().join(WORK);
        if !name.is_empty() {
            path.extend(components(name)?);
            fs::create_dir_all(&path)?;
        }
        Ok(path)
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

    pub fn was_hash_seed_used(&self) -> bool {
        self.path().join(SEED_USED).exists()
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

    fn read_without_links(&self, components: &[&Path], most_bytes: u64) -> io::Result<LeftFile> {
        let mut path = self.path().to_owned();
        for component in [Path::new(WORK)].iter().chain(components) {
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

impl Drop for CaseFolder {
    /// Most calls leave both folders empty, and then this is faster than the walk that `Folder`
    /// would make.
    fn drop(&mut self) {
        for name in [WORK, TEMPORARY] {
            let _ = fs::remove_dir(self.path().join(name));
        }
    }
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
