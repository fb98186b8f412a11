//! Owns every temporary folder and child process, so that none outlives the run, even after Ctrl-C.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, RwLock};
use std::time::Duration;

use crate::common::parallel::locked;

const PREFIX: &str = "marksheet-run-";
const INTERRUPTED: i32 = 130;

/// The interrupt handler takes this lock and never releases it. A thread whose child was killed by
/// the handler then blocks, so it can never report that death as a verdict or store it in the cache.
static INTERRUPT_LOCK: RwLock<()> = RwLock::new(());
/// The folder that holds all the others, and a locked file that shows that this run is alive.
static ROOT: Mutex<Option<(PathBuf, File)>> = Mutex::new(None);
static CHILDREN: Mutex<BTreeMap<u64, Kill>> = Mutex::new(BTreeMap::new());
static NEXT_ID: AtomicU64 = AtomicU64::new(0);

pub(super) type Kill = Box<dyn Fn() + Send>;

pub fn clean_up_on_interrupt() {
    // If no handler can be set, the next run removes the folders that this one leaves.
    super::native::preserve_ignored_sighup(|| drop(ctrlc::set_handler(interrupt)));
}

/// Kills every child, removes the temporary folders, and ends this process.
pub fn interrupt() {
    let _exclusive = INTERRUPT_LOCK.write();
    for kill in locked(&CHILDREN).values() {
        kill();
    }
    remove_root();
    std::process::exit(INTERRUPTED);
}

/// Defers Ctrl-C until `work` is done. Calls must not nest.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _shared = INTERRUPT_LOCK.read();
    work()
}

pub(super) fn remove_root() {
    let Some((root, lock)) = locked(&ROOT).take() else { return };
    drop(lock);
    // A process that was just killed, or another thread, may still be adding a file.
    for _ in 0..50 {
        if remove_tree(&root).is_ok() {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Registers a child process for Ctrl-C to kill, until this value is dropped.
pub(super) struct ChildGuard(u64);

impl ChildGuard {
    pub fn spawn<T>(spawn: impl FnOnce() -> io::Result<(T, Kill)>) -> io::Result<(T, ChildGuard)> {
        uninterrupted(|| {
            let (child, kill) = spawn()?;
            let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
            locked(&CHILDREN).insert(id, kill);
            Ok((child, ChildGuard(id)))
        })
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        uninterrupted(|| locked(&CHILDREN).remove(&self.0));
    }
}

/// An empty private folder, removed with all that is in it when dropped.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// A folder with a fixed path is locked for as long as it is in use.
    _lock: Option<File>,
}

impl Folder {
    pub fn new() -> io::Result<Folder> {
        Ok(Folder { path: Folder::make()?, _lock: None })
    }

    /// Waits until no other thread or run of marksheet uses the folder at `path`.
    pub(super) fn at(path: PathBuf) -> io::Result<Folder> {
        if let Some(parent) = path.parent() {
            fs::create_dir_all(parent)?;
            #[cfg(unix)]
            fs::set_permissions(parent, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        }
        let lock = File::create(path.with_extension("lock"))?;
        lock.lock()?;
        if path.exists() {
            remove_tree(&path)?;
        }
        fs::create_dir(&path)?;
        Ok(Folder { path, _lock: Some(lock) })
    }

    fn make() -> io::Result<PathBuf> {
        let made = uninterrupted(|| {
            let path = root()?.join(NEXT_ID.fetch_add(1, Ordering::Relaxed).to_string());
            let builder = &mut fs::DirBuilder::new();
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
            builder.create(&path).map(|()| path)
        });
        made.map_err(|error| {
            let place = std::env::temp_dir();
            let message = format!(
                "cannot make a folder in {} ({error}); set TMPDIR to a place with room",
                place.display()
            );
            io::Error::new(error.kind(), message)
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file at a relative path that the caller has checked.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<PathBuf> {
        let path = self.path.join(name);
        if let Some(parent) = path.parent().filter(|parent| *parent != self.path) {
            fs::create_dir_all(parent)?;
        }
        fs::write(&path, bytes).map(|()| path)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Whatever cannot be removed now is tried again when the root folder is removed.
        let _ = fs::remove_dir(&self.path).or_else(|_| remove_tree(&self.path));
    }
}

fn root() -> io::Result<PathBuf> {
    let mut root = locked(&ROOT);
    if let Some((path, _)) = &*root {
        return Ok(path.clone());
    }
    let parent = std::path::absolute(std::env::temp_dir())?;
    remove_abandoned(&parent);
    let mut builder = tempfile::Builder::new();
    // Another user's process may traverse this folder to reach its own, but may not list it.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o711));
    let folder = builder.prefix(PREFIX).tempdir_in(parent)?;
    let mut lock = File::create(folder.path().join("lock"))?;
    if lock.lock().is_ok() {
        lock.write_all(b"held while the run lasts\n")?;
    }
    Ok(root.insert((folder.keep(), lock)).0.clone())
}

/// Removes the folders of runs that were killed outright.
fn remove_abandoned(parent: &Path) {
    for entry in parent.read_dir().into_iter().flatten().flatten() {
        let is_ours = entry.file_name().to_string_lossy().starts_with(PREFIX);
        let lock = entry.path().join("lock");
        if is_ours
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && lock.symlink_metadata().is_ok_and(|lock| lock.is_file() && lock.len() > 0)
            && File::open(&lock).is_ok_and(|lock| lock.try_lock().is_ok())
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Removes a folder without following links, even if submitted code made it unreadable or very deep.
fn remove_tree(root: &Path) -> io::Result<()> {
    let mut pending = vec![root.to_owned()];
    while let Some(folder) = pending.pop() {
        for entry in folder.read_dir()? {
            let entry = entry?;
            if !entry.file_type()?.is_dir() {
                fs::remove_file(entry.path())?;
                continue;
            }
            #[cfg(unix)]
            fs::set_permissions(entry.path(), std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
            let mut path = entry.path();
            if folder != root {
                // Moving each folder up to the root keeps every path short.
                path = root.join(format!(".lifted-{}", NEXT_ID.fetch_add(1, Ordering::Relaxed)));
                fs::rename(entry.path(), &path)?;
            }
            pending.push(path);
        }
        if folder != root {
            fs::remove_dir(folder)?;
        }
    }
    fs::remove_dir(root)
}
