//! Runs one of the toolchain's programs, confined.

use std::io;
use std::process::Command;

use rustix::process::Pid;

use super::confine::Confinement;
use super::supervise::supervise;
use super::{Role, spawn_guarded};
use crate::sandbox::{Finished, Policy, Sandbox};

pub fn run(sandbox: Sandbox, mut command: Command, policy: &Policy) -> io::Result<Finished> {
    let (confinement, supervision) = Confinement::prepare(sandbox, policy, Role::Compiler, 0)?;
    confinement.apply_to(&mut command);
    let (stdout, stderr) = (io::pipe()?, io::pipe()?);
    command.stdout(stdout.1).stderr(stderr.1);
    // The command is dropped once it has started, which closes our copies of the pipes' writing ends.
    let (pid, _guard) = spawn_guarded(move || Ok(Pid::from_child(&command.spawn()?)))?;
    supervise(pid, policy, supervision, vec![stdout.0.into(), stderr.0.into()])
}
