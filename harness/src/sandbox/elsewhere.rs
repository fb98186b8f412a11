//! Stands in for the Linux sandbox on other systems, where only the portable path is taken.

use std::io;
use std::path::PathBuf;
use std::process::Command;

use super::{Case, Cue, Finished, Policy, Sandbox};

pub const CURRENT_FOLDER: Option<&str> = None;

pub(super) fn keeping_nohup(install_handlers: impl FnOnce()) {
    install_handlers();
}

pub(super) fn detect() -> Sandbox {
    Sandbox::PORTABLE
}

pub(super) fn can_serve_tools(_: Sandbox) -> bool {
    false
}

pub(super) fn run_with_servers(
    sandbox: Sandbox,
    command: Command,
    policy: &Policy,
    _: Option<Cue>,
) -> io::Result<Finished> {
    run(sandbox, command, policy)
}

pub(super) fn prepare_tool(_: Sandbox, _: &Command, _: &Policy) {}

pub(super) fn prepare_for_calls(_: &[PathBuf], _: usize, _: impl Fn() -> bool) {}

pub(super) fn stop_servers() {}

pub(super) fn run(_: Sandbox, _: Command, _: &Policy) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn run_case(_: Sandbox, _: &Case) -> io::Result<Finished> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn keep_to_processor(_lane: usize, _lanes: usize) {}
