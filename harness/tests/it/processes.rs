//! Helpers that find and kill the harness's child processes, and that start it under a shell.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};

/// The state and the parent PID of the process whose folder in `/proc` this is, if it exists.
pub fn state_and_parent(process: &Path) -> Option<(String, u32)> {
    let status = std::fs::read_to_string(process.join("stat")).ok()?;
    let mut fields = status.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.to_owned(), fields.next()?.parse().ok()?))
}

/// Each child's folder in `/proc`.
pub fn children_of(parent: &Child) -> Vec<PathBuf> {
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let is_child =
        |process: &PathBuf| state_and_parent(process).is_some_and(|(_, pid)| pid == parent.id());
    processes.filter(is_child).collect()
}

pub fn kill(processes: &[PathBuf]) -> ExitStatus {
    let pids = processes.iter().filter_map(|process| process.file_name());
    Command::new("sh").args(["-c", "kill -KILL \"$@\"", "sh"]).args(pids).output().unwrap().status
}

/// The same command, run by a shell after its `line`. `launcher` is a command that starts the shell.
pub fn after_shell(launcher: &[&str], line: &str, command: &Command) -> Command {
    let mut shell = Command::new("env");
    shell.args(launcher).args(["sh", "-c", &format!("{line} && exec \"$@\""), "sh"]);
    shell.arg(command.get_program()).args(command.get_args());
    shell.current_dir(command.get_current_dir().unwrap());
    shell.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell
}
