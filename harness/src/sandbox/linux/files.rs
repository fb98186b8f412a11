//! Which files a confined process can reach: the Landlock rules.

use std::cell::Cell;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use landlock::{
    ABI, Access, AccessFs, AccessNet, PathBeneath, Ruleset, RulesetAttr, RulesetCreated,
    RulesetCreatedAttr, Scope, make_bitflags,
};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use super::Role;
use crate::sandbox::Policy;

/// An older kernel enforces the part that it knows. The seccomp filter covers the rest on every
/// kernel: truncation, sockets and signals.
const NEWEST: ABI = ABI::V6;

/// The rest of `/usr` is left out, because a course's own files are often under
/// `/usr/src` or `/usr/local/share`.
const LIBRARIES: [&str; 6] =
    ["/usr/lib", "/usr/lib64", "/lib", "/lib64", "/etc/ld.so.cache", "/nix/store"];
const PROGRAMS: [&str; 5] =
    ["/usr/bin", "/bin", "/usr/libexec", "/etc/ld.so.conf", "/etc/ld.so.conf.d"];
/// The tools' allocators use huge pages only if they can read these.
const MEMORY_SETTINGS: [&str; 3] = [
    "/sys/kernel/mm/transparent_hugepage/enabled",
    "/sys/kernel/mm/transparent_hugepage/hpage_pmd_size",
    "/proc/sys/vm/overcommit_memory",
];
/// What libraries read to seed a generator, or to size a thread pool or a buffer.
const SYSTEM_INFO: [&str; 4] =
    ["/dev/urandom", "/proc/meminfo", "/proc/cpuinfo", "/sys/devices/system/cpu/online"];

pub(super) fn kernel_abi() -> Option<u32> {
    const ASK_VERSION: u32 = 1;
    // SAFETY: with this flag the call reads no memory and creates nothing.
    let abi =
        unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0_usize, 0_usize, ASK_VERSION) };
    u32::try_from(abi).ok().filter(|&abi| abi > 0)
}

/// Caches a thread's last ruleset, since its calls mostly share a library and a folder. No path is
/// ever used for two folders. A program adds a rule of its own, so its ruleset is not cached.
pub(super) fn ruleset(policy: &Policy, role: Role, abi: u32) -> io::Result<Arc<OwnedFd>> {
    thread_local!(static LAST: Cell<Option<(Vec<PathBuf>, Arc<OwnedFd>)>> = const { Cell::new(None) });
    let create = || {
        let rules: Option<OwnedFd> =
            new_ruleset(policy, role, abi).map_err(io::Error::other)?.into();
        rules.map(Arc::new).ok_or_else(|| io::Error::other("the kernel took no Landlock rules"))
    };
    if role != Role::Library {
        return create();
    }
    let paths: Vec<_> =
        [&policy.readable[..], &policy.listable, std::slice::from_ref(&policy.folder)].concat();
    let rules = match LAST.take() {
        Some((known, rules)) if known == paths => rules,
        _ => create()?,
    };
    LAST.set(Some((paths, rules.clone())));
    Ok(rules)
}

fn new_ruleset(policy: &Policy, role: Role, abi: u32) -> anyhow::Result<RulesetCreated> {
    let abi = ABI::from(abi as i32).min(NEWEST);
    let handled = AccessFs::from_all(abi);
    let (read, for_role) = match role {
        Role::Compiler => (AccessFs::from_read(abi), [&PROGRAMS[..], &MEMORY_SETTINGS].concat()),
        Role::Library => (AccessFs::ReadFile.into(), SYSTEM_INFO.to_vec()),
        // Starting a program executes its file and the system's loader. Seccomp allows one start.
        Role::Program(_) => (AccessFs::ReadFile | AccessFs::Execute, SYSTEM_INFO.to_vec()),
    };
    let write = make_bitflags!(AccessFs::{
        ReadFile | ReadDir | WriteFile | Truncate | MakeReg | MakeDir | RemoveFile | RemoveDir | Refer
    });
    let system = LIBRARIES.into_iter().chain(for_role).map(Path::new);
    let paths = (system.chain(policy.readable.iter().map(AsRef::as_ref)).map(|path| (path, read)))
        .chain(policy.listable.iter().map(|path| (path.as_path(), read | AccessFs::ReadDir)))
        .chain([(policy.folder.as_path(), write)])
        .chain([(Path::new("/dev/null"), make_bitflags!(AccessFs::{ReadFile | WriteFile}))]);
    let mut ruleset = Ruleset::default().handle_access(handled)?;
    if abi >= ABI::V4 {
        ruleset = ruleset.handle_access(AccessNet::from_all(abi))?;
    }
    if abi >= ABI::V6 {
        ruleset = ruleset.scope(Scope::from_all(abi))?;
    }
    let mut ruleset = ruleset.create()?;
    for (path, access) in paths {
        if let Some(file) = open_if_present(path)? {
            ruleset = ruleset.add_rule(PathBeneath::new(file, access & handled))?;
        }
    }
    Ok(ruleset)
}

/// A path that does not exist needs no rule. Running out of file descriptors or memory is an error,
/// though, since without the rule the process would fail as if by its own fault.
fn open_if_present(path: &Path) -> io::Result<Option<OwnedFd>> {
    match rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty()) {
        Err(error @ (Errno::MFILE | Errno::NFILE | Errno::NOMEM)) => Err(error.into()),
        opened => Ok(opened.ok()),
    }
}
