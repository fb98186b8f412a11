//! Measures what a running process is using. Where `/proc` cannot tell, the answer is a safe guess.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use rustix::process::Pid;
use walkdir::WalkDir;

/// Whether `/proc` is mounted.
pub(super) fn is_measurable() -> bool {
    static IS_MEASURABLE: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/self/statm").exists());
    *IS_MEASURABLE
}

pub(super) fn address_space(pid: Pid) -> u64 {
    read_statm(Path::new(&format!("/proc/{pid}")), 0).unwrap_or(256 << 20)
}

/// Reads one column of a thread's `statm` file, in bytes.
fn read_statm(thread: &Path, column: usize) -> Option<u64> {
    let text = fs::read_to_string(thread.join("statm")).ok()?;
    let pages: u64 = text.split(' ').nth(column)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

/// The CPU time of all the threads of a process.
pub(super) fn cpu_time(pid: Pid) -> Duration {
    let mut clock = 0;
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: each call writes only to the local that it is given.
    unsafe {
        if libc::clock_getcpuclockid(pid.as_raw_pid(), &mut clock) == 0 {
            libc::clock_gettime(clock, &mut time);
        }
    }
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The folder in `/proc` of each thread of a process. The process's own folder says nothing about
/// memory and files once its first thread has ended, so those are read from any live thread.
pub(super) struct Threads(Vec<PathBuf>);

impl Threads {
    /// Lists no more than `most` threads.
    pub fn of(pid: Pid, most: usize) -> Threads {
        let entries = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
        Threads(entries.take(most).map(|entry| entry.path()).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether any thread is running, or is waiting for a processor or for the disk.
    pub fn is_any_busy(&self) -> bool {
        self.has_any_in_state(&['R', 'D'])
    }

    /// Whether a signal or a debugger has stopped any thread.
    pub fn is_any_stopped(&self) -> bool {
        self.has_any_in_state(&['T', 't'])
    }

    fn has_any_in_state(&self, states: &[char]) -> bool {
        self.0.iter().any(|thread| {
            let stat = fs::read_to_string(thread.join("stat")).unwrap_or_default();
            stat.rsplit_once(") ").is_some_and(|(_, rest)| rest.starts_with(states))
        })
    }

    pub fn resident_memory(&self) -> u64 {
        let mut sizes = self.0.iter().filter_map(|thread| read_statm(thread, 1));
        sizes.find(|&size| size > 0).unwrap_or(0)
    }

    /// The size of the files that the process has deleted from `folder` and still keeps on the
    /// disk, by a descriptor or by a mapping. No file can be larger than `largest`.
    pub fn deleted_files_size(&self, folder: &Path, largest: u64) -> u64 {
        let live_thread = self.0.iter().find_map(|thread| {
            let maps = fs::read(thread.join("maps")).ok().filter(|maps| !maps.is_empty())?;
            Some((thread, maps))
        });
        let (Some((thread, maps)), Ok(folder)) = (live_thread, folder.canonicalize()) else {
            return 0;
        };
        // The size of each file by its inode, where the size can be found.
        let mut sizes: BTreeMap<u64, Option<u64>> = BTreeMap::new();
        for line in String::from_utf8_lossy(&maps).lines() {
            if line.ends_with(" (deleted)")
                && line.contains(&*folder.to_string_lossy())
                && let Some(inode) = line.split(' ').nth(4).and_then(|inode| inode.parse().ok())
            {
                sizes.insert(inode, None);
            }
        }
        for descriptor in fs::read_dir(thread.join("fd")).into_iter().flatten().flatten() {
            // A path that is too long to be read can only be one that the process made.
            let is_outside =
                descriptor.path().read_link().is_ok_and(|path| !path.starts_with(&folder));
            if !is_outside
                && let Ok(file) = descriptor.path().metadata()
                && file.nlink() == 0
            {
                sizes.insert(file.ino(), Some(file.len()));
            }
        }
        // A file that is only mapped cannot be measured. One is ignored, since an honest program
        // may map a temporary file, and each further one counts as large as a file can be.
        let unmeasured = sizes.values().filter(|size| size.is_none()).count() as u64;
        sizes.values().flatten().sum::<u64>() + unmeasured.saturating_sub(1) * largest
    }
}

/// Whether the folder's contents pass `limit` bytes, or are hidden so that they cannot be measured.
pub(super) fn is_fuller_than(folder: &Path, limit: u64) -> bool {
    /// Charging this much for an empty file bounds the number of files too.
    const PER_ENTRY: u64 = 16 << 10;
    let mut total = 0;
    WalkDir::new(folder).min_depth(1).into_iter().any(|entry| {
        match entry.and_then(|entry| entry.metadata()) {
            Ok(metadata) => total += metadata.len().max(PER_ENTRY),
            // A file that was removed during the walk is no fault.
            Err(error) => {
                return error.io_error().is_some_and(|error| {
                    matches!(error.raw_os_error(), Some(libc::EACCES | libc::ENAMETOOLONG))
                });
            }
        }
        total > limit
    })
}
