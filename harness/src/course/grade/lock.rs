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
    /// Waits for as long as it takes, and says so.
    pub fn wait(folder: &Path, progress: &dyn Progress) -> Result<FolderLock> {
        if let Some(lock) = FolderLock::within(folder, Duration::from_secs(1))? {
            return Ok(lock);
        }
        progress
            .note(&format!("waiting for another marksheet to finish with {}", folder.display()));
        let file = open(folder)?;
        file.lock().with_context(|| format!("cannot lock {}", folder.display()))?;
        Ok(FolderLock { _file: file })
    }

    /// Gives `None` if the folder is still in use after this long.
    pub fn within(folder: &Path, patience: Duration) -> Result<Option<FolderLock>> {
        let (file, start) = (open(folder)?, Instant::now());
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Some(FolderLock { _file: file })),
                Err(TryLockError::WouldBlock) if start.elapsed() < patience => {
                    std::thread::sleep(POLL)
                }
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(error)) => {
                    return Err(error).with_context(|| format!("cannot lock {}", folder.display()));
                }
            }
        }
    }
}

fn open(folder: &Path) -> Result<File> {
    ledger::make_folder(folder)?;
    let path = folder.join(FILE);
    let file = File::options().create(true).append(true).read(true).open(&path);
    file.with_context(|| format!("cannot write {}", path.display()))
}
