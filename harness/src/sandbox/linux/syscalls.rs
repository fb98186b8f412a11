//! Which system calls a confined process can make: the seccomp allow-lists.
//!
//! Any other call fails with `ENOSYS`, which makes the C library and `std` fall back to an older
//! call where there is one (`clone3`, whose flags a filter cannot read, to `clone`).

use std::collections::BTreeMap;

use libc::*;
use seccompiler::SeccompCmpOp::{Eq, Le, MaskedEq, Ne};
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition,
    SeccompFilter, SeccompRule,
};

use super::{Role, dispatch};

/// Stands for the id of the process that applies the filter. No process has it.
const OWN_PID: c_int = 0x5e1f_5e1f;

#[rustfmt::skip]
const EVERYONE: &[c_long] = &[
    // Files. Landlock decides which.
    SYS_read, SYS_write, SYS_readv, SYS_writev, SYS_pread64, SYS_pwrite64, SYS_lseek, SYS_close,
    SYS_fstat, SYS_newfstatat, SYS_statx, SYS_getdents64, SYS_getcwd, SYS_readlinkat, SYS_mkdirat,
    SYS_unlinkat, SYS_renameat2, SYS_ftruncate, SYS_fsync, SYS_fdatasync,
    // Memory and threads.
    SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_futex, SYS_set_robust_list, SYS_rseq,
    SYS_sched_yield, SYS_sched_getaffinity, SYS_exit, SYS_exit_group,
    // Time, chance, and its own identity and signals.
    SYS_clock_gettime, SYS_clock_nanosleep, SYS_nanosleep, SYS_restart_syscall, SYS_getrandom,
    SYS_getpid, SYS_gettid, SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_sigaltstack,
];

#[rustfmt::skip]
const COMPILER: &[c_long] = &[
    SYS_openat, SYS_mmap, SYS_madvise, SYS_fcntl, SYS_flock, SYS_faccessat, SYS_faccessat2, SYS_chdir,
    SYS_statfs, SYS_fstatfs, SYS_umask, SYS_fallocate, SYS_copy_file_range, SYS_msync,
    // Starting the linker. `std` hears of a failed start through a socket pair.
    SYS_clone, SYS_execve, SYS_wait4, SYS_waitid, SYS_pipe2, SYS_dup, SYS_dup3, SYS_ppoll,
    SYS_socketpair, SYS_recvfrom, SYS_sendto, SYS_set_tid_address, SYS_tgkill, SYS_prlimit64,
    SYS_getuid, SYS_geteuid, SYS_getgid, SYS_getegid, SYS_getppid, SYS_getpgid, SYS_getrusage,
    SYS_uname, SYS_sysinfo, SYS_gettimeofday, SYS_clock_getres,
];

/// The older forms of calls above, for everyone and for the compiler.
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
const LEGACY: [&[c_long]; 2] = [
    &[SYS_stat, SYS_lstat, SYS_readlink, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_rename],
    &[SYS_open, SYS_access, SYS_arch_prctl, SYS_fork, SYS_vfork, SYS_pipe, SYS_dup2, SYS_poll, SYS_getpgrp],
];
#[cfg(target_arch = "aarch64")]
const LEGACY: [&[c_long]; 2] = [&[38 /* renameat, which `libc` does not name here */], &[]];

pub(super) fn is_available() -> bool {
    // SAFETY: a null filter is refused, with `EFAULT` if the kernel got as far as looking for it.
    let result = unsafe { syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, 0_usize) };
    result < 0 && std::io::Error::last_os_error().raw_os_error() == Some(EFAULT)
}

/// A program for the kernel, made before the fork so that the child has little to do.
pub(super) struct Filter(BpfProgram);

impl Filter {
    pub fn new(role: Role) -> Result<Filter, BackendError> {
        let lists: &[&[c_long]] = match role {
            Role::Compiler => &[EVERYONE, LEGACY[0], COMPILER, LEGACY[1]],
            Role::Case => &[EVERYONE, LEGACY[0]],
        };
        let mut rules: BTreeMap<c_long, Vec<SeccompRule>> = BTreeMap::new();
        for (call, conditions) in conditional(role) {
            let conditions = conditions.into_iter().map(|(argument, test, value)| {
                SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value as u32 as u64)
            });
            let rule = SeccompRule::new(conditions.collect::<Result<_, _>>()?)?;
            rules.entry(call).or_default().push(rule);
        }
        let checked = Vec::from_iter(rules.keys().copied());
        let refuse = SeccompAction::Errno(ENOSYS as u32);
        let arch = std::env::consts::ARCH.try_into()?;
        let checks = SeccompFilter::new(rules, refuse, SeccompAction::Allow, arch)?.try_into()?;
        Ok(Filter(dispatch::program(&lists.concat(), &checked, checks)))
    }

    /// Filters this process for good. It allocates nothing.
    pub fn apply(&mut self) -> seccompiler::Result<()> {
        for instruction in self.0.iter_mut().filter(|instruction| instruction.k == OWN_PID as u32) {
            instruction.k = std::process::id();
        }
        seccompiler::apply_filter(&self.0)
    }
}

/// An argument's position, a test, and the value to test it against.
type Condition = (u8, SeccompCmpOp, c_int);

/// Calls that are allowed when all the conditions of one of their rows hold.
fn conditional(role: Role) -> Vec<(c_long, Vec<Condition>)> {
    let bits = |mask: c_int| MaskedEq(mask as u32 as u64);
    if role == Role::Compiler {
        return vec![
            (SYS_ioctl, vec![(1, Eq, FIONBIO as c_int)]),
            (SYS_ioctl, vec![(1, Eq, FIOCLEX as c_int)]),
        ];
    }
    let thread = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
    let optional =
        CLONE_SYSVSEM | CLONE_SETTLS | CLONE_PARENT_SETTID | CLONE_CHILD_CLEARTID | CLONE_DETACHED;
    vec![
        // Threads, but not processes or namespaces.
        (SYS_clone, vec![(0, bits(!optional), thread)]),
        // Before ABI 3, Landlock lets a file that is opened only for reading be truncated.
        (SYS_openat, vec![(2, bits(O_TRUNC), 0)]),
        (SYS_openat, vec![(2, bits(O_ACCMODE), O_WRONLY)]),
        (SYS_openat, vec![(2, bits(O_ACCMODE), O_RDWR)]),
        // A shared mapping would write to a file without being counted.
        (SYS_mmap, vec![(3, bits(MAP_SHARED), 0)]),
        // Later kinds of advice reach beyond the process when root gives them.
        (SYS_madvise, vec![(2, Le, MADV_DONTNEED)]),
        // Not locks, leases or signal owners.
        (SYS_fcntl, vec![(1, Le, F_GETFL)]),
        (SYS_fcntl, vec![(1, Eq, F_DUPFD_CLOEXEC)]),
        // `abort` signals its own process. SIGKILL is kept as the mark of a death from outside.
        (SYS_tgkill, vec![(0, Eq, OWN_PID), (2, Ne, SIGKILL)]),
    ]
}
