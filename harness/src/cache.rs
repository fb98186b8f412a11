//! A store of build products by content: safe for several runs at once, self-checking, and bounded.
//!
//! An entry is a folder that is published atomically, by a rename. Its index holds each file's hash
//! and is locked while the entry is in use. The index's mtime is the time of the last use.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::common::text;
use crate::sandbox::{Folder, uninterrupted};

const DEFAULT_LIMIT_MB: u64 = 2048;
const INDEX: &str = "index.json";
/// In a store of large entries, this file has the size and the time of each file of an entry.
const STAMPS: &str = "stamps.json";
const TALLY: &str = "size";
const STAGING: &str = "staging-";
/// A staging folder this old belongs to a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);
/// Dependencies are kept for this long after their last use, whatever the limit is.
const DEPENDENCIES_KEPT: Duration = Duration::from_secs(14 * 24 * 3600);

pub type Files = Vec<(String, Vec<u8>)>;

/// The hash of everything that an entry depends on.
#[derive(Default)]
pub struct Key(blake3::Hasher);

pub struct Cache {
    /// Our own subfolder of what the user named, so that nothing else is ever swept.
    pub folder: PathBuf,
    pub limit_mb: u64,
    /// An entry that was used within this time is not removed, even to keep to the limit.
    kept_for: Duration,
    /// Whether a file counts as intact, unhashed, while its size and mtime are unchanged.
    trusts_stamps: bool,
}

/// An entry's files are not evicted until this is dropped.
#[derive(Debug)]
pub enum Entry {
    Stored { path: PathBuf, _lock: File },
    Temporary(Folder),
}

impl Key {
    pub fn of(request: &impl Hash) -> Key {
        let mut key = Key::default();
        request.hash(&mut key);
        key
    }

    pub fn name(&self) -> String {
        self.0.finalize().to_hex()[..40].to_owned()
    }
}

impl Hasher for Key {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The cache uses the whole hash, and never this short form of it.
    fn finish(&self) -> u64 {
        self.0.finalize().as_bytes().first_chunk().map_or(0, |start| u64::from_le_bytes(*start))
    }
}

impl std::fmt::Write for Key {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.update(text.as_bytes());
        Ok(())
    }
}

/// Identifies a version of a large file by its path, size and mtime, without reading it.
pub fn stamp(path: &Path) -> String {
    format!("{path:?} {}", size_and_time(path))
}

/// The time is in whole seconds, which is all that the layers of a Docker image keep.
fn size_and_time(path: &Path) -> String {
    let Ok(metadata) = path.metadata() else { return String::new() };
    let time = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    format!("{} {}", metadata.len(), time.unwrap_or_default().as_secs())
}

impl Entry {
    pub fn path(&self) -> &Path {
        match self {
            Entry::Stored { path, .. } => path,
            Entry::Temporary(folder) => folder.path(),
        }
    }

    pub fn temporary(files: &Files) -> io::Result<Entry> {
        let folder = Folder::new()?;
        for (name, bytes) in files {
            folder.write(name, bytes)?;
        }
        Ok(Entry::Temporary(folder))
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self, name: &str) -> io::Result<T> {
        Ok(serde_json::from_slice(&fs::read(self.path().join(name))?)?)
    }
}

impl Cache {
    pub fn locate() -> Cache {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let usual = || dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("marksheet");
        let folder = variable("MARKSHEET_CACHE").map_or_else(usual, PathBuf::from).join("builds");
        let limit_mb = variable("MARKSHEET_CACHE_MB").and_then(|mb| mb.to_str()?.parse().ok());
        Cache {
            folder: std::path::absolute(&folder).unwrap_or(folder),
            limit_mb: limit_mb.unwrap_or(DEFAULT_LIMIT_MB),
            kept_for: Duration::ZERO,
            trusts_stamps: false,
        }
    }

    /// The store for the dependencies that specs allow. They take minutes to build and hundreds of
    /// megabytes, so they and the builds of a class must not push each other out. Hashing them
    /// would take longer than marking a submission.
    pub fn for_dependencies(&self, subfolder: &str) -> Cache {
        Cache {
            folder: self.folder.join(subfolder),
            limit_mb: self.limit_mb,
            kept_for: DEPENDENCIES_KEPT,
            trusts_stamps: true,
        }
    }

    /// The same store, for a large entry that every run needs and that would be slow to hash.
    pub fn trusting_stamps(&self) -> Cache {
        Cache { folder: self.folder.clone(), trusts_stamps: true, ..*self }
    }

    /// Takes the entry, or builds it. Of several runs that need it at once, only one builds it.
    pub fn get_or_build_once(
        &self,
        key: &Key,
        build: impl FnOnce() -> anyhow::Result<Files>,
    ) -> anyhow::Result<Entry> {
        if let Some(entry) = self.get(key) {
            return Ok(entry);
        }
        // Where no lock can be had, each run builds for itself.
        let lock = fs::create_dir_all(&self.folder)
            .and_then(|()| File::create(self.folder.join(format!("{}.lock", key.name()))));
        if let Ok(lock) = &lock
            && matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock))
        {
            eprintln!("Waiting for another run of marksheet, which is building the same packages.");
            let _ = lock.lock();
        }
        match self.get(key) {
            Some(entry) => Ok(entry),
            None => Ok(self.put(key, &build()?)?),
        }
    }

    /// The entry, if it exists and is intact.
    pub fn get(&self, key: &Key) -> Option<Entry> {
        let path = self.folder.join(key.name());
        let mut index = File::open(path.join(INDEX)).ok()?;
        // A file system without locks only loses the protection from a sweep.
        let _ = index.lock_shared();
        let mut listed = Vec::new();
        index.read_to_end(&mut listed).ok()?;
        let stamps = self.stamps_of_entry(&path).unwrap_or_default();
        for (name, hash) in serde_json::from_slice::<BTreeMap<String, String>>(&listed).ok()? {
            if stamps.get(&name).is_some_and(|stamp| *stamp == size_and_time(&path.join(&name))) {
                continue;
            }
            let file = File::open(path.join(name)).ok()?;
            let found = blake3::Hasher::new().update_reader(file).ok()?.finalize();
            if found.to_hex().as_str() != hash {
                return None;
            }
        }
        let _ = index.set_modified(SystemTime::now());
        Some(Entry::Stored { path, _lock: index })
    }

    fn stamps_of_entry(&self, path: &Path) -> Option<BTreeMap<String, String>> {
        if !self.trusts_stamps {
            return None;
        }
        serde_json::from_slice(&fs::read(path.join(STAMPS)).ok()?).ok()
    }

    /// A cache that cannot be written costs time, and never a result.
    pub fn put(&self, key: &Key, files: &Files) -> io::Result<Entry> {
        static WARNED: Once = Once::new();
        match uninterrupted(|| self.publish(key, files)) {
            Ok(Some(entry)) => return Ok(entry),
            Ok(None) => {}
            Err(error) => WARNED.call_once(|| {
                let place = text::one_line(&self.folder.to_string_lossy());
                eprintln!(
                    "warning: cannot keep builds in {place} ({error}); set MARKSHEET_CACHE to a \
                     folder that you can write to"
                );
            }),
        }
        Entry::temporary(files)
    }

    /// Removes the entry, unless another run is using it.
    pub fn remove(&self, key: &Key) {
        evict(&self.folder.join(key.name()));
    }

    fn publish(&self, key: &Key, files: &Files) -> io::Result<Option<Entry>> {
        fs::create_dir_all(&self.folder)?;
        let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(&self.folder)?;
        let mut index = BTreeMap::new();
        for (name, bytes) in files {
            if let Some((folder, _)) = name.rsplit_once('/') {
                fs::create_dir_all(staging.path().join(folder))?;
            }
            fs::write(staging.path().join(name), bytes)?;
            index.insert(name, blake3::hash(bytes).to_string());
        }
        if self.trusts_stamps {
            let stamps = index.keys().map(|name| (name, size_and_time(&staging.path().join(name))));
            let stamps = serde_json::to_vec(&stamps.collect::<BTreeMap<_, _>>())?;
            fs::write(staging.path().join(STAMPS), stamps)?;
        }
        fs::write(staging.path().join(INDEX), serde_json::to_vec(&index)?)?;
        let path = self.folder.join(key.name());
        let size = size_of_entry(staging.path());
        // While the tally is locked, no other run adds an entry or removes one.
        let mut tally = File::options();
        let tally = tally.read(true).write(true).create(true).open(self.folder.join(TALLY))?;
        let _ = tally.lock();
        if let Some(entry) = self.get(key) {
            return Ok(Some(entry));
        }
        if path.exists() && !evict(&path) {
            return Ok(None);
        }
        fs::rename(staging.path(), &path)?;
        let entry = self.get(key);
        self.count(tally, size)?;
        Ok(entry)
    }

    /// Keeps a running total, so that the folder is only listed when it may be over its limit.
    fn count(&self, mut tally: File, added: u64) -> io::Result<()> {
        let limit = self.limit_mb.saturating_mul(1 << 20);
        let before = io::read_to_string(&tally).ok().and_then(|text| text.parse::<u64>().ok());
        let total = before.map(|before| before.saturating_add(added));
        let total = total.filter(|&total| total <= limit).unwrap_or_else(|| self.sweep(limit));
        tally.rewind()?;
        write!(tally, "{total:020}")
    }

    /// Removes the entries used longest ago, to well under `limit`. Returns the size of the rest.
    fn sweep(&self, limit: u64) -> u64 {
        let modified = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
        let mut entries = Vec::new();
        for found in self.folder.read_dir().into_iter().flatten().flatten() {
            let (name, path) = (found.file_name().to_string_lossy().into_owned(), found.path());
            let age = modified(&path).and_then(|time| time.elapsed().ok());
            if name.starts_with(STAGING) && age > Some(ABANDONED) {
                evict(&path);
            } else if name.len() == 40 && name.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                entries.push((modified(&path.join(INDEX)), size_of_entry(&path), path));
            }
        }
        entries.sort();
        let mut total = entries.iter().map(|(_, size, _)| size).sum();
        let goal = if total > limit { limit / 4 * 3 } else { limit };
        for (last_use, size, path) in entries {
            let unused_for = last_use.and_then(|time| time.elapsed().ok());
            let is_kept = unused_for.is_some_and(|unused_for| unused_for < self.kept_for);
            if total > goal && !is_kept && evict(&path) {
                total -= size;
            }
        }
        total
    }
}

fn size_of_entry(path: &Path) -> u64 {
    let files = path.read_dir().into_iter().flatten().flatten();
    let size_of = |file: fs::DirEntry| {
        let metadata = file.metadata().ok()?;
        Some(if metadata.is_dir() { size_of_entry(&file.path()) } else { metadata.len() })
    };
    files.filter_map(size_of).sum()
}

/// Removes an entry unless a run is using it.
fn evict(path: &Path) -> bool {
    let index = File::open(path.join(INDEX));
    let attempt = index.as_ref().map(File::try_lock);
    !matches!(attempt, Ok(Err(fs::TryLockError::WouldBlock))) && fs::remove_dir_all(path).is_ok()
}
