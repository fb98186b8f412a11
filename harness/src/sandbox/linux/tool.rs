//! Runs one of the toolchain's programs: from a server if it is needed again and again, and
//! otherwise in the ordinary way.

use std::io::{self, PipeWriter};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::Pid;

use super::confine::Confinement;
use super::supervise::{Supervision, supervise};
use super::tool_server::{Setting, ToolServer};
use super::{Role, spawn_watched};
use crate::sandbox::{Cue, Finished, Policy, Sandbox};

/// For each folder, only this many of the latest settings are remembered.
const MOST_SETTINGS: usize = 8;

/// The settings that tools have run in, the latest last. One that is in use is not here.
static KNOWN: Mutex<Vec<(Setting, Service)>> = Mutex::new(Vec::new());

enum Service {
    /// The setting has been used once, which is no reason yet to start a server.
    NotYet,
    Server(ToolServer),
    Failed,
}

/// Whether a run needs nothing of its own besides what a server can pass on to it.
pub fn can_serve_tools(sandbox: Sandbox) -> bool {
    sandbox.limits && sandbox.user.is_none() && !sandbox.needs_rename_server()
}

/// The policy's folder must be one that serves many runs, one at a time.
pub fn run_with_servers(
    sandbox: Sandbox,
    command: Command,
    policy: &Policy,
    cue: Option<Cue>,
) -> io::Result<Finished> {
    let setting = Setting::of(sandbox, &command, policy);
    let mut service = match take_service(&setting) {
        None => Service::NotYet,
        Some(Service::NotYet) => start_service(&setting),
        Some(known) => known,
    };
    let finished = run_from(&mut service, &command, policy, cue.clone())
        .unwrap_or_else(|| run_afresh(sandbox, command, policy, cue));
    remember(setting, service);
    finished
}

/// Starts the server that [`run_with_servers`] will need, without waiting for a second run.
pub fn prepare_tool(sandbox: Sandbox, command: &Command, policy: &Policy) {
    let setting = Setting::of(sandbox, command, policy);
    let service = match take_service(&setting) {
        None | Some(Service::NotYet) => start_service(&setting),
        Some(known) => known,
    };
    remember(setting, service);
}

pub fn stop_tool_servers() {
    known().clear();
}

pub fn run(sandbox: Sandbox, command: Command, policy: &Policy) -> io::Result<Finished> {
    run_afresh(sandbox, command, policy, None)
}

fn run_afresh(
    sandbox: Sandbox,
    mut command: Command,
    policy: &Policy,
    cue: Option<Cue>,
) -> io::Result<Finished> {
    let (confinement, supervision) = Confinement::prepare(sandbox, policy, Role::Compiler, 0)?;
    confinement.impose_on(&mut command);
    let spawn = move |[stdout, stderr]: [PipeWriter; 2]| {
        Ok(Pid::from_child(&command.stdout(stdout).stderr(stderr).spawn()?))
    };
    spawn_and_supervise(spawn, policy, Supervision { cue, ..supervision })?
}

/// Gives `None` if there is no server, or if it could not start the command.
fn run_from(
    service: &mut Service,
    command: &Command,
    policy: &Policy,
    cue: Option<Cue>,
) -> Option<io::Result<Finished>> {
    let Service::Server(server) = service else { return None };
    let supervision =
        Supervision { role: Role::Compiler, memory: policy.quota.memory, renames: None, cue };
    let program = command.get_program();
    match spawn_and_supervise(|output| server.spawn(command, &output), policy, supervision) {
        Ok(finished) if server.has_started_tool() => {
            tracing::debug!("a server started {program:?}");
            return Some(finished);
        }
        Ok(_) => tracing::debug!("the server's fork for {program:?} ended before the tool began"),
        Err(error) => tracing::debug!("the server of {program:?} failed: {error}"),
    }
    *service = Service::Failed;
    None
}

/// `spawn` is given standard output and standard error. The outer error is a failure to start.
fn spawn_and_supervise(
    spawn: impl FnOnce([PipeWriter; 2]) -> io::Result<Pid>,
    policy: &Policy,
    supervision: Supervision,
) -> io::Result<io::Result<Finished>> {
    let (stdout, stderr) = (io::pipe()?, io::pipe()?);
    let (pid, _watched) = spawn_watched(|| spawn([stdout.1, stderr.1]))?;
    Ok(supervise(pid, policy, supervision, vec![stdout.0.into(), stderr.0.into()]))
}

fn known() -> MutexGuard<'static, Vec<(Setting, Service)>> {
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn start_service(setting: &Setting) -> Service {
    if !ToolServer::has_room_for_another() {
        return Service::NotYet;
    }
    ToolServer::start(setting).map_or(Service::Failed, Service::Server)
}

fn take_service(setting: &Setting) -> Option<Service> {
    let mut known = known();
    let position = known.iter().position(|(other, _)| other == setting)?;
    Some(known.remove(position).1)
}

fn remember(setting: Setting, service: Service) {
    let mut known = known();
    let has_same_folder = |at: &usize| known[*at].0.policy.folder == setting.policy.folder;
    let of_folder = Vec::from_iter((0..known.len()).filter(has_same_folder));
    if of_folder.len() == MOST_SETTINGS {
        known.remove(of_folder[0]);
    }
    known.push((setting, service));
}
