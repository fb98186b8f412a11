//! Ways to run the reference that show whether its answers can be trusted.
//!
//! A probe never allows more than the sandbox does, and no student's code runs under one.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    /// The process dies of `SIGSYS` where it would get an error from one of these calls, which it
    /// could swallow.
    KillOn(&'static [RefusedCall]),
    /// The hash seed also decides the order in which new threads start, and a case that starts a
    /// thread counts as having used the seed. Where random numbers are fixed, they are different ones.
    OtherLuck,
}

/// A kind of system call that the sandbox refuses, and for which libraries have no fallback.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RefusedCall {
    Socket,
    Process,
    Link,
    Lock,
    Permissions,
    FileTimes,
    /// Landlock refuses this kind, and seccomp all the others.
    OutsideFile,
}

impl RefusedCall {
    const ALL: &[RefusedCall] = &[
        RefusedCall::Socket,
        RefusedCall::Process,
        RefusedCall::Link,
        RefusedCall::Lock,
        RefusedCall::Permissions,
        RefusedCall::FileTimes,
        RefusedCall::OutsideFile,
    ];

    /// Finds a refused call that some code makes. `is_killed` runs that code under a probe, and
    /// is asked only once if there is no such call.
    pub fn find<E>(
        mut is_killed: impl FnMut(Probe) -> Result<bool, E>,
    ) -> Result<Option<RefusedCall>, E> {
        if !is_killed(Probe::KillOn(RefusedCall::ALL))? {
            return Ok(None);
        }
        for call in RefusedCall::ALL {
            if is_killed(Probe::KillOn(std::slice::from_ref(call)))? {
                return Ok(Some(*call));
            }
        }
        Ok(None)
    }

    /// What the code tried to do, to follow "tries to".
    pub fn words(self) -> &'static str {
        match self {
            RefusedCall::Socket => "open a socket",
            RefusedCall::Process => "start a process",
            RefusedCall::Link => "make a link",
            RefusedCall::Lock => "lock a file",
            RefusedCall::Permissions => "change a file's permissions or owner",
            RefusedCall::FileTimes => "set a file's times",
            RefusedCall::OutsideFile => "use a file outside the case's folder",
        }
    }
}
