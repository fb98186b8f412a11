//! A long-lived child of the harness, which talks to it over pipes and dies with it.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal};

use super::{Watched, kill_group};

/// The kernel kills a helper when the thread that started it ends.
pub struct Helper {
    child: Child,
    input: PipeWriter,
    output: BufReader<PipeReader>,
    _watched: Watched,
}

impl Helper {
    pub fn start(mut command: Command) -> io::Result<Helper> {
        let (input, output) = (io::pipe()?, io::pipe()?);
        command.stdin(input.0).stdout(output.1).stderr(Stdio::null()).process_group(0);
        let (child, _watched) = Watched::spawn(|| {
            let child = command.spawn()?;
            let kill = kill_group(Pid::from_child(&child));
            Ok((child, kill))
        })?;
        Ok(Helper { child, input: input.1, output: BufReader::new(output.0), _watched })
    }

    pub fn pipes(&mut self) -> (&mut dyn Write, &mut dyn BufRead) {
        (&mut self.input, &mut self.output)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        kill_group(Pid::from_child(&self.child))();
        let _ = self.child.wait();
    }
}

/// The first thing that a helper does, before it starts a thread.
pub fn become_helper() {
    let _ = rustix::process::set_parent_process_death_signal(Some(Signal::KILL));
    // glibc reserves 64 MB of addresses for each thread that allocates, which would count against
    // a case's memory although it is never used.
    #[cfg(target_env = "gnu")]
    // SAFETY: sets a tuning value, before any other thread exists.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
    // Loading the maths library once here saves loading it in each case that uses it.
    // SAFETY: the system's maths library runs no code that could harm us.
    std::mem::forget(unsafe { libloading::Library::new("libm.so.6") });
}
