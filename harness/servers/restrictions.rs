//! Everything that a process gives up before it touches submitted code.
//!
//! `src/sandbox/linux/confine.rs` decides the restrictions. This file only applies them. It is
//! compiled into the case server, and into the harness for the toolchain's programs.

use std::ffi::{CStr, CString, c_char, c_int, c_long};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};

use super::descriptors;

/// A filter has this in place of the id of the process that applies it. No process has this id.
pub const OWN_PID: u32 = 0x5e1f_5e1f;

/// A confined process keeps its folder open as this descriptor.
pub const FOLDER_FD: RawFd = 200;
const O_PATH: c_int = 0o1000_0000;

const fn for_this_arch(x86_64: c_long, aarch64: c_long) -> c_long {
    if cfg!(target_arch = "x86_64") { x86_64 } else { aarch64 }
}
pub const SYS_CLONE: c_long = for_this_arch(56, 220);
pub const SYS_EXECVE: c_long = for_this_arch(59, 221);
pub const SYS_GETTID: c_long = for_this_arch(186, 178);
const SYS_CAPGET: c_long = for_this_arch(125, 90);
const SYS_CAPSET: c_long = for_this_arch(126, 91);
const SYS_SCHED_SETAFFINITY: c_long = for_this_arch(203, 122);
const SYS_SECCOMP: c_long = for_this_arch(317, 277);
const SYS_SETGID: c_long = for_this_arch(106, 144);
const SYS_SETGROUPS: c_long = for_this_arch(116, 159);
const SYS_SETUID: c_long = for_this_arch(105, 146);
const SYS_CLOSE_RANGE: c_long = 436;
const SYS_LANDLOCK_ADD_RULE: c_long = 445;
const SYS_LANDLOCK_RESTRICT_SELF: c_long = 446;

unsafe extern "C" {
    pub fn close(descriptor: c_int) -> c_int;
    pub fn dup2(source: c_int, target: c_int) -> c_int;
    pub fn fcntl(descriptor: c_int, command: c_int, ...) -> c_int;
    pub fn prctl(option: c_int, ...) -> c_int;
    pub fn syscall(number: c_long, ...) -> c_long;
    fn getrlimit(resource: c_int, soft_and_hard: *mut [u64; 2]) -> c_int;
    fn setrlimit(resource: c_int, soft_and_hard: *const [u64; 2]) -> c_int;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
}

/// An empty list restricts nothing. A filter has one number for each of its instructions.
pub struct Restrictions {
    pub user: Option<u64>,
    /// A bit for each processor that the process may use.
    pub processors: Vec<u64>,
    /// The folder to keep open as [`FOLDER_FD`].
    pub folder: CString,
    /// `std` finds a program's main stack in `/proc/self/maps`, and needs it to report an overflow.
    pub reads_own_maps: bool,
    /// The filter that hands each rename to the harness.
    pub rename_filter: Vec<u64>,
    /// Whether descriptors stay open until the process executes a program. `std` uses one of them
    /// to report a failure to execute it.
    pub closes_on_exec: bool,
    pub limits: Vec<Limit>,
    pub filter: Vec<u64>,
}

pub struct Limit {
    pub resource: u64,
    pub soft: u64,
    pub hard: u64,
}

impl Restrictions {
    /// Confines this process for good, and closes the descriptors from `first_closed` on. `needed` is
    /// the Landlock ruleset, if there is one, and then the socket for the listener of any rename filter.
    ///
    /// It allocates and frees nothing, so it may run in a child of a process that has threads.
    pub fn apply(&mut self, needed: &[RawFd], first_closed: RawFd) -> io::Result<()> {
        // Changing user clears the parent-death signal, so it comes first.
        if let Some(user) = self.user {
            become_user(user)?;
        }
        end_with_parent()?;
        if !self.processors.is_empty() {
            let (size, bits) = (size_of_val(&self.processors[..]), self.processors.as_ptr());
            // SAFETY: the call reads only the bits. A failure costs only time.
            unsafe { syscall(SYS_SCHED_SETAFFINITY, 0_usize, size, bits) };
        }
        if let Some(&ruleset) = needed.first() {
            restrict_files(ruleset, self.reads_own_maps)?;
        }
        if let Some(&socket) = needed.get(1) {
            hand_over_renames(&self.rename_filter, socket);
        }
        close_descriptors(first_closed, self.closes_on_exec);
        self.limits.iter().try_for_each(Limit::apply)?;
        keep_open(&self.folder)?;
        if !self.filter.is_empty() {
            forbid_raising_hard_limits()?;
            fill_in_own_pid(&mut self.filter);
            install_filter(&self.filter, 0)?;
        }
        Ok(())
    }
}

impl Limit {
    fn apply(&self) -> io::Result<()> {
        let limit = [self.soft, self.hard];
        // SAFETY: the call reads only the two numbers.
        checked(unsafe { setrlimit(self.resource as c_int, &limit) }).map(drop)
    }
}

/// Gives the result of a system call, or its error.
pub fn checked(result: impl Into<c_long>) -> io::Result<c_long> {
    let result = result.into();
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Has the kernel kill this process when the thread that is its parent ends.
pub fn end_with_parent() -> io::Result<()> {
    const PR_SET_PDEATHSIG: c_int = 1;
    const SIGKILL: usize = 9;
    // SAFETY: the call reads no memory.
    checked(unsafe { prctl(PR_SET_PDEATHSIG, SIGKILL) }).map(drop)
}

pub fn close_on_exec(descriptor: RawFd) {
    const F_SETFD: c_int = 2;
    const FD_CLOEXEC: usize = 1;
    // SAFETY: the call changes only a flag.
    unsafe { fcntl(descriptor, F_SETFD, FD_CLOEXEC) };
}

fn current_limit(resource: c_int) -> [u64; 2] {
    let mut soft_and_hard = [u64::MAX; 2];
    // SAFETY: the call writes only the two numbers.
    unsafe { getrlimit(resource, &mut soft_and_hard) };
    soft_and_hard
}

/// Uses raw system calls, since libc's `setuid` would wait for threads that the fork did not copy.
fn become_user(id: u64) -> io::Result<()> {
    // SAFETY: none of these calls reads memory.
    unsafe {
        checked(syscall(SYS_SETGROUPS, 0_usize, 0_usize))?;
        checked(syscall(SYS_SETGID, id))?;
        checked(syscall(SYS_SETUID, id)).map(drop)
    }
}

/// Landlock and seccomp both ask for this first.
fn forbid_new_privileges() -> io::Result<()> {
    const PR_SET_NO_NEW_PRIVS: c_int = 38;
    // SAFETY: the call reads no memory.
    checked(unsafe { prctl(PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize) }).map(drop)
}

/// The rule for the process's own maps is added here, since only the process can name that file.
fn restrict_files(ruleset: RawFd, reads_own_maps: bool) -> io::Result<()> {
    const PATH_BENEATH: usize = 1;
    const READ_FILE: u64 = 1 << 2;
    /// The kernel's `landlock_path_beneath_attr`.
    #[repr(C, packed)]
    struct Rule(u64, RawFd);

    // SAFETY: the calls read only the path and the rule. The file is closed with all the others.
    unsafe {
        if reads_own_maps && let maps @ 0.. = open(c"/proc/self/maps".as_ptr(), O_PATH) {
            let rule = Rule(READ_FILE, maps);
            checked(syscall(SYS_LANDLOCK_ADD_RULE, ruleset, PATH_BENEATH, &rule, 0_usize))?;
        }
        forbid_new_privileges()?;
        checked(syscall(SYS_LANDLOCK_RESTRICT_SELF, ruleset, 0_usize)).map(drop)
    }
}

/// Installs the filter, and sends its listener to the harness. If the kernel refuses a listener,
/// the process goes on with the renames that Landlock allows.
fn hand_over_renames(filter: &[u64], socket: RawFd) {
    const NEW_LISTENER: usize = 1 << 3;
    if let Ok(listener) = install_filter(filter, NEW_LISTENER) {
        // SAFETY: the socket is open, and the listener is used no more.
        unsafe {
            let _ = descriptors::send(BorrowedFd::borrow_raw(socket), &[0], &[listener as RawFd]);
            close(listener as RawFd);
        }
    }
}

fn close_descriptors(first: RawFd, only_on_exec: bool) {
    const CLOSE_RANGE_CLOEXEC: usize = 1 << 2;
    const RLIMIT_NOFILE: c_int = 7;
    let flags = if only_on_exec { CLOSE_RANGE_CLOEXEC } else { 0 };
    // SAFETY: the process never again uses an object that owned one of these.
    if unsafe { syscall(SYS_CLOSE_RANGE, first, u32::MAX, flags) } == 0 {
        return;
    }
    // Kernels before 5.11 need a call for each descriptor.
    for descriptor in first..current_limit(RLIMIT_NOFILE)[0].min(1 << 16) as RawFd {
        if only_on_exec {
            close_on_exec(descriptor);
        } else {
            // SAFETY: as above.
            unsafe { close(descriptor) };
        }
    }
}

fn keep_open(folder: &CStr) -> io::Result<()> {
    // SAFETY: the calls read only the path, and nothing else uses either descriptor.
    unsafe {
        let opened = checked(open(folder.as_ptr(), O_PATH))? as RawFd;
        if opened != FOLDER_FD {
            checked(dup2(opened, FOLDER_FD))?;
            close(opened);
        }
    }
    Ok(())
}

/// Gives up the capability with which root could raise a hard limit.
fn forbid_raising_hard_limits() -> io::Result<()> {
    const VERSION_3: u32 = 0x2008_0522;
    const SYS_RESOURCE: u32 = 1 << 24;
    let mut version_and_process = [VERSION_3, 0];
    // These are the effective, permitted and inheritable bits of 32 capabilities, and then of 32 more.
    let mut sets = [0_u32; 6];
    // SAFETY: the calls use only these two arrays, which have the sizes that the kernel expects.
    unsafe {
        checked(syscall(SYS_CAPGET, &mut version_and_process, &mut sets))?;
        if sets[1] & SYS_RESOURCE != 0 {
            sets[0] &= !SYS_RESOURCE;
            sets[1] &= !SYS_RESOURCE;
            checked(syscall(SYS_CAPSET, &mut version_and_process, &sets))?;
        }
    }
    Ok(())
}

/// The upper half of an instruction is its operand.
fn fill_in_own_pid(filter: &mut [u64]) {
    for instruction in filter.iter_mut().filter(|bits| **bits >> 32 == u64::from(OWN_PID)) {
        *instruction = u64::from(std::process::id()) << 32 | u64::from(*instruction as u32);
    }
}

fn install_filter(filter: &[u64], flags: usize) -> io::Result<c_long> {
    const SET_MODE_FILTER: usize = 1;
    /// The kernel's `sock_fprog`.
    #[repr(C)]
    struct Program(u16, *const u64);

    forbid_new_privileges()?;
    let program = Program(filter.len() as u16, filter.as_ptr());
    // SAFETY: the call reads only the filter.
    checked(unsafe { syscall(SYS_SECCOMP, SET_MODE_FILTER, flags, &program) })
}
