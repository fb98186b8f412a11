//! Checks that the machine really had the disk, the memory and the threads that a process was
//! promised. It asks the machine, since submitted code could forge any sign that it left itself.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread;

/// How many threads a case may start and keep running at once.
pub const MAX_THREADS: usize = 1024;
/// How many bytes of address space their stacks may take together.
pub(super) const THREAD_STACKS_SIZE: u64 = 16 << 30;

/// With less room than this, a process may have been unable to write anything at all.
const NEARLY_FULL: u64 = 1 << 20;

/// How often a check has found the disk short of room.
static SHORTAGES: AtomicU64 = AtomicU64::new(0);

/// Lasts as long as one process. Another process may fill the disk and be cleared away meanwhile,
/// so a shortage that is found after any process counts for all that were running.
pub struct DiskWatch {
    shortages_at_start: u64,
}

impl DiskWatch {
    pub fn start() -> DiskWatch {
        DiskWatch { shortages_at_start: SHORTAGES.load(Ordering::SeqCst) }
    }

    /// `folder` must still hold what the process left. `promised` is in bytes.
    pub fn check(self, folder: &Path, promised: u64, has_written: bool) -> io::Result<()> {
        let mut result = has_room(folder, if has_written { promised } else { NEARLY_FULL });
        if has_written {
            result = result.and_then(|()| can_write(folder));
        }
        if result.is_err() {
            SHORTAGES.fetch_add(1, Ordering::SeqCst);
        } else if has_written && SHORTAGES.load(Ordering::SeqCst) != self.shortages_at_start {
            result = Err(io::Error::other("it was full a moment ago"));
        }
        result.map_err(|error| {
            io::Error::other(format!(
                "a case may write {} MB, and the disk of {} lacks the room ({error}); set TMPDIR \
                 to a place with more",
                promised >> 20,
                std::env::temp_dir().display()
            ))
        })
    }
}

fn has_room(folder: &Path, bytes: u64) -> io::Result<()> {
    let free = fs4::available_space(folder)?;
    if free < bytes {
        return Err(io::Error::other(format!("{} MB are free", free >> 20)));
    }
    Ok(())
}

/// The free space does not show that a user's quota or the disk's inodes have run out.
fn can_write(folder: &Path) -> io::Result<()> {
    tempfile::tempfile_in(folder)?.write_all(&[0; 16 << 10])
}

/// For a process whose allocation failed. This only reserves address space, and uses no memory.
pub fn check_memory(promised: u64) -> io::Result<()> {
    let mut block = Vec::<u8>::new();
    let reserved = block.try_reserve_exact(usize::try_from(promised).unwrap_or(usize::MAX));
    std::hint::black_box(&block);
    reserved.map_err(|_| {
        let megabytes = promised >> 20;
        io::Error::other(format!("the machine cannot give a process its {megabytes} MB of memory"))
    })
}

/// For a process that was refused a thread. This starts as many threads as it may have.
pub fn check_threads() -> io::Result<()> {
    static ONE_CHECK_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_CHECK_AT_A_TIME.lock();
    let stack_size = (THREAD_STACKS_SIZE / MAX_THREADS as u64) as usize;
    let is_over = OnceLock::new();
    let started = thread::scope(|scope| {
        let started = (0..MAX_THREADS).try_for_each(|_| {
            let builder = thread::Builder::new().stack_size(stack_size);
            builder.spawn_scoped(scope, || is_over.wait()).map(drop)
        });
        is_over.get_or_init(|| ());
        started
    });
    started.map_err(|error| {
        io::Error::other(format!(
            "the machine refused to start a thread ({error}); it may be short of memory, or have a \
             low limit on processes (`ulimit -u`) or on virtual memory (`ulimit -v`)"
        ))
    })
}
