//! Measures what a running process is using. Where `/proc` cannot tell, the answer is a safe guess.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rustix::process::Pid;
use walkdir::WalkDir;

pub(super) fn own_address_space() -> u64 {
    let pages = fs::read_to_string("/proc/self/statm")
        .ok()
        .and_then(|text| text.split(' ').next()?.parse::<u64>().ok());
    pages.map_or(256 << 20, |pages| pages * rustix::param::page_size() as u64)
}

/// Over all its threads.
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

/// How many threads it has, counting no further than `most`, and whether any of them is running
/// or held up by the machine.
pub(super) fn threads(pid: Pid, most: usize) -> (usize, bool) {
    let tasks = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    let tasks: Vec<_> = tasks.take(most).collect();
    let is_busy = |task: &fs::DirEntry| {
        let stat = fs::read_to_string(task.path().join("stat")).unwrap_or_default();
        stat.rsplit_once(") ").is_some_and(|(_, rest)| rest.starts_with(['R', 'D']))
    };
    (tasks.len(), tasks.iter().any(is_busy))
}

/// All that it has written, to pipes and to files that it has since deleted as well.
pub(super) fn bytes_written(pid: Pid) -> u64 {
    let text = fs::read_to_string(format!("/proc/{pid}/io")).unwrap_or_default();
    text.lines().find_map(|line| line.strip_prefix("wchar: ")?.parse().ok()).unwrap_or(0)
}

/// Whether the folder's contents pass `limit` bytes, or are hidden so that they cannot be measured.
pub(super) fn is_fuller_than(folder: &Path, limit: u64) -> bool {
    /// Charging this much for an empty file bounds their number too.
    const PER_ENTRY: u64 = 16 << 10;
    let mut total = 0;
    WalkDir::new(folder).min_depth(1).into_iter().any(|entry| {
        match entry.and_then(|entry| entry.metadata()) {
            Ok(facts) => total += facts.len().max(PER_ENTRY),
            Err(error) => {
                return error
                    .io_error()
                    .is_some_and(|e| e.kind() == std::io::ErrorKind::PermissionDenied);
            }
        }
        total > limit
    })
}
