//! Stands in for the Linux sandbox on other systems, where only the portable path is taken.

use std::fs::File;
use std::io;
use std::process::Command;

use super::{Executable, Finished, Policy, Sandbox, Surroundings};

pub const CURRENT_FOLDER: Option<&str> = None;

pub enum Helper {}

impl Helper {
    pub fn start(_: Command) -> io::Result<Helper> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn pipes(&mut self) -> (&mut dyn io::Write, &mut dyn io::BufRead) {
        match *self {}
    }
}

pub fn become_helper() {}

pub fn exit_now() -> ! {
    std::process::exit(0)
}

pub(super) fn keeping_nohup(install_handlers: impl FnOnce()) {
    install_handlers();
}

pub(super) fn detect() -> Sandbox {
    Sandbox::PORTABLE
}

pub(super) fn run(_: Sandbox, _: Command, _: &Policy) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn execute(
    _: Sandbox,
    _: &Policy,
    _: &Surroundings,
    _: &Executable,
) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn fork(
    _: Sandbox,
    _: &Policy,
    _: &Surroundings,
    _: impl Fn(File),
) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn keep_to_processor(_lane: usize, _lanes: usize) {}
