//! Which system calls a confined process can make: the seccomp allow-lists.
//!
//! Any other call fails with `ENOSYS`, which makes a standard library fall back to an older call
//! where there is one. For example `clone3`, whose flags a filter cannot read, becomes `clone`.

use std::collections::BTreeMap;
use std::io;
use std::sync::OnceLock;

use libc::*;
use seccompiler::SeccompCmpArgLen::{Dword, Qword};
use seccompiler::SeccompCmpOp::{Eq, Le, MaskedEq, Ne};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use super::Role;
use super::dispatch;
use super::restrictions::OWN_PID;
use crate::sandbox::RefusedCall;
use crate::sandbox::process::OUTSIDE_SIGNALS;

/// A placeholder for a program's key. No other instruction has any of its four parts.
const PLACEHOLDER_KEY: ExecKey = ExecKey([0x5e1f_0001_5e1f_0002, 0x5e1f_0003_5e1f_0004]);

#[rustfmt::skip]
const COMMON: &[c_long] = &[
    // Files. Landlock decides which files may be opened.
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_preadv, SYS_pwritev,
    SYS_lseek, SYS_close, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs,
    SYS_faccessat, SYS_faccessat2, SYS_getdents64, SYS_getcwd, SYS_chdir, SYS_fchdir, SYS_readlinkat,
    SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_ftruncate, SYS_fsync, SYS_fdatasync, SYS_umask,
    // Pipes, and socket pairs, which reach only the process itself.
    SYS_pipe2, SYS_dup, SYS_dup3, SYS_ppoll, SYS_recvfrom, SYS_sendto,
    // Memory and threads.
    SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_msync, SYS_futex, SYS_set_robust_list,
    SYS_set_tid_address, SYS_rseq, SYS_sched_yield, SYS_sched_getaffinity, SYS_exit, SYS_exit_group,
    // Time and random numbers.
    SYS_clock_gettime, SYS_clock_getres, SYS_gettimeofday, SYS_clock_nanosleep, SYS_nanosleep,
    SYS_restart_syscall, SYS_getrandom,
    // Facts about the process and the machine.
    SYS_getpid, SYS_gettid, SYS_getppid, SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid,
    SYS_getrusage, SYS_uname, SYS_sysinfo,
    // The process's own signal handlers.
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack,
];

/// What event loops and thread pools need.
#[rustfmt::skip]
const CASE: &[c_long] = &[
    SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_epoll_pwait2, SYS_eventfd2, SYS_pselect6,
    SYS_timerfd_create, SYS_timerfd_settime, SYS_timerfd_gettime, SYS_shutdown, SYS_getcpu, SYS_times,
];

#[rustfmt::skip]
const COMPILER: &[c_long] = &[
    SYS_openat, SYS_mmap, SYS_madvise, SYS_fcntl, SYS_flock, SYS_fallocate, SYS_copy_file_range,
    // Starting the linker. A failed `exec` is reported through a socket pair.
    SYS_clone, SYS_execve, SYS_wait4, SYS_waitid, SYS_socketpair, SYS_tgkill, SYS_prlimit64, SYS_getpgid,
];

/// The calls that only one architecture has, most of them older forms of the calls above.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
mod arch {
    use libc::*;

    pub const COMMON: &[c_long] = &[
        SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename,
        SYS_renameat, SYS_pipe, SYS_dup2, SYS_poll, SYS_time, SYS_arch_prctl,
    ];
    pub const CASE: &[c_long] = &[SYS_epoll_create, SYS_epoll_wait, SYS_eventfd, SYS_select];
    pub const COMPILER: &[c_long] = &[SYS_open, SYS_fork, SYS_vfork, SYS_getpgrp];

    pub const FORK: &[c_long] = &[SYS_fork, SYS_vfork];
    pub const LINK: &[c_long] = &[SYS_link, SYS_symlink];
    pub const CHMOD: &[c_long] = &[SYS_chmod, SYS_chown, SYS_lchown];
}
#[cfg(target_arch = "aarch64")]
mod arch {
    use libc::c_long;

    /// This is `renameat`, which `libc` does not name here.
    pub const COMMON: &[c_long] = &[38];
    pub const CASE: &[c_long] = &[];
    pub const COMPILER: &[c_long] = &[];

    pub const FORK: &[c_long] = &[];
    pub const LINK: &[c_long] = &[];
    pub const CHMOD: &[c_long] = &[];
}

/// Calls that report success and do nothing. Copying a file fails unless `fchmod` succeeds, but
/// Landlock would let `fchmod` change any file that can be read. The copy is created with the mode
/// of the original anyway.
const IGNORED: &[c_long] = &[SYS_fchmod];

pub(super) fn is_available() -> bool {
    // SAFETY: a null filter is refused, with `EFAULT` if the kernel got as far as looking for it.
    let result = unsafe { syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, 0_usize) };
    result < 0 && io::Error::last_os_error().raw_os_error() == Some(EFAULT)
}

/// A random number that lets a confined process call `execve` once.
///
/// The filter allows `execve` only with this key in two arguments that the call does not use. A
/// successful call wipes the memory and the registers that held the key, and a process cannot read
/// its own filter, so the program that starts cannot call `execve` again.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ExecKey(pub [u64; 2]);

impl ExecKey {
    pub fn random() -> io::Result<ExecKey> {
        let mut key = [0_u64; 2];
        // SAFETY: the call writes 16 bytes, which is the size of `key`.
        match unsafe { syscall(SYS_getrandom, key.as_mut_ptr(), 16_usize, 0) } {
            16 => Ok(ExecKey(key)),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// A filter compares 32 bits at a time.
    fn parts(self) -> [u32; 4] {
        let [low, high] = self.0;
        [low, low >> 32, high, high >> 32].map(|part| part as u32)
    }
}

/// The filter for a role, as [`dispatch::as_numbers`] gives it. Cases need the same two filters
/// again and again, so each of those is compiled once. The `fatal` calls kill in place of failing.
pub(super) fn filter(role: Role, fatal: &[RefusedCall]) -> Result<Vec<u64>, BackendError> {
    static FOR_LIBRARIES: OnceLock<BpfProgram> = OnceLock::new();
    static FOR_PROGRAMS: OnceLock<BpfProgram> = OnceLock::new();
    let mut program = match role {
        Role::Compiler => compile(role)?,
        Role::Library => compile_once(role, &FOR_LIBRARIES)?,
        Role::Program(key) => {
            let mut program = compile_once(Role::Program(PLACEHOLDER_KEY), &FOR_PROGRAMS)?;
            for instruction in &mut program {
                let mut parts = PLACEHOLDER_KEY.parts().into_iter().zip(key.parts());
                if let Some((_, part)) =
                    parts.find(|(placeholder, _)| *placeholder == instruction.k)
                {
                    instruction.k = part;
                }
            }
            program
        }
    };
    let calls: Vec<c_long> = fatal.iter().flat_map(|&call| numbers_of(call)).collect();
    if !calls.is_empty() {
        dispatch::kill_instead_of(&mut program, SECCOMP_RET_ERRNO | ENOSYS as u32, &calls);
    }
    Ok(dispatch::as_numbers(&program))
}

/// Some of these, such as `clone`, are refused only with some arguments.
fn numbers_of(call: RefusedCall) -> Vec<c_long> {
    let (everywhere, older): (&[c_long], &[c_long]) = match call {
        RefusedCall::Socket => (&[SYS_socket, SYS_socketpair], &[]),
        RefusedCall::Process => (&[SYS_clone, SYS_execve, SYS_execveat], arch::FORK),
        RefusedCall::Link => (&[SYS_linkat, SYS_symlinkat], arch::LINK),
        RefusedCall::Lock => (&[SYS_flock, SYS_fcntl], &[]),
        RefusedCall::Permissions => (&[SYS_fchmodat, SYS_fchown, SYS_fchownat], arch::CHMOD),
        RefusedCall::FileTimes => (&[SYS_utimensat], &[]),
        RefusedCall::OutsideFile => (&[], &[]),
    };
    [everywhere, older].concat()
}

fn compile_once(role: Role, known: &OnceLock<BpfProgram>) -> Result<BpfProgram, BackendError> {
    if let Some(program) = known.get() {
        return Ok(program.clone());
    }
    let program = compile(role)?;
    Ok(known.get_or_init(|| program).clone())
}

fn compile(role: Role) -> Result<BpfProgram, BackendError> {
    let allowed = match role {
        Role::Compiler => [COMMON, arch::COMMON, COMPILER, arch::COMPILER],
        Role::Library | Role::Program(_) => [COMMON, arch::COMMON, CASE, arch::CASE],
    };
    let mut rules: BTreeMap<c_long, Vec<SeccompRule>> = BTreeMap::new();
    for (call, conditions) in conditional(role)? {
        rules.entry(call).or_default().push(SeccompRule::new(conditions)?);
    }
    let refuse = SeccompAction::Errno(ENOSYS as u32);
    let arch = std::env::consts::ARCH.try_into()?;
    let checks = SeccompFilter::new(rules, refuse, SeccompAction::Allow, arch)?.try_into()?;
    Ok(dispatch::program(&allowed.concat(), IGNORED, checks))
}

/// Tests the argument at `position`, which is a C `int`.
fn int(position: u8, test: SeccompCmpOp, value: c_int) -> Result<SeccompCondition, BackendError> {
    SeccompCondition::new(position, Dword, test, u64::from(value as u32))
}

/// Tests that all 64 bits of the argument at `position` are `value`.
fn word(position: u8, value: u64) -> Result<SeccompCondition, BackendError> {
    SeccompCondition::new(position, Qword, Eq, value)
}

/// Calls that are allowed when all the conditions of one of their rows hold.
fn conditional(role: Role) -> Result<Vec<(c_long, Vec<SeccompCondition>)>, BackendError> {
    let bits = |mask: c_int| MaskedEq(u64::from(mask as u32));
    let mut rows = vec![
        (SYS_ioctl, vec![int(1, Eq, FIONBIO as c_int)?]),
        (SYS_ioctl, vec![int(1, Eq, FIOCLEX as c_int)?]),
    ];
    if role == Role::Compiler {
        return Ok(rows);
    }
    let thread = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
    let optional =
        CLONE_SYSVSEM | CLONE_SETTLS | CLONE_PARENT_SETTID | CLONE_CHILD_CLEARTID | CLONE_DETACHED;
    let socket_type = bits(!(SOCK_CLOEXEC | SOCK_NONBLOCK));
    rows.extend([
        // A case may start threads, but not processes or namespaces.
        (SYS_clone, vec![int(0, bits(!optional), thread)?]),
        (SYS_prctl, vec![int(0, Eq, PR_SET_NAME)?]),
        // Before ABI 3, Landlock lets a file that is opened only for reading be truncated.
        (SYS_openat, vec![int(2, bits(O_TRUNC), 0)?]),
        (SYS_openat, vec![int(2, bits(O_ACCMODE), O_WRONLY)?]),
        (SYS_openat, vec![int(2, bits(O_ACCMODE), O_RDWR)?]),
        // Shared memory with no file can stay in use after it is unmapped, outside every limit.
        (SYS_mmap, vec![int(3, bits(MAP_SHARED), 0)?]),
        (SYS_mmap, vec![int(3, bits(MAP_ANONYMOUS), 0)?]),
        // Some later kinds of advice reach beyond the process when root gives them.
        (SYS_madvise, vec![int(2, Le, MADV_DONTNEED)?]),
        (SYS_madvise, vec![int(2, Eq, MADV_FREE)?]),
        // Locks, leases and signal owners are left out, because they reach other processes.
        (SYS_fcntl, vec![int(1, Le, F_SETFL)?]),
        (SYS_fcntl, vec![int(1, Eq, F_DUPFD_CLOEXEC)?]),
        // Async runtimes make such a pair. Unlike a datagram socket, it cannot send elsewhere.
        (SYS_socketpair, vec![int(0, Eq, AF_UNIX)?, int(1, socket_type, SOCK_STREAM)?]),
        // A case may read its own limits, and move its soft RLIMIT_AS.
        (SYS_prlimit64, vec![int(0, Eq, 0)?, word(2, 0)?]),
        (SYS_prlimit64, vec![int(0, Eq, 0)?, int(1, Eq, RLIMIT_AS as c_int)?]),
    ]);
    // `abort` signals its own process.
    let mut to_itself = vec![int(0, Eq, OWN_PID as c_int)?];
    for signal in OUTSIDE_SIGNALS {
        to_itself.push(int(2, Ne, signal)?);
    }
    rows.push((SYS_tgkill, to_itself));
    if let Role::Program(ExecKey([low, high])) = role {
        rows.push((SYS_execve, vec![word(3, low)?, word(4, high)?]));
    }
    Ok(rows)
}
