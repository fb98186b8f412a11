//! Keeps two runs of `grade`, or a run and the marking pages, from changing one folder at once.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::ledger;
use crate::course::progress::Progress;

const FILE: &str = ".lock";
const POLL: Duration = Duration::from_millis(10);

/// The folder is free again when this is dropped, or when its process ends in any way.
pub struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Waits for as long as it takes, and says so. Some network file systems have no locks, and a run
    /// there goes on with a warning.
    pub fn wait(folder: &Path, progress: &dyn Progress) -> Result<FolderLock> {
        let (file, shown) = (open(folder)?, folder.display());
        match try_lock_within(&file, Duration::from_secs(1)) {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                progress.note(&format!("waiting for another marksheet to finish with {shown}"));
                file.lock().with_context(|| format!("cannot lock {shown}"))?;
            }
            Err(TryLockError::Error(error)) => progress.warn(&format!(
                "cannot lock {shown}: {error}; let no other marksheet use it during this run"
            )),
        }
        Ok(FolderLock { _file: file })
    }

    /// Gives `None` if the folder is still in use after this long.
    pub fn within(folder: &Path, patience: Duration) -> Result<Option<FolderLock>> {
        let file = open(folder)?;
        match try_lock_within(&file, patience) {
            Ok(()) => Ok(Some(FolderLock { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => {
                Err(error).with_context(|| format!("cannot lock {}", folder.display()))
            }
        }
    }
}

fn try_lock_within(file: &File, patience: Duration) -> Result<(), TryLockError> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) if start.elapsed() < patience => std::thread::sleep(POLL),
            result => return result,
        }
    }
}

fn open(folder: &Path) -> Result<File> {
    ledger::make_folder(folder)?;
    let path = folder.join(FILE);
    let file = File::options().create(true).append(true).read(true).open(&path);
    file.with_context(|| format!("cannot write {}", path.display()))
}
