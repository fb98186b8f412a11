//! What a confined process may do, and the raw facts of how it ended.

use std::path::PathBuf;
use std::process::ExitStatus;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Enough of a stream's end to hold the runtime's last words.
const TAIL: usize = 512;

#[derive(Debug, Serialize, Deserialize)]
pub struct Policy {
    /// Its working folder, and the only place where it may write.
    pub folder: PathBuf,
    /// What it may read besides that folder and the system's libraries.
    pub readable: Vec<PathBuf>,
    pub quota: Quota,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Quota {
    pub cpu: Duration,
    /// In bytes, as are the rest.
    pub memory: u64,
    /// The most that it may print, on both streams together.
    pub output: u64,
    /// How much of each stream is kept.
    pub kept: usize,
    pub reply: usize,
    /// The most that it may write to one file and, for a case, to all of them.
    pub disk: u64,
}

impl Quota {
    /// How long it may sleep or wait. Waiting for a free processor does not count, where that can
    /// be told, so a busy machine fails nobody.
    pub fn wall_timeout(&self) -> Duration {
        self.cpu * 3 + Duration::from_secs(1)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Finished {
    pub end: ProcessExit,
    pub cpu: Duration,
    pub read_stdin: bool,
    pub stdout: Captured,
    pub stderr: Captured,
    pub reply: Captured,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ProcessExit {
    Exited(i32),
    Signalled(i32),
    OutOfTime,
    /// It used up its patience, not its CPU time.
    Stalled,
    OutOfMemory,
    Flooded,
    FilledDisk,
    TooManyThreads,
}

impl From<ExitStatus> for ProcessExit {
    fn from(status: ExitStatus) -> ProcessExit {
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return ProcessExit::Signalled(signal);
        }
        ProcessExit::Exited(status.code().unwrap_or(-1))
    }
}

/// The beginning and the end of a stream of any length.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Captured {
    /// Travels apart from the JSON, as raw bytes.
    #[serde(skip)]
    pub head: Vec<u8>,
    pub tail: Vec<u8>,
    pub total: u64,
}

impl Captured {
    pub(super) fn push(&mut self, bytes: &[u8], kept: usize) {
        self.total += bytes.len() as u64;
        let (head, rest) = bytes.split_at(bytes.len().min(kept - self.head.len()));
        self.head.extend_from_slice(head);
        self.tail.extend_from_slice(&rest[rest.len().saturating_sub(TAIL)..]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL));
    }

    pub fn is_whole(&self) -> bool {
        self.total == self.head.len() as u64
    }

    pub fn last_words(&self) -> String {
        let from_head = TAIL.saturating_sub(self.tail.len()).min(self.head.len());
        String::from_utf8_lossy(&[&self.head[self.head.len() - from_head..], &self.tail].concat())
            .into_owned()
    }
}
