//! Writes the files of the output folder, and remembers a hash of each. A file that the command did
//! not write, or that someone edited since, is renamed and never written over.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};

use crate::common::input_error::InputError;
use crate::sandbox::uninterrupted;

const FIRST_LINE: &str = "format 1";
const PARTIAL: &str = ".partial-";

pub struct Ledger {
    folder: PathBuf,
    /// The ledger's own file. After [`FIRST_LINE`], each line has a hash, a space and a file's path
    /// in the folder.
    file: &'static str,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// A file has several hashes if a run was killed while it was being replaced.
    hashes: BTreeMap<String, Vec<String>>,
    moved: Vec<MovedFile>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct MovedFile {
    /// Its former path in the output folder.
    pub from: String,
    /// Its new name.
    pub to: String,
}

impl Ledger {
    pub fn new(folder: PathBuf, file: &'static str) -> Ledger {
        Ledger { folder, file, state: Mutex::default() }
    }

    /// Reads the ledger. If there is none, the files that `known` names are taken to be `grade`'s.
    pub fn open(&self, known: impl FnOnce() -> Vec<String>) -> Result<()> {
        let path = self.folder.join(self.file);
        if !path.exists() {
            for name in known() {
                if let Ok(bytes) = fs::read(self.folder.join(&name)) {
                    self.state().hashes.insert(name, vec![hash(&bytes)]);
                }
            }
            return self.close();
        }
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines();
        if lines.next() != Some(FIRST_LINE) {
            bail!(InputError::new(
                format_args!(
                    "cannot read {}: it is damaged, or from a newer marksheet",
                    path.display()
                ),
                "remove it, or choose another --out"
            ));
        }
        for (hash, name) in lines.filter_map(|line| line.split_once(' ')) {
            self.state().hashes.entry(name.to_owned()).or_default().push(hash.to_owned());
        }
        Ok(())
    }

    /// Writes the ledger afresh, without the hashes of contents that this run replaced.
    pub fn close(&self) -> Result<()> {
        let mut text = format!("{FIRST_LINE}\n");
        for (name, hashes) in &self.state().hashes {
            text.extend(hashes.iter().map(|hash| format!("{hash} {name}\n")));
        }
        replace(&self.folder.join(self.file), text.as_bytes())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        let new = hash(bytes);
        if fs::read(&path).ok().as_deref() != Some(bytes) {
            self.move_unless_ours(name)?;
            // The hash is recorded first, so that a killed run leaves no file that looks foreign.
            let ledger = self.folder.join(self.file);
            let file = fs::File::options().append(true).open(&ledger);
            file.and_then(|mut file| file.write_all(format!("\n{new} {name}").as_bytes()))
                .with_context(|| format!("cannot write {}", ledger.display()))?;
            replace(&path, bytes)?;
        }
        self.state().hashes.insert(name.to_owned(), vec![new]);
        Ok(())
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        self.move_unless_ours(name)?;
        let path = self.folder.join(name);
        if path.exists() {
            fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
        }
        self.state().hashes.remove(name);
        Ok(())
    }

    pub fn moved_files(&self) -> Vec<MovedFile> {
        let mut moved = self.state().moved.clone();
        moved.sort();
        moved
    }

    fn move_unless_ours(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        let found = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            read => read.ok().map(|bytes| hash(&bytes)),
        };
        let mut state = self.state();
        if found.zip(state.hashes.get(name)).is_some_and(|(found, ours)| ours.contains(&found)) {
            return Ok(());
        }
        let spare = spare_path(&path);
        fs::rename(&path, &spare).with_context(|| format!("cannot rename {}", path.display()))?;
        let to = spare.file_name().unwrap_or_default().to_string_lossy().into_owned();
        state.moved.push(MovedFile { from: name.to_owned(), to });
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn hash(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].to_owned()
}

/// Refuses an output folder that is a file.
pub fn refuse_file(out: &Path) -> Result<()> {
    if out.is_file() {
        bail!(InputError::new(format_args!("{} is a file", out.display()), "--out takes a folder"));
    }
    Ok(())
}

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

/// An unused name beside a file: its own, with `old-` before it as often as it takes.
pub fn spare_path(path: &Path) -> PathBuf {
    let mut spare = path.to_owned();
    while spare.exists() {
        let name = spare.file_name().unwrap_or_default().to_string_lossy();
        spare.set_file_name(format!("old-{name}"));
    }
    spare
}

/// Writes a file atomically, by renaming a temporary one.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        if fs::read(path).is_ok_and(|old| old == bytes) {
            return Ok(());
        }
        // `tempfile` would use mode 0600. `File::create_new` follows the umask.
        let create = |path: &Path| fs::File::create_new(path);
        let folder = path.parent().unwrap_or(path);
        let mut file = tempfile::Builder::new().prefix(PARTIAL).make_in(folder, create)?;
        file.write_all(bytes)?;
        if let Ok(old) = path.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(file.persist(path).map(drop)?)
    };
    uninterrupted(write).with_context(|| format!("cannot write {}", path.display()))
}

/// Removes what [`replace`] was writing when a run was killed.
pub fn remove_partial_files(folder: &Path) -> io::Result<()> {
    for file in folder.read_dir()?.flatten() {
        if file.file_name().to_string_lossy().starts_with(PARTIAL) {
            fs::remove_file(file.path())?;
        }
    }
    Ok(())
}
