//! Stands in for the Linux sandbox on other systems, where only the portable path is taken.

use std::io;
use std::path::PathBuf;
use std::process::Command;

use super::{Case, Finished, Policy, Sandbox};

pub(super) const FOLDER_FD: i32 = -1;

pub(super) fn preserve_ignored_sighup(install_handlers: impl FnOnce()) {
    install_handlers();
}

pub(super) fn detect() -> Sandbox {
    Sandbox::PORTABLE
}

pub(super) fn prepare_for_calls(_: &[PathBuf], _: usize, _: impl Fn() -> bool) {}

pub(super) fn stop_servers() {}

pub(super) fn run(_: Sandbox, _: Command, _: &Policy) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn run_case(_: Sandbox, _: &Case) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn pin_to_processor(_job: usize, _jobs: usize) {}
